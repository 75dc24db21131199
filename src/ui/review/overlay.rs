//! Findings, the chosen track and its forecast on the map, and what the pointer does to them.

use eframe::egui::{Align2, Color32, CursorIcon, Pos2, Shape, Stroke, vec2};

use super::markers::Mark;
use super::{ReviewStep, Tool, direction};
use crate::ais::{Report, Traffic, Voyage};
use crate::detect::Finding;
use crate::geo::{Area, LonLat};
use crate::model::{Ellipse, Outlook};
use crate::ui::Cx;
use crate::ui::map::{Canvas, Symbol, colour};
use crate::ui::theme::tokens;
use crate::words;

/// The most flagged stretches that are drawn besides the chosen one.
pub const MOST_STRETCHES: usize = 60;
/// Reports that outline a stretch that is not the chosen one, which may last for days.
const SKETCHED: usize = 300;
/// The most steps of a track that get a colour of their own.
const MOST_COLOURED: usize = 1000;
/// Points within which the pointer is on something.
const REACH: f32 = 10.0;

impl ReviewStep {
    pub(super) fn overlay(&mut self, canvas: &mut Canvas, cx: &mut Cx, traffic: &Traffic) {
        self.follow_map(canvas, traffic);
        let marks = if canvas.layers.findings { self.paint_findings(canvas, cx, traffic) } else { Vec::new() };
        self.paint_subject(canvas, traffic);
        self.paint_ships(canvas, traffic);
        if let Some(watch) = cx.watch.filter(|_| self.is_live && self.clock.time.is_none()) {
            self.paint_live_ships(canvas, traffic, watch);
        }
        if self.draw_zone(canvas, cx) {
            return;
        }
        let pointer = canvas.response.hover_pos().filter(|_| !canvas.response.dragged());
        let on_track = pointer.and_then(|pointer| self.time_on_track(canvas, traffic, pointer));
        self.pointed = self.pointed.or(on_track);
        if let Tool::Flag(_) = self.tool {
            instruct(canvas, "Click where the stretch begins and ends, on the track or the plots. Esc stops.");
            if let Some(time) = on_track.filter(|_| canvas.response.clicked()) {
                self.flag_at(cx, traffic, time);
            }
        } else if let Some(pointer) = pointer {
            self.point(canvas, cx, traffic, pointer, &marks, on_track);
        }
    }

    fn point(
        &mut self,
        canvas: &mut Canvas,
        cx: &mut Cx,
        traffic: &Traffic,
        pointer: Pos2,
        marks: &[Mark],
        on_track: Option<f64>,
    ) {
        let (clicked, ink) = (canvas.response.clicked(), colour(canvas.palette.ink));
        let name = |voyage: usize| traffic.vessel_of(&traffic.voyages[voyage]).label();
        let say = |text: String| {
            canvas.label(pointer + vec2(14.0, -6.0), Align2::LEFT_BOTTOM, text, ink);
            cx.ctx.set_cursor_icon(CursorIcon::PointingHand);
        };
        let marked = marks.iter().find(|mark| mark.centre.distance(pointer) <= REACH);
        if let Some((&Mark { row, more, .. }, listed)) = marked.and_then(|it| Some((it, self.listing.get(it.row)?))) {
            let more = if more > 0 { format!(", and {} more here", words::count(more)) } else { String::new() };
            say(format!("{} · {}{more}", listed.finding.label_in(traffic), listed.finding.kind.title()));
            if clicked {
                self.choose_row(cx, traffic, row);
            }
        } else if let Some(time) = on_track {
            if clicked {
                self.clock.go_to(time);
            }
        } else if self.is_live && self.clock.time.is_none() {
            self.point_at_live_ship(canvas, cx, traffic, pointer, REACH);
        } else if let Some((voyage, time)) = self.ship_at(canvas, traffic, pointer, REACH).or_else(|| {
            // Behind a watch, the map shows other traffic than the desk has.
            let pick = canvas.pick(pointer).filter(|_| !self.is_live)?;
            Some((pick.voyage, traffic.voyages.get(pick.voyage)?.reports.get(pick.report)?.time))
        }) {
            say(format!("{} · {}", name(voyage), words::time_as(time, "%-d %b %H:%M")));
            if clicked {
                self.choose_voyage(cx, traffic, voyage, Some(time));
            }
        }
    }

    /// When the analyst moves the map, the plots show the part of the chosen track that is on it.
    fn follow_map(&mut self, canvas: &Canvas, traffic: &Traffic) {
        let (area, response) = (canvas.area(), canvas.response);
        let wheel = response.ctx.input(|input| input.is_scrolling() || input.zoom_delta() != 1.0);
        self.map_is_steered |= response.dragged() || response.hovered() && wheel;
        let moved = self.map_area.replace(area) != Some(area);
        if let Some(subject) = self.subject.as_ref().filter(|_| moved && self.map_is_steered && self.choices.link_zoom)
        {
            let [start, end] = self.clock.view();
            let anchor = self.clock.time.unwrap_or((start + end) / 2.0);
            if let Some(span) = passage(subject.track(traffic), area, anchor) {
                self.clock.set_view(span);
            }
        }
    }

