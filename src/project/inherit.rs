//! A project that takes another's place keeps the work that was in it.

use super::{Project, edit};
use crate::casebook::{Case, CaseEdit};
use crate::error::Result;
use crate::jobs::Progress;
use crate::lanes::keep_edits;
use crate::store::Added;
use crate::words;

impl Project {
    /// Takes in the other's cases, zones, lane edits and added batches. Call it once there are lanes.
    ///
    /// Returns what was kept, and warns of what was not.
    pub fn inherit(&mut self, old: &Self, progress: &Progress) -> Result<Vec<String>> {
        let mut kept = Vec::new();
        let mut note = |count: usize, what: &str| kept.extend((count > 0).then(|| words::counted(count, what)));

        let own = |case: &Case| {
            self.casebook.cases_under(case.finding.mmsi).iter().find(|it| it.finding.id == case.finding.id)
        };
        let mut cases = Vec::new();
        for case in old.casebook.all() {
            match own(case) {
                None => cases.push(Case::clone(case)),
                Some(own) if (own.verdict, &own.note) != (case.verdict, &case.note) => {
                    let verdict = case.verdict.map_or("not judged".into(), |verdict| verdict.to_string());
                    let (id, said) = (case.finding.id, case.note.escape_debug());
                    progress.warn(format!(
                        "In the file that is replaced, {id} was {verdict}, with the note \"{said}\". That is not kept."
                    ));
                }
                Some(_) => {}
            }
        }
        note(cases.iter().filter(|case| !case.is_empty()).count(), "judged finding");
        let zones = old.casebook.zones().iter().filter(|zone| !self.casebook.zones().contains(zone));
        let zones: Vec<_> = zones.map(|zone| (**zone).clone()).collect();
        note(zones.len(), "zone");
        for edit in [CaseEdit::Take(cases), CaseEdit::AddZones(zones)] {
            self.casebook.apply(edit, &Default::default(), edit::now())?;
        }

        let mut added = 0;
        for batch in old.store.batches() {
            let is_here = self.store.batches().iter().any(|own| own.fingerprint == batch.fingerprint);
            if batch.number == 1 && !is_here {
                let (title, period) = (batch.title(), words::period(batch.span.start, batch.span.end));
                progress.warn(format!("The traffic that the old project began with, {title} ({period}), is replaced."));
            } else if !is_here {
                let incoming = self.store.adopt(batch, &old.store, progress)?;
                added += usize::from(matches!(self.store.add(incoming, false), Added::New { .. }));
            }
        }
        if added > 0 {
            kept.push(format!(
                "{} added later, outside the history",
                if added == 1 { "1 batch".into() } else { format!("{added} batches") }
            ));
        }

        if let Some(edited) = old.lanes().filter(|&lanes| self.lanes() != Some(lanes)) {
            let extracted = self.lanes().filter(|_| self.lanes_origin.is_some() && edited.has_edits());
            match extracted.map(|fresh| keep_edits((**fresh).clone(), edited)) {
                Some(Ok(merged)) => {
                    self.lanes.import(merged.into());
                    kept.push("the edits to its lanes".into());
                }
                Some(Err(cause)) => {
                    progress.warn(format!("The old project's edits to its lanes are not kept: with them, {cause}."))
                }
                None if edited.has_edits() || old.lanes_origin.is_none() => {
                    progress.warn("The lanes that were drawn or imported in the old project are replaced.");
                }
                None => {}
            }
        }
        Ok(kept)
    }
}
