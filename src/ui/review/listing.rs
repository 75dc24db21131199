//! Which findings are listed, and in what order. The list holds still under the analyst's verdicts, and offers their order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::folding::Folds;
use crate::ais::{ShipClass, Span, Traffic, Vessel};
use crate::casebook::{Stretch, Verdict};
use crate::detect::{Finding, FindingId, Kind, Thresholds};
use crate::geo::Area;
use crate::project::{Change, Listed, Project, Shown};
use crate::revision::Revision;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, strum::Display, strum::EnumIter)]
pub enum Order {
    #[default]
    Rank,
    Time,
    Kind,
    Vessel,
    #[strum(to_string = "Ship type")]
    ShipType,
    #[strum(to_string = "North to south")]
    Latitude,
    #[strum(to_string = "West to east")]
    Longitude,
    Verdict,
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Filter {
    /// Part of a vessel's name, MMSI or call sign.
    pub search: String,
    pub kind: Option<Kind>,
    pub class: Option<ShipClass>,
    /// `Some(None)` keeps the unjudged.
    pub verdict: Option<Option<Verdict>>,
    pub from: Option<f64>,
    pub to: Option<f64>,
    pub area: Option<Area>,
    pub new_only: bool,
}

impl Filter {
    /// How many conditions are set, besides the search.
    pub fn count(&self) -> usize {
        let time = self.from.or(self.to).is_some();
        let set = [
            self.kind.is_some(),
            self.class.is_some(),
            self.verdict.is_some(),
            time,
            self.area.is_some(),
            self.new_only,
        ];
        set.into_iter().filter(|&set| set).count()
    }

    fn keeps(&self, finding: &Finding, project: &Project) -> bool {
        self.kind.is_none_or(|kind| kind == finding.kind)
            && self.class.is_none_or(|class| class == finding.class)
            && self.from.is_none_or(|from| finding.end >= from)
            && self.to.is_none_or(|to| finding.start < to)
            && self.area.is_none_or(|area| area.contains(finding.at))
            && self.verdict.is_none_or(|verdict| project.casebook().verdict(finding) == verdict)
            && (!self.new_only || project.is_new(finding))
    }
}

/// Everything that decides which findings pass, but for verdicts.
#[derive(PartialEq)]
struct Basis {
    scores: Revision,
    casebook: Revision,
    thresholds: Thresholds,
    span: Option<Span>,
    seen: u32,
}

impl Basis {
    fn of(project: &Project) -> Self {
        Self {
            scores: project.revisions().scores,
            casebook: project.casebook().listing_revision(),
            thresholds: project.settings.thresholds.clone(),
            span: project.viewed().map(|view| view.span),
            seen: project.last_seen_batch(),
        }
    }
}

#[derive(Default)]
pub struct Listing {
    pub filter: Filter,
    pub order: Order,
    pub reversed: bool,
    pub is_folded: bool,
    pub folds: Folds,
    pub shown: Shown,
    /// How many of those have come since the last look.
    pub new: usize,
    /// The vessels that the search finds, flagged or not, in rising order of index.
    pub vessels: Vec<usize>,
    /// Indices into `shown`.
    rows: Vec<usize>,
    basis: Option<Basis>,
    /// The ranking that was last looked at, and what taking it would change.
    ranking: Revision,
    pub offer: Change,
    arranged: Option<(Filter, Order, [bool; 2])>,
    /// While a live finding is being judged, each row's place, which it keeps. New ones go below.
    held: Option<FxHashMap<FindingId, usize>>,
    /// The live findings that are still open.
    open: FxHashSet<FindingId>,
}

impl Listing {
    /// With the same filter and order, for other traffic.
    pub fn emptied(self) -> Self {
        let Self { filter, order, reversed, is_folded, .. } = self;
        Self { filter, order, reversed, is_folded, ..Self::default() }
    }

    /// Makes the next [`Self::update`] start afresh.
    pub fn forget(&mut self) {
        self.basis = None;
    }

    /// The same, and the rows are dropped meanwhile, since they point into traffic that has gone.
    pub fn begin_again(&mut self) {
        (self.basis, self.shown, self.rows, self.vessels, self.folds) = Default::default();
    }

    pub fn hold_order(&mut self, is_held: bool) {
        if is_held != self.held.is_some() {
            self.held = is_held.then(|| self.places());
            self.arranged.take_if(|_| !is_held);
        }
    }

    fn places(&self) -> FxHashMap<FindingId, usize> {
        self.iter().enumerate().map(|(row, listed)| (listed.finding.id, row)).collect()
    }

    pub fn is_open(&self, finding: &Finding) -> bool {
        self.open.contains(&finding.id)
    }

