//! How well a set of lanes explains the samples, and what more lanes would add.

use rustc_hash::FxHashSet;

use super::costs::FitCosts;
use super::land::LandMask;
use super::sailing::{Sample, SampledTraffic};
use super::strips::StripIndex;
use crate::geo::{EQUATOR, NAUTICAL_MILE, Segment, Xy};
use crate::lanes::associate::ALIGNED_SINE;
use crate::places::Shore;

/// Water is a lane when this many vessels sail it, since two may coincide by chance...
const LEAST_VESSELS: usize = 3;
/// ...or when fewer make this many passages between them, as ferries do.
const LEAST_PASSAGES: f64 = 12.0;
/// A sample counts towards those if its fit, from 0 to 1, is over this.
const GOOD_FIT: f32 = 0.8;
/// The cost of a stretch that nobody sails, in edge prices: more than a second edge, so that lanes break at gaps.
const EMPTY_STRETCH_COST: f64 = 3.0;
/// The cost of each cell of land crossed, in edge prices: more than any bend that would avoid it.
const LAND_CELL_COST: f64 = 40.0;
/// The most samples kept for one course through one square, a reach wide.
const SAMPLES_PER_SQUARE: usize = 8;
/// A sample's fit falls to nothing this many times as far out as a lane's side. A soft edge gives the search a slope to climb.
const FRINGE_REACHES: f64 = 1.1;
/// No lane is longer than this many reaches, which bounds the cost of trying one.
const LONGEST_REACHES: f64 = 400.0;
/// A sample's fit falls to nothing 18° off a lane. That is stricter than being on one, so that lanes lie along the flow.
const FITTING_SINE: f64 = 0.31;
/// The share of each sample that a lane forfeits for every factor of e in its width.
const WIDTH_COST: f64 = 0.04;
/// A lane takes in water that adds at least this share of the traffic's typical density.
const SQUARE_PRICE: f64 = 0.025;
/// A square is one-way water if at least so many vessels sail one way there, and so many times as often as the other.
const ONE_WAY_VESSELS: usize = 6;
const ONE_WAY_ODDS: usize = 6;
/// Courses within 30° are the same way.
const SAME_WAY_COSINE: f64 = 0.866;
/// How far out a lane's sides are tested for land, and what a cell of it costs, in edge prices for each reach of width.
const SIDE_SHARE: f64 = 0.7;
const SIDE_LAND_COST: f64 = 2.0;
/// A lane up to this many reaches wide may have land at its sides, as in a canal.
const CANAL_REACHES: f64 = 0.6;

/// A corridor.
#[derive(Debug, Clone, Copy)]
pub struct Lane {
    pub line: Segment,
    /// How far it extends to each side, in the traffic's reaches.
    pub reaches: f64,
}

/// What the search needs to know of some traffic. It does not depend on the lanes, so it is built once.
pub struct SampleIndex {
    /// The samples that a square, one reach wide, must add for a lane to take it in.
    square_price: f64,
    samples: Vec<Sample>,
    strips: StripIndex,
    land: LandMask,
    reach: f64,
    spacing: f64,
    vessels_needed: usize,
}

impl SampleIndex {
    /// From 0 in the open sea to 1 in a harbour or a canal.
    pub fn confinement(&self) -> f64 {
        FitCosts::confinement(self.land.inshore)
    }

