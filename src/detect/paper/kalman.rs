//! The baseline that needs no network: the innovation of a constant-velocity Kalman filter.
//!
//! It observes position and velocity. East and north have the same noise, so they share one 2 × 2 covariance.

use super::event::{self, Event};
use crate::ais::{HEARD_GAP, Report, UNDER_WAY, Voyage};
use crate::geo::{KNOT, east_north};
use crate::parts::saved_form;
use crate::words;

/// Innovations of this many standard deviations are kept whatever their rate, for the detector's own threshold.
pub const MIN_KEPT_DEVIATIONS: f64 = 3.0;
/// Seconds within which lesser innovations belong to the same event.
const SAME_EVENT_S: f64 = 900.0;
/// The noise is fitted to about this many reports.
const FITTED_REPORTS: usize = 100_000;
/// A voyage gives at least this many of them, so that the filter settles.
const MIN_FITTED_REPORTS: usize = 100;
/// Of the Student-t. With the four observed values, the exponent of its density, (4 + 4) / 2, is the same number.
const DEGREES_OF_FREEDOM: f64 = 4.0;
/// The search starts from 10 m and 0.2 kn, and tries each variance multiplied and divided by each factor in turn.
const FIRST_NOISE: [f64; 3] = [100.0, 0.01, 0.001];
const SEARCH_FACTORS: [f64; 6] = [8.0, 8.0, 3.0, 3.0, 1.5, 1.5];

/// Variances.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Kalman {
    /// Of a reported position, in m².
    position: f64,
    /// Of a reported velocity, in m²/s².
    velocity: f64,
    /// That velocity gains each second, in m²/s³.
    acceleration: f64,
}

saved_form!(Kalman as SavedKalman {
    position: f64,
    velocity: f64,
    acceleration: f64,
});

/// From one report to the next, east and north.
struct Leg {
    seconds: f64,
    moved: [f64; 2],
    velocities: [[f64; 2]; 2],
    under_way: bool,
}

impl Leg {
    fn all(reports: &[Report]) -> Vec<Self> {
        let velocity = |report: &Report| east_north(report.cog.into(), report.sog.into()).map(|knots| knots * KNOT);
        let leg = |pair: &[Report]| Self {
            seconds: pair[1].time - pair[0].time,
            moved: pair[0].at.offset_to(pair[1].at),
            velocities: [velocity(&pair[0]), velocity(&pair[1])],
            under_way: pair[0].sog.max(pair[1].sog) >= UNDER_WAY,
        };
        reports.windows(2).map(leg).collect()
    }
}

/// How far a leg's end was from the filter's forecast.
struct Innovation {
    leg: usize,
    /// The squared Mahalanobis distance.
    squared: f64,
    /// Of one axis's covariance.
    determinant: f64,
    position: [f64; 2],
    velocity: [f64; 2],
}

impl Kalman {
    /// Searches for the noise that makes these voyages likeliest. The likelihood is a Student-t's, so that manoeuvres
    /// and wild fixes do not set the scale.
    pub fn fit(voyages: &[&Voyage]) -> Self {
        let each = (FITTED_REPORTS / voyages.len().max(1)).max(MIN_FITTED_REPORTS);
        let stretches = voyages.iter().step_by(voyages.len() * each / FITTED_REPORTS / 2 + 1).map(|voyage| {
            let first = voyage.reports.iter().position(|report| report.sog >= UNDER_WAY).unwrap_or(0);
            Leg::all(&voyage.reports[first..voyage.reports.len().min(first + each)])
        });
        let stretches: Vec<Vec<Leg>> = stretches.collect();
        let new = |[position, velocity, acceleration]: [f64; 3]| Self { position, velocity, acceleration };
        let misfit = |noise| -> f64 {
            let innovations = stretches.iter().flat_map(|legs| new(noise).innovations(legs));
            innovations
                .map(|found| found.determinant.ln() + DEGREES_OF_FREEDOM * (found.squared / DEGREES_OF_FREEDOM).ln_1p())
                .sum()
        };
        let mut noise = FIRST_NOISE;
        let mut least = misfit(noise);
        // AIS rounds to about 0.2 m and 0.1 kn, so no less noise is believed.
        let floors = [0.01, 2e-4, 1e-8];
        for factor in SEARCH_FACTORS {
            for (which, factor) in (0..3).flat_map(|which| [(which, factor), (which, 1.0 / factor)]) {
                let mut tried = noise;
                tried[which] = f64::max(tried[which] * factor, floors[which]);
                let found = misfit(tried);
                if found < least {
                    (noise, least) = (tried, found);
                }
            }
        }
        new(noise)
    }

