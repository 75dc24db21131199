//! `wakeline inspect`

use std::path::PathBuf;

use super::Terminal;
use super::input::ReadArgs;
use super::terminal::table;
use crate::ais::{self, Summary};
use crate::error::{Error, Result};
use crate::geo::LonLat;
use crate::words::{self, count, counted};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// AIS files, folders and archives
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<()> {
    let (import, failure) = ais::survey(&args.files, &args.read.options(), terminal.progress())?;
    let summary = &import.summary;
    // A lone file's fault is about to be given as the error.
    if failure.is_none() || summary.files.len() > 1 {
        summary.warnings.iter().for_each(|warning| terminal.progress().warn(warning));
    }
    // The account of the rows is most wanted when none was kept.
    if summary.rows > 0 {
        terminal.print(if args.json { json(summary).map_err(Error::other)? } else { text(summary) })?;
    }
    failure.map_or(Ok(()), Err)
}

fn json(summary: &Summary) -> serde_json::Result<String> {
    let mut object = serde_json::to_value(summary)?;
    object["start"] = summary.start.map(words::iso_time).into();
    object["end"] = summary.end.map(words::iso_time).into();
    serde_json::to_string_pretty(&object)
}

fn text(summary: &Summary) -> String {
    let row = |cells: [&str; 3]| cells.map(str::to_owned).to_vec();
    let mut files = vec![row(["File", "Rows", "Format"])];
    files.extend(summary.files.iter().map(|file| {
        let format = match (&file.fault, file.rows) {
            (None, _) => file.format.clone(),
            (Some(_), 0) => "left out".into(),
            (Some(_), _) => format!("{}, read in part", file.format),
        };
        row([&file.name, &count(file.rows), &format])
    }));

    let positions = format!("{} from {}", counted(summary.positions, "position"), counted(summary.senders, "MMSI"));
    let mut rows = vec![row(["Rows", &count(summary.rows), &positions])];
    rows.extend(
        summary
            .dropped
            .iter()
            .map(|(reason, &rows)| row([&format!("  {}", reason.label()), &count(rows), reason.explanation()])),
    );
    let kept = format!("{}, {}", counted(summary.vessels, "vessel"), counted(summary.voyages, "voyage"));
    rows.push(row(["Kept", &count(summary.kept), &kept]));
    let notes = [
        ("  Speed derived", summary.derived_sog, "worked out from positions"),
        ("  Course derived", summary.derived_cog, "worked out from positions"),
        ("  Coarse", summary.coarse, "positions rounded to 100 m or more"),
        ("  Estimated", summary.estimated, "positions by hand, by dead reckoning or from an inoperative receiver"),
        ("  Shared MMSIs", summary.shared_mmsis, "each split into the ships that used it"),
    ];
    rows.extend(notes.iter().filter(|note| note.1 > 0).map(|&(label, number, how)| row([label, &count(number), how])));

    let mut text = format!("{}\n\n{}", table(&files), table(&rows));
    if let (Some(start), Some(end), Some(area)) = (summary.start, summary.end, summary.area) {
        let [south_west, north_east] =
            [LonLat::new(area.west, area.south), LonLat::new(area.east, area.north)].map(words::position);
        text += &format!("\n\nPeriod  {} to {} UTC", words::time(start), words::time(end));
        text += &format!("\nArea    {south_west} to {north_east}");
    }
    let unused = summary.unused();
    if !unused.is_empty() {
        text += &format!("\n\n{}\n--column ROLE=COLUMN gives a column a meaning.", unused.join("\n"));
    }
    text
}
