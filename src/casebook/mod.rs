//! What the analyst says: verdicts, notes, flags, zones and the watch list. It outlasts the traffic and the models.

mod book;
mod case;
mod list;
mod precedents;
mod ship_cases;
#[cfg(test)]
pub mod tests;
mod watch_list;
mod zone;
mod zone_file;
mod zone_findings;
mod zone_index;

pub use book::{CaseEdit, Casebook};
pub use case::{Case, Stretch, Verdict};
pub use list::{ListedVerdict, read_verdicts};
pub use precedents::Precedents;
pub use watch_list::{ShipNumber, WatchList, Watched};
pub use zone::{Zone, ZoneRule};
pub use zone_file::ZoneDefaults;
pub use zone_findings::apply_zones;
pub use zone_index::ZoneIndex;
