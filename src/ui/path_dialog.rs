//! Asks for paths, in the system's dialog where there is one and otherwise in our own. Only workers touch the disk.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui::text::CCursorRange;
use eframe::egui::{Context, Key, ScrollArea, TextEdit, Ui, vec2};

use super::message::{Message, PathRequest, Pick, spawn};
use super::widgets::{self, Tone};
use crate::error::{Error, Result};
use crate::jobs::Worker;

/// A system dialog that ends sooner than this with no answer never opened: `rfd` reports both cases alike.
const TOO_SOON: Duration = Duration::from_millis(800);

pub enum Outcome {
    Waiting(Box<PathDialog>),
    /// With the folder that the choice was made in.
    Chosen(Message, PathBuf),
    Cancelled,
}

pub struct PathDialog {
    request: PathRequest,
    system: Option<Worker<Option<Vec<PathBuf>>>>,
    folder: PathBuf,
    entries: Vec<Entry>,
    typed: String,
    /// Files marked with Ctrl or Shift, which then count in place of the typed path.
    marked: Vec<PathBuf>,
    looking: Option<Worker<Found>>,
    problem: Option<String>,
    /// The existing file that the analyst has been warned of.
    replacing: Option<PathBuf>,
    wants_focus: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    is_file: bool,
    name: String,
    path: PathBuf,
}

enum Found {
    Folder(PathBuf, Vec<Entry>),
    Existing(PathBuf),
    Ready(Vec<PathBuf>),
}

impl PathDialog {
    pub fn new(ctx: &Context, request: PathRequest, folder: PathBuf, use_system: bool) -> Box<Self> {
        let system = use_system.then(|| ask_system(ctx, &request, &folder));
        let mut dialog = Box::new(Self {
            request,
            system,
            folder: folder.clone(),
            entries: Vec::new(),
            typed: String::new(),
            marked: Vec::new(),
            looking: None,
            problem: None,
            replacing: None,
            wants_focus: true,
        });
        dialog.enter(ctx, folder);
        dialog
    }

    pub fn is_busy(&self) -> bool {
        self.looking.is_some()
    }

    pub fn show(mut self: Box<Self>, ctx: &Context) -> Outcome {
        if let Some(answer) = self.system.as_ref().and_then(Worker::poll) {
            self.system = None;
            match answer {
                Ok(Some(paths)) if paths.is_empty() => return Outcome::Cancelled,
                Ok(Some(paths)) => match paths.first() {
                    // The system asked about replacing another name than the one that will be written.
                    Some(path) if completed(path, &self.request.pick, self.request.extensions) != *path => {
                        self.typed = path.display().to_string();
                        self.submit(ctx);
                    }
                    _ => return self.finish(paths),
                },
                Ok(None) | Err(_) => {}
            }
        }
        if let Some(found) = self.looking.as_ref().and_then(Worker::poll) {
            self.looking = None;
            match found {
                Ok(Found::Ready(paths)) => return self.finish(paths),
                Ok(Found::Folder(folder, entries)) => (self.folder, self.entries) = (folder, entries),
                Ok(Found::Existing(path)) => self.replacing = Some(path),
                Err(error) => self.problem = Some(error.to_string()),
            }
        }
        let mut cancelled = false;
        let escaped = widgets::dialog(ctx, &self.request.title.clone(), 560.0, |ui| {
            if self.system.is_some() {
                ui.label("Choose in your system's file dialog.");
            } else {
                self.browser(ui);
            }
            cancelled = self.buttons(ui);
        });
        if cancelled || escaped { Outcome::Cancelled } else { Outcome::Waiting(self) }
    }

    fn finish(self, paths: Vec<PathBuf>) -> Outcome {
        let folder = paths.first().and_then(|path| path.parent()).map_or(self.folder, Path::to_owned);
        Outcome::Chosen((self.request.then)(paths), folder)
    }

