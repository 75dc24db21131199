//! The map by itself, driven by real pointer events.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use eframe::egui::{self, Event, Modifiers, PointerButton, Shape, TextureId, pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::layers::Base;
use std::sync::Arc;

use super::*;
use crate::chart::Pick;
use crate::revision::Revised;
use crate::samples::Baltic;

#[derive(Default)]
struct Bench {
    view: MapView,
    traffic: Option<Revised<Traffic>>,
    assignment: Option<Revised<LaneAssignment>>,
    takes_drags: bool,
    picked: Option<Pick>,
}

type Map = Harness<'static, Bench>;

fn open(bench: Bench) -> Map {
    let show = |ui: &mut Ui, bench: &mut Bench| {
        let scene =
            Scene { traffic: bench.traffic.as_ref(), assignment: bench.assignment.as_ref(), ..Scene::default() };
        bench.view.show(ui, &scene, |canvas| {
            if bench.takes_drags && canvas.response.dragged() {
                canvas.take_drag();
            }
            if let Some(point) = canvas.response.interact_pointer_pos().filter(|_| canvas.response.clicked()) {
                bench.picked = canvas.pick(point);
            }
        });
    };
    let mut map = Harness::builder().with_size([640.0, 560.0]).build_ui_state(show, bench);
    settle(&mut map);
    map
}

fn baltic() -> Map {
    open(Bench { traffic: Some(Revised::new(Baltic::TINY.simulate().traffic)), ..Bench::default() })
}

fn until(map: &mut Map, done: impl Fn(&Map) -> bool) {
    let began = Instant::now();
    map.step();
    while !done(map) {
        assert!(began.elapsed() < Duration::from_secs(120), "the map never got there");
        std::thread::sleep(Duration::from_millis(5));
        map.step();
    }
}

fn settle(map: &mut Map) {
    map.run_steps(2);
    until(map, |map| !map.state().view.is_drawing());
}

fn button(map: &mut Map, pos: Pos2, pressed: bool) {
    map.event(Event::PointerMoved(pos));
    map.event(Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE });
    map.step();
}

fn drag(map: &mut Map, from: Pos2, to: Pos2) {
    button(map, from, true);
    for share in [0.3, 0.6] {
        map.event(Event::PointerMoved(from.lerp(to, share)));
    }
    button(map, to, false);
    map.run_steps(3);
}

fn click(map: &mut Map, name: &str) {
    map.get_by_label(name).click();
    map.run_steps(3);
}

fn screen(map: &Map, at: LonLat) -> Pos2 {
    map.state().view.screen_position(at).unwrap()
}

/// The textures that cover a point in the last frame, from the bottom up.
fn textures_at(map: &Map, point: Pos2) -> Vec<TextureId> {
    let meshes = map.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
        Shape::Mesh(mesh) if mesh.texture_id != TextureId::default() && mesh.calc_bounds().contains(point) => {
            Some(mesh.texture_id)
        }
        _ => None,
    });
    meshes.collect()
}

#[test]
fn the_map_follows_a_drag_unless_an_overlay_takes_it() {
    let mut map = baltic();
    let from = screen(&map, Baltic::NODES[1]);
    let to = from + vec2(90.0, -60.0);
    drag(&mut map, from, to);
    assert!(screen(&map, Baltic::NODES[1]).distance(to) < 0.5);
    map.state_mut().takes_drags = true;
    drag(&mut map, to, from);
    assert!(screen(&map, Baltic::NODES[1]).distance(to) < 0.5);
    click(&mut map, "Fit the map to the traffic");
    assert!(screen(&map, Baltic::NODES[1]).distance(from) < 0.5);
}

#[test]
fn a_fit_outlasts_a_change_of_size_until_the_map_is_touched() {
    let mut map = baltic();
    map.set_size(vec2(400.0, 560.0));
    map.run_steps(3);
    let fitted = map.state().view.area().unwrap();
    assert!(Baltic::NODES.iter().all(|&node| fitted.contains(node)));
    drag(&mut map, pos2(200.0, 200.0), pos2(220.0, 200.0));
    map.set_size(vec2(640.0, 560.0));
    map.run_steps(3);
    assert!(map.state().view.area().unwrap().width() > 1.5 * fitted.width());
}

#[test]
fn the_wheel_zooms_about_the_pointer() {
    let mut map = baltic();
    let (point, width) = (screen(&map, Baltic::NODES[0]), map.state().view.area().unwrap().width());
    map.event(Event::PointerMoved(point));
    map.event(Event::MouseWheel {
        unit: egui::MouseWheelUnit::Point,
        delta: vec2(0.0, 6.0),
        phase: egui::TouchPhase::Move,
        source: egui::MouseWheelSource::Trackpad,
        modifiers: Modifiers::NONE,
    });
    map.run_steps(4);
    assert!(map.state().view.area().unwrap().width() < 0.99 * width);
    assert!(screen(&map, Baltic::NODES[0]).distance(point) < 0.5);
    assert!(map.state().view.pointer().unwrap().distance(Baltic::NODES[0]) < 100.0);
}

