//! What a project holds.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Settings;
use crate::ais::Traffic;
use crate::casebook::Review;
use crate::detect::{Detector, LearnSettings, Learned, Scores};
use crate::lanes::{LaneGraph, LaneSettings};
use crate::store::Dataset;

/// Which of a project's two sets of traffic is meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Set {
    /// What the lanes and models are learned from.
    #[default]
    History,
    /// What is scored afterwards, and never learned from.
    Later,
}

/// Cheap to clone, so that a worker can take a snapshot. Equality is cheap too, and tells whether there is unsaved work.
#[derive(Clone, Default, PartialEq)]
pub struct Project {
    pub settings: Settings,
    pub review: Review,
    pub(super) datasets: BTreeMap<Set, Shared<Dataset>>,
    pub(super) viewing: Set,
    pub(super) lanes: Option<Arc<LaneGraph>>,
    /// `None` for lanes that were drawn or imported, which no setting can outdate.
    pub(super) lanes_origin: Option<LanesOrigin>,
    pub(super) models: Option<(Shared<Learned>, ModelsOrigin)>,
    /// Each with the [`ModelsOrigin::round`] that made it.
    pub(super) scores: BTreeMap<(Set, Detector), (Shared<Scores>, u32)>,
}

/// A large result that never changes, and so is compared by identity.
pub(super) struct Shared<T>(pub Arc<T>);

impl<T> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(value))
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct LanesOrigin {
    pub traffic: u64,
    pub settings: LaneSettings,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct ModelsOrigin {
    pub traffic: u64,
    pub settings: LearnSettings,
    /// Counts trainings. Adding a detector is not one, since it leaves the others' scores true.
    pub round: u32,
}

impl Project {
    pub fn new(settings: Settings) -> Self {
        Self { settings, ..Self::default() }
    }

    pub fn dataset(&self, set: Set) -> Option<&Arc<Dataset>> {
        self.datasets.get(&set).map(|dataset| &dataset.0)
    }

    pub fn history(&self) -> Option<&Arc<Dataset>> {
        self.dataset(Set::History)
    }

    /// The set that is on the map, and whose findings are listed.
    pub fn viewing(&self) -> Set {
        self.viewing
    }

    pub fn viewed(&self) -> Option<&Arc<Dataset>> {
        self.dataset(self.viewing)
    }

    /// The viewed traffic, which findings index.
    pub fn traffic(&self) -> Option<&Arc<Traffic>> {
        self.viewed().map(|dataset| &dataset.traffic)
    }

    /// Does nothing if the project has no such set.
    pub fn view(&mut self, set: Set) {
        if self.datasets.contains_key(&set) {
            self.viewing = set;
        }
    }

    /// Replaces a set of traffic and views it. Lanes and models stay, as stale, and so does the review.
    pub fn set_dataset(&mut self, set: Set, dataset: impl Into<Arc<Dataset>>) {
        let dataset = dataset.into();
        if self.dataset(set).is_none_or(|old| old.id != dataset.id) {
            self.scores.retain(|key, _| key.0 != set);
        }
        self.datasets.insert(set, Shared(dataset));
        self.viewing = set;
    }

    pub fn close_later(&mut self) {
        self.datasets.remove(&Set::Later);
        self.scores.retain(|key, _| key.0 != Set::Later);
        self.viewing = Set::History;
    }

    pub fn lanes(&self) -> Option<&Arc<LaneGraph>> {
        self.lanes.as_ref()
    }

    /// Takes the lanes after an edit, an undo or a redo.
    pub fn edit_lanes(&mut self, lanes: impl Into<Arc<LaneGraph>>) {
        self.lanes = Some(lanes.into());
    }

    /// Takes lanes from elsewhere, or keeps stale ones. They count as up to date until they are extracted again.
    pub fn import_lanes(&mut self, lanes: impl Into<Arc<LaneGraph>>) {
        (self.lanes, self.lanes_origin) = (Some(lanes.into()), None);
    }

    pub fn learned(&self) -> Option<&Arc<Learned>> {
        self.models.as_ref().map(|models| &models.0.0)
    }

    /// The settings that the present models were trained with.
    pub fn learned_with(&self) -> Option<&LearnSettings> {
        self.models.as_ref().map(|models| &models.1.settings)
    }

    /// The chosen detector's scores for the viewed traffic, stale or not.
    pub fn scores(&self) -> Option<&Arc<Scores>> {
        self.scores.get(&(self.viewing, self.settings.detector)).map(|scored| &scored.0.0)
    }

    /// Any detector's scores for the viewed traffic, if the present models made them.
    pub fn fresh_scores(&self, detector: Detector) -> Option<&Arc<Scores>> {
        let (scores, round) = self.scores.get(&(self.viewing, detector))?;
        (*round == self.models.as_ref()?.1.round).then_some(&scores.0)
    }
}

#[cfg(test)]
impl Project {
    /// Lets a test choose the findings.
    pub fn set_scores(&mut self, scores: Scores) {
        let round = self.models.as_ref().map_or(0, |models| models.1.round);
        self.scores.insert((self.viewing, scores.detector), (Shared::new(scores), round));
    }
}
