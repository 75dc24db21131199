//! The expert's lanes and zones and the analyst's verdicts, laid over what the models found. None of it needs training.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::Project;
use crate::ais::{Cadence, Span, Traffic, Voyage};
use crate::casebook::{Case, Precedents, Stretch, Verdict, apply_zones};
use crate::detect::{Detector, Finding, Scores, apply_lanes, unexplained};
use crate::error::Result;
use crate::jobs::Progress;
use crate::model::{Point, count_lanes};

/// Metres that count as one place where there are no models to say.
const USUAL_SCALE_M: f64 = 1000.0;

impl Project {
    /// `None` where the places, lanes and zones change nothing. The paper's detectors stay as published.
    pub fn with_rules(&self, scores: &Scores, traffic: &Traffic, span: Span) -> Option<Scores> {
        if scores.detector != Detector::Combined {
            return None;
        }
        let by_places = unexplained(&scores.findings, &self.places(), &self.corrections.present().roles);
        let findings = by_places.as_ref().unwrap_or(&scores.findings);
        let by_lanes = self.lanes.expert().map(|lanes| apply_lanes(findings, traffic, lanes, span));
        let (findings, none) = (by_lanes.as_ref().unwrap_or(findings), Default::default());
        let waiting = self.learned().and_then(|learned| learned.waiting_places()).unwrap_or(&none);
        let by_zones = apply_zones(findings, (traffic, span), self.casebook.zones(), waiting);
        by_zones.or(by_lanes).or(by_places).map(|findings| scores.with_findings(findings))
    }

    /// `None` where the verdicts change nothing.
    pub fn with_verdicts(&self, scores: &Scores) -> Option<Scores> {
        let precedents =
            (scores.detector == Detector::Combined).then(|| self.precedents()).filter(|it| !it.is_empty())?;
        let mut findings = scores.findings.clone();
        findings.par_iter_mut().for_each(|finding| precedents.weigh(finding));
        findings.iter().any(|finding| finding.moved.is_some()).then(|| scores.with_findings(findings))
    }

    pub fn precedents(&self) -> Precedents<'_> {
        Precedents::new(&self.casebook, self.learned().map_or(USUAL_SCALE_M, |it| it.history().scale().into()))
    }

    /// Some MMSIs' findings in a span as the lanes and zones leave them. It may wait on the disk.
    pub(super) fn of_vessels(
        &self,
        detector: Detector,
        mmsis: &BTreeSet<u64>,
        span: Span,
        progress: &Progress,
    ) -> Result<Vec<Finding>> {
        let scored = self.findings.get(&detector).map(|findings| findings.during(span)).transpose()?;
        let is_wanted =
            |finding: &&Finding| finding.others.iter().chain([&finding.mmsi]).any(|mmsi| mmsis.contains(mmsi));
        let findings = scored.into_iter().flatten().filter(is_wanted).cloned().collect();
        let scores = Scores { detector, findings, ..Scores::default() };
        let has_zones = self.casebook.zones().iter().any(|zone| zone.raises_findings());
        let has_rules = has_zones || self.lanes.expert().is_some_and(|lanes| lanes.has_rules());
        let off_route = scores.findings.iter().filter(|_| self.lanes.expert().is_some());
        let routes = off_route.filter_map(|finding| Some(finding.off_route.as_ref()?.span));
        // Broken rules are sought only in a short span, since a whole project's traffic would take long to read.
        let ruled = Some(span.widened(Case::SPARSE_MARGIN)).filter(|span| has_rules && span.seconds().is_finite());
        let tracks = self.store.load_vessels_in(mmsis, &routes.chain(ruled).collect::<Vec<_>>(), progress)?;
        let span = if ruled.is_some() { span } else { Span::NEVER };
        Ok(self.with_rules(&scores, &tracks, span).unwrap_or(scores).findings)
    }

    /// A voyage's steps with their forecasts, whose uncertainty counts the lanes as they are now.
    pub fn points(&self, traffic: &Traffic, voyage: &Voyage, detector: Detector, cadence: Cadence) -> Vec<Point> {
        let mut points = self.learned().map(|it| it.points(traffic, voyage, detector, cadence)).unwrap_or_default();
        if let Some(lanes) = self.lanes.expert().filter(|_| detector == Detector::Combined) {
            count_lanes(&mut points, lanes, traffic.vessel_of(voyage).class());
        }
        points
    }

    /// The history without the voyages that have a confirmed incident, unless those are most of it.
    ///
    /// The whole voyage goes, since a hole cut in one would be learned as a silence.
    pub fn ordinary_history(&self, progress: &Progress) -> Result<Arc<Traffic>> {
        let history = self.history(progress)?;
        let is_ordinary = |voyage: &&Voyage| {
            let vessel = history.vessel_of(voyage);
            let mut cases =
                self.casebook.cases_near(Stretch { ship: vessel.id(), start: voyage.start(), end: voyage.end() });
            !cases.any(|case| case.verdict == Some(Verdict::Confirmed) && case.finding.span().overlaps(voyage.span()))
        };
        let kept: usize = history.voyages.iter().filter(is_ordinary).map(|voyage| voyage.reports.len()).sum();
        if kept == history.report_count() || 2 * kept < history.report_count() {
            return Ok(history);
        }
        Ok(Arc::new(Traffic::of_ships(history.by_vessel().map(|(vessel, voyages)| {
            (vessel.clone(), voyages.iter().filter(is_ordinary).map(|voyage| voyage.reports.clone()).collect())
        }))))
    }
}
