//! Dead reckoning, which forecasts wherever there was too little history to train a network.

use super::inputs::INPUTS;
use crate::baseline::{OUTPUTS, Output};
use crate::model::net::{Nig, Window};

/// The belief about any outcome before the vessel is seen. Its 90% interval is about 1 kn, 7° and 70 m in a minute.
const PRIOR: Nig = Nig { gamma: 0.0, nu: 1.0, alpha: 2.0, beta: 0.85 };
/// The next step's outputs, in the order in which a window's inputs hold their last values.
const NEXT_STEP: [Output; 4] = [Output::Along(0), Output::Across(0), Output::Speed(0), Output::Course(0)];

/// The vessel holds its course and speed. For the next step, the prior's variance is updated by its latest errors.
pub fn beliefs(window: &Window) -> [Nig; OUTPUTS] {
    let mut beliefs = [PRIOR; OUTPUTS];
    let steps = window.inputs.as_chunks::<INPUTS>().0;
    for (column, output) in NEXT_STEP.into_iter().enumerate() {
        let squares: f32 = steps.iter().map(|step| step[column].powi(2)).sum();
        let alpha = PRIOR.alpha + 0.5 * steps.len() as f32;
        beliefs[output.index()] = Nig { alpha, beta: PRIOR.beta + 0.5 * squares, ..PRIOR };
    }
    beliefs
}
