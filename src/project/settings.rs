//! Every choice that shapes a project's results.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::WatchSettings;
use crate::ais::{Filters, ReadOptions};
use crate::detect::{Detector, LearnSettings, Thresholds};
use crate::error::{Error, Result};
use crate::lanes::LaneSettings;

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub read: ReadOptions,
    pub lanes: LaneSettings,
    pub learn: LearnSettings,
    pub thresholds: Thresholds,
    /// The detector whose findings are listed.
    pub detector: Detector,
    pub watch: WatchSettings,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, strum::Display, strum::EnumIter, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Preset {
    #[default]
    Default,
    /// The lanes, forecaster and detectors of Singh et al., and the Kalman baseline.
    Paper,
}

impl Settings {
    pub fn of(preset: Preset) -> Self {
        let mut settings = Self::default();
        if preset == Preset::Paper {
            settings.lanes = LaneSettings::paper();
            settings.learn.paper_forecaster = true;
            settings.learn.with =
                [Detector::McDropout, Detector::Similarity, Detector::Turn, Detector::Gap, Detector::Kalman].into();
        }
        settings
    }

    /// Takes the preset's lanes and models, and keeps the filters, the seed and the thresholds.
    pub fn adopt(&mut self, preset: Preset) {
        let Self { lanes, learn, .. } = Self::of(preset);
        (self.lanes, self.learn) = (lanes, LearnSettings { seed: self.learn.seed, ..learn });
    }

    /// How to read traffic that is scored later: the same waters and ships, at any time.
    ///
    /// Answers that were given for no layout in particular are dropped, since they could misread another one.
    pub fn read_later(&self) -> ReadOptions {
        let filters = Filters { from: None, to: None, ..self.read.filters.clone() };
        ReadOptions { filters, layouts: self.read.layouts.clone(), ..ReadOptions::default() }
    }

    /// How to read traffic that is added. It most likely comes from the same source, so the zone and encoding hold too.
    pub fn read_added(&self) -> ReadOptions {
        let (mut options, first) = (self.read_later(), &self.read.answers);
        (options.answers.time_zone, options.answers.encoding) = (first.time_zone.clone(), first.encoding.clone());
        options
    }

    /// Every lane and training setting, by the dotted name that [`Settings::set`] takes, with its value as JSON.
    pub fn list(&self) -> Vec<(String, Value)> {
        fn walk(name: String, value: Value, all: &mut Vec<(String, Value)>) {
            match value {
                Value::Object(fields) if !fields.is_empty() => {
                    fields.into_iter().for_each(|(field, value)| walk(format!("{name}.{field}"), value, all));
                }
                value => all.push((name, value)),
            }
        }
        let mut all = Vec::new();
        for group in ["lanes", "learn"] {
            walk(group.to_owned(), self.as_json()[group].take(), &mut all);
        }
        all
    }

    /// Changes one setting, such as `lanes.paper.gate`, from text that someone typed.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let (name, known) = (name.replace('-', "_"), self.list());
        let mut json = self.as_json();
        let slot = json.pointer_mut(&format!("/{}", name.replace('.', "/")));
        let Some(slot) = slot.filter(|_| known.iter().any(|known| known.0 == name)) else {
            let last = name.rsplit('.').next().unwrap_or_default();
            let near = known.iter().find(|known| known.0.ends_with(&format!(".{last}")));
            let hint = near.map_or("`wakeline settings` lists them".into(), |near| format!("did you mean {}?", near.0));
            return Err(Error::other(format!("there is no setting {name}; {hint}")));
        };
        let value = |text: &str| serde_json::from_str(text).unwrap_or_else(|_| Value::from(text.trim()));
        *slot = match value(text) {
            list @ Value::Array(_) => list,
            _ if slot.is_array() => text.split(',').filter(|item| !item.is_empty()).map(value).collect(),
            single => single,
        };
        *self =
            serde_json::from_value(json).map_err(|error| Error::other(format!("{name} cannot be {text}: {error}")))?;
        Ok(())
    }

    pub fn as_json(&self) -> Value {
        // Through text, so that an f32 of 0.1 does not show as 0.10000000149.
        serde_json::to_string(self).and_then(|text| serde_json::from_str(&text)).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_listed_setting_can_be_set_to_its_listed_value() {
        let (paper, mut settings) = (Settings::of(Preset::Paper), Settings::default());
        for (name, value) in paper.list() {
            settings.set(&name, &value.to_string()).unwrap();
        }
        assert_eq!(settings, paper);
    }

    #[test]
    fn settings_are_typed_as_people_type() {
        let mut settings = Settings::default();
        for (name, text) in [("lanes.paper.cluster-points", "7"), ("lanes.method", "paper"), ("learn.with", "gap,turn")]
        {
            settings.set(name, text).unwrap();
        }
        assert_eq!((settings.lanes.paper.cluster_points, settings.lanes.method), (7, LaneSettings::paper().method));
        assert_eq!(settings.learn.with, [Detector::Turn, Detector::Gap].into());
        assert!(settings.set("gate", "3").unwrap_err().to_string().contains("did you mean lanes.paper.gate?"));
        assert!(settings.set("lanes.detail", "lots").unwrap_err().to_string().contains("cannot be lots"));
    }
}
