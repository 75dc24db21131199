//! Evidential maths, forecasters, classifiers and training. The only user of `burn`.

mod default;
mod epochs;
mod forecast;
mod gamma;
pub mod net;
pub mod paper;
mod split;
mod weights;

pub use default::ForecasterSettings;
pub use forecast::{Ellipse, Feature, Forecast, NormalRange, Outlook, Point};
pub use split::{Role, Split};

/// Named files that hold learned things inside a project file.
pub type Parts = std::collections::BTreeMap<String, Vec<u8>>;
