//! Where traffic goes, and which way: what the planter must know to put a ship where it should not be.

use rustc_hash::FxHashMap;

use crate::ais::{Cadence, STEP, Traffic, UNDER_WAY, resample};
use crate::error::Result;
use crate::geo::{Area, LonLat, turn};
use crate::jobs::Progress;

/// Metres along a cell's side.
const CELL_M: f64 = 800.0;
const SECTORS: usize = 12;

/// Minutes sailed in each cell, by course.
pub struct FlowGrid {
    cells: FxHashMap<[i32; 3], [u32; SECTORS]>,
    area: Option<Area>,
}

impl FlowGrid {
    pub fn of(traffic: &Traffic, progress: &Progress) -> Result<Self> {
        progress.stage("Choosing places for drills", traffic.voyages.len() as u64);
        let mut cells = FxHashMap::<_, [u32; SECTORS]>::default();
        for voyage in &traffic.voyages {
            let steps = resample(voyage, STEP).into_iter().flatten();
            let cadence = Cadence::of(&voyage.reports);
            for step in steps.filter(|step| step.sog >= UNDER_WAY && step.observed(cadence)) {
                cells.entry(cell(step.at)).or_default()[(step.cog as usize * SECTORS / 360) % SECTORS] += 1;
            }
            progress.advance(1)?;
        }
        let area = Area::around(traffic.voyages.iter().flat_map(|voyage| &voyage.reports).map(|report| report.at));
        Ok(Self { cells, area })
    }

    /// Minutes sailed near a position within 45° of a course.
    pub fn flow(&self, at: LonLat, course: f64) -> u32 {
        let along = |sector: usize| turn(course, (sector as f64 + 0.5) * 360.0 / SECTORS as f64).abs() <= 45.0;
        let sectors = self.cells.get(&cell(at)).into_iter().flatten().enumerate();
        sectors.filter(|&(sector, _)| along(sector)).map(|(_, minutes)| minutes).sum()
    }

    pub fn covers(&self, at: LonLat) -> bool {
        self.area.is_some_and(|area| area.contains(at))
    }
}

fn cell(at: LonLat) -> [i32; 3] {
    at.cartesian().map(|metres| (metres / CELL_M).floor() as i32)
}
