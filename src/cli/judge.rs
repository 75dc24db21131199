//! `wakeline judge`

use std::path::PathBuf;

use super::Terminal;
use crate::casebook::CaseEdit;
use crate::error::{Error, Result};
use crate::project::{Edit, Lock, Project};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A project from `wakeline learn` or the window
    project: PathBuf,
    /// Exported lists, as CSV or .xlsx, with confirmed or dismissed in the verdict column, or a note
    #[arg(required = true, value_name = "FINDINGS.csv")]
    files: Vec<PathBuf>,
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<()> {
    let progress = terminal.progress();
    let _lock = Lock::acquire(&args.project)?;
    let mut project = Project::open_lists(&args.project, progress)?;
    let (before, mut summaries) = (project.casebook().clone(), Vec::new());
    for list in &args.files {
        let taken = project.read_verdicts(list, progress)?;
        taken.unmatched.iter().chain(&taken.replaced).for_each(|sentence| progress.warn(sentence));
        if taken.matches_nothing() {
            let cause = "no row matches a finding, so nothing was taken; is its traffic in this project? `wakeline add` puts it there";
            return Err(Error::file(list, cause));
        }
        summaries.push(format!("{}: {}", list.display(), taken.summary()));
        project.edit(Edit::Casebook(CaseEdit::Take(taken.cases)))?;
    }
    if *project.casebook() != before {
        project.save(&args.project, progress)?;
    }
    summaries.into_iter().for_each(|summary| terminal.note(summary));
    Ok(())
}
