//! Where no lane can run.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ais::Traffic;
use crate::geo::{LonLat, is_land};

/// Reports more than this many steps apart say nothing of the way between them.
const LONGEST_LEG_STEPS: f64 = 6.0;
/// The shortest step, in metres. The built-in coastline is no more exact than this.
const LEAST_STEP_M: f64 = 100.0;
/// Legs are thinned to this many, which bounds the time and memory taken.
const MOST_LEGS: usize = 500_000;

/// The built-in coastline, overruled where vessels sail: it lacks canals and narrow rivers.
pub struct Shore {
    /// Metres between the points at which a line is tested for land.
    pub step: f64,
    /// The cubes, two steps wide, that a vessel passed through.
    sailed: FxHashSet<[i32; 3]>,
}

impl Shore {
    /// For lanes that reach so many metres to either side.
    pub fn new(traffic: &Traffic, reach: f64) -> Self {
        let mut shore = Self { step: (reach / 4.0).max(LEAST_STEP_M), sailed: FxHashSet::default() };
        shore.sailed = shore.find_sailed(traffic);
        shore
    }

    pub fn is_aground(&self, at: LonLat) -> bool {
        !self.sailed.contains(&self.cube(at)) && is_land(at)
    }

    fn find_sailed(&self, traffic: &Traffic) -> FxHashSet<[i32; 3]> {
        let (mut known, mut sailed) = (FxHashMap::default(), FxHashSet::default());
        let mut ashore = |at: LonLat| *known.entry(self.cube(at)).or_insert_with(|| is_land(at));
        let legs = traffic.voyages.iter().flat_map(|voyage| voyage.reports.array_windows());
        for [from, to] in legs.step_by(traffic.report_count() / MOST_LEGS + 1) {
            // A leg that is ashore at both ends follows a channel. Any other may only cut a corner.
            let steps = from.at.distance(to.at) / self.step;
            let follows = (1.0..LONGEST_LEG_STEPS).contains(&steps) && ashore(from.at) && ashore(to.at);
            let steps = if follows { steps.ceil() } else { 1.0 };
            sailed.extend((0..steps as u32).map(|step| self.cube(from.at.towards(to.at, f64::from(step) / steps))));
        }
        sailed
    }

    fn cube(&self, at: LonLat) -> [i32; 3] {
        at.cartesian().map(|metres| (metres / (2.0 * self.step)).floor() as i32)
    }
}
