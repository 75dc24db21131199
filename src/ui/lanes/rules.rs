//! The width and the rules of the selected lanes, and the rules that the traffic suggests.

use std::collections::BTreeSet;

use eframe::egui::{Button, DragValue, Response, Ui};
use strum::IntoEnumIterator;

use super::LanesStep;
use crate::ais::ShipClass;
use crate::geo::NAUTICAL_MILE;
use crate::lanes::{Edge, Edit, Rules};
use crate::ui::{Cx, capitalised, widgets};
use crate::words;

/// The limit that a lane gets when one is first ticked, which is the usual one where whales are protected.
const FIRST_LIMIT_KN: f64 = 10.0;
/// The most offers on show at once. The busiest lanes come first.
const MOST_OFFERS: usize = 4;

/// Numbers that are being dragged or typed. Each is taken when it is let go, so that it is one step to undo.
#[derive(Default)]
pub struct RuleForm {
    miles: Option<f64>,
    knots: Option<f64>,
}

/// Returns the number once it is let go at a new value.
fn settled(held: &mut Option<f64>, value: f64, field: impl FnOnce(&mut f64) -> Response) -> Option<f64> {
    let mut shown = held.unwrap_or(value);
    let response = field(&mut shown);
    *held = response.changed().then_some(shown).or(*held);
    held.take_if(|_| !response.dragged() && !response.has_focus()).filter(|&chosen| chosen != value)
}

impl LanesStep {
    /// Shows the first selected lane's values, and gives a changed one to them all.
    pub(super) fn lane_rules(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let (graph, edges) = (self.graph.clone(), self.selection.edges.clone());
        let Some(&first) = edges.first() else { return };
        let Edge { drawn, rules, .. } = &graph.edges[first];
        let [least, most] = [Edge::WIDTHS.start(), Edge::WIDTHS.end()].map(|metres| metres / NAUTICAL_MILE);
        let miles = graph.width(first) / NAUTICAL_MILE;
        let width = settled(&mut self.rules.miles, miles, |value| {
            let field = DragValue::new(value).range(least..=most).speed(miles / 100.0).max_decimals(2).suffix(" NM");
            widgets::row(ui, "Width", "From side to side. Or drag a side on the map", |ui| {
                ui.add(field).accessible_name("Width")
            })
        });
        let mut edit = width.map(|miles| Edit::Width(edges.clone(), miles * NAUTICAL_MILE));

        let mut is_drawn = *drawn;
        let tip =
            "Clears the findings that say no more than that a vessel was here. Drawing or widening a lane ticks this";
        if ui.checkbox(&mut is_drawn, "Sailing along it is ordinary").on_hover_text(tip).changed() {
            edit = Some(Edit::Vouch(edges.clone(), is_drawn));
        }
        let mut new = rules.clone();
        if let [only] = edges[..] {
            let [from, to] = graph.ends(only);
            let one_way = |course: f64| format!("One-way on {}", words::course(course as f32));
            let ways = [
                (None, "Both ways".into()),
                (Some(true), one_way(from.bearing(to))),
                (Some(false), one_way(to.bearing(from))),
            ];
            let mut way = rules.one_way.then_some(true);
            if widgets::choice(ui, "Direction", &mut way, ways) {
                edit = Some(Edit::OneWay(only, way));
            }
        }
        ui.checkbox(&mut new.closed, "Closed")
            .on_hover_text("Every vessel that follows it is listed. Crossing it is allowed");
        self.speed_limit(ui, &mut new.max_knots);
        classes(ui, &mut new.classes);
        if new != *rules {
            edit = Some(Edit::Rules(edges, new));
        }
        if let Some(edit) = edit {
            self.apply(&edit, cx);
        }
    }

    fn speed_limit(&mut self, ui: &mut Ui, limit: &mut Option<f64>) {
        ui.horizontal(|ui| {
            let mut is_limited = limit.is_some();
            ui.checkbox(&mut is_limited, "Speed limit");
            *limit = is_limited.then(|| limit.unwrap_or(FIRST_LIMIT_KN));
            if let Some(knots) = limit {
                let field = |value: &mut f64| {
                    let field = DragValue::new(value).range(Rules::KNOTS).speed(0.1).max_decimals(1).suffix(" kn");
                    ui.add(field).accessible_name("Most knots")
                };
                *knots = settled(&mut self.rules.knots, *knots, field).unwrap_or(*knots);
            }
        });
    }

    /// Lists the lanes that nearly all vessels sail one way, and that have no such rule yet.
    pub(super) fn offer_rules(&mut self, ui: &mut Ui, cx: &mut Cx) {
        let graph = self.graph.clone();
        let unruled = (0..graph.edges.len())
            .filter(|&edge| !graph.edges[edge].rules.one_way && !self.ignored.contains(&graph.ends(edge)));
        let offers: Vec<_> =
            unruled.filter_map(|edge| Some((edge, self.derived.stats(&graph, edge)?.one_way()?))).collect();
        if offers.is_empty() {
            return;
        }
        widgets::section(ui, "One-way in practice");
        for (edge, (forward, share)) in offers.into_iter().take(MOST_OFFERS) {
            let [from, to] = graph.ends(edge);
            let course = words::course(if forward { from.bearing(to) } else { to.bearing(from) } as f32);
            let card = ui.push_id(("offer", edge), |ui| {
                widgets::card(ui, |ui| {
                    ui.label(format!(
                        "{:.0}% of the vessels in {} steer {course}.",
                        (100.0 * share).floor(),
                        graph.edge_label(edge)
                    ));
                    ui.horizontal(|ui| {
                        if ui.add_enabled(self.derived.is_current(), Button::new("Make it one-way")).clicked() {
                            self.apply(&Edit::OneWay(edge, Some(forward)), cx);
                        }
                        self.ignore_or_show(ui, [from, to], cx);
                    });
                });
            });
            if card.response.contains_pointer() {
                self.pointed_out = Some([from, to]);
            }
        }
    }
}

fn classes(ui: &mut Ui, allowed: &mut BTreeSet<ShipClass>) {
    widgets::folded(ui, "Only some ship types", |ui| {
        ui.columns(2, |columns| {
            for (index, class) in ShipClass::iter().filter(|&class| class != ShipClass::Unknown).enumerate() {
                widgets::member(&mut columns[index % 2], allowed, class, &capitalised(class));
            }
        });
        widgets::hint(ui, "With none ticked, all may use it. A vessel of unknown type always may.");
    });
}

/// `One-way, at most 10 kn`, or `None` if there are no rules.
pub fn summary(rules: &Rules) -> Option<String> {
    let classes: Vec<String> = rules.classes.iter().map(ToString::to_string).collect();
    let parts = [
        rules.closed.then(|| "closed".to_owned()),
        rules.one_way.then(|| "one-way".to_owned()),
        rules.max_knots.map(|knots| format!("at most {knots} kn")),
        (!classes.is_empty()).then(|| format!("{} only", classes.join(" and "))),
    ];
    (!rules.is_empty()).then(|| capitalised(parts.into_iter().flatten().collect::<Vec<_>>().join(", ")))
}
