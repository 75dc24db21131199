//! The menus, and the steps with the state of each.

use eframe::egui::menu::{MenuConfig, SubMenuButton};
use eframe::egui::{
    Align, Align2, Button, FontId, Layout, MenuBar, PopupCloseBehavior, Pos2, Rect, Role, Sense, Stroke, Ui, UiBuilder,
    Vec2, WidgetInfo, vec2,
};
use strum::IntoEnumIterator;

use super::App;
use super::layout::stage_of;
use crate::project::Freshness;
use crate::ui::theme::{self, BODY, RADIUS, tokens};
use crate::ui::{Command, Message, Step, widgets};

const TAB: Vec2 = vec2(104.0, 28.0);
/// The tabs are centred, unless the window is so narrow that they would cover the menus.
const MENUS_WIDTH: f32 = 290.0;
const SHOW: [Command; 6] = [
    Command::ShowTraffic,
    Command::ShowLanes,
    Command::ShowTrain,
    Command::ShowReview,
    Command::ShowEvaluate,
    Command::ShowLogbook,
];

#[derive(Clone, Copy, PartialEq)]
enum State {
    Missing,
    Running,
    Stale,
    Done,
}

impl App {
    pub(super) fn top_bar(&mut self, ui: &mut Ui) {
        let bar = ui.max_rect();
        let strip = Rect::from_center_size(bar.center(), vec2(bar.width(), 24.0));
        ui.scope_builder(UiBuilder::new().max_rect(strip), |ui| MenuBar::new().ui(ui, |ui| self.menus(ui)));
        let tabs = Rect::from_center_size(bar.center(), vec2(SHOW.len() as f32 * TAB.x, TAB.y));
        let tabs = tabs.translate(vec2((bar.left() + MENUS_WIDTH - tabs.left()).max(0.0), 0.0));
        for step in Step::iter() {
            self.tab(ui, step, Rect::from_min_size(tabs.min + vec2(f32::from(step as u8) * TAB.x, 0.0), TAB));
        }
        ui.scope_builder(UiBuilder::new().max_rect(strip).layout(Layout::right_to_left(Align::Center)), |ui| {
            let switch = widgets::icon_button(ui, "", Command::SwitchTheme.label());
            paint_half_moon(ui, switch.rect.center());
            if switch.clicked() {
                self.send(Message::Run(Command::SwitchTheme));
            }
            if self.is_unsaved() && ui.button("Save").on_hover_text("There is unsaved work").clicked() {
                self.send(Message::Run(Command::Save));
            }
        });
    }

    fn menus(&mut self, ui: &mut Ui) {
        use Command::*;
        ui.spacing_mut().button_padding.x = 8.0;
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.menu_button("File", |ui| {
            self.items(ui, &[&[OpenFiles, OpenFolder, OpenProject]]);
            ui.add_enabled_ui(!self.preferences.recent.is_empty(), |ui| {
                ui.menu_button("Recent projects", |ui| {
                    for path in self.preferences.recent.clone() {
                        if ui.add(Button::new(path.display().to_string()).truncate()).clicked() {
                            self.send(Message::Open(vec![path]));
                        }
                    }
                });
            });
            ui.menu_button("Samples", |ui| self.items(ui, &[&[OpenRealSample, OpenSimulatedSample]]));
            let exports = [ExportReport, ExportCsv, ExportGeoJson, ExportPicture];
            self.items(ui, &[&[AddFiles, ImportVerdicts], &[Save, SaveAs], &exports, &[Close, Quit]]);
        });
        ui.menu_button("Edit", |ui| {
            self.items(
                ui,
                &[&[Undo, Redo], &[Search, Next, Previous], &[Confirm, Dismiss, ClearVerdict, Note, Flag, Reorder]],
            );
        });
        ui.menu_button("Run", |ui| self.items(ui, &[&[Update], &[ExtractLanes, Train, Score]]));
        ui.menu_button("Watch", |ui| {
            self.items(ui, &[&[WatchFeed, ReplaySample], &[Replay, ReplayFaster], &[StopWatch]])
        });
        ui.menu_button("View", |ui| {
            self.items(ui, &[&SHOW, &[FitTraffic, Play]]);
            let layers = SubMenuButton::new("Map layers");
            let stay_open = PopupCloseBehavior::CloseOnClickOutside;
            let config = MenuConfig::new().close_behavior(stay_open);
            layers.config(config).ui(ui, |ui| self.map.layers.switches(ui));
            ui.separator();
            self.items(ui, &[&[SwitchTheme, ResetLayout]]);
            ui.checkbox(&mut self.preferences.own_file_dialog, "Use Wakeline's own file dialog");
        });
        ui.menu_button("Help", |ui| self.items(ui, &[&[Shortcuts, About]]));
    }

