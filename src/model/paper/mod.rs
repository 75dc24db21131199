//! The models of Singh and others (arXiv 2107.01557), as published. `docs/paper.md` lists the departures.

mod classifier;
mod forecaster;
mod preparation;
mod task;

pub use classifier::{Classifier, Verdict};
pub use forecaster::{PaperForecaster, RnnSettings, Variant};
pub use preparation::Preparation;
pub use task::{Sample, Task};
