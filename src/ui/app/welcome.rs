//! The empty window, which says what to do.

use eframe::egui::{
    ColorImage, FontId, Id, Image, Response, RichText, Role, ScrollArea, Sense, Stroke, StrokeKind, TextureHandle,
    TextureOptions, Ui, UiBuilder, WidgetInfo, vec2,
};

use super::App;
use crate::ui::theme::{self, BODY, RADIUS, SMALL, tokens};
use crate::ui::{Command, Message, display, widgets};

const WIDTH: f32 = 700.0;

impl App {
    pub(super) fn welcome(&mut self, ui: &mut Ui) {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let all = ui.max_rect();
            let margin = vec2((all.width() - WIDTH) / 2.0, (all.height() - 560.0) / 2.2).max(vec2(0.0, 12.0));
            ui.scope_builder(UiBuilder::new().max_rect(all.shrink2(margin)), |ui| {
                masthead(ui);
                ui.add_space(22.0);
                self.invitation(ui);
                ui.add_space(12.0);
                ui.spacing_mut().item_spacing.x = 24.0;
                ui.columns_const(|[samples, projects]| {
                    self.samples(samples);
                    self.projects(projects);
                });
            });
        });
    }

    fn invitation(&mut self, ui: &mut Ui) {
        widgets::card(ui, |ui| {
            ui.vertical_centered(|ui| {
                ui.add_space(16.0);
                widgets::title(
                    ui,
                    if display::takes_drops(ui.ctx()) { "Drop AIS files here" } else { "Begin with AIS files" },
                );
                ui.weak("CSV, Parquet, Excel, JSON, XML, NMEA or GIS points, in folders or archives.");
                ui.weak("Wakeline learns the lanes, trains, and ranks what is unusual.");
                ui.add_space(8.0);
                ui.spacing_mut().button_padding = vec2(40.0, 8.0);
                if widgets::default_button(ui, Command::OpenFiles.label()).clicked() {
                    self.send(Message::Run(Command::OpenFiles));
                }
                if ui.link(Command::OpenFolder.label()).clicked() {
                    self.send(Message::Run(Command::OpenFolder));
                }
                if ui.link("Set filters first, for a large archive").clicked() {
                    self.send(Message::Run(Command::ShowTraffic));
                }
                ui.add_space(10.0);
            });
        });
    }

    fn samples(&mut self, ui: &mut Ui) {
        widgets::section(ui, "Try a sample");
        for command in [Command::OpenRealSample, Command::OpenSimulatedSample, Command::ReplaySample] {
            if tile(ui, command.label(), command.tip()).clicked() {
                self.send(Message::Run(command));
            }
        }
    }

    fn projects(&mut self, ui: &mut Ui) {
        widgets::section(ui, "Carry on");
        for path in self.preferences.recent.clone().into_iter().take(3) {
            let (name, folder) = (path.file_stem().unwrap_or_default(), path.parent().unwrap_or(&path));
            if tile(ui, &name.to_string_lossy(), &folder.to_string_lossy()).clicked() {
                self.send(Message::Open(vec![path]));
            }
        }
        if tile(ui, Command::OpenProject.label(), Command::OpenProject.tip()).clicked() {
            self.send(Message::Run(Command::OpenProject));
        }
    }
}

/// The icon, the name and what the program is for.
pub fn masthead(ui: &mut Ui) {
    let id = Id::unique("icon");
    let icon = ui.data(|data| data.get_temp::<TextureHandle>(id)).unwrap_or_else(|| {
        let picture = crate::chart::icon(128);
        let image = ColorImage::from_rgba_premultiplied(picture.size, &picture.rgba);
        let icon = ui.ctx().load_texture("icon", image, TextureOptions::LINEAR);
        ui.data_mut(|data| data.insert_temp(id, icon.clone()));
        icon
    });
    ui.horizontal(|ui| {
        ui.add(Image::new((icon.id(), vec2(64.0, 64.0))).alt_text("Wakeline's icon"));
        ui.add_space(6.0);
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.add_space(4.0);
            ui.label(RichText::new("Wakeline").font(theme::bold(28.0)).color(tokens(ui).strong));
            ui.weak("Sea lanes from AIS traffic, and the voyages that depart from them");
        });
    });
}

/// A button of two lines.
fn tile(ui: &mut Ui, name: &str, detail: &str) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 48.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    let tokens = tokens(ui);
    let edge = if response.hovered() || response.has_focus() { tokens.accent } else { tokens.line };
    ui.painter().rect(rect, RADIUS + 1, tokens.well, Stroke::new(1.0, edge), StrokeKind::Inside);
    let (corner, width) = (rect.min + vec2(12.0, 7.0), rect.width() - 24.0);
    widgets::paint_line(ui, corner, width, name, theme::bold(BODY), tokens.strong);
    widgets::paint_line(ui, corner + vec2(0.0, 19.0), width, detail, FontId::proportional(SMALL), tokens.weak);
    response
}
