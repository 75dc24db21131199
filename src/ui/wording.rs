//! How the window names things.

use crate::detect::Detector;
pub use crate::words::capitalised;

/// A title as the start of a file's name: `ushant` for `ushant.parquet`.
pub fn file_stem(title: &str) -> String {
    let words = title.split('.').next().unwrap_or_default().split(|letter: char| !letter.is_alphanumeric());
    let stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-").to_lowercase();
    if stem.is_empty() { "wakeline".into() } else { stem }
}

pub fn detector_title(detector: Detector) -> &'static str {
    match detector {
        Detector::Combined => "Combined",
        Detector::Uncertainty => "Uncertainty (Eq. 13)",
        Detector::McDropout => "MC dropout",
        Detector::Similarity => "Route similarity",
        Detector::Turn => "Unusual turns",
        Detector::Gap => "On-off switching",
        Detector::Kalman => "Kalman baseline",
    }
}

pub fn detector_summary(detector: Detector) -> &'static str {
    match detector {
        Detector::Combined => "Collisions, stops, turns, silences and false positions that are unusual here.",
        Detector::Uncertainty => "The paper's rule: segments in which the forecaster's uncertainty swings widely.",
        Detector::McDropout => "The same rule, with uncertainty from many passes of a network with dropout.",
        Detector::Similarity => "Voyages that match no route through the lanes.",
        Detector::Turn => "An evidential classifier for sharp turns.",
        Detector::Gap => "An evidential classifier for gaps between reports.",
        Detector::Kalman => "Reports far from where a Kalman filter expects them.",
    }
}
