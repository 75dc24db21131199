//! What each change outdates.

use super::*;
use crate::casebook::tests::one_ship;
use crate::detect::Detector;
use crate::lanes::LaneChange;

#[test]
fn each_change_outdates_just_what_depends_on_it() {
    let next = |change: &dyn Fn(&mut Project)| {
        let mut project = TRAINED.clone();
        change(&mut project);
        (project.next_stage(), project == *TRAINED)
    };
    let edited = |edit: fn(&mut crate::lanes::Node)| {
        let mut lanes = (**TRAINED.lanes().unwrap()).clone();
        edit(&mut lanes.nodes[0]);
        next(&|project| drop(project.edit(Edit::Lanes(LaneChange::Edited("Edit", lanes.clone().into())))))
    };
    assert_eq!(next(&|_| ()), (None, true));
    assert_eq!(next(&|project| project.settings.thresholds.alarm_rate = 3.0), (None, false));
    assert_eq!(edited(|node| node.name = Some("Kadet".into())), (None, false));
    assert_eq!(edited(|node| (node.at.lon, node.edited) = (node.at.lon + 0.01, true)), (None, false));
    // As when they are extracted again.
    assert_eq!(edited(|node| node.at.lon += 0.01), (Some(Stage::Learn), false));
    assert_eq!(next(&|project| project.settings.lanes.detail = 0.9).0, Some(Stage::Lanes));
    assert_eq!(next(&|project| project.settings.learn.seed = 1).0, Some(Stage::Learn));
    assert_eq!(next(&|project| project.settings.detector = Detector::Uncertainty).0, Some(Stage::Score));
    assert_eq!(next(&|project| project.settings.detector = Detector::Kalman).0, Some(Stage::Learn));
    assert_eq!(next(&|project| project.add(one_ship(), false)).0, Some(Stage::Score));
    assert_eq!(next(&|project| project.add(one_ship(), true)).0, Some(Stage::Lanes));
}

#[test]
fn adding_a_detector_leaves_the_others_scores_fresh() {
    let mut project = TRAINED.clone();
    project.settings.detector = Detector::Kalman;
    project.update(&Progress::default()).unwrap();
    assert_eq!((project.next_stage(), project.shown().detector()), (None, Detector::Kalman));
    assert_eq!(project.fresh_scores(Detector::Combined).unwrap().revision(), TRAINED.revisions().scores);
}

#[test]
fn a_voyage_with_a_confirmed_incident_is_left_out_of_what_is_learned() {
    let (mut project, progress) = (TRAINED.clone(), Progress::default());
    let found = project.review(Period::Everything);
    project.judge(&found[0], Verdict::Confirmed);
    let dismissed = found.iter().find(|finding| finding.mmsi != found[0].mmsi).unwrap();
    project.judge(dismissed, Verdict::Dismissed);
    let (all, ordinary) = (project.history(&progress).unwrap(), project.ordinary_history(&progress).unwrap());
    let has = |finding: &Finding| ordinary.voyage_during(finding.ship_id(), finding.span()).is_some();
    assert_eq!((has(&found[0]), has(dismissed), ordinary.voyages.len()), (false, true, all.voyages.len() - 1));

    let before = project.learned().unwrap().history().evidence_at(found[0].at);
    project.edit(Edit::Outcome(Box::new(project.run(Stage::Learn, &progress).unwrap()))).unwrap();
    assert_ne!(project.learned().unwrap().history().evidence_at(found[0].at), before);
}

#[test]
fn scores_that_arrive_after_more_traffic_are_stale() {
    let mut project = TRAINED.clone();
    let late = project.run(Stage::Score, &Progress::default()).unwrap();
    project.add(one_ship(), false);
    project.edit(Edit::Outcome(Box::new(late))).unwrap();
    assert!(project.next_stage() == Some(Stage::Score) && !project.is_view_current());
}

#[test]
fn first_findings_need_no_models_and_pass_their_ids_on_to_the_trained_list() {
    let (mut project, progress) =
        (Project::of_traffic(TRAINED.settings.clone(), Baltic::TINY.simulate().traffic), Progress::default());
    let outcome = project.first_findings(&progress).unwrap();
    project.edit(Edit::Outcome(Box::new(outcome))).unwrap();
    assert!(project.has_first_findings() && project.learned().is_none() && project.next_stage() == Some(Stage::Lanes));
    let first = project.shown().get(0).unwrap().finding.clone();

    let refined = project.review(Period::Everything);
    assert!(!project.has_first_findings() && refined.iter().any(|it| it.id == first.id && it.mmsi == first.mmsi));
    let rates = |project: &Project| project.shown().iter().map(|it| it.finding.rate).collect::<Vec<_>>();
    assert_eq!(rates(&project), rates(&TRAINED));
}
