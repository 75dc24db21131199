//! Did two ships fall silent near each other at the same time, while others were still heard?

use std::sync::Arc;

use super::pairs::{attends_ships, names, shared};
use super::silence::{MAX_SILENCE_S, SILENCE, reception, reception_at, sparseness};
use super::weights::type_weight;
use super::{Hit, Reads, Rules, Spec, VesselContext};
use crate::ais::{Report, Span, Vessel};
use crate::detect::Kind;
use crate::encounters::is_in_order;
use crate::geo::{KNOT, NAUTICAL_MILE, distance_to_shore, is_land};
use crate::motion::MotionLog;
use crate::words;

pub const DARK_TOGETHER: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: SILENCE.look_back,
    look_ahead: SILENCE.look_ahead,
    once_in_100_hours: -6.0,
    slope: 0.25,
    share: 1.0,
    rules: Rules { is_excused_by_outage: true, precedence: |_| 3, is_commonplace: true, ..Rules::DEFAULT },
};

/// Seconds of the shortest silence in which two ships could do business, for ships heard every few minutes.
const SHORTEST_S: f64 = 1800.0;
/// A silence counts if the ship's own gaps around it are under this share of that.
const ORDINARY_GAP_SHARE: f64 = 0.25;
/// They fall silent within so many seconds and metres of each other, and share this much of the longer silence.
const SAME_TIME_S: f64 = 1800.0;
const NEAR_M: f64 = 6.0 * NAUTICAL_MILE;
const SHARED: f64 = 0.5;
/// Metres from the shore within which ships switch off for a berth.
const INSHORE_M: f64 = 2.0 * NAUTICAL_MILE;
/// The exponents of their own reception, of others' there, and of their types.
const OWN_RECEPTION_EXPONENT: f32 = 0.7;
const LOCAL_RECEPTION_EXPONENT: f32 = 0.35;
const TYPE_EXPONENT: f32 = 0.3;
/// The weight where both kept their speed throughout, and so can hardly have met.
const STEAMED_ON_WEIGHT: f32 = 0.5;
/// The weight where no third ship shows that the receiver worked. It is nothing if they also went and came back within
/// so many seconds of each other.
const UNWITNESSED_WEIGHT: f32 = 0.5;
const SIMULTANEOUS_S: f64 = 240.0;
const CONSEQUENCE: f32 = 5.0;

/// One ship's silence at sea, which began and ended abruptly.
#[derive(Debug, Clone, PartialEq)]
pub struct Silence {
    pub vessel: Arc<Vessel>,
    last: Report,
    next: Report,
    /// As [`sparseness`] and [`reception`] give them.
    unit: f64,
    reception: f32,
}

impl Silence {
    pub fn all_of(log: &MotionLog) -> Vec<Self> {
        let mut silences = Vec::new();
        for (i, voyage) in log.voyages.iter().enumerate() {
            let within = voyage.reports.iter().skip(1).map(|next| (next, voyage));
            let following = within.chain(log.voyages.get(i + 1).map(|resumed| (&resumed.reports[0], resumed)));
            for (index, (last, (next, resumed))) in voyage.reports.iter().zip(following).enumerate() {
                let gap = next.time - last.time;
                if !(SHORTEST_S..=MAX_SILENCE_S).contains(&gap) {
                    continue;
                }
                let unit = sparseness(voyage, index);
                let own = [reception(voyage, last.time, -1.0, unit), reception(resumed, next.time, 1.0, unit)];
                if gap >= SHORTEST_S * unit
                    && own[0].max(own[1]) <= (ORDINARY_GAP_SHARE * SHORTEST_S).ln() as f32
                    && !is_land(last.at)
                    && distance_to_shore(last.at, INSHORE_M) >= INSHORE_M
                {
                    let (vessel, reception) = (Arc::new(log.vessel.clone()), 0.5 * (own[0] + own[1]));
                    silences.push(Self { vessel, last: *last, next: *next, unit, reception });
                }
            }
        }
        silences
    }

    fn span(&self) -> Span {
        Span::new(self.last.time, self.next.time)
    }

