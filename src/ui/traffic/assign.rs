//! The preview of an ambiguous file, in which the analyst assigns columns, units and the order of dates.

use std::collections::BTreeMap;

use eframe::egui::{Context, Label, RichText, ScrollArea, Ui};
use strum::IntoEnumIterator;

use crate::ais::{self, Answers, DateOrder, ReadOptions, Role, Unit};
use crate::error::{Preview, PreviewColumn};
use crate::project::Edit;
use crate::ui::theme::{self, BODY, GAP, tokens};
use crate::ui::widgets::{self, Tone};
use crate::ui::{Cx, Message, capitalised};
use crate::words;

/// The key of the preferences under which answers are remembered, by layout.
const REMEMBERED: &str = "layouts";
const COLUMN_WIDTH: f32 = 132.0;

/// What to read once the answers are given.
pub enum Then {
    /// The files that failed to open.
    Retry,
    /// The traffic on show, of which one file was left out.
    Reread,
}

pub struct Assignment {
    preview: Preview,
    then: Then,
    /// Earlier answers for this layout, to which these add.
    answers: Answers,
    columns: Vec<(Option<Role>, Option<Unit>)>,
    zone: String,
    mmsi: String,
    log_start: String,
}

fn guess(column: &PreviewColumn) -> (Option<Role>, Option<Unit>) {
    (column.role.as_ref().and_then(|role| role.parse().ok()), column.unit.as_ref().and_then(|unit| unit.parse().ok()))
}

impl Assignment {
    pub fn new(preview: &Preview, options: &ReadOptions, then: Then) -> Self {
        let answers = options.answers_for(&preview.layout, &preview.path);
        Self {
            preview: preview.clone(),
            then,
            columns: preview.columns.iter().map(guess).collect(),
            zone: answers.time_zone.clone().unwrap_or_default(),
            mmsi: answers.mmsi.map(|mmsi| mmsi.to_string()).unwrap_or_default(),
            log_start: String::new(),
            answers,
        }
    }

    /// Returns itself for as long as it stays open.
    pub fn show(mut self, ctx: &Context, cx: &mut Cx) -> Option<Self> {
        let mut done = false;
        let width = (self.columns.len() as f32 * (COLUMN_WIDTH + 10.0)).clamp(480.0, 1140.0);
        let left = widgets::dialog(ctx, "How should this file be read?", width, |ui| {
            let name = self.preview.path.file_name().unwrap_or_default().to_string_lossy();
            widgets::notice(ui, Tone::Warning, format!("{name}: {}.", self.preview.cause));
            ui.add_space(GAP);
            if !self.columns.is_empty() {
                ScrollArea::horizontal().show(ui, |ui| {
                    ui.horizontal_top(|ui| {
                        (0..self.columns.len()).for_each(|index| drop(ui.vertical(|ui| self.column(ui, index))))
                    });
                    ui.add_space(2.0 * GAP);
                });
                ui.separator();
            }
            ui.scope(|ui| {
                ui.set_max_width(380.0);
                self.other_questions(ui);
            });
            let answers = self.answers();
            widgets::dialog_buttons(ui, |ui| {
                let read = ui.add_enabled_ui(answers.is_ok(), |ui| widgets::default_button(ui, "Read the file")).inner;
                done = ui.button("Cancel").clicked();
                match answers {
                    Ok(answers) if read.clicked() => {
                        self.apply(answers, cx);
                        done = true;
                    }
                    Ok(_) if self.columns.is_empty() => {}
                    Ok(_) => drop(widgets::hint(ui, "Remembered for files with these columns.")),
                    Err(lacking) => drop(widgets::hint(ui, capitalised(lacking))),
                }
            });
        });
        (!left && !done).then_some(self)
    }

    /// `Y`, or `Column 3` where it has no name.
    fn title(&self, index: usize) -> String {
        let name = &self.preview.columns[index].name;
        if name.is_empty() { format!("Column {}", index + 1) } else { name.clone() }
    }

    fn column(&mut self, ui: &mut Ui, index: usize) {
        ui.set_width(COLUMN_WIDTH);
        ui.push_id(index, |ui| {
            let (title, (mut role, mut unit)) = (self.title(index), self.columns[index]);
            ui.add(Label::new(RichText::new(&title).font(theme::bold(BODY)).color(tokens(ui).strong)).truncate());
            let roles = Role::iter().map(|role| (Some(role), role.title()));
            if widgets::choice(
                ui,
                &format!("Meaning of {title}"),
                &mut role,
                [(None, "Not used")].into_iter().chain(roles),
            ) {
                unit = None;
                self.columns.iter_mut().filter(|other| other.0 == role).for_each(|other| *other = (None, None));
            }
            match role.map_or(&[][..], Role::units) {
                [] => drop(ui.allocate_space(ui.spacing().interact_size)),
                units => {
                    let units = units.iter().map(|&unit| (Some(unit), unit.title()));
                    widgets::choice(
                        ui,
                        &format!("Unit of {title}"),
                        &mut unit,
                        [(None, "Usual unit")].into_iter().chain(units),
                    );
                }
            }
            self.columns[index] = (role, unit);
            ui.spacing_mut().item_spacing.y = 2.0;
            let ink = if role.is_some() { tokens(ui).text } else { tokens(ui).weak };
            for value in &self.preview.columns[index].values {
                ui.add(
                    Label::new(RichText::new(if value.is_empty() { " " } else { value }).size(12.0).color(ink))
                        .truncate(),
                );
            }
        });
    }

