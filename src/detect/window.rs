//! Scoring a part of the time, with only as much of the traffic around it as the signals read.

use super::signals::{look_ahead, look_back};
use crate::ais::{Cadence, STEP, Span, Traffic, Voyage};

/// Seconds by which a window reaches into the traffic on each side, whose findings it may extend or explain.
const OVERLAP: f64 = 2.0 * 3600.0;
/// A vessel unheard for up to this many seconds at the window's edge is judged again from where it was last heard.
const OPEN_SILENCE: f64 = 12.0 * 3600.0;
/// Seconds on each side within which every report is read. They cover a vessel's day, and an open silence.
const NEAR: f64 = 15.0 * 3600.0;
/// Steps of forecasts that a signal reads before an event, with those that the forecaster needs before the first.
const LEAD_STEPS: f64 = 60.0;

/// The time whose findings are wanted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Window {
    pub span: Span,
    /// Its end is the present, and nothing later has been heard.
    pub is_live: bool,
}

impl Window {
    pub const WHOLE: Self = Self::of(Span::ALWAYS);
    /// Seconds before the present in which a live window's findings are made afresh. Most manoeuvres are over by then.
    pub const LIVE_OVERLAP: f64 = 2400.0;

    pub const fn of(span: Span) -> Self {
        Self { span, is_live: false }
    }

    pub fn live(now: f64) -> Self {
        Self { span: Span::new(now, now), is_live: true }
    }

    /// The traffic to score it on: as much on each side as any signal reads.
    pub fn context(self) -> Span {
        Span::new(self.span.start - look_back(), self.span.end + look_ahead())
    }

    /// The part of the context that is read in full.
    pub fn near(self) -> Span {
        self.span.widened(NEAR)
    }

    /// The time from which each vessel's reports are searched one by one. A watch has searched the earlier ones before.
    pub fn searched_from(self) -> f64 {
        if self.is_live { self.span.start - Self::LIVE_OVERLAP - OVERLAP } else { f64::MIN }
    }

    /// The time in which passes are sought.
    pub fn for_passes(self) -> Span {
        if self.is_live { self.span.widened(OVERLAP) } else { self.near() }
    }

    /// Keeps a report a minute of the rest, and the last of each voyage. The signals that reach so far read a motion log,
    /// which is coarser still.
    pub fn thin(self, mut traffic: Traffic) -> Traffic {
        for voyage in &mut traffic.voyages {
            let (near, end, mut kept) = (self.near(), voyage.end(), f64::NEG_INFINITY);
            voyage.reports.retain(|report| {
                let is_kept = near.contains(report.time) || report.time - kept >= STEP || report.time == end;
                kept = if is_kept { report.time } else { kept };
                is_kept
            });
        }
        traffic
    }

    /// The time in which one vessel's findings are made afresh. Those that lie wholly outside it stay as they are.
    pub fn of_vessel(self, voyages: &[Voyage]) -> Span {
        let (Span { start, end }, near) = (
            self.span.widened(if self.is_live { Self::LIVE_OVERLAP } else { OVERLAP }),
            self.span.widened(OPEN_SILENCE),
        );
        let last_before = voyages.iter().rev().find_map(|voyage| voyage.between(near.start, self.span.start).last());
        let first_after = voyages.iter().find_map(|voyage| voyage.between(self.span.end, near.end).first());
        Span::new(last_before.map_or(start, |it| it.time.min(start)), first_after.map_or(end, |it| it.time.max(end)))
    }

    /// The part of a voyage that needs forecasting, for a vessel's span. `None` if that is all of it.
    pub fn to_forecast(voyage: &Voyage, span: Span) -> Option<Voyage> {
        if span.covers(voyage.span()) {
            return None;
        }
        let span = span.widened(LEAD_STEPS * Cadence::of(&voyage.reports).seconds());
        Some(Voyage { vessel: voyage.vessel, reports: voyage.between(span.start, span.end).to_vec() })
    }
}
