//! What all commands share: exit statuses, pipes, Ctrl-C, help and the demo.

use std::io::Read;
use std::process::Stdio;

use crate::support::{Desk, Ran, history};

#[test]
fn wrong_usage_has_status_2_and_says_what_is_right() {
    let desk = Desk::new();
    for (arguments, cause) in [
        ("lern a.csv", "'learn'"),
        ("learn a.csv", "--output"),
        ("--preset paper learn a.csv -o a.wakeline", "the command goes first"),
        ("learn a.csv -o a.wakeline --with sonar", "mc-dropout"),
        ("learn a.csv -o a.wakeline --set gate=3", "lanes.paper.gate"),
        ("learn a.csv -o a.wakeline --area 1,2,3", "west, south, east and north"),
        ("detect a.wakeline a.csv --alarm-rate nan", "from 0 to 50"),
        ("detect a.wakeline a.csv --alarm-rate 1 --threshold 0.4", "cannot be used with"),
        ("detect a.wakeline a.csv --kind-weight sonar=2", "silence"),
        ("detect a.wakeline a.csv --part 3/2", "K/N"),
    ] {
        desk.run(arguments).misused(cause);
    }
}

#[test]
fn the_window_says_what_it_lacks() {
    let desk = Desk::new();
    desk.run("missing.csv").fails(&["missing.csv"]);
    if cfg!(target_os = "linux") {
        desk.run("").fails(&["display", "wakeline"]);
    }
}

#[test]
fn with_no_display_the_demo_prints_findings_and_says_that_they_are_simulated() {
    let printed = Desk::new().run(if cfg!(target_os = "linux") { "demo" } else { "demo --no-window" }).ok();
    assert!(printed.lines().next().unwrap().contains("simulated"), "{printed}");
    assert!(printed.lines().filter(|line| line.trim_start().starts_with(char::is_numeric)).count() >= 5, "{printed}");
}

#[test]
fn a_reader_that_leaves_is_no_error() {
    let desk = Desk::with_project();
    for arguments in [
        "detect -q strait.wakeline today.csv",
        "convert -q today.csv",
        "inspect today.csv",
        "completions bash",
        "settings",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = Ran::from(desk.command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap());
        assert_eq!((ran.status, ran.stderr.as_str()), (Some(0), ""), "{arguments}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_training_and_leaves_nothing_behind() {
    let desk = Desk::new();
    desk.write("history.csv", history());
    let mut child =
        desk.command("learn history.csv -o a.wakeline --preset paper").stderr(Stdio::piped()).spawn().unwrap();
    // The lock appears after the handler is in place.
    while !desk.path(".a.wakeline.lock").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let mut said = String::new();
    child.stderr.take().unwrap().read_to_string(&mut said).unwrap();
    assert_eq!((child.wait().unwrap().code(), desk.names()), (Some(130), vec!["history.csv".to_owned()]), "{said}");
}

#[test]
fn every_command_has_a_manual_page_a_completion_and_a_place_in_the_docs() {
    let desk = Desk::new();
    desk.run("manual man").ok();
    let (script, docs) = (desk.run("completions bash").ok(), include_str!("../../docs/command-line.md"));
    let other_docs = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/input.md")).unwrap_or_default();
    for command in ["demo", "inspect", "convert", "graph", "learn", "detect", "evaluate", "settings"] {
        assert!(desk.read(&format!("man/wakeline-{command}.1")).contains(".SH OPTIONS"));
        assert!(script.contains(command) && docs.contains(&format!("wakeline {command}")), "{command}");
        let help = desk.run(&format!("{command} -h")).ok();
        let flags = help.split([' ', ',', '\n']).filter(|word| word.starts_with("--") && *word != "--help");
        for flag in flags {
            assert!(docs.contains(flag) || other_docs.contains(flag), "{command} {flag} is not in the docs");
        }
    }
}
