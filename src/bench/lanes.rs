//! Extraction and association, timed for `benches/lanes.py`: `lanes FILE EVERY` uses one vessel in `EVERY`.

use std::time::Instant;

use rayon::prelude::*;
use serde_json::json;

use crate::ais::{self, Voyage};
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::lanes::{self, Associator, LaneSettings};

pub fn run(arguments: &[String]) -> Result<()> {
    let [path, every] = arguments else { return Err(Error::other("usage: lanes FILE EVERY")) };
    let (every, progress) = (every.parse::<usize>().map_err(Error::other)?, Progress::default());
    let mut traffic = ais::read(&[path.into()], &Default::default(), &progress)?.traffic;
    traffic.voyages.retain(|voyage| voyage.vessel.is_multiple_of(every));
    let mut results = json!({"reports": traffic.report_count()});
    for (name, settings) in [("paper", LaneSettings::paper()), ("default", LaneSettings::default())] {
        let began = Instant::now();
        let graph = lanes::extract(&traffic, &settings, &progress)?;
        let extraction = began.elapsed().as_secs_f64();
        let associator = Associator::new(&graph);
        let on_lanes =
            |voyage: &Voyage| associator.label(voyage).iter().filter(|&&edge| edge != lanes::OUTLIER).count();
        let associated: usize = traffic.voyages.par_iter().map(on_lanes).sum();
        let association = began.elapsed().as_secs_f64() - extraction;
        results[name] = json!({
            "extraction": extraction, "association": association,
            "nodes": graph.nodes.len(), "edges": graph.edges.len(), "associated": associated,
        });
    }
    println!("{results}");
    Ok(())
}
