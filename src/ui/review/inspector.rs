//! The chosen finding or voyage: why it was raised, who the vessel is, who was near, and the verdict.

use eframe::egui::{
    Align, Button, Frame, Id, Label, Layout, Margin, Panel, ProgressBar, RichText, ScrollArea, TextEdit, Ui, vec2,
};

use super::encounters::NEAR;
use super::{ReviewStep, Tool, voyages_of};
use crate::ais::{self, Traffic, Voyage};
use crate::casebook::{CaseEdit, Stretch, Verdict};
use crate::detect::{Detector, Finding, Kind};
use crate::project::Edit;
use crate::ui::theme::{self, SMALL, tokens};
use crate::ui::widgets::{self, Tone};
use crate::ui::{Command, Cx};
use crate::words;

#[derive(Clone, Copy, PartialEq, Default)]
pub enum Page {
    #[default]
    Why,
    Vessel,
    Nearby,
    Voyages,
}

pub fn note_id() -> Id {
    Id::unique("note")
}

impl ReviewStep {
    pub(super) fn inspector(&mut self, ui: &mut Ui, cx: &mut Cx, traffic: &Traffic) {
        let Some(index) = self.subject.as_ref().map(|subject| subject.voyage) else {
            ui.add_space(6.0);
            widgets::hint(
                ui,
                "Choose a finding, or press J for the first. Then C confirms it, D dismisses it and N notes.",
            );
            return;
        };
        let (voyage, finding) = (&traffic.voyages[index], self.finding().cloned());
        let vessel = traffic.vessel_of(voyage);
        // The verdict's controls keep their place from one finding to the next.
        let frame = Frame::new().inner_margin(Margin { top: 6, ..Margin::ZERO });
        Panel::bottom("verdict").frame(frame).show_separator_line(false).show(ui, |ui| match &finding {
            Some(finding) => verdict(ui, cx, finding),
            None => self.flag_button(ui, cx),
        });
        let mut closed = false;
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                closed = widgets::icon_button(ui, "×", "Choose nothing").clicked();
                widgets::badge(ui, Tone::Info, vessel.type_name());
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    let name =
                        RichText::new(finding.as_ref().map_or_else(|| vessel.label(), |it| it.label_in(traffic)))
                            .font(theme::bold(15.0))
                            .color(tokens(ui).strong);
                    ui.add(Label::new(name).truncate().selectable(true));
                });
            });
        });
        let pages =
            [(Page::Why, "Why"), (Page::Vessel, "Vessel"), (Page::Nearby, "Nearby"), (Page::Voyages, "Voyages")];
        let mut page = if finding.is_none() && self.page == Page::Why { Page::Vessel } else { self.page };
        if widgets::tabs(ui, &mut page, pages.into_iter().skip(usize::from(finding.is_none()))) {
            self.page = page;
        }
        ui.spacing_mut().item_spacing.y = 4.0;
        let pane = ScrollArea::vertical().id_salt(page as u8).auto_shrink(false).min_scrolled_height(0.0);
        match (page, &finding) {
            (Page::Why, Some(finding)) => drop(pane.show(ui, |ui| self.why(ui, cx, traffic, finding))),
            (Page::Nearby, _) => drop(pane.show(ui, |ui| self.nearby(ui, cx, traffic))),
            (Page::Voyages, _) => self.voyages(ui, cx, traffic, pane, index),
            _ => drop(pane.show(ui, |ui| {
                self.other_findings(ui, cx, traffic, vessel.id());
                particulars(ui, traffic, self.subject.as_ref().map_or(voyage, |it| it.track(traffic)), self.clock.time);
                super::watch_list::toggle(ui, cx, vessel);
            })),
        }
        if closed {
            self.choose_nothing(traffic);
        }
    }

    fn flag_button(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let text = if matches!(self.tool, Tool::Flag(_)) { "Stop flagging" } else { Command::Flag.label() };
        if widgets::wide_button(ui, text).on_hover_text(format!("{} (F)", Command::Flag.tip())).clicked() {
            cx.run(Command::Flag);
        }
    }

    fn why(&mut self, ui: &mut Ui, cx: &mut Cx, traffic: &Traffic, finding: &Finding) {
        let tokens = tokens(ui);
        ui.label(RichText::new(finding.kind.title()).font(theme::bold(13.0)).color(tokens.alarm));
        if finding.kind != Kind::Manual {
            ui.add(Label::new(cx.project.explain(finding)).selectable(true));
        }
        let (start, lasted) = (words::time(finding.start), words::duration(finding.end - finding.start));
        widgets::hint(
            ui,
            format!("{start} · {lasted} · {} · {}", words::position(finding.at), words::place(finding.at)),
        );
        if let Some(judged) = cx.project.casebook().case(finding).and_then(|case| case.verdict.zip(case.judged)) {
            widgets::hint(ui, format!("{} on {} UTC", words::capitalised(judged.0), words::time(judged.1)));
        }
        if cx.is_live() && cx.project.live().is_some_and(|live| live.withdrawn.contains(&finding.id)) {
            widgets::notice(ui, Tone::Info, "Withdrawn: what followed made this look ordinary.");
        }
        self.precedents(ui, cx, traffic, finding);
        self.earlier_verdicts(ui, cx, finding);
        let listed = self.row.and_then(|row| self.listing.get(row));
        if let Some(zone) = listed.and_then(|listed| listed.zone) {
            widgets::notice(ui, Tone::Info, format!("In the watched zone {zone}."));
        }
        if let Some(mark) = listed.and_then(|listed| listed.watch_list) {
            widgets::notice(ui, Tone::Info, format!("On the watch list: {mark}"));
        }
        if listed.map_or(finding.uncertain, |listed| listed.uncertain) {
            let classifier = matches!(self.listing.shown.detector(), Detector::Turn | Detector::Gap);
            let cause = if classifier { "the classifier rejected its own verdict" } else { "history is thin here" };
            widgets::notice(ui, Tone::Warning, format!("Uncertain: {cause}."));
        }
        if finding.kind == Kind::Manual {
            if ui.button("Remove the flag").clicked() {
                cx.edit(Edit::Casebook(CaseEdit::Unflag(Stretch::of(finding))));
            }
            return;
        }
        if finding.kind == Kind::Breach {
            return drop(widgets::hint(ui, "A breach of your rule is listed whatever the alarm rate."));
        }
        if let Some(index) = finding.partner().and_then(|_| finding.other_voyages(traffic).next()) {
            let name = traffic.vessel_of(&traffic.voyages[index]).label();
            if ui.link(format!("Inspect the other ship, {name}")).clicked() {
                self.choose_voyage(cx, traffic, index, Some(finding.start));
            }
        }
        let strongest = finding.contributions.iter().map(|signal| signal.1).fold(4.0, f32::max);
        for &(kind, score) in &finding.contributions {
            contribution(ui, kind, score, strongest, kind == finding.kind);
        }
        let hours = (100.0 / finding.rate).min(1e6);
        // Two figures are as many as the rate is good for.
        let step = 10_f64.powf((hours.log10().floor() - 1.0).max(0.0));
        let rarity = if hours < 1e6 {
            words::count(((hours / step).round() * step).max(1.0) as usize)
        } else {
            "over 1,000,000".into()
        };
        widgets::fact(ui, "In normal traffic", format!("once in {rarity} h"));
        if let Some(epistemic) = finding.epistemic {
            widgets::fact(ui, "Epistemic uncertainty", format!("{epistemic:.1} × usual"));
        }
        if let Some(own) = super::thresholds::Own::of(self.listing.shown.detector()) {
            widgets::fact(ui, own.name, format!("{:.3}", finding.value));
        }
    }

    fn nearby(&mut self, ui: &mut Ui, cx: &mut Cx, traffic: &Traffic) {
        let Some(subject) = &mut self.subject else { return };
        let Some(details) = &subject.details else { return };
        let [from, to] = subject.around.map(|time| words::time_as(time, "%H:%M"));
        let (count, near) = (words::counted(details.encounters.len(), "vessel"), words::distance(NEAR));
        let summary = match details.encounters.len() {
            0 => format!("No other vessel was heard within {near} from {from} to {to}."),
            _ => format!("{count} within {near} from {from} to {to}. Choose one to see its closest approach."),
        };
        widgets::hint(ui, summary);
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut chosen = None;
        for (i, met) in details.encounters.iter().enumerate().take(50) {
            let name = traffic.vessel_of(&traffic.voyages[met.voyage]).label();
            let (about, time) = (if met.estimated { "≈ " } else { "" }, words::time_as(met.time, "%H:%M"));
            let closest = format!("{about}{} at {time}", words::distance(met.metres));
            let mut row = widgets::list_row(ui, subject.encounter == i, &name, &closest);
            if met.estimated {
                row = row.on_hover_text("Estimated: one of the two was unheard at that time");
            }
            chosen = chosen.or(row.clicked().then_some((i, *met)));
        }
        if let Some((i, met)) = chosen {
            subject.encounter = i;
            let both = [subject.track(traffic), &traffic.voyages[met.voyage]].map(|voyage| voyage.at(met.time));
            self.clock.go_to(met.time);
            self.fit(cx, both.into_iter().flatten().map(|step| step.at));
        }
    }

    fn voyages(&mut self, ui: &mut Ui, cx: &mut Cx, traffic: &Traffic, pane: ScrollArea, present: usize) {
        let (all, mut chosen) = (voyages_of(traffic, traffic.voyages[present].vessel), None);
        ui.spacing_mut().item_spacing.y = 0.0;
        pane.show_rows(ui, 22.0, all.len(), |ui, rows| {
            for index in rows.map(|row| all.start + row) {
                let voyage = &traffic.voyages[index];
                let lasted = words::duration(voyage.end() - voyage.start());
                if widgets::list_row(ui, index == present, &words::time(voyage.start()), &lasted).clicked() {
                    chosen = Some(index);
                }
            }
        });
        if let Some(index) = chosen {
            self.choose_voyage(cx, traffic, index, None);
        }
    }
}

