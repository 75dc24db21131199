//! Plants incidents in copies of real voyages, at the sizes that [`Incident::description`] gives.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::falsify::{false_positions, silence};
use super::replay::{Order, report_times, sail};
use super::sites::{Site, SiteRule};
use super::waters::FlowGrid;
use super::{Incident, IncidentGroup};
use crate::ais::{Report, Traffic, Vessel, Voyage};
use crate::casebook::Zone;
use crate::geo::{KNOT, NAUTICAL_MILE, east_north, is_land};
use crate::samples::ship::{Handling, Motion, Response};

/// Sites tried for each case that is wanted.
const TRIES: usize = 40;
/// Minutes that two cases of a kind in one voyage keep apart.
const APART_MINUTES: f64 = 15.0;
/// A stretch is one-way if so many minutes were sailed with it at each step, and so many times fewer against it.
const ONE_WAY_MINUTES: usize = 8;
const ONE_WAY_RATIO: u32 = 30;
/// Likewise for a stretch to be a lane, and for the water beside it to be empty.
const LANE_MINUTES: usize = 4;
const OFF_LANE_RATIO: u32 = 50;
/// A merchant ship's degrees of turn a second, and the seconds in which it answers its engine.
const TURN_RATES: std::ops::Range<f64> = 0.3..0.8;
const ENGINE_LAGS_S: std::ops::Range<f64> = 120.0..300.0;

/// A copy of a voyage with one incident in it.
#[derive(Debug, Clone, PartialEq)]
pub struct Case {
    pub incident: Incident,
    /// The real voyage's index.
    pub original: usize,
    pub start: f64,
    pub end: f64,
    pub reports: Vec<Report>,
    /// Other vessels, made up to share in the incident. They have no MMSIs yet.
    pub companions: Vec<(Vessel, Vec<Report>)>,
    pub cable: Option<Zone>,
}

impl Case {
    pub fn of(incident: Incident, site: &Site, reports: Vec<Report>, end: f64) -> Self {
        Self { incident, original: site.original, start: site.start, end, reports, companions: Vec::new(), cable: None }
    }
}

pub struct Planter<'a> {
    traffic: &'a Traffic,
    waters: &'a FlowGrid,
    /// In open water and then in confined, the sites of each vessel that has any.
    sites: [Vec<Vec<Site>>; 2],
}

impl<'a> Planter<'a> {
    pub fn new(traffic: &'a Traffic, waters: &'a FlowGrid) -> Self {
        Self { traffic, waters, sites: [SiteRule::OPEN, SiteRule::CONFINED].map(|room| room.sites(traffic)) }
    }

    /// Up to `count` cases, in confined water only where there is too little open.
    pub fn plant(&self, incident: Incident, count: usize, seed: u64) -> Vec<Case> {
        let mut rng = StdRng::seed_from_u64(seed ^ (incident as u64 + 1) << 32);
        let mut cases: Vec<Case> = Vec::new();
        for sites in &self.sites {
            for _ in 0..count.saturating_mul(TRIES) {
                // By vessel first, so that one busy ferry is not the whole drill.
                let site = sites.choose(&mut rng).and_then(|sites| sites.choose(&mut rng));
                let Some(site) = site.filter(|_| cases.len() < count) else { break };
                let is_beside = |case: &Case| {
                    case.original == site.original && (case.start - site.start).abs() < APART_MINUTES * site.minute
                };
                if !cases.iter().any(is_beside) {
                    cases.extend(self.plant_at(incident, site, &mut rng));
                }
            }
        }
        cases
    }

