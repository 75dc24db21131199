//! The project file keeps its promises: old files open, and no accident leaves a broken one.

use std::fs;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{Desk, Ran, STOPS, rows, today};

const VERSION_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1.wakeline");

/// The fixture is simulated traffic with every model, saved from the window with a review. It is never remade.
#[test]
fn a_file_of_version_1_still_opens_whole_and_scores() {
    let desk = Desk::new();
    fs::copy(VERSION_1, desk.path("old.wakeline")).unwrap();
    desk.write("today.csv", today());
    assert_eq!(rows(&desk.run("detect old.wakeline today.csv").ok())[0]["mmsi"], STOPS.to_string());
    for detector in ["uncertainty", "mc-dropout", "similarity", "turn", "gap", "kalman"] {
        let ran = desk.run(&format!("detect old.wakeline today.csv --alarm-rate 50 --detector {detector}"));
        assert!(!ran.stderr.contains("older models") && ran.ok().starts_with("rank,"), "{detector}");
    }
    let own = rows(&desk.run("detect old.wakeline").ok());
    let kept = ["kind", "verdict", "note"].map(|column| own[0][column].as_str());
    assert_eq!(kept, ["manual", "confirmed", "Kept since version 1"]);
}

#[test]
fn a_file_of_version_1_is_saved_again_with_its_review_and_gives_the_same_findings() {
    let desk = Desk::new();
    fs::copy(VERSION_1, desk.path("old.wakeline")).unwrap();
    desk.write("today.csv", today());
    let saved = desk.run("learn old.wakeline -o new.wakeline");
    assert!(saved.status == Some(0) && !saved.stderr.contains("damaged"), "{saved:?}");
    for rest in ["", "today.csv", "today.csv --detector uncertainty", "--detector turn"] {
        let [old, new] =
            ["old", "new"].map(|name| desk.run(&format!("detect {name}.wakeline --alarm-rate 50 {rest}")).ok());
        assert_eq!(old, new, "{rest}");
    }
    assert!(desk.run("detect new.wakeline").ok().contains("Kept since version 1"));
}

#[test]
fn what_is_not_a_sound_project_is_named_and_left_alone() {
    let desk = Desk::with_project();
    let good = fs::read(desk.path("strait.wakeline")).unwrap();
    desk.write("cut.wakeline", &good[..good.len() / 2]);
    desk.write("empty.wakeline", "");
    desk.run("detect cut.wakeline today.csv").fails(&["cut.wakeline", "damaged"]);
    desk.run("detect empty.wakeline today.csv").fails(&["empty.wakeline", "empty"]);
    desk.run("detect today.csv strait.wakeline").fails(&["today.csv", "not a Wakeline project"]);
    desk.run("learn cut.wakeline -o cut.wakeline --force").fails(&["damaged"]);
    assert!(fs::read(desk.path("cut.wakeline")).unwrap() == good[..good.len() / 2]);
}

#[test]
fn a_project_that_is_open_elsewhere_can_be_read_but_not_replaced() {
    let desk = Desk::with_project();
    let held = fs::File::create(desk.path(".strait.wakeline.lock")).unwrap();
    held.lock().unwrap();
    desk.run("learn strait.wakeline -o strait.wakeline --force").fails(&["open in another copy"]);
    desk.run("detect strait.wakeline today.csv").ok();
}

/// A limit on the size of files fails a write just as a full disk does, and needs no special rights.
#[cfg(unix)]
#[test]
fn a_write_that_fails_half_way_keeps_the_last_good_file() {
    let desk = Desk::with_project();
    let good = fs::read(desk.path("strait.wakeline")).unwrap();
    let script = r#"trap "" XFSZ; ulimit -f 40; exec "$0" learn strait.wakeline -o strait.wakeline --force"#;
    let mut shell = Command::new("sh");
    let ran = shell.args(["-c", script, env!("CARGO_BIN_EXE_wakeline")]).current_dir(desk.folder()).output().unwrap();
    assert_eq!(ran.stderr.iter().filter(|&&byte| byte == b'\n').count(), 1, "{ran:?}");
    Ran::from(ran).fails(&["strait.wakeline: cannot be written"]);
    assert!(fs::read(desk.path("strait.wakeline")).unwrap() == good);
    assert_eq!(desk.names(), ["strait.wakeline", "today.csv"]);
}

#[cfg(unix)]
#[test]
fn a_project_in_a_read_only_folder_can_be_used_but_not_replaced() {
    use std::os::unix::fs::PermissionsExt;
    use std::os::unix::process::CommandExt;
    let desk = Desk::with_project();
    // Root may write anywhere, so it runs as nobody, from a copy that nobody can reach.
    assert!(Command::new("cp").arg(env!("CARGO_BIN_EXE_wakeline")).arg(desk.folder()).status().unwrap().success());
    fs::set_permissions(desk.folder(), PermissionsExt::from_mode(0o555)).unwrap();
    let is_root = fs::write(desk.path("probe"), "").is_ok();
    let [learn, detect] =
        ["learn strait.wakeline -o strait.wakeline --force", "detect strait.wakeline today.csv"].map(|line| {
            let mut command = Command::new(desk.path("wakeline"));
            if is_root {
                command.uid(65534);
            }
            Ran::from(command.args(line.split(' ')).current_dir(desk.folder()).output().unwrap())
        });
    fs::set_permissions(desk.folder(), PermissionsExt::from_mode(0o700)).unwrap();
    learn.fails(&["strait.wakeline", "read-only"]);
    detect.ok();
}

#[test]
fn fifty_kills_while_saving_never_leave_a_project_that_will_not_open() {
    let desk = Desk::with_project();
    let is_draft = |name: &String| name.ends_with(".partial");
    let has_bytes = |name: &String| fs::metadata(desk.path(name)).is_ok_and(|file| file.len() > 0);
    let (mut while_saving, mut attempts, mut state) = (0, 0, 1_u64);
    // Narrows until the moments fall inside the save, however fast this disk is.
    let mut longest = Duration::from_millis(20);
    while while_saving < 50 {
        attempts += 1;
        assert!(attempts <= 3000, "only {while_saving} kills fell inside a save");
        let mut saving =
            desk.command("learn strait.wakeline -o strait.wakeline --force").stderr(Stdio::null()).spawn().unwrap();
        // The first, empty draft only tries the folder. The save comes after the lock is taken.
        let begun = || desk.path(".strait.wakeline.lock").exists() && desk.names().iter().any(is_draft);
        while !begun() && saving.try_wait().unwrap().is_none() {}
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let moment = Instant::now() + longest.mul_f64((state >> 40) as f64 / f64::from(1 << 24));
        while Instant::now() < moment {}
        saving.kill().unwrap();
        saving.wait().unwrap();

        let drafts: Vec<String> = desk.names().into_iter().filter(is_draft).collect();
        while_saving += usize::from(drafts.iter().any(has_bytes));
        longest = longest.mul_f64(if drafts.is_empty() { 0.8 } else { 1.1 }).min(Duration::from_millis(200));
        for name in drafts.iter().map(String::as_str).chain([".strait.wakeline.lock"]) {
            let _ = fs::remove_file(desk.path(name));
        }
        let opened = desk.run("learn strait.wakeline -o copy.wakeline --force");
        assert!(opened.status == Some(0) && !opened.stderr.contains("warning"), "{opened:?}");
    }
}
