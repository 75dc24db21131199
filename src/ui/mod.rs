//! The window. Views read the project and send messages; only `app` changes it.

mod app;
mod command;
mod display;
mod evaluate;
mod lanes;
mod logbook;
mod map;
mod message;
mod path_dialog;
mod review;
mod slot;
mod step;
#[cfg(test)]
mod tests;
mod theme;
mod timing;
mod traffic;
mod train;
mod widgets;
mod wording;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use eframe::egui::{IconData, ViewportBuilder};
use eframe::{AppCreator, NativeOptions};

use app::{App, Home, Preferences};
use command::Command;
use display::no_window;
use message::{Cx, Message};
use step::{Regions, Step, StepView};
use wording::{capitalised, file_stem};

pub use display::has_display;
pub use timing::time_frames;

use crate::error::{Error, Result};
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

/// Opens the window, and returns when it is closed.
pub fn run(start: Start) -> Result<()> {
    if !has_display() {
        return Err(no_window("there is no display"));
    }
    let home = Home::of_user();
    let preferences = home.preferences.as_deref().map(Preferences::load).unwrap_or_default();
    let icon = crate::chart::icon(128);
    let viewport = ViewportBuilder::default()
        .with_app_id("wakeline")
        .with_icon(IconData { rgba: icon.rgba, width: 128, height: 128 })
        .with_inner_size(preferences.window.unwrap_or([1440.0, 900.0]))
        .with_min_inner_size([1080.0, 600.0]);
    let mut options = NativeOptions { viewport, ..NativeOptions::default() };
    let takes_drops = display::prefer_x11(&mut options);
    let opened = Cell::new(false);
    let create: AppCreator = Box::new(|creation| {
        opened.set(true);
        display::set_takes_drops(&creation.egui_ctx, takes_drops);
        Ok(Box::new(App::new(&creation.egui_ctx, start, home, preferences)))
    });
    // Some graphics libraries panic when a part of the system is missing.
    match catch_unwind(AssertUnwindSafe(|| eframe::run_native("Wakeline", options, create))) {
        Ok(Ok(())) => Ok(()),
        Ok(Err(eframe::Error::WinitEventLoop(_))) if !opened.get() => Err(no_window("the display does not answer")),
        Ok(Err(cause)) if !opened.get() => Err(display::no_opengl(&cause)),
        Err(_) if !opened.get() => Err(display::no_library()),
        _ => Err(Error::other("the window failed; start Wakeline again to recover any unsaved work")),
    }
}
