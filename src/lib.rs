//! Wakeline learns sea lanes from AIS traffic and ranks the voyages that depart from them.
//!
//! The supported interface is the command line; [`run`] is its entry point. `docs/architecture.md` maps the modules.
//!
//! Conventions: longitude before latitude, in WGS 84 degrees; courses in degrees clockwise from true north; speeds in
//! knots; distances in metres; times in Unix seconds, UTC.

mod ais;
mod baseline;
#[doc(hidden)]
pub mod bench;
mod casebook;
mod chart;
mod cli;
mod detect;
mod encounters;
mod error;
mod evaluate;
mod export;
mod geo;
mod jobs;
mod lanes;
mod logbook;
mod model;
mod motion;
mod parts;
mod places;
mod project;
mod revision;
mod samples;
mod shapes;
mod stats;
mod store;
mod ui;
mod watch;
mod words;

/// Runs the `wakeline` program on this process's arguments.
pub fn run() -> std::process::ExitCode {
    cli::run()
}
