//! The places that hold now, learned and the expert's together, found by position.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::Place;
use crate::geo::LonLat;

/// The expert's changes to the learned places. They are kept apart, so that they outlast learning again.
///
/// To change a learned place is to remove it, and to add one of the expert's own.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct PlaceEdits {
    pub added: Vec<Place>,
    /// No place of its kind is learned with its centre within one of these.
    pub removed: Vec<Place>,
}

impl PlaceEdits {
    /// Puts a place in another's stead. With no old one it adds, and with no new one it deletes.
    pub fn replace(&mut self, old: Option<&Place>, new: Option<Place>) {
        match old {
            Some(old) if old.is_experts() => self.added.retain(|own| own != old),
            // Half its radius spares a neighbour that overlaps it.
            Some(old) => self.removed.push(Place::new(old.kind, old.at, 0.5 * old.radius, String::new())),
            None => {}
        }
        self.added.extend(new);
    }
}

#[derive(Default)]
pub struct Places {
    all: Vec<Place>,
    boxes: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
}

impl Places {
    pub fn new(learned: &[Place], edits: &PlaceEdits) -> Self {
        let removed = Self::of(edits.removed.clone());
        let kept = learned.iter().filter(|place| removed.around(place.at).iter().all(|gone| gone.kind != place.kind));
        Self::of(kept.chain(&edits.added).cloned().collect())
    }

    fn of(all: Vec<Place>) -> Self {
        let boxes = all.iter().enumerate().map(|(index, place)| {
            let [low, high] =
                [-place.radius, place.radius].map(|side| place.at.cartesian().map(|metres| metres + side));
            GeomWithData::new(Rectangle::from_corners(low, high), index)
        });
        Self { boxes: RTree::bulk_load(boxes.collect()), all }
    }

    pub fn all(&self) -> &[Place] {
        &self.all
    }

    /// Those that hold a position: the expert's first, and then the smallest.
    pub fn around(&self, at: LonLat) -> Vec<&Place> {
        let boxed = self.boxes.locate_in_envelope_intersecting(AABB::from_point(at.cartesian()));
        let mut indices: Vec<usize> =
            boxed.map(|found| found.data).filter(|&index| self.all[index].contains(at)).collect();
        indices.sort_by_key(|&index| (!self.all[index].is_experts(), self.all[index].radius as u64, index));
        indices.into_iter().map(|index| &self.all[index]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::places::PlaceKind::{Anchorage, Berth};

    #[test]
    fn a_change_to_a_learned_place_holds_when_that_is_learned_again_a_little_further_on() {
        let here = LonLat::new(179.999, 10.0);
        let learned =
            |kind, east: f64| Place { vessels: 5, ..Place::new(kind, here.moved([east, 0.0]), 1000.0, String::new()) };
        let (moved, mut edits) =
            (Place::new(Anchorage, here.moved([5000.0, 0.0]), 800.0, "Outer".into()), PlaceEdits::default());
        edits.replace(Some(&learned(Anchorage, 0.0)), Some(moved.clone()));
        let places = Places::new(&[learned(Anchorage, 300.0), learned(Berth, 0.0), learned(Anchorage, 5200.0)], &edits);
        assert_eq!(places.around(here), [&learned(Berth, 0.0)]);
        assert_eq!(places.around(moved.at), [&moved, &learned(Anchorage, 5200.0)]);
        edits.replace(Some(&moved), None);
        assert_eq!((edits.added.len(), edits.removed.len()), (0, 1));
    }
}
