//! What weighs on every lasting event: who the vessel is, what it says of itself, and how it sailed before and after.

use std::ops::RangeInclusive;

use super::Calm;
use super::scene::{Expectations, VesselScene, step_of};
use crate::ais::{Report, ShipClass, Vessel};
use crate::baseline::{CRUISE_WINDOW_S, Episode, Logbook, State};
use crate::geo::{NAUTICAL_MILE, distance_to_shore, is_land};

/// AIS navigational statuses.
pub mod status {
    pub const UNDER_ENGINE: u8 = 0;
    pub const AT_ANCHOR: u8 = 1;
    pub const NOT_UNDER_COMMAND: u8 = 2;
    pub const RESTRICTED: u8 = 3;
    pub const MOORED: u8 = 5;
    pub const AGROUND: u8 = 6;
    pub const FISHING: u8 = 7;
}

/// Seconds before and after an event that show whether the vessel was on passage.
const CONTEXT: f64 = 6.0 * 3600.0;
/// Passage in only the last so many seconds, or only afterwards, counts for a share. So does one that was not seen.
const LATELY: f64 = 3600.0;
const LESSER_PROOF: f32 = 0.5;
const UNSEEN_PASSAGE: f32 = 0.05;
/// Hours of steady steaming that leave little doubt of it.
const SETTLED_HOURS: f32 = 0.7;
/// Metres offshore from which a ship has no harbour, pilot or anchorage to slow or turn for.
pub const OPEN_SEA: f64 = 25.0 * NAUTICAL_MILE;
/// Metres offshore from which a ship is most of a day from any port, and so is not waiting for a berth.
const HIGH_SEAS: f64 = 200.0 * NAUTICAL_MILE;
/// So close inshore, an event counts for this much unless history shows that others sail past.
const INSHORE: f32 = 0.15;
/// Passing vessels that half show that, and that are enough to speak of.
const FEW_PASSING: usize = 3;
/// Metres from the shore within which its distance is mostly the chart's error.
const ALONGSIDE: f64 = 500.0;
/// Exponents: of how many others have done the same here, of the distance beyond open sea, and of the slowing that the
/// forecaster allowed for.
const CUSTOM: f32 = 1.7;
const REMOTENESS: f32 = 0.5;
const FORESIGHT: f32 = 0.5;
/// Manoeuvres in a day that are few, and their exponent for a merchant ship and for any other vessel.
const FEW_MANOEUVRES: f32 = 1.5;
const WORKING: [f32; 2] = [0.6, 1.8];
/// What an event counts for in a vessel that says it is fishing or restricted by its work.
const AT_WORK: f32 = 0.15;
/// Metres within which other vessels passed "here".
const FAIRWAY: f64 = 1500.0;
/// Metres of length under which a craft stops and turns at will, and from which a ship is a large one.
const SMALL_CRAFT: f32 = 50.0;
const LARGE_SHIP: f32 = 150.0;
/// Knots from which a vessel is plainly going somewhere. What a slower one does counts for less.
pub const BRISK: f32 = 10.0;

/// Seconds on each side of an episode that it and its weights depend on.
pub const fn episode_window(state: State) -> f64 {
    state.window().max(CONTEXT + CRUISE_WINDOW_S).max(Calm::LOOK_AHEAD).max(Expectations::LOOK_BACK)
}

/// The logarithm of how surely the vessel was on passage around two times: steaming steadily before, and less so after.
pub fn on_passage(log: &Logbook, [start, end]: [f64; 2]) -> f32 {
    let sureness = |[heard, steady]: [f32; 2]| steady / (heard + SETTLED_HOURS);
    let (before, after) = (log.steady_hours(start - CONTEXT, start), log.steady_hours(end, end + CONTEXT));
    // A ship may come to grief within the hour after weighing anchor.
    let lately = log.steady_hours(start - LATELY, start);
    (UNSEEN_PASSAGE + sureness(before).max(LESSER_PROOF * sureness(after).max(sureness(lately)))).ln()
}

/// The logarithm of how far a vessel of this type and size is expected to keep going.
pub fn bound_somewhere(vessel: &Vessel) -> f32 {
    let by_type: f32 = match vessel.class() {
        ShipClass::Cargo | ShipClass::Tanker | ShipClass::Unknown => 1.0,
        ShipClass::Passenger => 0.7,
        ShipClass::Other => 0.4,
        ShipClass::Fishing | ShipClass::Service | ShipClass::Pleasure => 0.1,
    };
    (by_type * if vessel.length.is_some_and(|metres| metres < SMALL_CRAFT) { 0.4 } else { 1.0 }).ln()
}

/// How much more trouble matters for the vessel's size.
pub fn stakes(vessel: &Vessel) -> f32 {
    match vessel.length {
        Some(metres) if metres >= LARGE_SHIP => 1.3,
        Some(metres) if metres < SMALL_CRAFT => 0.5,
        _ => 1.0,
    }
}

