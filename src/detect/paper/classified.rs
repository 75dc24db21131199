//! From a classifier's verdicts to events: consecutive anomalous samples are one.

use super::event::Event;
use crate::ais::Voyage;
use crate::model::paper::{Classifier, Question, Sample, Verdict};
use crate::words;

/// The paper accepts a verdict whose uncertainty is under this.
const ACCEPTED: f32 = 0.4;

pub fn events(classifier: &Classifier, voyage: &Voyage) -> Vec<Event> {
    merge(classifier.question(), classifier.classify(voyage))
}

/// A rejected verdict of either class is kept, as uncertain.
fn merge(question: Question, mut verdicts: Vec<(Sample, Verdict)>) -> Vec<Event> {
    verdicts.retain(|(_, verdict)| verdict.is_anomalous() || verdict.uncertainty >= ACCEPTED);
    let event = |run: &[(Sample, Verdict)]| {
        let largest = run.iter().map(|(sample, _)| sample).max_by(|a, b| a.size.total_cmp(&b.size))?;
        let anomalous = run.iter().filter(|(_, verdict)| verdict.is_anomalous());
        let surest = anomalous.map(|(_, verdict)| verdict.uncertainty).min_by(f32::total_cmp);
        let (start, end) = (run[0].0.start, run[run.len() - 1].0.end);
        let fact = match (question, words::duration(largest.size)) {
            (Question::Turn(_), _) => format!("Its course ranged over {:.0}° in 3 minutes", largest.size),
            (Question::Gap(_), silence) if run.len() == 1 => format!("It was silent for {silence}"),
            (Question::Gap(_), silence) => format!("It was silent {} times running, for up to {silence}", run.len()),
        };
        let reason = match surest {
            Some(uncertainty) => format!("{fact}; the classifier's uncertainty is {uncertainty:.2}."),
            None => format!("{fact}; the classifier cannot tell whether that is over the limit."),
        };
        let (value, height) = (surest.unwrap_or(1.0), largest.size.ln_1p());
        Some(Event { start, end, at: largest.at, height, value: value.into(), reason, uncertain: value >= ACCEPTED })
    };
    verdicts.chunk_by(|a, b| b.0.start <= a.0.end).filter_map(event).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::LonLat;

    #[test]
    fn consecutive_samples_merge_and_rejected_ones_stay_as_uncertain() {
        let mut time = 0.0;
        let verdicts = [
            (400.0, 0.9, 0.2),
            (600.0, 0.95, 0.1),
            (10.0, 0.01, 0.02),
            (181.0, 0.6, 0.8),
            (10.0, 0.01, 0.02),
            (179.0, 0.4, 0.8),
        ];
        let verdicts = verdicts.map(|(size, probability, uncertainty)| {
            time += size;
            (
                Sample { start: time - size, end: time, at: LonLat::default(), size },
                Verdict { probability, uncertainty },
            )
        });
        let events = merge(Question::Gap(180.0), verdicts.to_vec());
        let found: Vec<_> =
            events.iter().map(|event| (event.start, event.end, event.value as f32, event.uncertain)).collect();
        assert_eq!(found, [(0.0, 1000.0, 0.1, false), (1010.0, 1191.0, 0.8, true), (1201.0, 1380.0, 1.0, true)]);
        assert_eq!(
            events[0].reason,
            "It was silent 2 times running, for up to 10 min; the classifier's uncertainty is 0.10."
        );
    }
}
