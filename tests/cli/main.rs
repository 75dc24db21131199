//! The program as a user runs it. One test binary, because each would link everything again.

mod detect;
mod evaluate;
mod expert;
mod graph;
mod growing;
mod kills;
mod layers;
mod learn;
mod logbook;
mod pairs;
mod project_file;
mod reading;
#[path = "../../src/ais/tests/sentence.rs"]
mod sentence;
mod support;
mod usage;
mod watch;
