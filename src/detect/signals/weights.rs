//! Weights that several signals share: for the vessel's type and status, the place, and how it sailed before and after.

use std::ops::RangeInclusive;

use super::Steadiness;
use super::context::{Expectations, VesselContext};
use crate::ais::{Report, ShipClass, Step, Vessel};
use crate::geo::{NAUTICAL_MILE, distance_to_shore, is_land};
use crate::motion::{CRUISE_WINDOW_S, Episode, MotionLog, STEADY_PACE, State};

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
const CONTEXT_S: f64 = 6.0 * 3600.0;
/// Steady steaming in only the last so many seconds, or only afterwards, has this weight.
const RECENT_S: f64 = 3600.0;
const PARTIAL_PASSAGE_WEIGHT: f32 = 0.5;
/// The weight that is left where no steady steaming was heard.
const UNHEARD_PASSAGE_WEIGHT: f32 = 0.05;
/// Hours added to those heard, so that a few minutes of steady steaming prove little.
const PRIOR_H: f32 = 0.7;
/// Metres offshore from which a ship has no harbour, pilot or anchorage to slow or turn for.
pub const OPEN_SEA_M: f64 = 25.0 * NAUTICAL_MILE;
/// Metres offshore from which a ship is most of a day from any port, and so is not waiting for a berth.
const HIGH_SEAS_M: f64 = 200.0 * NAUTICAL_MILE;
/// The weight of an event at the shore, unless history shows that others sail past.
const INSHORE_WEIGHT: f32 = 0.15;
/// So many passing vessels restore half of the rest, and are enough for a reason to mention.
const FEW_PASSING: usize = 3;
/// Metres from the shore within which its distance is mostly the chart's error.
const ALONGSIDE_M: f64 = 500.0;
/// Exponents: of how many others have done the same here, of the distance beyond open sea, and of the slowing that the
/// forecaster allowed for.
const WAITED_EXPONENT: f32 = 1.7;
const OFFSHORE_EXPONENT: f32 = 0.5;
const FORECAST_EXPONENT: f32 = 0.5;
/// So many manoeuvres a day halve the weight, before its exponent: for a merchant ship, and for any other vessel.
const FEW_MANOEUVRES: f32 = 1.5;
const MANOEUVRES_EXPONENTS: [f32; 2] = [0.6, 1.8];
/// What an event counts for in a vessel that says it is fishing or restricted by its work.
const AT_WORK_WEIGHT: f32 = 0.15;
/// Metres within which other vessels passed "here".
const PASSING_RADIUS_M: f64 = 1500.0;
/// Metres of length under which a craft stops and turns at will, and from which a ship is a large one.
const SMALL_CRAFT_M: f32 = 50.0;
const LARGE_SHIP_M: f32 = 150.0;
/// Knots from which a vessel is plainly going somewhere. What a slower one does counts for less.
pub const ON_PASSAGE_KN: f32 = 10.0;
/// The weight of a small craft's event.
const SMALL_CRAFT_WEIGHT: f32 = 0.4;
/// How much more or less their trouble matters.
const LARGE_SHIP_CONSEQUENCE: f32 = 1.3;
const SMALL_CRAFT_CONSEQUENCE: f32 = 0.5;
/// An episode's place is where the vessel was after this share of it, or so many seconds, before it drifted far.
const EARLY_SHARE: f64 = 0.3;
const EARLY_S: f64 = 3600.0;
/// The weighted counts of vessels from which a reason says that others have waited here, and under which none has.
const SEVERAL_WAITED: f32 = 1.5;
const NONE_WAITED: f32 = 0.3;

/// Seconds on each side of an episode that it and its weights depend on.
pub const fn episode_window(state: State) -> f64 {
    state.window().max(CONTEXT_S + CRUISE_WINDOW_S).max(Steadiness::LOOK_AHEAD_S).max(Expectations::LOOK_BACK_S)
}

/// The logarithm of how surely the vessel was on passage around two times: steaming steadily before, and less so after.
pub fn passage_weight(log: &MotionLog, [start, end]: [f64; 2]) -> f32 {
    let sureness = |[heard, steady]: [f32; 2]| steady / (heard + PRIOR_H);
    let (before, after) = (log.steady_hours(start - CONTEXT_S, start), log.steady_hours(end, end + CONTEXT_S));
    // A ship may come to grief within the hour after weighing anchor.
    let lately = log.steady_hours(start - RECENT_S, start);
    (UNHEARD_PASSAGE_WEIGHT + sureness(before).max(PARTIAL_PASSAGE_WEIGHT * sureness(after).max(sureness(lately)))).ln()
}

/// The logarithm of a weight for how surely a vessel of this type and size is bound somewhere, and not at work.
pub fn type_weight(vessel: &Vessel) -> f32 {
    let by_type: f32 = match vessel.class() {
        ShipClass::Cargo | ShipClass::Tanker | ShipClass::Unknown => 1.0,
        ShipClass::Passenger => 0.7,
        ShipClass::Other => 0.4,
        ShipClass::Fishing | ShipClass::Service | ShipClass::Pleasure => 0.1,
    };
    (by_type * if vessel.length.is_some_and(|metres| metres < SMALL_CRAFT_M) { SMALL_CRAFT_WEIGHT } else { 1.0 }).ln()
}

/// How much more trouble matters for the vessel's size.
pub fn size_consequence(vessel: &Vessel) -> f32 {
    match vessel.length {
        Some(metres) if metres >= LARGE_SHIP_M => LARGE_SHIP_CONSEQUENCE,
        Some(metres) if metres < SMALL_CRAFT_M => SMALL_CRAFT_CONSEQUENCE,
        _ => 1.0,
    }
}

