//! Asks which findings to export, and writes them on a worker.

use eframe::egui::Context;

use super::ReviewStep;
use crate::casebook::Verdict;
use crate::export::{Entry, ExportBundle, Format};
use crate::project::{Period, write_bytes};
use crate::ui::wording::file_stem;
use crate::ui::{Cx, widgets};
use crate::words;

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Confirmed,
    NotDismissed,
    Listed,
}

impl Scope {
    const ALL: [Self; 3] = [Self::Confirmed, Self::NotDismissed, Self::Listed];

    fn title(self) -> &'static str {
        ["Confirmed only", "All but the dismissed", "All that are listed"][self as usize]
    }

    fn keeps(self, verdict: Option<Verdict>) -> bool {
        match self {
            Self::Confirmed => verdict == Some(Verdict::Confirmed),
            Self::NotDismissed => verdict != Some(Verdict::Dismissed),
            Self::Listed => true,
        }
    }
}

pub struct ExportDialog {
    format: Format,
    scope: Scope,
}

impl ReviewStep {
    pub(super) fn begin_export(&mut self, cx: &Cx, format: Format) {
        let scope = if self.indices(cx, Scope::Confirmed).is_empty() { Scope::NotDismissed } else { Scope::Confirmed };
        self.export = Some(ExportDialog { format, scope });
    }

    /// Indices into the shown findings, in the list's order.
    fn indices(&self, cx: &Cx, scope: Scope) -> Vec<usize> {
        let kept = self.listing.iter().filter(|listed| scope.keeps(cx.project.casebook().verdict(listed.finding)));
        kept.map(|listed| listed.rank - 1).collect()
    }

    /// The cases that have no track to list them by. No filter can match them.
    fn trackless(&self, scope: Scope) -> Vec<Entry> {
        let is_whole = self.listing.len() == self.listing.shown.len();
        let cases = self.listing.shown.trackless.iter().filter(|case| is_whole && scope.keeps(case.verdict));
        cases.map(|case| Entry::trackless(case)).collect()
    }

    pub(super) fn export_dialog(&mut self, ctx: &Context, cx: &mut Cx) {
        let Some(ExportDialog { format, mut scope }) = self.export.take() else { return };
        let (title, extensions): (_, &[&str]) = match format {
            Format::Html => ("Export a report", &["html", "htm"]),
            Format::Csv => ("Export findings as CSV", &["csv"]),
            Format::GeoJson => ("Export findings as GeoJSON", &["geojson", "json"]),
        };
        let (mut agreed, mut cancelled) = (false, false);
        let escaped = widgets::dialog(ctx, &format!("{title}: which findings?"), 420.0, |ui| {
            for option in Scope::ALL {
                let count = words::count(self.indices(cx, option).len() + self.trackless(option).len());
                ui.radio_value(&mut scope, option, format!("{} ({count})", option.title()));
            }
            if self.listing.len() < self.listing.shown.len() {
                widgets::hint(ui, "The list's search and filters apply.");
            }
            if cx.project.store().batches().len() > 1
                && !matches!(cx.project.period(), Period::Everything | Period::Casebook)
            {
                widgets::hint(ui, "Only the period under review. Choose Everything or the casebook for more.");
            }
            widgets::dialog_buttons(ui, |ui| {
                agreed = widgets::default_button(ui, "Export…").clicked() || widgets::entered(ui);
                cancelled = ui.button("Cancel").clicked();
            });
        });
        if agreed {
            let (project, shown, indices) = (cx.project.clone(), self.listing.shown.clone(), self.indices(cx, scope));
            let stem = file_stem(&project.viewed().map(|viewed| viewed.title.clone()).unwrap_or_default());
            let filtered = if self.listing.len() < shown.len() { ", in a filtered list" } else { "" };
            let trackless = self.trackless(scope);
            cx.save_file(
                title,
                &format!("{stem}-findings.{}", format.extension()),
                extensions,
                move |path, progress| {
                    let mut bundle =
                        ExportBundle::of(&project, indices.into_iter().filter_map(|i| shown.get(i)), format, progress)?;
                    bundle.entries.extend(trackless);
                    bundle.selection = Some(format!("{}{filtered}", scope.title().to_lowercase()));
                    write_bytes(path, &bundle.render(format, progress)?)
                },
            );
        } else if !cancelled && !escaped {
            self.export = Some(ExportDialog { format, scope });
        }
    }
}
