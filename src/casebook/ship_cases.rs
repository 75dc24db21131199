//! One MMSI's cases, found by time. A ferry may have thousands.

use std::sync::Arc;

use super::Case;
use crate::ais::Span;

#[derive(Debug, Clone, PartialEq, Default)]
pub(super) struct ShipCases {
    /// In the order in which they were last changed.
    all: Vec<Arc<Case>>,
    /// Indices into those in order of start, each with the latest end so far.
    by_start: Vec<(usize, f64)>,
}

impl ShipCases {
    pub fn new(all: Vec<Arc<Case>>) -> Self {
        let mut order: Vec<usize> = (0..all.len()).collect();
        order.sort_by(|&a, &b| all[a].finding.start.total_cmp(&all[b].finding.start));
        let (mut by_start, mut latest_end) = (Vec::new(), f64::NEG_INFINITY);
        for index in order {
            latest_end = latest_end.max(all[index].finding.end);
            by_start.push((index, latest_end));
        }
        Self { all, by_start }
    }

    pub fn all(&self) -> &[Arc<Case>] {
        &self.all
    }

    /// Those that overlap a span, in the order in which they were last changed.
    pub fn during(&self, span: Span) -> Vec<&Arc<Case>> {
        let first = self.by_start.partition_point(|&(_, latest_end)| latest_end < span.start);
        let begun = self.by_start[first..].iter().map(|&(index, _)| index);
        let begun = begun.take_while(|&index| self.all[index].finding.start <= span.end);
        let mut indices: Vec<usize> = begun.filter(|&index| self.all[index].finding.end >= span.start).collect();
        indices.sort_unstable();
        indices.into_iter().map(|index| &self.all[index]).collect()
    }
}
