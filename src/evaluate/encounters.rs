//! Plants incidents that need a second ship, which is made up, or a cable.

use rand::RngExt;
use rand::rngs::StdRng;

use super::Incident;
use super::planter::Case;
use super::replay::{Order, sail};
use super::sites::Site;
use crate::ais::{Report, ShipClass, Vessel, Voyage};
use crate::casebook::Zone;
use crate::geo::{KNOT, LonLat, NAUTICAL_MILE, Xy, is_land, wrap_360};
use crate::samples::ship::{Handling, Response};

/// Seconds for which the second ship is heard on each side of the incident.
const HEARD_S: f64 = 2400.0;
/// Its knots, its metres of length and the seconds between its reports.
const KNOTS: std::ops::Range<f64> = 8.0..16.0;
const LENGTHS_M: std::ops::Range<f64> = 60.0..250.0;
const INTERVALS_S: std::ops::Range<f64> = 10.0..70.0;
/// Knots of the least relative speed at which it meets the real ship.
const LEAST_IMPACT_KN: f64 = 3.0;
/// Seconds in which a ship loses most of its way after an impact, under its engine, and to an anchor.
const IMPACT_LAGS_S: std::ops::Range<f64> = 40.0..200.0;
const ENGINE_LAGS_S: std::ops::Range<f64> = 120.0..300.0;
/// Metres of noise in its positions.
const NOISE_M: f64 = 5.0;

fn handling(lag: f64) -> Handling {
    Handling { helm: Response::at_rate(0.5), engine: Response::with_lag(lag), turn_loss: 0.0 }
}

fn moved(at: LonLat, by: Xy) -> LonLat {
    at.moved([by.x, by.y])
}

fn any_direction(rng: &mut StdRng) -> Xy {
    Xy::heading(rng.random_range(0.0..360.0))
}

/// A cargo ship that is at `place(time)`. Half of them state their length.
fn second_ship(
    [start, end]: [f64; 2],
    length: f64,
    site: &Site,
    rng: &mut StdRng,
    place: impl Fn(f64) -> Option<LonLat>,
) -> (Vessel, Vec<Report>) {
    let interval = rng.random_range(INTERVALS_S) * (site.minute / 60.0).max(1.0);
    let first = start - rng.random_range(0.0..interval);
    let times = (0..).map(|i| (first + f64::from(i) * interval).round()).take_while(|&time| time <= end);
    let reports = times.filter_map(|time| {
        let velocity = Xy::between(place(time - 1.0)?, place(time)?);
        let cog = wrap_360(velocity.x.atan2(velocity.y).to_degrees()) as f32 % 360.0;
        let at = moved(place(time)?, any_direction(rng) * NOISE_M);
        Some(Report::new(time, at, (velocity.length() / KNOT) as f32, cog))
    });
    let reports = reports.collect();
    (
        Vessel { ship_type: Some(70), length: rng.random_bool(0.5).then_some(length as f32), ..Vessel::default() },
        reports,
    )
}

/// `None` where the site does not suit the incident.
pub fn plant(incident: Incident, (vessel, voyage): (&Vessel, &Voyage), site: &Site, rng: &mut StdRng) -> Option<Case> {
    // Coming close is the work of tugs and pilots, and only a merchant ship's anchor reaches a cable.
    let suits = match vessel.class() {
        ShipClass::Cargo | ShipClass::Tanker | ShipClass::Unknown => true,
        ShipClass::Service => incident == Incident::Collision,
        _ => incident != Incident::DraggedAnchor,
    };
    let untouched = Case::of(incident, site, voyage.reports.clone(), site.start);
    let case = match incident {
        _ if !suits => None,
        Incident::Collision | Incident::NearMiss => crossing(untouched, voyage, site, rng),
        Incident::Meeting => meeting(untouched, voyage, site, rng),
        _ => dragged_anchor(untouched, voyage, site, rng),
    }?;
    let mut others = case.companions.iter().flat_map(|(_, reports)| reports).step_by(5);
    (!others.any(|report| is_land(report.at))).then_some(case)
}

