//! A project that takes another's place keeps the work that was in it.

use super::user_data::UserData;
use super::{Project, Settings};
use crate::error::Result;
use crate::jobs::Progress;
use crate::store::Store;
use crate::words;

impl Project {
    /// Takes in all that the user put into the other, but the traffic that it began with. Call it once there are lanes.
    ///
    /// Returns what was kept, and warns of what was not.
    pub fn inherit(&mut self, old: &Self, progress: &Progress) -> Result<Vec<String>> {
        let (before, mut theirs) = (self.user_data(), old.user_data());
        theirs.store = self.with_added_batches_of(old, progress)?;
        // The command has chosen how to read and to learn.
        let Settings { read, lanes, learn, .. } = self.settings.clone();
        theirs.settings = Settings { read, lanes, learn, ..theirs.settings };
        let base = UserData { store: self.store.clone(), ..UserData::default() };
        let (merged, conflicts) = UserData::merge(&base, &before, &theirs);
        for lost in conflicts {
            progress.warn(format!("Not kept from the project that is replaced: {lost}."));
        }
        self.set_user_data(merged);
        for (layout, answers) in &old.settings.read.layouts {
            self.settings.read.layouts.entry(layout.clone()).or_insert_with(|| answers.clone());
        }
        // Whatever changes in the old file from here on is merged when this is saved over it.
        self.baseline.clone_from(&old.baseline);
        self.opened = self.opened.iter().chain(&*old.opened).cloned().collect();
        Ok(gains(&before, &self.user_data()))
    }

    /// Its own batches, and those that were added to the other, outside the history.
    fn with_added_batches_of(&self, old: &Self, progress: &Progress) -> Result<Store> {
        let mut store = self.store.clone();
        for batch in old.store.batches() {
            let incoming = store.adopt(batch, &old.store, progress)?;
            if batch.number != 1 {
                store.add(incoming, false);
            } else if incoming.repeats < batch.reports() {
                let (title, period) = (batch.title(), words::period(batch.span.start, batch.span.end));
                progress.warn(format!("The traffic that the old project began with, {title} ({period}), is replaced."));
            }
        }
        Ok(store)
    }
}

fn gains(before: &UserData, after: &UserData) -> Vec<String> {
    let more = |count: fn(&UserData) -> usize| count(after).saturating_sub(count(before));
    let counts = [
        (more(|data| data.casebook.cases().count()), "judged finding"),
        (more(|data| data.casebook.zones().len()), "zone"),
        (more(|data| data.casebook.watch_list().0.len()), "watched ship"),
        (more(|data| data.corrections.present().places.added.len()), "place"),
        (more(|data| data.corrections.present().roles.len()), "role"),
    ];
    let gained = counts.into_iter().filter(|(count, _)| *count > 0);
    let mut gains: Vec<String> = gained.map(|(count, noun)| words::counted(count, noun)).collect();
    match more(|data| data.store.batches().len()) {
        0 => {}
        1 => gains.push("1 batch added later, outside the history".into()),
        count => gains.push(format!("{count} batches added later, outside the history")),
    }
    if after.lanes != before.lanes {
        gains.push("the edits to its lanes".into());
    }
    gains
}
