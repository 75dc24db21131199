//! The side panel: the tools, what is selected, and what to mend.

use eframe::egui::{Align, Button, Key, Layout, RichText, ScrollArea, Ui};
use strum::IntoEnumIterator;

use super::LanesStep;
use super::actions::{Action, Selection};
use super::coordinates::Axis;
use super::gestures::Tool;
use crate::geo::{Area, LonLat, wrap_360};
use crate::lanes::{Edit, LaneGraph, LaneStats, Mend};
use crate::ui::widgets::{self, Tone};
use crate::ui::{Cx, Message, theme};
use crate::words;

/// What is being typed about the selection.
#[derive(Default)]
pub struct Fields {
    /// The selection and the revision of the graph that the texts were filled from.
    filled: Option<(Selection, crate::revision::Revision)>,
    name: String,
    /// Latitude, then longitude.
    position: [String; 2],
    trouble: Option<String>,
    pub focus_name: bool,
}

const AXES: [Axis; 2] = [Axis::Latitude, Axis::Longitude];

impl LanesStep {
    pub(super) fn inspector(&mut self, ui: &mut Ui, cx: &mut Cx) {
        widgets::tabs(
            ui,
            &mut self.tool,
            [(Tool::Select, "Select (V)"), (Tool::Draw, "Draw (A)"), (Tool::Box, "Box (B)")],
        );
        let how = match self.tool {
            Tool::Select => {
                "Drag a node to move it, or a lane's side to widen it. Double-click to add a node or split a lane."
            }
            Tool::Draw => {
                "Click to add a node or split a lane. Drag from a node to draw a lane, to another or to open water."
            }
            Tool::Box => "Drag a box round some nodes, then move, merge or delete them together. Shift adds to them.",
        };
        widgets::hint(ui, how);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            self.finish_typing(ui, cx);
            if !self.selection.is_empty() {
                widgets::card(ui, |ui| self.selected(ui, cx));
            }
            // A lane that nobody sailed on one day is no fault.
            if cx.project.shows_whole_history() {
                self.mends(ui, cx);
                self.offer_rules(ui, cx);
            } else {
                self.pointed_out = None;
                widgets::section(ui, "Suggested fixes");
                widgets::hint(ui, "The map and the figures show one period. Faults are judged on the whole history.");
                if widgets::wide_button(ui, "Show the history").clicked() {
                    cx.edit(crate::project::Edit::Period(crate::project::Period::History));
                }
            }
        });
    }

    /// Takes what was typed once the keyboard leaves it, even if a click on the map has since selected something else.
    fn finish_typing(&mut self, ui: &Ui, cx: &mut Cx) {
        let now = (self.selection.clone(), self.revision);
        if self.fields.filled.as_ref() == Some(&now) {
            return;
        }
        if let Some((selection, _)) = self.fields.filled.take().filter(|(_, revision)| *revision == self.revision) {
            self.take_typed(&selection, cx);
            ui.memory_mut(|memory| memory.stop_text_input());
        }
        let at = self.selection.nodes.first().map_or_else(LonLat::default, |&node| self.graph.nodes[node].at);
        self.fields = Fields {
            filled: Some((self.selection.clone(), self.revision)),
            name: common_name(&self.selection, &self.graph),
            position: [Axis::Latitude.write(at.lat), Axis::Longitude.write(at.lon)],
            trouble: None,
            focus_name: self.fields.focus_name,
        };
    }

    fn take_typed(&mut self, selection: &Selection, cx: &mut Cx) {
        let Selection { nodes, edges } = selection.clone();
        if let (&[node], []) = (&nodes[..], &edges[..]) {
            let at = self.graph.nodes[node].at;
            // An untouched field keeps all its decimals.
            let typed =
                |axis: Axis, text: &String, old| if *text == axis.write(old) { Ok(old) } else { axis.read(text) };
            let [lat, lon] = &self.fields.position;
            match (typed(Axis::Longitude, lon, at.lon), typed(Axis::Latitude, lat, at.lat)) {
                (Ok(lon), Ok(lat)) => {
                    self.fields.trouble = None;
                    self.apply(&Edit::Move(vec![(node, LonLat::new(lon, lat))]), cx);
                }
                (Err(cause), _) | (_, Err(cause)) => self.fields.trouble = Some(cause),
            }
        }
        if self.fields.name != common_name(selection, &self.graph) {
            self.apply(&Edit::Name { nodes, edges, name: self.fields.name.clone() }, cx);
        }
    }

    fn selected(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let selection = self.selection.clone();
        let (node, edge) = match (&selection.nodes[..], &selection.edges[..]) {
            (&[node], []) => (Some(node), None),
            ([], &[edge]) => (None, Some(edge)),
            _ => (None, None),
        };
        let counts = [(selection.nodes.len(), "node"), (selection.edges.len(), "lane")];
        let counts: Vec<_> = counts.iter().filter(|(n, _)| *n > 0).map(|&(n, noun)| words::counted(n, noun)).collect();
        let heading = node.map(|node| format!("Node {node}")).or(edge.map(|edge| format!("Lane {edge}")));
        ui.label(RichText::new(heading.unwrap_or(counts.join(" and "))).font(theme::bold(theme::BODY)));
        let name = widgets::field(ui, "Name", &mut self.fields.name, "Findings here use it", 190.0);
        if std::mem::take(&mut self.fields.focus_name) {
            name.request_focus();
        }
        let mut left = name.lost_focus();
        for (axis, text) in AXES.iter().zip(&mut self.fields.position).filter(|_| node.is_some()) {
            left |= widgets::field(ui, &axis.to_string(), text, "", 190.0).lost_focus();
        }
        if left && ui.input(|input| input.key_pressed(Key::Escape)) {
            self.fields.filled = None;
        } else if left {
            self.take_typed(&selection, cx);
        }
        if let Some(trouble) = &self.fields.trouble {
            widgets::notice(ui, Tone::Warning, trouble);
        }
        if let Some(edge) = edge {
            lane_facts(ui, &self.graph, edge, self.derived.stats(&self.graph, edge));
        }
        self.lane_rules(ui, cx);
        ui.horizontal(|ui| {
            for action in Action::iter() {
                let (text, key) = action.describe();
                let offered = action.edit(&self.selection, &self.graph).is_some();
                if offered && ui.button(text).on_hover_text(format!("Key: {}", key.name())).clicked() {
                    self.act(action, cx);
                }
            }
        });
    }

    fn mends(&mut self, ui: &mut Ui, cx: &mut Cx) {
        widgets::section(ui, "Suggested fixes");
        self.pointed_out = None;
        let Some((mends, current)) = self.derived.mends(self.revision) else {
            widgets::hint(ui, if self.assignment().is_some() { "Looking…" } else { "Nothing yet." });
            return;
        };
        let mends: Vec<_> = mends.iter().filter(|mend| !self.ignored.contains(&mend.place)).cloned().collect();
        if mends.is_empty() {
            widgets::hint(ui, "Nothing. Every lane is sailed and at sea, and every busy route has a lane.");
        }
        for (index, mend) in mends.iter().enumerate() {
            let card = ui.push_id(index, |ui| widgets::card(ui, |ui| self.mend(ui, mend, current, cx))).response;
            if card.contains_pointer() {
                self.pointed_out = Some(mend.place);
            }
        }
    }

    fn mend(&mut self, ui: &mut Ui, mend: &Mend, current: bool, cx: &mut Cx) {
        ui.label(&mend.fault);
        ui.horizontal(|ui| {
            if ui.add_enabled(current, Button::new(mend.remedy)).clicked() {
                self.apply(&mend.edit, cx);
            }
            self.ignore_or_show(ui, mend.place, cx);
        });
    }

    pub(super) fn ignore_or_show(&mut self, ui: &mut Ui, place: [LonLat; 2], cx: &mut Cx) {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.add(Button::new("Ignore").frame_when_inactive(false)).clicked() {
                self.ignored.push(place);
            }
            if ui.add(Button::new("Show").frame_when_inactive(false)).clicked() {
                let margin = 3.0 * self.graph.association.reach();
                let corners = place.iter().flat_map(|at| [at.moved([margin; 2]), at.moved([-margin; 2])]);
                Area::around(corners).into_iter().for_each(|area| cx.send(Message::Fit(area)));
            }
        });
    }
}