    fn plant_at(&self, incident: Incident, site: &Site, rng: &mut StdRng) -> Option<Case> {
        let (real, start) = (&self.traffic.voyages[site.original], site.start);
        let voyage = Voyage {
            vessel: real.vessel,
            reports: real.between(start - site.context(), start + site.context()).to_vec(),
        };
        if incident.group() == IncidentGroup::Encounters {
            return super::encounters::plant(incident, (self.traffic.vessel_of(real), &voyage), site, rng);
        }
        let is_false = incident.group() == IncidentGroup::FalsePositions;
        let (reports, end) = match incident {
            _ if is_false => false_positions(incident, &voyage, site, rng)?,
            Incident::Silence => silence(&voyage, site, rng)?,
            Incident::TrackEnd => (voyage.between(voyage.start(), start).to_vec(), start),
            Incident::DeadStop => dead_stop(&voyage, site, rng)?,
            Incident::WrongWay => self.wrong_way(&voyage, site)?,
            Incident::OffLane => self.off_lane(&voyage, site, rng)?,
            _ => {
                let gentleness = if incident == Incident::LongSlowdown { 4.0 } else { 1.0 };
                let (turn_rate, inertia) = (rng.random_range(TURN_RATES), rng.random_range(ENGINE_LAGS_S));
                let handling = Handling {
                    helm: Response::at_rate(turn_rate / site.size),
                    engine: Response::with_lag(inertia * gentleness * site.size),
                    // The orders for each turn give its speed.
                    turn_loss: 0.0,
                };
                let lengthened = |order: Order| Order { seconds: order.seconds * site.minute / 60.0, ..order };
                sail(&voyage, site, &orders(incident, rng).into_iter().map(lengthened).collect::<Vec<_>>(), handling)?
            }
        };
        // Where the real ship is ashore too, it is the coastline that is coarse.
        let aground = |reports: &[Report]| {
            let during = reports.iter().filter(|report| (start..=end).contains(&report.time));
            during.step_by(3).filter(|report| is_land(report.at)).count()
        };
        let companion = |_| {
            let shift = east_north(rng.random_range(0.0..360.0), rng.random_range(1.0..3.0) * NAUTICAL_MILE);
            let near = reports.iter().filter(|report| (2.0 * start - end..=2.0 * end - start).contains(&report.time));
            (Vessel::default(), near.map(|report| Report { at: report.at.moved(shift), ..*report }).collect())
        };
        let companions = (0..if incident == Incident::Interference { 3 } else { 0 }).map(companion).collect();
        // A track that ends is judged from its last report on.
        let start = if incident == Incident::TrackEnd { reports.last()?.time } else { start };
        (is_false || aground(&reports) <= aground(&voyage.reports)).then(|| Case {
            start,
            companions,
            ..Case::of(incident, site, reports, end)
        })
    }

    /// The voyage run backwards, so that the steady stretch keeps its times.
    fn wrong_way(&self, voyage: &Voyage, site: &Site) -> Option<(Vec<Report>, f64)> {
        let (start, (steps, end)) = (site.start, site.stretch(voyage));
        let flow = |about: f64| steps.iter().map(|step| self.waters.flow(step.at, f64::from(step.cog) + about)).sum();
        let (with, against): (u32, u32) = (flow(0.0), flow(180.0));
        let reversed = voyage.reports.iter().rev().map(|report| Report {
            time: start + end - report.time,
            cog: (report.cog + 180.0) % 360.0,
            heading: report.heading.map(|heading| (heading + 180) % 360),
            ..*report
        });
        (with as usize >= ONE_WAY_MINUTES * steps.len() && against <= with / ONE_WAY_RATIO)
            .then(|| (reversed.collect(), end))
    }

    /// The passage moved sideways as a whole, so that no manoeuvre gives it away.
    fn off_lane(&self, voyage: &Voyage, site: &Site, rng: &mut StdRng) -> Option<(Vec<Report>, f64)> {
        let (start, (steps, end)) = (site.start, site.stretch(voyage));
        let abeam = f64::from(steps.first()?.cog) + 90.0 * side(rng);
        let shift = east_north(abeam, rng.random_range(1.0..8.0) * site.size.powi(2) * NAUTICAL_MILE);
        let flow = |shift| steps.iter().map(|step| self.waters.flow(step.at.moved(shift), step.cog.into())).sum();
        let (usual, there): (u32, u32) = (flow([0.0; 2]), flow(shift));
        let passage = voyage.between(start - 2.5 * site.steady, end + 2.5 * site.steady).iter();
        let moved: Vec<Report> = passage.map(|report| Report { at: report.at.moved(shift), ..*report }).collect();
        let empty = usual as usize >= LANE_MINUTES * steps.len()
            && there <= usual / OFF_LANE_RATIO
            && there as usize <= steps.len() / 2;
        let open = steps.iter().all(|step| self.waters.covers(step.at.moved(shift)));
        (empty && open && !moved.iter().any(|report| is_land(report.at))).then_some((moved, end))
    }
}

