//! The traffic at the playhead: ships drawn by heading, and the closest approach.

use eframe::egui::{Align2, Pos2, Rect, Stroke, vec2};

use super::ReviewStep;
use super::inspector::Page;
use super::overlay::clipped;
use crate::ais::{Traffic, UNDER_WAY, Voyage};
use crate::geo::LonLat;
use crate::ui::map::{Canvas, colour};
use crate::words;

const HOUR: f64 = 3600.0;
/// Seconds of track behind a ship.
const WAKE: f64 = 600.0;
/// Beyond these counts, wakes and then names would only be clutter.
const MOST_WAKES: usize = 60;
const MOST_NAMES: usize = 12;
const MOST_LABELS: usize = 40;
pub const MOST_SHIPS: usize = 3000;

/// The voyages in progress in one hour, so that a frame of playback need not look at the rest.
#[derive(Default)]
pub struct Fleet {
    hour: Option<f64>,
    voyages: Vec<usize>,
}

impl Fleet {
    fn muster(&mut self, traffic: &Traffic, time: f64) {
        let hour = (time / HOUR).floor() * HOUR;
        if self.hour.replace(hour) != Some(hour) {
            let afloat = |voyage: &Voyage| voyage.start() <= hour + HOUR && voyage.end() >= hour;
            self.voyages = (0..traffic.voyages.len()).filter(|&i| afloat(&traffic.voyages[i])).collect();
        }
    }
}

struct Ship {
    voyage: usize,
    at: LonLat,
    heading: f32,
    under_way: bool,
}

impl Ship {
    fn at(voyage: &Voyage, index: usize, time: f64) -> Option<Self> {
        let step = voyage.at(time)?;
        let reported = voyage.between(time - 60.0, time).last().and_then(|report| report.heading);
        Some(Self {
            voyage: index,
            at: step.at,
            heading: reported.map_or(step.cog, f32::from),
            under_way: step.sog >= UNDER_WAY,
        })
    }
}

/// Writes each name beside its ship, as long as there is room. A name with none is left to the pointer.
pub fn name_ships(canvas: &Canvas, ships: impl Iterator<Item = (LonLat, String)>) {
    let mut plates: Vec<Rect> = Vec::new();
    for (at, name) in ships.take(MOST_LABELS) {
        let beside = canvas.project(at) + vec2(11.0, 0.0);
        let room = Align2::LEFT_CENTER.anchor_size(beside, vec2(8.0 * name.chars().count() as f32, 17.0));
        if canvas.rect().contains_rect(room) && !plates.iter().any(|plate| plate.intersects(room)) {
            plates.push(canvas.label(beside, Align2::LEFT_CENTER, name, colour(canvas.palette.ink)));
        }
    }
}

impl ReviewStep {
    /// The ships in view that were being heard at the playhead.
    fn ships<'a>(&'a self, canvas: &Canvas, traffic: &'a Traffic, time: f64) -> impl Iterator<Item = Ship> + 'a {
        let area = canvas.area();
        let ships =
            self.fleet.voyages.iter().filter_map(move |&voyage| Ship::at(&traffic.voyages[voyage], voyage, time));
        ships
            .filter(move |ship| area.contains(ship.at) && traffic.voyages[ship.voyage].is_heard_at(time))
            .take(MOST_SHIPS)
    }

    pub(super) fn ship_at(&self, canvas: &Canvas, traffic: &Traffic, point: Pos2, reach: f32) -> Option<(usize, f64)> {
        let time = self.clock.time?;
        let ship = self.ships(canvas, traffic, time).find(|ship| canvas.project(ship.at).distance(point) <= reach)?;
        Some((ship.voyage, time))
    }

    pub(super) fn paint_ships(&mut self, canvas: &mut Canvas, traffic: &Traffic) {
        let Some(time) = self.clock.time else { return };
        self.fleet.muster(traffic, time);
        let (own, ink) = (self.subject.as_ref().map(|subject| subject.track(traffic)), colour(canvas.palette.ink));
        let partner = self.subject.as_ref().and_then(|subject| subject.partner.as_deref());
        let is_other =
            |ship: &Ship| own.into_iter().chain(partner).all(|it| it.vessel != traffic.voyages[ship.voyage].vessel);
        let others: Vec<Ship> = self.ships(canvas, traffic, time).filter(is_other).collect();
        for ship in &others {
            let voyage = &traffic.voyages[ship.voyage];
            if others.len() <= MOST_WAKES && ship.under_way {
                canvas.track(&clipped(voyage, [time - WAKE, time]), Stroke::new(1.0, ink.gamma_multiply(0.5)));
            }
            canvas.ship(ship.at, ship.heading, if ship.under_way { 14.0 } else { 9.0 }, ink.gamma_multiply(0.8));
        }
        let named = others.iter().filter(|ship| others.len() <= MOST_NAMES && ship.under_way);
        name_ships(canvas, named.map(|ship| (ship.at, traffic.vessel_of(&traffic.voyages[ship.voyage]).label())));
        if self.page == Page::Nearby {
            self.paint_closest_approach(canvas, traffic);
        }
        if let Some((other, ship)) = partner.and_then(|other| Some((other, Ship::at(other, 0, time)?))) {
            let marking = colour(canvas.palette.marking);
            let ends = own.and_then(|own| own.at(time)).map(|step| [step.at, ship.at].map(|at| canvas.project(at)));
            ends.into_iter().for_each(|ends| canvas.dashes(ends, Stroke::new(1.0, ink)));
            canvas.ship(
                ship.at,
                ship.heading,
                20.0,
                marking.gamma_multiply(if other.is_heard_at(time) { 1.0 } else { 0.35 }),
            );
            canvas.label(
                canvas.project(ship.at) + vec2(14.0, 0.0),
                Align2::LEFT_CENTER,
                traffic.vessel_of(other).label(),
                marking,
            );
        }
        if let Some(subject) = &self.subject
            && let Some(ship) = Ship::at(subject.track(traffic), subject.voyage, time)
        {
            let heard = subject.track(traffic).is_heard_at(time);
            let fill = colour(canvas.palette.chosen).gamma_multiply(if heard { 1.0 } else { 0.35 });
            canvas.ship(ship.at, ship.heading, 20.0, fill);
        }
    }

    fn paint_closest_approach(&self, canvas: &Canvas, traffic: &Traffic) -> Option<()> {
        let subject = self.subject.as_ref()?;
        let met = subject.details.as_ref()?.encounters.get(subject.encounter)?;
        let (other, marking) = (&traffic.voyages[met.voyage], colour(canvas.palette.marking));
        canvas.track(&clipped(other, subject.around), Stroke::new(1.5, marking));
        let ends = canvas.project_line([subject.track(traffic).at(met.time)?.at, other.at(met.time)?.at]);
        let ends: [Pos2; 2] = ends.try_into().ok()?;
        canvas.dashes(ends, Stroke::new(2.0, marking));
        for end in ends {
            canvas.painter.circle_stroke(end, 5.0, Stroke::new(1.5, marking));
        }
        let text = format!("Closest: {} at {}", words::distance(met.metres), words::time_as(met.time, "%H:%M"));
        canvas.label(ends[0].lerp(ends[1], 0.5) - vec2(0.0, 14.0), Align2::CENTER_BOTTOM, text, marking);
        Some(())
    }
}
