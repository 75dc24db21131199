//! The steps, and what the window asks of each.

use eframe::egui::{Context, Ui};

use super::Cx;
use super::map::Canvas;
use crate::error::Error;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, strum::Display, strum::EnumIter)]
pub enum Step {
    #[default]
    Traffic,
    Lanes,
    Train,
    Review,
    Evaluate,
    Logbook,
}

/// The parts of the window that a step fills, besides its panel on the left.
#[derive(Debug, Clone, Copy, Default)]
pub struct Regions {
    pub side: bool,
    pub bottom: bool,
    /// The step fills the centre in place of the map.
    pub centre: bool,
}

/// One step's views and the state that only they need. It is made anew for each project.
pub trait StepView {
    /// The step's controls. The window adds the title, the padding and a scroll bar.
    fn panel(&mut self, ui: &mut Ui, cx: &mut Cx);

    fn regions(&self, _cx: &Cx) -> Regions {
        Regions::default()
    }

    fn side(&mut self, _ui: &mut Ui, _cx: &mut Cx) {}

    fn bottom(&mut self, _ui: &mut Ui, _cx: &mut Cx) {}

    fn centre(&mut self, _ui: &mut Ui, _cx: &mut Cx) {}

    /// Paints on the map and takes its pointer. Every step is called, in order: `cx.step` is the one on show.
    fn map(&mut self, _canvas: &mut Canvas, _cx: &mut Cx) {}

    /// Called first in every frame, whichever step is on show: the place to poll workers and show dialogs.
    fn frame(&mut self, _ctx: &Context, _cx: &mut Cx) {}

    /// Offers a failed piece of work. A step that can ask the analyst to settle it returns true.
    fn settle(&mut self, _error: &Error, _cx: &mut Cx) -> bool {
        false
    }

    /// What Undo would take back while this step is on show, such as "Move node".
    fn undo_label(&self, _cx: &Cx) -> Option<String> {
        None
    }

    fn redo_label(&self, _cx: &Cx) -> Option<String> {
        None
    }

    fn undo(&mut self, _cx: &mut Cx) {}

    fn redo(&mut self, _cx: &mut Cx) {}

    /// The step's own keys and gestures, with what each does, for the sheet of shortcuts.
    fn shortcuts(&self) -> &'static [(&'static str, &'static str)] {
        &[]
    }
}
