//! Taking verdicts back from an exported list, so that colleagues can share the work.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::Project;
use super::edit::now;
use crate::ais::{ShipId, Span, Traffic};
use crate::casebook::{Case, ListedVerdict, Stretch, read_verdicts};
use crate::detect::{Detector, Finding, FindingId, Kind};
use crate::error::Result;
use crate::jobs::Progress;
use crate::store::day_of;
use crate::words;

/// The most seconds over which findings begin that are served by one loading of the traffic.
const TOGETHER: f64 = 7.0 * 86_400.0;
/// Seconds by which a row's start may be out, if it has no end. Spreadsheets drop the seconds.
const START_SLACK: f64 = 60.0;

/// What a list comes to. Give `cases` to [`crate::casebook::CaseEdit::Take`].
#[derive(Debug, Default)]
pub struct TakenVerdicts {
    pub cases: Vec<Case>,
    /// Rows that say what the project says already.
    pub unchanged: usize,
    /// A sentence for each row that matches no finding.
    pub unmatched: Vec<String>,
    /// A sentence for each earlier verdict or note that a row replaces.
    pub replaced: Vec<String>,
}

impl TakenVerdicts {
    /// There are rows, and none is for a finding in this project.
    pub fn matches_nothing(&self) -> bool {
        self.cases.is_empty() && self.unchanged == 0 && !self.unmatched.is_empty()
    }

    pub fn summary(&self) -> String {
        if self.cases.is_empty() && self.unchanged == 0 && self.unmatched.is_empty() {
            return "No row has a verdict or a note.".into();
        }
        let mut text = format!("Took the verdicts and notes of {}.", words::counted(self.cases.len(), "finding"));
        if self.unchanged > 0 {
            text += &format!(" {} said nothing new.", words::counted(self.unchanged, "row"));
        }
        if !self.unmatched.is_empty() {
            text += &format!(" {} matched no finding.", words::counted(self.unmatched.len(), "row"));
        }
        text
    }
}

impl Project {
    /// Matches a list's rows to findings. An empty cell changes nothing, so that several lists can be taken in turn.
    ///
    /// It first scores whatever the list's detectors have not scored.
    pub fn read_verdicts(&mut self, path: &Path, progress: &Progress) -> Result<TakenVerdicts> {
        let (rows, mut taken) = (read_verdicts(path)?, TakenVerdicts::default());
        self.salvage_places(progress)?;
        let detectors: BTreeSet<_> = rows.iter().map(|row| row.detector.unwrap_or(self.settings.detector)).collect();
        for detector in detectors {
            if !self.is_scored(detector) {
                self.load_models(progress)?;
                if self.learned_for(detector).is_ok() {
                    self.take(self.score(detector, progress)?);
                }
            }
        }
        let place = |row: &ListedVerdict| format!("{}: line {}", path.display(), row.line);
        progress.stage("Matching the rows to findings", rows.len() as u64);
        let mut matched = BTreeMap::<FindingId, (Finding, Vec<&ListedVerdict>)>::new();
        for (row, finding) in rows.iter().zip(self.findings_for(&rows, progress)?) {
            match finding {
                Some(finding) => matched.entry(finding.id).or_insert((finding, Vec::new())).1.push(row),
                None => {
                    taken.unmatched.push(format!("{}: no finding in the project matches {}.", place(row), row.title()))
                }
            }
        }

        let mut changed = Vec::new();
        for (finding, rows) in matched.into_values() {
            let old = self.casebook.case(&finding);
            let before = old.map(|old| (old.verdict, old.note.clone(), old.judged)).unwrap_or_default();
            let (mut verdict, mut note, mut judged) = before.clone();
            for row in &rows {
                if let Some(new) = row.verdict.filter(|&new| verdict != Some(new)) {
                    taken.replaced.extend(
                        verdict.map(|old| format!("{}: {} was {old}, and is now {new}.", place(row), row.title())),
                    );
                    // A row that overturns a verdict still bears the time of the old one.
                    judged = row.judged.filter(|_| verdict.is_none()).or(Some(now()));
                    verdict = Some(new);
                }
                let written = words::without_inert_marks(&row.note);
                if !written.is_empty() && written != note.trim() && words::inert(&note).trim() != row.note {
                    if !written.contains(note.trim()) {
                        taken.replaced.push(format!(
                            "{}: this replaces the note \"{}\".",
                            place(row),
                            note.escape_debug()
                        ));
                    }
                    note = written;
                }
            }
            match (verdict, &note) == (before.0, &before.1) {
                true => taken.unchanged += rows.len(),
                false => changed.push((finding, verdict, note, judged)),
            }
        }

        changed.sort_by(|a, b| a.0.start.total_cmp(&b.0.start));
        let week = |finding: &Finding| (finding.start / TOGETHER).floor();
        for together in changed.chunk_by(|a, b| week(&a.0) == week(&b.0) && b.0.start - a.0.end < Case::SPARSE_MARGIN) {
            let span = Span::around(together.iter().map(|(finding, ..)| finding.span())).unwrap_or(Span::ALWAYS);
            let wanted = together.iter().flat_map(|(it, ..)| it.others.iter().copied().chain([it.mmsi])).collect();
            let mut traffic = self.store.load_vessels(&wanted, span.widened(Case::DENSE_MARGIN), progress)?;
            if !together.iter().all(|(finding, ..)| Case::is_dense(finding, &traffic)) {
                traffic = self.store.load_vessels(&wanted, span.widened(Case::SPARSE_MARGIN), progress)?;
            }
            for (finding, verdict, note, judged) in together.iter().cloned() {
                taken.cases.push(Case { verdict, note, judged, ..self.casebook.opened(&finding, &traffic)? });
            }
        }
        Ok(taken)
    }