fn contribution(ui: &mut Ui, kind: Kind, score: f32, strongest: f32, leads: bool) {
    ui.visuals_mut().extreme_bg_color = tokens(ui).control;
    let colour = if leads { tokens(ui).alarm } else { tokens(ui).weak };
    let row = ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 14.0;
        widgets::row(ui, kind.title(), "", |ui| {
            ui.label(RichText::new(format!("{score:4.1}")).monospace().size(SMALL));
            let bar = ProgressBar::new((score / strongest).max(0.0)).desired_width(100.0).desired_height(5.0);
            ui.add(bar.fill(colour)).accessible_name(kind.title());
        });
    });
    row.response.on_hover_text("This signal's own score. Each step of 1 is ten times as rare; 2 is once in 100 hours.");
}

fn particulars(ui: &mut Ui, traffic: &Traffic, voyage: &Voyage, time: Option<f64>) {
    let vessel = traffic.vessel_of(voyage);
    let size = vessel.length.map(|length| match vessel.width {
        Some(width) => format!("{length:.0} × {width:.0} m"),
        None => format!("{length:.0} m"),
    });
    let report =
        time.filter(|&time| voyage.is_heard_at(time)).and_then(|time| voyage.between(voyage.start(), time).last());
    let derived = |derived| if derived { " (derived)" } else { "" };
    let said = vessel.as_at(time.unwrap_or(voyage.end()));
    let facts = [
        ("MMSI", Some(format!("{:09}", vessel.mmsi))),
        ("Flag", vessel.flag().map(str::to_owned)),
        ("Call sign", vessel.call_sign.clone()),
        ("IMO", vessel.imo.map(|imo| imo.to_string())),
        ("Size", size),
        ("Draught", said.draught.map(|metres| format!("{metres:.1} m"))),
        ("Destination", said.destination),
        ("ETA", said.eta.map(|eta| eta.to_string())),
        ("Status", report.and_then(|report| report.status).map(|status| ais::status_name(status).to_owned())),
        ("Speed", report.map(|report| format!("{:.1} kn{}", report.sog, derived(report.sog_derived())))),
        ("Course", report.map(|report| format!("{:03.0}°{}", report.cog, derived(report.cog_derived())))),
        ("Rate of turn", report.and_then(|report| report.rate_of_turn.words())),
        ("Position", report.and_then(|report| report.quality.words()).map(words::capitalised)),
        ("First heard", Some(words::time(voyage.start()))),
        ("Last heard", Some(words::time(voyage.end()))),
        ("Reports", Some(words::count(voyage.reports.len()))),
    ];
    for (name, value) in facts.into_iter().filter_map(|(name, value)| Some((name, value?))) {
        widgets::fact(ui, name, value);
    }
    for change in vessel.changes.of_identity() {
        widgets::hint(ui, format!("{}: {}", change.particular, words::period(change.span.start, change.span.end)));
    }
}

