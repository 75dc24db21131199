//! Learning places, by gathering the spots where vessels did the same thing into circles.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Place, PlaceKind, Witness};
use crate::geo::{Grid, LonLat, Xy};

/// The first vessels that a place remembers, of merchant ships and of others. Two must be left when one asks of itself.
const WITNESSES: usize = 3;
/// Neighbours beyond this many make a spot no better as a centre.
const MOST_COUNTED: usize = 100;

/// A vessel did something at a spot that suggests a place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Use {
    pub kind: PlaceKind,
    pub at: LonLat,
    pub by: Witness,
    /// No second vessel is needed to make it a place, as when a ship lies fast at a quay.
    pub is_proof: bool,
}

/// How uses of one kind make a place.
struct Gathering {
    /// Metres from the busiest spot within which uses are of one place, and by which the place reaches beyond them.
    reach: f64,
    margin: f64,
    least_vessels: usize,
}

impl Gathering {
    fn of(kind: PlaceKind) -> Self {
        let (reach, margin, least_vessels) = match kind {
            // A ship's antenna may be at either end of her berth.
            PlaceKind::Berth => (180.0, 90.0, 2),
            PlaceKind::Marina => (350.0, 50.0, 3),
            PlaceKind::BargeMooring => (400.0, 100.0, 2),
            PlaceKind::Lock => (300.0, 150.0, 3),
            // The safety zone round an installation is 500 m.
            PlaceKind::Installation => (400.0, 300.0, 2),
            // The margin is a ship's swinging circle.
            PlaceKind::Anchorage => (2500.0, 400.0, 3),
            PlaceKind::PilotStation => (3000.0, 800.0, 2),
            PlaceKind::Waterway => (300.0, 120.0, 2),
            PlaceKind::DataEdge => (6000.0, 2000.0, 3),
        };
        Self { reach, margin, least_vessels }
    }
}

/// In order of kind, and then the busiest first.
pub fn learn(uses: Vec<Use>) -> Vec<Place> {
    let mut by_kind = BTreeMap::<PlaceKind, Vec<Use>>::new();
    for one in uses {
        by_kind.entry(one.kind).or_default().push(one);
    }
    by_kind.into_par_iter().flat_map_iter(|(kind, uses)| gather(kind, uses)).collect()
}

fn gather(kind: PlaceKind, mut uses: Vec<Use>) -> Vec<Place> {
    let rule = Gathering::of(kind);
    // A ferry's hundredth call at a spot says no more than its first.
    uses.sort_by(|a, b| a.by.time.total_cmp(&b.by.time).then(a.by.mmsi.cmp(&b.by.mmsi)));
    let mut seen = FxHashSet::default();
    uses.retain(|one| {
        seen.insert((one.by.mmsi, one.at.cartesian().map(|metres| (2.0 * metres / rule.reach).floor() as i32)))
    });

    let grid = Grid::new(rule.reach, uses.iter().map(|one| one.at).enumerate());
    let near = |centre: usize| {
        let (at, uses) = (uses[centre].at, &uses);
        grid.near(at, rule.reach).filter(move |&other| Xy::between(at, uses[other].at).length() <= rule.reach)
    };
    let mut centres: Vec<usize> = (0..uses.len()).collect();
    centres.sort_by_cached_key(|&centre| std::cmp::Reverse(near(centre).take(MOST_COUNTED).count()));
    let (mut is_taken, mut places) = (vec![false; uses.len()], Vec::new());
    for centre in centres {
        if is_taken[centre] {
            continue;
        }
        let mut members: Vec<usize> = near(centre).filter(|&other| !is_taken[other]).collect();
        members.sort_unstable();
        if let Some(place) = place_of(kind, &rule, &Vec::from_iter(members.iter().map(|&member| uses[member]))) {
            members.into_iter().for_each(|member| is_taken[member] = true);
            places.push(place);
        }
    }
    places
}

/// `uses` are in order of time.
fn place_of(kind: PlaceKind, rule: &Gathering, uses: &[Use]) -> Option<Place> {
    let mut seen = FxHashSet::default();
    let mut vessels: Vec<Witness> = uses.iter().map(|one| one.by).collect();
    vessels.retain(|witness| seen.insert(witness.mmsi));
    if vessels.len() < rule.least_vessels && !uses.iter().any(|one| one.is_proof) {
        return None;
    }
    let centre = (1..).zip(uses).fold(uses[0].at, |mean, (count, one)| mean.towards(one.at, 1.0 / f64::from(count)));
    let radius = uses.iter().map(|one| one.at.distance(centre)).fold(0.0, f64::max) + rule.margin;
    let first =
        |is_merchant: bool| vessels.iter().filter(move |witness| witness.is_merchant == is_merchant).take(WITNESSES);
    let witnesses = first(true).chain(first(false)).copied().collect();
    Some(Place { vessels: vessels.len(), witnesses, ..Place::new(kind, centre, radius, String::new()) })
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROADS: LonLat = LonLat::new(-30.0, 45.0);

    fn anchored(mmsi: u64, east: f64) -> Use {
        let by = Witness { mmsi, time: 3600.0 * mmsi as f64, is_merchant: mmsi < 10 };
        Use { kind: PlaceKind::Anchorage, at: ROADS.moved([east, 0.0]), by, is_proof: false }
    }

    #[test]
    fn three_vessels_make_an_anchorage_and_one_that_comes_three_times_does_not() {
        let far = [20_000.0, 21_300.0, 22_000.0].map(|east| anchored(4, east));
        let [place] = &learn([[anchored(1, -1000.0), anchored(2, 0.0), anchored(3, 1000.0)], far].concat())[..] else {
            panic!("one place")
        };
        assert!(place.at.distance(ROADS) < 1.0 && (place.radius, place.vessels) == (1400.0, 3), "{place:?}");
    }

    #[test]
    fn a_place_vouches_only_for_what_others_of_the_kind_did_there_before() {
        let place = learn([1, 2, 3, 11, 12].map(|mmsi| anchored(mmsi, 0.0)).into()).remove(0);
        let vouches = |mmsi, hour: f64| place.vouches_for(mmsi, true, 3600.0 * hour);
        assert_eq!([vouches(1, 1.0), vouches(2, 2.0), vouches(3, 3.0), vouches(1, 50.0)], [false, false, true, true]);
        let yachts = learn([11, 12, 13].map(|mmsi| anchored(mmsi, 0.0)).into()).remove(0);
        assert_eq!([true, false].map(|is_merchant| yachts.vouches_for(1, is_merchant, 1e6)), [false, true]);
    }
}