    pub(super) fn paint_track(&self, canvas: &mut Canvas, traffic: &Traffic) {
        let Some(subject) = &self.subject else { return };
        let (voyage, chosen, [start, end]) = (subject.track(traffic), colour(canvas.palette.chosen), self.clock.view());
        let details = subject.details.as_ref().filter(|_| self.choices.colour_by_uncertainty);
        let levels = details.map_or(&[][..], |details| &details.levels);
        // A ferry's week would hide the one crossing that matters, so only the plotted part is drawn in full.
        canvas.track(&voyage.reports, Stroke::new(1.0, chosen.gamma_multiply(0.3)));
        canvas.track(&clipped(voyage, [start, end]), Stroke::new(2.0, chosen));
        canvas.legend(Symbol::Line(Stroke::new(2.0, chosen)), "Chosen track");
        if let Some(other) = &subject.partner {
            let stroke = Stroke::new(2.0, colour(canvas.palette.marking));
            canvas.track(&clipped(other, [start, end]), stroke);
            canvas.legend(Symbol::Line(stroke), "The other ship");
        }
        if let Some(finding) = &subject.finding {
            // The stretch shows as a casing round a coloured track.
            let stroke = Stroke::new(if levels.is_empty() { 3.5 } else { 8.5 }, colour(canvas.palette.flagged));
            canvas.track(&clipped(voyage, [finding.start, finding.end]), stroke);
            for other in finding.other_voyages(traffic).take(MOST_STRETCHES) {
                canvas.track(&sketch(traffic, other, finding), Stroke::new(2.5, stroke.color));
            }
            canvas.legend(Symbol::Line(stroke), "Flagged stretch");
        }
        paint_levels(canvas, voyage, levels, [start, end]);
        if let Some(other) = &subject.partner {
            direction::paint_arrows(canvas, other, [start, end], colour(canvas.palette.marking));
        }
        direction::paint_arrows(canvas, voyage, [start, end], chosen);
        direction::paint_times(canvas, voyage, &self.clock, chosen);
    }

    fn paint_subject(&self, canvas: &mut Canvas, traffic: &Traffic) {
        self.paint_track(canvas, traffic);
        let Some(subject) = &self.subject else { return };
        let (voyage, chosen) = (subject.track(traffic), colour(canvas.palette.chosen));
        if let (Tool::Flag(Some(from)), Some(to)) = (&self.tool, self.hovered) {
            canvas.track(&clipped(voyage, [from.min(to), from.max(to)]), Stroke::new(4.0, tokens(canvas.ui).accent));
        }
        let from = self.hovered.or(self.clock.time).filter(|_| self.choices.forecast);
        if let Some(outlook) = from.and_then(|time| subject.details.as_ref()?.outlook_at(time)) {
            paint_outlook(canvas, voyage, outlook);
        }
        if let Some(step) = self.hovered.and_then(|time| voyage.at(time)) {
            let (point, ink) = (canvas.project(step.at), colour(canvas.palette.ink));
            canvas.painter.circle(point, 5.0, colour(canvas.palette.paper), Stroke::new(2.0, chosen));
            let text = format!("{}  {:.1} kn  {:03.0}°", words::time_as(step.time, "%H:%M"), step.sog, step.cog);
            canvas.label(point + vec2(10.0, 10.0), Align2::LEFT_TOP, text, ink);
        }
    }

    /// The time at which the plotted part of the chosen track passes under the pointer.
    fn time_on_track(&self, canvas: &Canvas, traffic: &Traffic, pointer: Pos2) -> Option<f64> {
        const SAMPLES: u32 = 1500;
        let (voyage, [start, end]) = (self.subject.as_ref()?.track(traffic), self.clock.view());
        let times = (0..=SAMPLES).map(|i| start + (end - start) * f64::from(i) / f64::from(SAMPLES));
        let apart = times.filter_map(|time| Some((canvas.project(voyage.at(time)?.at).distance(pointer), time)));
        apart.filter(|&(apart, _)| apart <= REACH).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, time)| time)
    }
}

