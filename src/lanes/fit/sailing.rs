//! Traffic reduced to a bounded number of samples, evenly spaced by time under way.
//!
//! Sailing is time heard under way, counted as metres at the traffic's usual speed. A vessel counts the same however
//! often it reports, a ship at anchor not at all, a trawler little, and the gaps at the edge of reception not at all.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::ais::{Cadence, Report, Traffic, UNDER_WAY, Voyage};
use crate::geo::{Area, DEGREE, EQUATOR, KNOT, NAUTICAL_MILE, Segment, Xy, simplify};
use crate::stats::weighted_median;

/// Samples taken from one region's traffic. The search's time grows with them.
const SAMPLES: f64 = 150_000.0;
/// Traffic spread wider than this many regions gets no more lanes or samples for it.
const MOST_REGIONS: f64 = 8.0;

/// Below this share of the traffic's usual speed a vessel is more likely at work than on passage, and counts for less.
const PASSAGE_SPEED_SHARE: f64 = 0.6;
/// The RDP tolerance of the legs that propose lanes, in reaches: less than one, so that a leg's track is on its lane.
const LEG_TOLERANCE_REACHES: f64 = 0.7;

#[derive(Debug, Clone, Copy)]
pub struct Sample {
    pub at: Xy,
    pub heading: Xy,
    pub vessel: u32,
    /// How many samples it stands for.
    pub weight: f32,
    /// Nearly all the vessels around it go its way.
    pub is_one_way: bool,
}

pub struct SampledTraffic {
    /// For each voyage, in order of time.
    pub tracks: Vec<Vec<Sample>>,
    /// Metres sailed for each sample.
    pub spacing: f64,
    /// Metres to either side of a lane that count as on it.
    pub reach: f64,
    /// How many separate sea areas the traffic amounts to: 1 for one strait or one harbour.
    pub regions: f64,
    /// Every sample is beside this point.
    pub anchor: Xy,
}

impl SampledTraffic {
    /// `None` if nothing is under way.
    pub fn of(traffic: &Traffic, reach: Option<f64>) -> Option<Self> {
        let pace = Pace::of(traffic)?;
        let mut voyages: Vec<_> =
            traffic.voyages.par_iter().map(|voyage| Extent::of(voyage, pace.for_voyage(voyage))).collect();
        let total: f64 = voyages.iter().map(|voyage| voyage.sailed).sum();
        let span = weighted_median(voyages.iter().map(|voyage| (voyage.span, voyage.sailed)).collect())?;
        let reach = reach.unwrap_or_else(|| reach_for(span));
        let regions = regions(&voyages, total, span.max(40.0 * reach));
        let spacing = (total / (SAMPLES * regions.sqrt())).max(reach / 3.0);
        // Each voyage takes up the count where the last left off, so that short ones get their share.
        let mut before = 0.0;
        for voyage in &mut voyages {
            (voyage.first_sample, before) = (spacing - before % spacing, before + voyage.sailed);
        }
        let anchor = anchor(&voyages);
        let sample = |(voyage, extent): (&Voyage, &Extent)| {
            pace.for_voyage(voyage).sample(voyage, extent.first_sample, spacing, anchor)
        };
        let tracks = traffic.voyages.par_iter().zip(&voyages).map(sample).collect();
        Some(Self { tracks, spacing, reach, regions, anchor })
    }

    pub fn sample_count(&self) -> f64 {
        self.tracks.iter().map(Vec::len).sum::<usize>() as f64
    }

    /// The straight legs that vessels sailed, each with its weight in the draw of proposals.
    pub fn legs(&self) -> Vec<(Segment, f64)> {
        let mut legs = Vec::new();
        for track in &self.tracks {
            let points: Vec<_> = track.iter().map(|sample| sample.at).collect();
            for leg in simplify(&points, |index| LEG_TOLERANCE_REACHES * self.reach / points[index].scale()).windows(2)
            {
                // The root gives short legs, which are many and various, more than their share.
                legs.push((Segment::new(points[leg[0]], points[leg[1]]), ((leg[1] - leg[0]) as f64).sqrt()));
            }
        }
        legs
    }
}

/// A lane reaches a fiftieth of a typical voyage to either side, which is a few cables in a harbour. It stops at a
/// mile, since ships keep to lanes that narrow on any coast, and grows again only for ocean passages.
fn reach_for(span: f64) -> f64 {
    (span / 50.0).clamp(50.0, NAUTICAL_MILE.max(span / 300.0)).round()
}

/// How fast this traffic usually sails, and how often it reports.
#[derive(Clone, Copy)]
struct Pace {
    knots: f64,
    /// The most seconds that one report stands for.
    interval: f64,
}

