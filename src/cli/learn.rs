//! `wakeline learn`

use std::path::PathBuf;

use super::input::ReadArgs;
use super::tuning::{Tuning, choice};
use super::{Terminal, output};
use crate::detect::Detector;
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::project::{Lock, Project, Set, Settings, Stage};
use crate::store::{Dataset, Source};
use crate::{lanes, words};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// AIS files, folders and archives; or one project, to bring up to date or add detectors to
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The project to write
    #[arg(short, long, value_name = "NAME.wakeline")]
    output: PathBuf,
    /// Replace the project if it exists
    #[arg(long)]
    force: bool,
    /// Use these lanes in place of extracted ones
    #[arg(long, value_name = "G.geojson")]
    graph: Option<PathBuf>,
    /// Detectors to learn besides combined and uncertainty, with commas between
    #[arg(long, value_name = "DETECTORS", value_delimiter = ',', value_parser = choice::<Detector>())]
    with: Vec<Detector>,
    /// The same traffic, settings and seed give the same models [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: Args, terminal: &Terminal) -> Result<()> {
    let progress = terminal.progress();
    let traffic_files = args.files.iter().filter(|path| !Project::is_project(path));
    output::check(&args.output, args.force, &traffic_files.chain(&args.graph).cloned().collect::<Vec<_>>())?;
    let _lock = Lock::acquire(&args.output)?;
    if let Some(graph) = &args.graph {
        graph.metadata().map_err(|error| Error::file(graph, error))?;
    }

    let mut project = args.start(progress)?;
    if let (Some(graph), Some(history)) = (&args.graph, project.history()) {
        project.import_lanes(lanes::read_geojson(graph, &history.traffic, &project.settings.lanes)?);
    }
    project.update_to(Stage::Learn, progress)?;
    output::vacant(&args.output, args.force)?;
    project.save(&args.output, progress)?;

    if let (Some(history), Some(learned)) = (project.history(), project.learned()) {
        let detectors: Vec<String> = learned.detectors().iter().map(Detector::to_string).collect();
        terminal.note(format!(
            "Saved {}: {} and the detectors {}, learned from {} of {}.",
            args.output.display(),
            words::counted(learned.lanes().edges.len(), "lane"),
            detectors.join(", "),
            words::counted(history.summary.kept, "report"),
            words::counted(history.summary.vessels, "vessel"),
        ));
        learned.caveat().iter().for_each(|caveat| terminal.note(format!("{caveat}.")));
    }
    Ok(())
}

impl Args {
    /// A project with its traffic and settings in place.
    fn start(&self, progress: &Progress) -> Result<Project> {
        match self.files.iter().find(|path| Project::is_project(path)) {
            None => {
                let mut project =
                    Project::new(self.over(Settings { read: self.read.options(), ..Settings::default() })?);
                let history = Dataset::read(Source::Files(self.files.clone()), &project.settings.read, progress)?;
                project.set_dataset(Set::History, history);
                Ok(project)
            }
            Some(path) if self.files.len() > 1 || self.read.options() != Default::default() => {
                Err(Error::file(path, "is a project, which brings its own traffic; give it alone, with no filters"))
            }
            Some(path) => {
                let mut project = Project::open(path, progress)?;
                project.settings = self.over(project.settings)?;
                Ok(project)
            }
        }
    }

    fn over(&self, settings: Settings) -> Result<Settings> {
        let mut settings = self.tuning.over(settings)?;
        settings.learn.seed = self.seed.unwrap_or(settings.learn.seed);
        settings.learn.with.extend(&self.with);
        Ok(settings)
    }
}
