//! How much room ships usually give one another in a place.

use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::Pass;
use crate::geo::{LonLat, distance_to_shore, is_land};
use crate::parts::saved_form;
use crate::stats::quantile;

/// In open water, ships keep about this many of their lengths apart at the least: half a mile for ships of 200 m.
pub const OPEN_WATER_ROOM: f64 = 4.5;
/// Near the shore they can give about this share of the distance to it, and always so many lengths.
const SHORE_SHARE: f64 = 0.3;
const LEAST_ROOM: f64 = 0.5;
/// What is usual comes from the nearest passes, as many as this, within so many metres.
const NEAREST: usize = 60;
const RADIUS_M: f64 = 4000.0;
/// It is the room that this share of them came under.
const USUAL_SHARE: f64 = 0.15;
/// The guess from the shore counts for so many passes.
const PRIOR_PASSES: f64 = 4.0;
/// Metres within which ships that touched did so at the same berth, platform or pilot station.
const SAME_PLACE_M: f64 = 1000.0;
/// Metres within which a tug or a pilot boat does its work.
const SAME_WATERS_M: f64 = 40_000.0;
/// Two passes of the same ships within this many seconds are one occasion.
const SAME_OCCASION_S: f64 = 3.0 * 3600.0;
/// A boat's contacts are counted no further than this. It is plainly a boat whose work is to come alongside.
const MOST_OCCASIONS: usize = 40;
/// The most passes that are kept. Shares stay true when they are thinned evenly.
const MOST_PASSES: usize = 40_000;

#[derive(Debug, Clone, Copy)]
struct Known {
    mmsis: [u64; 2],
    time: f64,
    at: LonLat,
    /// `None` where one lay still.
    room: Option<f32>,
    may_be_contact: bool,
}

saved_form!(Known as SavedKnown {
    mmsis: [u64; 2],
    time: f64,
    at: LonLat,
    room: Option<f32>,
    may_be_contact: bool,
});

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(from = "Vec<Known>", into = "Vec<Known>")]
pub struct UsualPasses {
    passes: Vec<Known>,
    tree: RTree<GeomWithData<[f64; 3], usize>>,
    /// The indices of each vessel's contacts.
    contacts: FxHashMap<u64, Vec<usize>>,
}

impl From<Vec<Known>> for UsualPasses {
    fn from(passes: Vec<Known>) -> Self {
        let points = passes.iter().enumerate().map(|(i, pass)| GeomWithData::new(pass.at.cartesian(), i));
        let mut contacts = FxHashMap::<u64, Vec<usize>>::default();
        for (i, pass) in passes.iter().enumerate().filter(|(_, pass)| pass.may_be_contact) {
            pass.mmsis.into_iter().for_each(|mmsi| contacts.entry(mmsi).or_default().push(i));
        }
        Self { tree: RTree::bulk_load(points.collect()), contacts, passes }
    }
}

impl From<UsualPasses> for Vec<Known> {
    fn from(usual: UsualPasses) -> Self {
        usual.passes
    }
}

fn mmsis(pass: &Pass) -> [u64; 2] {
    let [one, other] = [pass.ships[0].mmsi, pass.ships[1].mmsi];
    [one.min(other), one.max(other)]
}

impl UsualPasses {
    /// Seconds on each side of a pass within which a vessel's other passes count, besides those of the history.
    pub const LATELY_S: f64 = 12.0 * 3600.0;

    pub fn of(passes: &[Pass]) -> Self {
        let telling: Vec<&Pass> = passes.iter().filter(|it| it.are_both_under_way() || it.may_be_contact()).collect();
        let known = telling.iter().step_by(telling.len() / MOST_PASSES + 1).map(|pass| Known {
            mmsis: mmsis(pass),
            time: pass.time.round(),
            at: pass.at.rounded(),
            room: pass.are_both_under_way().then(|| pass.room() as f32),
            may_be_contact: pass.may_be_contact(),
        });
        known.collect::<Vec<_>>().into()
    }

    /// The nearest passes within so many metres, less those of the same occasion.
    fn around(&self, pass: &Pass, metres: f64) -> impl Iterator<Item = &Known> {
        let near = self.tree.nearest_neighbor_iter_with_distance_2(pass.at.cartesian());
        let near =
            near.take_while(move |&(_, squared)| squared <= metres * metres).map(|(it, _)| &self.passes[it.data]);
        near.filter(|it| it.mmsis != mmsis(pass) || (it.time - pass.time).abs() > SAME_OCCASION_S).take(NEAREST)
    }

    /// The room that ships seldom come under here, in the units of [`Pass::room`], and how many passes show it.
    pub fn room(&self, pass: &Pass) -> (f64, usize) {
        let open = OPEN_WATER_ROOM * pass.size() / SHORE_SHARE;
        let offshore = if is_land(pass.at) { 0.0 } else { distance_to_shore(pass.at, open) };
        let guess = (OPEN_WATER_ROOM * offshore / open).max(LEAST_ROOM);
        let mut rooms: Vec<f32> = self.around(pass, RADIUS_M).filter_map(|it| it.room).collect();
        let seen = quantile(&mut rooms, USUAL_SHARE).map_or(guess, f64::from).min(OPEN_WATER_ROOM);
        let weight = rooms.len() as f64 / (rooms.len() as f64 + PRIOR_PASSES);
        (seen.powf(weight) * guess.powf(1.0 - weight), rooms.len())
    }

    /// On how many other occasions a vessel of a pass came as good as alongside another in the same waters.
    /// `lately` are its passes of about the same time, which the history may not have.
    pub fn contacts_of<'a>(&self, mmsi: u64, pass: &Pass, lately: impl Iterator<Item = &'a Pass>) -> usize {
        let known = self
            .contacts
            .get(&mmsi)
            .into_iter()
            .flatten()
            .map(|&i| &self.passes[i])
            .map(|it| (it.mmsis, it.time, it.at));
        let lately = lately.filter(|it| it.may_be_contact() && (it.time - pass.time).abs() <= Self::LATELY_S);
        let all = known.chain(lately.map(|it| (mmsis(it), it.time.round(), it.at)));
        let others = all.filter(|&(ships, time, at)| {
            (ships != mmsis(pass) || (time - pass.time).abs() > SAME_OCCASION_S) && at.is_within(SAME_WATERS_M, pass.at)
        });
        let occasions = others.map(|(ships, time, _)| (ships, (time / SAME_OCCASION_S).floor() as i64));
        let mut seen = FxHashSet::default();
        occasions.filter(|&occasion| seen.insert(occasion)).take(MOST_OCCASIONS).count()
    }

    /// On how many other occasions ships came as good as alongside here.
    pub fn contacts(&self, pass: &Pass) -> usize {
        self.around(pass, SAME_PLACE_M).filter(|it| it.may_be_contact).count()
    }
}
