//! Each signal looks no further back or ahead than it says.

use strum::IntoEnumIterator;

use super::ship::*;
use super::*;
use crate::ais::{Particular, Report, Span, Statement, Statements};
use crate::detect::ranking::{Basis, Evidence, Sources};
use crate::detect::signals::{Hit, Reads, Signal};
use crate::geo::{KNOT, LonLat, NAUTICAL_MILE};
use crate::lanes::LaneGraph;
use crate::model::{Backend, Forecaster, ForecasterSettings, Split};
use crate::places::WaitingPlaces;

const INTERVAL: f64 = 60.0;
/// Blocks and strides of minutes are counted from a voyage's start, so a cut keeps their phase.
const STRIDES_S: f64 = 1200.0;
/// Hours of passage before each incident and after it, which is more than any window.
const LEAD: f64 = 120.0;
/// Five days west of Portugal.
const START: LonLat = LonLat::new(-42.0, 38.0);

/// Its first day is unlike the rest, so that a signal that reads it scores otherwise.
fn approach(start: LonLat) -> Ship {
    let restless = (0..48).fold(Ship::at(start, 0.0), |ship, leg| ship.sail(0.5, 16.0, [50.0, 130.0][leg % 2]));
    restless.sail(LEAD - 24.0, 12.0, 90.0)
}

fn departure(ship: Ship) -> Ship {
    let course = f64::from(ship.0[ship.0.len() - 1].cog);
    let steady = ship.sail(LEAD - 24.0, 12.0, course);
    (0..48).fold(steady, |ship, leg| ship.sail(0.5, 16.0, course + [-40.0, 40.0][leg % 2]))
}

/// Ships that between them raise every signal, soon after [`LEAD`]. Those that give false positions are far apart,
/// but for the last three.
fn incidents() -> Vec<Ship> {
    let abeam = |miles: f64| approach(START.moved([0.0, miles * NAUTICAL_MILE]));
    let falsified = |miles: f64, change: &dyn Fn(&Report, &Report) -> Report| {
        departure(abeam(miles).sail(4.0, 12.0, 90.0)).showing([LEAD, LEAD + 3.0], change)
    };
    let shifted = |miles, by: [f64; 2]| falsified(miles, &|_, report| Report { at: report.at.moved(by), ..*report });
    let frozen = |miles| falsified(miles, &|first, report| Report { at: first.at, ..*report });
    let circling = |first: &Report, report: &Report| {
        let round = (15.0 * KNOT * (report.time - first.time) / 400.0).to_degrees();
        Report { at: first.at.destination(round, 400.0), sog: 15.0, cog: (round as f32 + 90.0) % 360.0, ..*report }
    };
    let wild = |_: &Report, it: &Report| Report { sog: if it.time % 600.0 == 0.0 { 90.0 } else { it.sog }, ..*it };
    vec![
        departure(abeam(0.0).sail(3.0, 0.0, 90.0).sail(1.0, 12.0, 90.0)),
        departure(abeam(0.0).sail(6.0, 7.0, 90.0)),
        departure((0..9).fold(abeam(0.0), |ship, leg| ship.sail(0.4, 11.0, [90.0, 265.0][leg % 2]))),
        departure(abeam(0.0).sail(2.0, 12.0, 20.0)),
        departure(abeam(0.0).sail(2.0, 12.0, 270.0).sail(1.0, 12.0, 90.0)),
        departure(abeam(0.0).sail(2.0, 12.0, 150.0).sail(2.0, 12.0, 90.0).sail(2.0, 12.0, 30.0).sail(1.0, 12.0, 90.0)),
        departure(abeam(0.0).sail(3.0, 12.0, 90.0)).unheard([LEAD, LEAD + 2.0]),
        abeam(0.0),
        shifted(-100.0, [0.0, 2000.0]),
        shifted(-200.0, [3500.0, 0.0]),
        // Into Spain.
        shifted(100.0, [300.0 * NAUTICAL_MILE, 0.0]),
        falsified(-300.0, &circling),
        falsified(-400.0, &wild),
        frozen(-500.0),
        frozen(-600.0),
        frozen(-605.0),
        frozen(-610.0),
    ]
}

/// The same, with pairs that collide, meet and go dark, two ships under one MMSI, and one that changes its name.
fn all_incidents() -> Traffic {
    let abeam = |metres: f64| approach(START.moved([0.0, metres]));
    let opposed = |ship: &Ship, hour: f64| {
        let turn = ship.0.iter().find(|it| it.time >= hour * HOUR).unwrap().at;
        Ship::at(turn.moved([-24.0 * NAUTICAL_MILE, 0.0]), hour - 2.0)
            .sail(2.0, 12.0, 90.0)
            .0
            .into_iter()
            .map(move |it| Report { at: LonLat::new(2.0 * turn.lon - it.at.lon, turn.lat), cog: 270.0, ..it })
    };
    let struck = departure(abeam(-1.3e6).sail(1.0, 12.0, 90.0).sail(1.0, 0.0, 90.0));
    let lying = |metres| departure(abeam(metres).sail(3.0, 0.0, 90.0));
    let dark = |metres, from| departure(abeam(metres).sail(3.0, 12.0, 90.0)).unheard([LEAD + from, LEAD + 2.0]);
    let pairs = [
        Ship(opposed(&struck, LEAD + 1.0).collect()),
        struck,
        lying(-1.4e6),
        Ship::at(lying(-1.4e6).0[(121.0 * 120.0) as usize].at, LEAD + 0.5).steer(2.0, |_| (0.0, 90.0)),
        dark(-1.5e6, 0.0),
        dark(-1.505e6, 0.2),
        departure(abeam(-1.6e6)),
        Ship::at(START, LEAD).sail(3.0, 12.0, 90.0),
    ];
    let mut traffic = heard(&[incidents(), pairs.into()].concat(), INTERVAL);
    let [.., genuine, double] = &mut traffic.vessels[..] else { unreachable!() };
    (double.mmsi, double.ship) = (genuine.mmsi, 1);
    let name = |name: &str, hours: [f64; 2]| Statement {
        particular: Particular::Name(name.into()),
        span: Span::new(hours[0] * HOUR, hours[1] * HOUR),
    };
    traffic.vessels[1].changes = Statements(vec![name("ALFA", [0.0, LEAD]), name("BRAVO", [LEAD + 1.0, 2.0 * LEAD])]);
    traffic
}

