//! The logbook in a project: what is kept, and what the expert's corrections do.

use super::*;
use crate::ais::Span;
use crate::detect::{Kind, Scores};
use crate::logbook::{Correction, Logbook, Role};
use crate::places::{Place, PlaceKind};

fn logbook(project: &Project) -> Logbook {
    project.logbook(Span::ALWAYS, None, &Progress::default()).unwrap()
}

#[test]
fn a_batch_has_only_its_own_days_measured_and_pieces_give_the_logbook_of_the_whole() {
    let (traffic, mut whole, mut pieces) = (later(30, 12), TRAINED.clone(), TRAINED.clone());
    let span = traffic.span().unwrap();
    whole.add(traffic.clone(), false);
    let cut = 0.5 * (span.start + span.end);
    for piece in [Span::new(cut, span.end), Span::new(span.start, cut)] {
        pieces.add(traffic.excerpt(piece, |_| true), false);
        pieces.update(&Progress::default()).unwrap();
    }
    assert!(!TRAINED.records.days.is_empty() && pieces.records.days.len() > TRAINED.records.days.len());
    assert!(TRAINED.records.days.iter().all(|(day, old)| pieces.records.days[day].key == old.key));
    assert!(logbook(&pieces) == logbook(&whole) && logbook(&whole) != logbook(&TRAINED));
}

#[test]
fn a_place_and_a_role_clear_findings_with_no_training_and_last_until_they_are_undone() {
    let mut project = TRAINED.clone();
    let mut found = project.review(Period::Everything);
    found.dedup_by_key(|finding| finding.mmsi);
    found.truncate(3);
    (found[0].kind, found[1].kind, found[2].kind) = (Kind::Stop, Kind::Speed, Kind::Speed);
    project.set_scores(Scores { findings: found.clone(), ..Scores::default() });
    let (models, place) =
        (project.revisions().models, Place::new(PlaceKind::Anchorage, found[0].at, 300.0, "Roads".into()));
    let mut listed_after = |correction: Correction| {
        project.edit(Edit::Correct(correction)).unwrap();
        project.refresh_view(&Progress::default()).unwrap();
        Vec::from_iter(found.iter().map(|one| project.shown().iter().any(|listed| listed.finding.mmsi == one.mmsi)))
    };
    assert_eq!(listed_after(Correction::Place { old: None, new: Some(Box::new(place.clone())) }), [false, true, true]);
    assert_eq!(listed_after(Correction::Role(found[1].ship_id(), Some(Role::NetBuoy))), [false, false, true]);
    assert_eq!(listed_after(Correction::Undo), [false, true, true]);
    assert_eq!(listed_after(Correction::Redo), [false, false, true]);
    assert_eq!(project.revisions().models, models);

    let folder = tempfile::tempdir().unwrap();
    project.save(&folder.path().join("roads.wakeline"), &Progress::default()).unwrap();
    let opened = Project::open(&folder.path().join("roads.wakeline"), &Progress::default()).unwrap();
    assert_eq!(opened.places().around(found[0].at).first(), Some(&&place));
    assert_eq!(logbook(&opened).of_ship(found[1].ship_id()).unwrap().identification.role, Role::NetBuoy);
    assert!(logbook(&opened) == logbook(&project));
}
