//! `wakeline watch`, fed from standard input, files, and servers of the tests' own on the loopback address.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, UdpSocket};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::sentence::position;
use crate::support::{Desk, Ran, STOPS, rows, strait, today};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(300);
/// When the ship that stops is first heard. It lies stopped from 45 to 75 minutes later.
const SAILED: f64 = 1_700_000_000.0 + 1200.0 * 905.0;

#[derive(Clone)]
struct Sent {
    mmsi: u32,
    time: f64,
    line: String,
}

/// Simulated traffic as a receiver would send it.
fn feed_of(csv: &str) -> Vec<Sent> {
    let sent = |row: &std::collections::BTreeMap<String, String>| {
        let (mmsi, fields) = (row["mmsi"].parse().unwrap(), ["timestamp", "lon", "lat", "sog", "cog"]);
        let values = fields.map(|column| row[column].parse().unwrap());
        Sent { mmsi, time: values[0], line: position(mmsi.into(), values) }
    };
    let mut feed: Vec<Sent> = rows(csv).iter().map(sent).collect();
    feed.sort_by(|a, b| a.time.total_cmp(&b.time));
    feed
}

fn text(feed: &[Sent]) -> String {
    feed.iter().map(|sent| sent.line.as_str()).collect()
}

fn split(feed: &[Sent], minutes: f64) -> (&[Sent], &[Sent]) {
    feed.split_at(feed.partition_point(|sent| sent.time < SAILED + 60.0 * minutes))
}

fn minutes(line: &Value, key: &str) -> f64 {
    let time = chrono::DateTime::parse_from_rfc3339(line[key].as_str().unwrap()).unwrap();
    (time.timestamp() as f64 - SAILED) / 60.0
}

fn about(lines: &[Value], mmsi: u32) -> Vec<&Value> {
    lines.iter().filter(|line| line["mmsi"] == mmsi).collect()
}

