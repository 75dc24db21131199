//! Did many vessels show false positions in one place at one time? That is one event: jamming or spoofing.

use super::leap::LEAP;
use std::collections::{BTreeMap, BTreeSet};

use super::{Hit, Reads, Rules, Spec, VesselScene};
use crate::detect::Kind;
use crate::geo::{LonLat, NAUTICAL_MILE};
use crate::words;

pub const INTERFERENCE: Spec = Spec {
    reads: Reads::Vessel(hits),
    // Of the signals that find false positions, leaps look furthest.
    look_back: LEAP.look_back + SLACK,
    look_ahead: LEAP.look_ahead + SLACK,
    once_in_100_hours: -1.5,
    slope: 0.5,
    share: 1.0,
    rules: Rules { precedence: |_| 8, ..Rules::DEFAULT },
};

/// Two vessels can have faults at once by chance.
const FEWEST_VESSELS: usize = 3;
/// Metres from the worst affected vessel: about the radio horizon of a transmitter ashore.
const RANGE: f64 = 50.0 * NAUTICAL_MILE;
/// Seconds by which a vessel's trouble may miss the worst affected one's.
const SLACK: f64 = 900.0;
/// Vessels that a reason names. The finding lists them all.
const NAMED: usize = 5;

/// One vessel's false positions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FalsePosition {
    pub mmsi: u64,
    pub start: f64,
    pub end: f64,
    pub at: LonLat,
    /// How far its log score passes the one reached once in 100 hours.
    pub strength: f32,
}

/// The false positions of one event, the strongest first. The finding is that vessel's.
#[derive(Debug, Clone, PartialEq)]
pub struct Interference(pub Vec<FalsePosition>);

impl Interference {
    /// The result does not depend on the order of `all`.
    pub fn among(mut all: Vec<FalsePosition>) -> Vec<Self> {
        all.sort_by(|a, b| {
            b.strength.total_cmp(&a.strength).then(a.mmsi.cmp(&b.mmsi)).then(a.start.total_cmp(&b.start))
        });
        let hours = |one: &FalsePosition, slack: f64| {
            ((one.start - slack) / 3600.0).floor() as i64..=((one.end + slack) / 3600.0).floor() as i64
        };
        let mut by_hour = BTreeMap::<i64, Vec<usize>>::new();
        for (i, one) in all.iter().enumerate() {
            hours(one, 0.0).for_each(|hour| by_hour.entry(hour).or_default().push(i));
        }
        let (mut taken, mut events) = (vec![false; all.len()], Vec::new());
        for (i, lead) in all.iter().enumerate() {
            if taken[i] {
                continue;
            }
            let joins = |&other: &usize| {
                let one = &all[other];
                !taken[other]
                    && one.start <= lead.end + SLACK
                    && one.end >= lead.start - SLACK
                    && one.at.distance(lead.at) <= RANGE
            };
            let members: BTreeSet<usize> =
                by_hour.range(hours(lead, SLACK)).flat_map(|(_, some)| some).copied().filter(joins).collect();
            if members.iter().map(|&member| all[member].mmsi).collect::<BTreeSet<_>>().len() >= FEWEST_VESSELS {
                members.iter().for_each(|&member| taken[member] = true);
                events.push(Self(members.into_iter().map(|member| all[member]).collect()));
            }
        }
        events
    }

    fn hit(&self) -> Hit {
        let (lead, mut seen) = (&self.0[0], BTreeSet::new());
        let vessels: Vec<u64> = self.0.iter().map(|one| one.mmsi).filter(|&mmsi| seen.insert(mmsi)).collect();
        let [start, end] =
            self.0.iter().fold([lead.start, lead.end], |[start, end], one| [start.min(one.start), end.max(one.end)]);
        let spread = self.0.iter().map(|one| one.at.distance(lead.at)).fold(NAUTICAL_MILE, f64::max);
        let named: Vec<String> = vessels.iter().take(NAMED).map(u64::to_string).collect();
        let more = if vessels.len() > NAMED { format!(" and {} more", vessels.len() - NAMED) } else { String::new() };
        let (count, within, lasted) = (vessels.len(), words::distance(spread), words::duration(end - start));
        let reason = format!(
            "{count} vessels within {within} gave false positions or speeds over {lasted}: {}{more}",
            named.join(", ")
        );
        let hit = Hit::new(Kind::Interference, [start, end], lead.at, (count as f32).ln(), reason);
        Hit { consequence: count as f32, others: vessels[1..].to_vec(), ..hit }
    }
}

fn hits(scene: &VesselScene) -> Vec<Hit> {
    // Of two ships that share the MMSI, the finding goes to the one that was heard then and there.
    let is_own = |lead: &FalsePosition| {
        let heard = scene.log.voyages.iter().flat_map(|voyage| voyage.between(lead.start, lead.end));
        lead.mmsi == scene.mmsi() && heard.into_iter().any(|report| report.at.distance(lead.at) < RANGE)
    };
    let events = scene.surroundings.interference_of(scene.mmsi());
    events.filter(|event| is_own(&event.0[0])).map(Interference::hit).collect()
}
