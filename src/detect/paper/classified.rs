//! From a classifier's verdicts to events: consecutive anomalous samples are one.

use super::event::Event;
use crate::ais::Voyage;
use crate::model::paper::{Classifier, Sample, Task, Verdict};
use crate::words;

/// The paper accepts a verdict whose uncertainty is under this.
pub(super) const MAX_ACCEPTED_U: f32 = 0.4;
/// The lowest u at which a verdict that leans normal can be listed as rejected. Below it lie ordinary samples.
const MIN_LISTED_U: f32 = 0.1;

pub fn events(classifier: &Classifier, voyage: &Voyage) -> Vec<Event> {
    merge(classifier.task(), classifier.classify(voyage))
}

#[derive(PartialEq)]
enum Outcome {
    /// Anomalous, or rejected at the paper's threshold.
    Listed,
    /// Normal, but rejected if the threshold is lowered.
    Doubtful,
    Normal,
}

fn outcome(verdict: Verdict) -> Outcome {
    match verdict.uncertainty {
        _ if verdict.is_anomalous() => Outcome::Listed,
        MAX_ACCEPTED_U.. => Outcome::Listed,
        MIN_LISTED_U.. => Outcome::Doubtful,
        _ => Outcome::Normal,
    }
}

/// Whether a finding is only a normal verdict that this threshold on u accepts.
pub fn is_accepted_as_normal(uncertain: bool, uncertainty: f64, threshold: f64) -> bool {
    uncertain && uncertainty < threshold.min(MAX_ACCEPTED_U.into())
}

/// A rejected verdict of either class is kept, as uncertain. Any normal verdict ends an event.
fn merge(task: Task, verdicts: Vec<(Sample, Verdict)>) -> Vec<Event> {
    let event = |run: &[(Sample, Verdict)]| {
        // How far a doubtful run reaches would depend on the threshold, so its least sure sample stands for it.
        let least_sure = run.iter().max_by(|a, b| a.1.uncertainty.total_cmp(&b.1.uncertainty))?;
        let (run, unsure) = match outcome(least_sure.1) {
            Outcome::Normal => return None,
            Outcome::Doubtful => (std::slice::from_ref(least_sure), least_sure.1.uncertainty),
            Outcome::Listed => (run, 1.0),
        };
        let largest = run.iter().map(|(sample, _)| sample).max_by(|a, b| a.size.total_cmp(&b.size))?;
        let anomalous = run.iter().filter(|(_, verdict)| verdict.is_anomalous());
        let surest = anomalous.map(|(_, verdict)| verdict.uncertainty).min_by(f32::total_cmp);
        let (start, end) = (run[0].0.start, run[run.len() - 1].0.end);
        let fact = match (task, words::duration(largest.size)) {
            (Task::Turn(_), _) => format!("Its course ranged over {:.0}° in 3 minutes", largest.size),
            (Task::Gap(_), silence) if run.len() == 1 => format!("It was silent for {silence}"),
            (Task::Gap(_), silence) => format!("It was silent {} times running, for up to {silence}", run.len()),
        };
        let reason = match surest {
            Some(uncertainty) => format!("{fact}; the classifier's uncertainty is {uncertainty:.2}."),
            None => format!("{fact}; the classifier cannot tell whether that is over the limit."),
        };
        let (value, score) = (surest.unwrap_or(unsure), largest.size.ln_1p());
        let uncertain = value >= MAX_ACCEPTED_U || surest.is_none();
        Some(Event { start, end, at: largest.at, score, value: value.into(), reason, uncertain })
    };
    without_overlaps(
        verdicts.chunk_by(|a, b| b.0.start <= a.0.end && outcome(a.1) == outcome(b.1)).filter_map(event).collect(),
    )
}

/// Samples overlap, and events must not. A doubtful one beside a listed one is only its fringe, and two others share
/// the time between them.
fn without_overlaps(events: Vec<Event>) -> Vec<Event> {
    let is_doubtful = |event: &Event| is_accepted_as_normal(event.uncertain, event.value, MAX_ACCEPTED_U.into());
    let mut kept: Vec<Event> = Vec::new();
    for mut event in events {
        while kept.pop_if(|last| last.end >= event.start && is_doubtful(last) && !is_doubtful(&event)).is_some() {}
        if let Some(last) = kept.last_mut().filter(|last| last.end >= event.start) {
            if is_doubtful(&event) && !is_doubtful(last) {
                continue;
            }
            let middle = (last.end + event.start) / 2.0;
            (last.end, event.start) = (middle - 0.5, middle + 0.5);
        }
        kept.push(event);
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::LonLat;

    /// The events among turn samples of three minutes that begin 30 s apart: start, u, and whether uncertain.
    fn turns(verdicts: &[(f32, f32)]) -> Vec<(f64, f32, bool)> {
        let verdicts = (0..).zip(verdicts).map(|(index, &(probability, uncertainty))| {
            let start = 30.0 * f64::from(index);
            (
                Sample { start, end: start + 177.0, at: LonLat::default(), size: 30.0 },
                Verdict { probability, uncertainty },
            )
        });
        merge(Task::Turn(30.0), verdicts.collect()).iter().map(|it| (it.start, it.value as f32, it.uncertain)).collect()
    }

    #[test]
    fn a_normal_sample_parts_two_turns_though_they_overlap() {
        assert_eq!(turns(&[(0.9, 0.2), (0.9, 0.1), (0.1, 0.05), (0.9, 0.3)]), [(0.0, 0.1, false), (149.0, 0.3, false)]);
        assert_eq!(turns(&[(0.2, 0.2), (0.9, 0.1), (0.2, 0.2)]), [(30.0, 0.1, false)]);
    }

    #[test]
    fn a_lower_threshold_shows_rejected_verdicts_that_lean_normal() {
        assert_eq!(turns(&[(0.1, 0.05), (0.2, 0.15), (0.3, 0.25), (0.1, 0.05)]), [(60.0, 0.25, true)]);
        assert_eq!([0.4, 0.3, 0.25, 0.1].map(|u| is_accepted_as_normal(true, 0.25, u)), [true, true, false, false]);
        // An anomalous verdict is never hidden, whether or not it is accepted.
        assert!(!is_accepted_as_normal(false, 0.25, 0.4) && !is_accepted_as_normal(true, 0.5, 0.9));
    }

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
        let events = merge(Task::Gap(180.0), verdicts.to_vec());
        let found: Vec<_> =
            events.iter().map(|event| (event.start, event.end, event.value as f32, event.uncertain)).collect();
        assert_eq!(found, [(0.0, 1000.0, 0.1, false), (1010.0, 1191.0, 0.8, true), (1201.0, 1380.0, 1.0, true)]);
        assert_eq!(
            events[0].reason,
            "It was silent 2 times running, for up to 10 min; the classifier's uncertainty is 0.10."
        );
    }
}
