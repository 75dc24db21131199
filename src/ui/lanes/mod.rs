//! The Lanes step: the graph on the map, its editor, and what steers extraction.

mod actions;
mod coordinates;
mod derived;
mod gestures;
mod inspector;
mod layer;
mod panel;
mod rules;
mod sheet;

use std::sync::Arc;

use eframe::egui::{Context, Ui};

use super::map::Canvas;
use super::{Cx, Regions, Step, StepView};
use crate::geo::LonLat;
use crate::lanes::{Edit, LaneAssignment, LaneChange, LaneGraph};
use crate::project;
use crate::revision::{Revised, Revision};
use actions::Selection;
use derived::Derived;
use gestures::{Drag, Tool};
use inspector::Fields;

#[derive(Default)]
pub struct LanesStep {
    /// The project's lanes, with this frame's edits. Empty where it has none.
    graph: Arc<LaneGraph>,
    /// Moves with every change to that graph.
    revision: Revision,
    fingerprint: u64,
    /// The project's lanes as they were last seen.
    followed: Revision,
    derived: Derived,
    tool: Tool,
    selection: Selection,
    drag: Option<Drag>,
    /// The lane whose side is under the pointer.
    side: Option<usize>,
    /// Where the context menu was opened.
    menu_at: Option<crate::lanes::Anchor>,
    fields: Fields,
    rules: rules::RuleForm,
    choices: panel::Choices,
    /// The place of the mend under the pointer.
    pointed_out: Option<[LonLat; 2]>,
    /// The places of mends that the expert has waved away.
    ignored: Vec<[LonLat; 2]>,
}

impl LanesStep {
    /// The viewed traffic against the lanes. Just after an edit it is still the one from before.
    pub fn assignment(&self) -> Option<&Revised<LaneAssignment>> {
        self.derived.assignment()
    }

    fn apply(&mut self, edit: &Edit, cx: &mut Cx) -> bool {
        self.graph.edited(edit).map(|graph| self.commit(edit.label(), graph, cx)).is_some()
    }

    fn commit(&mut self, label: &'static str, graph: LaneGraph, cx: &mut Cx) {
        let graph = Arc::new(graph);
        self.adopt(graph.clone());
        cx.edit(project::Edit::Lanes(LaneChange::Edited(label, graph)));
    }

    fn adopt(&mut self, graph: Arc<LaneGraph>) {
        let joints = |graph: &LaneGraph| {
            graph.edges.iter().map(|edge| [edge.from.min(edge.to), edge.from.max(edge.to)]).collect::<Vec<_>>()
        };
        // Numbers mean other nodes and lanes once any has come or gone.
        if graph.nodes.len() != self.graph.nodes.len() || joints(&graph) != joints(&self.graph) {
            (self.selection, self.drag, self.side, self.menu_at) = Default::default();
        }
        (self.fingerprint, self.revision) = (graph.fingerprint(), Revision::next());
        self.graph = graph;
    }
}

impl StepView for LanesStep {
    fn frame(&mut self, _ctx: &Context, cx: &mut Cx) {
        let revision = cx.project.revisions().lanes;
        let has_changed = std::mem::replace(&mut self.followed, revision) != revision;
        // An edit made here has been adopted already.
        if let Some(lanes) = cx.project.lanes().filter(|&lanes| has_changed && *lanes != self.graph) {
            self.adopt(lanes.clone());
        }
        let wants_waypoints = cx.step == Step::Lanes && self.choices.waypoints;
        self.derived.follow(&self.graph, (self.fingerprint, self.revision), wants_waypoints, cx);
    }

    fn panel(&mut self, ui: &mut Ui, cx: &mut Cx) {
        self.controls(ui, cx);
    }

    fn regions(&self, _cx: &Cx) -> Regions {
        Regions { side: true, ..Regions::default() }
    }

    fn side(&mut self, ui: &mut Ui, cx: &mut Cx) {
        self.inspector(ui, cx);
    }

    fn map(&mut self, canvas: &mut Canvas, cx: &mut Cx) {
        if cx.step == Step::Lanes {
            self.choices.exchange(canvas.layers);
            if canvas.layers.lanes {
                self.take_keys(cx);
                let hover = self.take_pointer(canvas, cx);
                self.paint_editor(canvas, hover, cx);
            }
        } else if !matches!(cx.step, Step::Traffic | Step::Logbook) && canvas.layers.lanes {
            self.paint_backdrop(canvas);
        }
    }

    fn undo_label(&self, cx: &Cx) -> Option<String> {
        cx.project.lane_edits().undo_label().map(str::to_owned)
    }

    fn redo_label(&self, cx: &Cx) -> Option<String> {
        cx.project.lane_edits().redo_label().map(str::to_owned)
    }

    fn undo(&mut self, cx: &mut Cx) {
        cx.edit(project::Edit::Lanes(LaneChange::Undo));
    }

    fn redo(&mut self, cx: &mut Cx) {
        cx.edit(project::Edit::Lanes(LaneChange::Redo));
    }

    fn shortcuts(&self) -> &'static [(&'static str, &'static str)] {
        &[
            ("V, A, B", "Select, Draw or Box tool"),
            ("Drag a node", "Move it, or with Draw, connect it"),
            ("Drag a lane's side", "Widen or narrow it"),
            ("Double-click", "Add a node, or split a lane"),
            ("Shift+click, Shift+drag", "Add to the selection"),
            ("Ctrl+drag", "Drag with no snapping"),
            ("Right-click", "What can be done here"),
            ("C, M, S", "Connect nodes, merge nodes, split a lane"),
            ("F2", "Name the selection"),
            ("Delete", "Delete the selection"),
            ("U", "Show only the unexplained traffic"),
            ("Esc", "Drop the drag or the selection"),
        ]
    }
}