    /// The silences that have just one other beside them, in the order of a pair. More are a hole in reception.
    pub fn pairs(mut all: Vec<Self>) -> Vec<[Self; 2]> {
        all.sort_by(|a, b| a.last.time.total_cmp(&b.last.time).then(a.vessel.id().cmp(&b.vessel.id())));
        let slot = |silence: &Self| (silence.last.time / SAME_TIME_S).floor() as i64;
        let places = all.iter().enumerate().map(|(i, it)| rstar::primitives::GeomWithData::new(place(it, slot(it)), i));
        let tree = rstar::RTree::bulk_load(places.collect());
        let only_partner = |one: usize| {
            let own = &all[one];
            let near = (slot(own) - 1..=slot(own) + 1)
                .flat_map(|slot| tree.locate_within_distance(place(own, slot), NEAR_M * NEAR_M))
                .map(|near| near.data);
            let mut partners = near.filter(|&other| {
                let theirs = &all[other];
                theirs.vessel.mmsi != own.vessel.mmsi
                    && (theirs.last.time - own.last.time).abs() <= SAME_TIME_S
                    && own.span().shared_with(theirs.span()).seconds()
                        >= SHARED * own.span().seconds().max(theirs.span().seconds())
            });
            partners.next().filter(|_| partners.next().is_none())
        };
        let pairs = (0..all.len()).filter_map(|one| Some([one, only_partner(one)?]));
        let mutual = pairs.filter(|&[one, other]| {
            is_in_order(&all[one].vessel, &all[other].vessel) && only_partner(other) == Some(one)
        });
        mutual.map(|pair| pair.map(|i| all[i].clone())).collect()
    }

    /// The share of the way that its speed would have taken it which it did not make good.
    fn lost_share(&self) -> f64 {
        let expected = f64::from(self.last.sog.max(self.next.sog)) * KNOT * self.span().seconds();
        (1.0 - self.last.at.distance(self.next.at) / expected.max(NAUTICAL_MILE)).clamp(0.0, 1.0)
    }
}

/// Earth-centred metres, with a fourth axis that keeps slots of time out of each other's reach.
fn place(silence: &Silence, slot: i64) -> [f64; 4] {
    let [x, y, z] = silence.last.at.cartesian();
    [x, y, z, slot as f64 * 2.0 * NEAR_M]
}

fn hits(context: &VesselContext) -> Vec<Hit> {
    context.surroundings.silences_of(context.log.vessel.id()).filter_map(|pair| hit(context, pair)).collect()
}

fn hit(context: &VesselContext, pair @ [one, other]: &[Silence; 2]) -> Option<Hit> {
    let (ships, both) = (pair.clone().map(|silence| silence.vessel), one.span().shared_with(other.span()));
    let (own, unit) = (0.5 * (one.reception + other.reception), one.unit.max(other.unit));
    let is_witnessed = context.surroundings.coverage.was_anybody_heard(one.last.at, both, unit);
    if ships.iter().any(|ship| attends_ships(ship))
        || !is_witnessed && one.span().joined(other.span()).seconds() - both.seconds() < SIMULTANEOUS_S * unit
    {
        return None;
    }
    let (local, _) = reception_at(context.history, [ships[0].mmsi, ships[1].mmsi], &one.last, unit, [own, 0.5]);
    // Others go unheard here too: it is the edge of reception.
    if local > (2.0 * ORDINARY_GAP_SHARE * SHORTEST_S).ln() as f32 {
        return None;
    }
    let lost = one.lost_share().min(other.lost_share()) as f32;
    let factors = [
        -OWN_RECEPTION_EXPONENT * own,
        -LOCAL_RECEPTION_EXPONENT * local,
        TYPE_EXPONENT * type_weight(&ships[0]).max(type_weight(&ships[1])),
        (STEAMED_ON_WEIGHT + lost).ln(),
        if is_witnessed { 0.0 } else { UNWITNESSED_WEIGHT.ln() },
    ];
    let reason = format!(
        "{} fell silent {} apart, within {} of each other, and both were unheard for {}",
        names(&ships),
        words::distance(one.last.at.distance(other.last.at)),
        words::duration((one.last.time - other.last.time).abs().max(1.0)),
        words::duration(both.seconds())
    );
    let hit = Hit::new(Kind::DarkTogether, [one.last.time, one.next.time], one.last.at, factors.iter().sum(), reason);
    Some(shared(context, &ships, Hit { consequence: CONSEQUENCE, ..hit }))
}
