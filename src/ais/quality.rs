//! How far a report can be relied on: what was derived, how its position was fixed, and how much that was rounded.

use rustc_hash::FxHashSet;
use strum::{EnumIter, FromRepr, IntoEnumIterator};

use crate::geo::{DEGREE, LonLat};
use crate::words;

/// One byte, which keeps a [`super::Report`] at 40. The project file stores these bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Quality(pub u8);

impl Quality {
    pub(super) const SOG_DERIVED: u8 = 1;
    pub(super) const COG_DERIVED: u8 = 2;

    /// Of a report with its own speed and course.
    #[inline]
    pub fn new(fixed_by: FixedBy, precision: Precision) -> Self {
        Self((fixed_by as u8) << 2 | (precision as u8) << 4)
    }

    pub fn with_derived(self, sog: bool, cog: bool) -> Self {
        let position = self.0 & !(Self::SOG_DERIVED | Self::COG_DERIVED);
        Self(position | (u8::from(sog) * Self::SOG_DERIVED) | (u8::from(cog) * Self::COG_DERIVED))
    }

    #[inline]
    pub fn fixed_by(self) -> FixedBy {
        FixedBy::from_repr(self.0 >> 2 & 3).unwrap_or_default()
    }

    #[inline]
    pub fn precision(self) -> Precision {
        Precision::from_repr(self.0 >> 4).unwrap_or_default()
    }

    /// What follows "the position was", unless it is an ordinary fix.
    pub fn words(self) -> Option<String> {
        let rounded = || format!("rounded to {}", words::distance(self.precision().metres()));
        self.fixed_by().words().map(str::to_owned).or_else(|| (self.precision() != Precision::Full).then(rounded))
    }
}

/// Where the transponder says that it had its position from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, FromRepr, EnumIter)]
#[repr(u8)]
pub enum FixedBy {
    /// Its satellite receiver, as nearly always, or it does not say.
    #[default]
    Receiver = 0,
    Hand = 1,
    DeadReckoning = 2,
    /// The positioning system is inoperative, so the position is at best the last one known.
    Inoperative = 3,
}

impl FixedBy {
    /// From a report's time stamp, which is a second of the minute or one of three marks.
    #[inline]
    pub fn from_second(second: u32) -> Self {
        match second {
            61 => Self::Hand,
            62 => Self::DeadReckoning,
            63 => Self::Inoperative,
            _ => Self::Receiver,
        }
    }

    /// As `convert` writes it. An ordinary fix has none.
    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Receiver => None,
            Self::Hand => Some("manual"),
            Self::DeadReckoning => Some("dead-reckoning"),
            Self::Inoperative => Some("inoperative"),
        }
    }

    /// What follows "the position was".
    pub fn words(self) -> Option<&'static str> {
        match self {
            Self::Receiver => None,
            Self::Hand => Some("entered by hand"),
            Self::DeadReckoning => Some("by dead reckoning"),
            Self::Inoperative => Some("from an inoperative receiver"),
        }
    }
}

/// The grid that a position was rounded to, the finest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, FromRepr, EnumIter)]
#[repr(u8)]
pub enum Precision {
    /// As fine as a satellite fix is good.
    #[default]
    Full = 0,
    ThousandthOfDegree = 1,
    /// Message 27's.
    TenthOfMinute = 2,
    HundredthOfDegree = 3,
    Minute = 4,
    TenthOfDegree = 5,
}

impl Precision {
    fn steps_in_degree(self) -> Option<f64> {
        match self {
            Self::Full => None,
            Self::ThousandthOfDegree => Some(1000.0),
            Self::TenthOfMinute => Some(600.0),
            Self::HundredthOfDegree => Some(100.0),
            Self::Minute => Some(60.0),
            Self::TenthOfDegree => Some(10.0),
        }
    }

    /// The grid's step from north to south, or 0 for a position that was not rounded.
    pub fn metres(self) -> f64 {
        self.steps_in_degree().map_or(0.0, |steps| (DEGREE / steps).round())
    }

    /// The coarsest grid whose step is hardly more than this.
    pub fn from_metres(metres: f64) -> Self {
        Self::iter().rfind(|precision| precision.metres() <= 1.2 * metres).unwrap_or_default()
    }

    /// Whether a position lies on the grid.
    #[inline]
    pub fn holds(self, at: LonLat) -> bool {
        self.steps_in_degree().is_none_or(|steps| is_on_grid(at, steps))
    }

    /// The grid that nearly all of these positions were rounded to.
    pub fn of(positions: &[LonLat]) -> Self {
        /// One position in this many may be off the grid.
        const EXCEPTIONS: usize = 50;
        /// Rounded positions end in any digit. Made-up ones, and those of one moored ship, end in few.
        const FEWEST_DIGITS: usize = 3;
        let is_grid = |precision: &Self| {
            let Some(steps) = precision.steps_in_degree() else { return false };
            let on_grid: Vec<&LonLat> = positions.iter().filter(|&&at| is_on_grid(at, steps)).collect();
            let digits = |axis: fn(&LonLat) -> f64| {
                let last_digits = on_grid.iter().map(|at| (axis(at) * steps).round().abs() as u64 % 10);
                last_digits.collect::<FxHashSet<_>>().len()
            };
            EXCEPTIONS * (positions.len() - on_grid.len()) <= positions.len()
                && digits(|at| at.lon).min(digits(|at| at.lat)) >= FEWEST_DIGITS
        };
        Self::iter().rfind(is_grid).unwrap_or_default()
    }

    /// Whether a position is rounded to tenths of a minute, and not merely to few decimals.
    pub fn is_of_message_27(at: LonLat) -> bool {
        Self::TenthOfMinute.holds(at) && !Self::ThousandthOfDegree.holds(at)
    }
}

fn is_on_grid(at: LonLat, steps_in_degree: f64) -> bool {
    /// Degrees that writing a position with five decimals, or as a 32-bit number, may move it.
    const SLACK: f64 = 8e-6;
    [at.lon, at.lat].iter().all(|degrees| {
        let steps = degrees * steps_in_degree;
        (steps - steps.round()).abs() <= SLACK * steps_in_degree
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_combination_fits_the_byte_and_a_report_keeps_its_size() {
        for (fixed_by, precision) in FixedBy::iter().flat_map(|by| Precision::iter().map(move |grid| (by, grid))) {
            let quality = Quality::new(fixed_by, precision).with_derived(true, true);
            assert_eq!((quality.fixed_by(), quality.precision()), (fixed_by, precision));
            assert_eq!(quality.with_derived(false, false), Quality::new(fixed_by, precision));
            assert_eq!(Precision::from_metres(precision.metres()), precision);
        }
        assert_eq!(size_of::<crate::ais::Report>(), 40);
    }

    #[test]
    fn each_grid_is_told_from_its_positions_and_a_moored_ship_shows_none() {
        for precision in Precision::iter() {
            let steps = precision.steps_in_degree().unwrap_or(600_000.0);
            let written = |degrees: f64| ((degrees * steps).round() / steps * 1e5).round() / 1e5;
            let at = |step: f64| LonLat::new(written(-8.2 + 0.013_71 * step), written(53.9 + 0.008_93 * step));
            let track: Vec<LonLat> = (0..60).map(f64::from).map(at).collect();
            assert_eq!(Precision::of(&track), precision);
            assert_eq!(Precision::of(&[track[0]; 60]), Precision::Full);
        }
    }
}
