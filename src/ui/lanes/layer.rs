//! The lane graph on the map. A lane is a band about a line, whose weight shows how busy it is.

use eframe::egui::{Align2, Color32, Mesh, Pos2, Rect, RichText, Shape, Stroke, StrokeKind, Vec2, vec2};

use super::LanesStep;
use super::gestures::{Drag, Tool};
use super::inspector::lane_facts;
use super::sheet::{Corridor, Sheet, in_view};
use crate::geo::LonLat;
use crate::lanes::{Anchor, LaneGraph, LaneStats};
use crate::ui::map::{Canvas, Symbol, colour};
use crate::ui::{Cx, theme};
use crate::words;

/// Points between a lane's arrows.
const ARROW_SPACING: f32 = 150.0;

impl LanesStep {
    /// The lanes as quiet context for another step.
    pub(super) fn paint_backdrop(&self, canvas: &mut Canvas) {
        let sheet = Sheet::new(&self.graph, canvas);
        self.paint_lanes(canvas, &self.graph, &sheet, false);
        paint_names(canvas, &self.graph, &sheet);
    }

    pub(super) fn paint_editor(&self, canvas: &mut Canvas, under: Option<Anchor>, cx: &Cx) {
        let target = under.and_then(|under| under.position(&self.graph));
        let mut dragged = None;
        if let Some((Drag::Move(node), to)) = self.drag.zip(target) {
            let graph = dragged.insert(LaneGraph::clone(&self.graph));
            self.moves(node, to).into_iter().for_each(|(node, at)| graph.nodes[node].at = at);
        }
        if let Some((Drag::Widen(edge), to)) = self.drag.zip(target) {
            let corridor = Sheet::new(&self.graph, canvas).corridors[edge];
            let width = corridor.map(|corridor| corridor.width_through(canvas.project(to)));
            dragged.insert(LaneGraph::clone(&self.graph)).edges[edge].width = width;
        }
        let graph = dragged.as_ref().unwrap_or(&self.graph);
        let (sheet, marking) = (Sheet::new(graph, canvas), colour(canvas.palette.marking));
        self.paint_paper(canvas, cx.project.settings.lanes.paper.gate);
        self.paint_lanes(canvas, graph, &sheet, true);
        let hovered = if let Some(Anchor::Edge(edge, _)) = under { Some(edge) } else { None };
        for edge in self.selection.edges.iter().copied().chain(hovered).chain(self.side) {
            let (fill, side) = (marking.gamma_multiply(0.1), Stroke::new(1.5, marking));
            sheet.corridors[edge].into_iter().for_each(|corridor| paint_corridor(canvas, corridor, fill, side));
            sheet.edges[edge]
                .into_iter()
                .for_each(|line| _ = canvas.painter.line_segment(line, Stroke::new(2.5, marking)));
        }
        self.paint_nodes(canvas, &sheet, under);
        paint_names(canvas, graph, &sheet);
        if let Some(place) = self.pointed_out {
            let warning = theme::tokens(canvas.ui).warning;
            in_view(place, canvas).into_iter().for_each(|line| canvas.dashes(line, Stroke::new(4.0, warning)));
            place.iter().for_each(|&at| _ = canvas.painter.circle_stroke(canvas.project(at), 11.0, (2.5, warning)));
        }
        if let Some((under, target)) = under.zip(target) {
            self.paint_gesture(canvas, graph, under, target);
        }
    }

