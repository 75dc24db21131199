//! The dialog that names the feeds to watch.

use eframe::egui::{Button, TextEdit, Ui};

use crate::project::{Edit, Project, WatchSettings};
use crate::ui::Message;
use crate::ui::widgets::{self, Tone};
use crate::watch::Feed;

/// The key under which the sources are remembered.
pub const SOURCES: &str = "feeds";
/// The days that are offered when the analyst first chooses not to keep everything.
const USUAL_DAYS: u32 = 30;

pub struct FeedForm {
    /// One on each line.
    sources: String,
    keep_days: Option<u32>,
}

impl FeedForm {
    pub fn new(sources: String, project: &Project) -> Self {
        Self { sources, keep_days: project.settings.watch.keep_days }
    }

    fn feeds(&self) -> Result<Vec<Feed>, String> {
        let feeds: Vec<Feed> =
            self.sources.lines().filter(|line| !line.trim().is_empty()).map(str::parse).collect::<Result<_, _>>()?;
        match feeds.iter().any(|feed| matches!(feed, Feed::Stdin)) {
            true => Err("standard input can be watched only from the command line".into()),
            false => Ok(feeds),
        }
    }

    /// Returns what to do, once the analyst has answered.
    pub fn show(&mut self, ui: &mut Ui, is_saved: bool) -> Option<Message> {
        ui.label("NMEA, JSON or CSV from a receiver or a shore network, one source on each line:");
        let field = TextEdit::multiline(&mut self.sources).desired_rows(3).desired_width(f32::INFINITY);
        ui.add(field.hint_text("udp://:10110")).accessible_name("Sources");
        widgets::hint(
            ui,
            "tcp://HOST:PORT connects to a server. udp://:PORT listens to this computer, and udp://0.0.0.0:PORT to the network. serial://PORT, gpsd://HOST and signalk://HOST read those. A file's path follows it as it grows.",
        );
        let mut is_limited = self.keep_days.is_some();
        ui.checkbox(&mut is_limited, "Delete old traffic")
            .on_hover_text("Judged findings and the history are always kept");
        self.keep_days = is_limited.then(|| self.keep_days.unwrap_or(USUAL_DAYS));
        if let Some(days) = &mut self.keep_days {
            widgets::number(ui, "Keep it for", "", days, 1..=3650, " days");
        }
        let feeds = self.feeds();
        if let Err(cause) = &feeds {
            widgets::notice(ui, Tone::Warning, format!("Not understood: {cause}"));
        }
        if !is_saved {
            widgets::notice(ui, Tone::Info, "What is heard is recorded in the project, so save that first.");
        }
        widgets::dialog_buttons(ui, |ui| {
            let feeds = feeds.ok().filter(|feeds| !feeds.is_empty());
            let remember = Message::Remember(SOURCES.into(), self.sources.clone().into());
            let asked = match is_saved {
                true => ui.add_enabled_ui(feeds.is_some(), |ui| widgets::default_button(ui, "Watch")).inner.clicked(),
                false => widgets::default_button(ui, "Save the project…").clicked(),
            };
            if asked {
                let settings = Message::Edit(Edit::WatchSettings(WatchSettings { keep_days: self.keep_days }));
                let then = if is_saved { Message::WatchFeeds(feeds.unwrap_or_default()) } else { Message::SaveToWatch };
                return Some(Message::All(vec![remember, settings, then]));
            }
            ui.add(Button::new("Cancel")).clicked().then(|| Message::All(Vec::new()))
        })
    }
}
