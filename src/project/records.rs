//! The logbook's record of each day and the learned places, kept so that new traffic costs only its own days.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Project;
use crate::ais::{Span, Vessel};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::logbook::{Classifier, DayRecord, Logbook, LogbookBuilder, days_of};
use crate::places::{Place, Places};
use crate::revision::{Revised, Revision};
use crate::store::{Batch, Blob, day_of, span_of_day};

/// The most reports that are loaded at once to be measured, unless one day has more.
const REPORTS_A_LOADING: usize = 5_000_000;

/// All of it can be made again from the traffic. Each part bears the key of the batches that it was made from.
#[derive(Clone, Default)]
pub struct Records {
    pub(super) days: Arc<BTreeMap<i64, StoredDay>>,
    pub(super) places: Option<LearnedPlaces>,
}

#[derive(Clone)]
pub(super) struct StoredDay {
    pub key: u64,
    /// As [`DayRecord::to_bytes`]. A day with no reports has none.
    pub parts: Option<[Blob; 2]>,
}

#[derive(Clone)]
pub(super) struct LearnedPlaces {
    /// As [`crate::store::Store::history_fingerprint`].
    pub key: u64,
    pub blob: Blob,
    /// `None` until they are read from the blob.
    pub places: Option<Revised<Vec<Place>>>,
}

impl Records {
    pub(super) const DAY_PARTS: [&str; 2] = ["logbook/tracks.parquet", "logbook/day.json.zst"];
    pub(super) const PLACES: &str = "logbook/places.json";

    /// Names the code and the weights that make records. Those that others made are not used.
    pub(super) fn maker() -> String {
        let weights = Classifier::shipped().map(|classifier| classifier.digest.as_str()).unwrap_or_default();
        format!("{} {weights}", DayRecord::VERSION)
    }

    pub(super) fn leave_out(&mut self, is_lost: impl Fn(&Blob) -> bool) {
        Arc::make_mut(&mut self.days).retain(|_, day| !day.parts.iter().flatten().any(&is_lost));
        self.places.take_if(|places| is_lost(&places.blob));
    }
}

impl Project {
    /// The learned places as the expert has corrected them.
    pub fn places(&self) -> Places {
        let learned = self.learned_places().map_or(&[][..], |places| places);
        Places::new(learned, &self.corrections.present().places)
    }

    /// Moves whenever [`Self::places`] or a role that the expert has set does.
    pub fn places_revision(&self) -> [Revision; 2] {
        [Revision::of(self.learned_places()), self.corrections.revision()]
    }

    fn learned_places(&self) -> Option<&Revised<Vec<Place>>> {
        self.records.places.as_ref()?.places.as_ref()
    }

    /// The logbooks of the whole UTC days that a span touches. With `mmsis`, only those ships' are sure to be whole.
    ///
    /// It measures the days that have no record. [`Self::updated_records`] first saves doing so each time.
    pub fn logbook(&self, span: Span, mmsis: Option<&BTreeSet<u64>>, progress: &Progress) -> Result<Logbook> {
        let keys = self.day_keys(|_| true, span);
        let records = self.with_days(&keys, progress)?;
        let is_named = |vessel: &Vessel| mmsis.is_none_or(|mmsis| mmsis.contains(&vessel.mmsi));
        // The same ships may have gone by other MMSIs.
        let mut imos = BTreeSet::new();
        for &day in keys.keys().filter(|_| mmsis.is_some()) {
            let vessels = self.read_day(&records, day, progress)?.into_iter().flat_map(|record| record.tracks.vessels);
            imos.extend(vessels.filter(is_named).filter_map(|vessel| vessel.imo));
        }
        let is_wanted = |vessel: &Vessel| is_named(vessel) || vessel.imo.is_some_and(|imo| imos.contains(&imo));
        let builder = self.gather_days(&records, &keys, is_wanted, progress)?;
        Ok(builder.finish(&self.places(), &self.corrections.present().roles))
    }

    /// With every day of a span measured, and the places learned from the present history. It may wait on the disk.
    pub fn updated_records(&self, span: Span, progress: &Progress) -> Result<Records> {
        let mut project = self.clone();
        project.records = self.with_days(&self.day_keys(|_| true, span), progress)?;
        project.load_places(progress).map(|()| project.records)
    }

    /// With one more day measured, the latest that ended before a time and has no record, if there is one.
    pub fn records_with_finished_day(&self, now: f64, progress: &Progress) -> Result<Records> {
        let mut keys = self.day_keys(|_| true, Span::new(f64::MIN, span_of_day(day_of(now)).start.next_down()));
        keys.retain(|day, key| !self.has_record(*day, *key));
        self.with_days(&keys.pop_last().into_iter().collect(), progress)
    }

    /// Takes those that are of the traffic as it now is.
    pub(super) fn take_records(&mut self, records: &Records) {
        let keys = self.day_keys(|_| true, Span::ALWAYS);
        let days = keys.into_iter().filter_map(|(day, key)| {
            let known = [&self.records, records].into_iter().filter_map(|records| records.days.get(&day));
            Some((day, known.into_iter().find(|stored| stored.key == key)?.clone()))
        });
        self.records.days = Arc::new(days.collect());
        let is_current = |places: &Option<LearnedPlaces>| {
            places.as_ref().is_some_and(|own| own.places.is_some() && Some(own.key) == self.store.history_fingerprint())
        };
        if is_current(&records.places) && !is_current(&self.records.places) {
            self.records.places.clone_from(&records.places);
        }
    }

