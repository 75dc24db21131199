//! The flags that choose settings, and `wakeline settings`, which lists them.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use strum::IntoEnumIterator;

use super::Terminal;
use crate::error::Result;
use crate::project::{Preset, Project, Settings};

#[derive(Debug, Clone, clap::Args)]
pub struct Tuning {
    /// Use Wakeline's own method, or that of Singh et al.
    #[arg(long, value_name = "NAME", value_parser = choice::<Preset>())]
    preset: Option<Preset>,
    /// Change one setting, as in lanes.detail=0.7; `wakeline settings` lists them
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
}

impl Tuning {
    /// `settings`, with whatever the flags say in its place.
    pub fn over(&self, mut settings: Settings) -> Result<Settings> {
        if let Some(preset) = self.preset {
            settings.adopt(preset);
        }
        self.set.iter().try_for_each(|(name, value)| settings.set(name, value))?;
        Ok(settings)
    }
}

/// Tries the change at once, so that a wrong name or value is wrong usage.
fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, as in lanes.detail=0.7")?;
    Settings::default().set(name, value).map_err(|error| error.to_string())?;
    Ok((name.to_owned(), value.to_owned()))
}

/// Parses one of an enum's names, and lists them in the help and the shell completions.
pub fn choice<T>() -> impl TypedValueParser<Value = T>
where
    T: IntoEnumIterator + FromStr<Err = strum::ParseError> + Display + Clone + Send + Sync + 'static,
{
    // clap wants names that live for ever. They are made once, and are few.
    PossibleValuesParser::new(T::iter().map(|choice| &*choice.to_string().leak())).try_map(|name| name.parse::<T>())
}

#[derive(Debug, clap::Args)]
pub struct Args {
    /// List this project's settings in place of the defaults
    project: Option<PathBuf>,
    #[command(flatten)]
    tuning: Tuning,
}

pub fn run(args: Args, terminal: &Terminal) -> Result<()> {
    let saved = args.project.map(|path| Project::open_lists(&path, terminal.progress())).transpose()?;
    let settings = args.tuning.over(saved.map(|project| project.settings).unwrap_or_default())?;
    let plain = |value: &serde_json::Value| value.to_string().replace(['"', '[', ']'], "");
    settings.list().iter().try_for_each(|(name, value)| terminal.print(format!("{name}={}", plain(value))))
}
