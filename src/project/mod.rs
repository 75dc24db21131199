//! Settings, the pipeline's stages, the analyst's review and the saved form.

mod autosave;
mod dataset;
mod files;
mod format;
mod lock;
mod review;
mod settings;
mod shown;
mod stages;
mod state;
mod sweep;
#[cfg(test)]
mod tests;
mod zone;

pub use autosave::{Abandoned, Autosave};
pub use dataset::{Dataset, Source};
pub use files::{Draft, write_bytes, write_file};
pub use format::EXTENSION;
pub use lock::{Lock, resolved};
pub use review::{Review, Stretch, Verdict};
pub use settings::{Preset, Settings};
pub use shown::{Listed, Shown};
pub use stages::{Freshness, Outcome, Stage};
pub use state::{Project, Set};
pub use sweep::{Sweep, Swept};
pub use zone::{Zone, ZoneRule};
