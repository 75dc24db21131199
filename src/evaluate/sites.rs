//! Where in real traffic there is room for an incident.

use crate::ais::{Cadence, Step, Traffic, Voyage, resample};
use crate::geo::turn;

/// Steps from one possible site to the next.
const SITE_STRIDE: usize = 5;
/// An incident must span several reports to be seen, so its times grow with any step longer than this.
const STRETCH_FROM_MINUTES: f64 = 4.0;

/// What counts as steady steaming before an incident, and where it would have followed.
#[derive(Debug, Clone, Copy)]
pub struct SiteRule {
    /// Minutes before and after.
    minutes: [usize; 2],
    /// Degrees of course, and the share of the speed, by which it may vary.
    degrees: f64,
    speed_share: f32,
    least_knots: f32,
    /// The share of their full times and distances at which incidents are planted.
    size: f64,
}

impl SiteRule {
    pub const OPEN: Self = Self { minutes: [20, 25], degrees: 15.0, speed_share: 0.2, least_knots: 5.0, size: 1.0 };
    /// A harbour's reaches are short, and bend.
    pub const CONFINED: Self = Self { minutes: [5, 8], degrees: 40.0, speed_share: 0.35, least_knots: 4.0, size: 0.5 };

    /// The sites of each vessel that has any.
    pub fn sites(self, traffic: &Traffic) -> Vec<Vec<Site>> {
        let mut sites = vec![Vec::new(); traffic.vessels.len()];
        for (original, voyage) in traffic.voyages.iter().enumerate() {
            let cadence = Cadence::of(&voyage.reports);
            let stretched = (cadence.minutes() as f64 / STRETCH_FROM_MINUTES).max(1.0);
            let (minute, longest_gap) = (60.0 * stretched, 0.5 * cadence.longest_gap());
            let site = |steps: &[Step]| Site {
                original,
                start: steps[self.minutes[0]].time,
                steady: (self.minutes[1] - 1) as f64 * minute,
                minute: minute * self.size,
                size: self.size,
                longest_gap: cadence.longest_gap(),
            };
            for run in resample(voyage, minute) {
                let stretches = run.windows(self.minutes[0] + self.minutes[1]).step_by(SITE_STRIDE);
                sites[voyage.vessel].extend(stretches.filter(|steps| self.is_steady(steps, longest_gap)).map(site));
            }
        }
        sites.retain(|sites| !sites.is_empty());
        sites
    }

    fn is_steady(self, steps: &[Step], longest_gap: f64) -> bool {
        let first = steps[0];
        steps.iter().all(|step| {
            turn(first.cog.into(), step.cog.into()).abs() <= self.degrees
                && (step.sog / first.sog - 1.0).abs() <= self.speed_share
                && step.sog >= self.least_knots
                && f64::from(step.gap) <= longest_gap
        })
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Site {
    /// The real voyage's index.
    pub original: usize,
    pub start: f64,
    /// Seconds for which it went on steadily.
    pub steady: f64,
    /// The seconds that a minute of an incident takes here, and the share of its distances.
    pub minute: f64,
    pub size: f64,
    /// Reports further apart than this many seconds say nothing of the way between them.
    pub longest_gap: f64,
}

impl Site {
    /// Seconds of the real voyage that are kept to either side.
    pub fn context(&self) -> f64 {
        (360.0 * self.minute).clamp(6.0 * 3600.0, 3.0 * 86_400.0)
    }

    /// Steps through the steady stretch, and its end.
    pub fn stretch(&self, voyage: &Voyage) -> (Vec<Step>, f64) {
        const STEPS: u32 = 24;
        let steps =
            (0..=STEPS).filter_map(|step| voyage.at(self.start + self.steady * f64::from(step) / f64::from(STEPS)));
        (steps.collect(), self.start + self.steady)
    }
}
