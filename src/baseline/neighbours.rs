//! What other vessels did, and how well they were heard, where a vessel now sails.

use rayon::prelude::*;

use super::kd_tree::{Key, Query, Tree};
use super::passages::{MOVING_KN, Passage, RECORDED_OUTPUTS, forecast_passages, reported_passages, sparse_passages};
use super::thinning::{Limit, Thinned};
use crate::ais::{Step, Traffic, Voyage};
use crate::error::{Error, Result};
use crate::geo::{LonLat, NAUTICAL_MILE, turn};
use crate::jobs::Progress;
use crate::parts::{Parts, load_json, save_json, saved_form};
use crate::stats::median;

/// How many other vessels a search returns.
pub const NEIGHBOURS: usize = 16;
/// How far away they may be, in units of [`NeighbourIndex::scale`].
pub const SEARCH_RADIUS: f32 = 14.0;
/// A vessel whose course differs by more degrees than this is not sailing the same way.
const SAME_WAY_DEG: f32 = 35.0;
/// Numbers in a saved passage.
const COLUMNS: usize = 6 + RECORDED_OUTPUTS.len();
/// The unit is this part of the traffic's median radius, within limits. A harbour's fairways lie closer together than
/// an open sea's lanes.
const SCALES_IN_RADIUS: f64 = 20.0;
const SCALE_LIMITS_M: [f64; 2] = [200.0, 0.8 * NAUTICAL_MILE];
/// Reports that are enough to find that radius.
const SAMPLED_REPORTS: usize = 20_000;
/// Opposite courses lie 4 units apart, and this leaves room for a difference of speed too.
const ANY_COURSE_DISTANCE: f32 = 4.5;

/// Another vessel's most similar passage.
pub struct Neighbour<'a> {
    pub passage: &'a Passage,
    /// How far it lies in place, course and speed together, in units of [`NeighbourIndex::scale`].
    pub feature_distance: f32,
}

struct FeatureSpace {
    origin: LonLat,
    scale: f32,
    /// Sorted MMSIs, which passages index.
    owners: Vec<u64>,
}

saved_form!(FeatureSpace as SavedFeatureSpace {
    origin: LonLat,
    scale: f32,
    owners: Vec<u64>,
});

pub struct NeighbourIndex {
    space: FeatureSpace,
    passages: Vec<Passage>,
    tree: Tree,
}

impl FeatureSpace {
    fn of(traffic: &Traffic) -> Self {
        let stride = traffic.report_count() / SAMPLED_REPORTS + 1;
        let moving =
            traffic.voyages.iter().flat_map(|voyage| &voyage.reports).step_by(stride).filter(|r| r.sog >= MOVING_KN);
        let places: Vec<LonLat> = moving.map(|report| report.at).collect();
        let first = places.first().copied().unwrap_or_default();
        let middle = |part: &dyn Fn(&LonLat) -> f64| median(places.iter().map(part)).unwrap_or(0.0);
        let origin = LonLat::new(first.lon + middle(&|at| turn(first.lon, at.lon)), middle(&|at| at.lat));
        let scale =
            (middle(&|at| origin.distance(*at)) / SCALES_IN_RADIUS).clamp(SCALE_LIMITS_M[0], SCALE_LIMITS_M[1]) as f32;
        let mut owners: Vec<u64> = traffic.vessels.iter().map(|vessel| vessel.mmsi).collect();
        owners.sort_unstable();
        owners.dedup();
        Self { origin, scale, owners }
    }

    fn owner(&self, mmsi: u64) -> Option<u32> {
        self.owners.binary_search(&mmsi).ok().map(|index| index as u32)
    }

    /// One unit is `scale` metres, or about 29° of course, or a factor of two in speed.
    fn key(&self, at: LonLat, sog: f32, cog: f32) -> Key {
        let (here, origin) = (at.cartesian(), self.origin.cartesian());
        let [x, y, z] = std::array::from_fn(|axis| (here[axis] - origin[axis]) as f32 / self.scale);
        let (sin, cos) = cog.to_radians().sin_cos();
        [x, y, z, 2.0 * sin, 2.0 * cos, (sog + 1.0).log2()]
    }

    fn keyed(&self, passage: Passage) -> (Key, Passage) {
        (self.key(passage.at(), passage.sog, passage.cog), passage)
    }
}

impl NeighbourIndex {
    pub fn of(traffic: &Traffic, progress: &Progress) -> Result<Self> {
        Self::from_passages(traffic, forecast_passages, Limit::FINE, progress)
    }

    /// Quicker to make, and of no use to a forecaster: it says where vessels sailed, and not what they did next.
    pub fn of_places(traffic: &Traffic, progress: &Progress) -> Result<Self> {
        Self::from_passages(traffic, reported_passages, Limit::QUICK, progress)
    }

