//! When receivers were hearing anybody at all.

use crate::ais::Traffic;

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Listening {}

impl Listening {
    pub fn of(traffic: &Traffic) -> Self {
        todo!()
    }

    /// Adds other vessels' traffic.
    pub fn merge(&mut self, other: Self) {
        todo!()
    }
}