    /// The finding of each row. Those that need tracks are matched a day at a time, with one loading for them all.
    fn findings_for(&self, rows: &[ListedVerdict], progress: &Progress) -> Result<Vec<Option<Finding>>> {
        let judged: BTreeMap<FindingId, &Finding> =
            self.casebook.all().map(|case| (case.finding.id, &case.finding)).collect();
        let mut found = Vec::new();
        let mut by_day = BTreeMap::<(Detector, i64), Vec<(usize, u64, Span)>>::new();
        for (index, row) in rows.iter().enumerate() {
            let detector = row.detector.filter(|own| self.findings.contains_key(own)).unwrap_or(self.settings.detector);
            let stored = self.findings.get(&detector).zip(row.id).map(|(findings, id)| findings.named(id));
            let named = stored.transpose()?.flatten().or_else(|| judged.get(&row.id?).copied());
            let sought = match named {
                // A lane may have left only a part of it.
                Some(named) if named.off_route.is_some() && self.lanes.expert().is_some() => {
                    Some((named.mmsi, named.span()))
                }
                Some(_) => None,
                None => row.mmsi.zip(row.span),
            };
            if let Some((mmsi, span)) = sought {
                by_day.entry((detector, day_of(span.start))).or_default().push((index, mmsi, span));
            }
            found.push(named.cloned());
        }
        progress.advance((rows.len() - by_day.values().map(Vec::len).sum::<usize>()) as u64)?;
        for ((detector, _), sought) in by_day {
            let mmsis = sought.iter().map(|&(_, mmsi, _)| mmsi).collect();
            let span = Span::around(sought.iter().map(|&(.., span)| span)).unwrap_or(Span::NEVER);
            let mut listed = self.of_vessels(detector, &mmsis, span.widened(START_SLACK), &progress.quiet())?;
            listed.sort_by_key(|finding| finding.mmsi);
            let by_id: BTreeMap<FindingId, &Finding> = listed.iter().map(|finding| (finding.id, finding)).collect();
            for (index, mmsi, span) in sought {
                let row = &rows[index];
                if let Some(&finding) = row.id.and_then(|id| by_id.get(&id)) {
                    found[index] = Some(finding.clone());
                } else if found[index].is_none() {
                    let own = listed.partition_point(|f| f.mmsi < mmsi)..listed.partition_point(|f| f.mmsi <= mmsi);
                    found[index] = self.finding_like(row, (mmsi, span), &listed[own], progress)?;
                }
                progress.advance(1)?;
            }
        }
        Ok(found)
    }

    /// By a row's vessel and time, among that vessel's cases and `listed` findings.
    fn finding_like(
        &self,
        row: &ListedVerdict,
        (mmsi, span): (u64, Span),
        listed: &[Finding],
        progress: &Progress,
    ) -> Result<Option<Finding>> {
        let is_flag = row.kind == Some(Kind::Manual);
        let cases = self.casebook.cases_under(mmsi).iter().map(|case| &case.finding);
        let candidates = cases.chain(listed).filter(|finding| (finding.kind == Kind::Manual) == is_flag);
        let alike = candidates.filter_map(|finding| {
            let likeness =
                Stretch { ship: finding.ship_id(), start: span.start, end: span.end }.likeness(Stretch::of(finding));
            let begins_then = span.seconds() == 0.0 && (finding.start - span.start).abs() <= START_SLACK;
            Some((likeness.or(begins_then.then_some(1.0))?, finding))
        });
        let alike: Vec<_> = alike.collect();
        // Where ships share the MMSI, the row's position says which is meant.
        let metres = |finding: &Finding| row.at.map_or(0.0, |at| at.distance(finding.at));
        let ship = alike.iter().min_by(|a, b| metres(a.1).total_cmp(&metres(b.1))).map(|(_, finding)| finding.ship);
        match alike.iter().filter(|(_, it)| Some(it.ship) == ship).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, finding)) => Ok(Some(Finding::clone(finding))),
            None if is_flag => Ok(flag_in(
                &self.store.load_vessels(&[mmsi].into(), span.widened(Case::SPARSE_MARGIN), &progress.quiet())?,
                row,
                span,
            )),
            None => Ok(None),
        }
    }
}

/// A stretch that a colleague flagged in their own copy.
fn flag_in(traffic: &Traffic, row: &ListedVerdict, span: Span) -> Option<Finding> {
    let stretch = |ship: ShipId| Stretch { ship, start: span.start, end: span.end };
    let flags = traffic.vessels.iter().filter_map(|vessel| stretch(vessel.id()).flagged(traffic, Default::default()));
    let metres = |flag: &Finding| row.at.map_or(0.0, |at| at.distance(flag.at));
    flags.min_by(|a, b| metres(a).total_cmp(&metres(b)))
}
