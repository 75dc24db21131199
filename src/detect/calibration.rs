//! From a signal's raw peaks to how often ordinary traffic reaches them.

use crate::parts::saved_form;

/// Ranks are too coarse among this many highest peaks, so an exponential tail is fitted there.
const TAIL_PEAKS: usize = 8;
/// The tail's slope comes from this many highest peaks.
const TAIL_FIT_PEAKS: usize = 30;
/// Each knot is reached by one in so many more peaks than the one above it, which keeps the curve small.
const KNOT_SPACING: usize = 6;
/// Keeps a rate finite and above zero.
pub const MAX_LOG_RATE: f64 = 600.0;

/// A falling curve from a peak's score to events in 100 hours under way.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct RateCurve {
    /// Scores, rising, each with the logarithm of its rate.
    knots: Vec<(f64, f64)>,
    /// The rise in score over which the rate falls by a factor of e, beyond the last knot.
    tail: f64,
}

saved_form!(RateCurve as SavedRateCurve {
    knots: Vec<(f64, f64)>,
    tail: f64,
});

impl RateCurve {
    /// Fits the scores of all events in so many hours of ordinary traffic. Higher is more unusual.
    pub fn fit(peaks: impl IntoIterator<Item = f64>, hours: f64) -> Self {
        let mut peaks: Vec<f64> = peaks.into_iter().filter(|peak| peak.is_finite()).collect();
        peaks.sort_by(|a, b| b.total_cmp(a));
        let per_event = 100.0 / hours.max(1.0);
        if peaks.is_empty() {
            return Self { knots: vec![(0.0, per_event.ln())], tail: 1.0 };
        }
        // The median excess, unlike the mean, is not stretched by real incidents in the history.
        let base = TAIL_FIT_PEAKS.min(peaks.len() - 1);
        let excess = (peaks[base / 2] - peaks[base]) / std::f64::consts::LN_2;
        let tail = if excess > 1e-9 { excess } else { 1.0 };
        let mut knots: Vec<(f64, f64)> = Vec::new();
        let mut rank = TAIL_PEAKS.min(peaks.len().div_ceil(2));
        loop {
            let score = peaks[rank - 1];
            let reached = peaks.partition_point(|&peak| peak >= score);
            knots.push((score, (reached as f64 * per_event).ln()));
            if reached == peaks.len() {
                break;
            }
            rank = (reached + reached.div_ceil(KNOT_SPACING)).min(peaks.len());
        }
        knots.reverse();
        Self { knots, tail }
    }

    /// The same, with the rate beyond the top few falling by a factor of e at least every `rise` in score.
    pub fn no_flatter_than(self, rise: f64) -> Self {
        Self { tail: self.tail.min(rise), ..self }
    }

    pub fn rate(&self, score: f64) -> f64 {
        let next = self.knots.partition_point(|knot| knot.0 < score);
        let log_rate = match (next.checked_sub(1).map(|i| self.knots[i]), self.knots.get(next)) {
            (Some(low), Some(high)) => low.1 + (high.1 - low.1) * (score - low.0) / (high.0 - low.0),
            (Some(top), None) => top.1 - (score - top.0) / self.tail,
            (None, Some(bottom)) => bottom.1 + (bottom.0 - score) / self.tail,
            (None, None) => 0.0,
        };
        log_rate.clamp(-MAX_LOG_RATE, MAX_LOG_RATE).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_follow_an_exponential_sample_beyond_its_top() {
        // Quantiles of a unit exponential: 10,000 events in 1,000 hours reach h at 1000·exp(-h) in 100 hours.
        let curve = RateCurve::fit((1..=10_000).map(|rank| -(f64::from(rank) / 10_000.0).ln()), 1000.0);
        for score in [0.5, 3.0, 6.0, 11.0] {
            let ratio = curve.rate(score) / (1000.0 * f64::exp(-score));
            assert!((0.8..1.25).contains(&ratio), "{score}: {ratio}");
        }
    }

    #[test]
    fn ties_and_tiny_samples_still_give_a_falling_curve() {
        for peaks in [vec![], vec![2.0], vec![1.0; 50], vec![1.0, 1.0, 3.0, f64::NAN]] {
            let curve = RateCurve::fit(peaks, 10.0);
            let rates = [0.0, 1.0, 2.0, 5.0].map(|score| curve.rate(score));
            assert!(rates.windows(2).all(|pair| pair[0] > pair[1] && pair[1] > 0.0), "{rates:?}");
        }
    }
}
