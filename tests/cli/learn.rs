//! `wakeline learn`

use crate::support::{Desk, TINY, history};

#[test]
fn input_that_cannot_be_learned_from_is_refused_with_its_cause() {
    let desk = Desk::new();
    let no_latitude = "mmsi,timestamp,lon,sog,cog\n219000001,2024-03-01T10:00:00Z,11.5,12.0,90\n219000001,2024-03-01T10:01:00Z,11.51,12.0,90\n";
    let shopping = "item,price,shop\nrope,12.50,chandler\npaint,30.00,yard\n";
    for (name, contents, cause) in [
        ("empty.csv", String::new(), "empty.csv: "),
        ("empty.csv", String::new(), "is empty"),
        ("no-column.csv", no_latitude.into(), "latitude"),
        ("shopping.csv", shopping.into(), "AIS"),
    ] {
        desk.write(name, contents);
        desk.run(&format!("learn {name} -o a.wakeline")).fails(&[cause]);
    }
    assert!(desk.names().iter().all(|name| name.ends_with(".csv")), "{:?}", desk.names());
}

#[test]
fn the_output_is_checked_before_the_input_is_read() {
    let desk = Desk::new();
    desk.write("a.wakeline", "precious");
    desk.write("a.csv", "precious");
    desk.run("learn missing.csv -o a.wakeline").fails(&["a.wakeline", "--force"]);
    desk.run("learn missing.csv -o nowhere/a.wakeline").fails(&["nowhere/a.wakeline", "folder does not exist"]);
    desk.run("learn a.csv -o ./a.csv --force").fails(&["also an input"]);
    desk.run("learn missing.csv -o a.wakeline --force").fails(&["missing.csv"]);
    assert_eq!([desk.read("a.wakeline"), desk.read("a.csv")], ["precious"; 2]);
}

#[test]
fn the_seed_decides_the_findings_and_the_number_of_threads_does_not() {
    let desk = Desk::with_project();
    desk.write("history.csv", history());
    let findings = |project: &str| desk.run(&format!("detect {project} today.csv --alarm-rate 50")).ok();
    let mut alone = desk.command(&format!("learn history.csv -o alone.wakeline {TINY}"));
    assert!(alone.env("RAYON_NUM_THREADS", "1").output().unwrap().status.success());
    desk.run(&format!("learn history.csv -o other.wakeline --seed 1 {TINY}")).ok();
    assert_eq!(findings("alone.wakeline"), findings("strait.wakeline"));
    assert_ne!(findings("other.wakeline"), findings("strait.wakeline"));
}

#[test]
fn a_missing_detector_says_how_to_learn_it_and_that_works() {
    let desk = Desk::with_project();
    let before = desk.run("detect strait.wakeline today.csv").ok();
    let asked = desk.run("detect strait.wakeline today.csv --detector similarity");
    let advice = asked
        .stderr
        .split('`')
        .nth(1)
        .unwrap()
        .replace("PROJECT", "strait.wakeline")
        .replace("wakeline learn", "learn");
    asked.fails(&["has not learned the similarity detector"]);
    desk.run(&advice).ok();
    desk.run("detect strait.wakeline today.csv --detector similarity").ok();
    assert_eq!(desk.run("detect strait.wakeline today.csv").ok(), before);
}

#[test]
fn an_experts_graph_is_the_one_learned_with() {
    let desk = Desk::with_project();
    desk.write("history.csv", history());
    let line = r#"{"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": [[-30, 45], [-29.6, 45]]}}"#;
    desk.write("lane.geojson", format!(r#"{{"type": "FeatureCollection", "features": [{line}]}}"#));
    let learned = desk.run(&format!("learn history.csv --graph lane.geojson -o one.wakeline {TINY}"));
    assert!(learned.stderr.contains("1 lane and"), "{learned:?}");
}

#[test]
fn the_papers_preset_learns_every_detector_with_its_settings_changed() {
    let desk = Desk::with_project();
    desk.write("history.csv", history());
    let small = [
        "lanes.paper.cluster_points=5",
        "learn.paper.rnn.hidden=8",
        "learn.paper.rnn.horizon=2",
        "learn.paper.rnn.passes=4",
        "learn.paper.rnn.training.max_epochs=1",
        "learn.paper.rnn.training.windows_per_epoch=1000",
        "learn.paper.classifier_training.max_epochs=1",
        "learn.paper.classifier_training.windows_per_epoch=500",
        "learn.paper.turn_angle=20",
    ];
    desk.run(&format!("learn history.csv -o paper.wakeline --preset paper {TINY} --set {}", small.join(" --set ")))
        .ok();
    let settings = desk.run("settings paper.wakeline").ok();
    assert!(
        settings.contains("lanes.method=paper\n") && settings.contains("learn.paper.rnn.horizon=2\n"),
        "{settings}"
    );
    for detector in ["combined", "uncertainty", "mc-dropout", "similarity", "turn", "gap", "kalman"] {
        let findings = desk.run(&format!("detect paper.wakeline today.csv --detector {detector} --alarm-rate 50")).ok();
        assert!(crate::support::rows(&findings).iter().all(|row| row["detector"] == detector), "{findings}");
    }

    let results = desk.run("evaluate paper.wakeline --json --ablations --drills 0").ok();
    let results: serde_json::Value = serde_json::from_str(&results).unwrap();
    let of_paper = results["forecasts"].as_array().unwrap().iter().filter(|row| row["family"] == "paper");
    // Four networks and dead reckoning.
    assert_eq!(of_paper.filter(|row| row["ships"] == "types 60-89" && row["minutes"] == 2).count(), 5);
    assert_eq!(results["classifiers"][0]["detector"], "turn");
    assert!(results["classifiers"][0]["samples"].as_u64().unwrap() > 0);
}
