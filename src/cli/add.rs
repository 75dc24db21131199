//! `wakeline add`

use std::path::PathBuf;

use super::Terminal;
use super::input::ReadArgs;
use crate::error::{Error, Result};
use crate::project::{Edit, Lock, Project};
use crate::store::Source;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A project from `wakeline learn` or the window
    project: PathBuf,
    /// AIS files, folders and archives, which become one batch
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Make the batch part of the history, so that the next `wakeline learn PROJECT` learns from it too
    #[arg(long)]
    history: bool,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: Args, terminal: &Terminal) -> Result<()> {
    let progress = terminal.progress();
    if let Some(path) = args.files.iter().find(|path| Project::is_project(path)) {
        return Err(Error::file(path, "is a project; the project goes first, and then the AIS files to add to it"));
    }
    let _lock = Lock::acquire(&args.project)?;
    let mut project = Project::open_models(&args.project, progress)?;
    let (before, options) = (project.clone(), args.read.over_project(project.settings.read_added(), terminal));
    let incoming = Box::new(project.store().read(Source::Files(args.files), &options, progress)?);
    // Scoring shares this, and need not unpack it again.
    let _traffic = incoming.traffic.clone();
    let said = project.edit(Edit::AddBatch { incoming, in_history: args.history })?;
    if project != before {
        project.update_scores(progress)?;
        project.save(&args.project, progress)?;
    }
    said.into_iter().for_each(|said| terminal.note(said));
    if project.store().last_number() > before.store().last_number() && project.learned().is_some() {
        terminal.note("`wakeline detect PROJECT --period newest` lists its findings.");
    }
    if project.store().history_fingerprint() != before.store().history_fingerprint() {
        terminal.note("`wakeline learn PROJECT` trains the models on the new history.");
    }
    Ok(())
}
