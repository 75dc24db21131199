//! All of a project's batches, and reading any part of them as one traffic.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use rayon::prelude::*;

use super::{Batch, Chunk, Digest, Incoming};
use crate::ais::{Joiner, MOST_REPORTS_HELD, Span, Traffic};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::revision::{Revised, Revision};
use crate::words;

/// Chunks that are unpacked at one time, which bounds the memory beside the result.
const UNPACKED: usize = 16;

/// Cheap to clone and to compare.
#[derive(Clone, Default)]
pub struct Store {
    /// In order of number.
    batches: Revised<Vec<Batch>>,
    last_number: u32,
    /// Traffic that is in memory somewhere, so that the map, training and scoring share one copy.
    loaded: Arc<Mutex<Vec<Loaded>>>,
}

type Loaded = (Selection, Weak<Traffic>);
/// Chunks, and the part of their time that is wanted.
type Selection = (Vec<Digest>, Span);

/// What became of a batch that was offered.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Added {
    /// With how many of its reports were there before, and count once.
    New { number: u32, repeats: usize },
    /// The batch of this number is the same traffic.
    Same { number: u32, joined_history: bool },
    /// Other batches have every one of its reports.
    Contained,
}

impl PartialEq for Store {
    fn eq(&self, other: &Self) -> bool {
        self.batches == other.batches
    }
}

impl Store {
    pub fn new(batches: Vec<Batch>, last_number: u32) -> Self {
        Self { batches: Revised::new(batches), last_number, ..Self::default() }
    }

    pub fn batches(&self) -> &[Batch] {
        &self.batches
    }

    pub fn batch(&self, number: u32) -> Option<&Batch> {
        self.batches.iter().find(|batch| batch.number == number)
    }

    /// The number of the batch added last, even if it has been removed.
    pub fn last_number(&self) -> u32 {
        self.last_number
    }

    pub fn revision(&self) -> Revision {
        self.batches.revision()
    }

    pub fn history(&self) -> impl Iterator<Item = &Batch> + Clone {
        self.batches.iter().filter(|batch| batch.in_history)
    }

    /// Tells one history from another. It is that of the batch where there is only one.
    pub fn history_fingerprint(&self) -> Option<u64> {
        self.history().map(|batch| batch.fingerprint).reduce(|a, b| a ^ b)
    }

    pub fn span(&self) -> Option<Span> {
        Span::around(self.batches.iter().map(|batch| batch.span))
    }

    pub fn add(&mut self, Incoming { batch, traffic, repeats }: Incoming, in_history: bool) -> Added {
        // Format versions before 4 have fingerprints of another kind.
        let is_copy = |old: &Batch| repeats == batch.reports() && old.reports() == repeats && old.span == batch.span;
        if let Some(same) = self.batches.iter().find(|old| old.fingerprint == batch.fingerprint || is_copy(old)) {
            let (number, joined_history) = (same.number, in_history && !same.in_history);
            if joined_history {
                self.set_history(number, true);
            }
            return Added::Same { number, joined_history };
        }
        if repeats == batch.reports() && !in_history {
            return Added::Contained;
        }
        self.last_number += 1;
        let number = self.last_number;
        self.share(selection(batch.chunks.iter(), Span::ALWAYS), &traffic);
        self.change(|batches| batches.push(Batch { number, in_history, ..batch }));
        Added::New { number, repeats }
    }

    /// Puts a second reading in a batch's place.
    pub fn replace(&mut self, number: u32, Incoming { batch, .. }: Incoming) {
        self.change(|batches| {
            if let Some(old) = batches.iter_mut().find(|old| old.number == number) {
                *old = Batch { number, in_history: old.in_history, ..batch };
            }
        });
    }

    pub fn remove(&mut self, number: u32) {
        self.change(|batches| batches.retain(|batch| batch.number != number));
    }

    pub fn set_history(&mut self, number: u32, in_history: bool) {
        self.change(|batches| {
            batches.iter_mut().filter(|it| it.number == number).for_each(|it| it.in_history = in_history)
        });
    }

    pub(super) fn change(&mut self, change: impl FnOnce(&mut Vec<Batch>)) {
        let mut batches = self.batches.to_vec();
        change(&mut batches);
        self.batches = Revised::new(batches);
    }