    fn paint_lanes(&self, canvas: &mut Canvas, graph: &LaneGraph, sheet: &Sheet, bold: bool) {
        let stats: Vec<_> = (0..graph.edges.len()).map(|edge| self.derived.stats(&self.graph, edge)).collect();
        let density = |(edge, stats): (usize, &Option<LaneStats>)| {
            let [from, to] = self.graph.ends(edge);
            stats.map_or(0.0, |stats| stats.share / from.distance(to).max(self.graph.association.reach()) as f32)
        };
        let densities: Vec<_> = stats.iter().enumerate().map(density).collect();
        let busiest = densities.iter().fold(f32::MIN_POSITIVE, |most, &density| density.max(most));
        let (ink, paper) = (colour(canvas.palette.ink), colour(canvas.palette.paper));
        let marking = colour(canvas.palette.marking);
        for (edge, corridor) in graph.edges.iter().zip(&sheet.corridors) {
            let is_experts = edge.drawn || !edge.rules.is_empty();
            let (tint, strength) = if is_experts { (marking, 1.6) } else { (ink, 1.0) };
            let [fill, side] =
                if bold { [0.05, 0.35] } else { [0.02, 0.13] }.map(|share| tint.gamma_multiply(strength * share));
            corridor.iter().for_each(|&corridor| paint_corridor(canvas, corridor, fill, Stroke::new(1.0, side)));
        }
        for (edge, line) in sheet.edges.iter().enumerate().rev() {
            let (Some(line), weight) = (*line, (densities[edge] / busiest).sqrt()) else { continue };
            let stroke = if bold {
                Stroke::new(0.9 + 2.6 * weight, ink.gamma_multiply((0.5 + weight).min(0.9)))
            } else {
                Stroke::new(0.8 + 1.2 * weight, ink.gamma_multiply(0.15 + 0.3 * weight))
            };
            let rules = &graph.edges[edge].rules;
            match stats[edge] {
                _ if rules.closed => paint_crosses(canvas, line, Stroke::new(if bold { 2.0 } else { 1.2 }, marking)),
                _ if rules.one_way => {
                    let stroke =
                        Stroke::new(stroke.width.max(1.2), marking.gamma_multiply(if bold { 1.0 } else { 0.6 }));
                    canvas.painter.line_segment(line, stroke);
                    paint_arrows(canvas, line, [1, 0], stroke);
                }
                Some(stats) if stats.share == 0.0 => canvas.dashes(line, Stroke::new(1.3, stroke.color)),
                Some(stats) if bold => {
                    canvas
                        .painter
                        .line_segment(line, Stroke::new(stroke.width + 1.5, paper.gamma_multiply(0.6 * weight)));
                    canvas.painter.line_segment(line, stroke);
                    paint_arrows(canvas, line, stats.flows.map(|flow| flow.vessels), stroke);
                }
                _ => _ = canvas.painter.line_segment(line, stroke),
            }
        }
        if bold && !graph.edges.is_empty() {
            canvas.legend(Symbol::Line(Stroke::new(3.0, ink)), "Lane, bolder if busier");
        }
        if graph.edges.iter().any(|edge| edge.drawn || !edge.rules.is_empty()) {
            canvas.legend(Symbol::Patch(marking.gamma_multiply(0.25)), "Lane that you drew or gave a rule");
        }
    }

    fn paint_nodes(&self, canvas: &mut Canvas, sheet: &Sheet, under: Option<Anchor>) {
        let [ink, paper, marking] = [canvas.palette.ink, canvas.palette.paper, canvas.palette.marking].map(colour);
        let view = canvas.rect().expand(8.0);
        for (node, &point) in sheet.nodes.iter().enumerate().filter(|(_, point)| view.contains(**point)) {
            let rim = if self.graph.nodes[node].edited { marking } else { ink };
            canvas.painter.circle(point, 3.2, paper, Stroke::new(1.3, rim));
        }
        for &node in &self.selection.nodes {
            canvas.painter.circle(sheet.nodes[node], 5.0, marking, Stroke::new(1.5, paper));
        }
        if let Some(Anchor::Node(node)) = under {
            canvas.painter.circle_stroke(sheet.nodes[node], 9.0, Stroke::new(2.0, marking));
        }
        canvas.legend(Symbol::Ring(ink), "Node");
        if self.graph.nodes.iter().any(|node| node.edited) {
            canvas.legend(Symbol::Ring(marking), "Node that you edited");
        }
    }

    fn paint_paper(&self, canvas: &mut Canvas, gate: f64) {
        let marking = colour(canvas.palette.marking);
        if self.choices.waypoints {
            let mut dots = Mesh::default();
            let points = self.derived.waypoints().iter().map(|&at| canvas.project(at));
            for point in points.filter(|&point| canvas.rect().contains(point)) {
                dots.add_colored_rect(Rect::from_center_size(point, Vec2::splat(2.5)), marking.gamma_multiply(0.7));
            }
            canvas.painter.add(dots);
            canvas.legend(Symbol::Dot(marking), "Waypoint");
        }
        for outline in self.graph.nodes.iter().filter(|_| self.choices.ellipses).filter_map(|node| node.ellipse(gate)) {
            let (mut points, fill) = (canvas.project_line(outline), marking.gamma_multiply(0.1));
            points.pop();
            canvas.painter.add(Shape::convex_polygon(points, fill, Stroke::new(1.2, marking)));
            canvas.legend(Symbol::Patch(marking.gamma_multiply(0.3)), "Node's gate");
        }
    }