    /// Reads the learned places, or learns them if the history has changed. With no history the last ones stand.
    pub(super) fn load_places(&mut self, progress: &Progress) -> Result<()> {
        let history = self.store.history_fingerprint();
        if let Some(stored) = self.records.places.as_mut().filter(|stored| history.is_none_or(|key| key == stored.key))
        {
            if stored.places.is_none() {
                let read = stored
                    .blob
                    .read()
                    .and_then(|bytes| serde_json::from_slice::<Vec<Place>>(&bytes).map_err(Error::other));
                stored.places = unless_damaged(read)?.map(Revised::new);
            }
            if stored.places.is_some() {
                return Ok(());
            }
        }
        let Some(key) = history else { return Ok(()) };
        let keys = self.day_keys(|batch| batch.in_history, Span::ALWAYS);
        self.records = self.with_days(&keys, progress)?;
        let builder = self.gather_days(&self.records, &keys, |_| true, progress)?;
        progress.stage("Learning the places", 0);
        let places = builder.learn_places(&self.corrections.present().roles);
        let blob = Blob::new(Records::PLACES, serde_json::to_vec(&places).map_err(Error::other)?);
        self.records.places = Some(LearnedPlaces { key, blob, places: Some(Revised::new(places)) });
        Ok(())
    }

    /// The days of a span on which the wanted batches may have reports, each with a key of all the batches that may.
    pub(super) fn day_keys(&self, is_wanted: impl Fn(&Batch) -> bool, span: Span) -> BTreeMap<i64, u64> {
        let (mut keys, mut wanted) = (BTreeMap::<i64, u64>::new(), BTreeSet::new());
        for batch in self.store.batches() {
            let days = batch.chunks.iter().flat_map(|chunk| day_of(chunk.span.start)..=day_of(chunk.span.end));
            for day in days.filter(|&day| span_of_day(day).overlaps(span)).collect::<BTreeSet<_>>() {
                *keys.entry(day).or_default() ^= batch.fingerprint;
                wanted.extend(is_wanted(batch).then_some(day));
            }
        }
        keys.retain(|day, _| wanted.contains(day));
        keys
    }

    fn has_record(&self, day: i64, key: u64) -> bool {
        self.records.days.get(&day).is_some_and(|stored| stored.key == key)
    }

    fn with_days(&self, keys: &BTreeMap<i64, u64>, progress: &Progress) -> Result<Records> {
        let mut records = self.records.clone();
        let missing: Vec<i64> =
            keys.iter().filter(|&(&day, &key)| !self.has_record(day, key)).map(|(&day, _)| day).collect();
        if !missing.is_empty() {
            progress.stage("Writing the logbook", missing.len() as u64);
        }
        let mut rest = &missing[..];
        while let Some(&first) = rest.first() {
            let span_to = |last: i64| span_of_day(first).joined(span_of_day(last));
            let fits = |last: i64| {
                self.store.chunks(|_| true, span_to(last)).map(|chunk| chunk.reports).sum::<usize>()
                    <= REPORTS_A_LOADING
            };
            let in_a_row = (first..).zip(rest).take_while(|&(next, &day)| next == day).count();
            let together;
            (together, rest) = rest.split_at(rest[..in_a_row].partition_point(|&last| fits(last)).max(1));
            let traffic = self.store.load(|_| true, span_to(together[together.len() - 1]), &progress.quiet())?;
            let heard = days_of(&traffic);
            for &day in together {
                let parts = match heard.binary_search(&day) {
                    Ok(_) => {
                        let [tracks, measures] =
                            DayRecord::of(&traffic, day, Classifier::shipped()?, progress)?.to_bytes()?;
                        Some([Blob::new(Records::DAY_PARTS[0], tracks), Blob::new(Records::DAY_PARTS[1], measures)])
                    }
                    Err(_) => None,
                };
                Arc::make_mut(&mut records.days).insert(day, StoredDay { key: keys[&day], parts });
                progress.advance(1)?;
            }
        }
        Ok(records)
    }

    /// A record that is damaged is made again.
    fn read_day(&self, records: &Records, day: i64, progress: &Progress) -> Result<Option<DayRecord>> {
        let Some([tracks, measures]) = records.days.get(&day).and_then(|stored| stored.parts.as_ref()) else {
            return Ok(None);
        };
        let read = tracks.read().and_then(|tracks| DayRecord::from_bytes([&tracks, &measures.read()?]));
        if let Some(record) = unless_damaged(read)? {
            return Ok(Some(record));
        }
        let traffic = self.store.load(|_| true, span_of_day(day), &progress.quiet())?;
        DayRecord::of(&traffic, day, Classifier::shipped()?, progress).map(Some)
    }

    fn gather_days(
        &self,
        records: &Records,
        keys: &BTreeMap<i64, u64>,
        is_wanted: impl Fn(&Vessel) -> bool,
        progress: &Progress,
    ) -> Result<LogbookBuilder> {
        progress.stage("Reading the logbook", keys.len() as u64);
        let mut builder = LogbookBuilder::default();
        for &day in keys.keys() {
            if let Some(record) = self.read_day(records, day, progress)? {
                builder.add(record, &is_wanted);
            }
            progress.advance(1)?;
        }
        Ok(builder)
    }
}

fn unless_damaged<T>(read: Result<T>) -> Result<Option<T>> {
    match read {
        Err(error) if error.is_passing() => Err(error),
        read => Ok(read.ok()),
    }
}
