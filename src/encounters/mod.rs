//! What ships do near one another: passes, time spent in company, and giving way.
//!
//! This module measures, and `detect` judges. Whatever is found at a time depends only on the reports within
//! [`Encounters::MARGIN_S`] of it, so traffic can be searched in pieces of time with the same result.

mod company;
mod conduct;
mod estimate;
mod giving_way;
mod hull;
mod pass;
mod search;
#[cfg(test)]
mod tests;
mod usual;

use std::sync::Arc;

pub use company::Company;
use conduct::Conduct;
pub use estimate::ranges;
pub use giving_way::GivingWay;
pub use hull::Hull;
pub use pass::Pass;
pub use search::Encounters;
pub use usual::{OPEN_WATER_ROOM, UsualPasses};

use crate::ais::Vessel;

/// Two ships, the larger first. A finding about both is listed under that one.
pub type Pair = [Arc<Vessel>; 2];

/// Whether two ships are in the order of a [`Pair`].
pub fn is_in_order(first: &Vessel, second: &Vessel) -> bool {
    let by_size = Hull::of(second).length.total_cmp(&Hull::of(first).length);
    by_size.then(first.id().cmp(&second.id())).is_le()
}