#[test]
fn cutting_a_track_outside_a_signals_window_leaves_its_hit_as_it_was() {
    let (progress, lanes) = (Progress::default(), LaneGraph::default());
    let arrival = approach(START).0.pop().unwrap().at.moved([-20.0 * NAUTICAL_MILE, 0.0]);
    let others = (0..12).map(|i| Ship::at(arrival.moved([0.0, 50.0 * f64::from(i)]), i.into()).sail(8.0, 12.0, 90.0));
    let mut history = heard(&others.collect::<Vec<_>>(), INTERVAL);
    history.vessels.iter_mut().for_each(|vessel| vessel.mmsi += 100);
    let settings = ForecasterSettings { hidden: 8, max_epochs: 4, ..Default::default() };
    let split = Split::new(&history, 0.7, 0.3, 0);
    let forecaster =
        &Forecaster::train(&history, &lanes, &split, (&settings, 0, Backend::Auto), None, &progress).unwrap();
    assert!(forecaster.has_network());

    let whole = all_incidents();
    let (waiting, surroundings) = (&WaitingPlaces::default(), &Surroundings::of(&whole, &progress).unwrap());
    let passes = &crate::encounters::UsualPasses::default();
    // Each vessel's highest hit of a signal about the time of the incidents.
    let highest = |evidence: &Evidence, signal: Signal| -> Vec<Option<Hit>> {
        let is_incident = |hit: &&Hit| (LEAD - 1.0..LEAD + 6.0).contains(&(hit.start / HOUR));
        let each = evidence.vessels.iter().map(|clues| {
            let hits = clues.iter().filter(|clue| clue.signal == signal).map(|clue| &clue.hit).filter(is_incident);
            hits.max_by(|a, b| a.log_score.total_cmp(&b.log_score)).cloned()
        });
        each.collect()
    };
    let gather = |traffic: &Traffic, surroundings: &Surroundings| {
        let sources =
            Sources { basis: Basis::Trained(forecaster), waiting, passes, surroundings, window: Window::WHOLE };
        Evidence::gather(sources, traffic, &progress).unwrap()
    };
    let evidence = gather(&whole, surroundings);
    let mut faults = Vec::new();
    for signal in Signal::iter() {
        let hits = highest(&evidence, signal).into_iter().enumerate().filter_map(|(i, hit)| Some((i, hit?)));
        let Some((vessel, hit)) = hits.max_by(|a, b| a.1.log_score.total_cmp(&b.1.log_score)) else {
            faults.push(format!("`incidents` needs a ship for {signal:?}"));
            continue;
        };
        let first = ((hit.start - signal.spec().look_back) / STRIDES_S).floor() * STRIDES_S;
        let window = first..=hit.end + signal.spec().look_ahead;
        let mut cut = whole.clone();
        cut.voyages.iter_mut().for_each(|voyage| voyage.reports.retain(|report| window.contains(&report.time)));
        cut.voyages.retain(|voyage| !voyage.reports.is_empty());
        assert!(first > 24.0 * HOUR, "{signal:?} looks back on the first day");
        let surroundings = &Surroundings::of(&cut, &progress).unwrap();
        cut.voyages.retain(|voyage| whole.vessel_of(voyage).mmsi == whole.vessels[vessel].mmsi);
        let evidence = gather(&cut, surroundings);
        let again = highest(&evidence, signal).into_iter().flatten().next();
        let is_same = |it: &Hit| {
            // Where neighbouring peaks all but tie, another may be the highest.
            let moved = (it.start - hit.start).abs().max((it.end - hit.end).abs());
            it.kind == hit.kind && moved <= 300.0 && (it.log_score - hit.log_score).abs() < 0.05
        };
        if !again.as_ref().is_some_and(is_same) {
            faults.push(format!("{signal:?}: {hit:?} became {again:?}"));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_detectors_window_holds_every_signals_and_that_of_interference_holds_its_sources() {
    let (interference, context) =
        (Signal::Interference.spec(), crate::detect::Window::of(Span::new(0.0, 0.0)).context());
    for spec in Signal::iter().map(Signal::spec) {
        assert!(context.covers(Span::new(-spec.look_back, spec.look_ahead)));
        let is_within = spec.look_back < interference.look_back && spec.look_ahead < interference.look_ahead;
        assert!(is_within || !matches!(spec.reads, Reads::Reports(_)));
    }
    // As `docs/model.md` states, so that no signal can lengthen what every scoring reads unnoticed.
    assert_eq!([-context.start, context.end].map(|seconds| (seconds / HOUR).ceil()), [85.0, 79.0]);
}
