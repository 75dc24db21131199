//! The built-in samples, and the ship simulator.

mod baltic;
pub mod ship;

pub use baltic::{Baltic, Showcase};
#[cfg(test)]
pub use baltic::{Incident, Simulation};

use serde::{Deserialize, Serialize};

#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    Default,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumIter,
    strum::EnumString,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Sample {
    #[default]
    Baltic,
    NewYork,
}

impl Sample {
    pub fn title(self) -> &'static str {
        match self {
            Self::Baltic => "Western Baltic (simulated)",
            Self::NewYork => "New York Harbor",
        }
    }

    /// What must be said wherever the sample shows.
    pub fn credit(self) -> &'static str {
        match self {
            Self::Baltic => "Simulated traffic: no real vessel is shown",
            Self::NewYork => "AIS from NOAA and BOEM's MarineCadastre, by way of Sandia's Tracktable",
        }
    }

    /// The name to read [`Self::bytes`] under.
    pub fn file_name(self) -> &'static str {
        match self {
            Self::Baltic => "simulated-baltic.csv",
            Self::NewYork => "new-york-harbor.csv.zst",
        }
    }

    /// The sample that an input file's name stands for, if any.
    pub fn named(file_name: &str) -> Option<Self> {
        <Self as strum::IntoEnumIterator>::iter().find(|sample| sample.file_name() == file_name)
    }

    /// The sample as a file, for the ordinary reader. Call it on a worker.
    pub fn bytes(self) -> Vec<u8> {
        match self {
            Self::Baltic => Baltic::SAMPLE.simulate().danish_csv(),
            Self::NewYork => include_bytes!("../../sample_data/new-york-harbor.csv.zst").to_vec(),
        }
    }
}
