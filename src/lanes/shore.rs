//! Where no lane can run.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use crate::ais::Traffic;
use crate::chart::is_land;
use crate::geo::LonLat;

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
            let reports = self.traffic.voyages.iter().flat_map(|voyage| &voyage.reports);
            reports.step_by(self.traffic.report_count() / 500_000 + 1).map(|report| self.cube(report.at)).collect()
        });
        cubes.contains(&self.cube(at))
    }

    fn cube(&self, at: LonLat) -> [i32; 3] {
        at.cartesian().map(|metres| (metres / (2.0 * self.step)).floor() as i32)
    }
}
