//! Bringing a detector's findings up to date, by scoring only the time in which the traffic has changed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::findings::FindingStore;
use super::{Freshness, Project};
use crate::ais::{ShipId, Span};
use crate::casebook::Stretch;
use crate::detect::{Detector, Finding, FindingId, Learned, Window};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::store::{Batch, Store};

/// The most reports scored in one pass, about 2 GB of memory. Longer runs of time are scored piece by piece.
const REPORTS_A_PASS: usize = 20_000_000;

impl Project {
    pub(super) fn is_scored(&self, detector: Detector) -> bool {
        let findings = self.findings.get(&detector);
        findings.is_some_and(|findings| findings.is_by(self.round()) && findings.changes(&self.store).next().is_none())
    }

    /// The findings, up to date wherever the traffic has changed within a span. Other changes stay unscored.
    pub(super) fn rescored(&self, detector: Detector, within: Span, progress: &Progress) -> Result<FindingStore> {
        let learned = self.learned_for(detector)?;
        let update = |mut findings: FindingStore| {
            for window in self.windows(findings.take_changes(&self.store, within)) {
                self.score_window(&mut findings, learned, detector, window, progress)?;
            }
            Ok(findings)
        };
        let unscored = FindingStore::new(self.round(), &Store::default());
        let Some(old) = self.findings.get(&detector) else { return update(unscored) };
        match update(old.carried_into(self.round(), &self.store)) {
            // Findings can be made again, so damage to them costs only the time.
            Err(error @ Error::File { .. }) if old.during(Span::ALWAYS).is_err() => {
                progress.warn(format!("{error}. All the traffic is scored again."));
                update(unscored)
            }
            outcome => outcome,
        }
    }

    /// Changes that read each other's traffic are scored together, as far as memory allows.
    fn windows(&self, mut changes: Vec<Span>) -> Vec<Window> {
        changes.sort_by(|a, b| a.start.total_cmp(&b.start));
        let mut runs: Vec<Span> = Vec::new();
        for change in changes {
            match runs.last_mut() {
                Some(run) if Window::of(*run).context().overlaps(change) => run.end = run.end.max(change.end),
                _ => runs.push(change),
            }
        }
        let mut windows = Vec::new();
        for run in runs {
            let mut chunks: Vec<_> = self.store.chunks(|_| true, run).collect();
            chunks.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
            let (mut start, mut held) = (run.start, 0);
            for chunk in chunks {
                if held + chunk.reports > REPORTS_A_PASS && chunk.span.start > start {
                    windows.push(Window::of(Span::new(start, chunk.span.start.next_down())));
                    (start, held) = (chunk.span.start, 0);
                }
                held += chunk.reports;
            }
            windows.push(Window::of(Span::new(start, run.end)));
        }
        windows
    }

    fn score_window(
        &self,
        findings: &mut FindingStore,
        learned: &Learned,
        detector: Detector,
        window: Window,
        progress: &Progress,
    ) -> Result<()> {
        let traffic = match self.store.chunks(|_| true, window.context()).all(|chunk| window.near().covers(chunk.span))
        {
            true => self.store.load(|_| true, window.context(), progress)?,
            false => self.store.load_reduced(window.context(), |piece| window.thin(piece), progress)?.into(),
        };
        let is_unlearned = |batch: &Batch| batch.span.overlaps(window.span) && !batch.in_history;
        if self.store.batches().iter().any(is_unlearned) || self.retraining() != Freshness::Fresh {
            learned.check_waters(&traffic, detector, progress)?;
        }
        let scores = match traffic.voyages.is_empty() {
            true => Default::default(),
            false => learned.score_window(
                &traffic,
                detector,
                (window, &self.store.feed_outages(window.context())),
                progress,
            )?,
        };

        let afresh: FxHashMap<ShipId, Span> =
            traffic.by_vessel().map(|(vessel, voyages)| (vessel.id(), window.of_vessel(voyages))).collect();
        let is_afresh =
            |finding: &Finding| afresh.get(&finding.ship_id()).unwrap_or(&window.span).overlaps(finding.span());
        let mut new: Vec<Finding> = scores.findings.into_iter().filter(is_afresh).collect();
        let mut old = by_ship(findings.during(window.context())?);
        // The context shows only a part of an event that has gone on for days. The rest is as it was found before.
        let beyond = |span: Span| self.store.chunks(|_| true, span).next().is_some() && !window.context().covers(span);
        for finding in &mut new {
            let (kind, span) = (finding.kind, finding.span());
            let same = old.get(&finding.ship_id()).into_iter().flatten().filter(|old| old.kind == kind);
            let longer = same.filter(|old| old.span().overlaps(span) && beyond(old.span()));
            longer.for_each(|old| continue_from(finding, old, window.context()));
        }
        let new_spans =
            by_ship(new.iter()).into_iter().map(|(ship, all)| (ship, all.iter().map(|it| it.span()).collect()));
        let new_spans: FxHashMap<ShipId, Vec<Span>> = new_spans.collect();
        let is_outdated = |old: &Finding| {
            let is_replaced = |new: &Span| detector == Detector::Combined && new.overlaps(old.span());
            is_afresh(old) || new_spans.get(&old.ship_id()).is_some_and(|spans| spans.iter().any(is_replaced))
        };
        let kept = old.values().flatten().filter(|old| !is_outdated(old)).map(|old| old.id).collect();
        old.values_mut().for_each(|all| all.retain(|old| is_outdated(old)));
        self.pass_on_ids(&mut new, &old, kept);
        findings.replace(is_outdated, window.context(), new)?;
        findings.set_notices(window.span, window.span, scores.notices)
    }

