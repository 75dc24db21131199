//! Titles, facts, notices and frames.

use eframe::egui::text::{LayoutJob, TextWrapping};
use eframe::egui::{
    Align, CollapsingHeader, Color32, Context, FontId, Frame, Id, Label, Layout, Margin, Modal, Pos2, Response,
    RichText, Stroke, Ui,
};

use crate::ui::theme::{self, GAP, RADIUS, SMALL, tokens};

/// What a notice or a badge means, which decides its colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Info,
    Good,
    Warning,
    Error,
}

impl Tone {
    pub fn colour(self, ui: &Ui) -> Color32 {
        let tokens = tokens(ui);
        match self {
            Self::Info => tokens.accent,
            Self::Good => tokens.good,
            Self::Warning => tokens.warning,
            Self::Error => tokens.alarm,
        }
    }
}

pub fn title(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.label(RichText::new(text).heading().color(tokens(ui).strong))
}

/// Begins a group of controls.
pub fn section(ui: &mut Ui, text: &str) -> Response {
    ui.add_space(GAP + 2.0);
    ui.label(RichText::new(text).font(theme::bold(12.5)).color(tokens(ui).strong))
}

/// A group that starts closed, such as "Advanced".
pub fn folded<R>(ui: &mut Ui, text: &str, contents: impl FnOnce(&mut Ui) -> R) -> Option<R> {
    let text = RichText::new(text).font(theme::bold(12.5)).color(tokens(ui).strong);
    CollapsingHeader::new(text).show_unindented(ui, contents).body_returned
}

/// Small, quiet text that explains a control.
pub fn hint(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.add(Label::new(RichText::new(text).size(SMALL).color(tokens(ui).weak)).wrap())
}

/// A name on the left and its value on the right.
pub fn fact(ui: &mut Ui, name: &str, value: impl Into<String>) -> Response {
    let row = ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 15.0;
        ui.horizontal(|ui| {
            ui.label(RichText::new(name).color(tokens(ui).weak));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(Label::new(value.into()).truncate()));
        });
    });
    row.response
}

/// A tinted box around a message.
pub fn notice(ui: &mut Ui, tone: Tone, text: impl Into<String>) -> Response {
    let frame = Frame::new().fill(tone.colour(ui).gamma_multiply(0.13)).corner_radius(RADIUS).inner_margin(8);
    let shown = frame.show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.add(Label::new(RichText::new(text).size(12.0)).wrap())
    });
    shown.inner
}

/// A word or two in a coloured pill.
pub fn badge(ui: &mut Ui, tone: Tone, text: &str) -> Response {
    let colour = tone.colour(ui);
    let frame = Frame::new().fill(colour.gamma_multiply(0.15)).corner_radius(8).inner_margin(Margin::symmetric(7, 1));
    frame.show(ui, |ui| ui.add(Label::new(RichText::new(text).size(SMALL).color(colour)).extend())).inner
}

/// A bordered box as wide as the panel.
pub fn card<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let tokens = tokens(ui);
    let frame = Frame::new().fill(tokens.well).stroke(Stroke::new(1.0, tokens.line)).corner_radius(RADIUS + 1);
    let shown = frame.inner_margin(10).show(ui, |ui| {
        ui.set_width(ui.available_width());
        contents(ui)
    });
    shown.inner
}

/// Paints one line of text from its top left corner, cut short to fit `width`. Returns the width that it took.
pub fn paint_line(ui: &Ui, corner: Pos2, width: f32, text: &str, font: FontId, ink: Color32) -> f32 {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, ink);
    job.wrap = TextWrapping::truncate_at_width(width.max(0.0));
    let galley = ui.painter().layout_job(job);
    let taken = galley.size().x;
    ui.painter().galley(corner, galley, ink);
    taken
}

/// A modal dialog. Returns whether Escape was pressed to leave it.
pub fn dialog(ctx: &Context, heading: &str, width: f32, contents: impl FnOnce(&mut Ui)) -> bool {
    let frame = Frame::window(&ctx.global_style()).inner_margin(20);
    let shown = Modal::new(Id::unique(heading)).frame(frame).show(ctx, |ui| {
        ui.set_width(width.min(ctx.content_rect().width() - 80.0));
        title(ui, heading);
        ui.add_space(GAP);
        contents(ui);
    });
    !shown.backdrop_response.clicked() && shown.should_close()
}

/// A dialog's last row. Buttons run from the right, so add the main one first.
pub fn dialog_buttons<R>(ui: &mut Ui, buttons: impl FnOnce(&mut Ui) -> R) -> R {
    ui.add_space(2.0 * GAP);
    ui.spacing_mut().button_padding = [12.0, 5.0].into();
    ui.spacing_mut().interact_size.y = 28.0;
    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), buttons).inner).inner
}
