//! The window. Views read the project and send messages; only `app` changes it.

mod command;
mod evaluate;
mod map;
mod message;
mod step;
mod theme;
mod widgets;

use std::path::PathBuf;

use command::Command;
use message::{Cx, Message};
use step::{Regions, Step, StepView};

use crate::error::Result;
use crate::project::Settings;
use crate::samples::Sample;

/// What the window opens at once.
#[derive(Default)]
pub struct Start {
    /// AIS files and folders, or one project.
    pub paths: Vec<PathBuf>,
    pub sample: Option<Sample>,
    pub settings: Settings,
}

/// Whether there is a display to open a window on.
pub fn has_display() -> bool {
    let named = |variable| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
    cfg!(any(windows, target_os = "macos")) || named("DISPLAY") || named("WAYLAND_DISPLAY")
}

/// Opens the window, and returns when it is closed.
pub fn run(start: Start) -> Result<()> {
    todo!()
}
