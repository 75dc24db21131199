//! The window, driven as a user drives it: by accessible names, keys and the pointer.

mod desk;
mod evaluate;
mod expert;
mod exporting;
mod growing;
mod harness;
mod inspecting;
mod judging;
mod keeping;
mod lanes;
mod logbook;
mod long_lists;
mod pairs;
mod path;
mod shell;
mod traffic;
mod watching;

pub use harness::{Window, quick_settings, small_traffic, trained_project};
