//! Did two ships lie or move together where ships do not, as in a transfer of cargo or catch?

use super::pairs::{attends_ships, is_by_the_shore, names, shared};
use super::{Hit, Reads, Rules, Spec, VesselContext, saturating};
use crate::ais::{ShipClass, UNDER_WAY};
use crate::detect::Kind;
use crate::encounters::{Company, Encounters, Hull};
use crate::geo::{NAUTICAL_MILE, distance_to_shore};
use crate::motion::State;
use crate::words;

pub const MEETING: Spec = Spec {
    reads: Reads::Vessel(hits),
    look_back: Encounters::MARGIN_S,
    look_ahead: Encounters::MARGIN_S,
    once_in_100_hours: -3.4,
    slope: 0.45,
    share: 1.0,
    // It explains both ships' stops.
    rules: Rules { precedence: |_| 6, is_commonplace: true, ..Rules::DEFAULT },
};

/// Hours at which a longer meeting is hardly more unusual.
const LONG_H: f32 = 3.0;
/// Metres between the hulls, and knots, that halve the weight before its exponent. Ships in one lane keep company for hours.
const ALONGSIDE_M: f64 = 150.0;
const TRANSFER_KN: f64 = 5.0;
const SPEED_EXPONENT: f64 = 2.5;
/// Metres offshore from which there is no roadstead to lie in.
const OFFSHORE_M: f64 = 3.0 * NAUTICAL_MILE;
/// The exponent of how many other vessels have waited here.
const WAITED_EXPONENT: f64 = 1.7;
/// The weight where one is at anchor throughout, as for bunkering.
const AT_ANCHOR_WEIGHT: f64 = 0.1;
/// Weights where they were seen apart neither before nor after, on one side, and on both. Two that never part are a
/// tow, or two transponders on one hull.
const APART_WEIGHTS: [f64; 3] = [0.08, 0.7, 1.0];
/// Weights for ships that are together by their trade, and for those that often are.
const TRADE_WEIGHT: f64 = 0.02;
const SOCIABLE_WEIGHT: f64 = 0.2;
/// What each of the first hours adds to the consequence.
const CONSEQUENCE_PER_HOUR: f32 = 1.5;

fn hits(context: &VesselContext) -> Vec<Hit> {
    let companies = context.surroundings.companies_of(context.log.vessel.id());
    let afloat = companies.filter(|company| !is_by_the_shore(company.at));
    afloat.map(|company| shared(context, &company.ships, hit(context, company))).collect()
}

fn trade_weight(company: &Company) -> f64 {
    use ShipClass::{Fishing, Passenger, Pleasure};
    match [company.ships[0].class(), company.ships[1].class()] {
        _ if company.ships.iter().any(|ship| attends_ships(ship)) => TRADE_WEIGHT,
        // Pair trawlers.
        [Fishing, Fishing] if company.knots() >= 0.5 * f64::from(UNDER_WAY) => TRADE_WEIGHT,
        [Passenger | Pleasure, Passenger | Pleasure] => TRADE_WEIGHT,
        [Fishing | Passenger | Pleasure, Fishing | Passenger | Pleasure] => SOCIABLE_WEIGHT,
        _ => 1.0,
    }
}

fn hit(context: &VesselContext, company: &Company) -> Hit {
    let (ships, times) = (&company.ships, [company.span.start, company.span.end]);
    let hours = saturating(company.span.seconds() as f32 / 3600.0, LONG_H);
    let water = (company.range() - 0.25 * (Hull::of(&ships[0]).length + Hull::of(&ships[1]).length)).max(0.0);
    let waited = context.waiting.others_than((&ships[0], ships[1].mmsi), State::Stopped, company.at, times);
    let offshore = distance_to_shore(company.at, OFFSHORE_M);
    let factors = [
        f64::from(hours).ln(),
        -(water / ALONGSIDE_M).powi(2).ln_1p(),
        -SPEED_EXPONENT * (company.knots() / TRANSFER_KN).powi(2).ln_1p(),
        -WAITED_EXPONENT * f64::from(waited).ln_1p(),
        (offshore / OFFSHORE_M).ln(),
        company.secured_share() * AT_ANCHOR_WEIGHT.ln(),
        APART_WEIGHTS[company.apart.iter().filter(|&&apart| apart).count()].ln(),
        trade_weight(company).ln(),
    ];
    let (range, lasted) = (words::distance(company.range()), words::duration(company.span.seconds()));
    let how = match company.knots() {
        knots if knots < f64::from(UNDER_WAY) => format!("lay about {range} apart for {lasted}"),
        knots => format!("moved together at {knots:.0} kn, about {range} apart, for {lasted}"),
    };
    let place = match waited {
        1.0.. => "where other vessels have waited too",
        _ if offshore < OFFSHORE_M => "near the shore but in no known anchorage",
        _ => "away from any known anchorage",
    };
    let reason = format!("{} {how}, {place}", names(ships));
    let hit = Hit::new(Kind::Meeting, times, company.at, factors.iter().sum::<f64>() as f32, reason);
    Hit { consequence: 1.0 + CONSEQUENCE_PER_HOUR * hours, ..hit }
}
