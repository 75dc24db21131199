//! `wakeline learn`

use std::path::{Path, PathBuf};

use super::input::ReadArgs;
use super::tuning::{Tuning, choice};
use super::{Terminal, output};
use crate::detect::Detector;
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::project::{Edit, Lock, Project, Settings, Stage, keep_copy, resolved};
use crate::store::Source;
use crate::{lanes, words};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// AIS files, folders and archives; or one project, to bring up to date or add detectors to
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The project to write [default: the project that is given]
    #[arg(short, long, value_name = "NAME.wakeline")]
    output: Option<PathBuf>,
    /// Replace the project if it exists, keeping all that was put into it but its first batch
    #[arg(long)]
    force: bool,
    /// Use these lanes in place of extracted ones: GeoJSON, KML, KMZ, shapefile, GeoPackage, GPX, RTZ, WKT or a table
    #[arg(long, value_name = "FILE")]
    graph: Option<PathBuf>,
    /// Train even if nothing is stale, so that the models take in the lane edits and leave out the confirmed incidents
    #[arg(long)]
    retrain: bool,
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
    let given = args.files.iter().find(|path| Project::is_project(path));
    let Some(path) = args.output.as_ref().or(given) else {
        super::wrong_usage("learn", "give the project to write, as in --output NAME.wakeline");
    };
    let force = args.force || args.output.is_none();
    let traffic_files = args.files.iter().filter(|path| !Project::is_project(path));
    let _lock = Lock::acquire(path)?;
    output::check(path, force, &traffic_files.chain(&args.graph).cloned().collect::<Vec<_>>())?;
    if let Some(graph) = &args.graph {
        graph.metadata().map_err(|error| Error::file(graph, error))?;
    }

    let mut project = args.start(given, progress)?;
    // Every stage shares this copy.
    let history = project.history(progress)?;
    if let Some(graph) = &args.graph {
        project
            .edit(Edit::ImportLanes(lanes::read_lanes(graph, &history, &project.settings.lanes, progress)?.into()))?;
    }
    project.update_stage(Stage::Lanes, progress)?;
    let is_replacing = Project::is_at(path) && given.map(|given| resolved(given)) != Some(resolved(path));
    let kept = if is_replacing { inherit(&mut project, path, progress)? } else { Vec::new() };
    if args.retrain {
        project.edit(Edit::Outcome(Box::new(project.run(Stage::Learn, progress)?)))?;
    }
    project.update(progress)?;
    output::vacant(path, force)?;
    project.save(path, progress)?;

    if let Some(learned) = project.learned() {
        let detectors: Vec<String> = learned.detectors().iter().map(Detector::to_string).collect();
        terminal.note(format!(
            "Saved {}: {} and the detectors {}, learned from {} of {}.",
            path.display(),
            words::counted(project.lanes().map_or(0, |lanes| lanes.edges.len()), "lane"),
            detectors.join(", "),
            words::counted(history.report_count(), "report"),
            words::counted(history.vessels.len(), "vessel"),
        ));
        learned.caveat().iter().for_each(|caveat| terminal.note(format!("{caveat}.")));
    }
    if !kept.is_empty() {
        terminal.note(format!("Kept from the project that it replaces: {}.", kept.join("; ")));
    }
    Ok(())
}

/// Takes over the work in the project that is about to be replaced. One that cannot be read is kept as a copy.
fn inherit(project: &mut Project, path: &Path, progress: &Progress) -> Result<Vec<String>> {
    let mut heir = project.clone();
    match Project::open_lists(path, progress).and_then(|old| heir.inherit(&old, progress)) {
        Ok(kept) => {
            *project = heir;
            Ok(kept)
        }
        Err(error) if error.is_passing() => Err(error),
        Err(error) => {
            let copy = keep_copy(path, "replaced")?;
            progress.warn(format!("{error}. Its work cannot be carried over, so it is kept as {}.", copy.display()));
            Ok(Vec::new())
        }
    }
}

impl Args {
    /// A project with its traffic and settings in place.
    fn start(&self, given: Option<&PathBuf>, progress: &Progress) -> Result<Project> {
        match given {
            None => {
                let settings = self.over(Settings { read: self.read.options(), ..Settings::default() })?;
                Project::start(settings, Source::Files(self.files.clone()), progress)
            }
            Some(path) if self.files.len() > 1 || self.read.options() != Default::default() => Err(Error::file(
                path,
                "is a project, which brings its own traffic; give it alone, with no filters. `wakeline add PROJECT FILES --history` gives it more",
            )),
            Some(path) => {
                let mut project = Project::open_to_train(path, progress)?;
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
