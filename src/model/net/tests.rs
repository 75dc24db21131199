//! Networks as a whole, on both backends.

use burn::tensor::Device;
use rand::{RngExt, SeedableRng, rngs::StdRng};
use rand_distr::StandardNormal;
use strum::IntoEnumIterator;

use super::architectures::{EncoderDecoder, Model};
use super::*;
use crate::jobs::Progress;
use crate::parts::Parts;

const BACKENDS: [Backend; 2] = [Backend::Auto, Backend::Burn];
pub const SMALL: Shape = Shape {
    architecture: Architecture::Lstm,
    steps: 3,
    inputs: 2,
    categories: 3,
    embedding: 2,
    context: 1,
    hidden: 12,
    horizon: 1,
    outputs: 1,
    head: Head::Evidential,
    dropout: 0.0,
};

pub fn random_windows(shape: &Shape, count: usize, rng: &mut StdRng) -> Vec<Window> {
    let window = |_| {
        let mut window = Window::new(shape);
        let values = window.inputs.iter_mut().chain(&mut window.context).chain(&mut window.targets);
        values.for_each(|value| *value = rng.random_range(-1.0..1.0));
        window.categories.fill_with(|| rng.random_range(0..shape.categories.max(1) as u32));
        window
    };
    (0..count).map(window).collect()
}

/// The target is the first step's input plus half the last category, with noise that the context switches on.
fn examples(count: usize, seed: u64) -> Vec<Window> {
    let mut rng = StdRng::seed_from_u64(seed);
    let mut windows = random_windows(&SMALL, count, &mut rng);
    for window in &mut windows {
        let noise = if window.context[0] > 0.0 { 0.5 } else { 0.05 } * rng.sample::<f32, _>(StandardNormal);
        window.targets[0] = window.inputs[0] + 0.5 * window.categories[2] as f32 + noise;
    }
    windows
}

fn untrained(shape: Shape, seed: u64, backend: Backend) -> Network {
    Network::new(shape, Model::new(&shape, seed, &Device::flex()), backend)
}

fn fit(network: (Shape, Backend), epochs: usize, warm_start: Option<&Network>, progress: &Progress) -> Network {
    let settings = TrainSettings { learning_rate: 0.02, batch: 50, max_epochs: epochs, ..Default::default() };
    train("toy", network, &settings, &examples(3000, 1), &examples(300, 2), warm_start, progress).unwrap()
}

/// Every architecture on burn, and the LSTM on the fused kernels.
fn every_way(shape: Shape) -> impl Iterator<Item = (Shape, Backend)> {
    let on_burn = Architecture::iter().map(move |architecture| (Shape { architecture, ..shape }, Backend::Burn));
    on_burn.chain([(shape, Backend::Auto)])
}

pub fn assert_close(found: &[f32], wanted: &[f32], what: &str) {
    assert_eq!(found.len(), wanted.len(), "{what}");
    let largest = wanted.iter().fold(1e-3_f32, |largest, value| largest.max(value.abs()));
    for (found, wanted) in found.iter().zip(wanted) {
        assert!((found - wanted).abs() < 1e-4 * largest, "{what}: {found} for {wanted}");
    }
}

#[test]
fn weights_trained_and_saved_by_either_backend_give_the_same_forecasts_on_both() {
    let heads = [Head::Evidential, Head::Gaussian, Head::Point];
    for (head, trained_on) in heads.into_iter().flat_map(|head| BACKENDS.map(|backend| (head, backend))) {
        let shape = Shape { horizon: 2, outputs: 3, hidden: 20, dropout: 0.2, head, ..SMALL };
        // More windows than either backend runs together.
        let (windows, mut parts) = (random_windows(&shape, 300, &mut StdRng::seed_from_u64(3)), Parts::new());
        let settings = TrainSettings { learning_rate: 0.02, batch: 50, max_epochs: 2, ..Default::default() };
        let trained = train("toy", (shape, trained_on), &settings, &windows, &windows, None, &Progress::default());
        trained.unwrap().save("toy", &mut parts).unwrap();
        let loaded = Network::load("toy", &parts).unwrap();
        assert_eq!(loaded.backend(), trained_on);

        let [fused, burn] =
            BACKENDS.map(|backend| Network::new(shape, loaded.model().clone(), backend).moments(&windows, 5, 1));
        assert_eq!(fused.len(), windows.len() * shape.targets());
        let fields: [fn(&Moments) -> f32; 3] = [|it| it.mean, |it| it.aleatoric, |it| it.epistemic];
        for field in fields {
            let [fused, burn] = [&fused, &burn].map(|moments| moments.iter().map(field).collect::<Vec<_>>());
            assert_close(&fused, &burn, &format!("{head:?} trained on {trained_on:?}"));
        }
    }
}

#[test]
fn both_backends_take_the_same_steps() {
    let [fused, burn] = BACKENDS.map(|backend| {
        let progress = Progress::default();
        fit((SMALL, backend), 1, None, &progress);
        progress.losses()[0].validation
    });
    assert!((fused - burn).abs() < 0.01, "{fused} {burn}");
}

#[test]
fn an_architecture_without_kernels_falls_to_burn() {
    let shape = Shape { architecture: Architecture::Gru, ..SMALL };
    let [automatic, burn] = BACKENDS.map(|backend| fit((shape, backend), 1, None, &Progress::default()));
    assert!(automatic == burn);
    assert_eq!(automatic.predict(&examples(9, 3)), burn.predict(&examples(9, 3)));
}

