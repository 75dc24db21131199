//! The list, verdicts, notes and sliders.

use eframe::egui::{Event, Key, Modifiers};

use super::desk::{self, finding_in};
use crate::casebook::Verdict::{Confirmed, Dismissed};
use crate::detect::{Detector, Finding, Kind, Scores};
use crate::geo::Area;
use crate::ui::{Command, Message, capitalised};
use crate::words;

#[test]
fn one_key_each_confirms_dismisses_notes_and_moves_on_and_all_can_be_undone() {
    let (mut window, found) = desk::open();
    for key in [Key::J, Key::C, Key::ArrowDown, Key::D, Key::N] {
        window.press(key);
    }
    // While a note is typed, letters are only letters.
    window.key_press(Key::C);
    window.event(Event::Text("pilot boarding".into()));
    window.press(Key::Escape);
    window.expect("Reason at rate 2");
    assert_eq!([window.verdict(&found[0]), window.verdict(&found[1])], [Some(Confirmed), Some(Dismissed)]);
    assert_eq!(window.project().casebook().note(&found[1]), "pilot boarding");

    (0..3).for_each(|_| window.press_with(Modifiers::COMMAND, Key::Z));
    assert_eq!(*window.project().casebook(), Default::default());
    window.expect("Reason at rate 1");
    window.choose("Edit", "Redo: Confirm");
    assert_eq!(window.verdict(&found[0]), Some(Confirmed));
    window.press(Key::U);
    assert_eq!(window.verdict(&found[0]), None);
}

#[test]
fn the_buttons_judge_and_a_second_press_takes_the_verdict_back() {
    let (mut window, found) = desk::open();
    window.click("Finding 3");
    window.click("Dismiss");
    window.expect(&format!("Finding 3: {}, AIS silence, dismissed", window.name_of(&found[2])));
    window.click("Dismiss");
    window.click("Next finding");
    window.click("Confirm");
    window.press(Key::K);
    window.expect("Reason at rate 3");
    assert_eq!([window.verdict(&found[2]), window.verdict(&found[3])], [None, Some(Confirmed)]);
}

#[test]
fn the_list_holds_still_while_its_findings_are_judged() {
    let (mut window, _) = desk::open();
    window.click("Sort and filter");
    window.choose("Verdict", "Unjudged");
    window.choose("Sort by", "Sort: Verdict");
    window.click("Sort and filter");
    for key in [Key::J, Key::D, Key::J, Key::C] {
        window.press(key);
    }
    assert_eq!(window.ranks()[..3], [1, 2, 3]);
    window.press(Key::Escape);
    window.click("Sort and filter");
    assert_eq!(window.ranks(), [1, 2, 3, 4, 5, 6]);
    window.choose("Verdict", "Every verdict");
    assert_eq!(window.ranks(), [2, 3, 4, 5, 6, 1]);
    window.choose("Verdict", "Confirmed");
    assert_eq!(window.ranks(), [2]);
}

#[test]
fn the_list_sorts_by_each_key() {
    let (mut window, found) = desk::open();
    fn ranks<K: PartialOrd>(found: &[Finding], key: impl Fn(&Finding) -> K) -> Vec<usize> {
        let mut ranks: Vec<usize> = (1..=found.len()).collect();
        ranks.sort_by(|a, b| key(&found[a - 1]).partial_cmp(&key(&found[b - 1])).unwrap());
        ranks
    }
    let orders = [
        ("Time", ranks(&found, |finding| finding.start)),
        ("Kind", vec![2, 4, 6, 1, 3, 5]),
        ("Vessel", ranks(&found, |finding| window.name_of(finding).to_lowercase())),
        ("Ship type", ranks(&found, |finding| finding.class)),
        ("North to south", ranks(&found, |finding| -finding.at.lat)),
        ("West to east", ranks(&found, |finding| finding.at.lon)),
        ("Rank", vec![1, 2, 3, 4, 5, 6]),
    ];
    window.click("Sort and filter");
    for (order, expected) in orders {
        window.choose("Sort by", &format!("Sort: {order}"));
        assert_eq!(window.ranks(), expected, "{order}");
    }
    window.click("Reversed");
    assert_eq!(window.ranks(), [6, 5, 4, 3, 2, 1]);
}

#[test]
fn the_list_filters_by_kind_type_time_and_area() {
    let (mut window, found) = desk::open();
    let those = |keep: &dyn Fn(&Finding) -> bool| (1..=6).filter(|rank| keep(&found[rank - 1])).collect::<Vec<_>>();
    window.click("Sort and filter");
    window.choose("Kind", "AIS silence");
    assert_eq!(window.ranks(), [1, 3, 5]);
    window.expect("3 of 6 findings");
    window.click("Clear the filters");

    window.choose("Ship type", &capitalised(found[1].class));
    assert_eq!(window.ranks(), those(&|finding| finding.class == found[1].class));
    window.click("Clear the filters");

    window.type_into("From", &words::time(found[3].start));
    window.type_into("Until", &words::time(found[3].end));
    assert_eq!(window.ranks(), those(&|finding| finding.end >= found[3].start && finding.start < found[3].end));
    window.click("Clear the filters");

    window.send(Message::Fit(Area::around([-20.0, 20.0].map(|metres| found[4].at.moved([metres; 2]))).unwrap()));
    window.run_steps(20);
    window.click("In this map view");
    window.command(Command::FitTraffic);
    assert_eq!(window.ranks(), [5]);
}

