//! What is listed, given the scores, the slider and the casebook.

use std::sync::Arc;

use super::*;
use crate::ais::{ShipId, Span};
use crate::casebook::tests::{band, finding, one_ship};
use crate::casebook::{Casebook, Stretch, Zone, ZoneRule};
use crate::detect::{Kind, Scores, Thresholds};

/// The hour of each finding that is listed at an alarm rate of 1.
fn listed(findings: &[Finding], casebook: &Casebook) -> Vec<f64> {
    let scores = Arc::new(Scores { findings: findings.to_vec(), ..Scores::default() });
    let shown = Shown::new(scores, (&one_ship(), Span::ALWAYS), &Thresholds::default(), (casebook, Arc::default()));
    shown.iter().map(|listed| listed.finding.start / 3600.0).collect()
}

#[test]
fn what_was_judged_stays_listed_whatever_the_slider_zones_or_models_do() {
    let mut casebook = Casebook::default();
    let all = [finding(1.0, 0.1), finding(3.0, 0.5), finding(5.0, 4.0), finding(7.0, 5.0)];
    assert_eq!(listed(&all, &casebook), [1.0, 3.0]);
    casebook.judge(&all[1], Some(Verdict::Confirmed));
    casebook.judge(&all[2], Some(Verdict::Dismissed));
    casebook.make(CaseEdit::AddZones(vec![band(ZoneRule::Mute, 0.5, 3.5)]));
    assert_eq!(listed(&all, &casebook), [3.0, 5.0]);
    assert_eq!(listed(&[finding(9.0, 0.7)], &casebook), [3.0, 9.0, 5.0]);

    // Scoring again passes the id on. A note on the same event must not list it twice, and clearing both must end it.
    let again = [Finding { id: all[2].id, ..finding(5.125, 0.3) }];
    casebook.annotate(&again[0], "seen again");
    assert_eq!(listed(&again, &casebook), [5.125, 3.0]);
    casebook.judge(&again[0], None);
    casebook.annotate(&again[0], "");
    assert_eq!(listed(&[], &casebook), [3.0]);
}

#[test]
fn zones_mute_and_watch_only_their_kinds() {
    let silence = Finding { kind: Kind::Silence, ..finding(2.0, 0.2) };
    let all = [finding(1.0, 0.1), silence, finding(5.0, 4.0), finding(5.1, 11.0), finding(7.0, 5.0)];
    let mut casebook = Casebook::default();
    casebook.make(CaseEdit::AddZones(vec![Zone { kinds: [Kind::Silence].into(), ..band(ZoneRule::Mute, 0.0, 3.0) }]));
    assert_eq!(listed(&all, &casebook), [1.0]);
    // A corridor that the ship only crosses, between two corners of its outline.
    casebook.make(CaseEdit::AddZones(vec![band(ZoneRule::Watch, 5.26, 5.27)]));
    assert_eq!(listed(&all, &casebook), [1.0, 5.0]);
}

#[test]
fn a_flag_is_listed_first_in_the_traffic_that_has_it() {
    let mut casebook = Casebook::default();
    for (mmsi, start, end) in [(1, 18_000.0, 14_400.0), (1, 1e6, 2e6), (2, 0.0, 600.0)] {
        casebook.make(CaseEdit::Flag(Stretch { ship: ShipId { mmsi, ship: 0 }, start, end }));
    }
    assert_eq!(listed(&[finding(1.0, 0.1)], &casebook), [4.0, 1.0]);
}
