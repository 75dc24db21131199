//! One self-contained page that prints well. It has no script, and loads nothing.

mod curves;
mod front_page;
mod history;
mod html;
mod maps;

use rayon::prelude::*;
use serde_json::Value;

use super::entry::Illustration;
use super::{Entry, ExportBundle};
use crate::ais::{FileSummary, Summary, Vessel};
use crate::chart::Tracks;
use crate::detect::SummedNotice;
use crate::error::Result;
use crate::jobs::Progress;
use crate::samples::Sample;
use crate::words;
pub use history::history;
use html::{Html, html};
use maps::Maps;

pub fn render(bundle: &ExportBundle, progress: &Progress) -> Result<String> {
    let chosen = bundle.foremost(|entry| entry.illustration.is_some());
    let chosen: Vec<(usize, &Entry)> = chosen.into_iter().map(|index| (index + 1, &bundle.entries[index])).collect();
    progress.stage("Drawing the report", chosen.len() as u64);
    let backdrop = bundle.backdrop.as_deref();
    let tracks = backdrop.map(|traffic| Tracks::new(traffic, progress)).transpose()?;
    let maps = Maps { tracks, lanes: bundle.lanes.as_deref() };
    let sections = chosen.par_iter().filter_map(|&(rank, entry)| {
        let around = entry.illustration.as_ref()?;
        Some(progress.advance(1).and_then(|()| section(&maps, rank, entry, around)))
    });
    let sections: Html = sections.collect::<Result<Vec<Html>>>()?.into_iter().collect();
    let samples = bundle.summary.files.iter().filter_map(|file| Sample::named(&file.name));
    let page = html!(
        include_str!("page.html"),
        title(&bundle.summary),
        Html::from_template(include_str!("page.css").into()),
        samples.map(|sample| html!(r#"<p class="notice">{}.</p>"#, sample.credit())).collect::<Html>(),
        front_page::render(bundle, &maps, &chosen)?,
        table(bundle, &chosen),
        sections,
        notices(&bundle.notices),
        files("Traffic scored", &bundle.summary.files),
        files("Traffic learned from", &bundle.history),
        settings("", &bundle.settings.as_json()),
        env!("CARGO_PKG_VERSION"),
    );
    Ok(page.into_string())
}

fn title(summary: &Summary) -> String {
    match &summary.files[..] {
        [] => "The casebook".into(),
        [only] => Sample::named(&only.name).map_or(file_name(&only.name), |sample| sample.title()).into(),
        [first, rest @ ..] => format!("{} and {} more", file_name(&first.name), words::count(rest.len())),
    }
}

/// A report leaves the analyst's machine, and the folders there are not its readers' concern.
fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

fn terms<'a>(terms: impl IntoIterator<Item = (&'a str, Option<String>)>) -> Html {
    terms
        .into_iter()
        .filter_map(|(name, value)| Some(html!("<div><dt>{}</dt><dd>{}</dd></div>", name, value?)))
        .collect()
}

