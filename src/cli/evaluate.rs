//! `wakeline evaluate`

use std::path::PathBuf;

use serde_json::{Value, json};
use strum::IntoEnumIterator;

use super::Terminal;
use super::input::ReadArgs;
use super::terminal::table;
use super::tuning::choice;
use crate::detect::{Detector, Thresholds};
use crate::error::{Error, Result};
use crate::evaluate::{self, ClassifierScores, Drill, Errors, Family, Group, Incident, PERCENTILES, RATES};
use crate::project::{Period, Project};
use crate::store::Source;
use crate::words;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A project from `wakeline learn` or the window
    project: PathBuf,
    /// AIS files, folders and archives to test on [default: the project's held-out vessels]
    files: Vec<PathBuf>,
    /// Print one JSON object, with whole distributions and curves
    #[arg(long)]
    json: bool,
    /// Rank the incidents of this CSV, with the columns mmsi, start and end, in place of the other measures
    #[arg(long, value_name = "KNOWN.csv", conflicts_with_all = ["ablations", "drills", "seed"])]
    incidents: Option<PathBuf>,
    /// Also train forecasters without the graph and without the evidential layer, which takes minutes
    #[arg(long)]
    ablations: bool,
    /// Incidents of each kind to plant; 0 skips the drills
    #[arg(long, value_name = "N", default_value_t = Drill::USUAL_CASES as u16)]
    #[arg(value_parser = clap::value_parser!(u16).range(..=Drill::MOST_CASES as i64))]
    drills: u16,
    /// The detectors to drill or rank by, with commas between [default: all that are learned; combined for known incidents]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = choice::<Detector>())]
    detector: Vec<Detector>,
    /// Decides what is sampled and planted
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    read: ReadArgs,
}

