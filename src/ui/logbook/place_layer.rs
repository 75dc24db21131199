//! The places on the map, and choosing, adding, moving and resizing them there.

use std::collections::BTreeSet;

use eframe::egui::{Align2, CursorIcon, Key, Pos2, Rect, Stroke, vec2};

use super::colours::place_colour;
use crate::geo::Xy;
use crate::logbook::Correction;
use crate::places::{Place, PlaceKind, Places};
use crate::project::Edit;
use crate::ui::Cx;
use crate::ui::map::{Canvas, Symbol, colour};

/// Points: the least radius at which a place is drawn and picked, at which it shows behind other work, and at which
/// it is named. A pointer this near its rim takes hold of that.
const LEAST_RADIUS: f32 = 2.5;
const BACKDROP_RADIUS: f32 = 5.0;
const NAMED_RADIUS: f32 = 22.0;
const RIM: f32 = 6.0;
/// A new place has this radius in points.
const NEW_RADIUS: f32 = 40.0;
/// The most places that are drawn, and that are named.
const MOST_DRAWN: usize = 6000;
const MOST_NAMED: usize = 25;

#[derive(Default)]
pub struct PlaceEditor {
    pub hidden: BTreeSet<PlaceKind>,
    /// As the project has it, and as it is being typed or dragged.
    pub chosen: Option<(Place, Place)>,
    /// The kind that the next click adds.
    pub adding: Option<PlaceKind>,
    grip: Option<Grip>,
}

#[derive(Clone, Copy)]
enum Grip {
    /// With the way from the pointer to the centre.
    Middle(eframe::egui::Vec2),
    Rim,
}

/// Its centre and radius in points.
fn circle(canvas: &Canvas, place: &Place) -> (Pos2, f32) {
    (canvas.project(place.at), (place.radius / canvas.metres_per_point_at(Xy::of(place.at))) as f32)
}

fn paint<'a>(canvas: &mut Canvas, places: impl Iterator<Item = &'a Place>, least_radius: f32) {
    let rect = canvas.rect();
    let placed = places.map(|place| (place, circle(canvas, place)));
    let seen = placed.filter(|(_, (centre, radius))| *radius >= least_radius && rect.expand(*radius).contains(*centre));
    let seen: Vec<_> = seen.take(MOST_DRAWN).collect();
    for &(place, (centre, radius)) in seen.iter().rev() {
        let ink = place_colour(place.kind, canvas.palette);
        // These come in chains, which read better as one band than as rings.
        if matches!(place.kind, PlaceKind::Waterway | PlaceKind::DataEdge) && !place.is_experts() {
            canvas.painter.circle_filled(centre, radius.max(1.0), ink.gamma_multiply(0.2));
            canvas.legend(Symbol::Patch(ink.gamma_multiply(0.3)), place.kind.title());
        } else {
            let stroke = Stroke::new(if place.is_experts() { 2.2 } else { 1.2 }, ink);
            canvas.painter.circle(centre, radius.max(LEAST_RADIUS), ink.gamma_multiply(0.1), stroke);
            canvas.legend(Symbol::Ring(ink), place.kind.title());
        }
    }
    let mut taken: Vec<Rect> = Vec::new();
    let is_named = |(place, (_, radius)): &&(&Place, (Pos2, f32))| {
        !place.name.is_empty()
            || *radius >= NAMED_RADIUS
                && matches!(place.kind, PlaceKind::Lock | PlaceKind::Installation | PlaceKind::PilotStation)
    };
    for (place, (centre, radius)) in seen.iter().filter(is_named).take(MOST_NAMED) {
        let (top, text) = (
            *centre - vec2(0.0, radius.max(LEAST_RADIUS) + 2.0),
            if place.name.is_empty() { place.kind.title() } else { &place.name },
        );
        let room = Align2::CENTER_BOTTOM.anchor_size(top, vec2(7.0 * text.chars().count() as f32, 18.0));
        if taken.iter().all(|other| !other.intersects(room)) {
            taken.push(canvas.label(top, Align2::CENTER_BOTTOM, text, colour(canvas.palette.ink)));
        }
    }
}

/// The places where vessels lie and wait, once the map is close enough to show their size.
pub fn paint_backdrop(canvas: &mut Canvas, places: &Places) {
    let is_shown = |place: &&Place| !matches!(place.kind, PlaceKind::Waterway | PlaceKind::DataEdge);
    paint(canvas, places.all().iter().filter(is_shown), BACKDROP_RADIUS);
}

impl PlaceEditor {
    pub fn deselect(&mut self) {
        (self.chosen, self.grip) = (None, None);
    }

