//! `wakeline demo`

use super::Terminal;
use super::terminal::table;
use super::tuning::choice;
use crate::error::Result;
use crate::project::{Project, Settings};
use crate::samples::Sample;
use crate::store::Source;
use crate::{ui, words};

const TOP: usize = 15;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Simulated traffic with planted incidents, or a real week in New York Harbor
    #[arg(value_parser = choice::<Sample>(), default_value_t)]
    sample: Sample,
    /// Print the top findings even where there is a display
    #[arg(long)]
    no_window: bool,
}

impl Args {
    pub fn wants_window(&self) -> bool {
        !self.no_window && ui::has_display()
    }
}

pub fn window(args: &Args) -> Result<()> {
    ui::run(ui::Start { sample: Some(args.sample), ..ui::Start::default() })
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<()> {
    if !args.no_window {
        terminal.note("There is no display, so the findings will be printed.");
    }
    let mut project = Project::start(Settings::default(), Source::Sample(args.sample), terminal.progress())?;
    project.update(terminal.progress())?;

    let (shown, traffic) = (project.shown(), project.traffic().cloned().unwrap_or_default());
    let mut rows = vec![["Rank", "Score", "Kind", "Vessel", "Start (UTC)", "Reason"].map(String::from).to_vec()];
    rows.extend(shown.iter().take(TOP).map(|listed| {
        let finding = listed.finding;
        vec![
            listed.rank.to_string(),
            format!("{:.1}", finding.score()),
            finding.kind.to_string(),
            traffic.vessel_of(&traffic.voyages[finding.voyage]).label(),
            words::time(finding.start),
            project.explain(finding),
        ]
    }));
    terminal.print(format!("{}. {}.", args.sample.title(), args.sample.credit()))?;
    terminal.print(format!(
        "The top {} of {} among {}:\n",
        rows.len() - 1,
        words::counted(shown.len(), "finding"),
        words::counted(traffic.vessels.len(), "vessel")
    ))?;
    terminal.print(table(&rows))
}
