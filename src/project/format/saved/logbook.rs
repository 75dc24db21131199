//! `corrections.json`, which is the expert's, and `logbook.json`, which lists what is kept of the logbook.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Packer, SavedPosition, Unpacker, word};
use crate::ais::{ShipId, Span};
use crate::logbook::{Corrected, Corrections};
use crate::places::{Place, PlaceEdits};
use crate::project::records::{LearnedPlaces, StoredDay};
use crate::project::{Project, Records};
use crate::store::Digest;

#[derive(Serialize, Deserialize)]
pub struct SavedCorrections {
    added_places: Vec<SavedPlace>,
    removed_places: Vec<SavedPlace>,
    /// Each MMSI with the number of its ship, and the role.
    roles: Vec<(u64, u16, String)>,
}

#[derive(Serialize, Deserialize)]
struct SavedPlace {
    kind: String,
    at: SavedPosition,
    radius_m: f64,
    name: String,
}

impl SavedCorrections {
    pub fn of(Corrected { places, roles }: &Corrected) -> Self {
        let saved = |places: &[Place]| {
            let one = |place: &Place| SavedPlace {
                kind: place.kind.to_string(),
                at: place.at.into(),
                radius_m: place.radius,
                name: place.name.clone(),
            };
            places.iter().map(one).collect()
        };
        let roles = roles.iter().map(|(ship, role)| (ship.mmsi, ship.ship, role.to_string())).collect();
        Self { added_places: saved(&places.added), removed_places: saved(&places.removed), roles }
    }

    pub fn restore(self) -> Result<Corrections, String> {
        let places = |saved: Vec<SavedPlace>| {
            let one = |SavedPlace { kind, at, radius_m, name }| Ok(Place::new(word(&kind)?, at.into(), radius_m, name));
            saved.into_iter().map(one).collect::<Result<_, String>>()
        };
        let places = PlaceEdits { added: places(self.added_places)?, removed: places(self.removed_places)? };
        let roles = self.roles.into_iter().map(|(mmsi, ship, role)| Ok((ShipId { mmsi, ship }, word(&role)?)));
        Ok(Corrections::new(Corrected { places, roles: roles.collect::<Result<_, String>>()? }))
    }
}

#[derive(Serialize, Deserialize)]
pub struct SavedRecords {
    /// As [`Records::maker`].
    maker: String,
    /// Each day with its key and its parts.
    days: Vec<(i64, u64, Option<[Digest; 2]>)>,
    places: Option<(u64, Digest)>,
}

impl SavedRecords {
    /// Only the days whose traffic is still there.
    pub fn of(project: &Project, packer: &mut Packer) -> Self {
        let keys = project.day_keys(|_| true, Span::ALWAYS);
        let places = project.records.places.as_ref().map(|places| (places.key, packer.part(&places.blob)));
        let current = project.records.days.iter().filter(|(day, stored)| keys.get(day) == Some(&stored.key));
        let days = current.map(|(&day, stored)| {
            (day, stored.key, stored.parts.as_ref().map(|parts| parts.each_ref().map(|part| packer.part(part))))
        });
        Self { maker: Records::maker(), days: days.collect(), places }
    }

    pub fn restore(self, unpacker: &mut Unpacker) -> Records {
        if self.maker != Records::maker() {
            return Records::default();
        }
        let places = self.places.map(|(key, digest)| LearnedPlaces {
            key,
            blob: unpacker.part(Records::PLACES, digest),
            places: None,
        });
        let days = self.days.into_iter().map(|(day, key, parts)| {
            let parts = parts.map(|[tracks, measures]| {
                [unpacker.part(Records::DAY_PARTS[0], tracks), unpacker.part(Records::DAY_PARTS[1], measures)]
            });
            (day, StoredDay { key, parts })
        });
        Records { days: Arc::new(days.collect()), places }
    }
}
