//! A project that grows day by day.

use super::*;
use crate::ais::Span;
use crate::detect::Detector;

fn events(findings: &[Finding]) -> Vec<String> {
    let mut events: Vec<_> =
        findings.iter().map(|it| format!("{} {} {} {}", it.mmsi, it.kind, it.start, it.end)).collect();
    events.sort();
    events
}

#[test]
fn traffic_added_in_pieces_gives_the_findings_of_the_whole() {
    let (traffic, mut whole, mut pieces) = (later(30, 40), TRAINED.clone(), TRAINED.clone());
    let span = traffic.span().unwrap();
    whole.add(traffic.clone(), false);
    let found = whole.review(Period::Between(span));
    // Each cut falls in the middle of a finding, and one piece comes late.
    let mut cuts: Vec<f64> = found.iter().take(3).map(|finding| (finding.start + finding.end) / 2.0).collect();
    cuts.sort_by(f64::total_cmp);
    for (start, end) in [(span.start, cuts[0]), (cuts[1], cuts[2]), (cuts[0], cuts[1]), (cuts[2], span.end)] {
        pieces.add(traffic.excerpt(Span::new(start, end), |_| true), false);
        pieces.update(&Progress::default()).unwrap();
    }
    let in_pieces = pieces.review(Period::Between(span));
    assert!(found.len() >= 10, "{}", found.len());
    assert_eq!(events(&in_pieces), events(&found));
    assert_eq!(**pieces.traffic().unwrap(), **whole.traffic().unwrap());
}

#[test]
fn adding_a_day_leaves_the_other_days_findings_untouched_and_marks_its_own_as_new() {
    let mut project = TRAINED.clone();
    let (old, days) = (project.review(Period::Everything), project.findings[&Detector::Combined].days.clone());
    project.add(later(30, 12), false);
    let new = project.review(Period::Newest);
    let now = &project.findings[&Detector::Combined].days;
    assert!(days.iter().all(|(number, day)| std::sync::Arc::ptr_eq(day, &now[number])));
    assert!(!new.is_empty() && new.iter().all(|it| project.is_new(it)) && !old.iter().any(|it| project.is_new(it)));
    assert_eq!(project.review(Period::Everything).len(), old.len() + new.len());

    // They stay new until they have been looked at.
    project.add(later(40, 12), false);
    assert!(project.is_new(&new[0]));
    project.edit(Edit::Look).unwrap();
    project.add(later(50, 12), false);
    assert!(!project.is_new(&new[0]) && project.review(Period::LastWeek).iter().all(|it| project.is_new(it)));
}

#[test]
fn a_case_outlasts_its_batch_and_its_models_and_finds_its_finding_again() {
    let mut project = TRAINED.clone();
    project.add(later(30, 12), false);
    let top = project.review(Period::Newest).remove(0);
    project.judge(&top, Verdict::Dismissed);
    project.edit(Edit::RemoveBatch(2)).unwrap();
    project.settings.learn.seed += 1;
    assert_eq!(events(&project.review(Period::Casebook)), events(std::slice::from_ref(&top)));
    let source = later(30, 12);
    let track = |traffic: &Traffic| {
        traffic.voyages[traffic.voyage_during(top.ship_id(), top.span()).unwrap()].between(top.start, top.end).to_vec()
    };
    assert_eq!(track(project.traffic().unwrap()), track(&source));
    assert!(project.review(Period::Everything).iter().any(|finding| finding.id == top.id));

    project.add(source, false);
    let again = project.review(Period::Newest);
    let judged: Vec<_> = again.iter().filter(|finding| project.casebook.verdict(finding).is_some()).collect();
    assert!(judged.len() == 1 && judged[0].id == top.id, "{judged:?}");
    assert_eq!(
        project.findings_of(top.ship_id(), &Progress::default()).unwrap().iter().filter(|it| it.id == top.id).count(),
        1
    );
}

#[test]
fn a_project_with_no_traffic_left_keeps_its_models_and_scores_what_comes_next() {
    let mut project = TRAINED.clone();
    project.edit(Edit::RemoveBatch(1)).unwrap();
    assert!(project.review(Period::Everything).is_empty());
    project.add(later(30, 12), false);
    assert!(!project.review(Period::Newest).is_empty() && project.revisions().models == TRAINED.revisions().models);
}
