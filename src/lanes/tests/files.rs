use super::*;

fn read(text: &str) -> Result<LaneGraph> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    read_lanes(file.path(), &Traffic::default(), &LaneSettings::default(), &crate::jobs::Progress::default())
}

#[test]
fn a_graph_survives_geojson_even_across_180() {
    let (traffic, mut graph) = fork();
    (graph.nodes[1].name, graph.edges[2].name) = (Some("Ærø \"buoy\"".into()), Some("<South>".into()));
    let text = to_geojson(&graph, Some(&assigned(&traffic, &graph)));
    assert!(text.contains(r#""vessels_forward":24,"knots_forward":12.0"#), "{text}");
    let back = read(&text).unwrap();
    assert_eq!((back.fingerprint(), back.edge_name(2)), (graph.fingerprint(), Some("<South>")));
    assert_eq!(back.nodes[1].name, graph.nodes[1].name);

    let across = LaneGraph::new([LonLat::new(179.5, 1.0), LonLat::new(-179.1, 1.0)], [[0, 1]]);
    let text = to_geojson(&across, None);
    assert!(text.contains("[[179.5,1.0],[180.9,1.0]]"), "{text}");
    assert_eq!(read(&text).unwrap().fingerprint(), across.fingerprint());
}

#[test]
fn widths_and_rules_survive_geojson_and_only_what_a_gis_changed_counts_as_drawn() {
    let (_, mut graph) = fork();
    let classes = [crate::ais::ShipClass::Cargo, crate::ais::ShipClass::Tanker].into();
    graph.edges[0].rules = Rules { one_way: true, closed: false, max_knots: Some(12.5), classes };
    graph.edges.iter_mut().for_each(|edge| (edge.width, edge.usually_one_way) = (Some(3000.0), true));
    let text = to_geojson(&graph, None);
    assert_eq!(read(&text).unwrap().as_extracted(), graph);
    let drawn = |text: &str| read(text).unwrap().edges.iter().map(|edge| edge.drawn).collect::<Vec<_>>();
    assert_eq!(drawn(&text), [false; 3]);
    assert_eq!(drawn(&text.replacen(r#""width_m":3000.0"#, r#""width_m":"3500""#, 1)), [true, false, false]);
    let end = graph.nodes[3].at;
    assert_eq!(
        drawn(&text.replace(&format!("[{},{}]", end.lon, end.lat), &format!("[{},44.7]", end.lon))),
        [false, false, true]
    );
    let as_a_gis_writes =
        text.replace(":true", ":1").replace(":false", r#":"No""#).replace(r#""cargo,tanker""#, r#"["Tanker","cargo"]"#);
    assert_eq!(read(&as_a_gis_writes).unwrap(), read(&text).unwrap());

    let line = |properties: &str| {
        let geometry = r#"{"type": "LineString", "coordinates": [[1, 2], [2, 2]]}"#;
        read(&format!(r#"{{"type": "Feature", "properties": {{{properties}}}, "geometry": {geometry}}}"#))
            .map(|graph| graph.edges[0].clone())
    };
    assert_eq!(line(r#""width_m": 900"#).map(|edge| (edge.drawn, edge.width)), Ok((true, Some(900.0))));
    // As release 1 wrote a lane that nobody sailed.
    assert_eq!(
        line(r#""lane": 0, "from": 0, "to": 1, "width_m": 0"#).map(|edge| (edge.drawn, edge.width)),
        Ok((false, None))
    );
    for (properties, cause) in [
        (r#""one_way": "north""#, "one_way is \"north\""),
        (r#""max_knots": "10,5""#, "must be a number"),
        (r#""max_knots": 0"#, "speed limit"),
        (r#""width_m": 2.5"#, "width of 2.5 m"),
        (r#""classes": "ferries""#, "not one of cargo"),
    ] {
        assert!(line(properties).unwrap_err().to_string().contains(cause), "{properties}");
    }
}

#[test]
fn lines_drawn_in_a_gis_become_nodes_and_edges() {
    let graph = read(concat!(
        "\u{feff}",
        r#"{"type": "FeatureCollection", "name": "lanes",
        "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}, "features": [
        {"type": "Feature", "properties": {"NAME": "Route T", "from": 7}, "geometry": {"type": "MultiLineString",
            "coordinates": [[[11, 54, 0], [11.5, 54, 0], [11.5, 54, 0], [12, 54.5, 0]]]}},
        {"type": "Feature", "properties": null, "geometry": null},
        {"type": "Feature", "properties": {}, "geometry": {"type": "LineString",
            "coordinates": [[11, 54], [11.500004, 54], [11.5, 53]]}}]}"#
    ));
    let edges: Vec<_> = graph.unwrap().edges.into_iter().map(|edge| (edge.from, edge.to, edge.name)).collect();
    assert_eq!(edges, [(0, 1, Some("Route T".into())), (1, 2, Some("Route T".into())), (1, 3, None)]);
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    let deep = "[".repeat(10_000);
    let cases = [
        ("", "not GeoJSON"),
        (deep.as_str(), "not GeoJSON"),
        ("[1]", "no list of features"),
        (r#"{"type": "FeatureCollection", "features": []}"#, "no lanes"),
        (r#"{"type": "FeatureCollection", "features": [3]}"#, "feature 1: it has no geometry"),
        (r#"{"type": "Polygon", "coordinates": []}"#, "feature 1: a Polygon"),
        (r#"{"type": "LineString", "coordinates": [[1, 2], ["3"]]}"#, "pair of numbers"),
        (r#"{"type": "LineString", "coordinates": [[650000, 6000000], [1, 2]]}"#, "WGS 84"),
        (r#"{"type": "LineString", "crs": {"properties": {"name": "EPSG:27700"}}}"#, "EPSG:27700"),
        (r#"{"type": "LineString", "crs": "EPSG:3857", "coordinates": [[1, 2], [2, 2]]}"#, "EPSG:3857"),
        (r#"{"type": "LineString", "coordinates": [[1, 2], [2, 2]], "properties": {"reach_m": -5}}"#, "reach"),
    ];
    for (text, cause) in cases {
        let error = read(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(serde_json::from_str::<LaneGraph>(r#"{"nodes": [{}], "edges": [{"from": 0, "to": 5}]}"#).is_err());
}
