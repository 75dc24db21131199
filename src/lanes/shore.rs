//! Where no lane can run.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ais::Traffic;
use crate::geo::{LonLat, is_land};

/// Reports more steps apart than this say nothing of the way between them.
const LONGEST_LEG: f64 = 6.0;

/// The built-in coastline, overruled where vessels sail: it lacks canals and narrow rivers.
pub struct Shore<'a> {
    traffic: &'a Traffic,
    /// Metres between the points worth looking at.
    pub step: f64,
    sailed: OnceLock<FxHashSet<[i32; 3]>>,
}

impl<'a> Shore<'a> {
    /// For lanes that reach so many metres to either side.
    pub fn new(traffic: &'a Traffic, reach: f64) -> Self {
        Self { traffic, step: (reach / 4.0).max(100.0), sailed: OnceLock::new() }
    }

    pub fn is_aground(&self, at: LonLat) -> bool {
        is_land(at) && !self.is_sailed(at)
    }

    fn is_sailed(&self, at: LonLat) -> bool {
        self.sailed.get_or_init(|| self.find_sailed()).contains(&self.cube(at))
    }

    fn find_sailed(&self) -> FxHashSet<[i32; 3]> {
        let mut known = FxHashMap::default();
        let mut ashore = |at: LonLat| *known.entry(self.cube(at)).or_insert_with(|| is_land(at));
        let (legs, mut sailed) =
            (self.traffic.voyages.iter().flat_map(|voyage| voyage.reports.array_windows()), FxHashSet::default());
        for [from, to] in legs.step_by(self.traffic.report_count() / 500_000 + 1) {
            // A leg that is ashore at both ends follows a channel. Any other may only cut a corner.
            let steps = from.at.distance(to.at) / self.step;
            let follows = (1.0..LONGEST_LEG).contains(&steps) && ashore(from.at) && ashore(to.at);
            let steps = if follows { steps.ceil() } else { 1.0 };
            sailed.extend((0..steps as u32).map(|step| self.cube(from.at.towards(to.at, f64::from(step) / steps))));
        }
        sailed
    }

    fn cube(&self, at: LonLat) -> [i32; 3] {
        at.cartesian().map(|metres| (metres / (2.0 * self.step)).floor() as i32)
    }
}