impl Pace {
    fn of(traffic: &Traffic) -> Option<Self> {
        let every = traffic.report_count() / 20_000 + 1;
        let legs = traffic.voyages.iter().flat_map(under_way);
        let legs: Vec<_> = legs.step_by(every).map(|(leg, knots)| (leg[1].time - leg[0].time, knots)).collect();
        let interval = weighted_median(legs.iter().map(|&(seconds, _)| (seconds, seconds.min(60.0))).collect())?;
        let interval = interval.max(60.0);
        let knots =
            weighted_median(legs.iter().map(|&(seconds, knots)| (knots, knots * seconds.min(interval))).collect())?;
        Some(Self { knots, interval })
    }

    /// The same, for a voyage that may be heard far less often than most.
    fn for_voyage(self, voyage: &Voyage) -> Self {
        Self { interval: self.interval.max(Cadence::of(&voyage.reports).seconds()), ..self }
    }

    /// The pairs of reports between which a vessel was under way, with the sailing that each counts for.
    fn legs(self, voyage: &Voyage) -> impl Iterator<Item = (&[Report], f64)> {
        under_way(voyage).map(move |(leg, knots)| {
            let weight = (knots / (PASSAGE_SPEED_SHARE * self.knots)).min(1.0).powi(4);
            (leg, (leg[1].time - leg[0].time).min(self.interval) * weight * self.knots * KNOT)
        })
    }

    fn sample(self, voyage: &Voyage, mut ahead: f64, spacing: f64, anchor: Xy) -> Vec<Sample> {
        let mut samples = Vec::new();
        for (leg, metres) in self.legs(voyage) {
            let seconds = leg[1].time - leg[0].time;
            while ahead <= metres {
                let share = ahead / metres * (self.interval / seconds).min(1.0);
                let at = Xy::of(leg[0].at.towards(leg[1].at, share)).beside(anchor);
                let heading = Xy::heading(leg[usize::from(share > 0.5)].cog);
                samples.push(Sample { at, heading, vessel: voyage.vessel as u32, weight: 1.0, is_one_way: false });
                ahead += spacing;
            }
            ahead -= metres;
        }
        samples
    }
}

fn under_way(voyage: &Voyage) -> impl Iterator<Item = (&[Report], f64)> {
    let legs = voyage.reports.windows(2).map(|leg| (leg, leg[0].sog.min(leg[1].sog)));
    legs.filter(|&(_, sog)| sog >= UNDER_WAY).map(|(leg, sog)| (leg, f64::from(sog)))
}

/// Where a voyage was under way, and how much it sailed.
#[derive(Default)]
struct Extent {
    centre: Xy,
    /// Metres across.
    span: f64,
    sailed: f64,
    first_sample: f64,
}

impl Extent {
    fn of(voyage: &Voyage, pace: Pace) -> Self {
        let mut sailed = 0.0;
        let positions = pace.legs(voyage).flat_map(|(leg, metres)| {
            sailed += metres;
            [leg[0].at, leg[1].at]
        });
        let Some(area) = Area::around(positions) else { return Self::default() };
        let (centre, scale) = Xy::with_scale(area.centre());
        let span = Xy::new(area.width() * scale, area.north - area.south).length() * DEGREE;
        Self { centre, span, sailed, first_sample: 0.0 }
    }
}

/// The effective number of squares, two spans wide, that voyages centre on. One area can straddle four squares by
/// chance, so the fewest over several placings of the grid counts.
fn regions(voyages: &[Extent], total: f64, span: f64) -> f64 {
    let count = |shift: f64| {
        let mut squares = FxHashMap::<[i64; 2], f64>::default();
        for voyage in voyages {
            let square = [voyage.centre.x, voyage.centre.y].map(|value| (value / (2.0 * span) + shift).floor() as i64);
            *squares.entry(square).or_default() += voyage.sailed / total;
        }
        1.0 / squares.values().map(|share| share * share).sum::<f64>()
    };
    [0.0, 0.25, 0.5, 0.75].map(count).into_iter().fold(MOST_REGIONS, f64::min).round().max(1.0)
}

/// The point opposite the meridian that is farthest from traffic, where the plane is cut.
fn anchor(voyages: &[Extent]) -> Xy {
    let meridians = (0..36).map(|step| Xy::new(f64::from(step - 18) * EQUATOR / 36.0, 0.0));
    let spread = |anchor: Xy| voyages.iter().map(move |v| v.sailed * (v.centre.beside(anchor).x - anchor.x).powi(4));
    let spreads = meridians.map(|anchor| (anchor, spread(anchor).sum::<f64>()));
    spreads.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(Xy::default(), |(anchor, _)| anchor)
}
