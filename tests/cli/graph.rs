//! `wakeline graph`

use serde_json::Value;

use crate::support::{Desk, history};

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