    fn from_passages(
        traffic: &Traffic,
        dense: fn(u32, &Voyage, f64) -> Vec<Passage>,
        limit: Limit,
        progress: &Progress,
    ) -> Result<Self> {
        progress.stage("Indexing the history", traffic.voyages.len() as u64);
        let space = FeatureSpace::of(traffic);
        // MMSIs sort by flag, so the order is scrambled lest the first flags fill the busy cells.
        let mut voyages: Vec<&Voyage> = traffic.voyages.iter().collect();
        voyages.sort_by_key(|voyage| traffic.vessel_of(voyage).mmsi.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let mut thinned = Thinned::new(limit);
        for chunk in voyages.chunks(voyages.len() / 16 + 1) {
            let spacing = f64::from(0.5 * thinned.size * space.scale);
            let passages = chunk.par_iter().flat_map_iter(|voyage| {
                let owner = space.owner(traffic.vessel_of(voyage).mmsi).unwrap_or(0);
                dense(owner, voyage, spacing)
                    .into_iter()
                    .chain(sparse_passages(owner, voyage, spacing))
                    .map(|passage| space.keyed(passage))
            });
            thinned.add(passages.collect());
            progress.advance(chunk.len() as u64)?;
        }
        Ok(Self::index(space, thinned.kept))
    }

    fn index(space: FeatureSpace, keyed: Vec<(Key, Passage)>) -> Self {
        let tree = Tree::new(keyed.iter().map(|(key, passage)| (*key, passage.owner)));
        Self { space, passages: keyed.iter().map(|&(_, passage)| passage).collect(), tree }
    }

    /// The metres that count as "here" in these waters.
    pub fn scale(&self) -> f32 {
        self.space.scale
    }

    /// The most similar passage of each of the nearest *other* vessels that sailed the same way, most similar first.
    pub fn neighbours(&self, mmsi: u64, step: &Step, vessels: usize) -> Vec<Neighbour<'_>> {
        self.neighbours_within(SEARCH_RADIUS, mmsi, step, vessels)
    }

    /// The same, out to a radius in units of [`Self::scale`].
    pub fn neighbours_within(&self, radius: f32, mmsi: u64, step: &Step, vessels: usize) -> Vec<Neighbour<'_>> {
        self.search(radius, SAME_WAY_DEG, mmsi, step, vessels)
    }

    /// How many other vessels, up to [`NEIGHBOURS`], passed within so many metres under way, on any course.
    pub fn passing(&self, mmsi: u64, step: &Step, metres: f64) -> usize {
        let found =
            self.search((metres as f32 / self.scale()).hypot(ANY_COURSE_DISTANCE), 180.0, mmsi, step, 2 * NEIGHBOURS);
        found.iter().filter(|other| other.passage.at().distance(step.at) <= metres).count().min(NEIGHBOURS)
    }

    /// About how many vessels have passed a place under way, on any course, up to [`NEIGHBOURS`].
    pub fn evidence_at(&self, at: LonLat) -> f32 {
        let on_course = |cog: f32| {
            let step = Step { time: 0.0, at, sog: 10.0, cog, gap: 0.0 };
            let found = self.search(ANY_COURSE_DISTANCE, 46.0, u64::MAX, &step, NEIGHBOURS);
            let apart = found.iter().map(|other| other.passage.at().distance(at) as f32 / self.scale());
            apart.map(|apart| (-0.5 * apart * apart).exp()).sum::<f32>()
        };
        [0.0, 90.0, 180.0, 270.0].into_iter().map(on_course).sum::<f32>().min(NEIGHBOURS as f32)
    }

    pub fn mmsi_of(&self, passage: &Passage) -> Option<u64> {
        self.space.owners.get(passage.owner as usize).copied()
    }

    fn search(&self, radius: f32, degrees: f32, mmsi: u64, step: &Step, vessels: usize) -> Vec<Neighbour<'_>> {
        let found = self.tree.search(&Query {
            key: self.space.key(step.at, step.sog, step.cog),
            owners: vessels,
            except: self.space.owner(mmsi),
            radius,
            course_radius: 4.0 * (degrees.to_radians() / 2.0).sin(),
        });
        found
            .iter()
            .map(|n| Neighbour { passage: &self.passages[n.sample], feature_distance: n.squared.sqrt() })
            .collect()
    }

    /// Whether so many vessels, on any course, passed within [`SEARCH_RADIUS`] of a place.
    pub fn covers(&self, at: LonLat, vessels: usize) -> bool {
        let key = self.space.key(at, 10.0, 0.0);
        let query = Query { key, owners: vessels, except: None, radius: SEARCH_RADIUS, course_radius: f32::INFINITY };
        self.tree.search(&query).len() == vessels
    }

    /// The middle of the traffic.
    pub fn origin(&self) -> LonLat {
        self.space.origin
    }

    /// Passages are rows of little-endian `f32`.
    pub fn save(&self, parts: &mut Parts) -> Result<()> {
        let rows = self
            .passages
            .iter()
            .flat_map(|p| [p.owner as f32, p.lon, p.lat, p.sog, p.cog, p.longest_gap].into_iter().chain(p.next));
        parts.insert("history.f32".into(), rows.flat_map(f32::to_le_bytes).collect());
        save_json("history", &self.space, parts)
    }

    pub fn load(parts: &Parts) -> Result<Self> {
        let bytes = parts.get("history.f32").filter(|bytes| bytes.len().is_multiple_of(4 * COLUMNS));
        let bytes = bytes.ok_or_else(|| Error::other("history.f32 is missing or cut short"))?;
        let values: Vec<f32> = bytes.as_chunks().0.iter().map(|&value| f32::from_le_bytes(value)).collect();
        let passages =
            values.as_chunks::<COLUMNS>().0.iter().map(|&[owner, lon, lat, sog, cog, longest_gap, next @ ..]| {
                Passage { owner: owner as u32, lon, lat, sog, cog, longest_gap, next }
            });
        let space: FeatureSpace = load_json("history", parts)?;
        let keyed = passages.map(|passage| space.keyed(passage)).collect();
        Ok(Self::index(space, keyed))
    }
}