    fn browser(&mut self, ui: &mut Ui) {
        let field = TextEdit::singleline(&mut self.typed).desired_width(f32::INFINITY).margin(vec2(6.0, 5.0));
        let field = ui.add(field).accessible_name("Path");
        if field.changed() {
            (self.problem, self.replacing, self.marked) = (None, None, Vec::new());
        }
        if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            self.submit(ui.ctx());
        } else if !ui.is_sizing_pass() && std::mem::take(&mut self.wants_focus) {
            // Typing then replaces the suggestion, whether with a name or with a whole path.
            field.request_focus();
            let mut state = TextEdit::load_state(ui.ctx(), field.id).unwrap_or_default();
            state.cursor.set_char_range(Some(CCursorRange::select_all_str(&self.typed)));
            state.store(ui.ctx(), field.id);
        }
        widgets::card(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let list = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
            list.min_scrolled_height(240.0).max_height(240.0).show_rows(ui, 22.0, self.entries.len(), |ui, rows| {
                rows.for_each(|row| self.entry(ui, row));
            });
        });
        match (&self.problem, &self.replacing, &self.request.pick) {
            (Some(problem), ..) => widgets::notice(ui, Tone::Error, problem),
            (_, Some(path), _) => widgets::notice(ui, Tone::Warning, format!("{} exists already.", path.display())),
            (.., Pick::Files) => widgets::hint(ui, "Type a path or choose one. Ctrl-click marks several files."),
            _ => widgets::hint(ui, "Type a path or choose one."),
        };
    }

    fn entry(&mut self, ui: &mut Ui, row: usize) {
        let Entry { is_file, name, path } = &self.entries[row];
        let selected = self.marked.contains(path);
        let response = widgets::list_row(ui, selected, name, "");
        let (is_file, path) = (*is_file, path.clone());
        if !response.clicked() {
            return;
        }
        if !is_file {
            return self.enter(ui.ctx(), path);
        }
        let several = self.request.pick == Pick::Files && ui.input(|input| input.modifiers.any());
        self.marked.retain(|other| several && *other != path);
        (self.typed, self.problem, self.replacing) = (path.display().to_string(), None, None);
        self.marked.extend((!several || !selected).then_some(path));
        if response.double_clicked() {
            self.submit(ui.ctx());
        }
    }

    /// Returns whether Cancel was pressed.
    fn buttons(&mut self, ui: &mut Ui) -> bool {
        widgets::dialog_buttons(ui, |ui| {
            let verb = match self.request.pick {
                _ if self.system.is_some() => "Type a path instead",
                _ if self.replacing.is_some() => "Replace",
                Pick::Save(_) => "Save here",
                _ => "Open",
            };
            if widgets::default_button(ui, verb).clicked() && self.system.take().is_none() {
                self.submit(ui.ctx());
            }
            ui.button("Cancel").clicked()
        })
    }

    fn enter(&mut self, ctx: &Context, folder: PathBuf) {
        self.typed = format!("{}{MAIN_SEPARATOR}", folder.display().to_string().trim_end_matches(MAIN_SEPARATOR));
        if let Pick::Save(name) = &self.request.pick {
            self.typed += name;
        }
        (self.problem, self.replacing, self.marked, self.wants_focus) = (None, None, Vec::new(), true);
        let extensions = self.request.extensions;
        self.looking = Some(spawn(ctx, move |_| list(folder, extensions)));
    }

    fn submit(&mut self, ctx: &Context) {
        let typed = self.typed.trim().trim_matches('"');
        let path = match (typed.strip_prefix("~/"), std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => self.folder.join(typed),
        };
        let (pick, extensions) = (self.request.pick.clone(), self.request.extensions);
        let (marked, agreed) = (self.marked.clone(), self.replacing.take());
        self.wants_focus = true;
        let look = move |_: &_| match pick {
            _ if marked.len() > 1 => Ok(Found::Ready(marked)),
            Pick::Folder if path.is_dir() => Ok(Found::Ready(vec![path])),
            _ if path.is_dir() => list(path, extensions),
            Pick::Save(_) => Ok(match completed(&path, &pick, extensions) {
                path if path.exists() && agreed.as_ref() != Some(&path) => Found::Existing(path),
                path => Found::Ready(vec![path]),
            }),
            _ if path.exists() => Ok(Found::Ready(vec![path])),
            _ => Err(Error::file(path, "there is no such file or folder")),
        };
        self.looking = Some(spawn(ctx, look));
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let found = path.extension().unwrap_or_default();
    extensions.is_empty() || extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted))
}

/// A path to write, with the extension that it needs.
fn completed(path: &Path, pick: &Pick, extensions: &[&str]) -> PathBuf {
    match (pick, extensions.first()) {
        (Pick::Save(_), Some(usual)) if !has_extension(path, extensions) => path.with_added_extension(usual),
        _ => path.to_owned(),
    }
}

fn list(folder: PathBuf, extensions: &[&str]) -> Result<Found> {
    let paths = std::fs::read_dir(&folder).map_err(|cause| Error::file(&folder, cause))?.flatten();
    let entries = paths.filter_map(|entry| {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        let is_file = !path.is_dir();
        let shown = !name.starts_with('.') && (!is_file || has_extension(&path, extensions));
        shown.then(|| Entry { is_file, name: if is_file { name } else { format!("{name}{MAIN_SEPARATOR}") }, path })
    });
    let mut entries: Vec<Entry> = entries.collect();
    entries.sort();
    if let Some(parent) = folder.parent() {
        entries.insert(0, Entry { is_file: false, name: "↑ Parent folder".into(), path: parent.to_owned() });
    }
    Ok(Found::Folder(folder, entries))
}

/// Gives no paths where the analyst cancelled, and `None` where the system has no dialog.
fn ask_system(ctx: &Context, request: &PathRequest, folder: &Path) -> Worker<Option<Vec<PathBuf>>> {
    let mut dialog = rfd::FileDialog::new().set_title(&request.title).set_directory(folder);
    if !request.extensions.is_empty() {
        dialog = dialog.add_filter(request.extensions.join(", "), request.extensions);
    }
    let pick = request.pick.clone();
    spawn(ctx, move |_| {
        let began = Instant::now();
        let paths = match pick {
            Pick::Files => dialog.pick_files(),
            Pick::File => dialog.pick_file().map(|path| vec![path]),
            Pick::Folder => dialog.pick_folder().map(|path| vec![path]),
            Pick::Save(name) => dialog.set_file_name(name).save_file().map(|path| vec![path]),
        };
        Ok(paths.or_else(|| (began.elapsed() > TOO_SOON).then(Vec::new)))
    })
}