fn parsed(stdout: &str) -> Vec<Value> {
    stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Asserts that each finding opens once and first, and gives their ids.
#[track_caller]
fn raised(lines: &[Value]) -> BTreeSet<String> {
    let mut ids = BTreeSet::new();
    for line in lines {
        assert_eq!(ids.insert(line["id"].as_str().unwrap().to_owned()), line["status"] == "opened", "{lines:#?}");
    }
    ids
}

impl Desk {
    fn watch_input(&self, input: impl AsRef<[u8]>, flags: &str) -> Ran {
        self.write("input.nmea", input);
        let mut command = self.command(&format!("watch strait.wakeline - {flags}"));
        command.stdin(File::open(self.path("input.nmea")).unwrap()).output().unwrap().into()
    }

    /// The number of reports in each batch that a feed made.
    fn recorded(&self) -> Vec<usize> {
        let listed = self.run("batches strait.wakeline").ok();
        let count = |line: &str| line.split_whitespace().nth(5).unwrap().replace(',', "").parse().unwrap();
        listed.lines().skip(2).map(count).collect()
    }

    /// Waits until so many positions are in the journal, where a crash cannot lose them.
    fn await_journal(&self, positions: usize) {
        let count = || -> usize {
            let files = fs::read_dir(self.path("strait.wakeline-feed")).into_iter().flatten().flatten();
            files.map(|file| fs::read_to_string(file.path()).unwrap_or_default().matches("\"position\":").count()).sum()
        };
        let began = Instant::now();
        while count() < positions {
            assert!(began.elapsed() < PATIENCE, "{} of {positions} were written", count());
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

/// A watch that is running.
struct Watching {
    child: Child,
    output: Receiver<Value>,
    lines: Vec<Value>,
}

impl Watching {
    fn start(desk: &Desk, sources: &str) -> Self {
        let mut command = desk.command(&format!("watch strait.wakeline {sources}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let ((sender, output), stdout) = (channel(), BufReader::new(child.stdout.take().unwrap()));
        std::thread::spawn(move || stdout.lines().try_for_each(|line| sender.send(line.unwrap().parse().unwrap())));
        Self { child, output, lines: Vec::new() }
    }

    #[track_caller]
    fn until(&mut self, mmsi: u32, status: &str) {
        while !about(&self.lines, mmsi).iter().any(|line| line["status"] == status) {
            self.lines.push(self.output.recv_timeout(PATIENCE).unwrap_or_else(|_| panic!("{:#?}", self.lines)));
        }
    }

    /// Gives all its lines, and its standard error.
    fn kill(mut self) -> (Vec<Value>, String) {
        self.child.kill().unwrap();
        let mut stderr = String::new();
        self.child.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
        (self.lines.drain(..).chain(&self.output).collect(), stderr)
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}

fn server() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let source = format!("tcp://{}", listener.local_addr().unwrap());
    (listener, source)
}

#[test]
fn a_stop_opens_while_it_lasts_grows_and_ends_under_the_id_that_the_project_keeps() {
    let (desk, feed) = (Desk::with_project(), feed_of(&today()));
    let lines = parsed(&desk.watch_input(text(&feed), "").ok());
    let stop = about(&lines, STOPS);
    raised(&lines);
    let statuses: Vec<&Value> = stop.iter().map(|line| &line["status"]).collect();
    assert!(statuses[1] == "grown" && statuses[statuses.len() - 1] == "ended", "{stop:#?}");
    assert!((45.0..60.0).contains(&minutes(stop[0], "raised")) && stop.iter().all(|it| it["id"] == stop[0]["id"]));

    let listed = rows(&desk.run("detect strait.wakeline --period newest").ok());
    assert!(listed[0]["id"] == stop[0]["id"] && listed[0]["kind"] == stop[stop.len() - 1]["kind"], "{listed:#?}");
    assert!(listed[0].keys().all(|column| stop[0].get(column).is_some()));
    assert_eq!(desk.recorded().iter().sum::<usize>(), feed.len());
    assert!(!desk.path("strait.wakeline-feed").exists());

    let again = Desk::with_project();
    assert_eq!(parsed(&again.watch_input(text(&feed), "").ok()), lines);
    // The same log once more is neither recorded nor raised.
    let once_more = desk.watch_input(text(&feed), "");
    assert!(once_more.stderr.contains(" repeated"), "{once_more:?}");
    assert_eq!(once_more.ok(), "");
    assert_eq!(desk.recorded().iter().sum::<usize>(), feed.len());

    desk.run("batches strait.wakeline --history 2").ok();
    desk.run("learn strait.wakeline").ok();
    assert_eq!(rows(&desk.run("detect strait.wakeline --period history").ok())[0]["id"], stop[0]["id"]);
}

#[test]
fn a_silence_is_raised_while_the_ship_is_still_silent() {
    let (desk, mut feed, silent) = (Desk::with_project(), feed_of(&today()), STOPS - 1);
    feed.retain(|sent| sent.mmsi != silent || !(20.0..80.0).contains(&((sent.time - SAILED) / 60.0)));
    let lines = parsed(&desk.watch_input(text(&feed), "").ok());
    let own = about(&lines, silent);
    assert!(
        minutes(own[0], "raised") < 45.0 && own[0]["reason"].as_str().unwrap().contains("still silent"),
        "{own:#?}"
    );
    let last = own[own.len() - 1];
    assert!(last["kind"] == "silence" && last["status"] == "ended" && last["id"] == own[0]["id"], "{own:#?}");
}

#[test]
fn a_silence_is_withdrawn_when_its_reports_come_late() {
    let (desk, feed, late) = (Desk::with_project(), feed_of(&today()), STOPS - 1);
    let (before, after) = split(&feed, 50.0);
    let (held, prompt): (Vec<_>, Vec<_>) =
        before.iter().cloned().partition(|sent| sent.mmsi == late && sent.time > SAILED + 1200.0);
    let lines = parsed(&desk.watch_input([&prompt, &held, after].map(text).concat(), "").ok());
    let own = about(&lines, late);
    assert!(own[0]["status"] == "opened" && own[own.len() - 1]["status"] == "withdrawn", "{own:#?}");
    assert!(!desk.run("detect strait.wakeline").ok().contains(own[0]["id"].as_str().unwrap()));
}

#[test]
fn a_server_that_splits_lines_stalls_and_drops_the_connection_is_an_outage_and_no_ships_silence() {
    let (desk, feed, (listener, source)) = (Desk::with_project(), feed_of(&today()), server());
    let ((first, rest), mut watching) = (split(&feed, 5.0), Watching::start(&desk, &source));
    let (first_text, last) = (text(first), split(rest, 25.0).1);
    let mut stream = listener.accept().unwrap().0;
    stream.set_nodelay(true).unwrap();
    for (i, packet) in first_text.as_bytes().chunks(37).enumerate() {
        stream.write_all(packet).unwrap();
        std::thread::sleep(if i == 1000 { Duration::from_secs(3) } else { Duration::from_micros(100) });
    }
    stream.write_all(&rest[0].line.as_bytes()[..40]).unwrap();
    drop(stream);
    drop(listener.accept().unwrap());
    let mut stream = listener.accept().unwrap().0;
    stream.write_all(text(last).as_bytes()).unwrap();
    watching.until(STOPS, "ended");
    desk.await_journal(first.len() + last.len());
    let (mut lines, stderr) = watching.kill();
    assert!(stderr.contains("is down") && stderr.contains("is open again"), "{stderr}");

    lines.extend(parsed(&desk.watch_input("", "").ok()));
    assert_eq!(desk.recorded().iter().sum::<usize>(), first.len() + last.len());
    assert!(lines.iter().all(|line| line["kind"] != "silence" && line["kind"] != "track-end"), "{lines:#?}");
    assert!(!desk.run("detect strait.wakeline --period newest").ok().contains(",silence,"));
}

#[test]
fn a_watch_that_is_killed_and_started_again_loses_no_finding_and_raises_none_twice() {
    let feed = feed_of(&today());
    let unbroken = raised(&parsed(&Desk::with_project().watch_input(text(&feed), "").ok()));
    // Before the stop is seen, while it is open, and after it has ended.
    for (minute, awaited) in [(30.0, None), (65.0, Some("opened")), (130.0, Some("ended"))] {
        let (desk, (listener, source), (before, after)) = (Desk::with_project(), server(), split(&feed, minute));
        let mut watching = Watching::start(&desk, &source);
        let mut stream = listener.accept().unwrap().0;
        stream.write_all(text(before).as_bytes()).unwrap();
        desk.await_journal(before.len());
        awaited.into_iter().for_each(|status| watching.until(STOPS, status));
        let (mut lines, _) = watching.kill();

        lines.extend(parsed(&desk.watch_input(text(after), "").ok()));
        assert_eq!(raised(&lines).len(), unbroken.len(), "{lines:#?}");
        let stop = about(&lines, STOPS);
        assert_eq!(stop.iter().filter(|line| line["status"] == "ended").count(), 1, "{stop:#?}");
        assert_eq!(rows(&desk.run("detect strait.wakeline --period newest").ok())[0]["id"], stop[0]["id"]);
        assert_eq!(desk.recorded().iter().sum::<usize>(), feed.len());
    }
}

#[test]
fn a_growing_file_and_datagrams_are_merged_and_the_file_may_be_rotated() {
    let (desk, feed) = (Desk::with_project(), feed_of(&today()));
    let ((first, rest), sender) = (split(&feed, 0.0), UdpSocket::bind("127.0.0.1:0").unwrap());
    let free = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    desk.write("log.nmea", text(&first[..100]));
    let mut watching = Watching::start(&desk, &format!("log.nmea udp://:{}", free.port()));
    desk.await_journal(100);
    for sent in &first[90..110] {
        sender.send_to(sent.line.trim_end().as_bytes(), free).unwrap();
    }
    desk.await_journal(110);
    File::options()
        .append(true)
        .open(desk.path("log.nmea"))
        .unwrap()
        .write_all(text(&first[105..]).as_bytes())
        .unwrap();
    fs::rename(desk.path("log.nmea"), desk.path("log.1")).unwrap();
    desk.write("log.nmea", text(rest));
    watching.until(STOPS, "ended");
    desk.await_journal(feed.len());
    watching.kill();
    desk.watch_input("", "").ok();
    assert_eq!(desk.recorded().iter().sum::<usize>(), feed.len());
}

#[test]
fn noise_endless_lines_and_wrong_clocks_are_counted_and_change_no_finding() {
    let feed = feed_of(&today());
    let clean = Desk::with_project().watch_input(text(&feed), "").ok();
    let mut dirty = Vec::new();
    for (part, wrong_time) in feed.chunks(feed.len() / 3 + 1).zip([1.79e9, 1.75e9, 1.6e9]) {
        dirty.extend(text(part).bytes().chain([0xFF, 0, 0xFE, b'\n']));
        dirty.extend(std::iter::repeat_n(b'!', 3_000_000).chain([b'\n']));
        dirty.extend(position(219_000_901, [wrong_time, -29.9, 45.0, 12.0, 90.0]).bytes());
    }
    let ran = Desk::with_project().watch_input(dirty, "");
    assert!(ran.stderr.contains("6 unreadable, 3 with a wrong time"), "{}", ran.stderr);
    assert_eq!(ran.ok(), clean);
}

#[test]
fn old_traffic_goes_and_judged_findings_stay() {
    let desk = Desk::with_project();
    let id = about(&parsed(&desk.watch_input(text(&feed_of(&today())), "--keep 2").ok()), STOPS)[0]["id"].clone();
    desk.write("verdicts.csv", format!("id,verdict\n{},confirmed\n", id.as_str().unwrap()));
    desk.run("judge strait.wakeline verdicts.csv").ok();
    let later = feed_of(&strait(1310..1313, -30.0));
    desk.watch_input(text(&later), "").ok();
    assert_eq!(desk.recorded(), [later.len()]);
    let listed = rows(&desk.run("detect strait.wakeline").ok());
    assert!(listed.iter().any(|row| row["id"] == id && row["verdict"] == "confirmed"), "{listed:#?}");
}

#[test]
fn a_log_of_other_ships_or_of_the_hours_that_were_missed_is_recorded_and_scored() {
    let feed = feed_of(&today());
    let is_other_ship = |sent: &Sent| sent.mmsi % 2 == STOPS % 2;
    let is_missed = |sent: &Sent| (0.0..120.0).contains(&((sent.time - SAILED) / 60.0));
    for comes_later in [&is_other_ship as &dyn Fn(&Sent) -> bool, &is_missed] {
        let (desk, (second, first)): (_, (Vec<_>, Vec<_>)) =
            (Desk::with_project(), feed.iter().cloned().partition(comes_later));
        desk.watch_input(text(&first), "").ok();
        let lines = parsed(&desk.watch_input(text(&second), "").ok());
        assert!(about(&lines, STOPS).iter().any(|line| line["status"] == "opened"), "{lines:#?}");
        assert_eq!(desk.recorded().iter().sum::<usize>(), feed.len());
    }
}

#[test]
fn an_earlier_log_after_a_crash_raises_its_findings() {
    let (desk, (listener, source), later) = (Desk::with_project(), server(), feed_of(&strait(1300..1312, -30.0)));
    let mut watching = Watching::start(&desk, &source);
    listener.accept().unwrap().0.write_all(text(&later).as_bytes()).unwrap();
    watching.until(STOPS + 400, "ended");
    watching.kill();
    let lines = parsed(&desk.watch_input(text(&feed_of(&today())), "").ok());
    assert!(about(&lines, STOPS)[0]["status"] == "opened" && about(&lines, STOPS + 400).is_empty(), "{lines:#?}");
}

#[test]
fn the_days_to_keep_are_remembered_though_nothing_is_heard() {
    let (desk, feed) = (Desk::with_project(), feed_of(&today()));
    desk.watch_input(text(&feed), "--keep 2").ok();
    desk.watch_input("", "--keep 0").ok();
    let later = feed_of(&strait(1310..1313, -30.0));
    desk.watch_input(text(&later), "").ok();
    assert_eq!(desk.recorded().iter().sum::<usize>(), feed.len() + later.len());
}

#[test]
fn a_source_that_cannot_work_is_refused_at_once() {
    let (desk, taken) = (Desk::with_project(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let port = taken.local_addr().unwrap().port();
    desk.run(&format!("watch strait.wakeline udp://:{port}")).fails(&["udp://127.0.0.1", "cannot be listened on"]);
    desk.run("watch strait.wakeline missing.nmea").fails(&["missing.nmea"]);
    desk.run("watch strait.wakeline tcp://localhost").misused("needs a port");
    desk.run("watch strait.wakeline - --detector kalman").fails(&["combined detector"]);
    desk.run("watch strait.wakeline serial://missing").fails(&["serial://missing", "cannot be opened"]);
    assert!(desk.watch_input("<ais>\n<row/>\n</ais>\n", "").stderr.contains("A feed is lines of NMEA"));
}

#[test]
fn rows_whose_columns_must_be_named_raise_what_sentences_do() {
    let csv = today();
    let (header, body) = csv.split_once('\n').unwrap();
    let mut lines: Vec<&str> = body.lines().collect();
    lines.sort_by_key(|line| line.split(',').nth(1).unwrap().parse::<f64>().unwrap() as i64);
    let table = format!("{}\n{}", header.replace("lon", "along"), lines.join("\n"));
    let desk = Desk::with_project();
    assert!(desk.watch_input(&table, "").stderr.contains("--column lon=NAME"));
    let lines = parsed(&desk.watch_input(&table, "--column lon=along").ok());
    assert!(about(&lines, STOPS).iter().any(|line| line["kind"] == "stop"), "{lines:#?}");
    assert_eq!(desk.recorded().iter().sum::<usize>(), body.lines().count());
}
