//! The fused network against burn's autodiff, and training as a whole.

use burn::tensor::Device;
use pulp::Arch;
use rand::{RngExt, SeedableRng, rngs::StdRng};
use rand_distr::StandardNormal;

use super::layers::{Layers, Layout, NAMES, Packed, initial_values};
use super::pass::{Masks, Pass};
use super::reference::Reference;
use super::*;
use crate::jobs::Progress;
use crate::parts::Parts;

const SMALL: Shape = Shape {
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

/// Every instruction set that this processor has.
fn instruction_sets() -> Vec<Arch> {
    #[cfg(target_arch = "x86_64")]
    let older = pulp::x86::V3::try_new().map(Arch::V3);
    #[cfg(not(target_arch = "x86_64"))]
    let older = None;
    [Arch::Scalar, Arch::new()].into_iter().chain(older).collect()
}

fn random_windows(shape: &Shape, count: usize, rng: &mut StdRng) -> Vec<Window> {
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

fn fit(shape: Shape, epochs: usize, warm_start: Option<&Network>, progress: &Progress) -> Network {
    let settings = TrainSettings { learning_rate: 0.02, batch: 50, max_epochs: epochs, ..Default::default() };
    train("toy", shape, &settings, &examples(3000, 1), &examples(300, 2), warm_start, progress).unwrap()
}

fn assert_close(found: &[f32], wanted: &[f32], what: &str) {
    assert_eq!(found.len(), wanted.len(), "{what}");
    let largest = wanted.iter().fold(1e-3_f32, |largest, value| largest.max(value.abs()));
    for (found, wanted) in found.iter().zip(wanted) {
        assert!((found - wanted).abs() < 1e-4 * largest, "{what}: {found} for {wanted}");
    }
}

#[test]
fn fused_losses_and_gradients_match_burns_autodiff() {
    let (mut rng, device) = (StdRng::seed_from_u64(7), Device::flex().autodiff());
    for case in 0..18 {
        let categories = if case % 4 == 0 { 0 } else { rng.random_range(1..6) };
        let shape = Shape {
            steps: rng.random_range(1..5),
            inputs: rng.random_range(1..20),
            categories,
            embedding: categories.min(3),
            context: rng.random_range(0..3) * 9,
            hidden: [1, 7, 16, 33, 48, 80][case % 6],
            horizon: rng.random_range(1..4),
            outputs: rng.random_range(1..20),
            head: [Head::Evidential, Head::Gaussian, Head::Point][case / 6],
            dropout: [0.0, 0.3][rng.random_range(0..2)],
        };
        let mut windows = random_windows(&shape, rng.random_range(2..20), &mut rng);
        windows[0].targets[0] = f32::NAN;
        let mut values = initial_values(&shape, case as u64);
        values.iter_mut().flatten().for_each(|value| *value += rng.random_range(-0.2..0.2));
        let mut masks = Masks::default();
        masks.draw(&shape, windows.len(), &mut rng);

        let mut layers = Layers::new(&shape, &values, &device);
        layers.each_mut().into_iter().for_each(|layer| *layer = layer.clone().map(|weights| weights.require_grad()));
        let loss = Reference { shape, layers: &layers, windows: &windows, masks: &masks, device: &device }.loss(0.1);
        let wanted = loss.backward();

        let packed = Packed::all(&shape, &values, true);
        for arch in instruction_sets() {
            let mut pass = Pass::new(arch, &shape, 20, true);
            let mut gradients = Layout::all(&shape).map(|layout| layout.matrix());
            // The first round leaves its numbers in the buffers, as an earlier batch would.
            let [_, (sum, count)] = [windows.len() - 1, windows.len()].map(|count| {
                pass.encode(&packed, &windows, 0..count);
                pass.decode(&packed, &masks);
                let tally = pass.loss(0.1);
                pass.backward(&packed, &masks, &mut gradients);
                tally
            });
            assert_eq!(count as usize, windows.len() * shape.targets() - 1);
            assert_close(&[sum], &[loss.clone().into_scalar()], &format!("loss of {shape:?}"));
            for (i, layer) in layers.each_mut().into_iter().enumerate().skip(usize::from(categories == 0)) {
                let wanted: Vec<f32> = layer.val().grad(&wanted).unwrap().to_data().iter().collect();
                let found = packed[i].layout.sum(std::iter::once(&gradients[i]));
                assert_close(&found, &wanted, &format!("{} of {shape:?}", NAMES[i]));
            }
        }
    }
}

#[test]
fn forecasts_match_burn_and_keep_their_bits_in_any_company() {
    let shape = Shape { horizon: 2, outputs: 3, hidden: 20, ..SMALL };
    let (values, device) = (initial_values(&shape, 3), Device::flex());
    let windows = random_windows(&shape, 59, &mut StdRng::seed_from_u64(3));
    let network = Network::new(shape, &values);
    let together = network.predict(&windows);
    let alone: Vec<Nig> = windows.iter().flat_map(|window| network.predict(&vec![window.clone()])).collect();
    assert_eq!(together, alone);
    assert!(network.predict(&Vec::new()).is_empty());

    let (layers, masks) = (Layers::new(&shape, &values, &device), Masks::default());
    let wanted = Reference { shape, layers: &layers, windows: &windows, masks: &masks, device: &device }.forward();
    for (step, planes) in wanted.iter().enumerate() {
        for (plane, wanted) in planes.iter().enumerate() {
            let nigs = together.chunks(3).skip(step).step_by(2).flatten();
            let found: Vec<f32> = nigs.map(|nig| [nig.gamma, nig.nu, nig.alpha, nig.beta][plane]).collect();
            assert_close(&found, &wanted.to_data().iter().collect::<Vec<f32>>(), "forecast");
        }
    }
}

#[test]
fn training_finds_the_mean_and_the_noise() {
    let (network, unseen) = (fit(SMALL, 12, None, &Progress::default()), examples(1000, 3));
    let cases: Vec<_> = unseen.iter().zip(network.predict(&unseen)).collect();
    let mean_scale = |side: f32| {
        let scales: Vec<f32> =
            cases.iter().filter(|case| case.0.context[0] * side > 0.3).map(|case| case.1.scale()).collect();
        scales.iter().sum::<f32>() / scales.len() as f32
    };
    assert!(mean_scale(-1.0) < 0.1 && (0.35..0.6).contains(&mean_scale(1.0)), "{:?}", [-1.0, 1.0].map(mean_scale));
    let inside =
        cases.iter().filter(|(window, nig)| (nig.quantile(0.05)..nig.quantile(0.95)).contains(&window.targets[0]));
    assert!((860..940).contains(&inside.count()));
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let with_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| fit(Shape { dropout: 0.1, ..SMALL }, 1, None, &Progress::default()))
    };
    assert!(with_threads(1) == with_threads(3));
}

