//! The colours of roles, activities and places. They are the lanes' six, which colour-blind readers can tell apart.

use eframe::egui::Color32;

use crate::chart::Palette;
use crate::logbook::{Activity, Role};
use crate::places::PlaceKind;
use crate::ui::map::colour;

/// In the order of the palette's colours.
pub const ROLES_IN_COLOUR: [Role; 6] =
    [Role::Merchant, Role::Fishing, Role::Tug, Role::Passenger, Role::Pleasure, Role::Service];

/// A role's place in the palette, or the label of what has no colour.
pub fn role_label(role: Role) -> u16 {
    let role = if role == Role::Pilot { Role::Service } else { role };
    ROLES_IN_COLOUR.iter().position(|&other| other == role).map_or(u16::MAX, |place| place as u16)
}

pub fn activity_colour(activity: Activity, palette: &Palette) -> Color32 {
    colour(match activity {
        Activity::Passage => palette.lane(0),
        Activity::Fishing => palette.lane(1),
        Activity::Anchor => palette.lane(2),
        Activity::Berth => palette.lane(3),
        Activity::Manoeuvring => palette.lane(4),
        Activity::Drifting => palette.lane(5),
        Activity::NotHeard => palette.outlier,
    })
}

pub fn place_colour(kind: PlaceKind, palette: &Palette) -> Color32 {
    match kind {
        PlaceKind::Berth | PlaceKind::Installation => activity_colour(Activity::Berth, palette),
        PlaceKind::Anchorage => activity_colour(Activity::Anchor, palette),
        PlaceKind::Marina => colour(palette.lane(0)),
        PlaceKind::BargeMooring | PlaceKind::Lock => colour(palette.lane(5)),
        PlaceKind::PilotStation => colour(palette.lane(1)),
        PlaceKind::Waterway => colour(palette.lane(4)),
        PlaceKind::DataEdge => colour(palette.outlier),
    }
}