#[test]
fn a_click_picks_the_report_under_it() {
    let mut map = baltic();
    let traffic = map.state().traffic.clone().unwrap();
    let at = traffic.voyages[3].reports[60].at;
    let point = screen(&map, at);
    [true, false].into_iter().for_each(|pressed| button(&mut map, point, pressed));
    let Pick { voyage, report } = map.state().picked.unwrap();
    assert!(traffic.voyages[voyage].reports[report].at.distance(at) < 200.0);
}

#[test]
fn the_ruler_measures_and_leaves_the_map_still() {
    let mut map = baltic();
    click(&mut map, "Measure distance and bearing");
    let [from, to] = [54.25, 54.45].map(|lat| screen(&map, LonLat::new(11.9, lat)));
    drag(&mut map, from, to);
    map.get_by_label("12.0 NM · 000°T");
    assert_eq!(screen(&map, LonLat::new(11.9, 54.25)), from);
    for (point, pressed) in [(to, true), (to, false), (from, true), (from, false)] {
        button(&mut map, point, pressed);
    }
    map.get_by_label("12.0 NM · 180°T");
    map.key_press(Key::Escape);
    map.run_steps(2);
    assert!(map.query_by_label_contains("°T").is_none());
}

#[test]
fn old_tiles_stand_in_until_new_ones_arrive_and_then_the_map_rests() {
    let mut map = baltic();
    let point = screen(&map, Baltic::NODES[0]);
    let changes: [fn(&mut Bench); 2] = [
        |bench| {
            let lanes = crate::lanes::LaneGraph::new(Baltic::NODES, Baltic::EDGES);
            bench.assignment = crate::lanes::assign(bench.traffic.as_ref().unwrap(), &lanes, &Default::default())
                .ok()
                .map(Revised::new);
        },
        |bench| bench.view.zoom_by(0.01),
    ];
    for change in changes {
        let before = textures_at(&map, point);
        change(map.state_mut());
        until(&mut map, |map| {
            assert_eq!(textures_at(map, point).len(), 2, "land and traffic are on every frame");
            !map.state().view.is_drawing()
        });
        assert_ne!(textures_at(&map, point)[1], before[1]);
    }
    map.run_steps(3);
    assert!(map.output().viewport_output.values().all(|viewport| viewport.repaint_delay == Duration::MAX));
}

#[test]
fn the_switches_change_the_layers_and_the_legend() {
    let mut map = baltic();
    let point = screen(&map, Baltic::NODES[1]);
    map.get_by_label("Vessel tracks");
    click(&mut map, "Map layers");
    click(&mut map, "Density");
    map.get_by_label_contains("Tracks across a mile");
    click(&mut map, "Neither");
    assert_eq!(textures_at(&map, point).len(), 1);
}

#[test]
fn a_picture_is_the_maps_part_of_the_window_without_its_buttons() {
    let mut map = baltic();
    map.state_mut().view.request_picture();
    let request = |map: &Map| {
        map.output().viewport_output.values().flat_map(|viewport| &viewport.commands).find_map(
            |command| match command {
                egui::ViewportCommand::Screenshot(callback) => Some(callback.clone()),
                _ => None,
            },
        )
    };
    until(&mut map, |map| request(map).is_some());
    assert!(map.query_by_label("Map layers").is_none());
    request(&map).unwrap().complete(Arc::new(egui::ColorImage::filled([640, 560], Color32::RED)));
    let picture = map.state_mut().view.take_picture().unwrap();
    assert_eq!((picture.size, picture.pixel(0, 0)), ([624, 544], [255, 0, 0, 255]));
    assert!(picture.png().unwrap().starts_with(b"\x89PNG"));
}

/// A tile server on this machine. Returns its address and the requests that it has had, in lower case.
fn serve(status: &'static str, body: Vec<u8>) -> (String, Arc<Mutex<Vec<String>>>) {
    serve_by_number(move |_| Some(status), body)
}

/// As [`serve`], with a status for each request by its number from 0. One with none is never answered.
fn serve_by_number(
    status: impl Fn(usize) -> Option<&'static str> + Send + 'static,
    body: Vec<u8>,
) -> (String, Arc<Mutex<Vec<String>>>) {
    let (listener, requests) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Mutex::new(Vec::new())));
    let (address, log) = (format!("http://{}/{{z}}/{{x}}/{{y}}.png", listener.local_addr().unwrap()), requests.clone());
    std::thread::spawn(move || {
        let mut unanswered = Vec::new();
        for (number, mut stream) in listener.incoming().flatten().enumerate() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
            let request = lines.collect::<Vec<_>>().join("\n").to_lowercase();
            log.lock().unwrap().push(request);
            let Some(status) = status(number) else {
                unanswered.push(stream);
                continue;
            };
            let head = format!(
                "HTTP/1.1 {status}\r\nCache-Control: max-age=3600\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
                body.len()
            );
            let _ = stream.write_all(&[head.as_bytes(), &body].concat());
        }
    });
    (address, requests)
}

