//! From opening a file to the first ranked list, as in the window: `first-list FILE [KNOWN.csv]`.

use std::path::Path;
use std::time::Instant;

use crate::detect::Detector;
use crate::error::{Error, Result};
use crate::evaluate::read_incidents;
use crate::jobs::Progress;
use crate::project::{Edit, Project, Settings};
use crate::store::Source;

pub fn run(arguments: &[String]) -> Result<()> {
    let [path, known @ ..] = arguments else { return Err(Error::other("usage: first-list FILE [KNOWN.csv]")) };
    let (progress, began) = (Progress::default(), Instant::now());
    let mut project = Project::start(Settings::default(), Source::Files(vec![path.into()]), &progress)?;
    let reading = began.elapsed().as_secs_f64();
    project.edit(Edit::Outcome(Box::new(project.first_findings(&progress)?)))?;
    let (listed, seconds) = (project.shown().len(), began.elapsed().as_secs_f64());
    let known = known.first().map(|path| read_incidents(Path::new(path))).transpose()?;
    let in_top = known.and_then(|known| project.ranking(&known, Detector::Combined)).map(|it| it.near_the_top());
    println!("{}", serde_json::json!({ "seconds": seconds, "reading": reading, "listed": listed, "in_top": in_top }));
    Ok(())
}
