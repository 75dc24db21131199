//! From a lane edit to the new list, beside learning: `edits FILE`.

use std::time::Instant;

use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::lanes::{self, LaneChange};
use crate::project::{Edit, Project, Settings};
use crate::store::Source;

/// An edit may take at most this share of the time of learning.
const TARGET: f64 = 1.0 / 50.0;

pub fn run(arguments: &[String]) -> Result<()> {
    let [path] = arguments else { return Err(Error::other("usage: edits FILE")) };
    let (progress, began) = (Progress::default(), Instant::now());
    let mut project = Project::start(Settings::default(), Source::Files(vec![path.into()]), &progress)?;
    project.update(&progress)?;
    let learning = began.elapsed().as_secs_f64();
    let graph =
        project.lanes().filter(|it| !it.edges.is_empty()).cloned().ok_or_else(|| Error::other("there are no lanes"))?;
    let edits = [
        ("Doubling the busiest lane's width", lanes::Edit::Width(vec![0], 2.0 * graph.width(0))),
        ("Making it one-way", lanes::Edit::OneWay(0, Some(true))),
        (
            "Closing every lane",
            lanes::Edit::Rules((0..graph.edges.len()).collect(), lanes::Rules { closed: true, ..Default::default() }),
        ),
    ];
    println!("Learning takes {learning:.1} s.\n\n| Edit | Seconds | Learning over that | Change |\n|---|--:|--:|---|");
    let mut slowest = 0.0_f64;
    for (name, edit) in edits {
        let (mut edited, began) = (project.clone(), Instant::now());
        let graph = graph.edited(&edit).ok_or_else(|| Error::other("the edit changes nothing"))?;
        edited.edit(Edit::Lanes(LaneChange::Edited(edit.label(), graph.into())))?;
        edited.refresh_view(&progress)?;
        let change = edited.shown().change_from(&project.shown(), project.casebook());
        let seconds = began.elapsed().as_secs_f64();
        println!("| {name} | {seconds:.3} | {:.0} | {} |", learning / seconds, change.words().unwrap_or_default());
        slowest = slowest.max(seconds);
    }
    if slowest > TARGET * learning {
        Err(Error::other("an edit takes over a fiftieth of the time of learning"))
    } else {
        Ok(())
    }
}
