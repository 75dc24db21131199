//! However the program is killed, the project is as it was before the command or as it would be after it.

use std::fs;
use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::support::{Desk, TINY, VERSION_1, history, rows};

const PROJECT: &str = "strait.wakeline";
const KILLS: usize = 15;

/// All that the analyst can see of the project, but for the times of verdicts.
fn contents(desk: &Desk) -> String {
    let listed = desk.run(&format!("detect {PROJECT} --alarm-rate 50"));
    assert!(!listed.stderr.contains("damaged"), "{listed:?}");
    let mut findings = rows(&listed.ok());
    findings.iter_mut().for_each(|row| drop(row.remove("judged")));
    format!("{findings:?}\n{}", desk.run(&format!("batches {PROJECT}")).ok())
}

/// A save in place has a journal, and a new file has a draft.
fn is_writing(desk: &Desk) -> bool {
    let has_bytes = |name: &String| fs::metadata(desk.path(name)).is_ok_and(|file| file.len() > 0);
    desk.names().iter().any(|name| (name.ends_with(".partial") || name.ends_with("-journal")) && has_bytes(name))
}

fn kill_while_it_saves(desk: &Desk, command: &str) {
    let (old, before) = (fs::read(desk.path(PROJECT)).unwrap(), contents(desk));
    desk.run(command).ok();
    let after = contents(desk);
    assert_ne!(before, after);
    let (mut while_saving, mut attempts, mut state) = (0, 0, 1_u64);
    // Narrows until the moments fall inside the save, however fast this disk is.
    let mut longest = Duration::from_millis(5);
    while while_saving < KILLS {
        attempts += 1;
        assert!(attempts <= 1000, "only {while_saving} kills fell inside a save");
        desk.names()
            .iter()
            .filter(|name| name.contains(PROJECT))
            .for_each(|name| fs::remove_file(desk.path(name)).unwrap());
        desk.write(PROJECT, &old);
        let mut saving = desk.command(command).stderr(Stdio::null()).spawn().unwrap();
        while !is_writing(desk) && saving.try_wait().unwrap().is_none() {}
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let moment = Instant::now() + longest.mul_f64((state >> 40) as f64 / f64::from(1 << 24));
        while Instant::now() < moment {}
        saving.kill().unwrap();
        saving.wait().unwrap();

        let was_saving = is_writing(desk);
        while_saving += usize::from(was_saving);
        longest = longest.mul_f64(if was_saving { 1.3 } else { 0.6 }).min(Duration::from_millis(200));
        let found = contents(desk);
        assert!(found == before || found == after && !was_saving, "{found}");
    }
    // What the last kill left behind does not hinder the next run.
    desk.run(command).ok();
    assert_eq!(contents(desk), after);
}

#[test]
fn kills_while_adding() {
    kill_while_it_saves(&Desk::with_project(), &format!("add {PROJECT} today.csv"));
}

#[test]
fn kills_while_judging() {
    let desk = Desk::with_project();
    let ids = rows(&desk.run(&format!("detect {PROJECT} --alarm-rate 50")).ok());
    let list: String = ids.iter().map(|row| format!("{},confirmed,seen\n", row["id"])).collect();
    desk.write("list.csv", format!("id,verdict,note\n{list}"));
    kill_while_it_saves(&desk, &format!("judge {PROJECT} list.csv"));
}

#[test]
fn kills_while_migrating() {
    let desk = Desk::with_project();
    fs::copy(VERSION_1, desk.path(PROJECT)).unwrap();
    kill_while_it_saves(&desk, &format!("add {PROJECT} today.csv"));
}

#[test]
fn kills_while_replacing_a_project() {
    let desk = Desk::with_project();
    desk.write("history.csv", history());
    kill_while_it_saves(&desk, &format!("learn history.csv today.csv -o {PROJECT} --force {TINY}"));
}
