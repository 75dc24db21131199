//! The places that the vessels' logbooks suggest.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::activity::{AT_SEA_M, shore_distance};
use super::{Activity, DealingKind, Entry, Logbook, Role, VesselLog};
use crate::ais::{Report, Span, UNDER_WAY};
use crate::geo::{KNOT, LonLat, is_land, turn};
use crate::places::{self, Place, PlaceKind, Use, Witness};

const HOUR: f64 = 3600.0;
/// Seconds of the briefest stay that shows an anchorage, and that proves a berth by itself.
const PROVING_STAY_S: f64 = 2.0 * HOUR;
/// Seconds of the longest wait in a lock, and degrees by which a vessel's course may change through one.
const LONGEST_LOCKING_S: f64 = 1.5 * HOUR;
const THROUGH_DEG: f64 = 40.0;
/// Seconds on each side of a stay over which that course is taken.
const THROUGH_S: f64 = 900.0;
/// Knots from which a vessel is passing, and not about to stop.
const PASSING_KN: f32 = 4.5;
/// Metres along the side of the cells in which other traffic is looked for: in a lock, and beyond the edge of the data.
const LOCK_CELL_M: f64 = 200.0;
const EDGE_CELL_M: f64 = 2500.0;
/// The distances beyond a track's end at which that is, in steps of a cell or of the run between two reports.
const PROBED_STEPS: [f64; 3] = [2.0, 3.0, 4.0];
/// Metres between the points that mark a waterway, and seconds of the longest leg that still keeps to its bends.
const WATERWAY_STEP_M: f64 = 200.0;
const WATERWAY_LEG_S: f64 = 600.0;
/// The most points that one leg is cut into.
const MOST_STEPS_A_LEG: f64 = 40.0;

/// A use that holds only if no other vessel passes some positions.
struct Claim {
    claimed: Use,
    empty: Vec<LonLat>,
}

/// `logbook` is one that was made with no places.
pub fn places_in(logbook: &Logbook) -> Vec<Place> {
    let Some(period) = Span::around(logbook.vessels.iter().map(VesselLog::span)) else { return Vec::new() };
    let vessels =
        || logbook.vessels.par_iter().filter(|log| !matches!(log.identification.role, Role::NetBuoy | Role::Handheld));
    let mut uses: Vec<Use> = vessels().flat_map_iter(uses_by).collect();
    let locks = vessels().flat_map_iter(|log| log.entries.iter().filter_map(move |entry| lock_claim(log, entry)));
    let locks = upheld(locks.collect(), LOCK_CELL_M, PASSING_KN, logbook);
    let edges = upheld(vessels().flat_map_iter(|log| edge_claims(log, period)).collect(), EDGE_CELL_M, 0.0, logbook);
    let locks = places::learn(locks);
    // Those that wait in a lock have no berth there.
    uses.retain(|one| !one.kind.is_mooring() || !locks.iter().any(|lock| lock.contains(one.at)));
    [places::learn([uses, edges].concat()), locks].concat()
}

fn use_by(log: &VesselLog, kind: PlaceKind, at: LonLat, time: f64) -> Use {
    let by = Witness { mmsi: log.vessel.mmsi, time, is_merchant: log.identification.role == Role::Merchant };
    Use { kind, at, by, is_proof: false }
}

fn uses_by(log: &VesselLog) -> Vec<Use> {
    let (role, mut uses) = (log.identification.role, Vec::new());
    for entry in &log.entries {
        let is_long = entry.span.seconds() >= PROVING_STAY_S;
        let kind = match (entry.activity, role) {
            (Activity::Anchor, _) if is_long => PlaceKind::Anchorage,
            (Activity::Berth, _) if entry.span.seconds() == 0.0 => continue,
            (Activity::Berth, _) if shore_distance(entry.at, AT_SEA_M) >= AT_SEA_M => PlaceKind::Installation,
            (Activity::Berth, Role::Pleasure) => PlaceKind::Marina,
            (Activity::Berth, Role::Tug) => PlaceKind::BargeMooring,
            (Activity::Berth, _) => PlaceKind::Berth,
            _ => continue,
        };
        let is_proof = kind != PlaceKind::Anchorage && is_long && matches!(role, Role::Merchant | Role::Passenger);
        uses.push(Use { is_proof, ..use_by(log, kind, entry.at, entry.span.start) });
    }
    let boardings = log.dealings.iter().filter(|dealing| dealing.kind == DealingKind::Pilot && !dealing.is_serving);
    uses.extend(boardings.map(|boarding| use_by(log, PlaceKind::PilotStation, boarding.at, boarding.span.start)));
    let is_inland = |report: &Report| report.sog >= UNDER_WAY && is_land(report.at);
    for [from, to] in log.track.array_windows().filter(|[from, _]: &&[Report; 2]| is_inland(from)) {
        let end = if to.time - from.time <= WATERWAY_LEG_S && is_inland(to) { to.at } else { from.at };
        uses.extend(
            points_along(from.at, end, WATERWAY_STEP_M).map(|at| use_by(log, PlaceKind::Waterway, at, from.time)),
        );
    }
    uses
}

