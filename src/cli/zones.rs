//! `wakeline zones`

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::Terminal;
use super::terminal::table;
use super::tuning::choice;
use crate::ais::ShipClass;
use crate::casebook::{CaseEdit, Zone, ZoneDefaults, ZoneRule};
use crate::error::{Error, Result};
use crate::project::{Edit, Lock, Project};
use crate::words;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A project from `wakeline learn` or the window
    project: PathBuf,
    /// Files of polygons and lines to add: GeoJSON, KML, KMZ, shapefile, GeoPackage, GPX, RTZ, WKT or a table of
    /// positions. A feature's name, rule, width_m, classes and kinds are used
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The rule for features that state none [default: protect for lines, mute for areas]
    #[arg(long, value_name = "RULE", value_parser = choice::<ZoneRule>(), requires = "files")]
    rule: Option<ZoneRule>,
    /// Metres from side to side of the corridor along a line [default: 926]
    #[arg(long, value_name = "METRES", value_parser = width, requires = "files")]
    width: Option<f64>,
    /// The classes of ship that a closed zone is closed to, with commas between [default: all]
    #[arg(long, value_name = "CLASSES", value_delimiter = ',', value_parser = choice::<ShipClass>(), requires = "files")]
    classes: Vec<ShipClass>,
    /// Remove these zones, by their numbers in the list, with commas between
    #[arg(long, value_name = "N", value_delimiter = ',')]
    remove: Vec<usize>,
}

fn width(text: &str) -> Result<f64, String> {
    let metres = text.trim().parse().ok().filter(|metres| Zone::WIDTHS.contains(metres));
    metres.ok_or_else(|| format!("expected metres from {} to {}", Zone::WIDTHS.start(), Zone::WIDTHS.end()))
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<()> {
    let changes = args.files.len() + args.remove.len() > 0;
    let _lock = changes.then(|| Lock::acquire(&args.project)).transpose()?;
    let mut project = Project::open_lists(&args.project, terminal.progress())?;
    for number in BTreeSet::from_iter(args.remove.iter().copied()).into_iter().rev() {
        if !(1..=project.casebook().zones().len()).contains(&number) {
            return Err(Error::file(
                &args.project,
                format!("has no zone {number}; `wakeline zones PROJECT` lists them"),
            ));
        }
        project.edit(Edit::Casebook(CaseEdit::SetZone(number - 1, None)))?;
    }
    let defaults = ZoneDefaults { rule: args.rule, width: args.width, classes: args.classes.iter().copied().collect() };
    for path in &args.files {
        let mut zones = defaults.read(path, terminal.progress())?;
        zones.retain(|new| !project.casebook().zones().iter().any(|old| **old == *new));
        project.edit(Edit::Casebook(CaseEdit::AddZones(zones)))?;
    }
    if changes {
        project.save(&args.project, terminal.progress())?;
    }

    let head = ["Zone", "Name", "Rule", "Shape", "For"].map(String::from).to_vec();
    let rows = (1..).zip(project.casebook().zones()).map(|(number, zone): (usize, _)| {
        let shape = if zone.region.lines().is_empty() {
            "area".into()
        } else {
            format!("line, {} wide", words::distance(zone.width))
        };
        let chosen: Vec<String> = match zone.rule {
            ZoneRule::Closed => zone.classes.iter().map(ToString::to_string).collect(),
            ZoneRule::Protect => Vec::new(),
            ZoneRule::Mute | ZoneRule::Watch => zone.kinds.iter().map(ToString::to_string).collect(),
        };
        let chosen = if chosen.is_empty() { "all".into() } else { chosen.join(", ") };
        vec![number.to_string(), zone.name.replace(char::is_control, " "), zone.rule.to_string(), shape, chosen]
    });
    terminal.print(table(&std::iter::once(head).chain(rows).collect::<Vec<_>>()))
}
