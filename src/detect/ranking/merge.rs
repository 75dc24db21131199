//! One event raises several signals. They become one finding, ranked by its rarity and its consequence.

use super::evidence::Clue;
use crate::ais::{Cadence, Span};
use crate::detect::Kind;
use crate::detect::signals::{Hit, saturating};

/// Hits nearer than this many seconds belong together.
const SAME_EVENT_S: f64 = 600.0;
/// The score that ordinary traffic reaches once in 100 hours, from which consequence begins to count.
const UNUSUAL_SCORE: f32 = 2.0;
/// Beyond this score, once in 500 hours, further rarity counts for only a share, and levels off at the last value.
const RARE_SCORE: f32 = 2.7;
const EXCESS_RARITY_SHARE: f32 = 0.55;
const MAX_EXCESS_RARITY: f32 = 6.0;
/// A hit whose priority is within this of the strongest's shapes the finding too.
const COMPARABLE_MARGIN: f32 = 0.5;
/// Each other kind adds this share of its score above the floor, which is capped for each kind and for all.
const CORROBORATION_SHARE: f32 = 0.12;
const CORROBORATION_FLOOR: f32 = 1.3;
const MAX_CORROBORATION: f32 = 1.5;
const MAX_TOTAL_CORROBORATION: f32 = 2.0;
/// Seconds within which a vessel's further findings tell the analyst less than its first.
const SAME_DAY_S: f64 = 12.0 * 3600.0;
/// The nth of them counts as about n squared times as common.
const REPETITION_PENALTY: f32 = 2.0 * EXCESS_RARITY_SHARE;
/// What a stronger finding of another kind counts for among them.
const OTHER_KIND_WEIGHT: f32 = 0.4;
/// Seconds of the longest hit that may extend an event without leading it.
const MAX_EXTENSION_S: f64 = 3600.0;
/// Seconds of the longest hit that belongs with a momentary one.
const MOMENT_S: f64 = 1200.0;
/// A hit does not take the lead from one so many times as long: a brief false position does not explain a day adrift.
const MAX_LEAD_RATIO: f64 = 3.0;

/// A hit on the common scale.
pub struct Rated<'a> {
    pub clue: &'a Clue,
    /// 2 is once in 100 hours, and each further 1 is ten times as rare.
    pub score: f32,
}

impl Rated<'_> {
    fn priority(&self) -> f32 {
        let further = (self.score - RARE_SCORE).max(0.0);
        // What is ordinary is not pressing, however long it lasts.
        let unusual = (self.score - UNUSUAL_SCORE).clamp(0.0, 1.0);
        self.score.min(RARE_SCORE)
            + EXCESS_RARITY_SHARE * saturating(further, MAX_EXCESS_RARITY)
            + unusual * self.clue.hit.consequence.log10()
    }
}

pub struct Event<'a> {
    /// The hit that gives the finding its kind and its reason.
    lead: &'a Clue,
    pub start: f64,
    pub end: f64,
    pub epistemic: Option<(Cadence, f32)>,
    /// The time of its hits that are about the route.
    pub off_route: Option<Span>,
    /// The best score of each kind, strongest first.
    pub contributions: Vec<(Kind, f32)>,
    /// Its rank among all events, on about the scale of a score.
    pub priority: f32,
}

fn precedence(clue: &Clue) -> u8 {
    (clue.signal.spec().rules.precedence)(clue.hit.kind)
}

fn off_route(clue: &Clue) -> Option<Span> {
    clue.signal.spec().rules.is_about_route.then(|| Span::new(clue.hit.start, clue.hit.end))
}

