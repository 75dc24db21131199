//! The watch list: pasting ships into it, importing them, and taking them off.

use eframe::egui::{Align, Button, Key, Label, Layout, ScrollArea, TextEdit, Ui};

use crate::ais::Vessel;
use crate::casebook::{CaseEdit, ShipNumber, WatchList, Zone};
use crate::project::Edit;
use crate::ui::widgets::{self, Tone};
use crate::ui::{Cx, Message};
use crate::words;

const ROW: f32 = 22.0;

#[derive(Default)]
pub struct WatchListForm {
    typed: String,
    problem: Option<String>,
}

fn set(list: WatchList) -> Message {
    Message::Edit(Edit::Casebook(CaseEdit::SetWatchList(list)))
}

impl WatchListForm {
    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let list = cx.project.casebook().watch_list();
        widgets::hint(
            ui,
            format!("These ships' findings are marked, and listed at {} times the alarm rate.", Zone::WATCH_FACTOR),
        );
        ScrollArea::vertical().id_salt("watch list").max_height(6.0 * ROW).show_rows(
            ui,
            ROW,
            list.0.len(),
            |ui, rows| {
                for (&number, note) in list.0.iter().skip(rows.start).take(rows.len()) {
                    ui.horizontal(|ui| {
                        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                            if widgets::icon_button(ui, "×", &format!("Take {number} off the list")).clicked() {
                                cx.send(set(without(list, number)));
                            }
                            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                                ui.add(Label::new(format!("{number}  {note}")).truncate())
                            });
                        });
                    });
                }
            },
        );
        let field =
            TextEdit::singleline(&mut self.typed).hint_text("Paste MMSIs or IMO numbers").desired_width(f32::INFINITY);
        let field = ui.add(field).accessible_name("Ships to watch");
        let mut is_added = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        self.problem.take_if(|_| field.changed());
        ui.columns_const(|[add, import]| {
            is_added |= widgets::wide_button(add, "Add ships").clicked();
            if widgets::wide_button(import, "Import a list…")
                .on_hover_text("A table or a text with MMSIs or IMO numbers")
                .clicked()
            {
                let list = list.clone();
                cx.open_file(
                    "Import a watch list",
                    &["csv", "tsv", "xlsx", "xls", "txt", "json", "xml"],
                    move |path, progress| {
                        let more = WatchList::read(path, progress)?;
                        let said =
                            Message::Say(Tone::Good, format!("Imported {}", words::counted(more.0.len(), "number")));
                        Ok(Message::All(vec![set(list.extended(more)?), said]))
                    },
                );
            }
        });
        if is_added {
            match WatchList::parse(&self.typed).and_then(|more| list.extended(more).map_err(|error| error.to_string()))
            {
                Ok(all) => {
                    cx.send(set(all));
                    *self = Self::default();
                }
                Err(cause) => self.problem = Some(words::capitalised(cause.trim_start_matches("line 1: "))),
            }
        }
        self.problem.iter().for_each(|problem| drop(widgets::notice(ui, Tone::Error, problem)));
    }
}

fn without(list: &WatchList, number: ShipNumber) -> WatchList {
    let mut list = list.clone();
    list.0.remove(&number);
    list
}

/// Puts one vessel on the list by its MMSI, or takes it off.
pub fn toggle(ui: &mut Ui, cx: &mut Cx, vessel: &Vessel) {
    let (list, number) = (cx.project.casebook().watch_list(), ShipNumber::Mmsi(vessel.mmsi));
    let listed = [number].into_iter().chain(vessel.imo.map(ShipNumber::Imo)).find(|number| list.0.contains_key(number));
    let text = if listed.is_some() { "Take off the watch list" } else { "Put on the watch list" };
    if ui.add(Button::new(text)).clicked() {
        let added = || list.with(WatchList([(number, vessel.name.clone().unwrap_or_default())].into()));
        cx.send(set(listed.map_or_else(added, |number| without(list, number))));
    }
}