/// From the start of a leg up to its end, at most so many metres apart.
fn points_along(from: LonLat, to: LonLat, metres: f64) -> impl Iterator<Item = LonLat> {
    let steps = (from.distance(to) / metres).ceil().clamp(1.0, MOST_STEPS_A_LEG);
    (0..steps as u32).map(move |step| from.towards(to, f64::from(step) / steps))
}

/// A lock is a short stop on a vessel's way, in narrow water that nobody passes without stopping.
fn lock_claim(log: &VesselLog, entry: &Entry) -> Option<Claim> {
    let is_brief_stop = entry.activity == Activity::Berth && entry.span.seconds() <= LONGEST_LOCKING_S;
    if !is_brief_stop
        || log.identification.role == Role::Passenger
        || shore_distance(entry.at, LOCK_CELL_M) >= LOCK_CELL_M
    {
        return None;
    }
    let [before, .., after] = log.track_during(entry.span.widened(THROUGH_S)) else { return None };
    let has_come_and_gone = [before, after].iter().all(|end| end.at.distance(entry.at) >= 2.0 * LOCK_CELL_M);
    let goes_on = turn(before.at.bearing(entry.at), entry.at.bearing(after.at)).abs() <= THROUGH_DEG;
    let claimed = use_by(log, PlaceKind::Lock, entry.at, entry.span.start);
    let abreast = [-90.0, 90.0].map(|side| entry.at.destination(before.at.bearing(after.at) + side, LOCK_CELL_M));
    (has_come_and_gone && goes_on).then(|| Claim { claimed, empty: [&abreast[..], &[entry.at]].concat() })
}

/// The data ends where vessels are lost or found at speed, and nobody is ever heard beyond.
fn edge_claims(log: &VesselLog, period: Span) -> Vec<Claim> {
    let gaps = log.entries.iter().filter(|entry| entry.activity == Activity::NotHeard).map(|entry| entry.span);
    let own = log.span();
    let unheard = gaps.chain([Span::new(period.start, own.start), Span::new(own.end, period.end)]);
    let mut claims = Vec::new();
    for gap in unheard.filter(|gap| gap.seconds() >= HOUR) {
        for (time, outwards) in [(gap.start, 1), (gap.end, -1_isize)] {
            let index = log.track.partition_point(|report| report.time < time);
            let end = log.track.get(index).filter(|end| end.time == time && end.sog >= PASSING_KN);
            let inner = index.checked_add_signed(-outwards).and_then(|inner| log.track.get(inner));
            let Some((end, inner)) =
                end.zip(inner).filter(|(end, inner)| (end.time - inner.time).abs() < gap.seconds())
            else {
                continue;
            };
            let step = (f64::from(end.sog) * KNOT * (end.time - inner.time).abs()).max(EDGE_CELL_M);
            let empty: Vec<LonLat> =
                PROBED_STEPS.iter().map(|steps| end.at.destination(inner.at.bearing(end.at), steps * step)).collect();
            // A vessel that is lost on its way to the shore has only reached a harbour with no receiver.
            if is_land(end.at) || !empty.iter().copied().any(is_land) {
                claims.push(Claim { claimed: use_by(log, PlaceKind::DataEdge, end.at, time), empty });
            }
        }
    }
    claims
}

/// The claims whose positions no other vessel passes at `least_knots` or more.
fn upheld(claims: Vec<Claim>, cell_side: f64, least_knots: f32, logbook: &Logbook) -> Vec<Use> {
    let cell = |at: LonLat| at.cartesian().map(|metres| (metres / cell_side).floor() as i32);
    let mut passers: FxHashMap<[i32; 3], Vec<u64>> =
        claims.iter().flat_map(|claim| &claim.empty).map(|&at| (cell(at), Vec::new())).collect();
    let passed = |log: &VesselLog| {
        let is_heard = |time: f64| log.entry_at(time).is_some_and(|entry| entry.activity != Activity::NotHeard);
        let legs = log.track.array_windows().filter(|[from, to]: &&[Report; 2]| {
            from.sog.min(to.sog) >= least_knots
                && from.sog.max(to.sog) >= UNDER_WAY
                && is_heard(0.5 * (from.time + to.time))
        });
        let points = legs.flat_map(|[from, to]| points_along(from.at, to.at, 0.5 * cell_side));
        Vec::from_iter(points.map(cell).filter(|cell| passers.contains_key(cell)).map(|cell| (cell, log.vessel.mmsi)))
    };
    let passages: Vec<([i32; 3], u64)> = logbook.vessels.par_iter().flat_map_iter(passed).collect();
    for (cell, mmsi) in passages {
        let vessels = passers.entry(cell).or_default();
        if vessels.len() < 2 && !vessels.contains(&mmsi) {
            vessels.push(mmsi);
        }
    }
    let is_upheld = |claim: &&Claim| {
        claim.empty.iter().all(|&at| passers[&cell(at)].iter().all(|&mmsi| mmsi == claim.claimed.by.mmsi))
    };
    claims.iter().filter(is_upheld).map(|claim| claim.claimed).collect()
}
