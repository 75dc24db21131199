//! From a signal's raw peaks to how often ordinary traffic reaches them.

use serde::{Deserialize, Serialize};

/// Ranks are too coarse among this many highest peaks, so an exponential tail is fitted there.
const TAIL: usize = 8;
/// The tail's slope comes from this many highest peaks.
const TAIL_FIT: usize = 30;

/// A falling curve from a peak's height to events in 100 hours under way.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct RateCurve {
    /// Heights, rising, each with the logarithm of its rate.
    knots: Vec<(f64, f64)>,
    /// The rise in height over which the rate falls by a factor of e, beyond the last knot.
    tail: f64,
}

impl RateCurve {
    /// Fits the heights of all events in so many hours of ordinary traffic. Higher is more unusual.
    pub fn fit(peaks: impl IntoIterator<Item = f64>, hours: f64) -> Self {
        let mut peaks: Vec<f64> = peaks.into_iter().filter(|peak| peak.is_finite()).collect();
        peaks.sort_by(|a, b| b.total_cmp(a));
        let per_event = 100.0 / hours.max(1.0);
        if peaks.is_empty() {
            return Self { knots: vec![(0.0, per_event.ln())], tail: 1.0 };
        }
        // The median excess, unlike the mean, is not stretched by real incidents in the history.
        let base = TAIL_FIT.min(peaks.len() - 1);
        let excess = (peaks[base / 2] - peaks[base]) / std::f64::consts::LN_2;
        let tail = if excess > 1e-9 { excess } else { 1.0 };
        let mut knots: Vec<(f64, f64)> = Vec::new();
        let mut rank = TAIL.min(peaks.len().div_ceil(2));
        loop {
            let height = peaks[rank - 1];
            let reached = peaks.partition_point(|&peak| peak >= height);
            knots.push((height, (reached as f64 * per_event).ln()));
            if reached == peaks.len() {
                break;
            }
            rank = (reached + reached.div_ceil(6)).min(peaks.len());
        }
        knots.reverse();
        Self { knots, tail }
    }

    /// The same, with the rate beyond the top few falling by a factor of e at least every `rise` in height.
    pub fn no_flatter_than(self, rise: f64) -> Self {
        Self { tail: self.tail.min(rise), ..self }
    }

    pub fn rate(&self, height: f64) -> f64 {
        let next = self.knots.partition_point(|knot| knot.0 < height);
        let log_rate = match (next.checked_sub(1).map(|i| self.knots[i]), self.knots.get(next)) {
            (Some(low), Some(high)) => low.1 + (high.1 - low.1) * (height - low.0) / (high.0 - low.0),
            (Some(top), None) => top.1 - (height - top.0) / self.tail,
            (None, Some(bottom)) => bottom.1 + (bottom.0 - height) / self.tail,
            (None, None) => 0.0,
        };
        log_rate.clamp(-600.0, 600.0).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_follow_an_exponential_sample_beyond_its_top() {
        // Quantiles of a unit exponential: 10,000 events in 1,000 hours reach h at 1000·exp(-h) in 100 hours.
        let curve = RateCurve::fit((1..=10_000).map(|rank| -(f64::from(rank) / 10_000.0).ln()), 1000.0);
        for height in [0.5, 3.0, 6.0, 11.0] {
            let ratio = curve.rate(height) / (1000.0 * f64::exp(-height));
            assert!((0.8..1.25).contains(&ratio), "{height}: {ratio}");
        }
    }

    #[test]
    fn ties_and_tiny_samples_still_give_a_falling_curve() {
        for peaks in [vec![], vec![2.0], vec![1.0; 50], vec![1.0, 1.0, 3.0, f64::NAN]] {
            let curve = RateCurve::fit(peaks, 10.0);
            let rates = [0.0, 1.0, 2.0, 5.0].map(|height| curve.rate(height));
            assert!(rates.windows(2).all(|pair| pair[0] > pair[1] && pair[1] > 0.0), "{rates:?}");
        }
    }
}
