//! How good the models are in these waters: forecast errors, ablations, classifier scores, drills and known incidents.

mod classifiers;
mod drills;
mod encounters;
mod falsify;
mod forecasts;
mod incident;
mod known;
mod planter;
mod replay;
mod sites;
mod unseen;
mod waters;

pub use classifiers::{ClassifierScores, Confusion, classifiers};
pub use drills::{Drill, RATES, Reading, drills};
pub use forecasts::{Errors, Family, Group, PERCENTILES, ablations, forecasts};
pub use incident::{Incident, IncidentGroup};
pub use known::{KnownIncident, Placing, Ranking, read_incidents};
pub use unseen::Unseen;
