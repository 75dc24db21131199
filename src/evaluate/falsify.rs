//! Incidents that change what a voyage's reports say, or drop them, while the ship sails on as it did.

use rand::RngExt;
use rand::rngs::StdRng;

use super::Incident;
use super::sites::Site;
use crate::ais::{Report, Voyage};
use crate::geo::{KNOT, LonLat, NAUTICAL_MILE, distance_to_shore, east_north, is_land, wrap_360};

/// The voyage's reports with false positions from the site's start, and the time at which they end.
pub fn false_positions(
    incident: Incident,
    voyage: &Voyage,
    site: &Site,
    rng: &mut StdRng,
) -> Option<(Vec<Report>, f64)> {
    let (start, from, bearing) = (site.start, voyage.at(site.start)?.at, rng.random_range(0.0..360.0));
    let minutes = if incident == Incident::Circling { 40.0..80.0 } else { 15.0..40.0 };
    // False positions need no room, so they are as long in a harbour as at sea.
    let end = start + rng.random_range(minutes) * site.minute / site.size;
    let moved =
        |at: &dyn Fn(&Report) -> LonLat| changed(voyage, [start, end], |report| Report { at: at(report), ..*report });
    let reports = match incident {
        Incident::Frozen | Incident::Interference => moved(&|_| from),
        Incident::Creep => {
            let share = rng.random_range(0.05..0.25);
            moved(&|report| from.towards(report.at, share))
        }
        Incident::Leap => {
            let shift = east_north(bearing, rng.random_range(10.0..60.0) * NAUTICAL_MILE);
            moved(&|report| report.at.moved(shift))
        }
        Incident::Ashore => {
            let inland = inland_from(from, bearing)?;
            moved(&|_| inland)
        }
        Incident::Circling => {
            let (radius, knots) = (rng.random_range(150.0..600.0), rng.random_range(10.0..25.0_f64));
            changed(voyage, [start, end], |report| {
                let round = bearing + (knots * KNOT * (report.time - start) / radius).to_degrees();
                Report {
                    at: from.destination(round, radius),
                    sog: knots as f32,
                    cog: wrap_360(round + 90.0) as f32 % 360.0,
                    ..*report
                }
            })
        }
        // Pulled away, at once or over minutes, and then let go.
        _ => {
            let shift = east_north(bearing, rng.random_range(0.3..2.0) * NAUTICAL_MILE);
            let pull: f64 = if rng.random_bool(0.5) { 1.0 } else { rng.random_range(120.0..600.0) };
            moved(&|report| report.at.moved(shift.map(|part| part * ((report.time - start) / pull).min(1.0))))
        }
    };
    Some((reports, end))
}

fn changed(voyage: &Voyage, [start, end]: [f64; 2], change: impl Fn(&Report) -> Report) -> Vec<Report> {
    voyage
        .reports
        .iter()
        .map(|report| if report.time > start && report.time <= end { change(report) } else { *report })
        .collect()
}

/// A place two miles or more inland, and within 100 miles.
fn inland_from(from: LonLat, bearing: f64) -> Option<LonLat> {
    /// Degrees between the points of a spiral that covers a disc evenly.
    const GOLDEN_ANGLE: f64 = 137.5;
    let spiral = (0..80).map(|step| {
        from.destination(bearing + GOLDEN_ANGLE * f64::from(step), (4.0 + 1.2 * f64::from(step)) * NAUTICAL_MILE)
    });
    spiral.into_iter().find(|&at| is_land(at) && distance_to_shore(at, 2.0 * NAUTICAL_MILE) >= 2.0 * NAUTICAL_MILE)
}

pub fn silence(voyage: &Voyage, site: &Site, rng: &mut StdRng) -> Option<(Vec<Report>, f64)> {
    let end = site.start + rng.random_range(10.0..45.0) * site.minute / site.size;
    let heard = voyage.reports.iter().filter(|report| !(site.start..=end).contains(&report.time));
    // The vessel must be heard again, or it has merely left.
    (voyage.between(end, end + site.longest_gap).len() > 2).then(|| (heard.copied().collect(), end))
}
