//! A watch in the window: on a replay, and on a server of the test's own.

use std::io::Write;
use std::net::TcpListener;
use std::time::{Duration, Instant};

use eframe::egui::Key;

use super::{Window, small_traffic};
use crate::ais::tests::sentence::position;
use crate::casebook::Verdict;
use crate::detect::FindingId;
use crate::jobs::Progress;
use crate::project::{Listed, Period, Project};
use crate::ui::Command;

impl Window {
    #[track_caller]
    fn until(&mut self, is_so: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        while !is_so(self) {
            assert!(began.elapsed().as_secs() < 300, "it never came, among {:#?}", self.texts());
            std::thread::sleep(Duration::from_millis(50));
            self.step();
        }
        self.settle();
    }

    /// The vessel, kind and time of each row, from the top.
    fn rows(&self) -> Vec<String> {
        self.texts()
            .into_iter()
            .filter_map(|text| Some(text.strip_prefix("Finding ")?.split_once(": ")?.1.into()))
            .collect()
    }

    fn has_heard_until(&self, time: f64) -> bool {
        self.project().live().and_then(|live| live.traffic.span()).is_some_and(|span| span.end >= time)
    }
}

/// The simulated traffic once more, a week later, in two halves, each with its last time.
fn halves() -> [(String, f64); 2] {
    let (traffic, mut lines) = (small_traffic(), Vec::new());
    for voyage in &traffic.voyages {
        for report in &voyage.reports {
            let (time, mmsi) = (report.time.floor() + 7.0 * 86_400.0, traffic.vessel_of(voyage).mmsi);
            lines.push((
                time,
                position(mmsi, [time, report.at.lon, report.at.lat, report.sog.into(), report.cog.into()]),
            ));
        }
    }
    lines.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (first, second) = lines[..lines.len() / 2].split_at(lines.len() / 4);
    [first, second].map(|half| (half.iter().map(|(_, line)| line.as_str()).collect(), half[half.len() - 1].0))
}

#[test]
fn a_feed_is_shown_judged_while_open_and_recorded_and_new_findings_move_no_row() {
    let (mut window, server) = (Window::trained(), TcpListener::bind("127.0.0.1:0").unwrap());
    let path = window.folder().join("watch.wakeline");
    window.command(Command::WatchFeed);
    window.type_into("Sources", "tcp://nowhere");
    window.expect("needs a port");
    window.type_into("Sources", &format!("tcp://{}", server.local_addr().unwrap()));
    window.click("Save the project");
    window.answer_path(&path);
    window.click("Watch");
    let ([(first, middle), (second, end)], mut stream) = (halves(), server.accept().unwrap().0);
    stream.write_all(first.as_bytes()).unwrap();
    window.until(|window| window.has_heard_until(middle) && window.rows().iter().any(|row| row.contains(", open")));
    assert!(window.sees("Messages a second") && window.sees("Last message"));

    let row = window.rows().iter().position(|row| row.contains(", open")).unwrap();
    (0..=row).for_each(|_| window.press(Key::J));
    window.press(Key::C);
    let ids = |project: &Project| -> Vec<FindingId> {
        let is_confirmed = |it: &Listed| project.casebook().verdict(it.finding) == Some(Verdict::Confirmed);
        project.shown().iter().filter(is_confirmed).map(|it| it.finding.id).collect()
    };
    let vessels = |window: &Window| -> Vec<String> {
        window.rows().iter().take(row + 1).map(|row| row.split(',').next().unwrap().into()).collect()
    };
    let (judged, before) = (ids(window.project()), vessels(&window));
    assert!(judged.len() == 1 && window.project().live().unwrap().open.contains(&judged[0]));
    let count = window.project().shown().len();
    stream.write_all(second.as_bytes()).unwrap();
    window.until(|window| window.has_heard_until(end));
    assert!(window.project().shown().len() > count);
    assert_eq!((ids(window.project()), vessels(&window)), (judged.clone(), before));

    window.click("Stop watching");
    window.until(|window| {
        window.project().period() != Period::Live && !window.folder().join("watch.wakeline-feed").exists()
    });
    window.command(Command::Save);
    let saved = Project::open(&path, &Progress::default()).unwrap();
    assert!(saved.store().batches().iter().any(|batch| batch.source.is_feed() && batch.span.end == end));
    assert!(saved.casebook().cases().any(|case| case.finding.id == judged[0]));
}

#[test]
fn a_replay_raises_findings_and_leaves_the_project_as_it_was() {
    let mut window = Window::trained();
    let (rows, batches) = (window.rows(), window.project().store().batches().len());
    window.command(Command::ReplayFaster);
    window.until(|window| window.rows().iter().any(|row| row.contains(", open")));
    assert!(window.sees("playing") && !window.sees("ended"));
    assert!(!window.texts().iter().any(|text| text.starts_with("Live")), "{:#?}", window.texts());
    let vessels = &window.project().live().unwrap().traffic.vessels;
    assert!(!vessels.is_empty() && vessels.iter().all(|vessel| vessel.name.is_some()), "{vessels:#?}");
    window.click("Leave the replay");
    window.until(|window| window.project().live().is_none());
    assert_eq!((window.rows(), window.project().store().batches().len()), (rows, batches));
}
