//! The window's sliders, as flags.

use std::fmt::Display;
use std::str::FromStr;

use strum::IntoEnumIterator;

use super::tuning::choice;
use crate::ais::{ShipClass, names};
use crate::detect::{Detector, Kind, Thresholds};
use crate::error::{Error, Result};
use crate::project::Settings;

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Thresholds")]
pub struct ThresholdArgs {
    /// The detector to use [default: combined]
    #[arg(long, value_name = "NAME", value_parser = choice::<Detector>())]
    detector: Option<Detector>,
    /// Findings in 100 hours under way on ordinary traffic, up to 50 [default: the project's, at first 1]
    #[arg(long, value_name = "N", value_parser = rate, conflicts_with = "threshold")]
    alarm_rate: Option<f64>,
    /// The alarm rate for a class of ship, as in fishing=0.1,tanker=5
    #[arg(long, value_name = "CLASS=N", value_delimiter = ',', conflicts_with = "threshold")]
    #[arg(value_parser = |text: &str| pair::<ShipClass>(text, rate))]
    class_rate: Vec<(ShipClass, f64)>,
    /// Rank a kind as if it were so many times as rare, or switch it off with 0, as in silence=0,speed=2
    #[arg(long, value_name = "KIND=W", value_delimiter = ',', value_parser = |text: &str| pair::<Kind>(text, amount))]
    kind_weight: Vec<(Kind, f64)>,
    /// The detector's own threshold in place of an alarm rate: Θ for uncertainty and mc-dropout, S for similarity,
    /// u for turn and gap, the least value for the others
    #[arg(long, value_name = "VALUE", value_parser = amount)]
    threshold: Option<f64>,
    /// Θ for a class of ship, as in cargo=0.4,tanker=0.4
    #[arg(long, value_name = "CLASS=VALUE", value_delimiter = ',', requires = "threshold")]
    #[arg(value_parser = |text: &str| pair::<ShipClass>(text, amount))]
    class_threshold: Vec<(ShipClass, f64)>,
}

impl ThresholdArgs {
    /// Puts the flags in place of what the project saved.
    pub fn apply(&self, settings: &mut Settings) -> Result<()> {
        let (detector, thresholds) = (self.detector.unwrap_or(settings.detector), &mut settings.thresholds);
        settings.detector = detector;
        if !self.class_threshold.is_empty() && !matches!(detector, Detector::Uncertainty | Detector::McDropout) {
            return Err(Error::other(
                "--class-threshold is for the uncertainty and mc-dropout detectors; use --class-rate",
            ));
        }
        if self.threshold > Some(1.0) && !matches!(detector, Detector::Combined | Detector::Kalman) {
            return Err(Error::other(format!("the {detector} detector's threshold is from 0 to 1")));
        }
        if let Some(rate) = self.alarm_rate {
            thresholds.alarm_rate = rate;
            thresholds.class_rates.clear();
        }
        if self.alarm_rate.is_some() || !self.class_rate.is_empty() {
            thresholds.own.remove(&detector);
        }
        if let Some(threshold) = self.threshold {
            thresholds.own.insert(detector, threshold);
            thresholds.class_thetas = self.class_threshold.iter().copied().collect();
        }
        thresholds.class_rates.extend(self.class_rate.iter().copied());
        thresholds.kind_weights.extend(self.kind_weight.iter().copied());
        Ok(())
    }
}

fn amount(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.map(f64::abs).ok_or_else(|| "expected a number, 0 or more".into())
}

fn rate(text: &str) -> Result<f64, String> {
    let rate = amount(text).ok().filter(|&rate| rate <= Thresholds::MAX_RATE);
    rate.ok_or_else(|| format!("expected a number from 0 to {}", Thresholds::MAX_RATE))
}

fn pair<T>(text: &str, number: fn(&str) -> Result<f64, String>) -> Result<(T, f64), String>
where
    T: FromStr + IntoEnumIterator + Display,
{
    let (name, value) = text.split_once('=').ok_or("expected a name, = and a number")?;
    let name = name.trim().parse().map_err(|_| format!("\"{name}\" is not one of {}", names::<T>()))?;
    Ok((name, number(value)?))
}