struct Results {
    tested_on: String,
    errors: Vec<Errors>,
    classifiers: Vec<ClassifierScores>,
    drills: Vec<Drill>,
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<()> {
    let progress = terminal.progress();
    if args.files.is_empty() && args.read.options() != Default::default() {
        return Err(Error::other("filters apply to FILES, and none were given"));
    }
    let known = args.incidents.as_deref().map(evaluate::read_incidents).transpose()?;
    let mut project = Project::open_models(&args.project, progress)?;
    let learned = project.learned_for(Detector::Combined)?.clone();
    args.detector.iter().try_for_each(|&detector| project.learned_for(detector).map(drop))?;
    project.warn_if_stale(progress);
    let history = known.is_none().then(|| project.trained_on(progress)).transpose()?.unwrap_or_default();
    if args.files.is_empty() {
        project.drop_damaged_findings(progress)?;
        project.show(if known.is_some() { Period::Everything } else { Period::History }, progress)?;
    } else {
        let source = Source::Files(args.files.clone());
        let import = source.read(&args.read.over(project.settings.read_later()), progress)?;
        project = project.with_only(import, source, progress)?;
    }
    if let Some(known) = known {
        return super::incidents::run(project, &known, &args.detector, args.json, terminal);
    }
    let unseen = project.unseen(&history, args.seed)?;

    // The classifiers know nothing of place, so they can be tested where the forecasters cannot.
    let classifiers = evaluate::classifiers(unseen, progress)?;
    let mut results = Results { tested_on: project.tested_on(), errors: Vec::new(), classifiers, drills: Vec::new() };
    match learned.check_waters(unseen.traffic, Detector::Uncertainty, progress) {
        Err(error) if results.classifiers.is_empty() => return Err(error),
        Err(error) => progress.warn(format!("Only the classifiers are tested: {error}.")),
        Ok(()) => {
            results.errors = match project.learned_with().filter(|_| args.ablations) {
                Some(settings) => evaluate::ablations(unseen, settings, progress)?,
                None => evaluate::forecasts(unseen, progress)?,
            };
            let mut detectors: Vec<Detector> = learned.detectors().into_iter().collect();
            detectors.retain(|detector| args.detector.is_empty() || args.detector.contains(detector));
            match (args.drills > 0).then(|| evaluate::drills(unseen, &detectors, args.drills.into(), progress)) {
                Some(Ok(drills)) => results.drills = drills,
                Some(Err(Error::Cancelled)) => return Err(Error::Cancelled),
                Some(Err(error)) => progress.warn(format!("The drills are left out: {error}.")),
                None => {}
            }
        }
    }
    let thresholds = &project.settings.thresholds;
    terminal.print(if args.json { format!("{:#}", results.json(thresholds)) } else { results.text(thresholds) })
}

impl Results {
    fn text(&self, thresholds: &Thresholds) -> String {
        let mut sections = vec![format!("Tested on {}.", self.tested_on)];
        for (family, title) in [
            (Family::Default, "Position errors"),
            (Family::Paper, "Position errors of the paper's forecaster, on its own test vessels"),
        ] {
            let mut errors: Vec<&Errors> = self.errors.iter().filter(|row| row.family == family).collect();
            errors.sort_by_key(|row| (row.ships, row.minutes));
            // Each class gets its nearest and furthest horizon here, and the rest in the JSON.
            let furthest = errors.iter().map(|row| row.minutes).max();
            let whole =
                |row: &Errors| self.errors.iter().any(|all| all.ships == Group::All && all.metres == row.metres);
            errors.retain(|row| {
                row.ships == Group::All || !whole(row) && (row.minutes == 1 || Some(row.minutes) == furthest)
            });
            let head =
                ["Ships", "Minutes", "Forecaster", "Forecasts", "Median m", "90th m", "Held along", "Held across"];
            let rows = errors.iter().map(|row| {
                let held = [0, 1].map(|axis| percent(row.coverage.map(|held| held[axis]), 0));
                let metres = [row.median(), row.p90()].map(|metres| format!("{metres:.1}"));
                let names =
                    [row.ships.to_string(), row.minutes.to_string(), row.model.clone(), words::count(row.forecasts)];
                [&names[..], &metres, &held].concat()
            });
            sections.extend(section(
                &format!("{title}, and the share of outcomes that 90% intervals held"),
                &head,
                rows,
            ));
        }
        sections.extend(self.classifiers.iter().filter_map(classifier_text));
        sections.extend(self.drills_text(thresholds));
        sections.join("\n\n")
    }

    fn drills_text(&self, thresholds: &Thresholds) -> Option<String> {
        let first = self.drills.first()?;
        let readings: Vec<_> = self.drills.iter().map(|drill| drill.reading(thresholds)).collect();
        let row = |name: &str, cell: &dyn Fn(&evaluate::Reading) -> String| {
            std::iter::once(name.to_owned()).chain(readings.iter().map(cell)).collect::<Vec<_>>()
        };
        let mut rows: Vec<_> = Incident::iter()
            .map(|incident| row(incident.title(), &|reading| percent(reading.of(incident).share(), 0)))
            .collect();
        rows.push(row("Mean", &|reading| percent(reading.mean(), 0)));
        rows.push(row("Alarms in 100 h, untouched", &|reading| format!("{:.2}", reading.raised)));
        let names: Vec<String> = self.drills.iter().map(|drill| drill.detector().to_string()).collect();
        let head: Vec<&str> = std::iter::once("Incident").chain(names.iter().map(String::as_str)).collect();
        let title = format!(
            "Drills: the share of {} found at the project's thresholds (alarm rate {})",
            words::counted(first.planted(), "planted incident"),
            thresholds.alarm_rate
        );
        section(&title, &head, rows.into_iter())
    }