    pub fn new(sampled: &SampledTraffic, shore: &Shore) -> Self {
        let samples = thin(sampled);
        let mut vessels: Vec<_> = sampled.tracks.iter().filter_map(|track| Some(track.first()?.vessel)).collect();
        vessels.dedup();
        // A harbour's fairways are far denser than its approaches, so water is cheaper where the reach is short.
        let cheapness = (sampled.reach / NAUTICAL_MILE).min(1.0).sqrt();
        Self {
            square_price: cheapness * SQUARE_PRICE * typical_density(sampled),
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
    /// The samples in one-way water, by direction. A mariner draws opposite streams as two lanes, so what opposes
    /// each other gains nothing.
    one_way: [f32; 2],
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

    /// Calls `visit` with each sample on a lane: its index, how well it fits from 0 to 1, how far along it is, and whether it heads forward.
    fn on(&self, lane: &Lane, mut visit: impl FnMut(usize, f32, f64, bool)) {
        let reach = self.reach_at(lane.line.middle());
        let fringe = FRINGE_REACHES * lane.reaches * reach;
        let (line, runs) = self.index.strips.along(&lane.line, fringe);
        let (per_fringe, per_angle) = (1.0 / (fringe * fringe), 1.0 / (FITTING_SINE * FITTING_SINE));
        // Overshoot counts double, and more for a wide lane, so that a lane runs to where its traffic ends.
        let overshoot = 2.0 * lane.reaches.max(1.0);
        let narrowness = lane.reaches.min(1.0).powi(2) as f32;
        for run in runs {
            for entry in run {
                let [along, across] = line.locate(entry.at);
                let beyond = overshoot * ((along - line.length / 2.0).abs() - line.length / 2.0).max(0.0);
                let far = (beyond * beyond + across * across) * per_fringe;
                let heading = Xy::new(entry.heading[0].into(), entry.heading[1].into());
                let misalignment = line.direction.cross(heading).powi(2) * per_angle;
                if far < 1.0 && misalignment < 1.0 {
                    let fit = fit(far as f32, misalignment as f32, (self.costs.centring, narrowness));
                    visit(entry.sample as usize, fit, along, line.direction.dot(heading) > 0.0);
                }
            }
        }
    }

    /// What a sample on a lane counts for. As in a likelihood, a wide lane says less of where its vessels are, so a
    /// busy stream is not widened for the strays beside it.
    fn precision(&self, lane: &Lane) -> f32 {
        (1.0 - WIDTH_COST * lane.reaches.max(1.0).ln()) as f32
    }

    pub fn is_sailed(&self, lane: &Lane) -> bool {
        let mut is_sailed = false;
        self.on(lane, |_, fit, _, _| is_sailed |= fit > GOOD_FIT);
        is_sailed
    }

    /// The share of a lane's samples that head forward.
    pub fn forward_share(&self, lane: &Lane) -> f32 {
        let mut ways = [f32::MIN_POSITIVE; 2];
        self.on(lane, |index, fit, _, forward| ways[usize::from(forward)] += fit * self.index.samples[index].weight);
        ways[1] / (ways[0] + ways[1])
    }

    /// For each stretch of a lane, the samples that it would newly explain less the price of its water, or a charge if
    /// too few vessels sail it. `claim` is told of each sample that it fits better than `best`.
    fn stretches(&self, lane: &Lane, best: &[f32], mut claim: impl FnMut(usize, f32)) -> Vec<f64> {
        let metres = lane.line.length * lane.line.middle().scale();
        let count = (metres / (1.2 * self.index.reach).max(self.index.spacing)).round().max(1.0);
        let (mut stretches, per_length) = (vec![Stretch::default(); count as usize], count / lane.line.length);
        let place = |along: f64| ((along * per_length) as usize).min(count as usize - 1);
        let (precision, explained) = (self.precision(lane), self.costs.explained * self.precision(lane));
        self.on(lane, |index, fit, along, forward| {
            let (stretch, sample) = (&mut stretches[place(along)], self.index.samples[index]);
            if fit > GOOD_FIT {
                stretch.count(sample);
            }
            if sample.is_one_way {
                stretch.one_way[usize::from(forward)] += fit * sample.weight;
            }
            // Fitting a sample a little better than another lane does is no reason for a second lane.
            if fit * precision > best[index] && best[index] < explained {
                stretch.gain += (fit * precision - best[index]) * sample.weight;
                claim(index, fit * precision);
            } else if fit > GOOD_FIT {
                stretch.gain -= self.costs.overlap * sample.weight;
            }
        });
        let squares = 2.0 * lane.reaches * metres / self.index.reach;
        let charge = self.index.square_price * squares / count;
        let passage = metres / count / self.index.spacing;
        let sailed = |stretch: &Stretch| {
            stretch.vessel_count >= self.index.vessels_needed
                || f64::from(stretch.samples) >= LEAST_PASSAGES * passage.max(1.0)
        };
        let mut empty = 0;
        let gain = |stretch: &Stretch| {
            empty = if stretch.vessel_count == 0 { empty + 1 } else { 0 };
            match empty {
                0 if sailed(stretch) => f64::from(stretch.gain - 2.0 * stretch.one_way[0].min(stretch.one_way[1])),
                // A short break may be chance, or poor reception.
                0..=2 => -passage,
                _ => -passage - EMPTY_STRETCH_COST * self.price,
            }
        };
        let mut gains: Vec<f64> = stretches.iter().map(gain).map(|gain| gain - charge).collect();
        for along in self.index.land.along(&lane.line) {
            gains[place(along)] -= LAND_CELL_COST * self.price;
        }
        let Segment { start, direction, .. } = lane.line;
        let aside =
            Xy::new(direction.y, -direction.x) * (SIDE_SHARE * lane.reaches * self.reach_at(lane.line.middle()));
        let excess = (lane.reaches - CANAL_REACHES).max(0.0);
        for side in [start + aside, start - aside].map(|start| Segment { start, ..lane.line }) {
            self.index.land.along(&side).for_each(|along| gains[place(along)] -= SIDE_LAND_COST * excess * self.price);
        }
        gains
    }

    fn too_long(&self, lane: &Segment) -> bool {
        lane.length > (LONGEST_REACHES * self.reach_at(lane.middle())).min(EQUATOR / 4.0)
    }

    /// What these lanes would gain together, in samples.
    pub fn gain(&mut self, lanes: &[Lane]) -> f64 {
        if lanes.iter().any(|lane| self.too_long(&lane.line)) {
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
    pub fn best_part(&self, leg: &Segment, reaches: f64, length_cost: f64) -> (f64, Segment) {
        let reach = self.reach_at(leg.middle());
        let half = (LONGEST_REACHES / 5.0 * reach)
            .max(leg.length / 2.0)
            .min(LONGEST_REACHES / 2.0 * reach)
            .min(EQUATOR / 10.0);
        let line = Segment::new(leg.middle() - leg.direction * half, leg.middle() + leg.direction * half);
        let gains = self.stretches(&Lane { line, reaches }, &self.best, |_, _| ());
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

    pub fn insert(&mut self, id: usize, lane: &Lane) {
        let mut on = Vec::new();
        let precision = self.precision(lane);
        self.on(lane, |index, fit, _, _| on.push((index, fit * precision)));
        for (index, fit) in on {
            self.fits[index].push((id, fit));
            self.best[index] = self.best[index].max(fit);
        }
    }

    pub fn remove(&mut self, id: usize, lane: &Lane) {
        let mut on = Vec::new();
        self.on(lane, |index, _, _, _| on.push(index));
        for index in on {
            self.fits[index].retain(|&(lane, _)| lane != id);
            self.best[index] = self.fits[index].iter().fold(0.0, |best, &(_, fit)| fit.max(best));
        }
    }
}

/// The samples in the square, one reach wide, that a sample typically lies in: the geometric mean over the samples.
fn typical_density(sampled: &SampledTraffic) -> f64 {
    let mut squares: Vec<_> = sampled.tracks.iter().flatten().map(|sample| square(sample, sampled.reach)).collect();
    squares.sort_unstable();
    let counts = squares.chunk_by(|a, b| a == b).map(|same| same.len() as f64);
    (counts.map(|count| count * count.ln()).sum::<f64>() / sampled.sample_count().max(1.0)).exp()
}

fn square(sample: &Sample, reach: f64) -> [i32; 2] {
    let size = reach / Xy::new(0.0, (sample.at.y / 1e5).round() * 1e5).scale();
    [sample.at.x, sample.at.y].map(|value| (value / size).floor() as i32)
}

/// Lets a few samples stand for many where traffic is dense, so that a busy lane costs no more to try than a quiet one.
fn thin(sampled: &SampledTraffic) -> Vec<Sample> {
    let place = |sample: &Sample| {
        let course = (sample.heading.x.atan2(sample.heading.y).to_degrees() / 15.0).round();
        ((square(sample, sampled.reach), course as i32), sample.at.cross(Xy::heading(15.0 * course as f32)), *sample)
    };

    let mut placed: Vec<_> = sampled.tracks.iter().flatten().map(place).collect();
    // In order across the course, so that the samples kept span the lane's width as the others did.
    placed.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut samples = Vec::new();
    for square in placed.chunk_by(|a, b| a.0.0 == b.0.0) {
        let courses: Vec<_> = square.chunk_by(|a, b| a.0 == b.0).collect();
        for own in &courses {
            let heading = own[0].2.heading;
            let way =
                |sign: f64| courses.iter().filter(move |it| sign * heading.dot(it[0].2.heading) > SAME_WAY_COSINE);
            let [with, against] = [1.0, -1.0].map(|sign| way(sign).map(|it| it.len()).sum::<usize>());
            let vessels = || way(1.0).copied().flatten().map(|it| it.2.vessel).collect::<FxHashSet<_>>().len();
            let is_one_way = with >= ONE_WAY_VESSELS.max(ONE_WAY_ODDS * against) && vessels() >= ONE_WAY_VESSELS;
            let groups = own.chunks(own.len().div_ceil(SAMPLES_PER_SQUARE));
            samples.extend(groups.map(|group| Sample {
                weight: group.len() as f32,
                is_one_way,
                ..group[group.len() / 2].2
            }));
        }
    }
    samples
}

/// How well a sample fits, from its squared distance and angle as shares of the most allowed.
/// `narrowness` keeps a narrow lane from paying more for the same metres off its line.
fn fit(far: f32, misalignment: f32, (centring, narrowness): (f32, f32)) -> f32 {
    (2.6 * (1.0 - far)).min(1.0)
        * (1.8 * (1.0 - misalignment)).min(1.0)
        * (1.0 - centring * (narrowness * far + misalignment))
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
