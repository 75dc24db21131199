//! Brief messages at the top of the window.

use std::path::Path;

use eframe::egui::{Align2, Area, Context, Frame, Id, Label, Order, Rect, RichText, Stroke, vec2};

use crate::export::Format;
use crate::project::resolved;
use crate::ui::widgets::{self, Tone};

/// Seconds for which a message stays, and one with a link.
const LIFETIME: f64 = 6.0;
const LINK_LIFETIME: f64 = 20.0;
const MOST: usize = 4;

#[derive(Default)]
pub struct Toasts(Vec<Toast>);

struct Toast {
    tone: Tone,
    text: String,
    until: f64,
    /// The address of a report.
    report: Option<String>,
}

impl Toasts {
    pub fn add(&mut self, ctx: &Context, tone: Tone, text: String) {
        let lifetime = if matches!(tone, Tone::Warning | Tone::Error) { f64::INFINITY } else { LIFETIME };
        self.0.retain(|toast| toast.text != text);
        self.0.push(Toast { tone, text, until: ctx.input(|input| input.time) + lifetime, report: None });
    }

    pub fn add_saved(&mut self, ctx: &Context, path: &Path) {
        self.add(ctx, Tone::Good, format!("Saved {}", path.display()));
        if let Some(toast) = self.0.last_mut().filter(|_| Format::of(path) == Ok(Format::Html)) {
            toast.report = url::Url::from_file_path(resolved(path)).ok().map(String::from);
            toast.until += LINK_LIFETIME - LIFETIME;
        }
    }

    /// Shows them at the top of `within`.
    pub fn show(&mut self, ctx: &Context, within: Rect) {
        let now = ctx.input(|input| input.time);
        self.0.retain(|toast| toast.until > now);
        let Some(first_to_go) = self.0.iter().map(|toast| toast.until).reduce(f64::min) else { return };
        if first_to_go.is_finite() {
            ctx.request_repaint_after_secs((first_to_go - now) as f32);
        }
        let area = Area::new(Id::unique("toasts")).order(Order::Middle).pivot(Align2::CENTER_TOP);
        area.fixed_pos(within.center_top() + vec2(0.0, 10.0)).show(ctx, |ui| {
            for toast in self.0.iter_mut().rev().take(MOST) {
                let colour = toast.tone.colour(ui);
                Frame::popup(ui.style()).stroke(Stroke::new(1.0, colour)).inner_margin(8).show(ui, |ui| {
                    ui.horizontal(|ui| {
                        let symbol = match toast.tone {
                            Tone::Info => "●",
                            Tone::Good => "✓",
                            Tone::Warning | Tone::Error => "⚠",
                        };
                        ui.label(RichText::new(symbol).color(colour));
                        ui.vertical(|ui| {
                            ui.set_width((within.width() - 260.0).clamp(200.0, 440.0));
                            ui.add_space(3.0);
                            ui.add(Label::new(&toast.text).wrap());
                            if let Some(address) = &toast.report {
                                ui.hyperlink_to("Open it in a browser, to read or print", address);
                            }
                        });
                        if widgets::icon_button(ui, "×", "Close this message").clicked() {
                            toast.until = now;
                            ctx.request_repaint();
                        }
                    });
                });
            }
        });
    }
}
