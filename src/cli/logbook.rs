//! `wakeline logbook`, and `wakeline train-roles`, which makes the weights that it ships with.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::Terminal;
use super::input::ReadArgs;
use super::output::{self, Output};
use crate::ais::{self, Span};
use crate::error::{Error, Result};
use crate::export::{self, Format};
use crate::geo::Area;
use crate::jobs::Progress;
use crate::logbook::{Classifier, Logbook, VesselLog};
use crate::project::{Edit, Project, read_whole};
use crate::words;

/// The most vessels whose histories go on one printable page.
const MOST_HISTORIES: usize = 100;

#[derive(Debug, clap::Args)]
#[command(mut_arg("output", |arg| arg.help("The .csv, .geojson or .html file to write [default: CSV on standard output]")))]
pub struct Args {
    /// A project from `wakeline learn` or the window; or AIS files, folders and archives
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    /// Only these vessels, with commas between; one that has changed its MMSI is listed under each
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = mmsi)]
    mmsi: Vec<u64>,
    /// Infer roles in FILES with these weights from `train-roles`
    #[arg(long, value_name = "FILE", hide = true)]
    roles_model: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Debug, clap::Args)]
pub struct TrainArgs {
    /// AIS files that give ship types, each a sea area of its own
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Learn nothing from a vessel that enters this box, so that it can be measured on
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = ais::parse_area)]
    leave_out: Option<Area>,
    #[command(flatten)]
    output: Output,
}

fn mmsi(text: &str) -> Result<u64, String> {
    ais::parse_mmsi(text.trim()).ok_or_else(|| "expected an MMSI, in digits".into())
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<()> {
    let (progress, path) = (terminal.progress(), args.output.path().filter(|path| !output::is_stream(path)));
    let unknown_format = |path| Error::file(path, "a logbook can be written as .csv, .geojson or .html");
    let format = path.map_or(Ok(Format::Csv), |path| Format::of(path).map_err(|_| unknown_format(path)))?;
    args.output.check(&args.sources)?;
    let mmsis: BTreeSet<u64> = args.mmsi.iter().copied().collect();
    let (logbook, span, project) = read_whole(|| args.read_logbook(&mmsis, format, progress))?;

    let is_named = |log: &&VesselLog| mmsis.is_empty() || log.ids().any(|ship| mmsis.contains(&ship.mmsi));
    let logs: Vec<&VesselLog> =
        logbook.vessels.iter().filter(is_named).filter(|log| log.span().overlaps(span)).collect();
    let heard: BTreeSet<u64> = logs.iter().flat_map(|log| log.ids()).map(|ship| ship.mmsi).collect();
    mmsis.difference(&heard).for_each(|mmsi| progress.warn(format!("MMSI {mmsi} was not heard in this traffic.")));
    let bytes = match format {
        Format::Csv => export::logbook_csv(&logs, span)?,
        Format::GeoJson => export::logbook_geojson(&logs, span),
        Format::Html if logs.len() > MOST_HISTORIES => {
            return Err(Error::other(format!(
                "a printable history is of at most {MOST_HISTORIES} vessels; choose them with --mmsi"
            )));
        }
        Format::Html => {
            let with_findings = |&log| Ok((log, project.finding_words(log, progress)?));
            export::history(&logs.iter().map(with_findings).collect::<Result<Vec<_>>>()?, project.sample())?
                .into_bytes()
        }
    };
    args.output.write(terminal, |out| out.write_all(&bytes).map_err(Error::other))?;
    let calls = logs.iter().map(|log| log.calls().len()).sum();
    terminal.note(format!(
        "The logbooks of {}, with {}.",
        words::counted(logs.len(), "vessel"),
        words::counted(calls, "call")
    ));
    Ok(())
}

impl Args {
    /// With the time that is wanted of it, and its project, which for files is an empty one.
    fn read_logbook(
        &self,
        mmsis: &BTreeSet<u64>,
        format: Format,
        progress: &Progress,
    ) -> Result<(Logbook, Span, Project)> {
        let Some(path) = self.sources.iter().find(|path| Project::is_project(path)) else {
            let read = |path: &PathBuf| {
                let bytes = std::fs::read(path).map_err(|error| Error::file(path, error))?;
                Classifier::from_bytes(&bytes).map_err(|error| Error::file(path, error))
            };
            let given = self.roles_model.as_ref().map(read).transpose()?;
            let classifier = given.as_ref().map_or_else(|| Classifier::shipped(), Ok)?;
            let traffic = ais::read(&self.sources, &self.read.options(), progress)?.traffic;
            return Ok((Logbook::of_traffic(&traffic, classifier, progress)?, Span::ALWAYS, Project::default()));
        };
        if self.sources.len() > 1 {
            return Err(Error::file(
                path,
                "is a project, which brings its own traffic; give it alone, or `wakeline add` the files",
            ));
        }
        let span = self.read.span_alone()?.unwrap_or(Span::ALWAYS);
        let mut project = if format == Format::Html {
            Project::open_models(path, progress)?
        } else {
            Project::open_lists(path, progress)?
        };
        project.edit(Edit::Records(project.updated_records(span, progress)?))?;
        if format == Format::Html {
            project.update_scores(progress)?;
        }
        Ok((project.logbook(span, Some(mmsis).filter(|mmsis| !mmsis.is_empty()), progress)?, span, project))
    }
}

pub fn train(args: &TrainArgs, terminal: &Terminal) -> Result<()> {
    args.output.check(&args.files)?;
    let read =
        |path: &PathBuf| Ok(ais::read(std::slice::from_ref(path), &Default::default(), terminal.progress())?.traffic);
    let sets = args.files.iter().map(read).collect::<Result<Vec<_>>>()?;
    let weights = Classifier::train(&sets, args.leave_out, terminal.progress())?;
    args.output.write(terminal, |out| out.write_all(&weights).map_err(Error::other))
}
