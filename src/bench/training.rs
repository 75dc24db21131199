//! Windows a second in training and scoring, for `benches/training.py`.

use std::time::Instant;

use rand::{RngExt, SeedableRng, rngs::StdRng};
use rand_distr::StandardNormal;
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::lanes::LaneGraph;
use crate::model::net::{self, Backend, Shape, TrainSettings, Window};
use crate::model::paper::{RnnSettings, Variant};
use crate::model::{ForecasterSettings, default_shape};

const WINDOWS: usize = 4096;
/// Windows in one call of `predict`, as from a voyage of four hours.
const VOYAGE: usize = 256;

/// Takes `default` or `paper`, the batch size, the seconds for each measurement, and `burn` to leave out the fused
/// kernels. Prints one JSON object.
pub fn run(arguments: &[String]) -> Result<()> {
    let (network, batch, seconds, backend) = match arguments {
        [network, batch, seconds] => (network, batch, seconds, Backend::Auto),
        [network, batch, seconds, backend] if backend == "burn" => (network, batch, seconds, Backend::Burn),
        _ => return Err(Error::other("training takes default or paper, a batch size, seconds, and optionally burn")),
    };
    let (batch, seconds): (usize, f64) = (batch.parse().map_err(Error::other)?, seconds.parse().map_err(Error::other)?);
    let shape = match network.as_str() {
        "default" => Shape { categories: 41, ..default_shape(&ForecasterSettings::default(), &LaneGraph::default()) },
        "paper" => RnnSettings::default().shape(Variant::RNN_EDL),
        other => return Err(Error::other(format!("there is no network called {other}"))),
    };
    let windows = random_windows(&shape);
    let train = |max_epochs| {
        let settings =
            TrainSettings { learning_rate: 0.001, batch, max_epochs, patience: max_epochs, ..TrainSettings::default() };
        let began = Instant::now();
        let network =
            net::train("network", (shape, backend), &settings, &windows, &Vec::new(), None, &Progress::default())?;
        Ok((network, (max_epochs * WINDOWS) as f64 / began.elapsed().as_secs_f64()))
    };
    let (_, first_pace) = train(2)?;
    let (network, training) = train((seconds * first_pace / WINDOWS as f64).ceil().max(1.0) as usize)?;

    let voyages: Vec<Vec<Window>> = windows.chunks(VOYAGE).map(<[Window]>::to_vec).collect();
    let (began, count) = (Instant::now(), (3.0 * seconds * training) as usize / VOYAGE + 1);
    (0..count).into_par_iter().for_each(|i| drop(std::hint::black_box(network.predict(&voyages[i % voyages.len()]))));
    let scoring = (count * VOYAGE) as f64 / began.elapsed().as_secs_f64();
    let instructions = net::instructions();
    println!(
        "{}",
        serde_json::json!({ "shape": shape, "instructions": instructions, "training": training, "scoring": scoring })
    );
    Ok(())
}

fn random_windows(shape: &Shape) -> Vec<Window> {
    let mut rng = StdRng::seed_from_u64(0);
    let window = |_| {
        let mut window = Window::new(shape);
        let values = window.inputs.iter_mut().chain(&mut window.context).chain(&mut window.targets);
        values.for_each(|value| *value = rng.sample(StandardNormal));
        window.categories.fill_with(|| rng.random_range(0..shape.categories.max(1) as u32));
        window
    };
    (0..WINDOWS).map(window).collect()
}
