//! Which vessels a model may learn from.

use crate::ais::Traffic;
use crate::parts::saved_form;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Training,
    /// Decides when training stops, and calibrates the alarm rate.
    Validation,
    /// Seen only by evaluation.
    Test,
}

/// Sorted MMSIs by role.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Split {
    training: Vec<u64>,
    validation: Vec<u64>,
}

saved_form!(Split as SavedSplit {
    training: Vec<u64>,
    validation: Vec<u64>,
});

impl Split {
    /// Assigns whole vessels, so that each role gets about its share of the hours under way. The rest are for tests.
    pub fn new(traffic: &Traffic, training: f64, validation: f64, seed: u64) -> Self {
        use rand::{SeedableRng, rngs::StdRng, seq::SliceRandom};
        let mut hours = std::collections::BTreeMap::<u64, f64>::new();
        for voyage in &traffic.voyages {
            *hours.entry(traffic.vessel_of(voyage).mmsi).or_default() += voyage.hours_under_way();
        }
        let mut vessels: Vec<_> = hours.into_iter().collect();
        vessels.shuffle(&mut StdRng::seed_from_u64(seed));
        let shares = [training, validation, (1.0 - training - validation).max(0.0)];
        let (mut assigned, mut members) = ([0.0_f64; 3], [vec![], vec![], vec![]]);
        for (mmsi, hours) in vessels {
            let open = (0..3).filter(|&role| shares[role] > 1e-9);
            let role =
                open.min_by(|&a, &b| (assigned[a] / shares[a]).total_cmp(&(assigned[b] / shares[b]))).unwrap_or(0);
            assigned[role] += hours;
            members[role].push(mmsi);
        }
        members.iter_mut().for_each(|mmsis| mmsis.sort_unstable());
        let [training, validation, _] = members;
        Self { training, validation }
    }

    /// A vessel that the split never saw counts as test data.
    pub fn role(&self, mmsi: u64) -> Role {
        if self.training.binary_search(&mmsi).is_ok() {
            Role::Training
        } else if self.validation.binary_search(&mmsi).is_ok() {
            Role::Validation
        } else {
            Role::Test
        }
    }
}
