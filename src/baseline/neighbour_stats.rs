//! A summary of a step's nearest neighbours.

use super::neighbours::{NEIGHBOURS, Neighbour, SEARCH_RADIUS};
use super::outcome::{Output, asinh};
use super::passages::RECORDED_OUTPUTS;
use crate::ais::Step;
use crate::geo::turn;

pub const NEIGHBOUR_FEATURES: usize = 6 + 2 * RECORDED_OUTPUTS.len();
/// Added to a feature distance, so that its logarithm stays finite.
const DISTANCE_OFFSET: f32 = 0.2;
/// The adaptive kernel's least bandwidth, in the index's units, and how it grows with the spread of the nearest half.
const LEAST_BANDWIDTH: f32 = 0.25;
const BANDWIDTH_PER_SPREAD: f32 = 0.4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct NeighbourStats {
    /// The feature distance of each of the nearest other vessels, rising, and [`SEARCH_RADIUS`] after the last.
    pub feature_distance: [f32; NEIGHBOURS],
    /// The mean course and speed of those vessels.
    pub cog: f32,
    pub sog: f32,
    /// The mean and the spread of what they did next.
    next: [[f32; 2]; RECORDED_OUTPUTS.len()],
}

impl NeighbourStats {
    pub fn of(step: &Step, neighbours: &[Neighbour]) -> Self {
        let weighted = |value: &dyn Fn(&Neighbour) -> f32| {
            let (mut total, mut sum, mut squares) = (1e-3_f32, 0.0, 0.0);
            for neighbour in neighbours {
                let (weight, value) = (1.0 / (1.0 + neighbour.feature_distance.powi(2)).powi(2), value(neighbour));
                if value.is_finite() {
                    (total, sum, squares) = (total + weight, sum + weight * value, squares + weight * value * value);
                }
            }
            [sum / total, (squares / total - (sum / total).powi(2)).max(0.0).sqrt()]
        };
        Self {
            feature_distance: std::array::from_fn(|i| {
                neighbours.get(i).map_or(SEARCH_RADIUS, |neighbour| neighbour.feature_distance)
            }),
            cog: step.cog + weighted(&|p| turn(step.cog.into(), p.passage.cog.into()) as f32)[0],
            sog: step.sog + weighted(&|p| p.passage.sog - step.sog)[0],
            next: std::array::from_fn(|i| weighted(&|p| p.passage.next[i])),
        }
    }

    /// About how many other vessels have sailed like this here, up to [`NEIGHBOURS`].
    pub fn support(&self) -> f32 {
        self.feature_distance.iter().map(|feature_distance| (-0.5 * feature_distance * feature_distance).exp()).sum()
    }

    /// The same with a kernel as wide as those vessels are spread: a mile is far from a fairway, and near in open water.
    pub fn adaptive_support(&self) -> f32 {
        let distances = &self.feature_distance;
        let bandwidth = LEAST_BANDWIDTH.hypot(BANDWIDTH_PER_SPREAD * (distances[NEIGHBOURS / 2 - 1] - distances[0]));
        let found = distances.iter().filter(|&&distance| distance < SEARCH_RADIUS);
        found.fold(0.0, |sum, distance| sum + (-0.5 * (distance / bandwidth).powi(2)).exp())
    }

    /// The typical size of what those vessels did next, in the output's own unit.
    pub fn usual(&self, output: Output) -> f32 {
        let remembered = RECORDED_OUTPUTS.iter().position(|&known| known == output);
        remembered.map_or(0.0, |i| output.unscale(self.next[i][0].abs() + self.next[i][1]))
    }

    /// As inputs of the network. Each divisor brings an ordinary value to about 1.
    pub fn features(&self, step: &Step) -> impl Iterator<Item = f32> {
        let own = [
            (self.feature_distance[0] + DISTANCE_OFFSET).ln(),
            (self.feature_distance[3] + DISTANCE_OFFSET).ln(),
            (self.feature_distance[NEIGHBOURS - 1] + DISTANCE_OFFSET).ln(),
            self.support() / 8.0,
            asinh(turn(step.cog.into(), self.cog.into()) as f32 / 4.0),
            asinh((self.sog - step.sog) / 2.0),
        ];
        own.into_iter().chain(self.next.into_iter().flatten())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn support(distances: &[f32]) -> f32 {
        let feature_distance = std::array::from_fn(|i| distances.get(i).copied().unwrap_or(SEARCH_RADIUS));
        NeighbourStats { feature_distance, cog: 0.0, sog: 0.0, next: Default::default() }.adaptive_support()
    }

    #[test]
    fn the_same_distance_is_far_from_a_fairway_and_near_among_scattered_vessels() {
        assert_eq!(support(&[]), 0.0);
        assert_eq!(support(&[0.0; NEIGHBOURS]), 16.0);
        // By hand: 16·exp(−8), and exp(−½/h²) + exp(−2/h²) with h² = 0.25² + 5.2².
        assert!((support(&[1.0; NEIGHBOURS]) - 0.005_367).abs() < 1e-5);
        assert!((support(&[1.0, 2.0]) - 1.910_59).abs() < 1e-3);
    }
}
