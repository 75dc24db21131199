//! `wakeline detect`

use crate::support::{Desk, STOPS, rows, strait, today};

#[test]
fn a_ship_that_stops_in_its_lane_tops_the_list_in_every_format() {
    let desk = Desk::with_project();
    for name in ["found.csv", "found.geojson", "found.html"] {
        assert_eq!(desk.run(&format!("detect strait.wakeline today.csv -o {name}")).ok(), "");
        assert!(desk.read(name).contains(&STOPS.to_string()), "{name}");
    }
    let csv = desk.read("found.csv");
    assert!(csv.starts_with("rank,kind,mmsi,start,end,lon,lat,score,detector,reason"), "{csv}");
    let top = &rows(&csv)[0];
    assert_eq!([&top["rank"], &top["mmsi"], &top["detector"]], ["1", &STOPS.to_string(), "combined"]);
    assert_eq!(desk.run("detect strait.wakeline today.csv").ok(), csv);
}

#[test]
fn the_flags_choose_among_the_same_scores() {
    let desk = Desk::with_project();
    let found = |flags: &str| rows(&desk.run(&format!("detect strait.wakeline today.csv {flags}")).ok());
    let many = found("--alarm-rate 50");
    // A score of s is raised 10^(2 - s) times in 100 hours, so this rate falls just short of the last finding.
    let last: f64 = many.last().unwrap()["score"].parse().unwrap();
    let few = found(&format!("--alarm-rate {}", 0.9 * 10_f64.powf(2.0 - last)));
    assert!(!few.is_empty() && few.len() < many.len() && many.starts_with(&few), "{few:?} {many:?}");
    assert_eq!(found("--alarm-rate 50 --top 2 --partition-size 1000"), many[..2]);
    assert!(many[0]["place"].contains(" NM north"), "{many:?}");
    let kind = &many[0]["kind"];
    assert!(found(&format!("--alarm-rate 50 --kind-weight {kind}=0")).iter().all(|row| row["kind"] != *kind));
    // Tankers have the odd MMSIs.
    let cargo = found("--alarm-rate 50 --class-rate tanker=0");
    let even = |row: &&std::collections::BTreeMap<String, String>| row["mmsi"].parse::<u32>().unwrap() % 2 == 0;
    assert_eq!((cargo.len(), cargo.iter().filter(even).count()), (many.iter().filter(even).count(), cargo.len()));
    let by_theta = |flags: &str| found(&format!("--detector uncertainty --threshold {flags}")).len();
    assert!(by_theta("0") == 0 && by_theta("0.99") > 0 && by_theta("0.99 --class-threshold cargo=0,tanker=0") == 0);
    desk.run("detect strait.wakeline today.csv --detector uncertainty --threshold 40").fails(&["from 0 to 1"]);
}

#[test]
fn partitions_and_parts_give_the_findings_and_points_of_one_pass() {
    let desk = Desk::with_project();
    let detect = |flags: &str| desk.run(&format!("detect strait.wakeline today.csv --alarm-rate 50 {flags}")).ok();
    let whole = detect("--points whole.csv");
    assert_eq!(detect("--partition-size 1000 --points parted.csv"), whole);
    assert!(desk.read("whole.csv") == desk.read("parted.csv"));

    let unranked =
        |csv: &str| csv.lines().skip(1).map(|line| line.split_once(',').unwrap().1.to_owned()).collect::<Vec<_>>();
    let (mut merged, mut whole) =
        ((1..=3).flat_map(|k| unranked(&detect(&format!("--part {k}/3")))).collect::<Vec<_>>(), unranked(&whole));
    merged.sort();
    whole.sort();
    assert_eq!(merged, whole);
}