    /// Returns whether the rows were made anew.
    pub fn update(&mut self, project: &Project, traffic: &Traffic) -> bool {
        let (basis, ranking) = (Some(Basis::of(project)), project.revisions().ranking);
        if self.basis != basis {
            (self.shown, self.basis, self.arranged) = (project.shown(), basis, None);
            self.new = self.shown.iter().filter(|listed| project.is_new(listed.finding)).count();
            (self.ranking, self.offer) = (ranking, Change::default());
            self.open = project.live().map(|live| live.open.clone()).unwrap_or_default();
        } else if self.ranking != ranking {
            (self.ranking, self.offer) = (ranking, project.shown().change_from(&self.shown, project.casebook()));
        }
        let wanted = Some((self.filter.clone(), self.order, [self.reversed, self.is_folded]));
        let changed = self.arranged != wanted;
        if changed {
            self.arranged = wanted;
            self.arrange(traffic, project);
        }
        changed
    }

    fn arrange(&mut self, traffic: &Traffic, project: &Project) {
        let search = self.filter.search.trim().to_lowercase();
        let sought = if search.is_empty() { 0 } else { traffic.vessels.len() };
        self.vessels = (0..sought).filter(|&i| answers_to(&traffic.vessels[i], &search)).collect();
        let vessel = |finding: &Finding| traffic.voyages[finding.voyage].vessel;
        let is_sought = |voyage: usize| self.vessels.binary_search(&traffic.voyages[voyage].vessel).is_ok();
        let found =
            |it: &Finding| search.is_empty() || is_sought(it.voyage) || it.other_voyages(traffic).any(is_sought);
        let kept =
            self.shown.iter().filter(|listed| self.filter.keeps(listed.finding, project) && found(listed.finding));
        let by_name = if self.order == Order::Vessel { places_by_name(&traffic.vessels) } else { Vec::new() };
        let key = |finding: &Finding| match self.order {
            Order::Rank => 0.0,
            Order::Time => finding.start,
            Order::Kind => f64::from(finding.kind as u8),
            Order::Vessel => by_name[vessel(finding)] as f64,
            Order::ShipType => f64::from(finding.class as u8),
            Order::Latitude => -finding.at.lat,
            Order::Longitude => finding.at.lon,
            Order::Verdict => project.casebook().verdict(finding).map_or(0.5, |verdict| f64::from(verdict as u8)),
        };
        self.rows = if self.order == Order::Rank && self.filter == Filter::default() {
            (0..self.shown.len()).collect()
        } else {
            let mut keyed: Vec<(f64, usize)> = kept.map(|listed| (key(listed.finding), listed.rank - 1)).collect();
            keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
            keyed.into_iter().map(|(_, index)| index).collect()
        };
        if self.reversed {
            self.rows.reverse();
        }
        if let Some(held) = &self.held {
            let place = |&index: &usize| self.shown.get(index).and_then(|listed| held.get(&listed.finding.id).copied());
            self.rows.sort_by_key(|index| place(index).unwrap_or(usize::MAX));
            self.held = Some(self.places());
        }
        let vessel_of = |index: usize| self.shown.get(index).map_or(0, |listed| vessel(listed.finding));
        self.folds = if self.is_folded { Folds::gather(&mut self.rows, vessel_of) } else { Folds::default() };
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn get(&self, row: usize) -> Option<Listed<'_>> {
        self.shown.get(*self.rows.get(row)?)
    }

    pub fn iter(&self) -> impl Iterator<Item = Listed<'_>> {
        self.rows.iter().filter_map(|&index| self.shown.get(index))
    }

    /// The row of the finding that overlaps a stretch and is nearest to it in start and end.
    pub fn row_of(&self, stretch: Stretch) -> Option<usize> {
        let same = |found: &Finding| {
            found.ship_id() == stretch.ship && found.start <= stretch.end && found.end >= stretch.start
        };
        let apart = |found: &Finding| (found.start - stretch.start).abs() + (found.end - stretch.end).abs();
        let overlapping = self.iter().enumerate().filter(|(_, listed)| same(listed.finding));
        overlapping.min_by(|a, b| apart(a.1.finding).total_cmp(&apart(b.1.finding))).map(|(row, _)| row)
    }
}

fn answers_to(vessel: &Vessel, search: &str) -> bool {
    let mut names = vessel.name.iter().chain(&vessel.call_sign);
    format!("{:09}", vessel.mmsi).contains(search) || names.any(|name| name.to_lowercase().contains(search))
}

/// Each vessel's place in alphabetical order.
fn places_by_name(vessels: &[Vessel]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..vessels.len()).collect();
    order.sort_by_cached_key(|&i| vessels[i].label().to_lowercase());
    let mut places = vec![0; order.len()];
    order.into_iter().enumerate().for_each(|(place, i)| places[i] = place);
    places
}
