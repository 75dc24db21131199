//! What a project holds, the edits that change it, the pipeline's stages and the saved form.

mod autosave;
mod edit;
mod expert;
mod files;
mod findings;
mod first_findings;
mod format;
mod inherit;
mod live;
mod lock;
mod partitioned;
mod records;
mod scoring;
mod settings;
mod shown;
mod stages;
mod state;
#[cfg(test)]
mod tests;
mod user_data;
mod verdicts;
mod view;

pub use autosave::{Abandoned, Autosave};
pub use edit::Edit;
pub use files::{Draft, write_bytes, write_file};
pub use format::{EXTENSION, SavedFinding, keep_copy, read_whole};
pub use live::{Live, Recording, WatchSettings};
pub use lock::{Lock, resolved};
pub use partitioned::{Partition, PartitionedScoring, ScoringSummary};
pub use records::Records;
pub use settings::{Preset, Settings};
pub use shown::{Change, Listed, Shown};
pub use stages::{Freshness, Outcome, Stage};
pub use state::{Project, Revisions};
pub use view::{Period, View, ViewKey};