#[test]
fn a_points_forecast_is_for_its_own_time_and_knows_nothing_later() {
    let desk = Desk::with_project();
    let all = today();
    let lines: Vec<&str> = all.lines().take(201).collect();
    // The first ship alone, once as it sailed and once with its last 25 minutes unheard.
    desk.write("long.csv", lines.join("\n"));
    desk.write("short.csv", lines[..151].join("\n"));
    let [long, short] = ["long", "short"].map(|name| {
        desk.run(&format!("detect strait.wakeline {name}.csv --points {name}-points.csv")).ok();
        desk.read(&format!("{name}-points.csv"))
    });
    assert!(long.starts_with("mmsi,timestamp,lon,lat,sog,cog,lane,"));
    let (long, short) = (rows(&long), rows(&short));
    for (long, short) in long.iter().zip(&short) {
        for column in ["forecast", "epistemic", "aleatoric"]
            .iter()
            .flat_map(|of| ["lon", "lat", "cog", "sog"].map(|feature| format!("{of}_{feature}")))
        {
            assert_eq!(long[&column], short[&column]);
        }
    }
    let [lon, forecast] = ["lon", "forecast_lon"].map(|column| short[50][column].parse::<f64>().unwrap());
    // A minute's run is 0.005°.
    assert!((lon - forecast).abs() < 0.001, "{lon} {forecast}");
}

#[test]
fn other_waters_are_judged_by_general_defaults_and_refused_by_the_papers_criterion() {
    let desk = Desk::with_project();
    desk.write("pacific.csv", strait(900..912, -150.0));
    for flags in ["", "--partition-size 1000"] {
        let ran = desk.run(&format!("detect strait.wakeline pacific.csv {flags}"));
        assert!(ran.stderr.contains("outside the learned area"), "{ran:?}");
        assert_eq!(rows(&ran.ok())[0]["mmsi"], STOPS.to_string());
        desk.run(&format!(
            "detect strait.wakeline pacific.csv --detector uncertainty -o out.csv --points p.csv {flags}"
        ))
        .fails(&["outside the learned area"]);
    }
    assert_eq!(desk.names(), ["pacific.csv", "strait.wakeline", "today.csv"]);
}

#[test]
fn files_need_no_project_and_one_ship_is_enough() {
    let desk = Desk::new();
    desk.write("one.csv", strait(905..906, -30.0));
    desk.write("others.csv", strait(900..905, -30.0));
    for files in ["one.csv", "others.csv one.csv"] {
        let ran = desk.run(&format!("detect {files}"));
        assert!(ran.stderr.contains("general defaults"), "{ran:?}");
        let top = &rows(&ran.ok())[0];
        assert_eq!([&top["mmsi"], &top["kind"]], [&STOPS.to_string(), "stop"], "{files}");
    }
    assert_eq!(desk.names(), ["one.csv", "others.csv"]);
    desk.run("learn one.csv -o one.wakeline").ok();
    assert_eq!(desk.run("detect one.wakeline").ok(), desk.run("detect one.csv").ok());
    desk.run("detect one.csv --part 1/2 others.csv").fails(&["--part needs a project"]);
}

#[test]
fn outputs_are_checked_first() {
    let desk = Desk::with_project();
    desk.write("old.csv", "precious");
    for (flags, cause) in [
        ("-o old.csv", "--force"),
        ("--points old.csv", "--force"),
        ("-o out.xlsx", ".geojson"),
        ("-o out.csv --points ./out.csv", "both"),
        ("today.csv -o today.csv --force", "also an input"),
    ] {
        desk.run(&format!("detect strait.wakeline missing.csv {flags}")).fails(&[cause]);
    }
    assert_eq!(desk.read("old.csv"), "precious");
    desk.run("detect strait.wakeline today.csv -o old.csv --force").ok();
    assert!(desk.read("old.csv").starts_with("rank,"));
}

#[test]
fn with_no_files_the_projects_own_traffic_is_listed() {
    let found = rows(&Desk::with_project().run("detect strait.wakeline --alarm-rate 50").ok());
    assert!(!found.is_empty() && found.iter().all(|row| row["mmsi"].as_str() < "219000048"));
}
