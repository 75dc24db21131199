//! What verdicts teach: a finding ranks lower where like ones were dismissed, and higher where they were confirmed.

use std::collections::{BTreeMap, BTreeSet};

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{Case, Casebook, Stretch, Verdict, Zone, ZoneRule};
use crate::detect::{Detector, Finding, Kind, Moved};
use crate::geo::LonLat;

/// A verdict's weight falls as a Gaussian of this many of the history's units of place, and ends at twice as far.
const RADIUS_SCALES: f64 = 3.0;
/// A finding is like a dismissed one only if it lasts at most so many times as long, and this many seconds more.
/// Short stops for a pilot say nothing of a day adrift.
const LONGEST_RATIO: f64 = 3.0;
const LONGEST_EXTRA_S: f64 = 1800.0;
/// So many dismissals bring findings as pressing as theirs down to a score of 1, which ships raise every ten hours.
const DISMISSALS_TO_ORDINARY: f64 = 2.5;
const ORDINARY_SCORE: f64 = 1.0;
/// The least that one takes off a score, and the most that all of them do.
const LEAST_FALL: f64 = 0.5;
const MOST_FALL: f64 = 6.0;
/// What one confirmation adds to a score, and the most that all of them do: ten times as rare.
const RISE: f64 = 0.5;
const MOST_RISE: f64 = 1.0;
/// A zone is offered after this many dismissals at one place, with this many corners.
const DISMISSALS_FOR_ZONE: usize = 3;
const ZONE_CORNERS: u16 = 16;

type PlacedCase<'a> = GeomWithData<[f64; 3], &'a Case>;

/// The judged findings of the combined detector, by what they are like and by place.
pub struct Precedents<'a> {
    casebook: &'a Casebook,
    places: BTreeMap<(Kind, Verdict), RTree<PlacedCase<'a>>>,
    radius: f64,
}

/// A breach or an entry into a closed area is listed by the expert's own rule, and a flag has no score.
fn can_teach(finding: &Finding) -> bool {
    finding.detector == Detector::Combined
        && finding.is_placed()
        && !matches!(finding.kind, Kind::Manual | Kind::Breach | Kind::ClosedArea)
}

/// The kind that stands for all that are alike. One slowing may come out as a loss of speed, a stop or a drift, but a
/// grave kind is like only itself.
fn group_of(kind: Kind) -> Kind {
    if matches!(kind, Kind::Grounding | Kind::Interference) { kind } else { kind.family() }
}

impl<'a> Precedents<'a> {
    /// `scale` is the metres that count as one place in these waters.
    pub fn new(casebook: &'a Casebook, scale: f64) -> Self {
        let mut groups = BTreeMap::<(Kind, Verdict), Vec<_>>::new();
        for case in casebook.cases().filter(|case| can_teach(&case.finding)) {
            if let Some(verdict) = case.verdict {
                let place = GeomWithData::new(case.finding.at.cartesian(), &**case);
                groups.entry((group_of(case.finding.kind), verdict)).or_default().push(place);
            }
        }
        let places = groups.into_iter().map(|(group, places)| (group, RTree::bulk_load(places))).collect();
        Self { casebook, places, radius: RADIUS_SCALES * scale }
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// The nearest cases of other events that are like a finding, each with its weight, the heaviest first.
    fn like(&self, finding: &Finding) -> Vec<(f64, &'a Case)> {
        let mut like = Vec::new();
        for verdict in [Verdict::Confirmed, Verdict::Dismissed] {
            let places = self.places.get(&(group_of(finding.kind), verdict)).filter(|_| can_teach(finding));
            let Some(places) = places else { continue };
            let is_like = |case: &&Case| {
                let longest = LONGEST_RATIO * case.finding.span().seconds() + LONGEST_EXTRA_S;
                (verdict == Verdict::Confirmed || finding.span().seconds() <= longest)
                    && case.stretch().likeness(Stretch::of(finding)).is_none()
            };
            let nearest = places.nearest_neighbor_iter_with_distance_2(finding.at.cartesian());
            let near = nearest.take_while(|&(_, squared)| squared <= (2.0 * self.radius).powi(2));
            for case in near.map(|(place, _)| place.data).filter(is_like).take(Moved::MOST_COUNTED) {
                like.push(((-0.5 * (case.finding.at.distance(finding.at) / self.radius).powi(2)).exp(), case));
            }
        }
        like.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.finding.id.cmp(&b.1.finding.id)));
        like
    }

    /// Changes a finding's rate by the verdicts on those like it. Nothing lowers one that is confirmed itself.
    pub fn weigh(&self, finding: &mut Finding) {
        let (mut fall, mut rise) = (0.0, 0.0);
        let mut moved = Moved { from_rate: finding.rate, dismissed: Vec::new(), confirmed: Vec::new() };
        let is_confirmed = self.casebook.verdict(finding) == Some(Verdict::Confirmed);
        for (weight, case) in self.like(finding) {
            if case.verdict == Some(Verdict::Confirmed) {
                rise += weight * RISE;
                moved.confirmed.push(case.finding.id);
            } else if !is_confirmed {
                fall += weight * ((case.finding.score() - ORDINARY_SCORE) / DISMISSALS_TO_ORDINARY).max(LEAST_FALL);
                moved.dismissed.push(case.finding.id);
            }
        }
        if fall + rise > 0.0 {
            finding.set_rate(finding.rate * 10_f64.powf(fall.min(MOST_FALL) - rise.min(MOST_RISE)));
            finding.moved = Some(Box::new(moved));
        }
    }

    /// A zone that would mute findings like a dismissed one, if several were dismissed there and none confirmed.
    pub fn zone_for(&self, finding: &Finding) -> Option<Zone> {
        let is_muted =
            |zone: &Zone| zone.rule == ZoneRule::Mute && zone.concerns(finding.kind) && zone.contains(finding.at);
        let like: Vec<&Case> = self.like(finding).into_iter().map(|(_, case)| case).collect();
        let is_due = like.len() + 1 >= DISMISSALS_FOR_ZONE
            && like
                .iter()
                .map(|case| case.verdict)
                .chain([self.casebook.verdict(finding)])
                .all(|it| it == Some(Verdict::Dismissed))
            && !self.casebook.zones().iter().any(|zone| is_muted(zone));
        is_due.then(|| {
            let all = || like.iter().map(|case| &case.finding).chain([finding]);
            let centre =
                (1..).zip(all()).fold(finding.at, |mean, (seen, it)| mean.towards(it.at, 1.0 / f64::from(seen)));
            let radius = all().map(|it| it.at.distance(centre)).fold(0.0, f64::max) + self.radius / RADIUS_SCALES;
            let corner = |corner: u16| -> LonLat {
                let (east, north) = (std::f64::consts::TAU * f64::from(corner) / f64::from(ZONE_CORNERS)).sin_cos();
                centre.moved([radius * east, radius * north]).rounded()
            };
            let name = format!("{}: dismissed here", finding.kind.title());
            let kinds: BTreeSet<Kind> = all().map(|it| it.kind).collect();
            Zone { kinds, ..Zone::new(name, ZoneRule::Mute, (0..ZONE_CORNERS).map(corner).collect()) }
        })
    }
}
