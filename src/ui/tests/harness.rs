//! A window with no display, in a folder of its own.

use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use eframe::egui::{
    Color32, ColorImage, Event, Key, Modifiers, PointerButton, Pos2, Role, ViewportCommand, ViewportId,
};
use egui_kittest::kittest::{NodeT, Queryable, by};
use egui_kittest::{Harness, Node};
use tempfile::TempDir;

use crate::ais::{self, Import, Traffic};
use crate::geo::LonLat;
use crate::jobs::Progress;
use crate::project::{Project, Settings};
use crate::samples::{Baltic, Sample};
use crate::store::Source;
use crate::ui::app::{App, Home, Preferences};
use crate::ui::{Command, Message, Start};

static IMPORT: LazyLock<Import> = LazyLock::new(|| {
    let (csv, options) = (Baltic::TINY.simulate().danish_csv(), Default::default());
    ais::read_bytes("tiny.csv", &csv, &options, &Progress::default()).unwrap()
});

static TRAINED: LazyLock<Project> = LazyLock::new(|| {
    let import = Import { traffic: IMPORT.traffic.clone(), summary: IMPORT.summary.clone() };
    let mut project =
        Project::of_import(quick_settings(), import, Source::Sample(Sample::Baltic), &Progress::default()).unwrap();
    project.update(&Progress::default()).unwrap();
    project
});

/// A tiny forecaster, and an alarm rate at which little traffic gives a fair list.
pub fn quick_settings() -> Settings {
    let mut settings = Settings::default();
    let forecaster = &mut settings.learn.forecaster;
    (forecaster.hidden, forecaster.max_epochs, forecaster.windows_per_epoch) = (8, 2, 2000);
    settings.thresholds.alarm_rate = 20.0;
    settings
}

pub fn small_traffic() -> &'static Traffic {
    &IMPORT.traffic
}

pub fn trained_project() -> Project {
    TRAINED.clone()
}

pub struct Window {
    harness: Harness<'static, App>,
    folder: Arc<TempDir>,
}

impl Deref for Window {
    type Target = Harness<'static, App>;

    fn deref(&self) -> &Self::Target {
        &self.harness
    }
}

impl DerefMut for Window {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.harness
    }
}

impl Window {
    pub fn empty() -> Self {
        Self::open_in(Arc::new(TempDir::new().unwrap()), "home")
    }

    fn open_in(folder: Arc<TempDir>, home: &str) -> Self {
        let (file, recovery) =
            (folder.path().join(home).join("preferences.json"), folder.path().join(home).join("recovery"));
        let preferences =
            Preferences { own_file_dialog: true, folder: Some(folder.path().into()), ..Preferences::load(&file) };
        let home = Home { preferences: Some(file), recovery: Some(recovery) };
        let start = Start { settings: quick_settings(), ..Start::default() };
        let builder = Harness::builder().with_size([1280.0, 720.0]).with_step_dt(0.05);
        let harness = builder.build_eframe(|creation| App::new(&creation.egui_ctx, start, home, preferences));
        let mut window = Self { harness, folder };
        window.settle();
        window
    }

    /// On the Traffic step.
    pub fn with(project: Project) -> Self {
        let mut window = Self::empty();
        window.state_mut().project = project;
        window.settle();
        window
    }

    /// On the Review step.
    pub fn trained() -> Self {
        let mut window = Self::with(trained_project());
        window.command(Command::ShowReview);
        window
    }

    /// Ends this window with no farewell, as a crash does, and starts another for the same user.
    pub fn crash_and_restart(self) -> Self {
        drop(self.harness);
        Self::open_in(self.folder, "home")
    }

