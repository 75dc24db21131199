//! A place where vessels do one thing: a circle of water, learned from the traffic or put there by the expert.

use serde::{Deserialize, Serialize};

use super::{harbour_at, port_off};
use crate::geo::LonLat;
use crate::words;

#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    strum::Display,
    strum::EnumIter,
    strum::EnumString,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum PlaceKind {
    Berth,
    Marina,
    BargeMooring,
    Lock,
    Installation,
    Anchorage,
    PilotStation,
    /// Water that vessels use where the shoreline says land.
    Waterway,
    /// Where tracks end because the data does.
    DataEdge,
}

impl PlaceKind {
    pub fn title(self) -> &'static str {
        match self {
            Self::Berth => "Berth",
            Self::Marina => "Marina",
            Self::BargeMooring => "Barge mooring",
            Self::Lock => "Lock",
            Self::Installation => "Offshore installation",
            Self::Anchorage => "Anchorage",
            Self::PilotStation => "Pilot station",
            Self::Waterway => "Waterway",
            Self::DataEdge => "Edge of the data",
        }
    }

    /// Whether a vessel that lies there is made fast.
    pub fn is_mooring(self) -> bool {
        matches!(self, Self::Berth | Self::Marina | Self::BargeMooring | Self::Lock | Self::Installation)
    }
}

/// One of the first vessels that used a place.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Witness {
    pub mmsi: u64,
    pub time: f64,
    pub is_merchant: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub kind: PlaceKind,
    pub at: LonLat,
    /// Metres.
    pub radius: f64,
    /// The expert's name for it, or empty.
    pub name: String,
    /// How many vessels it was learned from. None, for one that the expert has added or changed.
    pub vessels: usize,
    pub witnesses: Vec<Witness>,
}

impl Place {
    /// Metres, from a yacht's berth to the largest roads.
    pub const RADII: std::ops::RangeInclusive<f64> = 20.0..=30_000.0;

    /// One of the expert's.
    pub fn new(kind: PlaceKind, at: LonLat, radius: f64, name: String) -> Self {
        let radius = radius.round().clamp(*Self::RADII.start(), *Self::RADII.end());
        Self { kind, at: at.rounded(), radius, name, vessels: 0, witnesses: Vec::new() }
    }

    pub fn is_experts(&self) -> bool {
        self.vessels == 0
    }

    pub fn contains(&self, at: LonLat) -> bool {
        self.at.is_within(self.radius, at)
    }

    /// Its name, or else `Berth, Hamburg` or `Anchorage off Fujairah`.
    pub fn label(&self) -> String {
        let title = self.kind.title();
        match self.kind {
            _ if !self.name.is_empty() => Some(self.name.clone()),
            PlaceKind::Anchorage | PlaceKind::PilotStation => {
                port_off(self.at).map(|port| format!("{title} off {port}"))
            }
            PlaceKind::DataEdge => Some(title.to_owned()),
            _ => harbour_at(self.at).map(|harbour| format!("{title}, {harbour}")),
        }
        .unwrap_or_else(|| format!("{title} {}", words::place(self.at)))
    }

    /// Whether it shows that what a vessel began to do here at a time is ordinary.
    ///
    /// A learned place does so only if others had used it before. Otherwise a ship aground would make her own berth, and
    /// those that came to her aid an anchorage. Where boats lie says nothing of where a ship can.
    pub fn vouches_for(&self, mmsi: u64, is_merchant: bool, time: f64) -> bool {
        let counts = |witness: &&Witness| match self.kind {
            _ if witness.mmsi == mmsi => false,
            PlaceKind::DataEdge => true,
            _ => witness.time < time && (witness.is_merchant || !is_merchant),
        };
        let needed = if self.kind == PlaceKind::Berth { 1 } else { 2 };
        self.is_experts() || self.witnesses.iter().filter(counts).count() >= needed
    }
}
