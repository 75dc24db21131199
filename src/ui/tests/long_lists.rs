//! Ways through a list that is too long to read.

use eframe::egui::{Key, vec2};

use super::desk;
use crate::detect::{Finding, Scores};
use crate::project::Period;

#[test]
fn asking_for_the_top_few_sets_the_alarm_rate() {
    let (mut window, _) = desk::open();
    window.set("Findings: The top", 2.0);
    assert_eq!((window.ranks(), window.project().settings.thresholds.alarm_rate), (vec![1, 2], 2.0));
    window.set("Findings: The top", 500.0);
    assert_eq!(window.ranks().len(), 6);
}

#[test]
fn a_vessels_findings_fold_under_its_first_and_open_when_it_is_chosen() {
    let (mut project, mut found) = desk::project();
    let first = found[0].clone();
    found[2] = Finding { id: found[2].id, rate: 3.0, start: first.end + 900.0, end: first.end + 960.0, ..first };
    project.set_scores(Scores { findings: found, ..Scores::default() });
    let mut window = desk::reviewing(project);
    window.click("Sort and filter");
    window.click("Fold each vessel");
    window.click("Sort and filter");
    assert_eq!(window.ranks(), [1, 2, 4, 5, 6]);
    window.expect(", and 1 more");
    window.press(Key::J);
    assert_eq!(window.ranks()[..3], [1, 3, 2]);
}

#[test]
fn a_drag_across_the_plot_of_vessels_chooses_the_period() {
    let (mut window, _) = desk::open();
    let (whole, plot) = (window.project().traffic().unwrap().span().unwrap(), window.control("Plots from").rect());
    window.drag(plot.center(), plot.center() + vec2(plot.width() / 4.0, 0.0));
    let Period::Between(span) = window.project().period() else { panic!("no period was chosen") };
    let shares = [span.start, span.end].map(|time| (100.0 * (time - whole.start) / whole.seconds()).round());
    assert_eq!(shares, [50.0, 75.0]);
}
