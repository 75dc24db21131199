//! How a table tells its vessels apart: by MMSI, or by a publisher's own numbers or names.

use std::collections::BTreeMap;

use super::{Layout, Sample, is_mmsi};
use crate::ais::columns::headers::{normal, words};
use crate::ais::columns::{Cell, TimeReader, codes, scope, shown};
use crate::ais::{Answers, DateOrder, Role};
use crate::geo::{KNOT, LonLat};

/// Knots that no ship makes good, so that fixes any further apart are of different vessels.
const TOP_SPEED: f64 = 80.0;
/// Metres by which two fixes of a vessel at the same moment may differ.
const FIX_NOISE: f64 = 200.0;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Identity {
    #[default]
    Mmsi,
    /// An MMSI within a longer text.
    Embedded,
    /// By the publisher's own numbers, whose digits say nothing of the kind of station.
    OwnNumber,
    /// By a text with no MMSI in it.
    Text,
    /// Not at all, and the analyst gave this one.
    Assumed(u64),
}

/// A sample row's number, time and position.
type SampleFix = (usize, f64, LonLat);

impl Layout {
    pub(super) fn assign_identity(&mut self, sample: &Sample, answers: &Answers) {
        if !self.has(Role::Mmsi) && answers.mmsi.is_none() && !answers.columns.contains_key(&Role::Mmsi) {
            let found = self.only_identifier(sample);
            self.warnings.extend(found.map(|it| format!("{} was taken to tell the vessels apart", sample.title(it))));
            self.columns[Role::Mmsi as usize].extend(found);
        }
        self.identity = match (self.column(Role::Mmsi), answers.mmsi) {
            (None, Some(mmsi)) => Identity::Assumed(mmsi),
            (None, None) => Identity::Mmsi,
            (Some(it), _)
                if sample.mostly(it, |cell| codes::embedded_mmsi(cell).is_some() && cell.number().is_none()) =>
            {
                Identity::Embedded
            }
            (Some(it), _) if sample.share(it, |cell| cell.number().is_none()).is_some_and(|share| share > 0.5) => {
                self.warnings.push(format!("{} has no MMSIs, so each vessel was given a number", sample.title(it)));
                Identity::Text
            }
            (Some(it), _) if self.holds_own_numbers(sample, it) => Identity::OwnNumber,
            _ => Identity::Mmsi,
        };
    }

    fn holds_own_numbers(&self, sample: &Sample, column: usize) -> bool {
        let share = |test: &dyn Fn(Cell) -> bool| sample.share(column, test).unwrap_or(1.0);
        let name = normal(&sample.names[column]);
        if !["mmsi", "userid", "ssvid"].iter().any(|word| name.contains(word)) {
            let is_station = |cell: Cell| cell.identifier().is_some_and(codes::is_other_station);
            return share(&is_mmsi) < 0.5 || share(&|cell| is_mmsi(cell) || is_station(cell)) < 0.9;
        }
        // A file in order of MMSI may begin with nothing but base stations, but those stay where they are.
        let sails = |track: &Vec<SampleFix>| track.iter().any(|fix| fix.2.distance(track[0].2) > 2.0 * FIX_NOISE);
        let is_sailing = || {
            let tracks = tracks(sample, column, &self.sample_fixes(sample));
            let is_short = |id: &str| id.parse().is_ok_and(|id: f64| (1.0..1e8).contains(&id));
            2 * tracks.iter().filter(|(id, track)| is_short(id) && sails(track)).count() > tracks.len()
        };
        share(&is_mmsi) < 0.1 && is_sailing() || share(&|cell| cell.number().is_some_and(|it| it < 0.0)) > 0.2
    }

    /// The one column that sorts the rows into tracks: an identifier, else an IMO number, call sign or name.
    fn only_identifier(&self, sample: &Sample) -> Option<usize> {
        let fixes = self.sample_fixes(sample);
        let makes_tracks = |&column: &usize| {
            let tracks = tracks(sample, column, &fixes);
            let sorted: usize = tracks.values().map(Vec::len).sum();
            10 * sorted >= 9 * fixes.len() && 2 * tracks.len() <= sorted && are_sailable(tracks.values())
        };
        let last_words = |column: usize| words(scope::split(&sample.names[column]).1);
        let is_about_rows = |&column: &usize| {
            let others = "station receiver source port message msg row record zone type file batch cell destination";
            last_words(column).iter().any(|word| others.split(' ').any(|other| other == word))
        };
        let is_id = |&column: &usize| {
            let endings = ["id", "identifier", "uuid", "hash", "key"];
            last_words(column).last().is_some_and(|last| endings.contains(&last.as_str()))
        };
        let only = |columns: Vec<usize>| (columns.len() == 1).then(|| columns[0]);
        let mut free = self.free_columns(sample);
        free.retain(|it| !is_about_rows(it) && makes_tracks(it));
        let particulars = [Role::Imo, Role::CallSign, Role::Name].into_iter().filter_map(|role| self.column(role));
        let is_label = |&column: &usize| sample.values(column).all(|it| it.number().is_none_or(|it| it.fract() == 0.0));
        only(free.iter().copied().filter(is_id).collect())
            .or_else(|| particulars.into_iter().find(makes_tracks))
            .or_else(|| only(free.iter().copied().filter(is_label).collect()).filter(|_| !are_sailable([&fixes])))
    }

    /// In order of time. The order of dates and the zone are not yet known, and matter little here.
    fn sample_fixes(&self, sample: &Sample) -> Vec<SampleFix> {
        let order = self.date_evidence(sample).order.or(Some(DateOrder::DayFirst));
        let layout = Self { times: TimeReader { order, ..self.times }, ..self.clone() };
        let projection = sample.crs.as_ref().and_then(|crs| crs.projection);
        let fixes = (0..sample.rows.len()).filter_map(|row| {
            let cells = self.cells(sample, row);
            let [x, y] = self.coordinates_as_written(&cells).ok()?;
            let projected = projection.filter(|_| x.abs() > 360.0).map(|it| it.inverse(x, y));
            Some((row, layout.time(&cells)?.0, projected.unwrap_or(LonLat::new(x, y))))
        });
        let mut fixes: Vec<SampleFix> = fixes.filter(|fix| fix.2.lat != 91.0).collect();
        fixes.sort_by(|a, b| a.1.total_cmp(&b.1));
        fixes
    }
}

fn tracks(sample: &Sample, column: usize, fixes: &[SampleFix]) -> BTreeMap<String, Vec<SampleFix>> {
    let mut tracks: BTreeMap<String, Vec<SampleFix>> = BTreeMap::new();
    for &fix in fixes {
        let cell = sample.cell(fix.0, column);
        if !cell.is_missing() {
            tracks.entry(shown(cell)).or_default().push(fix);
        }
    }
    tracks
}

/// Whether a ship could have sailed all but one in fifty of their legs.
fn are_sailable<'a>(tracks: impl IntoIterator<Item = &'a Vec<SampleFix>>) -> bool {
    let legs = tracks.into_iter().flat_map(|track| track.windows(2));
    let sailable = legs.map(|leg| leg[0].2.distance(leg[1].2) <= FIX_NOISE + TOP_SPEED * KNOT * (leg[1].1 - leg[0].1));
    let (all, impossible) = sailable.fold((0, 0), |(all, impossible), it| (all + 1, impossible + usize::from(!it)));
    all > 0 && 50 * impossible <= all
}