/// Whether a status was reported in a third or more of some entries. One that the vessel also showed while steaming
/// before them was left on by mistake, and says nothing.
pub fn reports_status(log: &MotionLog, core: &RangeInclusive<usize>, wanted: &[u8]) -> bool {
    let shows = |entry: &&Report| entry.status.is_some_and(|status| wanted.contains(&status));
    let (during, start) = (&log.entries[core.clone()], log.entries[*core.start()].time);
    let before = log.entry_at(start - CONTEXT_S)..log.entry_at(start - CONTEXT_S / 3.0);
    let stale = before.clone().filter(|&i| log.legs[i].pace() > STEADY_PACE && shows(&&log.entries[i])).count();
    3 * during.iter().filter(shows).count() >= during.len() && 2 * stale <= before.len()
}

/// The logarithm of a weight that is low for a vessel that says it is at work.
pub fn status_weight(log: &MotionLog, core: &RangeInclusive<usize>) -> f32 {
    let at_work = |entry: &&Report| matches!(entry.status, Some(status::FISHING | status::RESTRICTED));
    let during = &log.entries[core.clone()];
    if 2 * during.iter().filter(at_work).count() > during.len() { AT_WORK_WEIGHT.ln() } else { 0.0 }
}

/// Where an episode happened.
pub struct Place {
    pub report: Report,
    /// Metres from the shore, up to [`HIGH_SEAS_M`].
    pub offshore: f64,
    /// About how many other vessels have done the same here.
    pub waited: f32,
    /// How many have passed here under way.
    pub passed: usize,
}

impl Place {
    pub fn of(context: &VesselContext, episode: &Episode) -> Self {
        let (log, core) = (context.log, &episode.core);
        let times = [episode.span.start(), episode.span.end()].map(|&end| log.entries[end].time);
        let early = log.entries[*core.start()].time + (EARLY_SHARE * log.seconds(core)).min(EARLY_S);
        let report = log.entries[(log.entry_at(early) + 1).min(*core.end())];
        let cruising = Report { sog: log.legs[*core.start()].cruise, ..report };
        Self {
            report,
            offshore: if is_land(report.at) { 0.0 } else { distance_to_shore(report.at, HIGH_SEAS_M) },
            waited: context.waiting.others(log.vessel, episode.state, report.at, times),
            passed: context.history.passing(context.mmsi(), &Step::of(&cruising), PASSING_RADIUS_M),
        }
    }

    /// The logarithm of a weight that falls as more vessels have done the same here.
    pub fn waiting_weight(&self) -> f32 {
        -WAITED_EXPONENT * self.waited.ln_1p()
    }

    /// The logarithm of a weight that is low inshore, where ships have reason to wait, unless others sail past.
    pub fn inshore_weight(&self) -> f32 {
        let open = INSHORE_WEIGHT + (1.0 - INSHORE_WEIGHT) * (self.offshore / OPEN_SEA_M).min(1.0).sqrt() as f32;
        let known = self.passed as f32 / (self.passed + FEW_PASSING) as f32;
        (open + (1.0 - open) * known).ln()
    }

    /// The logarithm of a weight that rises with the distance from any port that the vessel might be waiting for.
    pub fn offshore_weight(&self) -> f32 {
        OFFSHORE_EXPONENT * (self.offshore / OPEN_SEA_M).max(1.0).ln() as f32
    }

    /// Inshore, with too few other vessels to tell an anchorage from a fairway.
    pub fn is_unknown(&self) -> bool {
        self.is_coastal() && self.passed < FEW_PASSING
    }

    /// About within the territorial sea.
    pub fn is_coastal(&self) -> bool {
        self.offshore < 0.5 * OPEN_SEA_M
    }

    /// `, where other vessels sail on`
    pub fn words(&self) -> String {
        match (self.waited, self.passed) {
            (SEVERAL_WAITED.., _) => ", where other vessels have done so too".into(),
            (..NONE_WAITED, FEW_PASSING..) => ", where other vessels sail on".into(),
            _ if self.offshore >= HIGH_SEAS_M => ", over 200 NM from land".into(),
            _ if self.offshore < ALONGSIDE_M => ", close to land".into(),
            _ => format!(", {} from the shore", crate::words::distance(self.offshore)),
        }
    }
}

/// The logarithm of a weight that falls where the forecaster already allowed for the vessel to slow down.
pub fn forecast_weight(context: &VesselContext, start: f64) -> f32 {
    /// The share of its speed that a steady ship's interval allows it to lose.
    const USUAL_LOSS: f32 = 0.05;
    // The least, since the last forecasts may have seen it begin to slow.
    let allowed = context.expectations.leading_to(start).iter().map(|expected| expected.slowing).reduce(f32::min);
    -FORECAST_EXPONENT * (allowed.unwrap_or(USUAL_LOSS) / (2.0 * USUAL_LOSS)).ln_1p()
}

/// The logarithm of a weight that falls with each manoeuvre. A ship in trouble lies quiet, where a trawler hauls and
/// turns, and a ship that is waiting for orders steams back to windward.
pub fn manoeuvres_weight(log: &MotionLog, episode: &Episode) -> f32 {
    let days = log.seconds(&episode.core) as f32 / 86_400.0;
    let exponent = if log.is_freighter() { MANOEUVRES_EXPONENTS[0] } else { MANOEUVRES_EXPONENTS[1] };
    -exponent * (episode.manoeuvres as f32 / (1.0 + days) / FEW_MANOEUVRES).ln_1p()
}