    fn other_questions(&mut self, ui: &mut Ui) {
        let field = |ui: &mut Ui, name: &str, example: &str, text: &mut String| {
            widgets::field(ui, name, text, example, 230.0);
        };
        if self.asks_log_start() {
            return field(ui, "The log began", "2024-03-01 14:00 (UTC)", &mut self.log_start);
        }
        let orders = [
            (None, "As the dates show"),
            (Some(DateOrder::DayFirst), "Day first: 31/12/2024"),
            (Some(DateOrder::MonthFirst), "Month first: 12/31/2024"),
            (Some(DateOrder::YearFirst), "Year first: 24/12/31"),
        ];
        widgets::row(ui, "Order of dates", "", |ui| {
            ui.set_max_width(230.0);
            widgets::choice(ui, "Order of dates", &mut self.answers.date_order, orders);
        });
        field(ui, "Times are in", "UTC, or such as Europe/Oslo", &mut self.zone);
        if !self.columns.is_empty() && !self.has(Role::Mmsi) {
            field(ui, "MMSI of its one vessel", "if no column has it", &mut self.mmsi);
        }
    }

    fn asks_log_start(&self) -> bool {
        self.preview.flag.contains("--log-start")
    }

    fn has(&self, role: Role) -> bool {
        self.columns.iter().any(|column| column.0 == Some(role))
    }

    /// The answers, or what is still lacking.
    fn answers(&self) -> Result<Answers, String> {
        let typed = |text: &str| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
        let mut answers = self.answers.clone();
        answers.time_zone = typed(&self.zone).map(|zone| ais::parse_time_zone(&zone)).transpose()?;
        answers.mmsi = typed(&self.mmsi).and_then(|mmsi| mmsi.parse().ok()).filter(|_| !self.has(Role::Mmsi));
        if self.asks_log_start() {
            answers.log_start = Some(ais::parse_time(&self.log_start)?);
        }
        let is_lacking = |&role: &Role| match role {
            Role::Mmsi => !self.has(role) && answers.mmsi.is_none(),
            Role::Time => !self.has(role) && !self.has(Role::Hour),
            _ => !self.has(role) && !self.has(Role::Point),
        };
        let lacking: Vec<&str> =
            [Role::Mmsi, Role::Time, Role::Lon, Role::Lat].into_iter().filter(is_lacking).map(Role::title).collect();
        if !lacking.is_empty() && !self.columns.is_empty() {
            return Err(format!("still to assign: {}", lacking.join(", ")));
        } else if answers.date_order.is_none() && self.preview.flag.contains("--date-order") {
            return Err("choose the order of the dates".into());
        }

        // Guesses that were left alone are made again, so that a JSON record may still spell a key in two ways.
        for role in Role::iter() {
            let column = self.columns.iter().position(|column| column.0 == Some(role));
            if column != self.preview.columns.iter().position(|column| guess(column).0 == Some(role)) {
                answers.columns.insert(role, column.map(|column| self.reference(column)).unwrap_or_default());
            }
            match column.and_then(|column| self.columns[column].1) {
                Some(unit) => answers.units.insert(role, unit),
                None => answers.units.remove(&role),
            };
        }
        Ok(answers)
    }

    /// A column's name, or its number where the name would not single it out.
    fn reference(&self, index: usize) -> String {
        let name = &self.preview.columns[index].name;
        let first = self.preview.columns.iter().position(|column| column.name == *name);
        if name.is_empty() || first != Some(index) { (index + 1).to_string() } else { name.clone() }
    }

    fn apply(&self, answers: Answers, cx: &mut Cx) {
        let key = answers.key(&self.preview);
        if key == self.preview.layout {
            let mut remembered: BTreeMap<String, Answers> = cx.recall(REMEMBERED).unwrap_or_default();
            remembered.insert(key.clone(), answers.clone());
            cx.remember(REMEMBERED, &remembered);
        }
        cx.edit(Edit::Answers(key, Box::new(answers)));
        cx.send(match self.then {
            Then::Retry => Message::Retry,
            Then::Reread => Message::Reread,
        });
    }
}

/// A wrong answer would otherwise be applied for ever.
pub fn offer_to_forget(ui: &mut Ui, cx: &mut Cx) {
    let mut layouts: BTreeMap<String, Answers> = cx.recall(REMEMBERED).unwrap_or_default();
    layouts.extend(cx.project.settings.read.layouts.clone());
    if !layouts.is_empty() {
        let label = format!("Forget my answers for {}", words::counted(layouts.len(), "layout"));
        if widgets::wide_button(ui, &label).on_hover_text("Ambiguous files will be asked about again").clicked() {
            cx.remember(REMEMBERED, &BTreeMap::<String, Answers>::new());
            cx.edit(Edit::ForgetAnswers);
        }
    }
}