#[test]
fn fused_forecasts_keep_their_bits_in_any_batch() {
    let shape = Shape { horizon: 2, outputs: 3, hidden: 20, ..SMALL };
    let windows = random_windows(&shape, 59, &mut StdRng::seed_from_u64(3));
    let network = untrained(shape, 3, Backend::Auto);
    let alone: Vec<Nig> = windows.iter().flat_map(|window| network.predict(&vec![window.clone()])).collect();
    assert_eq!(network.predict(&windows), alone);
}

#[test]
fn training_finds_the_mean_and_the_noise() {
    for way in every_way(SMALL) {
        let (network, unseen) = (fit(way, 12, None, &Progress::default()), examples(1000, 3));
        let cases: Vec<_> = unseen.iter().zip(network.predict(&unseen)).collect();
        let [quiet, noisy] = [-1.0, 1.0].map(|side: f32| {
            let scales: Vec<f32> =
                cases.iter().filter(|case| case.0.context[0] * side > 0.3).map(|case| case.1.scale()).collect();
            scales.iter().sum::<f32>() / scales.len() as f32
        });
        assert!(quiet < 0.1 && (0.35..0.6).contains(&noisy), "{way:?}: {quiet} {noisy}");
        let inside =
            cases.iter().filter(|(window, nig)| (nig.quantile(0.05)..nig.quantile(0.95)).contains(&window.targets[0]));
        assert!((860..940).contains(&inside.count()), "{way:?}");
        assert!(network.predict(&Vec::new()).is_empty());
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    for way in every_way(Shape { dropout: 0.1, ..SMALL }) {
        let with_threads = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| fit(way, 1, None, &Progress::default()))
        };
        assert!(with_threads(1) == with_threads(3), "{way:?}");
    }
}

#[test]
fn a_warm_start_begins_where_training_ended_even_with_more_categories() {
    for (shape, backend) in every_way(SMALL) {
        let (cold, warm) = (Progress::default(), Progress::default());
        let network = fit((shape, backend), 4, None, &cold);
        fit((Shape { categories: 5, ..shape }, Backend::Auto), 1, Some(&network), &warm);
        assert!(warm.losses()[0].training < cold.losses()[0].training - 0.3, "{shape:?} on {backend:?}");

        let mut windows = examples(5, 4);
        let before = network.predict(&windows);
        windows.iter_mut().flat_map(|window| &mut window.categories).for_each(|category| *category = 3 - *category);
        assert_eq!(network.with_categories(&[None, Some(2), Some(1), Some(0)]).predict(&windows), before);
    }
}

#[test]
fn mc_dropout_follows_its_seed_and_is_certain_without_dropout() {
    let (shape, windows) = (Shape { head: Head::Gaussian, dropout: 0.2, ..SMALL }, examples(30, 5));
    let network = untrained(shape, 0, Backend::Auto);
    let moments = network.moments(&windows, 50, 1);
    assert!(moments.len() == 30 && moments.iter().all(|moments| moments.epistemic > 1e-9 && moments.aleatoric > 0.1));
    assert_eq!(network.moments(&windows[27..].to_vec(), 50, 1), moments[27..]);
    assert_ne!(network.moments(&windows, 50, 2), moments);
    let steady = untrained(Shape { dropout: 0.0, ..shape }, 0, Backend::Auto).moments(&windows, 50, 1);
    assert!(steady.iter().all(|moments| moments.epistemic < 1e-12));
}

#[test]
fn wild_samples_and_settings_give_a_result_or_a_reason() {
    for (shape, backend) in every_way(SMALL) {
        let run = |shape, settings: &TrainSettings, windows: &Vec<Window>| {
            train("toy", (shape, backend), settings, windows, &Vec::new(), None, &Progress::default())
                .map_err(|error| error.to_string())
        };
        let (settings, mut windows) = (TrainSettings { max_epochs: 2, ..Default::default() }, examples(40, 6));
        windows[0].inputs.fill(f32::NAN);
        windows[1].context.fill(f32::INFINITY);
        windows[2].categories.fill(99);
        windows[4].targets.fill(f32::INFINITY);
        assert!(run(shape, &settings, &windows).unwrap().predict(&windows).iter().all(|nig| nig.scale().is_finite()));
        assert!(run(Shape { hidden: 0, ..shape }, &settings, &windows).unwrap_err().contains("hidden size"));
        let no_batch = TrainSettings { batch: 0, ..settings.clone() };
        assert!(run(shape, &no_batch, &windows).unwrap_err().contains("batch size"));
        windows[3].targets.fill(1e30);
        assert!(run(shape, &settings, &windows).unwrap_err().contains("diverged in epoch 1"));
    }
}

#[test]
fn a_saved_network_comes_back_and_a_damaged_one_is_refused() {
    for (shape, backend) in every_way(SMALL) {
        let (network, mut parts) = (untrained(shape, 9, backend), Parts::new());
        network.save("toy", &mut parts).unwrap();
        assert!(Network::load("toy", &parts).unwrap() == network && network != untrained(shape, 0, backend));
        let bytes = parts["toy.safetensors"].clone();
        let size_at = bytes.windows(10).position(|text| text == br#"hidden\":1"#).unwrap() + 9;
        let resized = [&bytes[..size_at], b"9", &bytes[size_at + 1..]].concat();
        let poisoned = [&bytes[..bytes.len() - 4], &f32::NAN.to_le_bytes()].concat();
        for damaged in [vec![], bytes[..bytes.len() / 2].to_vec(), resized, poisoned] {
            let error = Network::load("toy", &Parts::from([("toy.safetensors".into(), damaged)])).unwrap_err();
            assert!(error.to_string().starts_with("toy.safetensors cannot be read"), "{error}");
        }
    }
}