/// The ship brings up at once, and its track ends with it lying there.
fn dead_stop(voyage: &Voyage, site: &Site, rng: &mut StdRng) -> Option<(Vec<Report>, f64)> {
    let mut reports = voyage.between(voyage.start(), site.start).to_vec();
    let (last, at) = (*reports.last()?, voyage.at(site.start)?.at);
    let end = site.start + rng.random_range(60.0..180.0) * site.minute;
    reports.extend(report_times(voyage, site).take_while(|&time| time <= end).map(|time| Report {
        time,
        at,
        sog: 0.0,
        ..last
    }));
    Some((reports, end))
}

fn orders(incident: Incident, rng: &mut StdRng) -> Vec<Order> {
    let side = side(rng);
    let mut within = |least: f64, most: f64| rng.random_range(least..most);
    match incident {
        Incident::Detour => {
            vec![Order::new(side * within(20.0, 50.0), 1.0, within(6.0, 15.0)), Order::new(0.0, 1.0, within(1.0, 6.0))]
        }
        Incident::Zigzag => (0..within(4.0, 7.0) as i32)
            .map(|leg| Order::new(side * (-1.0_f64).powi(leg) * within(15.0, 35.0), 0.95, within(1.0, 3.0)))
            .collect(),
        Incident::RoundTurn => vec![Order::new(side * 360.0, 0.75, 0.0)],
        Incident::UTurn => vec![Order::new(side * 180.0, 0.85, within(5.0, 12.0)), Order::new(side * 360.0, 0.85, 0.0)],
        Incident::Slowdown => vec![Order::new(0.0, within(0.35, 0.65), within(15.0, 35.0))],
        Incident::LongSlowdown => vec![Order::new(0.0, within(0.45, 0.7), within(60.0, 180.0))],
        Incident::Loitering => {
            let (legs, minutes) = (2 * within(2.0, 4.0) as i32, within(5.0, 20.0));
            (1..=legs).map(|leg| Order::new(side * 180.0 * f64::from(leg), 0.7, minutes)).collect()
        }
        Incident::Diversion => vec![Order::new(side * within(30.0, 80.0), 1.0, within(30.0, 60.0))],
        Incident::Drift => {
            let (towards, rate) = (within(0.0, 360.0), within(0.5, 2.0) * KNOT);
            let stop = Order::new(side * within(10.0, 60.0), 0.0, within(30.0, 60.0));
            vec![Order { motion: Motion { set: east_north(90.0 - towards, rate), ..stop.motion }, ..stop }]
        }
        _ => vec![Order::new(0.0, 0.0, within(20.0, 40.0))],
    }
}

fn side(rng: &mut StdRng) -> f64 {
    if rng.random_bool(0.5) { 1.0 } else { -1.0 }
}

#[cfg(test)]
mod tests {
    use strum::IntoEnumIterator;

    use super::*;
    use crate::ais::Vessel;
    use crate::geo::LonLat;
    use crate::jobs::Progress;

    /// Twenty ships east-bound along one lane across 180°, and one far to either side to widen the waters.
    fn ocean() -> Traffic {
        let voyage = |vessel: usize| {
            let north = [-30_000.0, 30_000.0].get(vessel).copied().unwrap_or(20.0 * vessel as f64);
            let from = LonLat::new(179.6, 30.0).moved([0.0, north]);
            let times = (0..720).map(|i| 20.0 * f64::from(i));
            let reports = times.map(|time| Report::new(time, from.moved([12.0 * KNOT * time, 0.0]), 12.0, 90.0));
            Voyage { vessel, reports: reports.collect() }
        };
        let vessels = (0..22).map(|mmsi| Vessel { mmsi, ..Vessel::default() }).collect();
        Traffic { vessels, voyages: (0..22).map(voyage).collect() }
    }

    fn cases(incident: Incident) -> Vec<Case> {
        let traffic = ocean();
        let cases =
            Planter::new(&traffic, &FlowGrid::of(&traffic, &Progress::default()).unwrap()).plant(incident, 12, 3);
        assert_eq!(cases.len(), 12, "{incident}");
        cases
    }

