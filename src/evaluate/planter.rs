//! Plants incidents in copies of real voyages.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde::Serialize;

use super::helm::{Handling, Order, sail};
use super::waters::Waters;
use crate::ais::{Report, STEP, Step, Traffic, Voyage, resample};
use crate::geo::{KNOT, NAUTICAL_MILE, is_land, turn, wrap_360};

/// Steps of steady steaming that must come before an incident, and that would have followed.
const STEADY: [usize; 2] = [20, 25];
/// Seconds of the real voyage that are kept to either side of an incident.
pub const CONTEXT: f64 = 6.0 * 3600.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, strum::Display, strum::EnumIter, strum::EnumCount)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Incident {
    Detour,
    Zigzag,
    RoundTurn,
    UTurn,
    Slowdown,
    Stop,
    Drift,
    Spoof,
    Silence,
    WrongWay,
    OffLane,
}

impl Incident {
    pub fn title(self) -> &'static str {
        self.words().0
    }

    pub fn description(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Detour => ("Detour", "Alters 20 to 50° for 6 to 15 min, runs parallel, and returns"),
            Self::Zigzag => ("Zigzag", "Four to six legs of 1 to 3 min, 15 to 35° to either side"),
            Self::RoundTurn => ("Round turn", "A full circle, losing a quarter of its speed"),
            Self::UTurn => ("U-turn", "Turns back for 5 to 12 min, then resumes"),
            Self::Slowdown => ("Slowdown", "Falls to 35 to 65% of its speed for 15 to 35 min"),
            Self::Stop => ("Stop", "Stops its engine for 20 to 40 min"),
            Self::Drift => ("Drift", "Loses power for 30 to 60 min, and is set at 0.5 to 2 kn"),
            Self::Spoof => {
                ("Spoofed position", "Is shown 0.3 to 2 NM off for 15 to 40 min, with true speed and course")
            }
            Self::Silence => ("Silence", "Sends nothing for 10 to 45 min"),
            Self::WrongWay => ("Wrong way", "Sails a one-way stretch backwards"),
            Self::OffLane => ("Off lane", "Sails parallel to its real track, 1 to 8 NM off, where hardly anyone does"),
        }
    }
}

/// A copy of a voyage with one incident in it.
#[derive(Debug, Clone, PartialEq)]
pub struct Case {
    pub incident: Incident,
    /// The real voyage's index.
    pub original: usize,
    pub start: f64,
    pub end: f64,
    pub reports: Vec<Report>,
}

pub struct Planter<'a> {
    traffic: &'a Traffic,
    waters: &'a Waters,
    /// For each vessel that has any, the voyages and times at which it steamed steadily.
    sites: Vec<Vec<(usize, f64)>>,
}

impl<'a> Planter<'a> {
    pub fn new(traffic: &'a Traffic, waters: &'a Waters) -> Self {
        let mut sites = vec![Vec::new(); traffic.vessels.len()];
        for (i, voyage) in traffic.voyages.iter().enumerate() {
            for run in resample(voyage, STEP) {
                let stretches = run.windows(STEADY[0] + STEADY[1]).step_by(5).filter(|steps| is_steady(steps));
                sites[voyage.vessel].extend(stretches.map(|steps| (i, steps[STEADY[0]].time)));
            }
        }
        sites.retain(|sites| !sites.is_empty());
        Self { traffic, waters, sites }
    }

    /// Up to `count` cases: fewer where these waters have little room for the incident.
    pub fn plant(&self, incident: Incident, count: usize, seed: u64) -> Vec<Case> {
        let mut rng = StdRng::seed_from_u64(seed ^ (incident as u64 + 1) << 32);
        let mut cases: Vec<Case> = Vec::new();
        for _ in 0..count.saturating_mul(40) {
            // By vessel first, so that one busy ferry is not the whole drill.
            let site = self.sites.choose(&mut rng).and_then(|sites| sites.choose(&mut rng));
            let Some(&(original, start)) = site.filter(|_| cases.len() < count) else { break };
            if !cases.iter().any(|case| case.original == original && (case.start - start).abs() < 900.0) {
                cases.extend(self.plant_at(incident, original, start, &mut rng));
            }
        }
        cases
    }

    fn plant_at(&self, incident: Incident, original: usize, start: f64, rng: &mut StdRng) -> Option<Case> {
        let real = &self.traffic.voyages[original];
        let voyage = Voyage { vessel: real.vessel, reports: real.between(start - CONTEXT, start + CONTEXT).to_vec() };
        let (reports, end) = match incident {
            Incident::Spoof => spoof(&voyage, start, rng),
            Incident::Silence => silence(&voyage, start, rng)?,
            Incident::WrongWay => self.wrong_way(&voyage, start)?,
            Incident::OffLane => self.off_lane(&voyage, start, rng)?,
            _ => {
                let handling =
                    Handling { turn_rate: rng.random_range(0.3..0.8), inertia: rng.random_range(120.0..300.0) };
                sail(&voyage, start, &orders(incident, rng), handling)?
            }
        };
        // Where the real ship is ashore too, it is the coastline that is coarse.
        let aground = |report: &Report| (start..=end).contains(&report.time) && is_land(report.at);
        let afloat = !reports.iter().any(aground) || voyage.reports.iter().any(aground);
        afloat.then_some(Case { incident, original, start, end, reports })
    }

    /// The voyage run backwards, so that the steady stretch keeps its times.
    fn wrong_way(&self, voyage: &Voyage, start: f64) -> Option<(Vec<Report>, f64)> {
        let (steps, end) = stretch(voyage, start);
        let flow = |about: f64| steps.iter().map(|step| self.waters.flow(step.at, f64::from(step.cog) + about)).sum();
        let (with, against): (u32, u32) = (flow(0.0), flow(180.0));
        let reversed = voyage.reports.iter().rev().map(|report| Report {
            time: start + end - report.time,
            cog: (report.cog + 180.0) % 360.0,
            heading: report.heading.map(|heading| (heading + 180) % 360),
            ..*report
        });
        (with as usize >= 8 * steps.len() && against <= with / 30).then(|| (reversed.collect(), end))
    }

