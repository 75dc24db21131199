//! Epistemic uncertainty that counts the evidence, after Charpentier et al. (arXiv 2105.04471).
//!
//! The likelihood does not determine how much evidence the network claims (Meinert et al., arXiv 2205.10060), so its
//! own variance only follows how jerky the last minutes were. It is multiplied by two factors: for how few vessels
//! have sailed like this here, and for how far the vessel's motion has lately been from anything forecast.

use crate::ais::ShipClass;
use crate::baseline::{NEIGHBOURS, NeighbourIndex};
use crate::geo::LonLat;
use crate::lanes::{ExpertLanes, Standing};
use crate::model::Point;

/// With so many vessels, the place doubles the standard deviation.
const DOUBLING_VESSELS: f32 = 1.0;
/// The evidence that any water has, which bounds that factor at about 35.
const PRIOR_VESSELS: f32 = 0.03;
/// A lane that the expert drew counts as a busy route does.
const DRAWN_VESSELS: f32 = NEIGHBOURS as f32;
/// An error of fewer 90% half-intervals than this is chance. Beyond it, the variance grows in proportion.
const CHANCE_SURPRISE: f32 = 2.0;
/// Steps in which a surprise fades by a factor of e. The longer forecasts keep a real one alive.
const FADING_STEPS: f32 = 5.0;

/// What a standard deviation is multiplied by, where about so many vessels have sailed like this.
pub fn place_factor(vessels: f32) -> f32 {
    1.0 + DOUBLING_VESSELS / (vessels + PRIOR_VESSELS)
}

/// The share of the epistemic uncertainty that is due to the place, for a vessel on its likeliest course there.
pub fn unknown_share(history: &NeighbourIndex, lanes: Option<&ExpertLanes>, at: LonLat) -> f32 {
    let vessels =
        if lanes.is_some_and(|lanes| lanes.is_drawn_at(at)) { DRAWN_VESSELS } else { history.evidence_at(at) };
    1.0 - place_factor(vessels).recip()
}

/// The greatest recent error of the forecasts, in half-widths of their 90% intervals.
#[derive(Debug, Clone, Copy, Default)]
pub struct Surprise(pub f32);

impl Surprise {
    /// So many steps later, when a forecast of that step was out by `error`.
    pub fn after(self, steps: usize, error: f32) -> Self {
        Self((self.0 * (-(steps as f32) / FADING_STEPS).exp()).max(error))
    }

    /// What a standard deviation is multiplied by.
    pub fn factor(self) -> f32 {
        (self.0 / CHANCE_SURPRISE).hypot(1.0).sqrt()
    }
}

/// Counts a drawn lane as evidence, and takes the evidence away from a vessel that breaks a lane's rule.
pub fn count_lanes(points: &mut [Point], lanes: &ExpertLanes, class: ShipClass) {
    // Each forecast was made from the step before.
    for i in 1..points.len() {
        let from = points[i - 1].step;
        let Some(forecast) = &mut points[i].forecast else { continue };
        let Some(before) = forecast.evidence else { continue };
        let after = match lanes.standing(from.at, from.sog, from.cog, class) {
            Standing::Unsaid => continue,
            Standing::Ordinary => DRAWN_VESSELS,
            Standing::Breach(..) => 0.0,
        };
        forecast.epistemic = forecast.epistemic.map(|deviation| deviation * place_factor(after) / place_factor(before));
        forecast.evidence = Some(after);
    }
}
