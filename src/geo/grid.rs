//! Positions by cell, for finding near ones in a time that does not grow with their number.
//!
//! Rows are bands of latitude. Each is cut into as many cells as fit round it, so cells are about square everywhere.

use rustc_hash::FxHashMap;

use super::{DEGREE, LonLat};

pub struct Grid {
    /// Metres along a cell's side.
    side: f64,
    /// The last entry in each cell.
    last: FxHashMap<[i32; 2], u32>,
    /// Each entry's index, and the entry before it in its cell.
    entries: Vec<(u32, Option<u32>)>,
}

impl Grid {
    /// Of positions with their indices.
    pub fn new(side: f64, positions: impl IntoIterator<Item = (usize, LonLat)>) -> Self {
        let mut grid = Self { side, last: FxHashMap::default(), entries: Vec::new() };
        for (index, at) in positions {
            let row = grid.row(at.lat);
            let columns = grid.columns(row);
            let before =
                grid.last.insert([row, column(at.lon, columns).rem_euclid(columns)], grid.entries.len() as u32);
            grid.entries.push((index as u32, before));
        }
        grid
    }

    fn row(&self, lat: f64) -> i32 {
        (lat * DEGREE / self.side).floor() as i32
    }

    fn columns(&self, row: i32) -> i32 {
        let lat = (f64::from(row) + 0.5) * self.side / DEGREE;
        ((360.0 * DEGREE * lat.to_radians().cos() / self.side) as i32).max(1)
    }

    /// The indices of all positions within so many metres, and of some that are a little further.
    pub fn near(&self, at: LonLat, metres: f64) -> impl Iterator<Item = usize> {
        let north = metres / DEGREE;
        let east = (north / (at.lat.abs() + north).min(90.0).to_radians().cos()).min(180.0);
        let cells = (self.row(at.lat - north)..=self.row(at.lat + north)).flat_map(move |row| {
            let columns = self.columns(row);
            let across = column(at.lon - east, columns)..=column(at.lon + east, columns);
            across.take(columns as usize).map(move |column| [row, column.rem_euclid(columns)])
        });
        cells
            .flat_map(|cell| std::iter::successors(self.last.get(&cell).copied(), |&it| self.entries[it as usize].1))
            .map(|entry| self.entries[entry as usize].0 as usize)
    }
}

fn column(lon: f64, columns: i32) -> i32 {
    ((lon + 180.0) / 360.0 * f64::from(columns)).floor() as i32
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn it_finds_once_each_position_that_a_full_search_does_at_180_degrees_and_at_the_pole_too() {
        let mut rng = StdRng::seed_from_u64(3);
        for centre in [LonLat::new(12.0, 54.0), LonLat::new(179.99, -20.0), LonLat::new(0.0, 89.93)] {
            let mut offset = || [0; 2].map(|_| rng.random_range(-7000.0..7000.0));
            let all: Vec<LonLat> = (0..300).map(|_| centre.moved(offset())).collect();
            let grid = Grid::new(1000.0, all.iter().copied().enumerate());
            for &at in &all {
                let is_near = |&i: &usize| all[i].distance(at) <= 2500.0;
                let mut found: Vec<usize> = grid.near(at, 2500.0).filter(is_near).collect();
                found.sort_unstable();
                assert_eq!(found, (0..all.len()).filter(is_near).collect::<Vec<_>>());
            }
        }
    }
}
