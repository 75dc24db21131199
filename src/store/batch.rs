//! Traffic that was added at one time, with the account of where it came from.

use std::path::Path;
use std::sync::Arc;

use super::{Chunk, Source, Store, ships};
use crate::ais::{FileSummary, Import, ReadOptions, Span, Summary, Traffic};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::words;

/// Seconds around a batch in which its ships are looked for in other batches.
const RECOGNITION: f64 = 86_400.0;
/// The same for a few minutes of a feed, which follow straight on from the last few.
const FEED_RECOGNITION: f64 = 600.0;
/// A fingerprint has 48 bits, which every JSON reader keeps exactly.
pub(super) const FINGERPRINT_BITS: u64 = u64::MAX >> 16;
/// Lost files beyond these many are only counted.
const NAMED: usize = 5;

#[derive(Debug, Clone, PartialEq)]
pub struct Batch {
    /// From 1, in the order added. A number is never used again.
    pub number: u32,
    /// Whether the lanes and models learn from it.
    pub in_history: bool,
    /// Equal for equal traffic, whatever files it came from.
    pub fingerprint: u64,
    pub span: Span,
    /// Some MMSI in it is used by more than one ship.
    pub has_shared_mmsi: bool,
    pub source: Source,
    /// How it was read, which may no longer be what the settings say.
    pub options: ReadOptions,
    pub summary: Arc<Summary>,
    pub chunks: Arc<[Chunk]>,
    /// When a source was down, in a batch that was recorded from feeds.
    pub feed_outages: Vec<Span>,
}

/// A batch that is ready to be added.
#[derive(Clone)]
pub struct Incoming {
    pub batch: Batch,
    pub traffic: Arc<Traffic>,
    /// How many of its reports the store has already.
    pub repeats: usize,
}

impl Batch {
    pub fn title(&self) -> String {
        self.source.title()
    }

    pub fn reports(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.reports).sum()
    }

    /// Fails if a second reading lacks what this one got from its files.
    fn check_nothing_lost(&self, again: &Summary) -> Result<()> {
        let name = |file: &FileSummary| Path::new(&file.name).file_name().unwrap_or_default().display().to_string();
        let is_there = |old: &FileSummary| {
            let is_same = |new: &FileSummary| !new.sha256.is_empty() && new.sha256 == old.sha256;
            again.files.iter().any(|new| new.rows > 0 && is_same(new) || name(new) == name(old) && new.rows >= old.rows)
        };
        let lost: Vec<_> = self.summary.files.iter().filter(|old| old.rows > 0 && !is_there(old)).collect();
        if lost.is_empty() {
            return Ok(());
        }
        let mut names: Vec<String> = lost.iter().take(NAMED).map(|file| name(file)).collect();
        names.extend((lost.len() > NAMED).then(|| format!("{} more", lost.len() - NAMED)));
        Err(Error::other(format!(
            "reading again would lose up to {}, since {} {} gone or cut short; the project keeps its traffic as it was",
            words::counted(lost.iter().map(|file| file.rows).sum(), "row"),
            names.join(", "),
            if lost.len() == 1 { "is" } else { "are" }
        )))
    }
}

impl Store {
    /// Reads files, and makes a batch of them that fits this store.
    pub fn read(&self, source: Source, options: &ReadOptions, progress: &Progress) -> Result<Incoming> {
        self.prepare(source.read(options, progress)?, source, options, progress)
    }

    /// Reads a batch's files with other options. Fails if any has gone or shrunk.
    pub fn read_again(&self, batch: &Batch, options: &ReadOptions, progress: &Progress) -> Result<Incoming> {
        let source = match &batch.source {
            Source::Files(paths) => Source::Files(paths.iter().filter(|path| path.exists()).cloned().collect()),
            sample => sample.clone(),
        };
        if source == Source::Files(Vec::new()) {
            batch.check_nothing_lost(&Summary::default())?;
        }
        let import = source.read(options, progress)?;
        batch.check_nothing_lost(&import.summary)?;
        self.prepare(import, source, options, progress)
    }

    /// Makes a batch of another store fit this one. Only the numbers of ships that share an MMSI can change.
    pub fn adopt(&self, batch: &Batch, from: &Self, progress: &Progress) -> Result<Incoming> {
        let traffic = Arc::unwrap_or_clone(from.load(|own| own.number == batch.number, Span::ALWAYS, progress)?);
        let (traffic, repeats) = self.fitted(traffic, batch.span, &batch.source, progress)?;
        let chunks = Chunk::cut(&traffic, progress)?.into();
        let batch = Batch { chunks, has_shared_mmsi: has_shared_mmsi(&traffic), ..batch.clone() };
        Ok(Incoming { batch, traffic: Arc::new(traffic), repeats })
    }

    /// Makes a batch of traffic that has been read.
    pub fn prepare(
        &self,
        import: Import,
        source: Source,
        options: &ReadOptions,
        progress: &Progress,
    ) -> Result<Incoming> {
        let Import { traffic, summary } = import;
        let span = traffic.span().ok_or_else(|| Error::other("there are no reports to add"))?;
        let fingerprint = traffic.fingerprint() & FINGERPRINT_BITS;
        let (traffic, repeats) = self.fitted(traffic, span, &source, progress)?;
        let batch = Batch {
            number: 0,
            in_history: false,
            fingerprint,
            span,
            has_shared_mmsi: has_shared_mmsi(&traffic),
            source: source.absolute(),
            options: options.clone(),
            summary: Arc::new(summary),
            chunks: Chunk::cut(&traffic, progress)?.into(),
            feed_outages: Vec::new(),
        };
        Ok(Incoming { batch, traffic: Arc::new(traffic), repeats })
    }

    /// The traffic with its ships numbered as they are here, and how many of its reports are here already.
    fn fitted(&self, traffic: Traffic, span: Span, source: &Source, progress: &Progress) -> Result<(Traffic, usize)> {
        let Some(known) = self.known_around(&traffic, span, source, progress)? else { return Ok((traffic, 0)) };
        let traffic = ships::recognised(traffic, &known);
        let repeats = ships::repeats(&traffic, &known);
        Ok((traffic, repeats))
    }

    /// The traffic without the reports that are here already.
    pub(super) fn without_repeats(&self, traffic: Traffic, source: &Source, progress: &Progress) -> Result<Traffic> {
        let Some(span) = traffic.span() else { return Ok(traffic) };
        let Some(known) = self.known_around(&traffic, span, source, progress)? else { return Ok(traffic) };
        Ok(ships::without_repeats(&ships::recognised(traffic, &known), &known))
    }

    /// What is here of the time around new traffic. A new day with one ship to each MMSI needs none of it.
    fn known_around(
        &self,
        traffic: &Traffic,
        span: Span,
        source: &Source,
        progress: &Progress,
    ) -> Result<Option<Arc<Traffic>>> {
        let near = span.widened(if source.is_feed() { FEED_RECOGNITION } else { RECOGNITION });
        let is_shared = has_shared_mmsi(traffic);
        let matters = |batch: &Batch| batch.span.overlaps(if is_shared || batch.has_shared_mmsi { near } else { span });
        self.batches().iter().any(matters).then(|| self.load(|_| true, near, progress)).transpose()
    }
}

fn has_shared_mmsi(traffic: &Traffic) -> bool {
    traffic.vessels.iter().any(|vessel| vessel.ship > 0)
}