    /// Gives each finding the id of the same event as it was judged or last scored, and the batch that it takes in.
    pub(super) fn pass_on_ids(
        &self,
        new: &mut [Finding],
        old: &FxHashMap<ShipId, Vec<&Finding>>,
        mut taken: FxHashSet<FindingId>,
    ) {
        let judged: FxHashSet<FindingId> = self.casebook.all().map(|case| case.finding.id).collect();
        let mut matches = Vec::new();
        for (index, finding) in new.iter().enumerate() {
            let cases = self.casebook.cases_near(Stretch::of(finding)).filter(|case| !case.is_flag());
            let cases = cases.map(|case| &case.finding).filter(|judged| judged.detector == finding.detector);
            let scored = old.get(&finding.ship_id()).into_iter().flatten().filter(|old| !judged.contains(&old.id));
            for (is_judged, before) in cases.map(|case| (true, case)).chain(scored.map(|&old| (false, old))) {
                if let Some(likeness) = Stretch::of(before).likeness(Stretch::of(finding)) {
                    matches.push((likeness, is_judged, index, before));
                }
            }
        }
        matches.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.1.cmp(&a.1)));
        let mut earlier_selves: Vec<Option<&Finding>> = vec![None; new.len()];
        for (_, _, index, before) in matches {
            if earlier_selves[index].is_none() && taken.insert(before.id) {
                earlier_selves[index] = Some(before);
            }
        }
        for (finding, before) in new.iter_mut().zip(earlier_selves) {
            finding.voyage = 0;
            let Some(before) = before else {
                while judged.contains(&finding.id) || !taken.insert(finding.id) {
                    finding.id = finding.id.next();
                }
                finding.batch = self.latest_batch(finding.span());
                continue;
            };
            let grown = (finding.end > before.end).then(|| self.latest_batch(Span::new(before.end, finding.end)));
            let batch_before = self.store.batch(before.batch).map_or(self.latest_batch(finding.span()), |b| b.number);
            (finding.id, finding.batch) = (before.id, grown.unwrap_or(0).max(batch_before));
        }
    }

    pub(super) fn latest_batch(&self, span: Span) -> u32 {
        self.store.batches().iter().rfind(|batch| batch.span.overlaps(span)).map_or(0, |batch| batch.number)
    }
}

fn by_ship<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> FxHashMap<ShipId, Vec<&'a Finding>> {
    let mut by_ship = FxHashMap::<ShipId, Vec<&Finding>>::default();
    findings.into_iter().for_each(|finding| by_ship.entry(finding.ship_id()).or_default().push(finding));
    by_ship
}

/// Gives a finding the ends that an older one of the same event had outside the context, and the higher rank of the two.
fn continue_from(finding: &mut Finding, old: &Finding, context: Span) {
    let start = if old.start < context.start { old.start } else { finding.start };
    let end = if old.end > context.end { old.end } else { finding.end };
    if old.rate < finding.rate {
        *finding = Finding { id: finding.id, ..old.clone() };
    }
    (finding.start, finding.end) = (start, end);
}
