//! What is forecast from each step, and the scale on which the network sees it.

use super::track::Track;
use crate::geo::turn;

/// Steps ahead at which positions are forecast.
pub const POSITION_STEPS: [usize; 5] = [1, 5, 10, 20, 30];
/// Steps over which mean speed and course are forecast.
pub const MOTION_STEPS: [usize; 3] = [1, 5, 15];
/// Steps over which excess turning is forecast.
pub const TURNING_STEPS: usize = 30;
pub const OUTPUTS: usize = 2 * POSITION_STEPS.len() + 2 * MOTION_STEPS.len() + 1;
/// The network's values are clamped to this, about 80,000 units, so that a wild one stays finite.
pub const MAX_SCALED: f32 = 12.0;
/// This share of yaw is added back to turning, or steady ships would all share the value 0, which no density can fit.
const YAW_SHARE: f32 = 0.1;

/// One forecast quantity. The number indexes its list of steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Output {
    /// Metres beyond dead reckoning, for each minute of a step.
    Along(usize),
    /// The same to starboard.
    Across(usize),
    /// The change of mean speed, in knots.
    Speed(usize),
    /// The change of mean course, in degrees.
    Course(usize),
    /// Excess turning, in degrees.
    Turning,
}

impl Output {
    pub fn all() -> impl Iterator<Item = Self> {
        let positions = (0..POSITION_STEPS.len()).flat_map(|h| [Self::Along(h), Self::Across(h)]);
        positions.chain((0..MOTION_STEPS.len()).flat_map(|h| [Self::Speed(h), Self::Course(h)])).chain([Self::Turning])
    }

    pub fn index(self) -> usize {
        match self {
            Self::Along(h) => 2 * h,
            Self::Across(h) => 2 * h + 1,
            Self::Speed(h) => 2 * (POSITION_STEPS.len() + h),
            Self::Course(h) => 2 * (POSITION_STEPS.len() + h) + 1,
            Self::Turning => OUTPUTS - 1,
        }
    }

    pub fn steps(self) -> usize {
        match self {
            Self::Along(h) | Self::Across(h) => POSITION_STEPS[h],
            Self::Speed(h) | Self::Course(h) => MOTION_STEPS[h],
            Self::Turning => TURNING_STEPS,
        }
    }

    /// The size up to which the network's scale is linear. Beyond it, it is logarithmic.
    pub fn unit(self) -> f32 {
        match self {
            Self::Along(_) | Self::Across(_) => 20.0 * self.steps() as f32,
            Self::Speed(_) => 0.3,
            Self::Course(_) => 2.0,
            Self::Turning => 20.0,
        }
    }

    pub fn scale(self, value: f32) -> f32 {
        asinh(value / self.unit())
    }

    pub fn unscale(self, value: f32) -> f32 {
        value.clamp(-MAX_SCALED, MAX_SCALED).sinh() * self.unit()
    }

    /// What happened after step `from`, if it was observed.
    pub fn outcome(self, track: &Track, from: usize) -> Option<f32> {
        let (steps, observed) = (self.steps(), track.observed_after[from] as usize);
        // Turning only adds up, so a shorter span gives a fair lower bound.
        let needed = if self == Self::Turning { steps / 3 } else { steps };
        let to = from + steps.min(observed);
        (observed >= needed).then(|| self.measure(track, from, to))
    }

    pub fn measure(self, track: &Track, from: usize, to: usize) -> f32 {
        let (now, then) = (&track.steps[from], &track.steps[to]);
        match self {
            Self::Along(_) => track.residual(from, to)[0],
            Self::Across(_) => track.residual(from, to)[1],
            Self::Course(0) => turn(now.cog.into(), then.cog.into()) as f32,
            Self::Speed(_) => track.mean_change(from, from + 1..=to)[0],
            Self::Course(_) => track.mean_change(from, from + 1..=to)[1],
            Self::Turning => {
                let yaw: f32 = track.steered[from..=to].windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
                track.excess_turning(from..=to) + YAW_SHARE * yaw
            }
        }
    }
}

/// asinh, which the standard library computes far more slowly.
pub fn asinh(value: f32) -> f32 {
    (value.abs() + (value * value + 1.0).sqrt()).ln().copysign(value)
}

#[cfg(test)]
mod tests {
    use super::super::track::tests::sailed;
    use super::*;

    #[test]
    fn outputs_are_indexed_in_order_and_survive_scaling() {
        assert!(Output::all().map(Output::index).eq(0..OUTPUTS));
        assert!((asinh(-3.0) + 1.818_446_5).abs() < 1e-6, "numpy.arcsinh(-3)");
        assert!(Output::all().all(|output| (output.unscale(output.scale(-700.0)) + 700.0).abs() < 0.01));
    }

    #[test]
    fn nothing_is_learned_from_a_gap() {
        let mut steps = sailed((0..40).map(|i| (10.0 + i as f32, 0.0))).steps;
        steps[8].gap = 900.0;
        let track = Track::new(steps, crate::ais::Cadence::Minute);
        assert_eq!(Output::Speed(1).outcome(&track, 2), Some(3.0));
        assert_eq!(Output::Speed(1).outcome(&track, 3), None);
    }
}
