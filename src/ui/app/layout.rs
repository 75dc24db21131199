//! The arrangement of the window: bars, a step's panels and the map.

use eframe::egui::{
    Align2, CentralPanel, Context, CornerRadius, Frame, Id, IdSalt, LayerId, Margin, Order, Panel, PanelState,
    ScrollArea, Stroke, StrokeKind, Ui,
};

use super::App;
use crate::project::{Freshness, Stage};
use crate::ui::map::{Emphasis, Evidence, Scene};
use crate::ui::theme::{self, GAP, PADDING, tokens};
use crate::ui::widgets::{self, Tone};
use crate::ui::{Command, Step};

/// The stage whose result a step shows.
pub fn stage_of(step: Step) -> Option<Stage> {
    match step {
        Step::Traffic | Step::Logbook => None,
        Step::Lanes => Some(Stage::Lanes),
        Step::Train | Step::Evaluate => Some(Stage::Learn),
        Step::Review => Some(Stage::Score),
    }
}

#[derive(Clone, Copy, strum::Display)]
#[strum(serialize_all = "lowercase")]
enum Side {
    Left,
    Right,
    Bottom,
}

impl App {
    pub(super) fn lay_out(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        let bar = Frame::new().fill(tokens(ui).bar).inner_margin(Margin::symmetric(8, 0));
        Panel::top("top bar").frame(bar).exact_size(38.0).resizable(false).show(ui, |ui| self.top_bar(ui));
        Panel::bottom("status bar").frame(bar).exact_size(28.0).resizable(false).show(ui, |ui| self.status_bar(ui));
        let centre = if self.project.traffic().is_none() && !self.preparing {
            CentralPanel::default_margins().show(ui, |ui| self.welcome(ui)).response.rect
        } else {
            self.panels(ui);
            CentralPanel::no_frame().show(ui, |ui| self.centre(ui)).response.rect
        };
        self.toasts.show(ctx, centre);
        invite_drop(ui, if self.project.traffic().is_some() { "Drop to add or open" } else { "Drop to open" });
        let maximised = ctx.input(|input| input.viewport().maximized.or(input.viewport().fullscreen) == Some(true));
        if !maximised {
            self.preferences.window = Some((ctx.viewport_rect().size() * ctx.zoom_factor()).into());
        }
    }

    fn panels(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        let regions = self.view(ctx, |steps, _, cx| steps.get(cx.step).regions(cx));
        self.panel(ui, Side::Left, |app, ui| {
            ScrollArea::vertical().id_salt(app.step as u8).auto_shrink(false).show(ui, |ui| {
                Frame::new().inner_margin(PADDING).show(ui, |ui| {
                    widgets::title(ui, app.step.to_string());
                    app.freshness_notice(ui);
                    app.view(ctx, |steps, _, cx| match cx.step {
                        Step::Review => steps.review.controls(ui, cx, |ui, cx| steps.evaluate.reading(ui, cx)),
                        step => steps.get(step).panel(ui, cx),
                    });
                });
            });
        });
        if regions.side {
            self.panel(ui, Side::Right, |app, ui| app.view(ctx, |steps, _, cx| steps.get(cx.step).side(ui, cx)));
        }
        if regions.bottom {
            self.panel(ui, Side::Bottom, |app, ui| app.view(ctx, |steps, _, cx| steps.get(cx.step).bottom(ui, cx)));
        }
    }

    /// A panel whose size follows the window's until the analyst drags it, and is then remembered.
    fn panel(&mut self, ui: &mut Ui, side: Side, contents: impl FnOnce(&mut Self, &mut Ui)) {
        let (name, window) = (side.to_string(), ui.ctx().content_rect().size());
        let frame = Frame::new().fill(tokens(ui).panel);
        let (panel, usual, least, most) = match side {
            Side::Left => (Panel::left(&name).frame(frame), (0.17 * window.x).max(284.0), 250.0, 0.3 * window.x),
            Side::Right => {
                let panel = Panel::right(&name).frame(frame.inner_margin(PADDING));
                (panel, (0.22 * window.x).max(340.0), 300.0, 0.4 * window.x)
            }
            Side::Bottom => {
                let panel = Panel::bottom(&name).frame(frame.inner_margin(Margin::symmetric(PADDING, GAP as i8)));
                (panel, (0.33 * window.y).max(230.0), 150.0, 0.65 * window.y)
            }
        };
        let id = ui.scope_id().with_salt(IdSalt::new(&name));
        let wanted = self.preferences.panels.get(&name).copied().unwrap_or(usual);
        let dragging = ui.input(|input| input.pointer.any_down() || input.pointer.any_released());
        if !dragging {
            ui.data_mut(|data| data.remove::<PanelState>(id));
        }
        let panel = panel.resizable(true).default_size(wanted).size_range(least..=most.max(least));
        let shown = panel.show(ui, |ui| {
            ui.take_available_space();
            contents(self, ui);
        });
        let size = shown.response.rect.size()[usize::from(matches!(side, Side::Bottom))];
        if dragging && (size - wanted.clamp(least, most.max(least))).abs() > 2.0 {
            self.preferences.panels.insert(name, size);
        }
    }

