//! The account of an import: every row is either kept or counted under a reason.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use strum::{EnumCount, EnumIter};

use crate::error::Preview;
use crate::geo::Area;
use crate::words;

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Summary {
    /// Table rows, JSON records and NMEA sentences: `kept` plus all that is `dropped`.
    pub rows: usize,
    /// Rows with a position on the globe, before any cleaning or filter.
    pub positions: usize,
    /// The MMSIs that sent those.
    pub senders: usize,
    pub kept: usize,
    pub vessels: usize,
    pub voyages: usize,
    pub dropped: BTreeMap<Dropped, usize>,
    /// Kept reports whose speed was worked out from positions.
    pub derived_sog: usize,
    pub derived_cog: usize,
    /// Kept reports whose position is rounded, and those that say it is by hand, by dead reckoning or inoperative.
    pub coarse: usize,
    pub estimated: usize,
    /// MMSIs that more than one ship was using.
    pub shared_mmsis: usize,
    /// The first and last time kept.
    pub start: Option<f64>,
    pub end: Option<f64>,
    pub area: Option<Area>,
    pub files: Vec<FileSummary>,
    /// Whole sentences. They name each damaged file too.
    pub warnings: Vec<String>,
}

impl Summary {
    /// From the first time kept to the last.
    pub fn seconds(&self) -> f64 {
        self.start.zip(self.end).map_or(0.0, |(start, end)| end - start)
    }

    /// What was passed over: a line for each set of files that agree in it.
    pub fn unused(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (kind, noun) in ["Column", "Table"].into_iter().enumerate() {
            let mut alike: BTreeMap<&Vec<String>, Vec<&FileSummary>> = BTreeMap::new();
            for file in &self.files {
                alike.entry([&file.unused_columns, &file.unused_tables][kind]).or_default().push(file);
            }
            for (names, files) in alike.into_iter().filter(|(names, _)| !names.is_empty()) {
                let first = Path::new(&files[0].name).file_name().unwrap_or_default().display();
                let others =
                    (files.len() > 1).then(|| format!(" and {}", words::counted(files.len() - 1, "other file")));
                let plural = if names.len() > 1 { "s" } else { "" };
                lines.push(format!(
                    "{noun}{plural} not used in {first}{}: {}",
                    others.unwrap_or_default(),
                    names.join(", ")
                ));
            }
        }
        lines
    }
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct FileSummary {
    pub name: String,
    pub bytes: u64,
    /// Of the file as it is stored, in hexadecimal.
    pub sha256: String,
    /// `Danish CSV in zip`
    pub format: String,
    pub rows: usize,
    /// Why some or all of it could not be read.
    pub fault: Option<String>,
    /// Each by the name or number that `--column` takes.
    pub unused_columns: Vec<String>,
    /// Sheets, layers and tables that have rows and were passed over.
    pub unused_tables: Vec<String>,
    /// Set where the analyst's answers would let it be read, or more of it.
    #[serde(skip)]
    pub preview: Option<Preview>,
}

/// Why a row was not kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, EnumIter, EnumCount)]
#[serde(rename_all = "snake_case")]
pub enum Dropped {
    Unreadable,
    NotAPosition,
    NoFix,
    NoMmsi,
    NoTime,
    NotAShip,
    OutsideArea,
    OutsideTime,
    OtherShipType,
    Repeat,
    WildFix,
    Late,
    OldPosition,
    StrayDate,
}

impl Dropped {
    pub fn label(self) -> &'static str {
        self.words().0
    }

    pub fn explanation(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Unreadable => ("Unreadable", "damaged rows, bad checksums and messages with a part missing"),
            Self::NotAPosition => ("No position", "rows without one, such as those with a vessel's name and size"),
            Self::NoFix => ("No fix", "positions marked unavailable, off the globe or at exactly 0°, 0°"),
            Self::NoMmsi => ("No MMSI", "positions from no known sender"),
            Self::NoTime => ("No time", "positions with no date and time"),
            Self::NotAShip => ("Not a ship", "shore stations, aids to navigation, aircraft and beacons"),
            Self::OutsideArea => ("Outside the area", "left out by the area filter"),
            Self::OutsideTime => ("Outside the period", "left out by the time filter"),
            Self::OtherShipType => ("Other ship types", "left out by the ship type filter"),
            Self::Repeat => ("Repeats", "a second report from a vessel for the same moment"),
            Self::WildFix => ("Wild fixes", "lone positions that the vessel could not have reached"),
            Self::Late => ("Late reports", "lone positions from earlier on the track, stamped with a later time"),
            Self::OldPosition => ("Old positions", "long-range reports that say their position is not current"),
            Self::StrayDate => ("Stray dates", "a few reports dated far from all the others"),
        }
    }
}
