//! A step's precedents, summed up.

use super::neighbours::{NEIGHBOURS, Precedent, REACH, REMEMBERED};
use super::outcome::{Output, asinh};
use crate::ais::Step;
use crate::geo::turn;

pub const NEIGHBOUR_FEATURES: usize = 6 + 2 * REMEMBERED.len();

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct NeighbourStats {
    /// The feature_distance of each of the nearest other vessels, rising, and [`REACH`] where there are no more.
    pub feature_distance: [f32; NEIGHBOURS],
    /// The mean course and speed of those vessels.
    pub cog: f32,
    pub sog: f32,
    /// The mean and the spread of what they did next.
    next: [[f32; 2]; REMEMBERED.len()],
}

impl NeighbourStats {
    pub fn of(step: &Step, precedents: &[Precedent]) -> Self {
        let weighted = |value: &dyn Fn(&Precedent) -> f32| {
            let (mut total, mut sum, mut squares) = (1e-3_f32, 0.0, 0.0);
            for precedent in precedents {
                let (weight, value) = (1.0 / (1.0 + precedent.feature_distance.powi(2)).powi(2), value(precedent));
                if value.is_finite() {
                    (total, sum, squares) = (total + weight, sum + weight * value, squares + weight * value * value);
                }
            }
            [sum / total, (squares / total - (sum / total).powi(2)).max(0.0).sqrt()]
        };
        Self {
            feature_distance: std::array::from_fn(|i| {
                precedents.get(i).map_or(REACH, |precedent| precedent.feature_distance)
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

    /// The typical size of what those vessels did next, in the output's own unit.
    pub fn usual(&self, output: Output) -> f32 {
        let remembered = REMEMBERED.iter().position(|&known| known == output);
        remembered.map_or(0.0, |i| output.unscale(self.next[i][0].abs() + self.next[i][1]))
    }

    pub fn features(&self, step: &Step) -> impl Iterator<Item = f32> {
        let own = [
            (self.feature_distance[0] + 0.2).ln(),
            (self.feature_distance[3] + 0.2).ln(),
            (self.feature_distance[NEIGHBOURS - 1] + 0.2).ln(),
            self.support() / 8.0,
            asinh(turn(step.cog.into(), self.cog.into()) as f32 / 4.0),
            asinh((self.sog - step.sog) / 2.0),
        ];
        own.into_iter().chain(self.next.into_iter().flatten())
    }
}
