//! Where no lane can run.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use crate::ais::Traffic;
use crate::chart::is_land;
use crate::geo::LonLat;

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
        let cubes = self.sailed.get_or_init(|| {
            let legs = self.traffic.voyages.iter().flat_map(|voyage| voyage.reports.array_windows());
            let legs = legs.step_by(self.traffic.report_count() / 500_000 + 1).filter(|[from, _]| is_land(from.at));
            let places = legs.flat_map(|[from, to]| {
                // A leg that is ashore at both ends follows a channel. Any other may only cut a corner.
                let steps = from.at.distance(to.at) / self.step;
                let steps = if steps < LONGEST_LEG && is_land(to.at) { steps.ceil().max(1.0) } else { 1.0 };
                (0..steps as u32).map(move |step| from.at.towards(to.at, f64::from(step) / steps))
            });
            places.map(|at| self.cube(at)).collect()
        });
        cubes.contains(&self.cube(at))
    }

    fn cube(&self, at: LonLat) -> [i32; 3] {
        at.cartesian().map(|metres| (metres / (2.0 * self.step)).floor() as i32)
    }
}
