//! How often traffic reaches a value: by general defaults at first, and by these waters' own history as it grows.

use crate::detect::calibration::{MAX_LOG_RATE, RateCurve};
use crate::parts::saved_form;

/// With this many events, the history's own curve is trusted half as far as its hours allow.
const HALF_LOCAL_EVENTS: f64 = 10.0;
/// Twice as large counts as at least seven times as rare. The few real incidents in a short history would say less.
const FLATTEST_TAIL: f64 = 0.35;

/// History makes a hit at most so many times as rare as it is in general.
const MAX_LOCAL_RARITY: f64 = 10.0;

/// An exponential law for traffic in general.
#[derive(Clone, Copy)]
pub struct General {
    pub once_in_100_hours: f64,
    /// The rise over which the rate falls by a factor of e.
    pub slope: f64,
}

impl General {
    /// Events in 100 hours under way.
    pub fn rate(self, value: f64) -> f64 {
        ((self.once_in_100_hours - value) / self.slope).clamp(-MAX_LOG_RATE, MAX_LOG_RATE).exp()
    }
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Scale {
    local: RateCurve,
    /// How far the local curve has taken over, from 0 to 1.
    weight: f64,
}

saved_form!(Scale as SavedScale {
    local: RateCurve,
    weight: f64,
});

impl Scale {
    /// Hours under way at which history and the general law count equally.
    pub const HALF_LOCAL_HOURS: f64 = 100.0;
    /// A signal always keeps some of its general law, since the history may be full of incidents.
    pub const MOST_LOCAL: f64 = 0.8;

    /// From the values of all events in so many hours. The local curve's weight grows towards `most`.
    pub fn fit(values: Vec<f64>, hours: f64, most: f64) -> Self {
        let count = values.len() as f64;
        let weight = most * hours / (hours + Self::HALF_LOCAL_HOURS) * count / (count + HALF_LOCAL_EVENTS);
        Self { local: RateCurve::fit(values, hours).no_flatter_than(FLATTEST_TAIL), weight }
    }

    /// Events in 100 hours under way: the weighted geometric mean of the two laws.
    pub fn rate(&self, value: f64, general: General) -> f64 {
        self.local.rate(value).powf(self.weight) * general.rate(value).powf(1.0 - self.weight)
    }

    /// The same, but history counts for less where it makes a thing rarer than in general. Else, in waters where a
    /// signal seldom sees anything, its highest noise would rank with another's greatest incident.
    pub fn cautious_rate(&self, value: f64, general: General) -> f64 {
        let (blended, general) = (self.rate(value, general), general.rate(value));
        if blended < general { (blended * general).sqrt().max(general / MAX_LOCAL_RARITY) } else { blended }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn history_takes_over_from_the_general_law_without_a_step() {
        // Here a value of 1 comes 10 times in 100 hours, and in general once.
        let general = General { once_in_100_hours: 1.0, slope: 1.0 };
        let rate_after = |hours: f64| {
            let count = (0.1 * hours * std::f64::consts::E) as u32;
            Scale::fit((1..=count).map(|rank| -(f64::from(rank) / f64::from(count)).ln()).collect(), hours, 1.0)
                .rate(1.0, general)
        };
        let rates: Vec<f64> = (0..18).map(|doubling| rate_after(2_f64.powi(doubling))).collect();
        assert!(rates[0] == 1.0 && (9.0..11.0).contains(&rates[17]), "{rates:?}");
        assert!(rates.windows(2).all(|pair| (1.0..2.0).contains(&(pair[1] / pair[0]))), "{rates:?}");
    }
}
