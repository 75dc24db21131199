//! Settings, the pipeline's stages and the saved form.

mod autosave;
mod files;
mod format;
mod lock;
mod partitioned;
mod settings;
mod shown;
mod stages;
mod state;
#[cfg(test)]
mod tests;

pub use autosave::{Abandoned, Autosave};
pub use files::{Draft, write_bytes, write_file};
pub use format::EXTENSION;
pub use lock::{Lock, resolved};
pub use partitioned::{PartitionedScoring, ScoringSummary};
pub use settings::{Preset, Settings};
pub use shown::{Listed, Shown};
pub use stages::{Freshness, Outcome, Stage};
pub use state::{Project, Set};