    #[test]
    fn every_incident_but_false_positions_and_a_dead_stop_could_be_sailed() {
        // There is no land here to be shown on.
        for incident in Incident::iter().filter(|&incident| incident != Incident::Ashore) {
            let is_false = incident.group() == IncidentGroup::FalsePositions;
            for case in cases(incident) {
                let worst = case.reports.windows(2).fold([0.0_f64; 3], |worst, leg| {
                    let seconds = leg[1].time - leg[0].time;
                    assert!(seconds > 0.0, "{incident}");
                    let [one, two] = [leg[0], leg[1]].map(|end| east_north(end.cog.into(), f64::from(end.sog) * KNOT));
                    let reckoned = leg[0].at.moved([0, 1].map(|axis| (one[axis] + two[axis]) / 2.0 * seconds));
                    let acceleration = (two[0] - one[0]).hypot(two[1] - one[1]) / seconds;
                    [worst[0].max(reckoned.distance(leg[1].at)), worst[1].max(acceleration), worst[2].max(seconds)]
                });
                assert!(incident == Incident::DeadStop || (worst[0] > 15.0) == is_false, "{incident}: {worst:?}");
                assert_eq!(
                    worst[1] >= 0.12,
                    matches!(incident, Incident::DeadStop | Incident::Circling),
                    "{incident}: {worst:?}"
                );
                assert_eq!(worst[2] > 590.0, incident == Incident::Silence, "{incident}: {worst:?}");
            }
        }
    }

    #[test]
    fn each_incident_shows_what_its_name_says() {
        let traffic = ocean();
        let shows = |incident, sign: &dyn Fn(&Report, f64) -> bool| {
            cases(incident).iter().all(|case| {
                let lane = traffic.voyages[case.original].reports[0].at;
                let mut during = case.reports.iter().filter(|report| (case.start..=case.end).contains(&report.time));
                during.any(|report| sign(report, lane.offset_to(report.at)[1].abs()))
            })
        };
        assert!(shows(Incident::Detour, &|_, aside| aside > 700.0));
        assert!(shows(Incident::Zigzag, &|report, _| report.cog < 76.0));
        assert!(shows(Incident::Zigzag, &|report, _| report.cog > 104.0));
        assert!(shows(Incident::RoundTurn, &|report, _| (report.cog - 270.0).abs() < 10.0));
        assert!(shows(Incident::UTurn, &|report, _| report.cog == 270.0));
        assert!(shows(Incident::Slowdown, &|report, _| report.sog < 8.1));
        assert!(shows(Incident::Stop, &|report, aside| report.sog < 0.3 && aside < 1.0));
        assert!(shows(Incident::Drift, &|report, _| report.sog < 2.1));
        assert!(shows(Incident::LongSlowdown, &|report, _| (5.0..8.6).contains(&report.sog)));
        assert!(shows(Incident::Loitering, &|report, _| report.cog == 270.0 && report.sog > 8.0));
        assert!(shows(Incident::Diversion, &|_, aside| aside > 5000.0));
        assert!(shows(Incident::DeadStop, &|report, _| report.sog == 0.0));
        assert!(cases(Incident::TrackEnd).iter().all(|case| case.reports.last().unwrap().time == case.start));
        assert!(shows(Incident::WrongWay, &|report, aside| report.cog == 270.0 && aside < 1.0));
        assert!(shows(Incident::OffLane, &|report, aside| report.cog == 90.0 && aside > 1800.0));
    }

    #[test]
    fn a_harbours_short_reaches_and_hourly_reports_have_room_too() {
        // Ferries that turn a right angle every 15 minutes, and the ocean's ships over four days, heard hourly.
        for (interval, leg) in [(20.0, 900.0), (3600.0, 1e9)] {
            let mut traffic = ocean();
            for voyage in &mut traffic.voyages {
                let mut at = voyage.reports[0].at;
                let report = |i: u32| {
                    let (time, course) =
                        (interval * f64::from(i), 90.0 * (interval * f64::from(i) / leg).floor() % 360.0);
                    let report = Report::new(time, at, 12.0, course as f32);
                    at = at.destination(course, 12.0 * KNOT * interval);
                    report
                };
                voyage.reports = (0..if leg < 1e9 { 720 } else { 96 }).map(report).collect();
            }
            let waters = FlowGrid::of(&traffic, &Progress::default()).unwrap();
            let planter = Planter::new(&traffic, &waters);
            for incident in
                Incident::iter().filter(|it| !matches!(it, Incident::Ashore | Incident::OffLane | Incident::WrongWay))
            {
                assert_eq!(planter.plant(incident, 5, 1).len(), 5, "{incident} every {interval} s");
            }
        }
    }

    #[test]
    fn the_seed_decides_the_cases() {
        assert_eq!(cases(Incident::Drift), cases(Incident::Drift));
    }
}
