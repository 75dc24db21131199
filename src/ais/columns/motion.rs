//! Holds reported speeds and courses against the movement of the positions, which shows wrong units and swapped axes.
//!
//! Each vessel has one vote, so a faulty or spoofed track cannot change how the others are read.

use std::collections::BTreeMap;

use crate::ais::{Precision, Role, Unit};
use crate::geo::{KNOT, LonLat, turn};
use crate::stats::median;

/// The roles that are tested, in the order of every array of three here.
pub const MOTION: [Role; 3] = [Role::Sog, Role::Cog, Role::Heading];
/// Vessels sampled from one block, and from one file. A few dozen would settle any question.
const VESSELS_IN_BLOCK: usize = 128;
const VESSELS_IN_FILE: usize = 2048;
/// Fixes sampled of each vessel.
const FIXES: usize = 24;
/// Degrees between a vessel's sampled fixes: about 100 m, far above the noise of a fix.
const LEAST_MOVE: f64 = 0.001;
/// Steps of their grid that a leg between rounded positions must span, so that its bearing is good to a few degrees.
const LEAST_STEPS: f64 = 8.0;
/// Seconds that a leg may take. Whole-second times spoil shorter ones, and turns longer ones.
const LEG_SECONDS: std::ops::RangeInclusive<f64> = 5.0..=7200.0;
/// Knots made good. A slower vessel may be swinging at anchor, and a faster leg has a wild fix.
const LEG_KNOTS: std::ops::Range<f64> = 1.0..100.0;
/// Legs without which nothing is concluded.
const LEAST_LEGS: usize = 4;
/// Vessels and legs that must contradict every unit before a file is refused.
const REFUSAL: (usize, usize) = (3, 24);
/// The error within which one vessel agrees: a share of its speed, degrees of course, and degrees of heading.
const TOLERANCE: [f64; 3] = [0.12, 8.0, 20.0];
/// The share by which the median vessel's speed may differ from a new unit's. Miles and knots differ by only 0.15.
const FLEET_TOLERANCE: f64 = 0.035;
/// The share of vessels that must agree with a correction.
const QUORUM: f64 = 0.75;
/// Errors that no rounding or leeway explains: a speed 1.3 times too high or low, and 25° of course.
const PLAINLY_WRONG: [f64; 2] = [0.26, 25.0];

/// A fix with its speed, course and heading as written, NaN where unknown.
#[derive(Debug, Clone, Copy)]
pub struct RawFix {
    pub time: f64,
    pub at: LonLat,
    pub motion: [f64; 3],
}

/// What one block says of its reading, taken before any filter.
#[derive(Debug, Default)]
pub struct BlockSample {
    /// By sender: its MMSI and its sampled fixes.
    tracks: Vec<(u64, Vec<RawFix>)>,
    longitudes: Longitudes,
}

impl BlockSample {
    /// `rest` gives the time and the motion, and is called only for a fix that is sampled.
    #[inline]
    pub fn see(&mut self, sender: usize, mmsi: u64, at: LonLat, rest: impl FnOnce() -> Option<(f64, [f64; 3])>) {
        self.longitudes.see(mmsi, at);
        if sender >= VESSELS_IN_BLOCK {
            return;
        } else if sender >= self.tracks.len() {
            self.tracks.resize(sender + 1, (0, Vec::new()));
        }
        let (id, fixes) = &mut self.tracks[sender];
        if wants(fixes, at) {
            *id = mmsi;
            fixes.extend(rest().map(|(time, motion)| RawFix { time, at, motion }));
        }
    }
}

#[inline]
fn wants(fixes: &[RawFix], at: LonLat) -> bool {
    let has_moved = |last: &RawFix| (last.at.lon - at.lon).abs().max((last.at.lat - at.lat).abs()) >= LEAST_MOVE;
    fixes.len() < FIXES && at.lon.abs() <= 360.0 && at.lat.abs() <= 90.0 && fixes.last().is_none_or(has_moved)
}

