//! A report's first page: the period, the map, and the few findings that matter.

use super::html::{Html, html};
use super::maps::Maps;
use super::{terms, verdict};
use crate::casebook::Verdict;
use crate::chart;
use crate::error::Result;
use crate::export::{Entry, ExportBundle};
use crate::words;

/// So many findings fit on the page under the map.
const LEADING: usize = 5;

/// `illustrated` are the findings that have a section, with their ranks.
pub fn render(bundle: &ExportBundle, maps: &Maps, illustrated: &[(usize, &Entry)]) -> Result<Html> {
    let mut standing = illustrated.to_vec();
    standing.sort_by_key(|(_, entry)| entry.verdict.map_or(1, |it| if it == Verdict::Confirmed { 0 } else { 2 }));
    let waters = bundle.backdrop.as_deref().and_then(chart::waters);
    let overview = waters.map(|waters| maps.overview(waters, &standing)).transpose()?;
    let leading = standing.iter().take(LEADING).filter(|(_, entry)| entry.verdict != Some(Verdict::Dismissed));
    Ok(html!(
        r#"<div class="tallies">{}</div><dl>{}</dl>{}<ol class="leading">{}</ol>"#,
        tallies(bundle),
        facts(bundle),
        overview.unwrap_or_default(),
        leading.map(|&(rank, entry)| brief(rank, entry)).collect::<Html>()
    ))
}

fn brief(rank: usize, entry: &Entry) -> Html {
    let finding = &entry.finding;
    html!(
        concat!(
            r##"<li><span class="number">{0}</span><div><a href="#finding-{0}">{1}</a> <b>{2}</b>"##,
            r#"<small>{3} UTC, {4}</small><p>{5}</p>{6}</div>{7}</li>"#
        ),
        rank,
        entry.label(),
        finding.kind.title(),
        words::time(finding.start),
        words::place(finding.at),
        finding.reason,
        if entry.note.is_empty() { Html::default() } else { html!("<p><i>{}</i></p>", entry.note) },
        verdict(entry)
    )
}

fn tallies(bundle: &ExportBundle) -> Html {
    let with = |verdict| bundle.entries.iter().filter(|entry| entry.verdict == verdict).count();
    let tallies = [
        ("Findings", bundle.entries.len()),
        ("Confirmed", with(Some(Verdict::Confirmed))),
        ("Dismissed", with(Some(Verdict::Dismissed))),
        ("Not yet judged", with(None)),
    ];
    tallies.into_iter().map(|(name, count)| html!("<div><b>{}</b>{}</div>", words::count(count), name)).collect()
}

fn facts(bundle: &ExportBundle) -> Html {
    let (summary, thresholds) = (&bundle.summary, &bundle.settings.thresholds);
    let threshold = match thresholds.own.get(&bundle.detector) {
        Some(own) => format!("{own:.3}, the detector's own measure"),
        None => format!("{:.2} findings in 100 hours of ordinary traffic", thresholds.alarm_rate),
    };
    let traffic =
        [(summary.vessels, "vessel"), (summary.kept, "report"), (bundle.hours_under_way.round() as usize, "hour")];
    terms([
        (
            "Period",
            summary
                .start
                .zip(summary.end)
                .map(|(start, end)| format!("{} to {} UTC", words::time(start), words::time(end))),
        ),
        ("Traffic", Some(traffic.map(|(count, noun)| words::counted(count, noun)).join(", ") + " under way")),
        ("Detector", Some(bundle.detector.to_string())),
        ("Threshold", Some(threshold)),
        ("Listed", bundle.selection.clone()),
    ])
}
