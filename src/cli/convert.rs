//! `wakeline convert`

use std::path::PathBuf;

use super::Terminal;
use super::input::ReadArgs;
use super::output::Output;
use crate::ais;
use crate::error::{Error, Result};
use crate::words::counted;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// AIS files, folders and archives
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<()> {
    let path = args.output.path().unwrap_or("standard output".as_ref());
    let write = match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        None | Some("csv") => ais::write_csv,
        Some("parquet") => ais::write_parquet,
        Some(_) => return Err(Error::file(path, "reports are written as .csv or .parquet")),
    };
    args.output.check(&args.files)?;
    let ais::Import { traffic, summary } = ais::read(&args.files, &args.read.options(), terminal.progress())?;
    args.output
        .write(terminal, |out| write(&traffic, out, terminal.progress()).map_err(|cause| Error::file(path, cause)))?;
    terminal.note(format!(
        "Wrote {} of {}, from {}.",
        counted(summary.kept, "report"),
        counted(summary.vessels, "vessel"),
        counted(summary.rows, "row"),
    ));
    Ok(())
}