    /// Another user's window, beside this one.
    pub fn second(&self) -> Self {
        Self::open_in(self.folder.clone(), "other home")
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Writes a file into the window's folder.
    pub fn file(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder().join(name);
        std::fs::write(&path, bytes).unwrap();
        path
    }

    pub fn project(&self) -> &Project {
        &self.state().project
    }

    /// Runs frames until every worker has ended and its result is on show.
    pub fn settle(&mut self) {
        let (began, mut quiet) = (Instant::now(), 0);
        while quiet < 3 {
            self.step();
            quiet = if self.state().is_busy() { 0 } else { quiet + 1 };
            if quiet == 0 {
                std::thread::sleep(Duration::from_millis(2).max(began.elapsed() / 20).min(Duration::from_millis(200)));
            }
            assert!(began.elapsed().as_secs() < 900, "a worker hangs");
        }
        self.check_accessibility();
    }

    pub fn send(&mut self, message: Message) {
        self.state_mut().send(message);
        self.settle();
    }

    /// Changes a setting that has no control of its own in the step on show.
    pub fn set_up(&mut self, change: impl FnOnce(&mut Settings)) {
        change(&mut self.state_mut().project.settings);
        self.settle();
    }

    pub fn command(&mut self, command: Command) {
        self.send(Message::Run(command));
    }

    /// The control with this name, or else one whose name begins so. A dialog's comes before those behind it.
    #[track_caller]
    pub fn control<'a>(&'a self, name: &'a str) -> Node<'a> {
        let controls = || {
            let named = self.query_all(by().label_contains(name).include_labels());
            named.filter(|node| !matches!(node.accesskit_node().role(), Role::Label | Role::TextRun))
        };
        let label = |node: &Node| node.accesskit_node().label().unwrap_or_default();
        let found = controls().rfind(|node| label(node) == name);
        let found = found.or_else(|| controls().find(|node| label(node).starts_with(name)));
        found.unwrap_or_else(|| panic!("no control is named {name:?} among {:#?}", self.texts()))
    }

    /// Scrolls to a control and clicks it.
    #[track_caller]
    pub fn click(&mut self, name: &str) {
        self.control(name).scroll_to_me();
        self.run_steps(3);
        self.control(name).click();
        self.settle();
    }

    /// Picks from a drop-down list or a menu.
    #[track_caller]
    pub fn choose(&mut self, list: &str, option: &str) {
        self.click(list);
        self.click(option);
    }

    pub fn press(&mut self, key: Key) {
        self.press_with(Modifiers::NONE, key);
    }

    pub fn press_with(&mut self, modifiers: Modifiers, key: Key) {
        self.key_press_modifiers(modifiers, key);
        self.settle();
    }

    /// Replaces what a field holds.
    #[track_caller]
    pub fn type_into(&mut self, name: &str, text: &str) {
        self.control(name).focus();
        self.run_steps(2);
        self.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.key_press(Key::Backspace);
        self.event(Event::Text(text.into()));
        self.settle();
    }

    /// Moves a slider or a number, as a screen reader does.
    #[track_caller]
    pub fn set(&mut self, name: &str, value: f64) {
        self.control(name).set_value_accesskit(value);
        self.settle();
    }

    #[track_caller]
    pub fn answer_path(&mut self, path: impl AsRef<Path>) {
        self.type_into("Path", &path.as_ref().to_string_lossy());
        self.press(Key::Enter);
    }

    /// Stands in for the graphics driver once the window asks for a screenshot.
    pub fn answer_screenshot(&mut self) {
        for _ in 0..10_000 {
            self.step();
            for command in self.output().viewport_output[&ViewportId::ROOT].commands.clone() {
                if let ViewportCommand::Screenshot(callback) = command {
                    callback.complete(Arc::new(ColorImage::filled([1280, 720], Color32::BLUE)));
                    return self.settle();
                }
            }
        }
        panic!("no screenshot was asked for");
    }

    /// Every name and text on show.
    pub fn texts(&self) -> Vec<String> {
        let nodes = self.query_all(by()).map(|node| node.accesskit_node()).filter(|node| node.role() != Role::TextRun);
        nodes.flat_map(|node| [node.label(), node.value()]).flatten().collect()
    }

    pub fn sees(&self, text: &str) -> bool {
        self.texts().iter().any(|shown| shown.contains(text))
    }

    #[track_caller]
    pub fn expect(&self, text: &str) {
        assert!(self.sees(text), "{text:?} is not among {:#?}", self.texts());
    }

    pub fn screen(&self, at: LonLat) -> Pos2 {
        self.state().map.screen_position(at).unwrap()
    }

    fn button(&self, pos: Pos2, pressed: bool) {
        self.event(Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE });
    }

    pub fn click_at(&mut self, point: Pos2) {
        self.hover_at(point);
        self.step();
        self.button(point, true);
        self.button(point, false);
        self.settle();
        // Long enough that the next click is not a double one.
        self.run_steps(4);
    }

    pub fn drag(&mut self, from: Pos2, to: Pos2) {
        self.hover_at(from);
        self.step();
        self.button(from, true);
        [0.25, 0.5, 0.75, 1.0].into_iter().for_each(|share| self.hover_at(from.lerp(to, share)));
        self.button(to, false);
        self.settle();
    }
}
