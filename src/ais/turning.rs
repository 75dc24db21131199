//! A report's rate of turn.

/// As AIS sends it: 4.733 times the square root of the degrees a minute, positive to starboard.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RateOfTurn(pub i8);

const SCALE: f64 = 4.733;
/// A ship with no turn indicator sends this when it turns faster than [`FAST_DEG_MIN`].
const FAST: i8 = 127;
const FAST_DEG_MIN: f32 = 10.0;

impl Default for RateOfTurn {
    fn default() -> Self {
        Self::UNKNOWN
    }
}

impl RateOfTurn {
    pub const UNKNOWN: Self = Self(i8::MIN);

    #[inline]
    pub fn from_indicator(indicator: f64) -> Self {
        if indicator.abs() <= f64::from(FAST) { Self(indicator as i8) } else { Self::UNKNOWN }
    }

    /// Some decoders leave AIS's marks as they are, and others convert them like any number. Both are understood.
    #[inline]
    pub fn from_degrees_a_minute(rate: f64) -> Self {
        if [0.0, 127.0, 128.0].contains(&rate.abs()) {
            return Self::from_indicator(rate);
        }
        Self::from_indicator(f64::from((SCALE * rate.abs().sqrt() + 0.5) as u8).copysign(rate))
    }

    /// To a hundredth, positive to starboard. See [`Self::is_lower_bound`].
    pub fn degrees_a_minute(self) -> Option<f32> {
        let rate = ((f64::from(self.0) / SCALE).powi(2) * 100.0).round() as f32 / 100.0;
        (self != Self::UNKNOWN).then(|| if self.is_lower_bound() { FAST_DEG_MIN } else { rate }.copysign(self.0.into()))
    }

    /// Whether the ship says only that it turns faster than that.
    pub fn is_lower_bound(self) -> bool {
        self.0 == FAST || self.0 == -FAST
    }

    /// `12°/min to port`
    pub fn words(self) -> Option<String> {
        let rate = self.degrees_a_minute()?;
        let over = if self.is_lower_bound() { "Over " } else { "" };
        let side = if rate < 0.0 { "port" } else { "starboard" };
        Some(if rate.abs() < 0.5 { "Steady".into() } else { format!("{over}{:.0}°/min to {side}", rate.abs()) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rate_comes_back_from_its_degrees_and_the_marks_from_either_spelling() {
        for rate in (-126..=126).map(RateOfTurn) {
            assert_eq!(RateOfTurn::from_degrees_a_minute(rate.degrees_a_minute().unwrap().into()), rate);
        }
        let read = [127.0, -720.0, -128.0, -731.4, 1e9].map(|rate| RateOfTurn::from_degrees_a_minute(rate).0);
        assert_eq!(read, [127, -127, -128, -128, -128]);
        let words = [-16, 127, 1].map(|indicator| RateOfTurn(indicator).words().unwrap());
        assert_eq!(words, ["11°/min to port", "Over 10°/min to starboard", "Steady"]);
    }
}
