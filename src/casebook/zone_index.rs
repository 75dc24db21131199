//! Which of many zones are near a place.

use std::sync::Arc;

use super::Zone;
use crate::geo::{Bounds, BoundsTree, LonLat, unwrapped};

/// One box for each zone. A zone keeps the index of its own edges, so this is quick to make.
pub struct ZoneIndex(BoundsTree<usize>);

impl ZoneIndex {
    pub fn of(zones: &[Arc<Zone>], is_wanted: impl Fn(&Zone) -> bool) -> Self {
        let wanted = zones.iter().enumerate().filter(|(_, zone)| is_wanted(zone));
        Self(BoundsTree::new(
            wanted.filter_map(|(index, zone)| Some((zone.region.bounds()?.widened(zone.reach()), index))),
        ))
    }

    pub fn is_empty(&self) -> bool {
        self.0.bounds().is_none()
    }

    /// The places in the list, in order, of the zones that a box may touch.
    pub fn meeting(&self, bounds: Bounds) -> Vec<usize> {
        let mut zones: Vec<usize> = self.0.meeting(bounds).map(|(&zone, _)| zone).collect();
        zones.sort_unstable();
        zones.dedup();
        zones
    }

    /// The same for a track.
    pub fn near(&self, track: &[LonLat]) -> Vec<usize> {
        if track.is_empty() { Vec::new() } else { self.meeting(Bounds::around(unwrapped(track.iter().copied()))) }
    }
}