fn verdict(entry: &Entry) -> Html {
    let word = entry.verdict_word();
    html!(r#"<span class="verdict {}">{}</span>"#, word.unwrap_or_default(), word.unwrap_or("not judged"))
}

fn table(bundle: &ExportBundle, illustrated: &[(usize, &Entry)]) -> Html {
    if bundle.entries.is_empty() {
        return html!("<p>There is nothing to list.</p>");
    }
    let rows = (1..).zip(&bundle.entries).map(|(rank, entry)| {
        let (finding, label) = (&entry.finding, entry.label());
        let (vessel, more) = match illustrated.binary_search_by_key(&rank, |(rank, _)| *rank) {
            Ok(_) => (html!(r##"<a href="#finding-{}">{}</a>"##, rank, label), Html::default()),
            Err(_) => (html!("{}", label), html!("<small>{}</small><small>{}</small>", finding.reason, entry.note)),
        };
        html!(
            "<tr><td>{}</td><td>{}</td><td>{}</td><td>{}<small>{}</small>{}</td><td>{}</td><td>{}</td><td>{}</td></tr>\n",
            rank,
            vessel,
            finding.mmsi,
            finding.kind.title(),
            words::capitalised(words::place(finding.at)),
            more,
            words::time(finding.start),
            format!("{:.1}", finding.score()),
            verdict(entry)
        )
    });
    let cut = (illustrated.len() < bundle.entries.len())
        .then(|| html!("<p>Maps and curves follow for {} of these.</p>", illustrated.len()));
    html!(
        concat!(
            r#"<table class="list"><thead><tr><th>Rank</th><th>Vessel</th><th>MMSI</th><th>What and where</th><th>Start (UTC)</th>"#,
            "<th>Score</th><th>Verdict</th></tr></thead><tbody>{}</tbody></table>{}"
        ),
        rows.collect::<Html>(),
        cut.unwrap_or_default()
    )
}

fn particulars(vessel: &Vessel) -> String {
    let known = [
        Some(vessel.mmsi.to_string()),
        vessel.ship_type.map(|_| vessel.type_name().into()),
        vessel.flag().map(Into::into),
        vessel.length.map(|metres| format!("{metres:.0} m")),
    ];
    known.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn section(maps: &Maps, rank: usize, entry: &Entry, around: &Illustration) -> Result<Html> {
    let finding = &entry.finding;
    let signals: Vec<String> =
        finding.contributions.iter().map(|(kind, score)| format!("{} {score:.1}", kind.title())).collect();
    let facts = terms([
        ("Vessel", Some(particulars(&entry.vessel))),
        (
            "Other vessel",
            entry.partner.as_ref().map(|it| {
                format!(
                    "{}{}",
                    it.vessel.name.as_ref().map_or(String::new(), |name| format!("{name}, ")),
                    particulars(&it.vessel)
                )
            }),
        ),
        (
            "Time",
            Some(format!("{} UTC, for {}", words::time(finding.start), words::duration(finding.end - finding.start))),
        ),
        ("Position", Some(format!("{}, {}", words::position(finding.at), words::place(finding.at)))),
        ("Score", Some(format!("{:.1}{}", finding.score(), if finding.uncertain { ", uncertain" } else { "" }))),
        ("Signals", (!signals.is_empty()).then(|| signals.join(", "))),
        ("Zone", entry.zone.clone()),
        ("Watch list", entry.watch_list.clone()),
        ("Judged", entry.judged.map(|time| format!("{} UTC", words::time(time)))),
        ("Id", Some(finding.id.to_string())),
    ]);
    Ok(html!(
        concat!(
            r#"<section id="finding-{0}"><h3><span class="number">{0}</span><span class="what">{1} <i>{2}</i></span>{3}</h3>"#,
            r#"<p class="reason">{4}</p>{5}<dl>{6}</dl><div class="figures">{7}<div class="curves">{8}</div></div></section>"#,
            "\n"
        ),
        rank,
        entry.label(),
        finding.kind.title(),
        verdict(entry),
        finding.reason,
        if entry.note.is_empty() { Html::default() } else { html!(r#"<p class="note">{}</p>"#, entry.note) },
        facts,
        maps.of_finding(entry, around)?,
        curves::of(finding, around)
    ))
}

fn notices(notices: &[String]) -> Html {
    let one = |SummedNotice { summary, times }| match times.is_empty() {
        true => html!(r#"<p class="notice">{}</p>"#, summary),
        false => {
            let times: Html = times.iter().map(|time| html!("<small>{}</small>", time)).collect();
            html!(r#"<details class="notice"><summary>{}</summary>{}</details>"#, summary, times)
        }
    };
    let heading = (!notices.is_empty()).then(|| html!("<h2>Notices</h2>"));
    heading.into_iter().chain(SummedNotice::all_of(notices).into_iter().map(one)).collect()
}

fn files(heading: &str, files: &[FileSummary]) -> Html {
    if files.is_empty() {
        return Html::default();
    }
    let rows = files.iter().map(|file| {
        let fault = file.fault.as_ref().map(|fault| html!("<small>{}</small>", fault)).unwrap_or_default();
        html!(
            "<tr><td>{}{}</td><td>{}</td><td><code>{}</code></td></tr>",
            file_name(&file.name),
            fault,
            words::count(file.rows),
            file.sha256
        )
    });
    html!(
        "<table><thead><tr><th>{}</th><th>Rows</th><th>SHA-256</th></tr></thead><tbody>{}</tbody></table>",
        heading,
        rows.collect::<Html>()
    )
}

/// Every setting by its dotted name.
fn settings(name: &str, value: &Value) -> Html {
    match value {
        Value::Object(fields) => fields
            .iter()
            .map(|(field, value)| settings(format!("{name}.{field}").trim_start_matches('.'), value))
            .collect(),
        Value::Null => Html::default(),
        value => terms([(name, Some(value.as_str().map_or_else(|| value.to_string(), str::to_owned)))]),
    }
}