    fn json(&self, thresholds: &Thresholds) -> Value {
        let errors = self.errors.iter().map(|row| {
            let metres =
                PERCENTILES.iter().zip(row.metres).map(|(share, metres)| (share.to_string(), round(metres.into())));
            json!({
                "family": row.family,
                "model": row.model,
                "ships": row.ships.to_string(),
                "minutes": row.minutes,
                "forecasts": row.forecasts,
                "error_m_by_percentile": metres.collect::<Value>(),
                "coverage_along": row.coverage.map(|held| round(held[0])),
                "coverage_across": row.coverage.map(|held| round(held[1])),
            })
        });
        let classifiers = self.classifiers.iter().map(|scores| {
            let curve = (1..=20).map(|step| classifier_json(scores, f64::from(step) / 20.0));
            json!({ "detector": scores.detector, "samples": scores.samples(), "by_threshold": curve.collect::<Value>() })
        });
        let drills = self.drills.iter().map(|drill| {
            json!({
                "detector": drill.detector(),
                "hours_under_way": round(drill.hours_under_way()),
                "at_project_thresholds": reading_json(drill, thresholds),
                "by_alarm_rate": RATES.map(|alarm_rate| reading_json(drill, &Thresholds { alarm_rate, ..Thresholds::default() })),
            })
        });
        json!({
            "tested_on": self.tested_on,
            "forecasts": errors.collect::<Value>(),
            "classifiers": classifiers.collect::<Value>(),
            "drills": drills.collect::<Value>(),
        })
    }
}

fn classifier_text(scores: &ClassifierScores) -> Option<String> {
    let usual = ClassifierScores::USUAL_THRESHOLD;
    let rows = [0.1, 0.2, 0.3, usual, 0.6, 0.8, 1.0].into_iter().map(|threshold| {
        let counts = scores.at(threshold);
        let shares = [counts.accuracy(), counts.anomalous_accuracy(), counts.false_detection_rate()];
        [&[format!("{threshold:.1}")][..], &shares.map(|share| percent(share, 2))].concat()
    });
    let samples = words::counted(scores.samples(), "balanced sample");
    let title = format!(
        "The {} classifier on {samples}, labelled by rule; a rejected verdict counts as wrong",
        scores.detector
    );
    let curve = section(&title, &["u under", "Accuracy", "On anomalous", "False detections"], rows)?;
    let counts = scores.at(usual);
    let matrix = [("Normal", counts.normal), ("Anomalous", counts.anomalous)]
        .map(|(label, called)| [&[label.to_owned()][..], &called.map(words::count)].concat());
    let head = ["Label", "Called normal", "Called anomalous", "Rejected"];
    Some(format!(
        "{curve}\n\n{}",
        section(&format!("Its confusion matrix at u under {usual}"), &head, matrix.into_iter())?
    ))
}

fn classifier_json(scores: &ClassifierScores, threshold: f64) -> Value {
    let counts = scores.at(threshold);
    let called = |[normal, anomalous, rejected]: [usize; 3]| json!({ "normal": normal, "anomalous": anomalous, "rejected": rejected });
    json!({
        "threshold": threshold,
        "accuracy": counts.accuracy().map(round),
        "anomalous_accuracy": counts.anomalous_accuracy().map(round),
        "false_detection_rate": counts.false_detection_rate().map(round),
        "confusion": { "normal": called(counts.normal), "anomalous": called(counts.anomalous) },
    })
}

fn reading_json(drill: &Drill, thresholds: &Thresholds) -> Value {
    let reading = drill.reading(thresholds);
    let incidents = Incident::iter().map(|incident| {
        let tally = reading.of(incident);
        (incident.to_string(), json!({ "found": tally.found, "planted": tally.planted }))
    });
    json!({
        "alarm_rate": thresholds.alarm_rate,
        "raised": round(reading.raised),
        "mean_share_found": reading.mean().map(round),
        "incidents": incidents.collect::<Value>(),
    })
}

/// A titled table, or nothing if it has no rows.
pub(super) fn section(title: &str, head: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Option<String> {
    let rows: Vec<Vec<String>> =
        std::iter::once(head.iter().map(|&name| name.to_owned()).collect()).chain(rows).collect();
    (rows.len() > 1).then(|| format!("{title}\n\n{}", table(&rows)))
}

fn percent(share: Option<f64>, decimals: usize) -> String {
    share.map_or("-".into(), |share| format!("{:.decimals$}%", 100.0 * share))
}

fn round(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}
