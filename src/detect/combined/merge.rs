//! One event raises several signals. They become one finding.

use crate::detect::Kind;
use crate::detect::finding::score_of;
use crate::detect::signals::Hit;

/// Hits nearer than this many seconds belong together.
const NEAR: f64 = 600.0;
/// A score that ordinary traffic reaches once in 100 hours.
const TELLING: f32 = 2.0;
const SAME_DAY: f64 = 12.0 * 3600.0;

/// A hit on the common scale.
pub struct Rated<'a> {
    pub hit: &'a Hit,
    pub epistemic: Option<f32>,
    pub rate: f64,
}

pub struct Event<'a> {
    pub lead: &'a Hit,
    pub start: f64,
    pub end: f64,
    pub epistemic: Option<f32>,
    /// The best score of each kind, strongest first.
    pub contributions: Vec<(Kind, f32)>,
    /// Its rank among all events, on about the scale of a score.
    pub strength: f64,
}

/// The strongest signal's score, raised by those that bear it out. They are far from independent, so not by much.
fn corroborated(contributions: &[(Kind, f32)]) -> f64 {
    let others: f32 = contributions[1..].iter().map(|(_, score)| (score - 1.3).clamp(0.0, 1.5)).sum();
    f64::from(contributions[0].1 + 0.3 * others)
}

/// Merges one voyage's hits, strongest first.
pub fn merge(mut hits: Vec<Rated<'_>>) -> Vec<Event<'_>> {
    hits.sort_by(|a, b| a.rate.total_cmp(&b.rate));
    let mut events: Vec<Event> = Vec::new();
    for Rated { hit, epistemic, rate } in hits {
        let (kind, score) = (hit.signal.kind(), score_of(rate) as f32);
        let Some(event) =
            events.iter_mut().find(|event| hit.start <= event.end + NEAR && hit.end >= event.start - NEAR)
        else {
            events.push(Event {
                lead: hit,
                start: hit.start,
                end: hit.end,
                epistemic,
                contributions: vec![(kind, score)],
                strength: 0.0,
            });
            continue;
        };
        // A faint hit is noted, but does not stretch the event.
        let lasting = hit.end - hit.start > 3600.0;
        if !lasting && score >= (event.contributions[0].1 - 0.5).min(TELLING) {
            (event.start, event.end) = (event.start.min(hit.start), event.end.max(hit.end));
            event.epistemic = event.epistemic.into_iter().chain(epistemic).reduce(f32::max);
        }
        // False positions are bound to lie off the lanes, so the contradiction is the better account.
        if kind == Kind::Contradiction && score >= TELLING && event.lead.signal.kind() == Kind::OffLane {
            event.lead = hit;
        }
        if event.contributions.iter().all(|(known, _)| *known != kind) {
            event.contributions.push((kind, score));
        }
    }
    // A vessel's second finding of the day tells the analyst less than its first.
    for i in 0..events.len() {
        let stronger = events[..i].iter().filter(|other| (other.start - events[i].start).abs() < SAME_DAY).count();
        events[i].strength = corroborated(&events[i].contributions) - 2.0 * (stronger as f64 + 1.0).log10();
    }
    events
}
