//! Evidential maths, forecasters, classifiers and training. The only user of `burn`.

mod default;
mod epochs;
mod forecast;
mod gamma;
pub mod net;
pub mod paper;
pub mod parts;
mod split;
mod weights;

#[cfg(test)]
pub use default::sailed;
pub use default::shape as default_shape;
pub use default::{ASKED, Company, Forecaster, ForecasterSettings, History, Output, REACH, Reading, Track, View};
pub use forecast::{Ellipse, Feature, Forecast, NormalRange, Outlook, Point};
pub use parts::Parts;
pub use split::{Role, Split};
