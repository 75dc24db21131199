//! The list with each vessel's findings folded under its first.

use std::ops::Range;

use rustc_hash::FxHashMap;

/// The rows of each vessel, which lie together. It is empty while the list is not folded.
#[derive(Default)]
pub struct Folds(Vec<Range<usize>>);

impl Folds {
    /// Moves each vessel's rows up to its first.
    pub fn gather(rows: &mut [usize], vessel: impl Fn(usize) -> usize) -> Self {
        let mut first = FxHashMap::default();
        for (place, &row) in rows.iter().enumerate() {
            first.entry(vessel(row)).or_insert(place);
        }
        rows.sort_by_cached_key(|&row| first[&vessel(row)]);
        let runs = rows.chunk_by(|&a, &b| vessel(a) == vessel(b));
        Self(runs.scan(0, |end, run| Some(std::mem::replace(end, *end + run.len())..*end)).collect())
    }

    /// The lines on show, for so many rows. The fold of the chosen row is open.
    pub fn lines(&self, rows: usize, chosen: Option<usize>) -> Lines<'_> {
        let open = chosen.map(|row| self.0.partition_point(|fold| fold.end <= row));
        let open = open.and_then(|line| Some((line, self.0.get(line)?.clone())));
        Lines { folds: &self.0, rows, open: open.unwrap_or((self.0.len(), 0..0)) }
    }
}

pub struct Lines<'a> {
    folds: &'a [Range<usize>],
    rows: usize,
    /// The first line of the open fold, and its rows.
    open: (usize, Range<usize>),
}

impl Lines<'_> {
    pub fn count(&self) -> usize {
        if self.folds.is_empty() { self.rows } else { self.folds.len() + self.open.1.len().saturating_sub(1) }
    }

    /// A line's row, and how many more are folded under it.
    pub fn row(&self, line: usize) -> (usize, usize) {
        let (first, open) = &self.open;
        let fold = match line.checked_sub(*first) {
            None => line,
            Some(past) if past < open.len() => return (open.start + past, 0),
            Some(_) => line + 1 - open.len().max(1),
        };
        self.folds.get(fold).map_or((line, 0), |fold| (fold.start, fold.len() - 1))
    }

    pub fn line_of_chosen(&self, row: usize) -> usize {
        self.open.0 + row - self.open.1.start
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_chosen_vessel_shows_all_its_rows() {
        let (vessels, mut rows) = ([7, 3, 7, 5, 3, 3, 5], [0, 1, 2, 3, 4, 5, 6]);
        let folds = Folds::gather(&mut rows, |row| vessels[row]);
        assert_eq!(rows, [0, 2, 1, 4, 5, 3, 6]);
        let all = |lines: Lines| (0..lines.count()).map(|line| lines.row(line)).collect::<Vec<_>>();
        assert_eq!(all(folds.lines(7, None)), [(0, 1), (2, 2), (5, 1)]);
        assert_eq!(all(folds.lines(7, Some(3))), [(0, 1), (2, 0), (3, 0), (4, 0), (5, 1)]);
        assert_eq!(folds.lines(7, Some(3)).line_of_chosen(3), 2);
        assert_eq!(all(Folds::default().lines(2, Some(1))), [(0, 0), (1, 0)]);
        assert_eq!(Folds::default().lines(2, Some(1)).line_of_chosen(1), 1);
    }
}