/// Colours the plotted part of a track by its epistemic uncertainty.
fn paint_levels(canvas: &mut Canvas, voyage: &Voyage, levels: &[(f64, f32)], [start, end]: [f64; 2]) {
    let plotted = &levels[levels.partition_point(|it| it.0 < start)..levels.partition_point(|it| it.0 <= end)];
    let (ramp, stride) = (canvas.palette.uncertainty, plotted.len() / MOST_COLOURED + 1);
    let shade = |level: f32| ((2.0 * level.log10()).round().max(0.0) as usize).min(ramp.len() - 1);
    let parts = plotted.chunks(stride).map(|part| (part[0].0, part.iter().map(|it| shade(it.1)).max().unwrap_or(0)));
    let parts: Vec<(f64, usize)> = parts.collect();
    let runs: Vec<_> = parts.chunk_by(|a, b| a.1 == b.1).map(|run| run[0]).collect();
    for (&(from, shade), to) in runs.iter().zip(runs.iter().skip(1).map(|next| next.0).chain([end])) {
        canvas.track(&clipped(voyage, [from, to]), Stroke::new(4.0, colour(ramp[shade])));
    }
    if !plotted.is_empty() {
        canvas.legend(Symbol::Ramp(ramp), "Uncertainty, from usual to 100 times");
    }
}

/// Says at the top of the map what the present tool expects.
pub fn instruct(canvas: &Canvas, text: &str) {
    let top = canvas.rect().center_top() + vec2(0.0, 48.0);
    canvas.label(top, Align2::CENTER_TOP, text, colour(canvas.palette.marking));
}

/// The reports of a span, with its two ends interpolated.
pub fn clipped(voyage: &Voyage, [start, end]: [f64; 2]) -> Vec<Report> {
    let at = |time| voyage.at(time).map(|step| Report::new(time, step.at, step.sog, step.cog));
    at(start).into_iter().chain(voyage.between(start, end).iter().copied()).chain(at(end)).collect()
}

/// A vessel's track during a finding, from one of its voyages on, in a bounded number of reports.
pub fn sketch(traffic: &Traffic, first: usize, finding: &Finding) -> Vec<Report> {
    let vessel = traffic.voyages[first].vessel;
    let voyages =
        traffic.voyages[first..].iter().take_while(|voyage| voyage.vessel == vessel && voyage.start() <= finding.end);
    let outline = |voyage: &Voyage| {
        let during = voyage.between(finding.start, finding.end);
        match during.len().div_ceil(SKETCHED) {
            0 | 1 => clipped(voyage, [finding.start, finding.end]),
            stride => during.iter().step_by(stride).chain(during.last()).copied().collect(),
        }
    };
    voyages.flat_map(outline).collect()
}

/// The start and end of the passage through an area that is nearest in time to `anchor`.
fn passage(voyage: &Voyage, area: Area, anchor: f64) -> Option<[f64; 2]> {
    let runs = voyage.reports.chunk_by(|a, b| area.contains(a.at) == area.contains(b.at));
    let spans = runs.filter(|run| area.contains(run[0].at)).map(|run| [run[0].time, run[run.len() - 1].time]);
    let apart = |&[start, end]: &[f64; 2]| (start - anchor).max(anchor - end);
    spans.min_by(|a, b| apart(a).total_cmp(&apart(b)))
}

fn paint_outlook(canvas: &mut Canvas, voyage: &Voyage, outlook: &Outlook) {
    let ink: Color32 = tokens(canvas.ui).forecast;
    let path = canvas.project_line([outlook.from.at].into_iter().chain(outlook.ahead.iter().map(|ahead| ahead.at)));
    path.array_windows().for_each(|&leg| canvas.dashes(leg, Stroke::new(1.5, ink)));
    let mut labelled = path[0];
    for (ahead, &point) in outlook.ahead.iter().zip(&path[1..]) {
        let outline = canvas.project_line(outline(ahead));
        canvas.painter.add(Shape::convex_polygon(
            outline,
            ink.gamma_multiply(0.06),
            Stroke::new(1.0, ink.gamma_multiply(0.7)),
        ));
        canvas.painter.circle_filled(point, 2.5, ink);
        if let Some(actual) = voyage.at(ahead.time) {
            canvas.painter.circle_stroke(canvas.project(actual.at), 3.5, Stroke::new(1.5, ink));
        }
        if point.distance(labelled) > 60.0 {
            let text = format!("+{}", words::lead_time(ahead.time - outlook.from.time));
            canvas.label(point + vec2(6.0, -6.0), Align2::LEFT_BOTTOM, text, ink);
            labelled = point;
        }
    }
    canvas.legend(Symbol::Dashes(Stroke::new(1.5, ink)), "Forecast, with 90% ranges");
    canvas.legend(Symbol::Ring(ink), "Where it was by then");
}

fn outline(ellipse: &Ellipse) -> impl Iterator<Item = LonLat> {
    let (sin, cos) = ellipse.course.to_radians().sin_cos();
    (0..48).map(move |i| {
        let angle = f64::from(i) * std::f64::consts::TAU / 48.0;
        let (along, across) = (ellipse.along * angle.cos(), ellipse.across * angle.sin());
        ellipse.centre.moved([along * sin + across * cos, along * cos - across * sin])
    })
}
