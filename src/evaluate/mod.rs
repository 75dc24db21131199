//! How good the models are in these waters: forecast errors, ablations, classifier scores and drills.

mod classifiers;
mod drills;
mod forecasts;
mod helm;
mod planter;
mod unseen;
mod waters;

pub use classifiers::{ClassifierScores, Confusion, classifiers};
pub use drills::{Drill, RATES, Reading, drills};
pub use forecasts::{Errors, Family, Group, PERCENTILES, ablations, forecasts};
pub use planter::Incident;
pub use unseen::Unseen;
