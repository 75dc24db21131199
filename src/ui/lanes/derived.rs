//! What workers make from the traffic and the lanes: the assignment, the mends and the paper's waypoints.

use std::sync::Arc;

use crate::geo::LonLat;
use crate::lanes::{self, Association, LaneAssignment, LaneGraph, LaneStats, Mend, Mender, PaperLanes};
use crate::revision::{Revised, Revision};
use crate::ui::slot::Slot;
use crate::ui::{Cx, Step};

/// The map shows no more waypoints than this, evenly picked.
const MOST_WAYPOINTS: usize = 20_000;

#[derive(Default)]
pub struct Derived {
    traffic: Revision,
    assignment: Slot<u64, (Arc<LaneGraph>, Revised<LaneAssignment>)>,
    mender: Slot<Association, Arc<Mender>>,
    mends: Slot<Revision, Vec<Mend>>,
    waypoints: Slot<PaperLanes, Vec<LonLat>>,
    /// The share explained before the last change.
    pub explained_before: Option<f64>,
}

impl Derived {
    pub fn follow(
        &mut self,
        graph: &Arc<LaneGraph>,
        (fingerprint, revision): (u64, Revision),
        waypoints: bool,
        cx: &mut Cx,
    ) {
        // A watch replaces its traffic every few seconds.
        let Some(traffic) = cx.project.traffic().filter(|_| !cx.is_live()) else { return };
        if self.traffic != traffic.revision() {
            *self = Self { traffic: traffic.revision(), ..Self::default() };
        }
        if waypoints {
            let (traffic, settings) = (traffic.clone(), cx.project.settings.lanes.paper);
            self.waypoints.follow(settings, cx, move |progress| {
                let all = lanes::waypoints(&traffic, &settings, progress)?.concat();
                progress.take_warnings();
                Ok(all.iter().step_by(all.len() / MOST_WAYPOINTS + 1).copied().collect())
            });
        }
        if cx.project.lanes().is_none() {
            return;
        }
        let (before, inputs) = (self.assignment().cloned(), (traffic.clone(), graph.clone()));
        self.assignment.follow(fingerprint, cx, move |progress| {
            lanes::assign(&inputs.0, &inputs.1, progress).map(|assignment| (inputs.1, Revised::new(assignment)))
        });
        let Some(assignment) = self.assignment().filter(|_| self.assignment.current).cloned() else { return };
        if let Some(before) = before.filter(|before| *before != assignment) {
            self.explained_before = Some(before.explained);
        }
        if cx.step == Step::Lanes {
            let (traffic, graph, association) = (traffic.clone(), graph.clone(), graph.association);
            self.mender.follow(association, cx, move |_| Ok(Arc::new(Mender::new(&traffic, association))));
            let Some(mender) = self.mender.value.clone().filter(|_| self.mender.current) else { return };
            self.mends.follow(revision, cx, move |progress| mender.mends(&graph, &assignment, progress));
        }
    }

    /// Whether the statistics are those of the graph as it is now.
    pub fn is_current(&self) -> bool {
        self.assignment.current
    }

    pub fn assignment(&self) -> Option<&Revised<LaneAssignment>> {
        self.assignment.value.as_ref().map(|(_, assignment)| assignment)
    }

    /// A lane's statistics. While an edit is being assigned, lanes keep those they had, so that the map does not blink.
    pub fn stats(&self, graph: &LaneGraph, edge: usize) -> Option<LaneStats> {
        let (assigned, assignment) = self.assignment.value.as_ref()?;
        let shift = assigned.edges.len().abs_diff(graph.edges.len()).min(32);
        let same = |&old: &usize| shift == 0 || assigned.ends(old) == graph.ends(edge);
        (edge.saturating_sub(shift)..assigned.edges.len().min(edge + shift + 1))
            .find(same)
            .map(|old| assignment.lanes[old])
    }

    /// The last mends found, and whether their edits fit this revision of the graph.
    pub fn mends(&self, revision: Revision) -> Option<(&[Mend], bool)> {
        Some((self.mends.value.as_ref()?, self.mends.is_of(&revision)))
    }

    pub fn waypoints(&self) -> &[LonLat] {
        self.waypoints.value.as_deref().unwrap_or_default()
    }
}
