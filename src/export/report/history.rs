//! Vessels' histories, as one page that prints well.

use super::html::{Html, html};
use super::maps::Maps;
use super::terms;
use crate::ais::Span;
use crate::error::Result;
use crate::geo::NAUTICAL_MILE;
use crate::logbook::VesselLog;
use crate::samples::Sample;
use crate::words;

/// Each vessel comes with its findings, as their times and their words. `sample` is the one that the traffic is from.
pub fn history(vessels: &[(&VesselLog, Vec<(Span, String)>)], sample: Option<Sample>) -> Result<String> {
    let notice = || sample.map(|sample| html!(r#"<p class="notice">{}.</p>"#, sample.credit())).unwrap_or_default();
    let pages = vessels.iter().map(|(log, findings)| of_vessel(log, findings, notice())).collect::<Result<Html>>()?;
    let title = Vec::from_iter(vessels.iter().map(|(log, _)| log.vessel.label())).join(", ");
    let style = Html::from_template(include_str!("page.css").into());
    Ok(html!(include_str!("history.html"), title, style, pages, env!("CARGO_PKG_VERSION")).into_string())
}

fn of_vessel(log: &VesselLog, findings: &[(Span, String)], notice: Html) -> Result<Html> {
    let calls = log.calls();
    let map =
        Maps { tracks: None, lanes: None }.of_track(&log.track, &Vec::from_iter(calls.iter().map(|call| call.at)))?;
    let miles = |metres: f64| if metres >= 0.05 * NAUTICAL_MILE { words::distance(metres) } else { String::new() };
    let (time, lasted) = (words::time, |span: Span| words::duration(span.seconds()));
    let calls = (1..).zip(&calls).map(|(number, call): (u32, _)| {
        [
            number.to_string(),
            call.harbour.into(),
            time(call.span.start),
            time(call.span.end),
            lasted(call.span),
            miles(call.metres_to_it),
        ]
    });
    let entries = log.entries.iter().map(|entry| {
        [
            time(entry.span.start),
            lasted(entry.span),
            entry.activity.title().into(),
            entry.place.clone(),
            miles(entry.metres),
        ]
    });
    let dealings = log.dealings.iter().map(|dealing| {
        [
            time(dealing.span.start),
            lasted(dealing.span),
            dealing.words(),
            dealing.other.mmsi.to_string(),
            words::place(dealing.at),
        ]
    });
    let findings = findings.iter().map(|(span, words)| [time(span.start), lasted(*span), words.clone()]);
    let tables = [
        table("Calls", ["", "Harbour", "Arrived", "Left", "Stayed", "Sailed to it"], calls),
        table("Findings", ["From", "For", "What"], findings),
        table("Dealings with others", ["From", "For", "What", "Its MMSI", "Where"], dealings),
        table(
            "What it said of itself",
            ["From", "What"],
            log.changes().into_iter().map(|(when, what)| [time(when), what]),
        ),
        table("Logbook", ["From", "For", "Activity", "Where", "Distance"], entries),
    ];
    Ok(html!(
        r#"<article><header><p>Wakeline vessel history</p><h1>{}</h1></header>{}{}<dl>{}</dl>{}{}</article>"#,
        log.vessel.label(),
        notice,
        log.identification
            .mismatch_words()
            .map(|words| html!(r#"<p class="notice">{}</p>"#, words))
            .unwrap_or_default(),
        terms(
            [("Role", Some(log.identification.words()))]
                .into_iter()
                .chain(log.facts().into_iter().map(|(name, value)| (name, Some(value))))
        ),
        map,
        tables.into_iter().collect::<Html>()
    ))
}

/// Nothing, if there are no rows.
fn table<const N: usize>(title: &str, head: [&str; N], rows: impl Iterator<Item = [String; N]>) -> Html {
    let row = |cells: [String; N]| {
        html!("<tr>{}</tr>\n", cells.into_iter().map(|cell| html!("<td>{}</td>", cell)).collect::<Html>())
    };
    let rows: Vec<Html> = rows.map(row).collect();
    if rows.is_empty() {
        return Html::default();
    }
    let head: Html = head.into_iter().map(|name| html!("<th>{}</th>", name)).collect();
    html!(
        r#"<h2>{}</h2><table class="history"><thead><tr>{}</tr></thead>{}</table>"#,
        title,
        head,
        Html::from_iter(rows)
    )
}