#[test]
fn a_warm_start_begins_where_training_ended_even_with_more_categories() {
    let (cold, warm) = (Progress::default(), Progress::default());
    let network = fit(SMALL, 4, None, &cold);
    fit(Shape { categories: 5, ..SMALL }, 1, Some(&network), &warm);
    assert!(warm.losses()[0].training < cold.losses()[0].training - 0.3);

    let mut windows = examples(5, 4);
    let before = network.predict(&windows);
    windows.iter_mut().flat_map(|window| &mut window.categories).for_each(|category| *category = 3 - *category);
    assert_eq!(network.with_categories(&[None, Some(2), Some(1), Some(0)]).predict(&windows), before);
}

#[test]
fn mc_dropout_follows_its_seed_and_is_certain_without_dropout() {
    let shape = Shape { head: Head::Gaussian, dropout: 0.2, ..SMALL };
    let (values, windows) = (initial_values(&shape, 0), examples(30, 5));
    let moments = Network::new(shape, &values).moments(&windows, 50, 1);
    assert!(moments.len() == 30 && moments.iter().all(|moments| moments.epistemic > 1e-9 && moments.aleatoric > 0.1));
    assert_eq!(Network::new(shape, &values).moments(&windows[27..].to_vec(), 50, 1), moments[27..]);
    assert_ne!(Network::new(shape, &values).moments(&windows, 50, 2), moments);
    let steady = Network::new(Shape { dropout: 0.0, ..shape }, &values).moments(&windows, 50, 1);
    assert!(steady.iter().all(|moments| moments.epistemic < 1e-12));
}

#[test]
fn wild_samples_and_settings_give_a_result_or_a_reason() {
    let run = |shape, settings: &TrainSettings, windows: &Vec<Window>| {
        train("toy", shape, settings, windows, &Vec::new(), None, &Progress::default())
            .map_err(|error| error.to_string())
    };
    let (settings, mut windows) = (TrainSettings { max_epochs: 2, ..Default::default() }, examples(40, 6));
    windows[0].inputs.fill(f32::NAN);
    windows[1].context.fill(f32::INFINITY);
    windows[2].categories.fill(99);
    assert!(run(SMALL, &settings, &windows).unwrap().predict(&windows).iter().all(|nig| nig.scale().is_finite()));
    assert!(run(Shape { hidden: 0, ..SMALL }, &settings, &windows).unwrap_err().contains("hidden size"));
    assert!(run(SMALL, &TrainSettings { batch: 0, ..settings.clone() }, &windows).unwrap_err().contains("batch size"));
    windows[3].targets.fill(1e30);
    assert!(run(SMALL, &settings, &windows).unwrap_err().contains("diverged in epoch 1"));
}

#[test]
fn a_saved_network_comes_back_and_a_damaged_one_is_refused() {
    let (network, mut parts) = (Network::new(SMALL, &initial_values(&SMALL, 9)), Parts::new());
    network.save("toy", &mut parts).unwrap();
    assert!(Network::load("toy", &parts).unwrap() == network);
    let bytes = parts["toy.safetensors"].clone();
    let size_at = bytes.windows(10).position(|text| text == br#"hidden\":1"#).unwrap() + 9;
    let resized = [&bytes[..size_at], b"9", &bytes[size_at + 1..]].concat();
    let poisoned = [&bytes[..bytes.len() - 4], &f32::NAN.to_le_bytes()].concat();
    for damaged in [vec![], bytes[..bytes.len() / 2].to_vec(), resized, poisoned] {
        let error = Network::load("toy", &Parts::from([("toy.safetensors".into(), damaged)])).unwrap_err();
        assert!(error.to_string().starts_with("toy.safetensors cannot be read"), "{error}");
    }
}
