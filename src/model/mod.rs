//! Evidential maths, forecasters, classifiers and training. The only user of `burn`.

mod default;
mod epochs;
mod forecast;
mod gamma;
pub mod net;
pub mod paper;
mod perceptron;
mod roles;
mod split;
mod weights;

pub use default::shape as default_shape;
pub use default::{
    Forecaster, ForecasterSettings, MEMORY_STEPS, STEADY_STRIDE, StepForecast, TrackForecast, count_lanes,
    unknown_share,
};
pub use forecast::{Ellipse, Feature, Forecast, NormalRange, Outlook, Point};
pub use net::{Architecture, Backend};
pub use roles::{Example, RoleClassifier};
pub use split::{Role, Split};