/// A map of the four tiles of zoom 7 that meet where 180° crosses the equator.
fn over_180(address: &str, cache: &tempfile::TempDir, base: Base) -> Map {
    let layers =
        Layers { base, custom_address: address.into(), custom_credit: "© Test tiles".into(), ..Layers::default() };
    let mut view = MapView { layers, tile_cache: Some(cache.path().into()), ..MapView::default() };
    view.camera.centre_on(LonLat::new(180.0, 0.0));
    view.zoom_by(7.4);
    open(Bench { view, ..Bench::default() })
}

#[test]
fn tiles_are_off_until_asked_for_then_named_credited_and_cached() {
    let ((address, requests), cache) = (serve("200 OK", chart::icon(256).png().unwrap()), tempfile::tempdir().unwrap());
    let covered = |map: &Map| {
        [(20.0, 20.0), (600.0, 20.0), (20.0, 500.0), (600.0, 500.0)]
            .iter()
            .all(|&(x, y)| textures_at(map, pos2(x, y)).len() == 2)
    };
    assert_eq!(Layers::default().servers(), [None, None]);
    let mut map = over_180(&address, &cache, Base::BuiltIn);
    assert!(requests.lock().unwrap().is_empty());
    click(&mut map, "Map layers");
    click(&mut map, "Another tile server");
    until(&mut map, covered);
    assert!(map.query_all_by_label("© Test tiles").next().is_some());

    until(&mut over_180(&address, &cache, Base::Custom), covered);
    let requests = requests.lock().unwrap();
    let mut paths: Vec<_> = requests.iter().map(|request| request.split(' ').nth(1).unwrap()).collect();
    paths.sort_unstable();
    assert_eq!(paths, ["/7/0/63.png", "/7/0/64.png", "/7/127/63.png", "/7/127/64.png"]);
    assert!(requests.iter().all(|request| request.contains("user-agent: wakeline/") && !request.contains("no-cache")));
}

#[test]
fn a_server_that_gives_no_tiles_is_named_and_the_shorelines_stay() {
    for (status, body) in [("404 Not Found", ""), ("200 OK", "not a picture")] {
        let ((address, requests), cache) = (serve(status, body.into()), tempfile::tempdir().unwrap());
        let mut map = over_180(&address, &cache, Base::Custom);
        until(&mut map, |map| {
            requests.lock().unwrap().len() == 4 && map.query_by_label_contains("No tiles from 127.0.0.1").is_some()
        });
        assert_eq!(textures_at(&map, pos2(20.0, 20.0)).len(), 1);
    }
}

#[test]
fn a_tile_that_failed_or_hangs_is_asked_for_again_after_a_pause() {
    let statuses = |number| [Some("503 Service Unavailable"), None].get(number).copied().unwrap_or(Some("200 OK"));
    let (address, requests) = serve_by_number(statuses, chart::icon(256).png().unwrap());
    let cache = tempfile::tempdir().unwrap();
    let mut map = over_180(&address, &cache, Base::Custom);
    let corners = [(20.0, 20.0), (600.0, 20.0), (20.0, 500.0), (600.0, 500.0)];
    let covered = |map: &Map| corners.iter().filter(|&&(x, y)| textures_at(map, pos2(x, y)).len() == 2).count();
    until(&mut map, |map| covered(map) >= 2);
    let layer = map.state_mut().view.online[0].as_mut().unwrap();
    assert!(layer.retry_at.is_some());
    layer.retry_at = Some(Instant::now());
    until(&mut map, |map| {
        assert!(covered(map) >= 2, "the tiles that came stay on show");
        covered(map) == 4
    });
    assert_eq!(requests.lock().unwrap().len(), 6, "only the two that were missing are asked for again");
}

#[test]
fn an_address_is_checked_and_a_known_server_keeps_its_credit() {
    use online::Server;
    assert!(Server::custom("file:///{z}/{x}/{y}").is_err() && Server::custom("https://example.org/{z}/{x}").is_err());
    assert_eq!(Server::custom("https://me:secret@example.org/{z}/{x}/{y}").unwrap().host(), "example.org");
    assert_eq!(
        Server::custom("https://a.tile.openstreetmap.org/{z}/{x}/{y}.png").unwrap().credit,
        Server::open_street_map().credit
    );
}

#[test]
fn lettering_keeps_off_the_scale_bar_and_the_credits() {
    let show = |ui: &mut Ui, view: &mut MapView| {
        view.show(ui, &Scene::default(), |canvas| {
            for (text, up) in [("on a credit", 6.0), ("on the bar", 26.0), ("clear of both", 60.0)] {
                canvas.label(canvas.rect().right_bottom() - vec2(20.0, up), Align2::RIGHT_BOTTOM, text, Color32::RED);
            }
        });
    };
    let mut map = Harness::builder().with_size([640.0, 560.0]).build_ui_state(show, MapView::default());
    map.run_steps(2);
    let is_painted = |wanted: &str| {
        map.output()
            .shapes
            .iter()
            .any(|it| matches!(&it.shape, Shape::Text(text) if text.galley.text().contains(wanted)))
    };
    assert_eq!(["on a credit", "on the bar", "clear of both", " NM"].map(is_painted), [false, false, true, true]);
}
