use std::io::Write;
use std::path::Path;

use super::{MIDNIGHT, position};
use crate::ais::{FeedMessage, Span, Vessel};
use crate::detect::Finding;
use crate::jobs::Progress;
use crate::store::Store;
use crate::watch::journal::{Journal, Line};
use crate::watch::{Segment, Status, has_journal};

/// A closed segment beside a project, with these lines.
pub fn segment(project: &Path, lines: impl IntoIterator<Item = Line>) -> Segment {
    let mut journal = Journal::new(project, "a receiver".into(), &Segment::all_of(project).unwrap());
    lines.into_iter().for_each(|line| journal.write(&line).unwrap());
    journal.close().unwrap().unwrap()
}

/// A report a minute from one ship.
pub fn minutes(mmsi: u64, minutes: std::ops::Range<i32>) -> impl Iterator<Item = Line> {
    minutes.map(move |minute| Line::Message(position(mmsi, 60.0 * f64::from(minute))))
}

#[test]
fn every_kind_of_line_is_read_back_and_one_that_a_crash_cut_short_is_left_out() {
    let folder = tempfile::tempdir().unwrap();
    let project = folder.path().join("a.wakeline");
    let named = Vessel { mmsi: 7, name: Some("ÆRØ \"2\"".into()), length: Some(90.0), ..Vessel::default() };
    let lines = || {
        [
            Line::Message(position(7, 0.5)),
            Line::Message(FeedMessage::Particulars(Box::new(named.clone()), MIDNIGHT)),
            Line::Outage(Span::new(1.0, 2.0)),
            Line::Finding(Status::Grown, Box::new(Finding::example())),
            Line::Scored(MIDNIGHT),
        ]
    };
    let written = segment(&project, lines());
    let file = std::fs::File::options().append(true).open(folder.path().join("a.wakeline-feed/00000001.jsonl"));
    file.unwrap().write_all(b"\0\0\n{\"position\":[7,17").unwrap();
    assert_eq!(
        written.lines().unwrap(),
        Vec::from_iter([Line::Sources("a receiver".into())].into_iter().chain(lines()))
    );
}

#[test]
fn segments_are_found_in_order_and_the_folder_goes_with_the_last() {
    let folder = tempfile::tempdir().unwrap();
    let project = folder.path().join("a.wakeline");
    let written = [0, 1, 2].map(|minute| segment(&project, minutes(7, minute..minute + 1)));
    assert_eq!(Segment::all_of(&project).unwrap(), written);
    for segment in written {
        assert!(has_journal(&project));
        segment.remove();
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn a_segment_is_cut_at_midnight_with_its_outages_and_only_its_new_reports_are_kept() {
    let (folder, progress, mut store) = (tempfile::tempdir().unwrap(), Progress::default(), Store::default());
    let project = folder.path().join("a.wakeline");
    let outage = Span::new(MIDNIGHT - 30.0, MIDNIGHT + 60.0);
    let days = segment(&project, minutes(7, -10..20).chain([Line::Outage(outage)])).traffic(&store, &progress).unwrap();
    let contents = days.iter().map(|day| (day.batch.reports(), day.batch.feed_outages.clone()));
    assert_eq!(Vec::from_iter(contents), [(10, vec![]), (20, vec![outage])]);
    days.into_iter().for_each(|day| store.record(day));

    let overlapping = segment(&project, minutes(7, -5..25).chain(minutes(8, 0..3))).traffic(&store, &progress).unwrap();
    assert_eq!(Vec::from_iter(overlapping.iter().map(|day| day.batch.reports())), [5 + 3]);
}
