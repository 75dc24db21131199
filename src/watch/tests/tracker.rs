use std::sync::Arc;

use crate::ais::{Span, Traffic};
use crate::casebook::tests::{finding, one_ship};
use crate::detect::{Detector, Finding, Scores};
use crate::project::{Project, Shown};
use crate::watch::Status::{self, Ended, Grown, Opened, Withdrawn};
use crate::watch::tracker::Tracker;

const HOUR: f64 = 3600.0;

/// The news from a scoring that lists some findings, with the one ship heard up to an hour.
fn news(tracker: &mut Tracker, hour: f64, findings: &[Finding]) -> Vec<(Status, Finding)> {
    let (project, traffic): (_, Traffic) =
        (Project::default(), one_ship().excerpt(Span::new(0.0, hour * HOUR), |_| true));
    let scores = Arc::new(Scores { detector: Detector::Combined, findings: findings.into(), ..Scores::default() });
    let lists = (project.casebook(), Default::default());
    let shown = Shown::new(scores, (&traffic, Span::NEVER), &project.settings.thresholds, lists);
    let updates = tracker.update(&shown, &traffic, &project, hour * HOUR);
    updates.into_iter().map(|update| (update.status, update.finding)).collect()
}

#[test]
fn a_finding_opens_once_grows_under_its_first_id_and_ends_when_the_ship_has_sailed_on() {
    let (mut tracker, first) = (Tracker::default(), finding(2.0, 0.1));
    let longer = Finding { end: 2.75 * HOUR, id: first.id.next(), ..first.clone() };
    let grown = Finding { id: first.id, ..longer.clone() };
    assert_eq!(news(&mut tracker, 2.5, std::slice::from_ref(&first)), [(Opened, first.clone())]);
    assert_eq!(news(&mut tracker, 2.55, &[first]), []);
    assert_eq!(news(&mut tracker, 2.75, std::slice::from_ref(&longer)), [(Grown, grown.clone())]);
    assert_eq!(news(&mut tracker, 3.25, std::slice::from_ref(&longer)), [(Ended, grown.clone())]);
    assert_eq!(news(&mut tracker, 3.3, &[longer]), []);
    assert_eq!([tracker.take_unsaved(), tracker.take_unsaved()], [(vec![grown], vec![]), (vec![], vec![])]);
}

#[test]
fn one_that_only_just_passes_the_alarm_rate_or_is_long_over_does_not_open() {
    assert_eq!(news(&mut Tracker::default(), 2.5, &[finding(2.0, 0.9)]), []);
    assert_eq!(news(&mut Tracker::default(), 3.0, &[finding(2.0, 0.1)]), []);
}

#[test]
fn one_that_ten_minutes_of_scorings_do_not_list_is_withdrawn_and_leaves_the_project() {
    let (mut tracker, found) = (Tracker::default(), finding(2.0, 0.1));
    news(&mut tracker, 2.5, std::slice::from_ref(&found));
    assert_eq!(news(&mut tracker, 2.55, &[]), []);
    assert_eq!(news(&mut tracker, 2.75, &[]), [(Withdrawn, found.clone())]);
    assert_eq!(tracker.take_unsaved(), (vec![], vec![found.id]));
}

#[test]
fn what_the_project_holds_is_neither_raised_again_nor_withdrawn_while_an_earlier_log_is_read() {
    let (mut tracker, over, open) = (Tracker::default(), finding(2.0, 0.1), finding(6.0, 0.1));
    tracker.remember([over.clone(), open.clone()], 6.5 * HOUR);
    for (hour, listed) in
        [(1.0, vec![]), (1.5, vec![]), (2.2, vec![Finding { end: 2.2 * HOUR, ..over.clone() }]), (2.5, vec![over])]
    {
        assert_eq!(news(&mut tracker, hour, &listed), [], "{hour}");
    }
    assert_eq!(news(&mut tracker, 7.0, std::slice::from_ref(&open)), [(Ended, open)]);
}