    /// Groups of commands, with a rule between them.
    fn items(&mut self, ui: &mut Ui, groups: &[&[Command]]) {
        let ctx = &ui.ctx().clone();
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.spacing_mut().button_padding.x = 8.0;
        ui.set_min_width(230.0);
        for (i, group) in groups.iter().enumerate() {
            if i > 0 {
                ui.separator();
            }
            for &command in *group {
                let label = command.label();
                let label = self.undo_label(ctx, command).map_or(label.into(), |what| format!("{label}: {what}"));
                let keys = command.shortcut().map(|keys| ctx.format_shortcut(&keys)).unwrap_or_default();
                let item = ui.add_enabled(self.can(ctx, command), Button::new(&label).shortcut_text(keys));
                if item.accessible_name(label).on_hover_text(command.tip()).clicked() {
                    self.send(Message::Run(command));
                }
            }
        }
    }

    fn state_of(&self, step: Step) -> State {
        if self.pipeline.task().is_some_and(|task| task.step() == step) {
            return State::Running;
        }
        match stage_of(step) {
            _ if self.project.traffic().is_none() || matches!(step, Step::Evaluate | Step::Logbook) => State::Missing,
            _ if step == Step::Review && self.watching.is_some() => State::Done,
            Some(stage) if self.project.freshness(stage) == Freshness::Missing => State::Missing,
            Some(stage) if self.project.next_stage().is_some_and(|next| next <= stage) => State::Stale,
            _ => State::Done,
        }
    }

    fn tab(&mut self, ui: &mut Ui, step: Step, rect: Rect) {
        let (command, state, tokens) = (SHOW[step as usize], self.state_of(step), tokens(ui));
        let enabled = self.can(&ui.ctx().clone(), command);
        let chosen = self.step == step && (self.preparing || self.project.traffic().is_some());
        let rect = rect.shrink2(vec2(2.0, 0.0));
        let response =
            ui.interact(rect, ui.scope_id().with(step as u8), if enabled { Sense::click() } else { Sense::hover() });
        response.widget_info(|| WidgetInfo::selected(Role::Tab, enabled, chosen, command.label()));
        let painter = ui.painter();
        if chosen || enabled && (response.hovered() || response.has_focus()) {
            painter.rect_filled(rect, RADIUS + 1, if chosen { tokens.accent_wash } else { tokens.control });
        }
        let (centre, number) = (rect.left_center() + vec2(16.0, 0.0), (step as u8 + 1).to_string());
        let (mark, colour) = match state {
            State::Stale => ("!", tokens.warning),
            State::Done => ("✓", tokens.good),
            State::Missing | State::Running => (number.as_str(), tokens.weak),
        };
        if state == State::Running {
            // Drawn from the status bar's own repaints: a spinner would take a core from the work.
            let turn = ui.input(|input| input.time) as f32 * 4.0;
            let arc = (0..=16_u8).map(|i| centre + 7.5 * Vec2::angled(turn + 0.28 * f32::from(i)));
            painter.line(arc.collect(), Stroke::new(2.0, tokens.accent));
        } else {
            painter.circle(centre, 8.0, colour.gamma_multiply(0.14), Stroke::new(1.0, colour.gamma_multiply(0.7)));
            painter.text(centre, Align2::CENTER_CENTER, mark, theme::bold(10.0), colour);
        }
        let (font, ink) = match (chosen, enabled) {
            (true, _) => (theme::bold(BODY), tokens.strong),
            (_, true) => (FontId::proportional(BODY), tokens.text),
            _ => (FontId::proportional(BODY), tokens.weak),
        };
        painter.text(centre + vec2(15.0, 0.0), Align2::LEFT_CENTER, command.label(), font, ink);
        let stale = if state == State::Stale { ". Stale: its inputs have changed" } else { "" };
        if response.on_hover_text(format!("{}{stale}", command.tip())).clicked() {
            self.send(Message::Run(command));
        }
    }
}

fn paint_half_moon(ui: &Ui, centre: Pos2) {
    let ink = tokens(ui).text;
    ui.painter().circle_stroke(centre, 6.0, Stroke::new(1.3, ink));
    ui.painter_at(Rect::everything_left_of(centre.x)).circle_filled(centre, 6.0, ink);
}
