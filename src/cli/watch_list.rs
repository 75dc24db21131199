//! `wakeline watch-list`

use std::path::{Path, PathBuf};

use super::Terminal;
use super::terminal::table;
use crate::casebook::{CaseEdit, WatchList};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::project::{Edit, Lock, Project};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A project from `wakeline learn` or the window
    project: PathBuf,
    /// Ships to add: MMSIs, IMO numbers, or lists with an mmsi or an imo column
    #[arg(value_name = "NUMBER|FILE")]
    ships: Vec<String>,
    /// Take these ships off the list instead
    #[arg(long, requires = "ships")]
    remove: bool,
}

fn named(word: &str, progress: &Progress) -> Result<WatchList> {
    let path = Path::new(word);
    if path.exists() || path.extension().is_some() {
        return WatchList::read(path, progress);
    }
    WatchList::parse(word).map_err(|cause| Error::other(cause.trim_start_matches("line 1: ")))
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<()> {
    let _lock = (!args.ships.is_empty()).then(|| Lock::acquire(&args.project)).transpose()?;
    let mut project = Project::open_lists(&args.project, terminal.progress())?;
    let mut list = project.casebook().watch_list().clone();
    for ships in args.ships.iter().map(|word| named(word, terminal.progress())) {
        if !args.remove {
            list = list.with(ships?);
            continue;
        }
        for number in ships?.0.into_keys().filter(|number| list.0.remove(number).is_none()) {
            terminal.progress().warn(format!("{number} was not on the watch list."));
        }
    }
    if list != *project.casebook().watch_list() {
        project.edit(Edit::Casebook(CaseEdit::SetWatchList(list.clone())))?;
        project.save(&args.project, terminal.progress())?;
    }
    let rows = list.0.iter().map(|(number, note)| vec![number.to_string(), note.replace(char::is_control, " ")]);
    terminal.print(table(&std::iter::once(vec!["Ship".into(), "Note".into()]).chain(rows).collect::<Vec<_>>()))
}