    /// The passage moved sideways as a whole, so that no manoeuvre gives it away.
    fn off_lane(&self, voyage: &Voyage, start: f64, rng: &mut StdRng) -> Option<(Vec<Report>, f64)> {
        let (steps, end) = stretch(voyage, start);
        let abeam = f64::from(steps.first()?.cog) + 90.0 * side(rng);
        let shift = vector(abeam, rng.random_range(1.0..8.0) * NAUTICAL_MILE);
        let flow = |shift| steps.iter().map(|step| self.waters.flow(step.at.moved(shift), step.cog.into())).sum();
        let (usual, there): (u32, u32) = (flow([0.0; 2]), flow(shift));
        let passage = voyage.between(start - 3600.0, end + 3600.0).iter();
        let moved: Vec<Report> = passage.map(|report| Report { at: report.at.moved(shift), ..*report }).collect();
        let empty = usual as usize >= 4 * steps.len() && there <= usual / 50 && there as usize <= steps.len() / 2;
        let open = steps.iter().all(|step| self.waters.covers(step.at.moved(shift)));
        (empty && open && !moved.iter().any(|report| is_land(report.at))).then_some((moved, end))
    }
}

fn is_steady(steps: &[Step]) -> bool {
    let first = steps[0];
    steps.iter().all(|step| {
        let alike = turn(first.cog.into(), step.cog.into()).abs() <= 15.0 && (step.sog / first.sog - 1.0).abs() <= 0.2;
        alike && step.sog >= 5.0 && step.gap <= 300.0
    })
}

/// The steady steps from `start` on, and their end.
fn stretch(voyage: &Voyage, start: f64) -> (Vec<Step>, f64) {
    let time = |step: usize| start + step as f64 * STEP;
    ((0..STEADY[1]).filter_map(|step| voyage.at(time(step))).collect(), time(STEADY[1] - 1))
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
        Incident::Drift => {
            let set = vector(within(0.0, 360.0), within(0.5, 2.0) * KNOT);
            vec![Order { set, ..Order::new(side * within(10.0, 60.0), 0.0, within(30.0, 60.0)) }]
        }
        _ => vec![Order::new(0.0, 0.0, within(20.0, 40.0))],
    }
}

/// Positions pulled away, at once or over minutes, and then let go.
fn spoof(voyage: &Voyage, start: f64, rng: &mut StdRng) -> (Vec<Report>, f64) {
    let shift = vector(rng.random_range(0.0..360.0), rng.random_range(0.3..2.0) * NAUTICAL_MILE);
    let pull: f64 = if rng.random_bool(0.5) { 1.0 } else { rng.random_range(120.0..600.0) };
    let end = start + rng.random_range(900.0..2400.0);
    let shown = voyage.reports.iter().map(|&report| match (report.time - start) / pull {
        share if share > 0.0 && report.time <= end => {
            Report { at: report.at.moved(shift.map(|part| part * share.min(1.0))), ..report }
        }
        _ => report,
    });
    (shown.collect(), end)
}

fn silence(voyage: &Voyage, start: f64, rng: &mut StdRng) -> Option<(Vec<Report>, f64)> {
    let end = start + rng.random_range(600.0..2700.0);
    let heard = voyage.reports.iter().filter(|report| !(start..=end).contains(&report.time));
    // The vessel must be heard again, or it has merely left.
    (voyage.between(end, end + 600.0).len() > 2).then(|| (heard.copied().collect(), end))
}

fn side(rng: &mut StdRng) -> f64 {
    if rng.random_bool(0.5) { 1.0 } else { -1.0 }
}

fn vector(bearing: f64, length: f64) -> [f64; 2] {
    let (sin, cos) = wrap_360(bearing).to_radians().sin_cos();
    [length * sin, length * cos]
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
        let cases = Planter::new(&traffic, &Waters::of(&traffic, &Progress::default()).unwrap()).plant(incident, 12, 3);
        assert_eq!(cases.len(), 12, "{incident}");
        cases
    }

    #[test]
    fn every_incident_but_spoofing_could_be_sailed() {
        for incident in Incident::iter() {
            for case in cases(incident) {
                let worst = case.reports.windows(2).fold([0.0_f64; 3], |worst, leg| {
                    let seconds = leg[1].time - leg[0].time;
                    assert!(seconds > 0.0, "{incident}");
                    let [one, two] = [leg[0], leg[1]].map(|end| vector(end.cog.into(), f64::from(end.sog) * KNOT));
                    let reckoned = leg[0].at.moved([0, 1].map(|axis| (one[axis] + two[axis]) / 2.0 * seconds));
                    let acceleration = (two[0] - one[0]).hypot(two[1] - one[1]) / seconds;
                    [worst[0].max(reckoned.distance(leg[1].at)), worst[1].max(acceleration), worst[2].max(seconds)]
                });
                assert_eq!(worst[0] > 15.0, incident == Incident::Spoof, "{incident}: {worst:?}");
                assert!(worst[1] < 0.12, "{incident}: {worst:?}");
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
        assert!(shows(Incident::WrongWay, &|report, aside| report.cog == 270.0 && aside < 1.0));
        assert!(shows(Incident::OffLane, &|report, aside| report.cog == 90.0 && aside > 1800.0));
    }

    #[test]
    fn the_seed_decides_the_cases() {
        assert_eq!(cases(Incident::Drift), cases(Incident::Drift));
    }
}
