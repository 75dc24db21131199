use serde_json::Value;

use super::*;
use crate::ais::{Import, Summary};
use crate::casebook::{CaseEdit, Stretch};
use crate::jobs::Progress;
use crate::project::{Edit, Project};
use crate::samples::Baltic;
use crate::store::Source;

const NAMES: [&str; 2] = ["<script>alert(1)</script>", "=1+1"];
const NOTE: &str = "@SUM(A1), \"quoted\"\n</p><img src=x onerror=alert(1)> & Æ";

/// Ten minutes flagged, with a note, in so many places on the voyages of two awkwardly named vessels.
fn project(flags: usize) -> Project {
    let mut traffic = Baltic { voyages: 2, incidents: false, ..Baltic::TINY }.simulate().traffic;
    traffic.vessels.iter_mut().zip(NAMES).for_each(|(vessel, name)| vessel.name = Some(name.into()));
    let file =
        crate::ais::FileSummary { name: "/home/someone/<b>.csv".into(), sha256: "c0ffee".into(), ..Default::default() };
    let import = Import { traffic: traffic.clone(), summary: Summary { files: vec![file], ..Summary::default() } };
    let mut project =
        Project::of_import(Default::default(), import, Source::Files(Vec::new()), &Progress::default()).unwrap();
    for (index, voyage) in traffic.voyages.iter().cycle().take(flags).enumerate() {
        let start = voyage.start() + 600.0 + 900.0 * (index / 2) as f64;
        let stretch = Stretch { ship: traffic.vessel_of(voyage).id(), start, end: start + 600.0 };
        project.edit(Edit::Casebook(CaseEdit::Flag(stretch))).unwrap();
    }
    for listed in project.shown().iter() {
        project.edit(Edit::Casebook(CaseEdit::Note(Box::new(listed.finding.clone()), NOTE.into()))).unwrap();
    }
    project
}

fn rendered(flags: usize, format: Format) -> String {
    let (project, progress) = (project(flags), Progress::default());
    let bundle = ExportBundle::of(&project, project.shown().iter(), format, &progress).unwrap();
    String::from_utf8(bundle.render(format, &progress).unwrap()).unwrap()
}

#[test]
fn csv_keeps_its_columns_and_holds_no_formula() {
    let text = rendered(2, Format::Csv);
    assert!(text.starts_with("rank,kind,mmsi,start,end,lon,lat,score,detector,reason,name,"));
    let rows: Vec<_> = csv::Reader::from_reader(text.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!(rows.iter().map(|row| (&row[0], &row[10])).collect::<Vec<_>>(), [("1", NAMES[0]), ("2", "'=1+1")]);
    assert_eq!(rows[0][20], format!("'{NOTE}"));
}

#[test]
fn text_is_made_inert_wherever_a_cell_could_begin() {
    let cases = [
        ("-2+3", "'-2+3"),
        (" \t=A1", " \t'=A1"),
        ("a;=A1", "a;'=A1"),
        ("a;\"+1", "a;\"'+1"),
        ("wrong-way, a=b", "wrong-way, a=b"),
    ];
    cases.into_iter().for_each(|(text, safe)| assert_eq!(crate::words::inert(text), safe));
}

#[test]
fn geojson_has_each_stretch_and_its_text_unchanged() {
    let json: Value = serde_json::from_str(&rendered(2, Format::GeoJson)).unwrap();
    let feature = &json["features"][1];
    assert_eq!(
        (feature["properties"]["name"].as_str(), feature["properties"]["note"].as_str()),
        (Some("=1+1"), Some(NOTE))
    );
    let line: Vec<[f64; 2]> = serde_json::from_value(feature["geometry"]["coordinates"][0].clone()).unwrap();
    assert!(
        (10..40).contains(&line.len())
            && line.iter().all(|[lon, lat]| (11.4..12.5).contains(lon) && (54.1..54.6).contains(lat))
    );
}

#[test]
fn a_report_stands_alone_and_keeps_text_as_text() {
    let page = rendered(3, Format::Html);
    let markup: String = page.split('"').filter(|part| !part.starts_with("data:")).collect();
    assert!(
        ["<script", "<img", "<b>.csv", "someone", "http:", "https:", "NaN"].iter().all(|text| !markup.contains(text))
    );
    assert!(
        ["&#60;script&#62;", "=1+1", "&#38; Æ", "c0ffee", "thresholds.alarm_rate"]
            .iter()
            .all(|text| page.contains(text))
    );
    assert_eq!(["<section", "data:image/png", "class=\"curve\""].map(|text| page.matches(text).count()), [3, 4, 18]);
    assert_eq!(page, rendered(3, Format::Html));
}

#[test]
fn a_report_opens_with_the_confirmed_findings_and_sums_up_its_notices_at_the_end() {
    let (project, progress) = (project(8), Progress::default());
    let mut bundle = ExportBundle::of(&project, project.shown().iter(), Format::Html, &progress).unwrap();
    bundle.entries.iter_mut().for_each(|entry| entry.verdict = None);
    bundle.entries[0].verdict = Some(crate::casebook::Verdict::Dismissed);
    bundle.entries[7].verdict = Some(crate::casebook::Verdict::Confirmed);
    bundle.notices = (0..144).map(|i| format!("Reception failed from {i} to 150: not flagged")).collect();
    let page = String::from_utf8(bundle.render(Format::Html, &progress).unwrap()).unwrap();
    let (front, rest) = page.split_once("All findings").unwrap();
    let ranks: Vec<&str> = front.split(r#"<li><span class="number">"#).skip(1).map(|it| &it[..1]).collect();
    assert_eq!(ranks, ["8", "2", "3", "4", "5"]);
    assert!(!front.contains("Reception") && rest.contains("Reception failed in 144 periods"));
}

#[test]
fn no_findings_still_make_sound_files() {
    assert_eq!(rendered(0, Format::Csv).lines().count(), 1);
    assert_eq!(
        serde_json::from_str::<Value>(&rendered(0, Format::GeoJson)).unwrap()["features"],
        Value::Array(Vec::new())
    );
    assert!(rendered(0, Format::Html).contains("nothing to list"));
}

#[test]
fn a_confirmed_finding_is_illustrated_however_low_its_rank() {
    let project = project(1);
    let mut bundle = ExportBundle::of(&project, project.shown().iter(), Format::Csv, &Progress::default()).unwrap();
    bundle.entries = vec![Entry { verdict: None, ..bundle.entries[0].clone() }; ILLUSTRATED + 50];
    bundle.entries[ILLUSTRATED + 20].verdict = Some(crate::casebook::Verdict::Confirmed);
    assert_eq!(bundle.foremost(|_| true), (0..ILLUSTRATED - 1).chain([ILLUSTRATED + 20]).collect::<Vec<_>>());
}
