//! The settings that choose a backend and an architecture reach every network, and are saved with it.

use super::*;
use crate::lanes::LaneGraph;
use crate::model::{Architecture, Backend, ForecasterSettings};
use crate::samples::Baltic;

#[test]
fn every_network_learns_and_scores_on_burn_alone_and_with_another_architecture() {
    let (traffic, progress) = (Baltic::TINY.simulate().traffic, Progress::default());
    let lanes = LaneGraph::new(Baltic::NODES, Baltic::EDGES);
    for (backend, architecture, saved_as) in
        [(Backend::Burn, Architecture::Lstm, ["burn", "lstm"]), (Backend::Auto, Architecture::Gru, ["auto", "gru"])]
    {
        let forecaster = ForecasterSettings {
            architecture,
            hidden: 8,
            max_epochs: 3,
            windows_per_epoch: 2000,
            ..Default::default()
        };
        let with = [Detector::McDropout].into();
        let mut settings = LearnSettings { backend, forecaster, with, paper_forecaster: true, ..Default::default() };
        let rnn = &mut settings.paper.rnn;
        (rnn.architecture, rnn.hidden, rnn.passes) = (architecture, 8, 2);
        (rnn.training.max_epochs, rnn.training.windows_per_epoch) = (3, 640);
        let learned = Learned::learn(&traffic, &lanes, &settings, None, &progress).unwrap();

        let trainings: Vec<_> = learned.losses().chunk_by(|a, b| a.model == b.model).collect();
        assert_eq!(trainings.len(), 3);
        assert!(trainings.iter().all(|losses| losses[2].validation < losses[0].validation), "{trainings:?}");

        let parts = learned.save().unwrap();
        for (name, bytes) in parts.iter().filter(|(name, _)| name.ends_with(".safetensors")) {
            let header = String::from_utf8_lossy(bytes);
            assert!(saved_as.iter().all(|word| header.contains(&format!(r#"\"{word}\""#))), "{name}");
        }
        let (reopened, surroundings) = (Learned::load(&parts).unwrap(), Surroundings::of(&traffic, &progress).unwrap());
        for detector in learned.detectors() {
            let [first, again] =
                [&learned, &reopened].map(|it| it.score(&traffic, detector, &surroundings, &progress).unwrap());
            assert!(!first.findings.is_empty() && first == again, "{detector} on {backend:?}");
        }
    }
}
