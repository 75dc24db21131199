//! The review desk while a feed is watched: its health, its ships, and a selection that lasts as the traffic grows.

use eframe::egui::{Align2, Color32, Pos2, Stroke, Ui, vec2};

use super::ReviewStep;
use super::ships::{MOST_SHIPS, name_ships};
use crate::ais::{Span, Traffic, UNDER_WAY};
use crate::project::{Edit, Period};
use crate::revision::Revised;
use crate::ui::map::{Canvas, Symbol, colour};
use crate::ui::message::WatchStatus;
use crate::ui::widgets::{self, Tone};
use crate::ui::{Command, Cx};
use crate::watch::{LiveShip, SourceState};
use crate::words;

/// Beyond this many ships in view, their trails would only be clutter.
const MOST_TRAILS: usize = 400;

/// The state of the feeds, and the button that stops them.
pub fn status(ui: &mut Ui, cx: &mut Cx, watch: &WatchStatus) {
    let health = watch.health.lock().clone();
    widgets::card(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 3.0;
        for (name, state) in &health.sources {
            let (tone, word) = match state {
                SourceState::Connecting => (Tone::Info, "connecting"),
                // The detector may be far behind the traffic that a replay has handed to it.
                SourceState::Open | SourceState::Ended if watch.is_replay && watch.is_running => {
                    (Tone::Good, "playing")
                }
                SourceState::Open => (Tone::Good, "open"),
                SourceState::Down(_) => (Tone::Error, "down"),
                SourceState::Ended => (Tone::Info, "ended"),
            };
            ui.horizontal(|ui| {
                let badge = widgets::badge(ui, tone, word);
                if let SourceState::Down(cause) = state {
                    badge.on_hover_text(format!("{}. It is being tried again.", words::capitalised(cause)));
                }
                ui.add(eframe::egui::Label::new(name).truncate());
            });
        }
        widgets::fact(ui, "Feed's time", health.clock.map_or("none yet".into(), words::time));
        if watch.is_running {
            widgets::fact(ui, "Messages a second", health.rate_words());
            widgets::fact(ui, "Vessels", words::count(health.vessels)).on_hover_text("Heard in the last hour");
            let ago = health.last_message.map(|last| format!("{} ago", words::duration(last.elapsed().as_secs_f64())));
            widgets::fact(ui, "Last message", ago.unwrap_or("none yet".into()));
        }
        health.passed_over().into_iter().for_each(|words| drop(widgets::hint(ui, words)));
        if let Some(seconds) = health.outrun {
            widgets::notice(
                ui,
                Tone::Warning,
                format!("The feed outruns the detector, and is scored only every {}.", words::duration(seconds)),
            );
        }
        let show = if watch.is_replay { "Show the replay" } else { "Show the live picture" };
        if cx.project.period() != Period::Live && widgets::wide_button(ui, show).clicked() {
            cx.edit(Edit::Period(Period::Live));
        }
        if cx.is_live() && !watch.is_replay && widgets::wide_button(ui, "Look at earlier traffic").clicked() {
            cx.edit(Edit::Period(Period::LastWeek));
        }
        if widgets::wide_button(ui, if watch.is_replay { "Leave the replay" } else { Command::StopWatch.label() })
            .clicked()
        {
            cx.run(Command::StopWatch);
        }
    });
}

fn in_view<'a>(canvas: &Canvas, watch: &'a WatchStatus) -> Vec<(&'a LiveShip, crate::ais::Report)> {
    let (area, placed) = (canvas.area(), watch.ships.iter().filter_map(|ship| Some((ship, *ship.trail.last()?))));
    placed.filter(|(_, last)| area.contains(last.at)).take(MOST_SHIPS).collect()
}

impl ReviewStep {
    /// Points the selection into the live traffic that has replaced the last, and leaves the map and the plots as they are.
    pub(super) fn follow_live(&mut self, traffic: &Revised<Traffic>) {
        let Some(before) = self.traffic.replace(traffic.clone()) else { return };
        self.activity.follow(traffic);
        self.fleet = Default::default();
        self.listing.begin_again();
        let is_followed = self.subject.as_mut().is_some_and(|subject| subject.move_to(&before, traffic));
        match &self.subject {
            Some(subject) if is_followed => self.clock.grow_to(subject.track(traffic).span()),
            Some(_) => self.choose_nothing(traffic),
            None => self.clock.grow_to(traffic.span().unwrap_or(Span::new(0.0, 0.0))),
        }
    }

    /// The ships where they were last heard, while the playhead is not set in the past.
    pub(super) fn paint_live_ships(&self, canvas: &mut Canvas, traffic: &Traffic, watch: &WatchStatus) {
        let (ink, ships) = (colour(canvas.palette.ink), in_view(canvas, watch));
        let chosen = self.subject.as_ref().map(|subject| traffic.vessel_of(subject.track(traffic)).mmsi);
        let open = self.listing.iter().filter(|listed| self.listing.is_open(listed.finding));
        let flagged: Vec<u64> =
            open.flat_map(|it| it.finding.others.iter().copied().chain([it.finding.mmsi])).collect();
        let fill = |ship: &LiveShip| -> Option<Color32> {
            let chosen = (chosen == Some(ship.mmsi)).then(|| colour(canvas.palette.chosen));
            chosen.or(flagged.contains(&ship.mmsi).then(|| colour(canvas.palette.flagged)))
        };
        for (ship, last) in &ships {
            if ships.len() <= MOST_TRAILS {
                canvas.track(&ship.trail, Stroke::new(1.2, ink.gamma_multiply(0.55)));
            }
            // A feed may give no course, which the trail then shows.
            let sailed = ship.trail.iter().nth_back(1).map_or(0.0, |before| before.at.bearing(last.at) as f32);
            let heading = last.heading.map(f32::from).unwrap_or(if last.cog.is_nan() { sailed } else { last.cog });
            let length = if fill(ship).is_some() {
                19.0
            } else if last.sog < UNDER_WAY {
                9.0
            } else {
                14.0
            };
            canvas.ship(last.at, heading, length, fill(ship).unwrap_or(ink.gamma_multiply(0.85)));
        }
        let (marked, plain): (Vec<_>, Vec<_>) = ships.iter().partition(|(ship, _)| fill(ship).is_some());
        let named = marked.iter().chain(plain.iter().filter(|(_, last)| last.sog.is_nan() || last.sog >= UNDER_WAY));
        name_ships(canvas, named.map(|(ship, last)| (last.at, ship.label.clone())));
        if !ships.is_empty() {
            canvas.legend(Symbol::Line(Stroke::new(1.2, ink.gamma_multiply(0.55))), "The last half hour");
        }
    }

    /// Names the ship under the pointer, and chooses it on a click.
    pub(super) fn point_at_live_ship(
        &mut self,
        canvas: &Canvas,
        cx: &mut Cx,
        traffic: &Traffic,
        pointer: Pos2,
        reach: f32,
    ) {
        let ships = cx.watch.map(|watch| in_view(canvas, watch)).unwrap_or_default();
        let Some((ship, last)) = ships.into_iter().find(|(_, last)| canvas.project(last.at).distance(pointer) <= reach)
        else {
            return;
        };
        let text = format!("{} · {}", ship.label, words::time_as(last.time, "%H:%M"));
        canvas.label(pointer + vec2(14.0, -6.0), Align2::LEFT_BOTTOM, text, colour(canvas.palette.ink));
        if let Some(voyage) = traffic.voyages_under(ship.mmsi).last().filter(|_| canvas.response.clicked()) {
            self.choose_voyage(cx, traffic, voyage, Some(last.time));
            self.clock.time = None;
        }
    }
}