    /// Gives the project the chosen place as it now is, if that has changed. A learned one becomes the expert's.
    pub fn commit(&mut self, cx: &mut Cx) {
        if let Some((old, draft)) = self.chosen.take_if(|(old, draft)| old != draft) {
            let new = Place::new(draft.kind, draft.at, draft.radius, draft.name.trim().to_owned());
            cx.edit(Edit::Correct(Correction::Place { old: Some(Box::new(old)), new: Some(Box::new(new.clone())) }));
            self.chosen = Some((new.clone(), new));
        }
    }

    pub fn delete(&mut self, cx: &mut Cx) {
        if let Some((old, _)) = self.chosen.take() {
            cx.edit(Edit::Correct(Correction::Place { old: Some(Box::new(old)), new: None }));
        }
    }

    pub fn map(&mut self, canvas: &mut Canvas, cx: &mut Cx, places: &Places) {
        let is_chosen = |place: &Place| self.chosen.as_ref().is_some_and(|(old, _)| old == place);
        paint(canvas, places.all().iter().filter(|place| !self.hidden.contains(&place.kind) && !is_chosen(place)), 0.0);
        if cx.pressed(Key::Escape) {
            self.adding = None;
            self.deselect();
        }
        if cx.pressed(Key::Delete) {
            self.delete(cx);
        }
        self.drag(canvas, cx);
        if let Some(point) = canvas.response.interact_pointer_pos().filter(|_| canvas.response.clicked()) {
            self.click(canvas, cx, places, point);
        }
        if self.adding.is_some() && canvas.response.hovered() {
            cx.ctx.set_cursor_icon(CursorIcon::Crosshair);
        }
        if let Some((_, place)) = &self.chosen {
            let ((centre, radius), ink) = (circle(canvas, place), colour(canvas.palette.marking));
            canvas.painter.circle(centre, radius.max(LEAST_RADIUS), ink.gamma_multiply(0.12), Stroke::new(2.5, ink));
            canvas.label(centre - vec2(0.0, radius + 4.0), Align2::CENTER_BOTTOM, place.label(), ink);
        }
    }

    fn click(&mut self, canvas: &Canvas, cx: &mut Cx, places: &Places, point: Pos2) {
        self.commit(cx);
        if let Some(kind) = self.adding.take() {
            let at = canvas.unproject(point);
            let new =
                Place::new(kind, at, f64::from(NEW_RADIUS) * canvas.metres_per_point_at(Xy::of(at)), String::new());
            cx.edit(Edit::Correct(Correction::Place { old: None, new: Some(Box::new(new.clone())) }));
            self.hidden.remove(&kind);
            self.chosen = Some((new.clone(), new));
            return;
        }
        let is_hit = |place: &&Place| {
            let (centre, radius) = circle(canvas, place);
            !self.hidden.contains(&place.kind) && centre.distance(point) <= radius.max(RIM)
        };
        let order = |place: &&Place| (place.kind == PlaceKind::Waterway, place.radius as u64);
        self.chosen = places.all().iter().filter(is_hit).min_by_key(order).map(|place| (place.clone(), place.clone()));
    }

    fn drag(&mut self, canvas: &mut Canvas, cx: &mut Cx) {
        let Some((_, place)) = &mut self.chosen else { return };
        let (centre, radius) = circle(canvas, place);
        let grip_at = |point: Pos2| match centre.distance(point) {
            distance if distance > radius + RIM => None,
            distance if distance > (radius - RIM).max(RIM) => Some(Grip::Rim),
            _ => Some(Grip::Middle(centre - point)),
        };
        if canvas.response.drag_started_by(eframe::egui::PointerButton::Primary) {
            self.grip = cx.ctx.input(|input| input.pointer.press_origin()).and_then(grip_at);
        }
        match self.grip.or(canvas.response.hover_pos().and_then(grip_at)) {
            Some(Grip::Rim) => cx.ctx.set_cursor_icon(CursorIcon::ResizeHorizontal),
            Some(Grip::Middle(_)) => cx.ctx.set_cursor_icon(CursorIcon::Move),
            None => {}
        }
        let Some(grip) = self.grip else { return };
        canvas.take_drag();
        match (grip, canvas.response.interact_pointer_pos()) {
            (Grip::Middle(offset), Some(point)) => place.at = canvas.unproject(point + offset),
            (Grip::Rim, Some(point)) => place.radius = place.at.distance(canvas.unproject(point)),
            (_, None) => {}
        }
        if !canvas.response.dragged() {
            self.grip = None;
            self.commit(cx);
        }
    }

    pub fn is_dragging(&self) -> bool {
        self.grip.is_some()
    }
}
