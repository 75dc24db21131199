//! `wakeline graph`

use serde_json::Value;

use crate::support::{Desk, history, strait};

#[test]
fn lanes_are_written_as_points_and_lines_by_either_method() {
    let desk = Desk::new();
    desk.write("history.csv", history());
    for flags in ["", "--preset paper --set lanes.paper.cluster_points=5"] {
        let graph: Value = serde_json::from_str(&desk.run(&format!("graph history.csv {flags}")).ok()).unwrap();
        let of = |kind: &'static str| {
            graph["features"].as_array().unwrap().iter().filter(move |f| f["geometry"]["type"] == kind)
        };
        let share: f64 = of("LineString").map(|lane| lane["properties"]["share"].as_f64().unwrap()).sum();
        assert!(of("Point").count() >= 2 && share > 0.9, "{flags}: {graph}");
    }
    desk.run("graph history.csv --set lanes.detail=7 -o a.geojson").fails(&["lanes.detail", "from 0 to 1"]);
    assert_eq!(desk.names(), ["history.csv"]);
}

#[test]
fn lanes_a_mile_apart_each_keep_to_their_own_stream() {
    let desk = Desk::new();
    desk.write("history.csv", strait(0..24, -30.0));
    let graph: Value = serde_json::from_str(&desk.run("graph history.csv").ok()).unwrap();
    let nodes = graph["features"].as_array().unwrap().iter().filter(|f| f["geometry"]["type"] == "Point");
    let places = nodes.map(|node| [0, 1].map(|axis| node["geometry"]["coordinates"][axis].as_f64().unwrap()));
    let mut west: Vec<f64> = places.filter(|&[lon, _]| lon < -29.9).map(|[_, lat]| lat).collect();
    west.sort_by(f64::total_cmp);
    assert!(west.len() == 2 && (west[0] - 45.0).abs() < 0.006 && (west[1] - 45.02).abs() < 0.006, "{west:?}");
}