    /// Shows what letting go, or a click, would do.
    fn paint_gesture(&self, canvas: &Canvas, graph: &LaneGraph, under: Anchor, target: LonLat) {
        let (point, marking) = (canvas.project(target), colour(canvas.palette.marking));
        let say = |text: String| {
            _ = canvas.label(point + vec2(14.0, -12.0), Align2::LEFT_BOTTOM, text, colour(canvas.palette.ink))
        };
        let ghost = || _ = canvas.painter.circle(point, 4.0, Color32::TRANSPARENT, Stroke::new(1.5, marking));
        match (self.drag, under) {
            (Some(Drag::Dropped), _) => {}
            (Some(Drag::Widen(edge)), _) => say(format!("{} wide", words::distance(graph.width(edge)))),
            (None, _) if self.side.is_some() => say("Drag to widen".into()),
            (Some(Drag::Box(corner)), _) => {
                let rect = Rect::from_two_pos(canvas.project(corner), point);
                canvas.painter.rect(
                    rect,
                    0.0,
                    marking.gamma_multiply(0.1),
                    Stroke::new(1.0, marking),
                    StrokeKind::Middle,
                );
            }
            (Some(Drag::Connect(from)), _) => {
                let from = from.position(&self.graph).unwrap_or(target);
                in_view([from, target], canvas)
                    .into_iter()
                    .for_each(|line| canvas.dashes(line, Stroke::new(2.0, marking)));
                ghost();
                say(format!("{:03.0}°  {}", from.bearing(target), words::distance(from.distance(target))));
            }
            (Some(Drag::Move(_)), Anchor::Water(at)) => say(words::position(at)),
            (Some(Drag::Move(_)), Anchor::Node(node)) => say(format!("Merge with {}", self.graph.node_label(node))),
            (Some(Drag::Move(_)), Anchor::Edge(edge, _)) => say(format!("Join {}", self.graph.edge_label(edge))),
            (None, Anchor::Edge(..) | Anchor::Water(_)) if self.tool == Tool::Draw => ghost(),
            (None, Anchor::Water(_)) => {}
            (None, _) if canvas.response.dragged() => {}
            (None, Anchor::Node(node)) => say(format!("{}  {}", self.graph.node_label(node), words::position(target))),
            (None, Anchor::Edge(edge, _)) => {
                canvas.response.clone().on_hover_ui_at_pointer(|ui| {
                    ui.set_width(230.0);
                    ui.spacing_mut().item_spacing.y = 3.0;
                    ui.label(RichText::new(self.graph.edge_label(edge)).font(theme::bold(theme::BODY)));
                    super::rules::summary(&self.graph.edges[edge].rules)
                        .into_iter()
                        .for_each(|rules| _ = ui.label(rules));
                    lane_facts(ui, &self.graph, edge, self.derived.stats(&self.graph, edge));
                });
            }
        }
    }
}

fn paint_corridor(canvas: &Canvas, corridor: Corridor, fill: Color32, side: Stroke) {
    // The line alone stands for a corridor that is no wider than it.
    if corridor.reach > 1.5 {
        let [port, starboard] = corridor.sides();
        canvas.painter.add(Shape::convex_polygon(vec![port[0], port[1], starboard[1], starboard[0]], fill, side));
    }
}

/// The mark of a closed lane.
fn paint_crosses(canvas: &Canvas, [from, to]: [Pos2; 2], stroke: Stroke) {
    canvas.dashes([from, to], stroke);
    let count = (2.0 * from.distance(to) / ARROW_SPACING).round().max(1.0);
    for middle in (0..count as usize).map(|cross| from.lerp(to, (cross as f32 + 0.5) / count)) {
        for arm in [vec2(5.0, 5.0), vec2(5.0, -5.0)] {
            canvas.painter.line_segment([middle - arm, middle + arm], stroke);
        }
    }
}

/// Chevrons for each way that at least a fifth of the lane's vessels take.
fn paint_arrows(canvas: &Canvas, [from, to]: [Pos2; 2], vessels: [usize; 2], stroke: Stroke) {
    let (length, size) = (from.distance(to), 3.0 + stroke.width);
    if length < 10.0 * size {
        return;
    }
    let all: usize = vessels.iter().sum();
    let count = (length / ARROW_SPACING).round().max(1.0);
    for (_, sign) in vessels.into_iter().zip([1.0, -1.0]).filter(|(vessels, _)| 5 * vessels >= all) {
        let ahead = (to - from) / length * sign * size;
        for arrow in 0..count as usize {
            let tip = from.lerp(to, (arrow as f32 + 0.5) / count) + 2.0 * ahead;
            let wings = [1.0, -1.0].map(|side| tip - 1.4 * ahead + 0.7 * side * ahead.rot90());
            canvas.painter.add(Shape::convex_polygon(vec![wings[0], tip, wings[1]], stroke.color, Stroke::NONE));
        }
    }
}

/// The expert's names, leaving out any that would cover another.
fn paint_names(canvas: &Canvas, graph: &LaneGraph, sheet: &Sheet) {
    let nodes = graph.nodes.iter().zip(&sheet.nodes).filter_map(|(node, &point)| Some((node.name.as_ref()?, point)));
    let lanes = graph.edges.iter().zip(&sheet.edges);
    let lanes =
        lanes.filter_map(|(edge, line)| Some((edge.name.as_ref()?, line.map(|[from, to]| from.lerp(to, 0.5))?)));
    let mut plates: Vec<Rect> = Vec::new();
    for (name, point) in nodes.chain(lanes).filter(|(_, point)| canvas.rect().contains(*point)) {
        let top = point + vec2(0.0, 9.0);
        let room = Align2::CENTER_TOP.anchor_size(top, vec2(6.5 * name.chars().count() as f32, 16.0));
        if !plates.iter().any(|plate| plate.intersects(room)) {
            plates.push(canvas.label(top, Align2::CENTER_TOP, name, colour(canvas.palette.ink)));
        }
    }
}
