//! `wakeline evaluate --incidents`

use serde_json::{Value, json};

use super::Terminal;
use super::evaluate::section;
use crate::detect::Detector;
use crate::error::Result;
use crate::evaluate::{KnownIncident, Placing, Ranking};
use crate::project::{Edit, Project};
use crate::words;

pub fn run(
    mut project: Project,
    known: &[KnownIncident],
    detectors: &[Detector],
    json: bool,
    terminal: &Terminal,
) -> Result<()> {
    let mut rankings = Vec::new();
    for &detector in if detectors.is_empty() { &[Detector::Combined] } else { detectors } {
        if project.fresh_scores(detector).is_none() {
            project.edit(Edit::Outcome(Box::new(project.score(detector, terminal.progress())?)))?;
        }
        rankings.extend(project.ranking(known, detector).map(|ranking| (detector, ranking)));
    }
    let title = project.viewed().map(|viewed| viewed.title.clone()).unwrap_or_default();
    if json {
        return terminal.print(format!(
            "{:#}",
            json!({ "tested_on": title, "incidents": rankings.iter().map(as_json).collect::<Value>() })
        ));
    }
    let sections = rankings.iter().filter_map(|(detector, ranking)| {
        let head = ["Rank", "MMSI", "Start (UTC)", "Incident", "Found as"];
        section(
            &format!("{title}, by the {detector} detector: {}", ranking.summary()),
            &head,
            ranking.placings.iter().map(row),
        )
    });
    terminal.print(sections.collect::<Vec<_>>().join("\n\n"))
}

fn row(placing: &Placing) -> Vec<String> {
    let (incident, found) = (&placing.incident, placing.found.as_ref().map(|found| found.0.kind.to_string()));
    vec![
        placing.words(),
        incident.mmsi.to_string(),
        words::time(incident.start),
        incident.title(),
        found.unwrap_or_default(),
    ]
}

fn as_json((detector, ranking): &(Detector, Ranking)) -> Value {
    let ranks = ranking.placings.iter().map(|Placing { incident, in_traffic, found }| {
        json!({
            "mmsi": incident.mmsi,
            "start": words::iso_time(incident.start),
            "end": words::iso_time(incident.end),
            "name": incident.name,
            "kind": incident.kind,
            "in_traffic": in_traffic,
            "rank": found.as_ref().map(|found| found.1),
            "place": found.as_ref().map(|found| found.2),
            "found_as": found.as_ref().map(|found| found.0.kind),
            "reason": found.as_ref().map(|found| &found.0.reason),
        })
    });
    json!({
        "detector": detector,
        "findings": ranking.findings,
        "top": ranking.top(),
        "in_top": ranking.near_the_top(),
        "ranks": ranks.collect::<Value>(),
    })
}