fn verdict(ui: &mut Ui, cx: &mut Cx, finding: &Finding) {
    let (tokens, given) = (tokens(ui), cx.project.casebook().verdict(finding));
    let mut note = cx.project.casebook().note(finding).to_owned();
    let field = TextEdit::singleline(&mut note).id(note_id()).hint_text("Note (N)").char_limit(10_000);
    if ui.add(field.desired_width(f32::INFINITY).margin(vec2(6.0, 4.0))).accessible_name("Note").changed() {
        cx.edit(Edit::Casebook(CaseEdit::Note(Box::new(finding.clone()), note)));
    }
    let buttons = [
        (Command::Confirm, "Confirm", "C", (given == Some(Verdict::Confirmed)).then_some(("✓ Confirmed", tokens.good))),
        (Command::Dismiss, "Dismiss", "D", (given == Some(Verdict::Dismissed)).then_some(("✗ Dismissed", tokens.weak))),
        (Command::Next, "Next", "J", None),
    ];
    ui.columns(3, |columns| {
        for (ui, (command, name, key, pressed)) in columns.iter_mut().zip(buttons) {
            let button = match pressed {
                Some((text, fill)) => {
                    Button::new(RichText::new(text).color(tokens.on_accent)).fill(fill).selected(true)
                }
                None => Button::new(name).shortcut_text(key),
            };
            let tip = if pressed.is_some() { Command::ClearVerdict.tip() } else { command.tip() };
            let button = ui.add_sized([ui.available_width(), 28.0], button.truncate()).accessible_name(command.label());
            if button.on_hover_text(tip).clicked() {
                cx.run(if pressed.is_some() { Command::ClearVerdict } else { command });
            }
        }
    });
}