/// Tells longitudes that run from 0 to 360 from noise that happens to lie past 180.
#[derive(Debug, Default)]
struct Longitudes {
    negative: usize,
    past_180: usize,
    /// The first fixes past 180, with their senders.
    examples: Vec<(u64, LonLat)>,
}

impl Longitudes {
    const EXAMPLES: usize = 256;

    #[inline]
    fn see(&mut self, mmsi: u64, at: LonLat) {
        self.negative += usize::from(at.lon < 0.0);
        // 181 is AIS's mark for no fix.
        if at.lon > 180.0 && at.lon <= 360.0 && at.lon != 181.0 && at.lat.abs() <= 90.0 {
            self.past_180 += 1;
            if self.examples.len() < Self::EXAMPLES {
                self.examples.push((mmsi, at));
            }
        }
    }

    fn merge(&mut self, later: &Self) {
        self.negative += later.negative;
        self.past_180 += later.past_180;
        self.examples.extend(later.examples.iter().take(Self::EXAMPLES - self.examples.len()));
    }

    /// Whether some vessel lies just over the line, or sails beyond it in a file with few western longitudes.
    fn run_eastward(&self) -> bool {
        /// Degrees between two fixes of one track.
        const NEAR: f64 = 0.5;
        let is_leg = |a: LonLat, b: LonLat| a != b && (a.lon - b.lon).abs().max((a.lat - b.lat).abs()) < NEAR;
        let sails = |&(mmsi, at): &(u64, LonLat)| self.examples.iter().any(|it| it.0 == mmsi && is_leg(at, it.1));
        self.examples.iter().any(|fix| match fix.1.lon < 180.0 + NEAR {
            true => self.negative == 0 || sails(fix),
            false => self.negative < self.past_180 && sails(fix),
        })
    }
}

/// How a table is being read, and what of that is open to correction.
#[derive(Debug, Clone, Copy)]
pub struct Assumptions {
    /// `None` where there is no such column.
    pub units: [Option<Unit>; 3],
    /// The analyst gave the unit.
    pub given: [bool; 3],
    pub may_swap: bool,
}

/// What the positions say of one column.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fit {
    Unit(Unit),
    /// It fits this unit only roughly, and its own not at all.
    Roughly(Unit),
    /// Many vessels contradict it, in any unit.
    Contradicted,
}

/// `None` wherever the evidence is too thin.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Verdict {
    pub swapped: Option<bool>,
    pub eastward: bool,
    /// Set where the positions are rounded.
    pub precision: Option<Precision>,
    pub fits: [Option<Fit>; 3],
}

impl Verdict {
    /// Fills what is open here from the verdict on more files.
    pub fn or(self, wider: Self) -> Self {
        let swapped = self.swapped.or(wider.swapped);
        let precision = self.precision.or(wider.precision);
        let fits = std::array::from_fn(|index| self.fits[index].or(wider.fits[index]));
        Self { swapped, eastward: self.eastward || (wider.eastward && self.swapped.is_none()), precision, fits }
    }
}

/// The sampled tracks of a table, or of all the tables with the same columns.
#[derive(Debug, Default)]
pub struct TrackSample {
    tracks: BTreeMap<u64, Vec<RawFix>>,
    longitudes: Longitudes,
}

impl TrackSample {
    pub fn add_block(&mut self, block: &BlockSample) {
        self.longitudes.merge(&block.longitudes);
        block.tracks.iter().for_each(|(mmsi, fixes)| self.add(*mmsi, fixes));
    }

    pub fn merge(&mut self, later: &Self) {
        self.longitudes.merge(&later.longitudes);
        later.tracks.iter().for_each(|(mmsi, fixes)| self.add(*mmsi, fixes));
    }

    fn add(&mut self, mmsi: u64, fixes: &[RawFix]) {
        if !fixes.is_empty() && (self.tracks.len() < VESSELS_IN_FILE || self.tracks.contains_key(&mmsi)) {
            let track = self.tracks.entry(mmsi).or_default();
            for &fix in fixes {
                track.extend(wants(track, fix.at).then_some(fix));
            }
        }
    }