fn crossing(case: Case, voyage: &Voyage, site: &Site, rng: &mut StdRng) -> Option<Case> {
    let (time, own) = (site.start, voyage.at(site.start)?);
    let (bow, speed, length) = (any_direction(rng), rng.random_range(KNOTS) * KNOT, rng.random_range(LENGTHS_M));
    let relative = Some(bow * speed - Xy::heading(own.cog) * (f64::from(own.sog) * KNOT))
        .filter(|it| it.length() >= LEAST_IMPACT_KN * KNOT)?;
    let heard = [time - HEARD_S, time + HEARD_S];
    if case.incident == Incident::NearMiss {
        let abeam = Xy::new(relative.y, -relative.x) * (rng.random_range(50.0..200.0) / relative.length());
        let ship =
            second_ship(heard, length, site, rng, |when| Some(moved(own.at, abeam + bow * (speed * (when - time)))));
        return Some(Case { companions: vec![ship], ..case });
    }
    // Its antenna is some way astern of the point of impact.
    let astern = rng.random_range(0.1..0.8) * length;
    let stopped =
        |rng: &mut StdRng| sail(voyage, site, &[Order::new(0.0, 0.0, 30.0)], handling(rng.random_range(IMPACT_LAGS_S)));
    let (reports, steams_on) = match rng.random_range(0..3) {
        0 => (voyage.between(voyage.start(), time).to_vec(), false),
        outcome => (stopped(rng)?.0, outcome == 1),
    };
    let lag = rng.random_range(IMPACT_LAGS_S);
    let run = |seconds: f64| if seconds < 0.0 || steams_on { seconds } else { lag * (1.0 - (-seconds / lag).exp()) };
    let ship =
        second_ship(heard, length, site, rng, |when| Some(moved(own.at, bow * (speed * run(when - time) - astern))));
    Some(Case { reports, companions: vec![ship], ..case })
}

fn meeting(case: Case, voyage: &Voyage, site: &Site, rng: &mut StdRng) -> Option<Case> {
    let (lag, minutes) = (rng.random_range(ENGINE_LAGS_S), rng.random_range(60.0..180.0) * site.minute / 60.0);
    let (reports, _) = sail(voyage, site, &[Order::new(0.0, 0.0, minutes)], handling(lag))?;
    let together = [site.start + 4.0 * lag, site.start + 60.0 * minutes];
    let lying = Voyage { vessel: 0, reports: reports.clone() }.at(together[1])?.at;
    let berth = moved(lying, any_direction(rng) * rng.random_range(30.0..250.0));
    let (courses, speed) = ([any_direction(rng), any_direction(rng)], rng.random_range(KNOTS) * KNOT);
    // It loses way as it comes, and gathers way as it goes.
    let run = |seconds: f64| if seconds > 0.0 { speed * (seconds - lag * (1.0 - (-seconds / lag).exp())) } else { 0.0 };
    let place =
        |time: f64| Some(moved(berth, courses[0] * run(together[0] - time) + courses[1] * run(time - together[1])));
    let ship =
        second_ship([together[0] - HEARD_S, together[1] + HEARD_S], rng.random_range(LENGTHS_M), site, rng, place);
    Some(Case { reports, end: together[1], companions: vec![ship], ..case })
}

fn dragged_anchor(case: Case, voyage: &Voyage, site: &Site, rng: &mut StdRng) -> Option<Case> {
    let (pace, minutes) = (rng.random_range(0.45..0.7), rng.random_range(30.0..90.0) * site.minute / 60.0);
    let (reports, end) =
        sail(voyage, site, &[Order::new(0.0, pace, minutes)], handling(rng.random_range(IMPACT_LAGS_S)))?;
    let over =
        Voyage { vessel: 0, reports: reports.clone() }.at(site.start + 60.0 * minutes * rng.random_range(0.3..0.9))?;
    let along = Xy::heading(over.cog + rng.random_range(30.0..150.0)) * (2.0 * NAUTICAL_MILE);
    let cable = Zone::cable("a made-up cable", vec![moved(over.at, along), moved(over.at, along * -1.0)]);
    Some(Case { reports, end, cable: Some(cable), ..case })
}
