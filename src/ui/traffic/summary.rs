//! The account of an import.

use std::path::Path;

use eframe::egui::{Label, RichText, Ui};

use crate::ais::{FileSummary, Summary};
use crate::error::Preview;
use crate::project::View;
use crate::ui::theme::{self, BODY, tokens};
use crate::ui::widgets::{self, Tone, fact};
use crate::words::{self, count, counted};

/// Warnings and files beyond these many are left to `wakeline inspect`.
const LISTED: usize = 100;

/// Returns the file whose columns the analyst asked to assign.
pub fn show<'a>(ui: &mut Ui, view: &'a View) -> Option<&'a Preview> {
    let summary = &*view.summary;
    widgets::card(ui, |ui| {
        let title = RichText::new(&view.title).font(theme::bold(BODY)).color(tokens(ui).strong);
        ui.add(Label::new(title).truncate());
        fact(ui, "Reports kept", count(summary.kept));
        fact(ui, "Vessels", count(summary.vessels));
        fact(ui, "Voyages", count(summary.voyages));
        for (name, time) in [("First", summary.start), ("Last", summary.end)] {
            fact(ui, name, time.map_or_else(String::new, |time| format!("{} UTC", words::time(time))));
        }
    });

    let (first, others) = summary.warnings.split_at(summary.warnings.len().min(2));
    let warn = |ui: &mut Ui, warning: &String| drop(widgets::notice(ui, Tone::Warning, shortened(warning, summary)));
    first.iter().for_each(|warning| warn(ui, warning));
    if !others.is_empty() {
        widgets::folded(ui, &counted(others.len(), "more warning"), |ui| {
            others.iter().take(LISTED).for_each(|warning| warn(ui, warning));
        });
    }
    let unused = summary.unused();
    let mut asked = offer_previews(ui, view, true);
    if !unused.is_empty() {
        widgets::folded(ui, "Not used", |ui| {
            unused.into_iter().take(LISTED).for_each(|line| drop(widgets::hint(ui, line)));
            asked = offer_previews(ui, view, false).or(asked);
        });
    }

    // Only a whole batch has an account of its cleaning.
    if summary.rows > 0 {
        cleaning(ui, summary);
    }
    widgets::folded(ui, &counted(summary.files.len(), "file"), |ui| {
        for file in summary.files.iter().take(LISTED) {
            ui.add(Label::new(file_name(file)).truncate())
                .on_hover_text(format!("{}\nSHA-256 {}", file.name, file.sha256));
            let format = if file.format.is_empty() { "Left out" } else { &file.format };
            widgets::hint(ui, format!("{format}, {}", counted(file.rows, "row")));
        }
    });
    asked
}

/// A row for each of the first files that were left out, or that were read without some columns.
fn offer_previews<'a>(ui: &mut Ui, view: &'a View, left_out: bool) -> Option<&'a Preview> {
    const OFFERED: usize = 3;
    // Only a batch can be read again.
    view.batch.as_ref()?;
    let files = view.summary.files.iter().filter_map(|file| Some((file, file.preview.as_ref()?)));
    let mut asked = None;
    // The question about a file that was left out names the flag that settles it.
    for (file, preview) in files.filter(|(_, preview)| preview.flag.is_empty() != left_out).take(OFFERED) {
        let action = if left_out { "Say how to read" } else { "Assign the columns of" };
        if widgets::list_row(ui, false, &format!("{action} {}…", file_name(file)), "").clicked() {
            asked = Some(preview);
        }
    }
    asked
}

fn cleaning(ui: &mut Ui, summary: &Summary) {
    widgets::section(ui, "Cleaning");
    fact(ui, "Rows read", count(summary.rows));
    for (reason, &rows) in &summary.dropped {
        fact(ui, reason.label(), format!("−{}", count(rows)))
            .on_hover_text(crate::ui::capitalised(reason.explanation()));
    }
    if summary.derived_sog + summary.derived_cog > 0 {
        let (speeds, courses) = (counted(summary.derived_sog, "speed"), counted(summary.derived_cog, "course"));
        widgets::hint(ui, format!("Derived from positions: {speeds} and {courses}."));
    }
    if summary.coarse > 0 {
        widgets::hint(ui, format!("Rounded to 100 m or more: {}.", counted(summary.coarse, "position")));
    }
    if summary.estimated > 0 {
        let positions = counted(summary.estimated, "position");
        widgets::hint(ui, format!("By hand, by dead reckoning or from an inoperative receiver: {positions}."));
    }
    if summary.shared_mmsis > 0 {
        widgets::hint(ui, format!("Used by more than one ship, and split: {}.", counted(summary.shared_mmsis, "MMSI")));
    }
}

fn file_name(file: &FileSummary) -> String {
    Path::new(&file.name).file_name().map_or(file.name.clone(), |name| name.to_string_lossy().into_owned())
}

/// A warning without its file's folder, which the panel has no room for, or advice meant for the command line.
fn shortened(warning: &str, summary: &Summary) -> String {
    let file = summary.files.iter().find(|file| warning.starts_with(&file.name));
    let warning = file.map_or(warning.to_owned(), |file| warning.replacen(&file.name, &file_name(file), 1));
    match warning.rsplit_once("; ") {
        Some((cause, advice)) if advice.contains("--") => format!("{cause}."),
        _ => warning,
    }
}
