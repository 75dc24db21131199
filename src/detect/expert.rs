//! The expert's lanes laid over scored findings: a drawn lane clears those along it, and a broken rule adds one.
//!
//! This needs the tracks and no model, so it follows an edit at once.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Detector, Finding, Kind};
use crate::ais::{HEARD_GAP, Report, ShipId, Span, Traffic, Vessel, Voyage, is_heard};
use crate::lanes::{ExpertLanes, LaneGraph, Rule, Standing};
use crate::words;

/// Seconds for which a vessel must break a rule. In less it may be joining a lane, or have sent one wild report.
const LEAST_BREACH_S: f64 = 180.0;
/// A breach goes on over a break of this many seconds, as when a vessel weaves along a lane's side.
const LONGEST_BREAK_S: f64 = 600.0;
/// The rate of the briefest breach, which is a score of 4. One of an hour has half of it.
const BREACH_RATE: f64 = 0.01;
/// A route is still unfamiliar if this many seconds on end, or half of it, lie outside the lanes. The signals ask as long.
const LEAST_OFF_ROUTE_S: f64 = 900.0;

/// The findings as the lanes leave them, with every breach that overlaps a span. They are not in order of rank.
pub fn apply_lanes(findings: &[Finding], traffic: &Traffic, lanes: &ExpertLanes, span: Span) -> Vec<Finding> {
    let ruled = traffic.voyages.par_iter().enumerate().filter(|(_, it)| lanes.has_rules() && it.span().overlaps(span));
    let mut all: Vec<Finding> =
        ruled.flat_map_iter(|(index, voyage)| breaches(traffic.vessel_of(voyage), (index, voyage), lanes)).collect();
    all.retain(|breach| breach.span().overlaps(span));
    let mut by_ship = FxHashMap::<ShipId, Vec<usize>>::default();
    all.iter().enumerate().for_each(|(index, breach)| by_ship.entry(breach.ship_id()).or_default().push(index));

    let answers: Vec<bool> = findings.par_iter().map(|finding| is_route_answered(finding, traffic, lanes)).collect();
    for (finding, is_answered) in findings.iter().zip(answers) {
        let Some(off_route) = finding.off_route.as_ref().filter(|_| is_answered) else {
            all.push(finding.clone());
            continue;
        };
        // A breach that takes a finding's place ranks no lower than that did.
        for &index in by_ship.get(&finding.ship_id()).into_iter().flatten() {
            if all[index].span().overlaps(off_route.span) && finding.rate < all[index].rate {
                all[index].set_rate(finding.rate);
            }
        }
        all.extend(off_route.otherwise.clone().and_then(|rest| {
            let voyage = traffic.voyage_during(rest.ship_id(), rest.span())?;
            Some(Finding { id: finding.id, batch: finding.batch, voyage, ..rest })
        }));
    }
    all
}

/// Whether the expert has spoken of the route that a finding calls unfamiliar: as ordinary, or as a breach.
fn is_route_answered(finding: &Finding, traffic: &Traffic, lanes: &ExpertLanes) -> bool {
    let Some(span) = finding.off_route.as_ref().map(|it| it.span) else { return false };
    let Some(voyage) = traffic.voyage_during(finding.ship_id(), span) else { return false };
    let reports = traffic.voyages[voyage].between(span.start, span.end);
    let is_said = |it: &&Report| lanes.standing(it.at, it.sog, it.cog, finding.class) != Standing::Unsaid;
    let said: Vec<f64> = reports.iter().filter(is_said).map(|report| report.time).collect();
    let times = [&[span.start][..], &said, &[span.end]].concat();
    let has_unsaid = |from: f64, to: f64| reports.iter().any(|report| from < report.time && report.time < to);
    let is_off = |&[from, to]: &[f64; 2]| to - from >= LEAST_OFF_ROUTE_S && has_unsaid(from, to);
    2 * said.len() > reports.len() && !times.array_windows().any(is_off)
}

fn breaches(vessel: &Vessel, (index, voyage): (usize, &Voyage), lanes: &ExpertLanes) -> Vec<Finding> {
    let broken = voyage.reports.iter().enumerate().filter_map(|(i, report)| {
        let Standing::Breach(edge, rule) = lanes.standing(report.at, report.sog, report.cog, vessel.class()) else {
            return None;
        };
        Some((i, edge, rule))
    });
    let mut broken: Vec<_> = broken.collect();
    broken.sort_by_key(|&(_, _, rule)| rule);
    let (reports, mut found) = (&voyage.reports, Vec::new());
    let goes_on = |&(a, _, one): &(usize, usize, Rule), &(b, _, other): &(usize, usize, Rule)| {
        one == other && (reports[b].time - reports[a].time <= LONGEST_BREAK_S || b == a + 1 && is_heard(reports, a))
    };
    for run in broken.chunk_by(goes_on) {
        // A report stands for the time to the next, if that breaks the rule too or the vessel is seldom heard.
        let stands_for = |&(i, ..): &(usize, usize, Rule)| {
            let seconds = reports.get(i + 1).map_or(0.0, |next| next.time - reports[i].time);
            let is_followed = run.binary_search_by_key(&(i + 1), |it| it.0).is_ok();
            if is_followed || seconds > HEARD_GAP && is_heard(reports, i) { seconds } else { 0.0 }
        };
        if run.iter().map(stands_for).sum::<f64>() >= LEAST_BREACH_S {
            let (middle, edge, rule) = run[run.len() / 2];
            let span = Span::new(reports[run[0].0].time, reports[run[run.len() - 1].0].time);
            let fastest = run.iter().map(|&(i, ..)| reports[i].sog).fold(0.0, f32::max);
            let mut finding = Finding::new(Detector::Combined, Kind::Breach, (vessel, index), span, reports[middle].at);
            finding.reason = reason(&lanes.graph, (edge, rule), vessel, (&reports[middle], fastest), span.seconds());
            finding.set_rate(BREACH_RATE / (1.0 + span.seconds() / 3600.0));
            found.push(finding);
        }
    }
    found
}

fn reason(
    graph: &LaneGraph,
    (edge, rule): (usize, Rule),
    vessel: &Vessel,
    (report, fastest): (&Report, f32),
    seconds: f64,
) -> String {
    let (lane, rules, [from, to]) = (graph.edge_label(edge), &graph.edges[edge].rules, graph.ends(edge));
    let lasted = if seconds > 0.0 { format!(" for {}", words::duration(seconds)) } else { String::new() };
    let steered = format!("Steered {}{lasted} in {lane}", words::course(report.cog));
    match rule {
        Rule::Closed => format!("{steered}, which is closed"),
        Rule::OneWay => format!("{steered}, which is one-way on {}", words::course(from.bearing(to) as f32)),
        Rule::Class => {
            let allowed: Vec<String> = rules.classes.iter().map(ToString::to_string).collect();
            format!("{steered}, which is for {} vessels only; its class is {}", allowed.join(" and "), vessel.class())
        }
        Rule::Speed => {
            format!(
                "Made up to {fastest:.1} kn{lasted} in {lane}, where the limit is {} kn",
                rules.max_knots.unwrap_or_default()
            )
        }
    }
}
