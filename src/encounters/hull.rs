//! A ship's size, stated or assumed, and the water between two hulls.

use super::estimate::Estimate;
use crate::ais::{ShipClass, Vessel};
use crate::geo::{Segment, Xy};

/// A position is the antenna's, which may be anywhere but is most often aft. So the hull is taken to reach these shares
/// of its length astern and ahead.
const REACH: [f64; 2] = [0.5, 0.75];
/// With no heading, it is a circle with this share of its length for a radius.
const SWINGING_SHARE: f64 = 0.4;
const LENGTH_TO_BEAM: f64 = 6.0;
/// Metres. No ship is longer, so a greater length is a tow or a mistake.
const LONGEST_M: f64 = 460.0;
/// The share of an assumed length by which a hull may reach further.
const ASSUMED_ERROR: f64 = 0.2;

#[derive(Debug, Clone, Copy)]
pub struct Hull {
    /// Metres.
    pub length: f64,
    beam: f64,
    /// Metres by which it may reach further, because its size was not stated.
    pub error: f64,
}

impl Hull {
    pub fn of(vessel: &Vessel) -> Self {
        let typical = match vessel.class() {
            ShipClass::Cargo | ShipClass::Tanker => 160.0,
            ShipClass::Unknown => 80.0,
            ShipClass::Passenger | ShipClass::Other => 40.0,
            ShipClass::Fishing | ShipClass::Service => 25.0,
            ShipClass::Pleasure => 14.0,
        };
        let length = vessel.length.map_or(typical, f64::from).min(LONGEST_M);
        let beam = vessel.width.map_or(length / LENGTH_TO_BEAM, f64::from).min(0.5 * length);
        Self { length, beam, error: if vessel.length.is_some() { 0.0 } else { ASSUMED_ERROR * length } }
    }

    /// Its keel, and the metres that it reaches to each side of that.
    fn outline(self, at: Xy, bow: Option<Xy>) -> (Segment, f64) {
        match bow {
            Some(bow) => {
                let [astern, ahead] = REACH.map(|share| bow * (share * self.length));
                (Segment::new(at - astern, at + ahead), 0.5 * self.beam)
            }
            None => (Segment::new(at, at), SWINGING_SHARE * self.length),
        }
    }
}

/// Metres of water between two ships, or 0 if they may be touching.
pub fn clearance(hulls: [Hull; 2], [one, other]: &[Estimate; 2]) -> f64 {
    let (first, first_side) = hulls[0].outline(Xy::default(), one.bow());
    let (second, second_side) = hulls[1].outline(Xy::between(one.at, other.at), other.bow());
    (first.distance_to(&second) - first_side - second_side).max(0.0)
}
