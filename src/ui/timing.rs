//! Times the whole window's frames with no display, for `docs/performance.md`.

use std::time::{Duration, Instant};

use eframe::App as _;
use eframe::egui::{Context, Event, Modifiers, PointerButton, Pos2, RawInput, Rect, Role, accesskit, pos2, vec2};

use super::app::{App, Home, Preferences};
use super::{Command, Message, Start};
use crate::ais::{Import, Summary};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::project::{Project, Settings};
use crate::samples::{Baltic, Sample};
use crate::store::Source;
use crate::{stats, words};

const FRAMES: u16 = 480;
const PERIOD: Duration = Duration::from_micros(16_667);
const REPORTS_A_VOYAGE: usize = 262;

/// Takes numbers of reports, and prints a row for each of them and each gesture.
pub fn time_frames(arguments: &[String]) -> Result<()> {
    let sizes: Vec<usize> = arguments.iter().map(|size| size.parse().map_err(Error::other)).collect::<Result<_>>()?;
    let (source, progress) = (Source::Sample(Sample::Baltic), Progress::default());
    let mut project = Project::of_import(Settings::default(), simulated(1, 100_000), source.clone(), &progress)?;
    project.settings.learn.forecaster.max_epochs = 2;
    project.update(&progress)?;
    println!("reports\tgesture\tmedian ms\t95th percentile ms\t95th percentile by the clock");
    for size in if sizes.is_empty() { vec![100_000, 10_000_000] } else { sizes } {
        let mut project = project.with_only(simulated(2, size), source.clone(), &progress)?;
        project.update_scores(&progress)?;
        let reports = words::count(project.traffic().map_or(0, |traffic| traffic.report_count()));
        for (gesture, mut frames) in Window::new(project).gestures()? {
            let mut share = |clock: usize, share| stats::quantile(&mut frames[clock], share).unwrap_or_default();
            println!("{reports}\t{gesture}\t{:.2}\t{:.2}\t{:.2}", share(0, 0.5), share(0, 0.95), share(1, 0.95));
        }
    }
    Ok(())
}

fn simulated(seed: u64, reports: usize) -> Import {
    let traffic = Baltic { seed, voyages: reports / REPORTS_A_VOYAGE, incidents: true }.simulate().traffic;
    let (start, end) = (traffic.voyages.iter().map(|v| v.start()), traffic.voyages.iter().map(|v| v.end()));
    let summary = Summary { start: start.reduce(f64::min), end: end.reduce(f64::max), ..Summary::default() };
    Import { traffic, summary }
}

/// The milliseconds that this thread has run for, where Linux tells. They are exact just after a sleep.
fn thread_time() -> Option<f64> {
    let counts = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(counts.split(' ').next()?.parse::<f64>().ok()? / 1e6)
}

/// Each frame's milliseconds on the processor, and by the clock.
type Frames = [Vec<f64>; 2];

struct Window {
    ctx: Context,
    app: App,
    opened: Instant,
    frames: Frames,
}

impl Window {
    fn new(project: Project) -> Self {
        let (ctx, home) = (Context::default(), Home { preferences: None, recovery: None });
        let mut app = App::new(&ctx, Start::default(), home, Preferences::default());
        app.project = project;
        Self { ctx, app, opened: Instant::now(), frames: Frames::default() }
    }