    pub fn judge(&self, assumed: Assumptions) -> Verdict {
        let precision = Precision::of(&Vec::from_iter(self.tracks.values().flatten().map(|fix| fix.at)));
        let written = Legs::of(self, precision, |at| at);
        let swapped = assumed.may_swap.then(|| Legs::of(self, precision, |at| LonLat::new(at.lat, at.lon)));
        let is_swapped = swapped.as_ref().and_then(|swapped| written.are_swapped(swapped, assumed));
        let legs = swapped.as_ref().filter(|_| is_swapped == Some(true)).unwrap_or(&written);
        let fit = |role: usize| legs.fit(role, assumed.units[role].filter(|_| !assumed.given[role])?);
        let precision = Some(precision).filter(|&precision| precision != Precision::Full);
        Verdict {
            swapped: is_swapped,
            eastward: self.longitudes.run_eastward(),
            precision,
            fits: std::array::from_fn(fit),
        }
    }
}

/// The movement between two fixes, and what was reported at each end.
struct Leg {
    knots: f64,
    bearing: f64,
    reported: [[f64; 3]; 2],
}

impl Leg {
    /// For a speed, the logarithm of reported over measured. For a direction, degrees.
    fn error(&self, role: usize, unit: Unit) -> Option<f64> {
        /// The share by which the speed may change along a leg that is to measure it.
        const STEADY: f64 = 0.2;
        let [from, to] = self.reported.map(|motion| motion[role] / unit.divisor());
        if from.is_nan() || to.is_nan() {
            None
        } else if MOTION[role] == Role::Sog {
            (to > 0.0 && (from - to).abs() <= STEADY * to).then(|| ((from + to) / 2.0 / self.knots).ln())
        } else {
            let error = |course: f64| if course.abs() <= 360.0 { turn(course, self.bearing).abs() } else { 180.0 };
            Some(error(from).min(error(to)))
        }
    }
}

/// Each vessel's legs.
struct Legs(Vec<Vec<Leg>>);

/// Each vessel's median error, and how many legs they rest on.
struct Errors {
    vessels: Vec<f64>,
    legs: usize,
}

impl Errors {
    fn share(&self, test: impl Fn(f64) -> bool) -> f64 {
        self.vessels.iter().filter(|&&error| test(error)).count() as f64 / self.vessels.len().max(1) as f64
    }

    fn agreeing(&self, role: usize) -> f64 {
        self.share(|error| error.abs() <= TOLERANCE[role])
    }

    fn median(&self) -> f64 {
        median(self.vessels.iter().copied()).unwrap_or(0.0)
    }
}

impl Legs {
    fn of(sample: &TrackSample, precision: Precision, place: fn(LonLat) -> LonLat) -> Self {
        let leg = |pair: &[RawFix]| {
            let (from, to, seconds) = (place(pair[0].at), place(pair[1].at), pair[1].time - pair[0].time);
            let knots = from.distance(to) / seconds / KNOT;
            (LEG_SECONDS.contains(&seconds) && LEG_KNOTS.contains(&knots) && from.lat.abs().max(to.lat.abs()) <= 90.0)
                .then(|| Leg { knots, bearing: from.bearing(to), reported: [pair[0].motion, pair[1].motion] })
        };
        let tracks = sample.tracks.values().filter(|track| track.len() > 1).map(|track| {
            let mut track = track.clone();
            track.sort_by(|a, b| a.time.total_cmp(&b.time));
            if precision != Precision::Full {
                track.dedup_by(|next, kept| place(kept.at).distance(place(next.at)) < LEAST_STEPS * precision.metres());
            }
            track.windows(2).filter_map(leg).collect()
        });
        Self(tracks.collect())
    }

    fn errors_where(&self, role: usize, unit: Unit, keep: impl Fn(&Leg) -> bool) -> Errors {
        let mut legs = 0;
        let vessels = self.0.iter().filter_map(|track| {
            median(track.iter().filter(|leg| keep(leg)).filter_map(|leg| leg.error(role, unit)).inspect(|_| legs += 1))
        });
        Errors { vessels: vessels.collect(), legs }
    }

    fn errors(&self, role: usize, unit: Unit) -> Errors {
        self.errors_where(role, unit, |_| true)
    }

