//! How well a set of lanes explains the samples, and what more lanes would add.

use super::costs::FitCosts;
use super::land::LandMask;
use super::sailing::{Sample, SampledTraffic};
use super::strips::StripIndex;
use crate::geo::{EQUATOR, Segment, Xy};
use crate::lanes::associate::ALIGNED_SINE;
use crate::lanes::shore::Shore;

/// Water is a lane when this many vessels sail it, since two may coincide by chance...
const LEAST_VESSELS: usize = 3;
/// ...or when fewer make this many passages between them, as ferries do.
const LEAST_PASSAGES: f64 = 12.0;
/// A sample counts towards those if its fit, from 0 to 1, is over this.
const GOOD_FIT: f32 = 0.8;
/// The cost of a stretch that nobody sails, in edge prices: more than a second edge, so that lanes break at gaps.
const EMPTY_STRETCH_COST: f64 = 3.0;
/// The cost of each cell of land crossed, in edge prices: more than any bend that would avoid it.
const LAND_CELL_COST: f64 = 12.0;
/// The most samples kept for one course through one square, a reach wide.
const SAMPLES_PER_SQUARE: usize = 8;
/// A sample's fit falls to nothing this many reaches from a lane. A soft edge gives the search a slope to climb.
const FRINGE_REACHES: f64 = 1.2;
/// No lane is longer than this many reaches, which bounds the cost of trying one.
const LONGEST_REACHES: f64 = 400.0;

/// What the search needs to know of some traffic. It does not depend on the lanes, so it is built once.
pub struct SampleIndex {
    samples: Vec<Sample>,
    strips: StripIndex,
    land: LandMask,
    reach: f64,
    spacing: f64,
    vessels_needed: usize,
}

impl SampleIndex {
    pub fn new(sampled: &SampledTraffic, shore: &Shore) -> Self {
        let samples = thin(sampled);
        let mut vessels: Vec<_> = sampled.tracks.iter().filter_map(|track| Some(track.first()?.vessel)).collect();
        vessels.dedup();
        Self {
            strips: StripIndex::new(&samples, sampled.reach, ALIGNED_SINE),
            land: LandMask::near(sampled, shore),
            reach: sampled.reach,
            spacing: sampled.spacing,
            // A handful of vessels cannot be expected to share routes.
            vessels_needed: vessels.len().div_ceil(4).min(LEAST_VESSELS),
            samples,
        }
    }
}

pub struct Coverage<'a> {
    index: &'a SampleIndex,
    /// The samples that an edge must explain.
    pub price: f64,
    pub costs: FitCosts,
    /// For each sample, the lanes that it is on and how well each fits.
    fits: Vec<Vec<(usize, f32)>>,
    /// For each sample, the best of those fits.
    best: Vec<f32>,
}

/// The traffic on one stretch of a lane.
#[derive(Clone, Copy, Default)]
struct Stretch {
    gain: f32,
    samples: f32,
    vessels: [u32; LEAST_VESSELS],
    vessel_count: usize,
}

impl<'a> Coverage<'a> {
    pub fn new(index: &'a SampleIndex, price: f64) -> Self {
        let (costs, count) = (FitCosts::of(index.land.inshore), index.samples.len());
        Self { index, price, costs, fits: vec![Vec::new(); count], best: vec![0.0; count] }
    }

    /// The reach in units of the plane.
    pub fn reach_at(&self, point: Xy) -> f64 {
        self.index.reach / point.scale()
    }

    /// Calls `visit` with each sample on a lane: its index, how well it fits from 0 to 1, and how far along it is.
    fn on(&self, lane: &Segment, mut visit: impl FnMut(usize, f32, f64)) {
        let fringe = FRINGE_REACHES * self.reach_at(lane.middle());
        let (lane, runs) = self.index.strips.along(lane, fringe);
        let (per_fringe, per_angle) = (1.0 / (fringe * fringe), 1.0 / (ALIGNED_SINE * ALIGNED_SINE));
        for run in runs {
            for entry in run {
                let [along, across] = lane.locate(entry.at);
                // Overshoot counts double, so that a lane runs to where its traffic ends.
                let beyond = 2.0 * ((along - lane.length / 2.0).abs() - lane.length / 2.0).max(0.0);
                let far = (beyond * beyond + across * across) * per_fringe;
                let heading = Xy::new(entry.heading[0].into(), entry.heading[1].into());
                let misalignment = lane.direction.cross(heading).powi(2) * per_angle;
                if far < 1.0 && misalignment < 1.0 {
                    visit(entry.sample as usize, fit(far as f32, misalignment as f32, self.costs.centring), along);
                }
            }
        }
    }

