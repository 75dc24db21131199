//! The project file keeps its promises: old files open, and no accident leaves a broken one.

use std::fs;
use std::process::Command;

use crate::support::{Desk, Ran, STOPS, VERSION_1, VERSION_2, VERSION_3, VERSION_4, rows, today};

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
    desk.write("list.csv", "id,verdict\n20200101-00000000,confirmed\n");
    desk.run("judge old.wakeline list.csv").fails(&["no row matches"]);
    desk.run("add old.wakeline missing.csv").fails(&["missing.csv"]);
    assert!(fs::read(desk.path("old.wakeline")).unwrap() == fs::read(VERSION_1).unwrap());
}

#[test]
fn a_file_of_version_1_that_cannot_be_migrated_is_left_as_it_was() {
    let desk = Desk::new();
    let mut damaged = fs::read(VERSION_1).unwrap();
    let traffic = damaged.windows(15).position(|name| name == b"history.parquet").unwrap();
    damaged[traffic + 500] ^= 1;
    desk.write("old.wakeline", &damaged);
    desk.write("today.csv", today());
    for command in ["add old.wakeline today.csv", "learn old.wakeline", "batches old.wakeline --no-history 1"] {
        desk.run(command).fails(&["old.wakeline", "damaged"]);
    }
    assert!(fs::read(desk.path("old.wakeline")).unwrap() == damaged);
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

/// The fixture is version 1's, with a batch of simulated traffic, a one-way lane and a verdict added. It is never remade.
#[test]
fn a_file_of_version_2_still_opens_whole_and_scores() {
    let desk = Desk::new();
    fs::copy(VERSION_2, desk.path("old.wakeline")).unwrap();
    desk.write("today.csv", today());
    assert!(desk.run("batches old.wakeline").ok().contains("later.csv"));
    let cases = rows(&desk.run("detect old.wakeline --period casebook").ok());
    for (note, verdict) in [("Kept since version 1", "confirmed"), ("Kept since version 2", "dismissed")] {
        assert!(cases.iter().any(|row| row["note"] == note && row["verdict"] == verdict), "{cases:?}");
    }
    assert!(desk.run("detect old.wakeline --period newest").ok().contains("in West Deep, which is one-way"));
    let found = rows(&desk.run("detect old.wakeline today.csv").ok());
    assert!(found.iter().any(|row| row["mmsi"] == STOPS.to_string() && row["kind"] != "breach"), "{found:?}");
    assert!(fs::read(desk.path("old.wakeline")).unwrap() == fs::read(VERSION_2).unwrap());
}

/// The fixture is version 2's, with a cable, a watch list, and a simulated feed in which a ship changes its name and two
/// collide. It is never remade.
#[test]
fn a_file_of_version_3_still_opens_whole_and_scores() {
    let desk = Desk::new();
    fs::copy(VERSION_3, desk.path("old.wakeline")).unwrap();
    assert!(desk.run("zones old.wakeline").ok().contains("Kept cable"));
    assert!(desk.run("watch-list old.wakeline").ok().contains("IMO 9074729"));
    let found = rows(&desk.run("detect old.wakeline --period newest").ok());
    let of_kind = |kind: &str| found.iter().find(|row| row["kind"] == kind).unwrap_or_else(|| panic!("{found:#?}"));
    let kept = ["other_mmsi", "verdict", "note", "watch_list"].map(|column| of_kind("collision")[column].as_str());
    assert_eq!(kept, ["219999802", "confirmed", "Kept since version 3", "MMSI 219999802"]);
    assert!(of_kind("identity-change")["reason"].contains("from SIM FIRST to SIM SECOND"));
    assert!(of_kind("cable")["reason"].contains("Kept cable"));
    assert!(desk.run("detect old.wakeline --period casebook").ok().contains("Kept since version 2"));
    assert!(fs::read(desk.path("old.wakeline")).unwrap() == fs::read(VERSION_3).unwrap());
}

/// The fixture is version 3's, with a simulated ship at anchor, a place and a role added. It is never remade.
#[test]
fn a_file_of_version_4_still_opens_whole() {
    let desk = Desk::new();
    fs::copy(VERSION_4, desk.path("old.wakeline")).unwrap();
    let first = rows(&desk.run("logbook old.wakeline --mmsi 219999803").ok()).remove(0);
    let kept = ["role", "role_from", "activity", "place", "draught_m", "destination"].map(|column| &first[column]);
    assert_eq!(kept, ["tug", "expert", "anchor", "Kept roads", "7.5", "SIM PORT"]);
    assert!(desk.run("zones old.wakeline").ok().contains("Kept cable"));
    assert!(desk.run("watch-list old.wakeline").ok().contains("IMO 9074729"));
    let found = desk.run("detect old.wakeline").ok();
    assert!((1..=3).all(|version| found.contains(&format!("Kept since version {version}"))), "{found}");
    assert!(fs::read(desk.path("old.wakeline")).unwrap() == fs::read(VERSION_4).unwrap());
}

#[test]
fn models_of_an_earlier_release_are_calibrated_again_though_the_history_has_changed() {
    let desk = Desk::new();
    fs::copy(VERSION_2, desk.path("old.wakeline")).unwrap();
    // As an earlier release leaves a project after `add --history`.
    let database = rusqlite::Connection::open(desk.path("old.wakeline")).unwrap();
    let read = |name: &str| -> (String, String) {
        let query = "SELECT sha256, CAST(bytes AS TEXT) FROM parts WHERE name = ?1";
        database.query_row(query, [name], |row| Ok((row.get(0)?, row.get(1)?))).unwrap()
    };
    let manifest = read("manifest.json").1.replace("\"models\":{\"history\":", "\"models\":{\"history\":1");
    let digest = format!("{:x}", <sha2::Sha256 as sha2::Digest>::digest(&manifest));
    let replace = "UPDATE parts SET sha256 = ?1, bytes = ?2 WHERE name = 'manifest.json'";
    database.execute(replace, (&digest, manifest.as_bytes())).unwrap();
    database.execute("UPDATE project SET manifest = ?1", [&digest]).unwrap();
    let calibration = || {
        let database = rusqlite::Connection::open(desk.path("old.wakeline")).unwrap();
        let query = "SELECT group_concat(name) FROM parts WHERE name LIKE 'models/combined%'";
        database.query_row(query, [], |row| row.get::<_, Option<String>>(0)).unwrap()
    };
    let before = calibration();
    desk.write("today.csv", today());
    let added = desk.run("add old.wakeline today.csv");
    assert!(
        added.status == Some(0) && desk.run("detect old.wakeline").stderr.contains("history has changed"),
        "{added:?}"
    );
    assert!(calibration().is_some() && calibration() != before, "{before:?}");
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
    let script = r#"trap "" XFSZ; ulimit -f 40; exec "$0" add strait.wakeline today.csv"#;
    let mut shell = Command::new("sh");
    let ran = shell.args(["-c", script, env!("CARGO_BIN_EXE_wakeline")]).current_dir(desk.folder()).output().unwrap();
    assert_eq!(ran.stderr.iter().filter(|&&byte| byte == b'\n').count(), 1, "{ran:?}");
    Ran::from(ran).fails(&["strait.wakeline: cannot be written"]);
    // The limit stops the write from being taken back too, which the next opening then does.
    desk.run("batches strait.wakeline").ok();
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
