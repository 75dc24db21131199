//! The [`Shore`] near the traffic as a bitmap, because the search tests millions of points for land.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::sailing::SampledTraffic;
use crate::geo::{Segment, Xy};
use crate::places::Shore;

/// Cells along the side of a tile, which has a bit for each.
const SIDE: i64 = 8;

pub struct LandMask {
    /// The side of a cell, in units of the plane.
    cell: f64,
    /// Only the tiles that have any land, and traffic in or beside them.
    tiles: FxHashMap<[i64; 2], u64>,
    /// The share of the samples that lie in those tiles.
    pub inshore: f64,
}

impl LandMask {
    pub fn near(sampled: &SampledTraffic, shore: &Shore) -> Self {
        let samples = || sampled.tracks.iter().flatten();
        let scale = samples().map(|sample| sample.at.scale()).sum::<f64>() / sampled.sample_count().max(1.0);
        let mut land = Self { cell: shore.step / scale.max(0.05), tiles: FxHashMap::default(), inshore: 0.0 };
        let sailed: FxHashSet<_> = samples().map(|sample| land.locate(sample.at).0).collect();
        let around = sailed.iter().flat_map(|&[x, y]| (0..9).map(move |i| [x + i % 3 - 1, y + i / 3 - 1]));
        let mask = |tile: [i64; 2]| {
            let middle = |axis: usize, cell: i64| ((tile[axis] * SIDE + cell) as f64 + 0.5) * land.cell;
            let aground = |bit: &i64| shore.is_aground(Xy::new(middle(0, bit % SIDE), middle(1, bit / SIDE)).lon_lat());
            (tile, (0..SIDE * SIDE).filter(aground).map(|bit| 1_u64 << bit).sum::<u64>())
        };
        land.tiles = around.collect::<FxHashSet<_>>().into_par_iter().map(mask).filter(|tile| tile.1 != 0).collect();
        let inshore = samples().filter(|sample| land.tiles.contains_key(&land.locate(sample.at).0)).count();
        Self { inshore: inshore as f64 / sampled.sample_count().max(1.0), ..land }
    }

    /// A point's tile, and its bit there.
    fn locate(&self, at: Xy) -> ([i64; 2], u64) {
        let cell = [at.x, at.y].map(|value| (value / self.cell).floor() as i64);
        (cell.map(|cell| cell.div_euclid(SIDE)), 1 << (cell[0].rem_euclid(SIDE) + SIDE * cell[1].rem_euclid(SIDE)))
    }

    /// How far along a line each cell of land lies.
    pub fn along(&self, line: &Segment) -> impl Iterator<Item = f64> {
        let steps = if self.tiles.is_empty() { 0 } else { (line.length / self.cell).ceil() as usize + 1 };
        (0..steps).map(|step| (step as f64 * self.cell).min(line.length)).filter(|&along| {
            let (tile, bit) = self.locate(line.at(along));
            self.tiles.get(&tile).is_some_and(|mask| mask & bit != 0)
        })
    }
}
