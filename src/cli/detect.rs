//! `wakeline detect`

use std::path::PathBuf;
use std::sync::Arc;

use super::Terminal;
use super::input::ReadArgs;
use super::output::{self, Output};
use super::thresholds::ThresholdArgs;
use crate::ais::{Filters, Part, Traffic};
use crate::detect::Detector;
use crate::error::{Error, Result};
use crate::export::{Entry, ExportBundle, Format, ILLUSTRATED, PointsCsv};
use crate::jobs::Progress;
use crate::project::{
    Draft, Freshness, PartitionedScoring, Project, ScoringSummary, Set, Settings, Shown, Stage, resolved,
};
use crate::store::{Dataset, Source};
use crate::words;

#[derive(Debug, clap::Args)]
#[command(mut_arg("output", |arg| arg.help("The .csv, .geojson or .html file to write [default: CSV on standard output]")))]
pub struct Args {
    /// A project from `wakeline learn` or the window; or an AIS file, to learn from the files themselves
    #[arg(value_name = "PROJECT|FILE")]
    project: PathBuf,
    /// AIS files, folders and archives [default: the project's own traffic, with its verdicts]
    files: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
    /// Also write every resampled step, with its forecast and uncertainty
    #[arg(long, value_name = "OUT.csv")]
    points: Option<PathBuf>,
    #[command(flatten)]
    thresholds: ThresholdArgs,
    #[command(flatten)]
    read: ReadArgs,
    /// Score one share of the vessels; the N shares together give the findings of the whole
    #[arg(long, value_name = "K/N", requires = "files", help_heading = "Large inputs")]
    part: Option<Part>,
    /// The most reports to hold in memory; the rest wait in the temporary folder
    #[arg(long, value_name = "REPORTS", default_value_t = PartitionedScoring::USUAL_PARTITION as u32, help_heading = "Large inputs")]
    #[arg(value_parser = clap::value_parser!(u32).range(1000..))]
    partition_size: u32,
}

pub fn run(args: Args, terminal: &Terminal) -> Result<()> {
    let (format, progress) = (args.check()?, terminal.progress());
    let project = args.open(progress)?;
    let (detector, learned) = (project.settings.detector, project.learned_for(project.settings.detector)?);

    let mut draft = args.points.as_deref().map(Draft::new).transpose()?;
    let (mut entries, mut backdrop) = (Vec::new(), None);
    let mut gather = || {
        let mut points = draft.as_mut().map(PointsCsv::new).transpose().map_err(Error::other)?;
        let scored = args.scoring(&project, terminal, |traffic, shown, progress| {
            let first = entries.len();
            entries.extend(shown.iter().map(|listed| Entry::of(listed, traffic, &project.review)));
            if format == Format::Html {
                backdrop.get_or_insert_with(|| traffic.clone());
                for entry in entries[first..].iter_mut().take(ILLUSTRATED) {
                    progress.check().map(|()| entry.illustrate(traffic, Some(learned), detector))?;
                }
            }
            points.as_mut().map_or(Ok(()), |points| points.add(traffic, learned, detector, progress))
        })?;
        points.map(PointsCsv::finish).transpose().map_err(Error::other).map(|_| scored)
    };
    let scored = gather();
    let scored = match &draft {
        Some(draft) => draft.explain(scored)?,
        None => scored?,
    };

    entries.sort_by(|a, b| project.settings.thresholds.order(&a.finding, &b.finding));
    let count = entries.len();
    let (notices, hours_under_way) = (scored.notices.clone(), scored.hours_under_way);
    let bundle =
        ExportBundle { entries, backdrop, notices, hours_under_way, ..ExportBundle::about(&project, &scored.summary) };
    let bytes = bundle.render(format, progress)?;
    draft.map(Draft::finish).transpose()?;
    args.output.write(terminal, |out| out.write_all(&bytes).map_err(Error::other))?;
    scored.notices.iter().for_each(|notice| terminal.note(format!("notice: {notice}")));
    terminal.note(format!(
        "{} in {} under way by {}.",
        words::counted(count, "finding"),
        words::counted(scored.hours_under_way.round() as usize, "hour"),
        words::counted(scored.summary.vessels, "vessel"),
    ));
    Ok(())
}

impl Args {
    /// Finds what is wrong with the outputs before any long work.
    fn check(&self) -> Result<Format> {
        let inputs = [&self.files[..], std::slice::from_ref(&self.project)].concat();
        let format = self.output.path().filter(|path| !output::is_stream(path)).map_or(Ok(Format::Csv), Format::of)?;
        self.output.check(&inputs)?;
        if let Some(points) = &self.points {
            if self.output.path().map(resolved) == Some(resolved(points)) && !output::is_stream(points) {
                return Err(Error::file(points, "cannot hold both the findings and the points"));
            }
            if !output::is_stream(points) && Format::of(points) != Ok(Format::Csv) {
                return Err(Error::file(points, "points are written as .csv"));
            }
            output::check(points, self.output.force, &inputs)?;
        }
        Ok(format)
    }

    /// A project that is never saved, learned from the files and scored on them.
    fn learn(&self, paths: Vec<PathBuf>, progress: &Progress) -> Result<Project> {
        if self.part.is_some() {
            return Err(Error::other("--part needs a project, so that every part is scored by the same models"));
        }
        let mut project = Project::new(Settings { read: self.read.options(), ..Settings::default() });
        self.thresholds.apply(&mut project.settings)?;
        project.set_dataset(Set::History, Dataset::read(Source::Files(paths), &project.settings.read, progress)?);
        project.update(progress).map(|()| project)
    }

    fn open(&self, progress: &Progress) -> Result<Project> {
        let paths = [std::slice::from_ref(&self.project), &self.files].concat();
        if !paths.iter().any(|path| Project::is_project(path)) {
            return self.learn(paths, progress);
        }
        let own = self.files.is_empty();
        if own && self.read.options() != Default::default() {
            return Err(Error::other("filters apply to FILES, and none were given"));
        }
        let mut project =
            if own { Project::open(&self.project, progress)? } else { Project::open_models(&self.project, progress)? };
        if !own {
            project.settings.detector = Detector::default();
            project.settings.read = self.read.over(project.settings.read_later());
        }
        self.thresholds.apply(&mut project.settings)?;
        project.learned_for(project.settings.detector)?;
        project.warn_if_stale(progress);
        if own && project.freshness(Stage::Score) != Freshness::Fresh {
            project.apply(project.run(Stage::Score, progress)?);
        }
        Ok(project)
    }

    fn scoring(
        &self,
        project: &Project,
        terminal: &Terminal,
        mut visit: impl FnMut(&Arc<Traffic>, &Shown, &Progress) -> Result<()>,
    ) -> Result<ScoringSummary> {
        if let Some((traffic, scored)) = project.traffic().zip(project.scored()) {
            return visit(traffic, &project.shown(), terminal.progress()).map(|()| scored);
        }
        let options = project.settings.read.clone();
        let [kept, asked] =
            [&options, &self.read.options()].map(|options| Filters { from: None, to: None, ..options.filters.clone() });
        if kept != asked {
            terminal.note("Keeping to the area and ship types that the project learned from; --area and --ship-types change them.");
        }
        let scoring = PartitionedScoring {
            paths: &self.files,
            options,
            part: self.part,
            partition: self.partition_size as usize,
        };
        scoring.run(project, terminal.progress(), visit)
    }
}
