//! A pass: the moment at which two ships stop closing on each other.

use super::estimate::{Estimate, closest_point};
use super::hull::clearance;
use super::search::{Block, MOST_NEIGHBOURS, SLOT_S};
use super::{Conduct, Hull, Pair};
use crate::ais::UNDER_WAY;
use crate::geo::{Grid, KNOT, LonLat, NAUTICAL_MILE, Xy};
use crate::motion::velocity;

/// Metres within which a pass is recorded. It is wide, so that history shows how much room ships give in a place.
const WIDEST_M: f64 = NAUTICAL_MILE;
/// A ship that lies still counts only if it could be struck: within both lengths, and these metres more.
const STRIKING_M: f64 = 50.0;
/// Metres by which a turn within one slot may bring two ships nearer than their courses would.
const TURNING_M: f64 = 200.0;
/// Metres a second under which the range has stopped falling. Two ships that are locked together never open it again.
const CLOSING: f64 = 0.25;
/// Of one ship's passes in a slot only this many count, the closest. A boat in a regatta has hundreds.
const MOST_PASSES: usize = 6;
/// One that passes more vessels under way than that is in a fleet, where only a touch is news, and this many count.
const MOST_IN_A_FLEET: usize = 2;
/// Halvings of a slot, which find the moment to within two seconds.
const HALVINGS: usize = 6;
/// Seconds from that moment at which the hulls are compared.
const COMPARED_S: [f64; 7] = [0.0, -10.0, 10.0, -20.0, 20.0, -40.0, 40.0];
/// Seconds in which a ship may manoeuvre unseen.
const MANOEUVRE_S: f64 = 90.0;
/// Metres by which a position fix may be out.
const FIX_ERROR_M: f64 = 15.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Pass {
    pub ships: Pair,
    pub time: f64,
    pub at: LonLat,
    /// Metres between their positions, and between their hulls.
    pub range: f64,
    pub clearance: f64,
    /// Metres by which the clearance may be out, from gaps, fixes and unstated sizes.
    pub error: f64,
    pub conduct: [Conduct; 2],
}

impl Pass {
    /// Metres: the geometric mean of their lengths. Small craft pass one another far closer than ships do.
    pub fn size(&self) -> f64 {
        (Hull::of(&self.ships[0]).length * Hull::of(&self.ships[1]).length).sqrt()
    }

    /// The clearance that they may well have had, in units of their size.
    pub fn room(&self) -> f64 {
        self.clearance.hypot(self.error) / self.size()
    }

    /// Knots of one's approach as seen from the other.
    pub fn relative_knots(&self) -> f64 {
        (velocity(&self.conduct[0].approach) - velocity(&self.conduct[1].approach)).length() / KNOT
    }

    pub fn are_both_under_way(&self) -> bool {
        self.conduct.iter().all(|ship| ship.approach.sog >= UNDER_WAY)
    }

    /// From 0 to 1, how well the reports show what happened: a ship can alter course within a minute or two.
    pub fn sureness(&self) -> f64 {
        self.conduct.iter().map(|ship| 1.0 / (1.0 + (ship.unseen / MANOEUVRE_S).powi(2))).product()
    }

    /// Whether they may have touched.
    pub fn may_be_contact(&self) -> bool {
        self.clearance <= self.error
    }
}

/// The passes from the start of a slot to the start of the next.
pub(super) fn in_slot(block: &Block, slot: i64, grid: &Grid, passes: &mut Vec<Pass>) {
    let (now, next) = (block.estimates(slot), block.estimates(slot + 1));
    let under_way =
        now.iter().enumerate().filter_map(|(i, it)| Some((i, it.filter(|it| it.knots() >= UNDER_WAY.into())?)));
    for (one, own) in under_way {
        let speed = own.velocity.length();
        let (mut nearest_first, mut passed_under_way) = (Vec::new(), 0);
        for other in grid.near(own.at, WIDEST_M + TURNING_M + 2.0 * speed * SLOT_S).take(MOST_NEIGHBOURS) {
            // The faster of two looks for the slower.
            let is_slower = |theirs: &&Estimate| (theirs.velocity.length(), other) < (speed, one);
            let Some(theirs) = now[other].as_ref().filter(is_slower) else { continue };
            // The range cannot fall faster than their velocities differ, which in a fleet is seldom enough.
            let relative = theirs.velocity - own.velocity;
            if relative.dot(relative) < CLOSING * CLOSING || own.closing(theirs) < CLOSING {
                continue;
            }
            let is_still = theirs.knots() < UNDER_WAY.into();
            let reach =
                if is_still { block.hulls[one].length + block.hulls[other].length + STRIKING_M } else { WIDEST_M };
            let (_, nearest) = closest_point(Xy::between(own.at, theirs.at), relative, SLOT_S);
            if nearest <= reach + TURNING_M
                && next[one].zip(next[other]).is_none_or(|(own, theirs)| own.closing(&theirs) < CLOSING)
                && let Some(pair) = block.pair(one, other)
            {
                nearest_first.push((nearest, pair, reach));
                passed_under_way += usize::from(!is_still);
            }
        }
        if nearest_first.len() > MOST_PASSES {
            nearest_first.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        let most = if passed_under_way > MOST_PASSES { MOST_IN_A_FLEET } else { MOST_PASSES };
        for (_, pair, reach) in nearest_first.into_iter().take(most) {
            passes.extend(measure(block, pair, slot as f64 * SLOT_S).filter(|pass| pass.range <= reach));
        }
    }
}

fn measure(block: &Block, pair: [usize; 2], start: f64) -> Option<Pass> {
    let (voyages, hulls) = (pair.map(|ship| block.voyages[ship]), pair.map(|ship| block.hulls[ship]));
    let both = |time: f64| Some([Estimate::of(voyages[0], time)?, Estimate::of(voyages[1], time)?]);
    let (mut time, mut step) = (start, SLOT_S);
    for _ in 0..HALVINGS {
        step /= 2.0;
        time += if both(time + step).is_some_and(|[one, other]| one.closing(&other) >= CLOSING) { step } else { 0.0 };
    }
    let [one, other] = both(time)?;
    let range = one.at.distance(other.at);
    // Hulls that are far apart are nearest when the positions are.
    let compared = &COMPARED_S[..if range < 2.0 * (hulls[0].length + hulls[1].length) { COMPARED_S.len() } else { 1 }];
    let clearances = compared.iter().filter_map(|offset| both(time + offset)).map(|ships| clearance(hulls, &ships));
    let errors = [one.error, other.error, hulls[0].error, hulls[1].error, FIX_ERROR_M];
    let pass = Pass {
        ships: pair.map(|ship| block.vessels[ship].clone()),
        time,
        at: one.at.towards(other.at, 0.5),
        range,
        clearance: clearances.fold(range, f64::min),
        error: errors.into_iter().fold(0.0, f64::hypot),
        conduct: voyages.map(|voyage| Conduct::of(voyage, time)),
    };
    // Where one is lost while they still close, the pass was not seen, unless they had already met.
    (both(time + step).is_some() || pass.may_be_contact()).then_some(pass)
}
