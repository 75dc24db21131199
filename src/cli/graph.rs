//! `wakeline graph`: traffic in, lanes out.

use std::path::PathBuf;

use super::Terminal;
use super::input::ReadArgs;
use super::output::Output;
use super::tuning::Tuning;
use crate::error::{Error, Result};
use crate::project::Settings;
use crate::{ais, lanes, words};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// AIS files, folders and archives
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: Args, terminal: &Terminal) -> Result<()> {
    let (settings, progress) = (args.tuning.over(Settings::default())?, terminal.progress());
    settings.lanes.check()?;
    args.output.check(&args.files)?;
    let traffic = ais::read(&args.files, &args.read.over(settings.read), progress)?.traffic;
    let graph = lanes::extract(&traffic, &settings.lanes, progress)?;
    let assignment = lanes::assign(&traffic, &graph, progress)?;
    let text = lanes::to_geojson(&graph, Some(&assignment));
    args.output.write(terminal, |out| out.write_all(text.as_bytes()).map_err(Error::other))?;
    terminal.note(format!(
        "{} and {} explain {:.0}% of the traffic, within {}.",
        words::counted(graph.edges.len(), "lane"),
        words::counted(graph.nodes.len(), "node"),
        100.0 * assignment.explained,
        words::distance(graph.association.reach())
    ));
    Ok(())
}
