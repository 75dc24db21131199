//! What is here: berths, anchorages and other places, ports' names, navigable water, and reception.

mod coverage;
mod index;
mod learn;
mod place;
mod ports;
mod shore;
mod waiting;

pub use coverage::ReceiverCoverage;
pub use index::{PlaceEdits, Places};
pub use learn::{Use, learn};
pub use place::{Place, PlaceKind, Witness};
pub use ports::{harbour_at, port_off};
pub use shore::Shore;
pub use waiting::{Wait, WaitingPlaces};
