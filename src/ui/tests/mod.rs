//! The window, driven as a user drives it: by accessible names, keys and the pointer.

mod evaluate;
mod harness;
mod lanes;
mod traffic;
mod desk;
mod handing_on;
mod harness;
mod inspecting;
mod judging;
mod keeping;
mod path;
mod shell;

pub use harness::{Window, quick_settings, small_traffic, trained_project};