    pub(super) fn reset_layout(&mut self, ctx: &Context) {
        self.preferences.panels.clear();
        ctx.set_zoom_factor(1.0);
    }

    /// Says why this step's result is missing or stale, beside the one button that mends it.
    fn freshness_notice(&mut self, ui: &mut Ui) {
        let behind =
            self.project.next_stage().filter(|&next| Some(next) <= stage_of(self.step) || self.step == Step::Lanes);
        let Some(next) =
            behind.filter(|&next| !self.pipeline.is_busy() && (next != Stage::Score || self.watching.is_none()))
        else {
            return;
        };
        let (tone, text) = match (self.project.freshness(next), next) {
            (Freshness::Stale(reason), _) => (Tone::Warning, format!("Stale. {reason}")),
            (_, Stage::Lanes) => (Tone::Info, "There are no lanes yet.".into()),
            (_, Stage::Learn) => (Tone::Info, "No models are trained yet.".into()),
            (_, Stage::Score) => (Tone::Info, "This traffic is not scored yet.".into()),
        };
        widgets::notice(ui, tone, text);
        if widgets::main_button(ui, Command::Update.label()).on_hover_text(Command::Update.tip()).clicked() {
            self.send(crate::ui::Message::Run(Command::Update));
        }
    }

    fn centre(&mut self, ui: &mut Ui) {
        let backdrop = self.watching.as_ref().and_then(|watching| watching.backdrop.clone());
        self.view(&ui.ctx().clone(), |steps, map, cx| {
            if steps.get(cx.step).regions(cx).centre {
                map.forget_pointer();
                let frame = Frame::new().fill(tokens(ui).panel).inner_margin(PADDING);
                CentralPanel::no_frame().frame(frame).show(ui, |ui| steps.get(cx.step).centre(ui, cx));
                return;
            }
            let (project, assignment) = (cx.project, steps.lanes.assignment().cloned());
            let is_by_lane = !matches!(cx.step, Step::Traffic | Step::Logbook) && !cx.is_live();
            let roles = steps.logbook.role_colours(cx).cloned();
            let scene = Scene {
                traffic: if cx.is_live() { backdrop.as_ref() } else { project.traffic() },
                assignment: assignment.as_ref().filter(|_| is_by_lane),
                roles: roles.as_ref(),
                evidence: Evidence::of(project),
                emphasis: match cx.step {
                    Step::Review if steps.review.has_chosen_track() => Emphasis::OneTrack,
                    Step::Logbook if steps.logbook.has_chosen_vessel() => Emphasis::OneTrack,
                    Step::Review | Step::Evaluate => Emphasis::Findings,
                    _ => Emphasis::Traffic,
                },
                credit: project.viewed().and_then(|viewed| viewed.sample).map(|sample| sample.credit()),
            };
            map.show(ui, &scene, |canvas| steps.all().into_iter().for_each(|step| step.map(canvas, cx)));
        });
    }
}

fn invite_drop(ui: &Ui, text: &str) {
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let (tokens, rect) = (tokens(ui), ui.ctx().content_rect().shrink(8.0));
        let painter = ui.ctx().layer_painter(LayerId::new(Order::Foreground, Id::unique("drop")));
        let (wash, edge) = (tokens.panel.gamma_multiply(0.85), Stroke::new(2.0, tokens.accent));
        painter.rect(rect, CornerRadius::same(10), wash, edge, StrokeKind::Inside);
        painter.text(rect.center(), Align2::CENTER_CENTER, text, theme::bold(24.0), tokens.accent);
    }
}
