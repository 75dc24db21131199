//! Timing loops for `benches/`. Not part of the public API.

mod edits;
mod encounters;
mod first_list;
mod lanes;
mod training;

use std::process::ExitCode;

use crate::error::Error;

/// Runs the loop that the first argument names, and gives it the rest. Each prints its own results.
pub fn run(arguments: &[String]) -> ExitCode {
    let outcome = match arguments.split_first().map(|(topic, rest)| (topic.as_str(), rest)) {
        Some(("edits", rest)) => edits::run(rest),
        Some(("encounters", _)) => encounters::run(),
        Some(("first-list", rest)) => first_list::run(rest),
        Some(("lanes", rest)) => lanes::run(rest),
        Some(("training", rest)) => training::run(rest),
        Some(("frames", rest)) => crate::ui::time_frames(rest),
        Some((topic, _)) => Err(Error::other(format!("there is no timing loop called {topic}"))),
        None => {
            println!("The scripts in benches/ run these loops beside their peers: see docs/performance.md.");
            Ok(())
        }
    };
    outcome.map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
