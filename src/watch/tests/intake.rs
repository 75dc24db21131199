use std::sync::mpsc::{channel, sync_channel};

use super::journal::{minutes, segment};
use super::{MIDNIGHT, position};
use crate::ais::{Decoded, FeedMessage, Span};
use crate::jobs::Progress;
use crate::watch::health::Health;
use crate::watch::intake::{Intake, Queue};
use crate::watch::journal::{Journal, Line, SharedJournal};
use crate::watch::source::Arrival;
use crate::watch::{Item, Segment, SharedHealth, SourceState};

/// What came of some arrivals.
struct Taken {
    items: Vec<Item>,
    health: Health,
    warnings: Vec<String>,
}

impl Taken {
    fn messages(&self) -> Vec<FeedMessage> {
        let message = |item: &Item| match item {
            Item::Message(message) | Item::HeldMessage(message) => Some(message.clone()),
            _ => None,
        };
        self.items.iter().filter_map(message).collect()
    }

    /// Those that have ended, in seconds after midnight.
    fn outages(&self) -> Vec<[f64; 2]> {
        let outage = |item: &Item| match *item {
            Item::Outage(Span { start, end }) if end.is_finite() => Some([start - MIDNIGHT, end - MIDNIGHT]),
            _ => None,
        };
        self.items.iter().filter_map(outage).collect()
    }
}

fn take_in(arrivals: Vec<(usize, Arrival)>, journal: SharedJournal, left: Vec<Segment>) -> Taken {
    let ((to_intake, from_sources), (sender, items)) = (sync_channel(arrivals.len()), channel());
    arrivals.into_iter().for_each(|arrival| to_intake.send(arrival).unwrap());
    drop(to_intake);
    let (health, progress) = (SharedHealth::default(), Progress::default());
    health.lock().sources = ["north", "south"].map(|name| (name.into(), SourceState::Open)).into();
    let queue = Queue { sender, waiting: Default::default() };
    let stop = Progress::default();
    Intake { queue, journal, health: health.clone(), progress: progress.clone(), stop, recorded_until: None }
        .run(left, from_sources);
    let health = health.lock().clone();
    Taken { items: items.iter().flat_map(Result::unwrap).collect(), health, warnings: progress.take_warnings() }
}

/// Three ships as a station of a source hears them at one moment, with its clock ahead by so many seconds.
fn round(source: usize, station: &str, seconds: f64, ahead: f64) -> (usize, Arrival) {
    let heard = |mmsi| {
        let mut message = position(mmsi, seconds);
        message.set_time(message.time() + ahead);
        (station.to_owned(), message)
    };
    (source, Arrival::Decoded(None, Decoded { messages: [1, 2, 3].map(heard).into(), ..Decoded::default() }))
}

fn of_rounds(seconds: impl IntoIterator<Item = f64>) -> Vec<FeedMessage> {
    seconds.into_iter().flat_map(|seconds| [1, 2, 3].map(|mmsi| position(mmsi, seconds))).collect()
}

fn each_minute(count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(|minute| 60.0 * f64::from(minute))
}

#[test]
fn what_two_sources_both_hear_is_passed_on_once_and_is_in_the_journal_first() {
    let folder = tempfile::tempdir().unwrap();
    let journal = SharedJournal::of(Journal::new(&folder.path().join("a.wakeline"), "both".into(), &[]));
    let arrivals = each_minute(5).flat_map(|time| [round(0, "", time, 0.0), round(1, "", time, 2.0)]);
    let taken = take_in(arrivals.collect(), journal, Vec::new());
    assert_eq!((taken.messages(), taken.health.repeats), (of_rounds(each_minute(5)), 15));
    let Some(Item::SegmentEnd(segment)) = taken.items.last() else { panic!("{:?}", taken.items) };
    assert_eq!(segment.lines().unwrap()[1..], Vec::from_iter(taken.messages().into_iter().map(Line::Message)));
}

#[test]
fn a_source_that_breaks_off_or_stalls_has_an_outage_until_it_is_heard_again() {
    let heard = |times: &[f64]| Vec::from_iter(times.iter().map(|&time| round(0, "", time, 0.0)));
    let mut arrivals = heard(&[0.0, 60.0]);
    arrivals.push((0, Arrival::State(SourceState::Down("reset".into()))));
    arrivals.extend(heard(&[100.0, 160.0, 560.0]));
    let taken = take_in(arrivals, SharedJournal::default(), Vec::new());
    assert_eq!(taken.outages(), [[60.0, 100.0], [160.0, 560.0]]);
    assert_eq!(taken.warnings, ["north is down (reset), and is being tried again."]);
}

#[test]
fn a_station_with_a_wrong_clock_is_named_and_adds_no_false_report_after_its_first() {
    for (ahead, warning) in [
        (
            25.0 * 86_400.0,
            "The clock of station Hirsholm on north is 25 days ahead of the feed's. Its messages are skipped.",
        ),
        (-7200.0, "The clock of station Hirsholm on north is 2 h 00 min behind another's. Its times are corrected."),
    ] {
        let start = each_minute(2).map(|time| round(0, "Skagen", time, 0.0));
        let both =
            each_minute(20).skip(2).flat_map(|time| [round(0, "Skagen", time, 0.0), round(0, "Hirsholm", time, ahead)]);
        let taken = take_in(start.chain(both).collect(), SharedJournal::default(), Vec::new());
        let later = taken.messages().split_off(taken.messages().len() - 3 * 17);
        assert_eq!((later, taken.warnings), (of_rounds(each_minute(20).skip(3)), vec![warning.to_owned()]));
    }
}

#[test]
fn what_a_crash_left_comes_first_and_the_time_since_is_an_outage() {
    let folder = tempfile::tempdir().unwrap();
    let left = segment(&folder.path().join("a.wakeline"), minutes(1, 0..3));
    let arrivals = vec![round(0, "", 5000.0, 0.0), round(0, "", 5060.0, 0.0)];
    let taken = take_in(arrivals, SharedJournal::default(), vec![left.clone()]);
    assert!(matches!(&taken.items[3..5], [Item::SegmentEnd(ended), Item::Recovered] if *ended == left));
    assert_eq!((taken.messages().len(), taken.outages()), (3 + 6, vec![[120.0, 5000.0]]));
}
