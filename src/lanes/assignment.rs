//! Traffic laid against a graph: a lane for every report, and what each lane carries.

use rayon::prelude::*;

use super::{Associator, LaneGraph};
use crate::ais::{Cadence, Traffic, UNDER_WAY, Voyage};
use crate::error::Result;
use crate::geo::{Segment, Xy};
use crate::jobs::Progress;
use crate::stats::quantile;

/// The label of a report that is on no lane.
pub const OUTLIER: u16 = u16::MAX;
/// Seconds between the reports that a lane's statistics are taken from, so that frequent reporters count no more.
const SAMPLE_INTERVAL_S: f64 = 120.0;

#[derive(Debug, Clone, PartialEq, Default)]
pub struct LaneAssignment {
    /// For each voyage, each report's edge or [`OUTLIER`].
    pub labels: Vec<Vec<u16>>,
    /// One for each edge.
    pub lanes: Vec<LaneStats>,
    /// The share of the distance sailed under way that is on a lane.
    pub explained: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct LaneStats {
    /// Metres across the band that holds nine tenths of its traffic.
    pub traffic_width: f32,
    /// Its share of all the distance sailed under way.
    pub share: f32,
    /// From the edge's `from` to its `to`, then the other way.
    pub flows: [Flow; 2],
}

impl LaneStats {
    /// Fewer vessels than this may all go one way by chance.
    const LEAST_FOR_ONE_WAY: usize = 20;
    const ONE_WAY_SHARE: f64 = 0.95;

    /// Where nearly all its vessels go one way: whether that is forward, and their share.
    pub fn one_way(&self) -> Option<(bool, f64)> {
        let [forward, backward] = self.flows.map(|flow| flow.vessels);
        let share = forward.max(backward) as f64 / (forward + backward) as f64;
        (forward + backward >= Self::LEAST_FOR_ONE_WAY && share >= Self::ONE_WAY_SHARE)
            .then_some((forward > backward, share))
    }
}

/// A lane's traffic in one direction.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Flow {
    pub vessels: usize,
    /// The median, in knots.
    pub speed: Option<f32>,
}

/// A report on a lane, standing for those that follow it within [`SAMPLE_INTERVAL_S`].
struct LaneSample {
    edge: u16,
    backward: bool,
    vessel: usize,
    sog: f32,
    /// Metres to starboard of the lane's line.
    offset: f32,
    /// The distance sailed that it stands for, in knot-seconds.
    sailed: f64,
}

impl Associator {
    /// Each report's edge, or [`OUTLIER`].
    pub fn label(&self, voyage: &Voyage) -> Vec<u16> {
        let track: Vec<_> = voyage.reports.iter().map(|report| (report.at, report.cog)).collect();
        self.track(&track).iter().map(|edge| edge.map_or(OUTLIER, |edge| edge as u16)).collect()
    }
}

pub fn assign(traffic: &Traffic, graph: &LaneGraph, progress: &Progress) -> Result<LaneAssignment> {
    progress.stage("Matching traffic to lanes", traffic.report_count() as u64);
    let associator = Associator::new(graph);
    let segments: Vec<_> = (0..graph.edges.len()).map(|edge| graph.segment(edge)).collect();
    let each = traffic.voyages.par_iter().map(|voyage| {
        progress.advance(voyage.reports.len() as u64)?;
        let labels = associator.label(voyage);
        let sampled = sample_voyage(voyage, &labels, &segments);
        Ok((labels, sampled))
    });
    let (labels, sampled): (Vec<_>, Vec<_>) = each.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    let total = sampled.iter().map(|(_, sailed)| sailed).sum::<f64>().max(f64::MIN_POSITIVE);
    let mut by_edge = vec![Vec::new(); segments.len()];
    for sample in sampled.iter().flat_map(|(samples, _)| samples) {
        by_edge[usize::from(sample.edge)].push(sample);
    }
    let lanes: Vec<_> = by_edge.par_iter().map(|samples| statistics(samples, total)).collect();
    let explained = lanes.iter().fold(0.0, |sum, lane| sum + f64::from(lane.share)).min(1.0);
    Ok(LaneAssignment { labels, lanes, explained })
}

/// A voyage's samples, and the knot-seconds that it sailed under way, on lanes or off them.
fn sample_voyage(voyage: &Voyage, labels: &[u16], segments: &[Segment]) -> (Vec<LaneSample>, f64) {
    let (mut samples, mut total, mut since) = (Vec::<LaneSample>::new(), 0.0, f64::NEG_INFINITY);
    let longest = Cadence::of(&voyage.reports).longest_gap();
    for (leg, &edge) in voyage.reports.windows(2).zip(labels).filter(|(leg, _)| leg[0].sog >= UNDER_WAY) {
        let report = &leg[0];
        let sailed = f64::from(report.sog) * (leg[1].time - report.time).min(longest);
        total += sailed;
        let Some(segment) = segments.get(usize::from(edge)) else { continue };
        match samples.last_mut() {
            Some(last) if last.edge == edge && report.time - since < SAMPLE_INTERVAL_S => last.sailed += sailed,
            _ => {
                let (point, scale) = Xy::with_scale(report.at);
                let offset = (segment.locate(point.beside(segment.middle()))[1] * scale) as f32;
                let backward = segment.direction.dot(Xy::heading(report.cog)) < 0.0;
                samples.push(LaneSample { edge, backward, vessel: voyage.vessel, sog: report.sog, offset, sailed });
                since = report.time;
            }
        }
    }
    (samples, total)
}

fn statistics(samples: &[&LaneSample], total: f64) -> LaneStats {
    let flows = [false, true].map(|backward| {
        let flow = samples.iter().filter(|sample| sample.backward == backward);
        let (mut vessels, mut speeds): (Vec<_>, Vec<_>) = flow.map(|sample| (sample.vessel, sample.sog)).unzip();
        // Voyages come in order of vessel.
        vessels.dedup();
        Flow { vessels: vessels.len(), speed: quantile(&mut speeds, 0.5) }
    });
    let mut offsets: Vec<_> = samples.iter().map(|sample| sample.offset).collect();
    let [port, starboard] = [0.05, 0.95].map(|share| quantile(&mut offsets, share).unwrap_or(0.0));
    let sailed = samples.iter().fold(0.0, |sum, sample| sum + sample.sailed);
    LaneStats { traffic_width: starboard - port, share: (sailed / total) as f32, flows }
}