/// The name that all of a selection has, or else none.
fn common_name(selection: &Selection, graph: &LaneGraph) -> String {
    let nodes = selection.nodes.iter().map(|&node| &graph.nodes[node].name);
    let mut names = nodes.chain(selection.edges.iter().map(|&edge| &graph.edges[edge].name));
    let first = names.next().cloned().flatten();
    first.clone().filter(|_| names.all(|name| *name == first)).unwrap_or_default()
}

pub fn lane_facts(ui: &mut Ui, graph: &LaneGraph, edge: usize, stats: Option<LaneStats>) {
    let [from, to] = graph.ends(edge);
    let size = [from.distance(to), graph.width(edge)].map(words::distance).join(" × ");
    widgets::fact(ui, "Length and width", size);
    let Some(stats) = stats else { return };
    widgets::fact(ui, "Share of traffic", format!("{:.1}%", 100.0 * stats.share));
    for (flow, turn) in stats.flows.iter().zip([0.0, 180.0]) {
        let carried = flow.speed.map(|knots| format!("{} at {knots:.1} kn", words::counted(flow.vessels, "vessel")));
        let course = wrap_360((from.bearing(to) + turn).round());
        widgets::fact(ui, &format!("Course {course:03.0}°"), carried.unwrap_or("nobody".into()));
    }
}
