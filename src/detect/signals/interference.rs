//! Did many vessels show false positions in one place at one time? That is one event: jamming or spoofing.

use super::leap::LEAP;
use std::collections::{BTreeMap, BTreeSet};

use super::{Hit, Reads, Rules, Spec, VesselContext};
use crate::detect::Kind;
use crate::geo::{LonLat, NAUTICAL_MILE};
use crate::words;

pub const INTERFERENCE: Spec = Spec {
    reads: Reads::Vessel(hits),
    // Of the signals that find false positions, leaps look furthest.
    look_back: LEAP.look_back + SLACK_S,
    look_ahead: LEAP.look_ahead + SLACK_S,
    once_in_100_hours: -1.5,
    slope: 0.5,
    share: 1.0,
    rules: Rules { precedence: |_| 8, ..Rules::DEFAULT },
};

/// Two vessels can have faults at once by chance.
const MIN_VESSELS: usize = 3;
/// Metres from the worst affected vessel: about the radio horizon of a transmitter ashore.
const RANGE_M: f64 = 50.0 * NAUTICAL_MILE;
/// Seconds by which a vessel's false positions may miss those of the worst affected.
const SLACK_S: f64 = 900.0;
/// Vessels that a reason names. The finding lists them all.
const NAMED_VESSELS: usize = 5;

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
                    && one.start <= lead.end + SLACK_S
                    && one.end >= lead.start - SLACK_S
                    && one.at.distance(lead.at) <= RANGE_M
            };
            let members: BTreeSet<usize> =
                by_hour.range(hours(lead, SLACK_S)).flat_map(|(_, some)| some).copied().filter(joins).collect();
            if members.iter().map(|&member| all[member].mmsi).collect::<BTreeSet<_>>().len() >= MIN_VESSELS {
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
        let named: Vec<String> = vessels.iter().take(NAMED_VESSELS).map(u64::to_string).collect();
        let more = if vessels.len() > NAMED_VESSELS {
            format!(" and {} more", vessels.len() - NAMED_VESSELS)
        } else {
            String::new()
        };
        let (count, within, lasted) = (vessels.len(), words::distance(spread), words::duration(end - start));
        let reason = format!(
            "{count} vessels within {within} gave false positions or speeds over {lasted}: {}{more}",
            named.join(", ")
        );
        let hit = Hit::new(Kind::Interference, [start, end], lead.at, (count as f32).ln(), reason);
        Hit { consequence: count as f32, others: vessels[1..].to_vec(), ..hit }
    }
}

fn hits(context: &VesselContext) -> Vec<Hit> {
    // Of two ships that share the MMSI, the finding goes to the one that was heard then and there.
    let is_own = |lead: &FalsePosition| {
        let heard = context.log.voyages.iter().flat_map(|voyage| voyage.between(lead.start, lead.end));
        lead.mmsi == context.mmsi() && heard.into_iter().any(|report| report.at.distance(lead.at) < RANGE_M)
    };
    let events = context.surroundings.interference_of(context.mmsi());
    events.filter(|event| is_own(&event.0[0])).map(Interference::hit).collect()
}