    /// Runs a frame as far as its triangles, and waits for the next one's turn.
    fn frame(&mut self, events: Vec<Event>) -> Option<accesskit::TreeUpdate> {
        let (began, ran) = (Instant::now(), thread_time());
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(1920.0, 1080.0)));
        let input =
            RawInput { screen_rect, time: Some(self.opened.elapsed().as_secs_f64()), events, ..RawInput::default() };
        let mut output = self.ctx.run_ui(input, |ui| {
            let frame = &mut eframe::Frame::_new_kittest();
            self.app.logic(&ui.ctx().clone(), frame);
            self.app.ui(ui, frame);
        });
        output.textures_delta.clear();
        std::hint::black_box(self.ctx.tessellate(output.shapes, output.pixels_per_point));
        let took = began.elapsed();
        std::thread::sleep(PERIOD.saturating_sub(took).max(PERIOD / 16));
        let by_the_clock = took.as_secs_f64() * 1e3;
        self.frames[0].push(ran.zip(thread_time()).map_or(by_the_clock, |(before, after)| after - before));
        self.frames[1].push(by_the_clock);
        output.platform_output.accesskit_update
    }

    fn run(&mut self, command: Command) {
        self.app.send(Message::Run(command));
        let mut quiet = 0;
        while quiet < 10 {
            self.frame(Vec::new());
            quiet = if self.app.is_busy() || self.app.map.is_drawing() { 0 } else { quiet + 1 };
        }
    }

    fn slider(&mut self, name: &str) -> Option<Rect> {
        self.ctx.enable_accesskit();
        let nodes = self.frame(Vec::new())?.nodes;
        self.ctx.disable_accesskit();
        let (_, node) = nodes.iter().find(|(_, node)| node.role() == Role::Slider && node.label() == Some(name))?;
        node.bounds().map(|b| Rect::from_min_max(pos2(b.x0 as f32, b.y0 as f32), pos2(b.x1 as f32, b.y1 as f32)))
    }

    /// Drags along a path, and fails unless that changed what `effect` reads.
    fn drag<T: PartialEq>(&mut self, path: impl Fn(f32) -> Pos2, effect: impl Fn(&App) -> T) -> Result<Frames> {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        self.frame(vec![Event::PointerMoved(path(0.0))]);
        self.frame(vec![button(path(0.0), true)]);
        let frames = self.timed(|turn| vec![Event::PointerMoved(path(turn))], effect, vec![button(path(1.0), false)]);
        self.frame(vec![Event::PointerGone]);
        frames
    }

    fn timed<T: PartialEq>(
        &mut self,
        events: impl Fn(f32) -> Vec<Event>,
        effect: impl Fn(&App) -> T,
        last: Vec<Event>,
    ) -> Result<Frames> {
        let before = effect(&self.app);
        self.frames = Frames::default();
        for frame in 1..=FRAMES {
            self.frame(events(f32::from(frame) / f32::from(FRAMES)));
        }
        self.frame(last);
        let frames = std::mem::take(&mut self.frames);
        if effect(&self.app) == before { Err(Error::other("a gesture had no effect")) } else { Ok(frames) }
    }

    fn gestures(mut self) -> Result<[(&'static str, Frames); 4]> {
        let missing = |what: &str| Error::other(format!("the window shows no {what}"));
        // Four swings, ending a little past where they began.
        let swing = |share: f32| (share * 25.5).sin();
        let circling =
            |from: Pos2, reach: f32| move |share: f32| from + reach * vec2(swing(share), swing(share / 2.0) / 2.0);

        self.run(Command::ShowLanes);
        let node = self.app.project.lanes().and_then(|lanes| self.app.map.screen_position(lanes.nodes.first()?.at));
        let dragging =
            self.drag(circling(node.ok_or_else(|| missing("node"))?, 80.0), |app| app.project.lanes().cloned())?;

        self.run(Command::ShowReview);
        let rail = self.slider("Alarm rate").ok_or_else(|| missing("slider"))?;
        let along = |share: f32| rail.center() + vec2(0.48 * rail.width() * swing(share), 0.0);
        let sliding = self.drag(along, |app| app.project.settings.thresholds.alarm_rate)?;

        self.run(Command::Next);
        self.app.map.fit_traffic();
        self.run(Command::ShowReview);
        let panning = self.drag(circling(pos2(900.0, 300.0), 500.0), |app| app.map.area())?;

        self.run(Command::Play);
        let playing = self.timed(|_| Vec::new(), |app| app.steps.review.playhead(), Vec::new())?;
        Ok([("panning", panning), ("dragging a node", dragging), ("moving a slider", sliding), ("playback", playing)])
    }
}
