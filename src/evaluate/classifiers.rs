//! How well the evidential classifiers agree with the rules that label their samples.

use rayon::prelude::*;

use super::Unseen;
use crate::detect::Detector;
use crate::error::Result;
use crate::jobs::Progress;
use crate::model::paper::Verdict;

/// Counts of samples at one uncertainty threshold. Each row is a label: called normal, called anomalous, rejected.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Confusion {
    pub normal: [usize; 3],
    pub anomalous: [usize; 3],
}

impl Confusion {
    /// A rejected sample counts as wrong.
    pub fn accuracy(&self) -> Option<f64> {
        share(self.normal[0] + self.anomalous[1], self.normal.iter().chain(&self.anomalous).sum())
    }

    /// The accuracy on anomalous samples alone.
    pub fn anomalous_accuracy(&self) -> Option<f64> {
        share(self.anomalous[1], self.anomalous.iter().sum())
    }

    /// The share of normal samples accepted as anomalous.
    pub fn false_detection_rate(&self) -> Option<f64> {
        share(self.normal[1], self.normal.iter().sum())
    }
}

fn share(part: usize, whole: usize) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}

/// A classifier's verdicts on equally many held-out samples of each class.
#[derive(Debug, Clone, PartialEq)]
pub struct ClassifierScores {
    pub detector: Detector,
    /// Sorted uncertainties, by label and then by verdict, with normal first.
    uncertainties: [[Vec<f32>; 2]; 2],
}

impl ClassifierScores {
    /// The paper's threshold on u.
    pub const USUAL_THRESHOLD: f64 = 0.4;

    fn new(detector: Detector, verdicts: &[(bool, Verdict)]) -> Self {
        let mut uncertainties = <[[Vec<f32>; 2]; 2]>::default();
        for &(label, verdict) in verdicts {
            uncertainties[usize::from(label)][usize::from(verdict.is_anomalous())].push(verdict.uncertainty);
        }
        uncertainties.iter_mut().flatten().for_each(|sorted| sorted.sort_unstable_by(f32::total_cmp));
        Self { detector, uncertainties }
    }

    pub fn samples(&self) -> usize {
        self.uncertainties.iter().flatten().map(Vec::len).sum()
    }

    /// A verdict is accepted only if its uncertainty is under the threshold.
    pub fn at(&self, threshold: f64) -> Confusion {
        let [normal, anomalous] = self.uncertainties.each_ref().map(|called| {
            let [no, yes] = called.each_ref().map(|sorted| sorted.partition_point(|&u| f64::from(u) < threshold));
            [no, yes, called[0].len() + called[1].len() - no - yes]
        });
        Confusion { normal, anomalous }
    }
}

/// Scores each classifier that has been learned.
pub fn classifiers(unseen: Unseen, progress: &Progress) -> Result<Vec<ClassifierScores>> {
    let learned =
        [Detector::Turn, Detector::Gap].map(|detector| Some((detector, unseen.learned.paper().classifier(detector)?)));
    progress.stage("Testing the classifiers", learned.iter().flatten().count() as u64);
    let scores = learned.par_iter().flatten().map(|&(detector, classifier)| {
        let voyages: Vec<_> = unseen.by_paper()?.into_iter().map(|i| &unseen.traffic.voyages[i]).collect();
        let scores = ClassifierScores::new(detector, &classifier.examine(unseen.traffic, &voyages, unseen.seed));
        progress.advance(1).map(|()| scores)
    });
    scores.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rejected_sample_is_wrong_but_no_false_detection() {
        let samples = [
            (false, 0.1, 0.1),
            (false, 0.9, 0.2),
            (false, 0.9, 0.5),
            (false, 0.2, 0.3),
            (true, 0.8, 0.5),
            (true, 0.9, 0.1),
        ];
        let verdicts = samples.map(|(label, probability, uncertainty)| (label, Verdict { probability, uncertainty }));
        let scores = ClassifierScores::new(Detector::Turn, &verdicts);
        let strict = scores.at(0.5);
        assert_eq!(strict, Confusion { normal: [2, 1, 1], anomalous: [0, 1, 1] });
        assert_eq!(
            [strict.accuracy(), strict.anomalous_accuracy(), strict.false_detection_rate()],
            [0.5, 0.5, 0.25].map(Some)
        );
        assert_eq!(scores.at(1.0).accuracy(), Some(4.0 / 6.0));
        assert_eq!(ClassifierScores::new(Detector::Gap, &[]).at(0.4).accuracy(), None);
    }
}
