//! `wakeline detect`

use std::path::PathBuf;

use super::Terminal;
use super::input::ReadArgs;
use super::lists::ListArgs;
use super::output::{self, Output};
use super::thresholds::ThresholdArgs;
use crate::ais::Part;
use crate::detect::{Detector, SummedNotice};
use crate::error::{Error, Result};
use crate::export::{Entry, ExportBundle, Format, ILLUSTRATED, PointsCsv};
use crate::jobs::Progress;
use crate::project::{
    Draft, Edit, Partition, PartitionedScoring, Period, Project, ScoringSummary, Settings, read_whole, resolved,
};
use crate::store::Source;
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
    /// List a part of the project's own traffic: newest, week, history, casebook or a batch's number [default: everything]
    #[arg(long, value_name = "PERIOD", value_parser = period, conflicts_with_all = ["files", "from", "to"])]
    period: Option<Period>,
    /// List only the first N of the findings that pass the thresholds
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    top: Option<u32>,
    /// Print every notice, in place of a line for each kind
    #[arg(long)]
    notices: bool,
    /// Also write every resampled step, with its forecast and uncertainty
    #[arg(long, value_name = "OUT.csv")]
    points: Option<PathBuf>,
    #[command(flatten)]
    thresholds: ThresholdArgs,
    #[command(flatten)]
    lists: ListArgs,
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
    let project = read_whole(|| args.open(progress))?;

    let mut draft = args.points.as_deref().map(Draft::new).transpose()?;
    let (mut entries, mut backdrop, mut count) = (Vec::new(), None, 0);
    let top = args.top.map_or(usize::MAX, |top| top as usize);
    let mut gather = || {
        let mut points = draft.as_mut().map(PointsCsv::new).transpose().map_err(Error::other)?;
        let scored = args.scoring(&project, terminal, |Partition { traffic, shown, others }, progress| {
            let first = entries.len();
            count += shown.len();
            entries.extend(shown.iter().take(top).map(|listed| Entry::of(listed, [traffic, others], &project)));
            if format == Format::Html {
                backdrop.get_or_insert_with(|| traffic.clone());
                for entry in entries[first..].iter_mut().take(ILLUSTRATED) {
                    progress.check().map(|()| entry.illustrate([traffic, others], &project))?;
                }
            }
            points.as_mut().map_or(Ok(()), |points| points.add(traffic, &project, progress))
        })?;
        points.map(PointsCsv::finish).transpose().map_err(Error::other).map(|_| scored)
    };
    let scored = gather();
    let scored = match &draft {
        Some(draft) => draft.explain(scored)?,
        None => scored?,
    };

    entries.sort_by(|a, b| project.settings.thresholds.order(&a.finding, &b.finding));
    let trackless = project.shown().trackless;
    entries.extend(trackless.iter().map(|case| Entry::trackless(case)));
    entries.truncate(top);
    let count = count + trackless.len();
    let selection = (top < count).then(|| format!("The top {} of {}", words::count(top), words::count(count)));
    let (notices, hours_under_way) = (scored.notices.clone(), scored.hours_under_way);
    let mut bundle =
        ExportBundle { entries, backdrop, notices, hours_under_way, ..ExportBundle::about(&project, &scored.summary) };
    bundle.selection.clone_from(&selection);
    if project.viewed().is_none() {
        bundle.settings.read = args.read.over(project.settings.read_later());
    }
    let bytes = bundle.render(format, progress)?;
    draft.map(Draft::finish).transpose()?;
    args.output.write(terminal, |out| out.write_all(&bytes).map_err(Error::other))?;
    args.tell(&scored.notices, terminal);
    let [findings, vessels] = [words::counted(count, "finding"), words::counted(scored.summary.vessels, "vessel")];
    // The casebook keeps no hours.
    terminal.note(if scored.hours_under_way > 0.0 {
        let hours = words::counted(scored.hours_under_way.round() as usize, "hour");
        format!("{findings} in {hours} under way by {vessels}.")
    } else {
        format!("{findings} among {vessels}.")
    });
    selection.into_iter().for_each(|selection| terminal.note(format!("{selection} are listed.")));
    Ok(())
}

fn period(text: &str) -> Result<Period, &'static str> {
    match text.to_lowercase().as_str() {
        "newest" => Ok(Period::Newest),
        "week" => Ok(Period::LastWeek),
        "everything" => Ok(Period::Everything),
        "history" => Ok(Period::History),
        "casebook" => Ok(Period::Casebook),
        other => other
            .parse()
            .map(Period::Batch)
            .map_err(|_| "expected newest, week, everything, history, casebook or a batch's number"),
    }
}

impl Args {
    fn tell(&self, notices: &[String], terminal: &Terminal) {
        if self.notices {
            return notices.iter().for_each(|notice| terminal.note(format!("notice: {notice}")));
        }
        for SummedNotice { summary, times } in SummedNotice::all_of(notices) {
            terminal.note(format!("notice: {summary}{}", if times.is_empty() { "" } else { " (--notices says when)" }));
        }
    }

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
        if self.period.is_some() {
            return Err(Error::other("--period needs a project; --from and --to choose a time in files"));
        }
        let mut settings = Settings { read: self.read.options(), ..Settings::default() };
        self.thresholds.apply(&mut settings)?;
        let lists = self.lists.read(progress)?;
        let mut project = Project::start(settings, Source::Files(paths), progress)?;
        lists.add_to(&mut project)?;
        project.update(progress).map(|()| project)
    }

    fn open(&self, progress: &Progress) -> Result<Project> {
        let paths = [std::slice::from_ref(&self.project), &self.files].concat();
        if !paths.iter().any(|path| Project::is_project(path)) {
            return self.learn(paths, progress);
        }
        let own = self.files.is_empty();
        let between = if own { self.read.span_alone()?.map(Period::Between) } else { None };
        let mut project = Project::open_models(&self.project, progress)?;
        if !own {
            project.settings.detector = Detector::default();
        }
        self.thresholds.apply(&mut project.settings)?;
        self.lists.read(progress)?.add_to(&mut project)?;
        project.learned_for(project.settings.detector)?;
        project.warn_if_stale(progress);
        if own && crate::watch::has_journal(&self.project) {
            progress.warn("A watch is running or was cut short, so its last minutes are not in the project yet. The next `wakeline watch` takes them in.");
        }
        if own {
            let period = self.period.or(between).unwrap_or(Period::Everything);
            if let Period::Batch(number) = period
                && project.store().batch(number).is_none()
            {
                return Err(Error::file(
                    &self.project,
                    format!("has no batch {number}; `wakeline batches PROJECT` lists them"),
                ));
            }
            project.edit(Edit::Period(period))?;
            project.drop_damaged_findings(progress)?;
            // Scoring shares the view's traffic, where it needs the same.
            project.refresh_view(progress)?;
            project.update_scores_of_period(progress)?;
        }
        Ok(project)
    }

    fn scoring(
        &self,
        project: &Project,
        terminal: &Terminal,
        mut visit: impl FnMut(Partition, &Progress) -> Result<()>,
    ) -> Result<ScoringSummary> {
        if let Some((traffic, scored)) = project.traffic().zip(project.scored()) {
            return visit(
                Partition { traffic: traffic.shared(), shown: &project.shown(), others: traffic },
                terminal.progress(),
            )
            .map(|()| scored);
        }
        let scoring = PartitionedScoring {
            paths: &self.files,
            options: self.read.over_project(project.settings.read_later(), terminal),
            part: self.part,
            partition: self.partition_size as usize,
        };
        scoring.run(project, terminal.progress(), visit)
    }
}