    /// For each leg under way. The filter starts afresh after a gap.
    fn innovations(self, legs: &[Leg]) -> impl Iterator<Item = Innovation> {
        let (r, s, q) = (self.position, self.velocity, self.acceleration);
        // The estimates of position, from the last report, and of velocity, and their covariance.
        let mut state: Option<([f64; 2], [f64; 2], [f64; 3])> = None;
        legs.iter().enumerate().filter_map(move |(index, leg)| {
            let t = leg.seconds;
            let (at, speed, [pp, pv, vv]) = state.take().unwrap_or(([0.0; 2], leg.velocities[0], [r, 0.0, s]));
            if t > HEARD_GAP {
                return None;
            }
            let [pp, pv, vv] = [pp + t * (2.0 * pv + t * (vv + q * t / 3.0)), pv + t * (vv + q * t / 2.0), vv + q * t];
            let determinant = (pp + r) * (vv + s) - pv * pv;
            let [ipp, ipv, ivv] = [vv + s, -pv, pp + r].map(|entry| entry / determinant);
            let position = [0, 1].map(|axis| leg.moved[axis] - at[axis] - speed[axis] * t);
            let velocity = [0, 1].map(|axis| leg.velocities[1][axis] - speed[axis]);
            let by_position = [0, 1].map(|axis| ipp * position[axis] + ipv * velocity[axis]);
            let by_velocity = [0, 1].map(|axis| ipv * position[axis] + ivv * velocity[axis]);
            // The whole state is observed, so the update is the report less R·S⁻¹ of the innovation.
            state = Some((
                by_position.map(|weighed| -r * weighed),
                [0, 1].map(|axis| leg.velocities[1][axis] - s * by_velocity[axis]),
                [r - r * r * ipp, -r * s * ipv, s - s * s * ivv],
            ));
            let squared =
                (0..2).map(|axis| position[axis] * by_position[axis] + velocity[axis] * by_velocity[axis]).sum();
            leg.under_way.then_some(Innovation { leg: index, squared, determinant, position, velocity })
        })
    }

    pub fn events(self, voyage: &Voyage) -> Vec<Event> {
        let (reports, legs) = (&voyage.reports, Leg::all(&voyage.reports));
        let span = |found: &Innovation| [reports[found.leg].time, reports[found.leg + 1].time];
        let innovations =
            self.innovations(&legs).filter(|found| found.squared.is_finite() && found.squared > 1.0).collect();
        let event = |found: Innovation| {
            let ([start, end], value) = (span(&found), found.squared.sqrt());
            let reason = format!(
                "After {} it was {} and {:.1} kn off a steady course and speed, which is {value:.1} standard deviations.",
                words::duration(end - start),
                words::distance(found.position[0].hypot(found.position[1])),
                found.velocity[0].hypot(found.velocity[1]) / KNOT,
            );
            Event { start, end, at: reports[found.leg + 1].at, score: value.ln(), value, reason, uncertain: false }
        };
        event::non_max_suppression(innovations, SAME_EVENT_S, |found| (span(found), found.squared))
            .into_iter()
            .map(event)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, rngs::StdRng};
    use rand_distr::StandardNormal;

    use super::*;
    use crate::geo::LonLat;

    #[test]
    fn innovations_match_the_textbook_filter_in_numpy() {
        let velocities = [[5.0, 0.0], [5.2, 0.1], [4.0, 2.0], [4.1, 2.2]];
        let legs = [(10.0, [52.0, -3.0]), (60.0, [290.0, 80.0]), (2.0, [30.0, 4.0])];
        let leg = |(i, (seconds, moved))| Leg {
            seconds,
            moved,
            velocities: [velocities[i], velocities[i + 1]],
            under_way: true,
        };
        let legs: Vec<Leg> = legs.into_iter().enumerate().map(leg).collect();
        let found: Vec<_> = Kalman { position: 25.0, velocity: 0.04, acceleration: 0.002 }.innovations(&legs).collect();
        for (i, wanted) in [0.753_994, 32.547_860, 17.969_531].into_iter().enumerate() {
            assert!((found[i].squared - wanted).abs() < 1e-5, "{} for {wanted}", found[i].squared);
        }
    }

    #[test]
    fn the_fit_finds_the_noise_and_a_jump_stands_out() {
        let mut rng = StdRng::seed_from_u64(1);
        let report = |i: u32| {
            let [east, north] = [(); 2].map(|()| 40.0 * rng.sample::<f64, _>(StandardNormal));
            let jump = if i >= 700 { 900.0 } else { 0.0 };
            Report::new(
                f64::from(i) * 20.0,
                LonLat::default().moved([f64::from(i) * 200.0 * KNOT + east, north + jump]),
                10.0,
                90.0,
            )
        };
        let voyage = Voyage { vessel: 0, reports: (0..1000).map(report).collect() };
        let filter = Kalman::fit(&[&voyage]);
        assert!((25.0..55.0).contains(&filter.position.sqrt()), "{filter:?}");
        let events = filter.events(&voyage);
        let strongest = events.iter().max_by(|a, b| a.value.total_cmp(&b.value)).unwrap();
        assert!((14_000.0..14_200.0).contains(&strongest.end) && strongest.value > 15.0, "{strongest:?}");
    }
}
