//! The exponents with which evidence multiplies into a signal's height. They are the same in all waters.

/// Other vessels have sailed like this here.
pub const SUPPORT: f32 = 0.6;
/// The forecaster already allowed for wandering.
pub const RESTLESS: f32 = 0.5;
/// The forecaster's epistemic uncertainty before the event.
pub const DOUBT: f32 = 0.3;
/// Other vessels manoeuvre here.
pub const LOCAL_CUSTOM: f32 = 0.5;
/// The share of its speed that the vessel lost.
pub const WAY_LOST: f32 = 0.7;
/// How far the turning took it off its line.
pub const EXCURSION: f32 = 0.6;
/// Others steer the course that it turned onto.
pub const ROUTE_JOINED: f32 = 0.3;

pub const SILENCE_LENGTH: f32 = 0.7;
pub const OWN_RECEPTION: f32 = 0.7;
pub const LOCAL_RECEPTION: f32 = 0.35;

/// How far the vessel is from any like passage.
pub const CLEAR_WATER: f32 = 0.5;
/// How many vessels use the water beside the empty stretch.
pub const CROWD_BESIDE: f32 = 1.0;

/// A vessel's calm counts in full for manoeuvres, and by these for the other signals.
pub const CALM_FLOW: f32 = 0.7;
pub const CALM_CONTRADICTION: f32 = 0.5;
pub const CALM_SILENCE: f32 = 0.3;