    /// For each stretch of a lane, the samples that it would newly explain, or a charge if too few vessels sail it.
    /// `claim` is told of each sample that it fits better than `best`.
    fn stretches(&self, lane: &Segment, best: &[f32], mut claim: impl FnMut(usize, f32)) -> Vec<f64> {
        let metres = lane.length * lane.middle().scale();
        let count = (metres / (1.2 * self.index.reach).max(self.index.spacing)).round().max(1.0);
        let (mut stretches, per_length) = (vec![Stretch::default(); count as usize], count / lane.length);
        let place = |along: f64| ((along * per_length) as usize).min(count as usize - 1);
        self.on(lane, |index, fit, along| {
            let stretch = &mut stretches[place(along)];
            if fit > GOOD_FIT {
                stretch.count(self.index.samples[index]);
            }
            // Fitting a sample a little better than another lane does is no reason for a second lane.
            if fit > best[index] && best[index] < self.costs.explained {
                stretch.gain += (fit - best[index]) * self.index.samples[index].weight;
                claim(index, fit);
            } else if fit > GOOD_FIT {
                stretch.gain -= self.costs.overlap * self.index.samples[index].weight;
            }
        });
        let passage = metres / count / self.index.spacing;
        let sailed = |stretch: &Stretch| {
            stretch.vessel_count >= self.index.vessels_needed
                || f64::from(stretch.samples) >= LEAST_PASSAGES * passage.max(1.0)
        };
        let mut empty = 0;
        let gain = |stretch: &Stretch| {
            empty = if stretch.vessel_count == 0 { empty + 1 } else { 0 };
            match empty {
                0 if sailed(stretch) => f64::from(stretch.gain),
                // A short break may be chance, or poor reception.
                0..=2 => -passage,
                _ => -passage - EMPTY_STRETCH_COST * self.price,
            }
        };
        let mut gains: Vec<f64> = stretches.iter().map(gain).collect();
        for along in self.index.land.along(lane) {
            gains[place(along)] -= LAND_CELL_COST * self.price;
        }
        gains
    }

    fn too_long(&self, lane: &Segment) -> bool {
        lane.length > (LONGEST_REACHES * self.reach_at(lane.middle())).min(EQUATOR / 4.0)
    }

    /// What these lanes would gain together, in samples.
    pub fn gain(&mut self, lanes: &[Segment]) -> f64 {
        if lanes.iter().any(|lane| self.too_long(lane)) {
            return f64::NEG_INFINITY;
        }
        let (mut total, mut claims) = (0.0, Vec::new());
        for lane in lanes {
            let first = claims.len();
            total += self.stretches(lane, &self.best, |index, fit| claims.push((index, fit))).iter().sum::<f64>();
            claims[first..].iter_mut().for_each(|(index, fit)| std::mem::swap(&mut self.best[*index], fit));
        }
        claims.into_iter().rev().for_each(|(index, fit)| self.best[index] = fit);
        total
    }

    /// The part of the line through a leg that gains most, and that gain, when each reach of length costs `length_cost`.
    pub fn best_part(&self, leg: &Segment, length_cost: f64) -> (f64, Segment) {
        let reach = self.reach_at(leg.middle());
        let half = (LONGEST_REACHES / 5.0 * reach)
            .max(leg.length / 2.0)
            .min(LONGEST_REACHES / 2.0 * reach)
            .min(EQUATOR / 10.0);
        let line = Segment::new(leg.middle() - leg.direction * half, leg.middle() + leg.direction * half);
        let gains = self.stretches(&line, &self.best, |_, _| ());
        let step = line.length / gains.len() as f64;
        let (mut best, mut sum, mut first) = ((0.0, *leg), 0.0, 0);
        for (index, gain) in gains.iter().enumerate() {
            sum += gain - length_cost * step / reach;
            if sum <= 0.0 {
                (sum, first) = (0.0, index + 1);
            } else if sum > best.0 {
                best = (sum, Segment::new(line.at(first as f64 * step), line.at((index + 1) as f64 * step)));
            }
        }
        best
    }

    pub fn insert(&mut self, id: usize, lane: &Segment) {
        let mut on = Vec::new();
        self.on(lane, |index, fit, _| on.push((index, fit)));
        for (index, fit) in on {
            self.fits[index].push((id, fit));
            self.best[index] = self.best[index].max(fit);
        }
    }

    pub fn remove(&mut self, id: usize, lane: &Segment) {
        let mut on = Vec::new();
        self.on(lane, |index, _, _| on.push(index));
        for index in on {
            self.fits[index].retain(|&(lane, _)| lane != id);
            self.best[index] = self.fits[index].iter().fold(0.0, |best, &(_, fit)| fit.max(best));
        }
    }
}

/// Lets a few samples stand for many where traffic is dense, so that a busy lane costs no more to try than a quiet one.
fn thin(sampled: &SampledTraffic) -> Vec<Sample> {
    let place = |sample: &Sample| {
        let size = sampled.reach / Xy::new(0.0, (sample.at.y / 1e5).round() * 1e5).scale();
        let course = (sample.heading.x.atan2(sample.heading.y).to_degrees() / 15.0).round();
        let square = [sample.at.x / size, sample.at.y / size, course].map(|value| value.floor() as i32);
        (square, sample.at.cross(Xy::heading(15.0 * course as f32)), *sample)
    };

    let mut placed: Vec<_> = sampled.tracks.iter().flatten().map(place).collect();
    // In order across the course, so that the samples kept span the lane's width as the others did.
    placed.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let groups =
        placed.chunk_by(|a, b| a.0 == b.0).flat_map(|square| square.chunks(square.len().div_ceil(SAMPLES_PER_SQUARE)));
    groups.map(|group| Sample { weight: group.len() as f32, ..group[group.len() / 2].2 }).collect()
}

/// How well a sample fits, from its squared distance and angle as shares of the most allowed.
fn fit(far: f32, misalignment: f32, centring: f32) -> f32 {
    (2.6 * (1.0 - far)).min(1.0) * (1.8 * (1.0 - misalignment)).min(1.0) * (1.0 - centring * (far + misalignment))
}

impl Stretch {
    fn count(&mut self, Sample { vessel, weight, .. }: Sample) {
        self.samples += weight;
        if self.vessel_count < LEAST_VESSELS && !self.vessels[..self.vessel_count].contains(&vessel) {
            self.vessels[self.vessel_count] = vessel;
            self.vessel_count += 1;
        }
    }
}
