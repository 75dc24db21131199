//! What the expert allows on a lane, and how a vessel stands against that.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Association, Associator, Edge, LaneGraph};
use crate::ais::{ShipClass, UNDER_WAY};
use crate::geo::LonLat;

/// The sine of the widest angle at which a vessel follows a lane, and does not cross it: 30°.
const FOLLOWING_SINE: f64 = 0.5;
/// Knots over a limit that are put down to the error of a reported speed.
const SPEED_TOLERANCE_KN: f64 = 0.5;

/// They bind a vessel that follows the lane. One that crosses it breaks none.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Rules {
    /// Only from the edge's `from` to its `to`.
    pub one_way: bool,
    pub closed: bool,
    pub max_knots: Option<f64>,
    /// The classes that may use it. Empty allows all.
    pub classes: BTreeSet<ShipClass>,
}

/// The gravest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    Closed,
    OneWay,
    Class,
    Speed,
}

impl Rules {
    pub const KNOTS: std::ops::RangeInclusive<f64> = 1.0..=100.0;

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// A vessel of unknown class gets the benefit of the doubt.
    fn broken(&self, forward: bool, sog: f32, class: ShipClass) -> Option<Rule> {
        let is_barred = !self.classes.is_empty() && class != ShipClass::Unknown && !self.classes.contains(&class);
        let is_fast = self.max_knots.is_some_and(|most| f64::from(sog) > most + SPEED_TOLERANCE_KN);
        let rules = [
            (self.closed, Rule::Closed),
            (self.one_way && !forward, Rule::OneWay),
            (is_barred, Rule::Class),
            (is_fast, Rule::Speed),
        ];
        rules.into_iter().find(|(is_broken, _)| *is_broken).map(|(_, rule)| rule)
    }
}

/// What the expert has said of sailing at one place, on one course and at one speed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Standing {
    Unsaid,
    /// It follows a lane that the expert drew or widened.
    Ordinary,
    /// It breaks a rule of this edge.
    Breach(usize, Rule),
}

/// A graph, indexed for what the expert has drawn and ruled on it.
pub struct ExpertLanes {
    pub graph: LaneGraph,
    associator: Associator,
}

impl ExpertLanes {
    /// `None` if no lane is drawn or has a rule.
    pub fn new(graph: &LaneGraph) -> Option<Self> {
        graph.edges.iter().any(|edge| edge.drawn || !edge.rules.is_empty()).then(|| {
            // The paper's own reach is far wider than its lanes.
            let graph = LaneGraph {
                association: Association::Aligned { reach: graph.association.tolerance() },
                ..graph.clone()
            };
            Self { associator: Associator::new(&graph), graph }
        })
    }

    pub fn has_rules(&self) -> bool {
        self.graph.edges.iter().any(|edge| !edge.rules.is_empty())
    }

    pub fn standing(&self, at: LonLat, sog: f32, cog: f32, class: ShipClass) -> Standing {
        let (mut is_ordinary, mut breach, mut lawful) = (false, None::<(f64, usize, Rule)>, f64::INFINITY);
        for under in self.associator.followed(at, cog, FOLLOWING_SINE).filter(|_| sog >= UNDER_WAY) {
            let Edge { rules, drawn, usually_one_way, .. } = &self.graph.edges[under.edge];
            let is_usual_way = under.forward || !usually_one_way;
            match rules.broken(under.forward, sog, class) {
                Some(rule) if under.is_abreast && breach.is_none_or(|(misfit, ..)| under.misfit < misfit) => {
                    breach = Some((under.misfit, under.edge, rule));
                }
                Some(_) => {}
                None if is_usual_way => (is_ordinary, lawful) = (is_ordinary || *drawn, lawful.min(under.misfit)),
                None => {}
            }
        }
        // Where lanes overlap, a vessel is on the one that it follows most closely.
        match breach.filter(|(misfit, ..)| *misfit < lawful) {
            Some((_, edge, rule)) => Standing::Breach(edge, rule),
            None if is_ordinary => Standing::Ordinary,
            None => Standing::Unsaid,
        }
    }

    /// Whether a place lies in an open lane that the expert drew or widened.
    pub fn is_drawn_at(&self, at: LonLat) -> bool {
        let is_open = |edge: &Edge| edge.drawn && !edge.rules.closed;
        self.associator.followed(at, 0.0, f64::INFINITY).any(|under| is_open(&self.graph.edges[under.edge]))
    }
}