    /// The errors in the unit that most vessels agree with, and of equals in the nearest. `None` with too few legs.
    fn best(&self, role: usize, units: &[Unit]) -> Option<(Unit, Errors)> {
        let rank = |errors: &Errors| (errors.agreeing(role), -errors.median().abs());
        let tried = units.iter().map(|&unit| (unit, self.errors(role, unit))).filter(|it| it.1.legs >= LEAST_LEGS);
        tried.reduce(|best, next| if rank(&next.1) > rank(&best.1) { next } else { best })
    }

    fn fit(&self, role: usize, present: Unit) -> Option<Fit> {
        let (_, errors) = self.best(role, &[present])?;
        let (unit, best) = self.best(role, MOTION[role].units())?;
        let is_speed = MOTION[role] == Role::Sog;
        if errors.agreeing(role) > 0.5 {
            Some(Fit::Unit(present))
        } else if best.agreeing(role) >= QUORUM && (!is_speed || best.median().abs() <= FLEET_TOLERANCE) {
            Some(Fit::Unit(unit))
        } else if best.agreeing(role) >= QUORUM && errors.median().abs() > PLAINLY_WRONG[0] {
            Some(Fit::Roughly(unit))
        } else {
            self.contradict(role, present).then_some(Fit::Contradicted)
        }
    }

    /// Whether many vessels on steady legs are all wrong, and for speeds all by the same factor.
    fn contradict(&self, role: usize, unit: Unit) -> bool {
        /// Degrees by which the course may change along a steady leg.
        const STEADY: f64 = 5.0;
        let is_steady = |leg: &Leg| (leg.reported[0][role] - leg.reported[1][role]).abs() <= STEADY * unit.divisor();
        let errors = self.errors_where(role, unit, is_steady);
        let (typical, is_mostly_steady) = (errors.median(), 2 * errors.legs > self.errors(role, unit).legs);
        let wrong = match MOTION[role] {
            Role::Sog if typical.abs() > 2.0 * PLAINLY_WRONG[0] => {
                errors.share(|error| (error - typical).abs() <= TOLERANCE[role])
            }
            Role::Cog => errors.share(|error| error > PLAINLY_WRONG[1]),
            _ => 0.0,
        };
        is_mostly_steady && wrong >= QUORUM && errors.vessels.len() >= REFUSAL.0 && errors.legs >= REFUSAL.1
    }

    /// Courses tell best. Speeds alone can tell too, since a degree of longitude shortens with latitude.
    fn are_swapped(&self, swapped: &Self, assumed: Assumptions) -> Option<bool> {
        let best = |legs: &Self, role: usize| {
            let present = [assumed.units[role]?];
            legs.best(role, if assumed.given[role] { &present } else { MOTION[role].units() }).map(|it| it.1)
        };
        let agreeing = |legs: &Self, role| best(legs, role).map(|errors| errors.agreeing(role));
        let speeds = |legs: &Self| Some(legs.best(0, &[assumed.units[0]?])?.1);
        let Some((role, written)) = [1, 2].into_iter().find_map(|role| Some((role, best(self, role)?))) else {
            if agreeing(self, 0)? >= QUORUM {
                return Some(false);
            }
            let (written, other) = (speeds(self)?, speeds(swapped)?);
            let is_plain = written.agreeing(0) <= 0.5 && other.vessels.len() >= REFUSAL.0;
            return (is_plain && other.share(|error| error.abs() <= FLEET_TOLERANCE) >= QUORUM).then_some(true);
        };
        if written.agreeing(role) > 0.5 {
            return Some(false);
        }
        // A course near north-east or south-west is much the same either way round.
        let is_plain = written.share(|error| error > PLAINLY_WRONG[1]) >= 1.0 - QUORUM
            || speeds(self).is_some_and(|errors| errors.share(|error| error.abs() > PLAINLY_WRONG[0]) >= 0.5);
        let fits = agreeing(swapped, role)? >= QUORUM && agreeing(swapped, 0).is_none_or(|share| share >= 0.5);
        (is_plain && fits).then_some(true)
    }
}
