//! `wakeline watch-list`

use std::path::{Path, PathBuf};

use super::Terminal;
use super::terminal::table;
use crate::casebook::{CaseEdit, ShipNumber, WatchList};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::project::{Edit, Lock, Project};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A project from `wakeline learn` or the window
    project: PathBuf,
    /// Ships to add: MMSIs, IMO numbers, or files that list them, as CSV, Excel, text, JSON or XML
    #[arg(value_name = "NUMBER|FILE")]
    ships: Vec<String>,
    /// Take these ships off the list instead
    #[arg(long, requires = "ships")]
    remove: bool,
}

fn is_file(word: &str) -> bool {
    let path = Path::new(word);
    path.exists() || path.extension().is_some_and(|ending| ending.to_string_lossy().contains(char::is_alphabetic))
}

/// The ships in the files and numbers that were given. `listed` are known by their numbers, however faulty those are.
fn named(words: &[String], listed: &WatchList, progress: &Progress) -> Result<WatchList> {
    let one = |word: &String| {
        let digits = word.trim_start_matches(|letter: char| !letter.is_ascii_digit());
        let known = digits.parse().ok().map(ShipNumber::Imo).filter(|number| listed.0.contains_key(number));
        WatchList::parse(word).or_else(|cause| match known {
            Some(number) => Ok(WatchList([(number, String::new())].into())),
            None => Err(Error::other(cause.trim_start_matches("line 1: "))),
        })
    };
    let mut all = WatchList::default();
    for run in words.chunk_by(|a, b| !is_file(a) && !is_file(b)) {
        if is_file(&run[0]) {
            all = all.extended(WatchList::read(Path::new(&run[0]), progress)?)?;
        } else if let Ok(ships) = WatchList::parse(&run.join(" ")) {
            // The shell cuts `IMO 9074729` and `211 900 001` into words.
            all = all.extended(ships)?;
        } else {
            all = run.iter().try_fold(all, |all, word| all.extended(one(word)?))?;
        }
    }
    Ok(all)
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<()> {
    let _lock = (!args.ships.is_empty()).then(|| Lock::acquire(&args.project)).transpose()?;
    let mut project = Project::open_lists(&args.project, terminal.progress())?;
    let mut list = project.casebook().watch_list().clone();
    let ships = named(&args.ships, &list, terminal.progress())?;
    if args.remove {
        for number in ships.0.into_keys() {
            if list.0.remove(&number).is_none() {
                terminal.progress().warn(format!("{number} was not on the watch list."));
            }
        }
    } else {
        list = list.extended(ships)?;
    }
    if list != *project.casebook().watch_list() {
        project.edit(Edit::Casebook(CaseEdit::SetWatchList(list.clone())))?;
        project.save(&args.project, terminal.progress())?;
    }
    let rows = list.0.iter().map(|(number, note)| vec![number.to_string(), note.replace(char::is_control, " ")]);
    terminal.print(table(&std::iter::once(vec!["Ship".into(), "Note".into()]).chain(rows).collect::<Vec<_>>()))
}