#[test]
fn search_finds_a_vessel_by_name_or_mmsi_flagged_or_not() {
    let (mut window, found) = desk::open();
    window.type_into("Search", &found[2].mmsi.to_string());
    assert_eq!(window.ranks(), [3]);

    let traffic = window.project().traffic().unwrap().clone();
    let unflagged = |vessel: &&crate::ais::Vessel| vessel.name.is_some() && found.iter().all(|f| f.mmsi != vessel.mmsi);
    let vessel = traffic.vessels.iter().find(unflagged).unwrap();
    window.type_into("Search", "");
    window.press(Key::Escape);
    window.press_with(Modifiers::COMMAND, Key::F);
    window.event(Event::Text(vessel.label().to_lowercase()));
    window.press(Key::Enter);
    window.expect("First heard");
    assert!(window.texts().iter().filter(|text| **text == format!("{:09}", vessel.mmsi)).count() > 0);
}

#[test]
fn only_the_rows_in_view_are_built_of_a_hundred_thousand() {
    let (mut project, _) = desk::project();
    let traffic = project.traffic().unwrap().clone();
    let first = finding_in(&traffic, 0, Kind::Speed, 1.0);
    let findings = (1..=100_000).map(|i| Finding {
        rate: f64::from(i) / 1e4,
        start: first.start - f64::from(i) / 1e3,
        ..first.clone()
    });
    project.set_scores(Scores { findings: findings.collect(), ..Scores::default() });
    let mut window = desk::reviewing(project);
    window.expect("100,000 findings");
    assert!(window.ranks().len() < 20);
    (0..25).for_each(|_| window.key_press(Key::J));
    window.settle();
    assert!(window.ranks().contains(&25) && !window.ranks().contains(&1), "{:?}", window.ranks());
    window.click("Sort and filter");
    window.choose("Sort by", "Sort: Time");
    window.press(Key::Escape);
    assert!(window.ranks()[0] > 99_900);
}

#[test]
fn sliders_change_the_list_with_no_scoring_and_verdicts_survive_them() {
    let (mut window, found) = desk::open();
    let scores = window.project().revisions().scores;
    for (row, key) in [("Finding 6", Key::C), ("Finding 5", Key::D)] {
        window.click(row);
        window.press(key);
        window.press(Key::Escape);
    }
    let rail = window.control("Alarm rate").rect();
    window.drag(rail.center(), rail.left_center());
    assert_eq!(window.ranks(), [1, 2], "only the judged findings stay");
    window.set("Alarm rate", 5.5);
    assert_eq!(window.ranks().len(), 6);
    assert_eq!([window.verdict(&found[5]), window.verdict(&found[4])], [Some(Confirmed), Some(Dismissed)]);
    assert_eq!(scores, window.project().revisions().scores);
}

#[test]
fn kinds_are_switched_off_or_weighted_and_ship_types_get_their_own_rates() {
    let (mut window, found) = desk::open();
    window.click("Kinds of finding");
    window.set("Weight of Unexpected course", 10.0);
    window.expect(&format!("Finding 3: {}, Unexpected course", window.name_of(&found[5])));
    window.set("Weight of Unexpected course", 1.0);
    window.click("AIS silence");
    assert!(window.sees("3 findings") && !window.sees("AIS silence, unjudged"));
    window.click("AIS silence");
    window.click("Kinds of finding");

    let class = capitalised(found[0].class);
    window.click("Alarm rate by ship type");
    window.click(&class);
    window.set(&format!("{class} rate"), 0.5);
    assert_eq!(window.ranks().len(), found.iter().filter(|finding| finding.class != found[0].class).count());
    window.click("1 notice");
    window.expect("No vessel was heard for 20 min");
}

#[test]
fn theta_decides_for_the_papers_detector_and_can_differ_by_ship_type() {
    let (mut project, mut found) = desk::project();
    found.iter_mut().for_each(|finding| finding.value = finding.rate / 10.0);
    project.set_scores(Scores { detector: Detector::Uncertainty, findings: found.clone(), ..Scores::default() });
    let mut window = desk::reviewing(project);
    window.choose("Detector", "Uncertainty (Eq. 13)");
    window.click("By its own threshold");
    assert_eq!(window.ranks(), [1, 2, 3]);
    window.set("Ratio Θ", 0.15);
    assert_eq!(window.ranks(), [1]);
    let class = capitalised(found[5].class);
    window.click("Θ by ship type");
    window.click(&class);
    window.set(&format!("{class} Θ"), 0.9);
    assert_eq!(window.ranks().len(), 1 + found[1..].iter().filter(|finding| finding.class == found[5].class).count());
}

#[test]
fn a_rejected_verdict_is_listed_as_uncertain() {
    let (mut project, findings) = desk::project();
    project.settings.detector = Detector::Turn;
    project.set_scores(Scores { detector: Detector::Turn, findings, ..Scores::default() });
    let mut window = desk::reviewing(project);
    window.click("By its own threshold");
    window.press(Key::J);
    window.expect("Uncertain: the classifier rejected");
    window.set("Uncertainty u", 0.6);
    assert!(window.sees("6 findings") && !window.sees("Uncertain:"));
}
