//! Verdicts, their undo, and reading them from a list.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::ais::{Report, Span, Traffic, Vessel, Voyage};
use crate::detect::{Detector, Finding, Kind};
use crate::geo::LonLat;

const NOW: f64 = 1_800_000_000.0;

/// One ship that sails east along the equator at a degree an hour, for ten hours.
pub fn one_ship() -> Traffic {
    let reports =
        (0..=600).map(|i| Report::new(60.0 * f64::from(i), LonLat::new(f64::from(i) / 60.0, 0.0), 60.0, 90.0));
    let vessels = vec![Vessel { mmsi: 1, ..Vessel::default() }];
    Traffic { vessels, voyages: vec![Voyage { vessel: 0, reports: reports.collect() }] }
}

/// A finding of half an hour on [`one_ship`], placed at its start.
pub fn finding(hour: f64, rate: f64) -> Finding {
    let (vessel, span) = (Vessel { mmsi: 1, ..Vessel::default() }, Span::new(3600.0 * hour, 3600.0 * (hour + 0.5)));
    Finding { rate, ..Finding::new(Detector::Combined, Kind::Course, (&vessel, 0), span, LonLat::new(hour, 0.0)) }
}

pub fn band(rule: ZoneRule, west: f64, east: f64) -> Zone {
    let corners = [(west, -1.0), (east, -1.0), (east, 1.0), (west, 1.0)];
    Zone::new("band", rule, corners.map(|(lon, lat)| LonLat::new(lon, lat)).into())
}

impl Casebook {
    /// Makes an edit with [`one_ship`] on view.
    pub fn make(&mut self, edit: CaseEdit) {
        self.apply(edit, &one_ship(), NOW).unwrap();
    }

    pub fn judge(&mut self, finding: &Finding, verdict: Option<Verdict>) {
        self.make(CaseEdit::Judge(Box::new(finding.clone()), verdict));
    }

    pub fn annotate(&mut self, finding: &Finding, note: &str) {
        self.make(CaseEdit::Note(Box::new(finding.clone()), note.into()));
    }
}

#[test]
fn a_verdict_follows_its_event_through_retraining_and_no_further() {
    let mut casebook = Casebook::default();
    casebook.judge(&finding(2.0, 0.1), Some(Verdict::Dismissed));
    let shifted = Finding { kind: Kind::Speed, ..finding(2.1, 0.7) };
    let others = [
        finding(2.5, 0.1),
        Finding { mmsi: 2, ..finding(2.0, 0.1) },
        // Another ship under the same MMSI.
        Finding { ship: 1, ..finding(2.0, 0.1) },
        Finding { end: 36_000.0, ..finding(0.0, 0.1) },
    ];
    assert_eq!(casebook.verdict(&shifted), Some(Verdict::Dismissed));
    assert_eq!(others.each_ref().map(|other| casebook.verdict(other)), [None; 4]);
    casebook.judge(&shifted, None);
    assert_eq!(casebook.verdict(&shifted), None);
}

#[test]
fn two_alike_findings_can_have_different_verdicts() {
    let (mut casebook, one, two) = (Casebook::default(), finding(2.0, 0.1), finding(2.1, 0.2));
    casebook.judge(&one, Some(Verdict::Confirmed));
    casebook.judge(&two, Some(Verdict::Dismissed));
    assert_eq!([&one, &two].map(|it| casebook.verdict(it)), [Some(Verdict::Confirmed), Some(Verdict::Dismissed)]);
    casebook.judge(&two, None);
    assert_eq!([&one, &two].map(|it| casebook.verdict(it)), [Some(Verdict::Confirmed), None]);
}

#[test]
fn a_case_keeps_the_time_of_its_verdict_and_two_hours_of_track_on_each_side() {
    let (mut casebook, found) = (Casebook::default(), finding(4.0, 0.1));
    casebook.judge(&found, Some(Verdict::Confirmed));
    let case = casebook.case(&found).unwrap();
    assert_eq!(case.judged, Some(NOW));
    assert_eq!(case.load_tracks().unwrap().unwrap().span(), Some(Span::new(2.0 * 3600.0, 6.5 * 3600.0)));
}

#[test]
fn typing_a_note_is_one_undo_step() {
    let (mut casebook, found) = (Casebook::default(), finding(1.0, 0.1));
    casebook.judge(&found, Some(Verdict::Confirmed));
    ["t", "tu", "tug"].into_iter().for_each(|typed| casebook.annotate(&found, typed));
    casebook.make(CaseEdit::Undo);
    assert_eq!((casebook.note(&found), casebook.next_undo()), ("", Some(("Confirm", Some(Stretch::of(&found))))));
    casebook.make(CaseEdit::Redo);
    assert_eq!(casebook.note(&found), "tug");
}

