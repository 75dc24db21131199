//! Keeps each table's sampled tracks during a first reading, and the verdicts on them for a second.
//!
//! The first rows of a large file are too few to judge by: each may be of another vessel. So files are read as they
//! seem to be, and read again only if the whole of one shows that to be wrong.

use std::collections::BTreeMap;

use crate::ais::columns::{BlockSample, Layout, Sample, TrackSample, Verdict};
use crate::error::Preview;

/// A source, a file within it, and a table within that.
pub type TableId = (usize, usize, usize);

struct Table {
    id: TableId,
    key: String,
    layout: Layout,
}

#[derive(Default)]
pub struct Recheck {
    open: Option<(Table, TrackSample)>,
    judged: Vec<(Table, Verdict)>,
    /// The tracks of all tables with the same columns, for those that have too few of their own, as snapshots do.
    pooled: BTreeMap<String, TrackSample>,
    /// Set for the second reading.
    verdicts: Option<BTreeMap<TableId, Verdict>>,
}

impl Recheck {
    /// Begins to sample a table, or on the second reading corrects its layout.
    pub fn begin(&mut self, id: TableId, layout: &mut Layout, sample: &Sample) -> Result<(), Box<Preview>> {
        if let Some(verdicts) = &self.verdicts {
            return layout.correct(verdicts.get(&id).copied().unwrap_or_default(), sample);
        }
        self.end_table();
        self.open = Some((Table { id, key: sample.key(), layout: layout.clone() }, TrackSample::default()));
        Ok(())
    }

    pub fn see(&mut self, block: &BlockSample) {
        if let Some((_, tracks)) = &mut self.open {
            tracks.add_block(block);
        }
    }

    pub fn end_table(&mut self) {
        if let Some((table, tracks)) = self.open.take() {
            self.pooled.entry(table.key.clone()).or_default().merge(&tracks);
            let verdict = tracks.judge(table.layout.assumptions());
            self.judged.push((table, verdict));
        }
    }

    /// Ends the first reading, and says whether a second is needed.
    pub fn finds_fault(&mut self) -> bool {
        let (mut of_pool, mut verdicts, mut all_stand) = (BTreeMap::new(), BTreeMap::new(), true);
        for (Table { id, key, layout }, own) in self.judged.drain(..) {
            let wider = of_pool.entry(key).or_insert_with_key(|key| self.pooled[key].judge(layout.assumptions()));
            let verdict = own.or(*wider);
            all_stand &= layout.stands(verdict);
            verdicts.insert(id, verdict);
        }
        self.verdicts = Some(verdicts);
        !all_stand
    }
}
