//! What the pointer does to the graph.

use eframe::egui::{CursorIcon, PointerButton, Pos2, Rect};

use super::LanesStep;
use super::actions::Selection;
use super::sheet::Sheet;
use crate::geo::{LonLat, Xy};
use crate::lanes::{Anchor, Edit};
use crate::ui::Cx;
use crate::ui::map::Canvas;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Tool {
    #[default]
    Select,
    Draw,
    Box,
}

/// A drag under way. Nothing changes until it ends, so it is one step to undo. It holds positions, not points on the
/// screen, since the map may be zoomed meanwhile.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Drag {
    /// Moves the selected nodes by this one.
    Move(usize),
    Connect(Anchor),
    /// Moves the sides of this lane.
    Widen(usize),
    Box(LonLat),
    /// Given up with Escape, while the button is still down.
    Dropped,
}

impl LanesStep {
    /// Acts on this frame's gestures, and returns what the pointer is on.
    pub(super) fn take_pointer(&mut self, canvas: &mut Canvas, cx: &mut Cx) -> Option<Anchor> {
        let (response, revision) = (canvas.response, self.revision);
        let (graph, sheet) = (self.graph.clone(), Sheet::new(&self.graph, canvas));
        let (modifiers, pressed_at) = cx.ctx.input(|input| (input.modifiers, input.pointer.press_origin()));
        if let Some(point) = pressed_at.filter(|_| response.drag_started_by(PointerButton::Primary)) {
            let from = sheet.anchor(&graph, canvas, point, &[]);
            self.begin_drag(from, canvas.unproject(point), modifiers.shift);
            if let Some(edge) = self.side_at(&sheet, from, point).filter(|_| self.drag.is_none()) {
                (self.drag, self.selection) =
                    (Some(Drag::Widen(edge)), Selection { nodes: Vec::new(), edges: vec![edge] });
            }
        }
        let point = response.interact_pointer_pos().or(response.hover_pos());
        let under = point.map(|point| match self.drag {
            Some(Drag::Box(_) | Drag::Widen(_)) => Anchor::Water(canvas.unproject(point)),
            Some(Drag::Move(_)) if self.selection.nodes.len() > 1 => Anchor::Water(canvas.unproject(point)),
            _ if modifiers.command => Anchor::Water(canvas.unproject(point)),
            Some(Drag::Move(node) | Drag::Connect(Anchor::Node(node))) => sheet.anchor(&graph, canvas, point, &[node]),
            _ => sheet.anchor(&graph, canvas, point, &[]),
        });
        if self.drag.is_some() {
            canvas.take_drag();
        }
        if !response.dragged()
            && let Some((drag, (to, point))) = self.drag.take().zip(under.zip(point))
        {
            self.end_drag(drag, to, point, &sheet, canvas, cx);
        } else if let Some(under) = under.filter(|_| response.clicked()) {
            self.click(under, response.double_clicked(), modifiers.shift, cx);
        } else if let Some(under) = under.filter(|_| response.secondary_clicked()) {
            if !self.selection.holds(under) {
                self.selection = Selection::of(under);
            }
            self.menu_at = Some(under);
        }
        response.context_menu(|ui| self.menu(ui, cx));
        let under = under.filter(|_| self.revision == revision && !response.context_menu_opened());
        self.side = under
            .zip(point)
            .and_then(|(under, point)| self.side_at(&sheet, under, point))
            .filter(|_| !response.dragged());
        under.into_iter().for_each(|under| cx.ctx.set_cursor_icon(self.cursor(under)));
        under
    }

    /// Nodes and lanes' lines come before their sides.
    fn side_at(&self, sheet: &Sheet, under: Anchor, point: Pos2) -> Option<usize> {
        let is_free = self.tool == Tool::Select && matches!(under, Anchor::Water(_));
        is_free.then(|| sheet.side_at(point, &self.selection.edges)).flatten()
    }

    fn cursor(&self, under: Anchor) -> CursorIcon {
        match (self.tool, self.drag, under) {
            (_, Some(Drag::Move(_) | Drag::Widen(_)), _) => CursorIcon::Grabbing,
            _ if self.side.is_some() => CursorIcon::Grab,
            (Tool::Draw | Tool::Box, ..) | (_, Some(Drag::Box(_)), _) => CursorIcon::Crosshair,
            (_, _, Anchor::Node(_)) => CursorIcon::Grab,
            (_, _, Anchor::Edge(..)) => CursorIcon::PointingHand,
            (_, _, Anchor::Water(_)) => CursorIcon::Default,
        }
    }

    fn begin_drag(&mut self, from: Anchor, at: LonLat, adding: bool) {
        self.drag = match (self.tool, from) {
            _ if adding => Some(Drag::Box(at)),
            (Tool::Draw, Anchor::Node(_) | Anchor::Edge(..)) => Some(Drag::Connect(from)),
            (_, Anchor::Node(node)) => {
                if !self.selection.holds(from) {
                    self.selection = Selection::of(from);
                }
                Some(Drag::Move(node))
            }
            (Tool::Box, _) => {
                self.selection = Selection::default();
                Some(Drag::Box(at))
            }
            _ => None,
        };
    }

    fn end_drag(&mut self, drag: Drag, to: Anchor, point: Pos2, sheet: &Sheet, canvas: &Canvas, cx: &mut Cx) {
        let edit = match (drag, to) {
            (Drag::Box(corner), _) => {
                self.selection.add_nodes(sheet.nodes_in(Rect::from_two_pos(canvas.project(corner), point)));
                return;
            }
            // Letting go off the map, or on the lane that it began on, takes a drag back.
            (Drag::Dropped, _) => return,
            _ if !canvas.rect().contains(point) => return,
            (Drag::Connect(Anchor::Edge(from, _)), Anchor::Edge(to, _)) if from == to => return,
            (Drag::Connect(Anchor::Node(node)), _) if sheet.nodes[node].distance(point) < 10.0 => return,
            (Drag::Widen(edge), _) => {
                let Some(corridor) = sheet.corridors[edge] else { return };
                Edit::Width(vec![edge], corridor.width_through(point))
            }
            (Drag::Connect(from), to) => Edit::Connect(from, to),
            (Drag::Move(node), Anchor::Water(at)) => Edit::Move(self.moves(node, at)),
            (Drag::Move(node), to) => Edit::Merge(vec![node], to),
        };
        self.apply(&edit, cx);
    }

    /// Where the selected nodes go when one of them goes to a position. They keep their shape on the chart.
    pub(super) fn moves(&self, held: usize, to: LonLat) -> Vec<(usize, LonLat)> {
        let place = |node: usize| Xy::of(self.graph.nodes[node].at);
        self.selection.nodes.iter().map(|&node| (node, (place(node) + Xy::of(to) - place(held)).lon_lat())).collect()
    }

    fn click(&mut self, under: Anchor, double: bool, adding: bool, cx: &mut Cx) {
        match under {
            _ if adding => self.selection.toggle(under),
            Anchor::Edge(..) | Anchor::Water(_) if double || self.tool == Tool::Draw => self.add_node(under, cx),
            _ => self.selection = Selection::of(under),
        }
    }

    pub(super) fn add_node(&mut self, at: Anchor, cx: &mut Cx) {
        if self.apply(&Edit::Add(at), cx) {
            self.selection = Selection::of(Anchor::Node(self.graph.nodes.len() - 1));
        }
    }
}
