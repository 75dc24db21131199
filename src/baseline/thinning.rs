//! Passages thinned to one for each vessel, cell and direction, so that an index is bounded whatever the history's size.

use rustc_hash::FxHashMap;

use super::kd_tree::Key;
use super::passages::Passage;

/// Vessels kept in a cell, a few more than a search returns.
const MAX_IN_CELL: u32 = 24;
/// A cell's first side and its greatest, in the index's units. The greatest is wider than the Earth.
const CELL_SIZES: [f32; 2] = [0.7, 1e5];
const CELL_COURSE_DEG: f32 = 30.0;

/// Cells grow by a factor at a time, until so many passages are left.
#[derive(Clone, Copy)]
pub struct Limit {
    growth: f32,
    passages: usize,
}

impl Limit {
    pub const FINE: Self = Self { growth: 1.3, passages: 400_000 };
    /// Every growth goes through all the passages again, so this takes fewer and larger ones.
    pub const QUICK: Self = Self { growth: 2.0, passages: 100_000 };
}

pub struct Thinned {
    limit: Limit,
    /// A cell's side, in the index's units.
    pub size: f32,
    pub kept: Vec<(Key, Passage)>,
    /// How many vessels each cell has, and the last of them.
    cells: FxHashMap<[i32; 4], (u32, Option<u32>)>,
}

impl Thinned {
    pub fn new(limit: Limit) -> Self {
        Self { limit, size: CELL_SIZES[0], kept: Vec::new(), cells: FxHashMap::default() }
    }

    /// A vessel's passages must come one after another.
    pub fn add(&mut self, passages: Vec<(Key, Passage)>) {
        self.keep(passages);
        while self.kept.len() > self.limit.passages && self.size < CELL_SIZES[1] {
            self.size *= self.limit.growth;
            self.cells.clear();
            let all = std::mem::take(&mut self.kept);
            self.keep(all);
        }
    }

    fn keep(&mut self, mut passages: Vec<(Key, Passage)>) {
        passages.retain(|(key, passage)| {
            let cell = [key[0] / self.size, key[1] / self.size, key[2] / self.size, passage.cog / CELL_COURSE_DEG];
            let (count, last) = self.cells.entry(cell.map(|part| part.floor() as i32)).or_default();
            let is_kept = *count < MAX_IN_CELL && last.replace(passage.owner) != Some(passage.owner);
            *count += u32::from(is_kept);
            is_kept
        });
        self.kept.append(&mut passages);
    }
}