impl<'a> Event<'a> {
    pub fn lead(&self) -> &'a Hit {
        &self.lead.hit
    }

    fn takes_in(&self, clue: &Clue) -> bool {
        let outlasts = |long: &Clue, brief: &Clue| {
            brief.signal.spec().rules.is_momentary && long.hit.end - long.hit.start > MOMENT_S
        };
        clue.hit.start <= self.end + SAME_EVENT_S
            && clue.hit.end >= self.start - SAME_EVENT_S
            && clue.signal.spec().rules.stands_alone == self.lead.signal.spec().rules.stands_alone
            && !outlasts(clue, self.lead)
            && !outlasts(self.lead, clue)
    }

    fn absorb(&mut self, rated: &Rated<'a>) {
        let (clue, hit) = (rated.clue, &rated.clue.hit);
        let always_comparable = match clue.signal.spec().rules.is_commonplace {
            true if hit.kind.is_mutual() => RARE_SCORE + COMPARABLE_MARGIN,
            true => f32::INFINITY,
            false => UNUSUAL_SCORE,
        };
        let is_comparable = rated.priority() >= (self.priority - COMPARABLE_MARGIN).min(always_comparable);
        let explains_better = precedence(clue) > precedence(self.lead)
            && MAX_LEAD_RATIO * (hit.end - hit.start + SAME_EVENT_S) > self.lead.hit.end - self.lead.hit.start;
        // The other ship's finding takes this one's place only if it ranks about as high.
        let may_lead = !hit.is_anothers || rated.priority() >= self.priority - COMPARABLE_MARGIN;
        let leads = is_comparable && explains_better && may_lead;
        // A faint hit is noted, but does not extend the event. Nor does a long one that does not lead it.
        if leads || is_comparable && hit.end - hit.start <= MAX_EXTENSION_S {
            (self.start, self.end) = (self.start.min(hit.start), self.end.max(hit.end));
            self.epistemic =
                self.epistemic.into_iter().chain(clue.epistemic).min_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        }
        self.off_route = Span::around(self.off_route.into_iter().chain(off_route(clue)));
        if leads {
            self.lead = clue;
        }
        if self.contributions.iter().all(|(known, _)| *known != hit.kind) {
            self.contributions.push((hit.kind, rated.score));
        }
    }
}

/// Merges one vessel's hits, the most pressing first.
pub fn merge(mut hits: Vec<Rated<'_>>) -> Vec<Event<'_>> {
    hits.sort_by(|a, b| b.priority().total_cmp(&a.priority()));
    let mut events: Vec<Event> = Vec::new();
    for rated in hits {
        let (clue, hit) = (rated.clue, &rated.clue.hit);
        match events.iter_mut().find(|event| event.takes_in(clue)) {
            Some(event) => event.absorb(&rated),
            None => events.push(Event {
                lead: clue,
                start: hit.start,
                end: hit.end,
                epistemic: clue.epistemic,
                off_route: off_route(clue),
                contributions: vec![(hit.kind, rated.score)],
                priority: rated.priority(),
            }),
        }
    }
    for i in 0..events.len() {
        let stronger = events[..i].iter().filter(|other| (other.start - events[i].start).abs() < SAME_DAY_S);
        let stronger: f32 = stronger
            .map(
                |other| {
                    if other.lead().kind.family() == events[i].lead().kind.family() { 1.0 } else { OTHER_KIND_WEIGHT }
                },
            )
            .sum();
        // The signals are far from independent, so they corroborate each other only a little.
        let is_silence = |kind: Kind| kind.family() == Kind::Silence;
        let (first, others) = (events[i].contributions[0].0, events[i].contributions[1..].iter());
        let others = others
            .filter(|(kind, _)| !(is_silence(*kind) && is_silence(first)))
            .map(|(_, score)| (score - CORROBORATION_FLOOR).clamp(0.0, MAX_CORROBORATION));
        events[i].priority += CORROBORATION_SHARE * others.sum::<f32>().min(MAX_TOTAL_CORROBORATION)
            - REPETITION_PENALTY * (stronger + 1.0).log10();
        events[i].contributions.sort_by(|a, b| b.1.total_cmp(&a.1));
    }
    events.retain(|event| !event.lead().is_anothers);
    events
}
