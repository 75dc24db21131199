//! `wakeline batches`

use std::path::PathBuf;

use super::Terminal;
use super::terminal::table;
use crate::ais::Span;
use crate::error::{Error, Result};
use crate::project::{Edit, Lock, Project};
use crate::words;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A project from `wakeline learn` or the window
    project: PathBuf,
    /// Make these batches part of the history, by number, with commas between
    #[arg(long, value_name = "N", value_delimiter = ',')]
    history: Vec<u32>,
    /// Take these batches out of the history
    #[arg(long, value_name = "N", value_delimiter = ',')]
    no_history: Vec<u32>,
    /// Remove these batches; their judged findings stay in the casebook
    #[arg(long, value_name = "N", value_delimiter = ',')]
    remove: Vec<u32>,
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<()> {
    let progress = terminal.progress();
    let named = [&args.history[..], &args.no_history, &args.remove].concat();
    let _lock = (!named.is_empty()).then(|| Lock::acquire(&args.project)).transpose()?;
    let mut project = Project::open_lists(&args.project, progress)?;
    if let Some(number) = named.iter().find(|&&number| project.store().batch(number).is_none()) {
        return Err(Error::file(
            &args.project,
            format!("has no batch {number}; `wakeline batches PROJECT` lists them"),
        ));
    }
    if let Some(number) = args.history.iter().find(|number| args.no_history.contains(number)) {
        return Err(Error::other(format!("batch {number} is named by both --history and --no-history")));
    }
    if !named.is_empty() {
        // Models from an earlier release are calibrated on their own history, so that must still be there.
        project.load_models(progress)?;
        let history = project.store().history_fingerprint();
        let joined = args.history.iter().map(|&number| Edit::SetHistory(number, true));
        let left = args.no_history.iter().map(|&number| Edit::SetHistory(number, false));
        for edit in joined.chain(left).chain(args.remove.iter().copied().map(Edit::RemoveBatch)) {
            project.edit(edit)?;
        }
        project.update_scores(progress)?;
        project.edit(Edit::Records(project.updated_records(Span::NEVER, progress)?))?;
        project.save(&args.project, progress)?;
        if project.store().history_fingerprint().is_some_and(|now| Some(now) != history) {
            terminal.note("`wakeline learn PROJECT` trains the models on the new history.");
        }
    }

    let head = ["Batch", "From (UTC)", "To (UTC)", "Reports", "Vessels", "History", "Files"].map(String::from).to_vec();
    let rows = project.store().batches().iter().map(|batch| {
        vec![
            batch.number.to_string(),
            words::time(batch.span.start),
            words::time(batch.span.end),
            words::count(batch.reports()),
            words::count(batch.summary.vessels),
            if batch.in_history { "yes" } else { "no" }.to_owned(),
            batch.title(),
        ]
    });
    terminal.print(table(&std::iter::once(head).chain(rows).collect::<Vec<_>>()))
}
