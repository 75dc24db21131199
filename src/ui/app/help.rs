//! The sheet of shortcuts, made from the commands themselves, and the credits.

use eframe::egui::{Align, Label, Layout, RichText, Ui};
use strum::IntoEnumIterator;

use super::{Steps, welcome};
use crate::samples::Sample;
use crate::ui::theme::{self, tokens};
use crate::ui::{Command, Step, widgets};

const ON_THE_MAP: [(&str, &str); 3] =
    [("Drag", "Pan"), ("Scroll", "Zoom"), ("Ctrl+Plus, Minus", "Resize the interface")];

pub fn shortcuts(ui: &mut Ui, steps: &mut Steps) {
    ui.spacing_mut().item_spacing = [24.0, 4.0].into();
    ui.spacing_mut().interact_size.y = 16.0;
    ui.columns_const(|[general, review, others]| {
        widgets::section(general, "Everywhere");
        widgets::section(review, "Review");
        for command in Command::iter() {
            if let Some(keys) = command.shortcut() {
                let ui = if command.is_for_review() { &mut *review } else { &mut *general };
                line(ui, &ui.ctx().format_shortcut(&keys), command.label().trim_end_matches('…'));
            }
        }
        for step in Step::iter() {
            let own = steps.get(step).shortcuts();
            let ui = if step == Step::Review { &mut *review } else { &mut *others };
            if step != Step::Review && !own.is_empty() {
                widgets::section(ui, &step.to_string());
            }
            own.iter().for_each(|(keys, what)| line(ui, keys, what));
        }
        widgets::section(general, "Map");
        ON_THE_MAP.iter().for_each(|(keys, what)| line(general, keys, what));
    });
}

fn line(ui: &mut Ui, keys: &str, what: &str) {
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing.x = 8.0;
        ui.allocate_ui_with_layout([116.0, 16.0].into(), Layout::top_down(Align::Min), |ui| {
            ui.set_width(116.0);
            ui.label(RichText::new(keys).font(theme::bold(12.0)).color(tokens(ui).accent));
        });
        ui.add(Label::new(RichText::new(what).size(12.0)).wrap());
    });
}

pub fn about(ui: &mut Ui) {
    welcome::masthead(ui);
    ui.add_space(8.0);
    ui.label(concat!("Version ", env!("CARGO_PKG_VERSION"), ", under the licence ", env!("CARGO_PKG_LICENSE"), "."));
    ui.label("It builds on the method of Singh, Fowdur, Gawlikowski and Medina, arXiv 2107.01557.");
    ui.label("It contacts nobody unless you turn on map tiles. Its chart is not for navigation.");
    widgets::section(ui, "Credits");
    widgets::hint(ui, "Shorelines: GSHHG, by Wessel and Smith, under the LGPL 3.0 or later.");
    widgets::hint(ui, format!("{}: {}.", Sample::NewYork.title(), Sample::NewYork.credit()));
    widgets::hint(ui, "The Inter typeface, by the Inter Project Authors, under the SIL Open Font License.");
}