/// Another ship's finding, so many kilometres east of 2°E.
fn near(mmsi: u64, kind: Kind, kilometres: f64, hours: f64) -> Finding {
    let (vessel, at) = (Vessel { mmsi, ..Vessel::default() }, LonLat::new(2.0, 0.0).moved([1000.0 * kilometres, 0.0]));
    Finding { rate: 0.001, ..Finding::new(Detector::Combined, kind, (&vessel, 0), Span::new(0.0, 3600.0 * hours), at) }
}

fn score(casebook: &Casebook, mut finding: Finding) -> f64 {
    Precedents::new(casebook, 1000.0).weigh(&mut finding);
    (finding.score() * 1000.0).round() / 1000.0
}

/// By hand: a score of 5 falls by (5 − 1) / 2.5 for each dismissal, times exp(−½) at one radius of 3 km.
#[test]
fn verdicts_move_like_findings_at_that_place_and_no_others() {
    let mut casebook = Casebook::default();
    [2, 3].into_iter().for_each(|mmsi| casebook.judge(&near(mmsi, Kind::Stop, 0.0, 0.5), Some(Verdict::Dismissed)));
    let alike = [near(9, Kind::Stop, 0.0, 0.5), near(9, Kind::Speed, 0.0, 0.1), near(9, Kind::Stop, 3.0, 0.5)];
    assert_eq!(alike.clone().map(|finding| score(&casebook, finding)), [1.8, 1.8, 3.059]);
    assert_eq!([0.5, 9.0].map(|hours| score(&casebook, near(9, Kind::Drift, 0.0, hours))), [1.8, 5.0]);
    let unlike = [
        near(9, Kind::Stop, 6.1, 0.5),
        near(9, Kind::Stop, 0.0, 9.0),
        near(9, Kind::Grounding, 0.0, 0.5),
        near(9, Kind::Silence, 0.0, 0.5),
    ];
    assert_eq!(unlike.map(|finding| score(&casebook, finding)), [5.0; 4]);

    // A verdict on a finding that was moved counts its own score, and undoing it undoes its effect.
    let mut moved = near(4, Kind::Stop, 0.0, 0.5);
    Precedents::new(&casebook, 1000.0).weigh(&mut moved);
    assert!(moved.explanation(None).ends_with("It ranks lower because 2 like findings here were dismissed"));
    casebook.judge(&moved, Some(Verdict::Dismissed));
    assert_eq!(score(&casebook, alike[0].clone()), 0.2);
    casebook.make(CaseEdit::Undo);
    casebook.judge(&moved, Some(Verdict::Confirmed));
    assert_eq!([alike[0].clone(), near(4, Kind::Stop, 0.0, 0.5)].map(|finding| score(&casebook, finding)), [2.3, 5.0]);
}

#[test]
fn of_thousands_of_verdicts_on_one_ship_each_finding_has_its_own_and_names_twenty() {
    let daily = |day: u32| {
        let (start, own) = (86_400.0 * f64::from(day), near(2, Kind::Stop, 0.0, 0.5));
        Finding::new(
            own.detector,
            own.kind,
            (&Vessel { mmsi: 2, ..Vessel::default() }, 0),
            Span::new(start, start + 1800.0),
            own.at,
        )
    };
    let case = |day| Case {
        finding: daily(day),
        verdict: Some(Verdict::Dismissed),
        note: day.to_string(),
        judged: None,
        tracks: None,
    };
    let mut casebook = Casebook::default();
    casebook.make(CaseEdit::Take((0..3000).rev().map(case).collect()));
    assert!(
        (0..3000).all(|day| casebook.note(&daily(day)) == day.to_string()) && casebook.case(&daily(3000)).is_none()
    );
    let mut next = Finding { rate: 0.001, ..daily(3000) };
    Precedents::new(&casebook, 1000.0).weigh(&mut next);
    assert!(next.explanation(None).ends_with("at least 20 like findings here were dismissed"));
    assert_eq!(next.moved.unwrap().dismissed.len(), 20);
}

#[test]
fn a_zone_is_offered_after_three_dismissals_at_one_place_unless_one_is_confirmed() {
    let (mut casebook, found) = (Casebook::default(), [2, 3, 4].map(|mmsi| near(mmsi, Kind::Stop, mmsi as f64, 0.5)));
    let offer = |casebook: &Casebook| Precedents::new(casebook, 1000.0).zone_for(&found[0]);
    for finding in &found {
        assert_eq!(offer(&casebook), None);
        casebook.judge(finding, Some(Verdict::Dismissed));
    }
    let zone = offer(&casebook).unwrap();
    assert!(found.iter().all(|it| zone.contains(it.at)) && !zone.contains(near(9, Kind::Stop, 5.5, 0.5).at));
    assert!(zone.concerns(Kind::Stop) && !zone.concerns(Kind::Grounding));
    casebook.make(CaseEdit::AddZones(vec![zone]));
    assert_eq!(offer(&casebook), None);
    casebook.make(CaseEdit::Undo);
    casebook.judge(&near(5, Kind::Stop, 2.0, 0.5), Some(Verdict::Confirmed));
    assert_eq!(offer(&casebook), None);
}