    /// Every batch's chunks that have reports in a span.
    pub fn chunks(&self, wanted: impl Fn(&Batch) -> bool, span: Span) -> impl Iterator<Item = &Chunk> {
        let batches = self.batches.iter().filter(move |batch| batch.span.overlaps(span) && wanted(batch));
        batches.flat_map(|batch| batch.chunks.iter()).filter(move |chunk| chunk.span.overlaps(span))
    }

    /// What the wanted batches have of a span, as one traffic. It may wait on the disk.
    pub fn load(&self, wanted: impl Fn(&Batch) -> bool, span: Span, progress: &Progress) -> Result<Arc<Traffic>> {
        let chunks: Vec<&Chunk> = self.chunks(wanted, span).collect();
        let selection = selection(chunks.iter().copied(), span);
        if let Some(traffic) = self.shared(&selection) {
            return Ok(traffic);
        }
        let reports: usize = chunks.iter().map(|chunk| chunk.reports).sum();
        if reports > MOST_REPORTS_HELD {
            let [reports, most] = [reports, MOST_REPORTS_HELD].map(words::count);
            return Err(Error::other(format!(
                "that is {reports} reports, and at most {most} are held in memory; choose a shorter period or a smaller history"
            )));
        }
        let traffic = Arc::new(join(&chunks, span, |piece| piece, progress)?);
        self.share(selection, &traffic);
        Ok(traffic)
    }

    /// What all the batches have of a span, with each chunk reduced as it is unpacked. It may wait on the disk.
    pub fn load_reduced(
        &self,
        span: Span,
        reduce: impl Fn(Traffic) -> Traffic + Sync,
        progress: &Progress,
    ) -> Result<Traffic> {
        join(&self.chunks(|_| true, span).collect::<Vec<_>>(), span, reduce, progress)
    }

    /// What a few vessels did in a span, by their MMSIs. It may wait on the disk.
    pub fn load_vessels(&self, mmsis: &BTreeSet<u64>, span: Span, progress: &Progress) -> Result<Traffic> {
        self.load_vessels_in(mmsis, &[span], progress)
    }

    /// The same for several spans, with some of the time between them.
    pub fn load_vessels_in(&self, mmsis: &BTreeSet<u64>, spans: &[Span], progress: &Progress) -> Result<Traffic> {
        let Some(span) = Span::around(spans.iter().copied()) else { return Ok(Traffic::default()) };
        let chunks = self.chunks(|_| true, span).filter(|chunk| spans.iter().any(|span| span.overlaps(chunk.span)));
        join(
            &chunks.collect::<Vec<_>>(),
            span,
            |piece| piece.excerpt(span, |vessel| mmsis.contains(&vessel.mmsi)),
            progress,
        )
    }

    fn shared(&self, selection: &Selection) -> Option<Arc<Traffic>> {
        let loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        loaded.iter().filter(|(known, _)| known == selection).find_map(|(_, traffic)| traffic.upgrade())
    }

    fn share(&self, selection: Selection, traffic: &Arc<Traffic>) {
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        loaded.retain(|(_, traffic)| traffic.strong_count() > 0);
        loaded.push((selection, Arc::downgrade(traffic)));
    }
}

fn join(
    chunks: &[&Chunk],
    span: Span,
    keep: impl Fn(Traffic) -> Traffic + Sync,
    progress: &Progress,
) -> Result<Traffic> {
    progress.stage("Loading the traffic", chunks.iter().map(|chunk| chunk.reports as u64).sum());
    let mut joiner = Joiner::default();
    for some in chunks.chunks(UNPACKED) {
        let pieces =
            some.par_iter().map(|chunk| progress.advance(chunk.reports as u64).and_then(|()| chunk.load().map(&keep)));
        pieces.collect::<Result<Vec<_>>>()?.iter().for_each(|piece| joiner.add(piece, span));
    }
    Ok(joiner.finish())
}

fn selection<'a>(chunks: impl Iterator<Item = &'a Chunk> + Clone, span: Span) -> Selection {
    let cuts = chunks.clone().any(|chunk| !span.covers(chunk.span));
    (chunks.map(|chunk| chunk.blob.digest().clone()).collect(), if cuts { span } else { Span::ALWAYS })
}