/// Whether a status was reported in a third or more of some entries. One that the vessel also showed while steaming
/// before them was left on by mistake, and says nothing.
pub fn reports_status(log: &Logbook, core: &RangeInclusive<usize>, wanted: &[u8]) -> bool {
    let shows = |entry: &&Report| entry.status.is_some_and(|status| wanted.contains(&status));
    let (during, start) = (&log.entries[core.clone()], log.entries[*core.start()].time);
    let before = log.entry_at(start - CONTEXT)..log.entry_at(start - CONTEXT / 3.0);
    let stale = before.clone().filter(|&i| log.legs[i].pace() > 0.7 && shows(&&log.entries[i])).count();
    3 * during.iter().filter(shows).count() >= during.len() && 2 * stale <= before.len()
}

/// The logarithm of a weight that is low for a vessel that says it is at work.
pub fn not_at_work(log: &Logbook, core: &RangeInclusive<usize>) -> f32 {
    let at_work = |entry: &&Report| matches!(entry.status, Some(status::FISHING | status::RESTRICTED));
    let during = &log.entries[core.clone()];
    if 2 * during.iter().filter(at_work).count() > during.len() { AT_WORK.ln() } else { 0.0 }
}

/// Where an episode happened.
pub struct Place {
    pub report: Report,
    /// Metres from the shore, up to [`HIGH_SEAS`].
    pub offshore: f64,
    /// About how many other vessels have done the same here.
    pub waited: f32,
    /// How many have passed here under way.
    pub passed: usize,
}

impl Place {
    pub fn of(scene: &VesselScene, episode: &Episode) -> Self {
        let (log, core) = (scene.log, &episode.core);
        let times = [episode.span.start(), episode.span.end()].map(|&end| log.entries[end].time);
        let early = log.entries[*core.start()].time + (0.3 * log.seconds(core)).min(3600.0);
        let report = log.entries[(log.entry_at(early) + 1).min(*core.end())];
        let cruising = Report { sog: log.legs[*core.start()].cruise, ..report };
        Self {
            report,
            offshore: if is_land(report.at) { 0.0 } else { distance_to_shore(report.at, HIGH_SEAS) },
            waited: scene.waiting.others(log.vessel, episode.state, report.at, times),
            passed: scene.history.passing(scene.mmsi(), &step_of(&cruising), FAIRWAY),
        }
    }

    /// The logarithm of a weight that falls as more vessels have done the same here.
    pub fn uncustomary(&self) -> f32 {
        -CUSTOM * self.waited.ln_1p()
    }

    /// The logarithm of a weight for having no reason to wait. Inshore, only the vessels that sailed past can show that.
    pub fn no_harbour(&self) -> f32 {
        let open = INSHORE + (1.0 - INSHORE) * (self.offshore / OPEN_SEA).min(1.0).sqrt() as f32;
        let known = self.passed as f32 / (self.passed + FEW_PASSING) as f32;
        (open + (1.0 - open) * known).ln()
    }

    /// The logarithm of a weight that rises with the distance from any port that the vessel might be waiting for.
    pub fn remote(&self) -> f32 {
        REMOTENESS * (self.offshore / OPEN_SEA).max(1.0).ln() as f32
    }

    /// Inshore, with too few other vessels to tell an anchorage from a fairway.
    pub fn is_unknown(&self) -> bool {
        self.is_coastal() && self.passed < FEW_PASSING
    }

    /// About within the territorial sea.
    pub fn is_coastal(&self) -> bool {
        self.offshore < 0.5 * OPEN_SEA
    }

    /// `, where other vessels sail on`
    pub fn words(&self) -> String {
        match (self.waited, self.passed) {
            (1.5.., _) => ", where other vessels have done so too".into(),
            (..0.3, FEW_PASSING..) => ", where other vessels sail on".into(),
            _ if self.offshore >= HIGH_SEAS => ", over 200 NM from land".into(),
            _ if self.offshore < ALONGSIDE => ", close to land".into(),
            _ => format!(", {} from the shore", crate::words::distance(self.offshore)),
        }
    }
}

/// The logarithm of a weight that falls where the forecaster already allowed for the vessel to slow down.
pub fn unforeseen(scene: &VesselScene, start: f64) -> f32 {
    /// The share of its speed that a steady ship's interval allows it to lose.
    const USUAL: f32 = 0.05;
    // The least, since the last forecasts may have seen it begin to slow.
    let allowed = scene.expectations.leading_to(start).iter().map(|expected| expected.slowing).reduce(f32::min);
    -FORESIGHT * (allowed.unwrap_or(USUAL) / (2.0 * USUAL)).ln_1p()
}

/// The logarithm of a weight that falls with each manoeuvre. A ship in trouble lies quiet, where a trawler hauls and
/// turns, and a ship that is waiting for orders steams back to windward.
pub fn quiet(log: &Logbook, episode: &Episode) -> f32 {
    let days = log.seconds(&episode.core) as f32 / 86_400.0;
    let exponent = if log.is_merchant() { WORKING[0] } else { WORKING[1] };
    -exponent * (episode.manoeuvres as f32 / (1.0 + days) / FEW_MANOEUVRES).ln_1p()
}