fn read(bytes: impl AsRef<[u8]>) -> crate::error::Result<Vec<ListedVerdict>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    read_verdicts(file.path())
}

const LIST: &str = "mmsi,start,lon,lat,verdict,note,id\n\
    219000001,2024-03-01T10:00:00Z,11.5,54.25,confirmed,Høj sø,20240301-0123ABCD\n\
    219000002,2024-03-01T11:00:00Z,11.5,54.25,,,20240301-0123ABCE\n";

#[test]
fn a_list_as_a_spreadsheet_saves_it_reads_as_the_clean_one() {
    let clean = read(LIST).unwrap();
    assert_eq!((clean.len(), clean[0].verdict, &*clean[0].note), (1, Some(Verdict::Confirmed), "Høj sø"));
    assert_eq!((clean[0].span.unwrap().start, clean[0].at), (1_709_287_200.0, Some(LonLat::new(11.5, 54.25))));
    let saved = "MMSI;Start;Lon;Lat; Verdict ;Note;ID\r\n\
        219000001.0;2024-03-01 10:00;11,5;54,25;Confirmed ;Høj sø;20240301-0123abcd\r\n\
        219000002;2024-03-01 11:00;11,5;54,25;NA;NA;\r\n;;;;;;\r\n";
    let wide: Vec<u8> = [0xFEFF].into_iter().chain(saved.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for bytes in [&wide, &*encoding_rs::WINDOWS_1252.encode(saved).0, format!("\u{feff}{saved}").as_bytes()] {
        assert_eq!(read(bytes).unwrap(), clean);
    }
    let typed = LIST.replace("confirmed", "Ｃonfirmed.").replace("2024-03-01T10:00:00Z", "01/03/2024 10:00");
    assert_eq!(read(typed.replace("2024-03-01T11:00:00Z", "21/03/2024 11:00")).unwrap(), clean);
}

#[test]
fn a_fault_in_a_list_is_named_with_its_line() {
    for (text, cause) in [
        (LIST.replace("confirmed", "perhaps"), "line 2: \"perhaps\" is no verdict"),
        (LIST.replace("Høj", "\"Høj"), "line 2: a quotation mark is never closed"),
        ("mmsi,timestamp,lon,lat\n1,2,3,4\n".into(), "is not a list of findings"),
    ] {
        assert!(read(&text).unwrap_err().to_string().contains(cause), "{text}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_run_of_edits_undoes_to_nothing_and_redoes_to_itself(edits in prop::collection::vec((0..8, 0..12_u8), 0..30)) {
        let mut casebook = Casebook::default();
        for (edit, place) in edits {
            let found = finding(f64::from(place) / 7.0, 0.1);
            match edit {
                0..=2 => {
                    let verdict = [None, Some(Verdict::Confirmed), Some(Verdict::Dismissed)][edit as usize];
                    casebook.judge(&found, verdict);
                    prop_assert_eq!(casebook.verdict(&found), verdict);
                }
                3 => casebook.annotate(&found, &"x".repeat(usize::from(place % 3))),
                4 => casebook.make(CaseEdit::Flag(Stretch::of(&found))),
                5 => casebook.make(CaseEdit::Unflag(Stretch::of(&found))),
                6 => casebook.make(CaseEdit::AddZones(vec![band(ZoneRule::Mute, 0.0, place.into())])),
                _ => casebook.make(CaseEdit::SetZone(usize::from(place % 3), (place < 6).then(|| band(ZoneRule::Watch, 0.0, 1.0)))),
            }
        }
        let end = casebook.clone();
        while casebook.next_undo().is_some() {
            casebook.make(CaseEdit::Undo);
        }
        prop_assert_eq!(&casebook, &Casebook::default());
        while casebook.next_redo().is_some() {
            casebook.make(CaseEdit::Redo);
        }
        prop_assert_eq!(casebook, end);
    }

    #[test]
    fn a_damaged_list_is_refused_or_says_no_more_than_it_did(damage in prop::collection::vec((0..LIST.len(), any::<u8>()), 1..4)) {
        let mut bytes = LIST.as_bytes().to_vec();
        damage.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        prop_assert!(read(bytes).into_iter().flatten().all(|row| row.verdict != Some(Verdict::Dismissed)));
    }
}
