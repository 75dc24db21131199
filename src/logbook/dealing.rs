//! What two vessels were doing alongside each other, given what they are.

use super::activity::shore_distance;
use super::contacts::Contact;
use super::{Activity, Role, VesselLog};
use crate::ais::{ShipId, Span};
use crate::geo::LonLat;

const MINUTE: f64 = 60.0;
/// Samples under way, two minutes apart, that show a tug at work and not passing.
const LEAST_ASSIST_SAMPLES: u32 = 3;
/// Seconds from which a tug's job is a tow, or an escort as long as one.
const TOW_S: f64 = 240.0 * MINUTE;
/// A pilot boards or leaves within these seconds, at these knots or more.
const LONGEST_BOARDING_S: f64 = 30.0 * MINUTE;
const BOARDING_KN: f32 = 3.0;
/// Seconds of the briefest visit by a launch, of the briefest bunkering, and of the briefest meeting.
const BRIEFEST_VISIT_S: f64 = 4.0 * MINUTE;
const BRIEFEST_BUNKERING_S: f64 = 60.0 * MINUTE;
const BRIEFEST_MEETING_S: f64 = 30.0 * MINUTE;
/// Metres under which a tanker alongside a larger ship is a bunker barge.
const BUNKER_TANKER_M: f32 = 125.0;
/// Mean metres between two small vessels that are alongside, or of which one is in tow.
const BOATS_ALONGSIDE_M: f32 = 60.0;
/// Metres from the shore beyond which vessels lie together by choice.
const OPEN_WATER_M: f64 = 2000.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum DealingKind {
    TugAssist,
    Pilot,
    Launch,
    Bunker,
    Towing,
    Meeting,
}

/// One vessel's side of a contact.
#[derive(Debug, Clone, PartialEq)]
pub struct Dealing {
    pub kind: DealingKind,
    pub span: Span,
    pub at: LonLat,
    pub other: ShipId,
    pub other_label: String,
    /// This vessel is the tug, the pilot boat, the launch or the barge.
    pub is_serving: bool,
}

impl Dealing {
    /// `Assisted by the tug ALFA`
    pub fn words(&self) -> String {
        let words = match (self.kind, self.is_serving) {
            (DealingKind::TugAssist, false) => "Assisted by the tug",
            (DealingKind::TugAssist, true) => "Assisted",
            (DealingKind::Pilot, false) => "Pilot transfer with",
            (DealingKind::Pilot, true) => "Transferred a pilot with",
            (DealingKind::Launch, false) => "Launch alongside:",
            (DealingKind::Bunker, false) => "Barge or tug alongside:",
            (DealingKind::Launch | DealingKind::Bunker, true) => "Lay alongside",
            (DealingKind::Towing, false) => "Towed or escorted by",
            (DealingKind::Towing, true) => "Towed or escorted",
            (DealingKind::Meeting, _) => "Met",
        };
        format!("{words} {}", self.other_label)
    }
}

/// What a contact was, and which of the two served the other. `None` if they were only neighbours.
pub(super) fn classify(contact: &Contact<ShipId>, logs: [&VesselLog; 2]) -> Option<(DealingKind, usize)> {
    let standing = |log: &VesselLog| {
        let rank = [Role::Tug, Role::Pilot, Role::OwnBoat].contains(&log.identification.role);
        (log.identification.role == Role::Merchant, !rank, log.vessel.length.unwrap_or(0.0) as u32)
    };
    let server = usize::from(standing(logs[1]) < standing(logs[0]));
    let (own, host) = (logs[server], logs[1 - server]);
    let (role, host_role) = (own.identification.role, host.identification.role);
    let (seconds, samples) = (contact.span().seconds(), contact.samples as f32);
    let is_under_way = 2 * contact.under_way > contact.samples;
    let middle = 0.5 * (contact.start + contact.end);
    let host_activity = host.entry_at(middle).map(|entry| entry.activity);
    // A visitor comes after its host and leaves before. A neighbour at the next berth does not.
    let is_visit =
        host.entry_at(middle).is_some_and(|stay| stay.span.start < contact.start && contact.end < stay.span.end)
            && own.entry_at(middle).is_some_and(|stay| stay.span.seconds() <= seconds + BRIEFEST_BUNKERING_S);
    let is_liner = host_role == Role::Passenger && host.vessel.length.is_some_and(|metres| metres >= BUNKER_TANKER_M);
    let is_in_open_water = || shore_distance(contact.at, OPEN_WATER_M) >= OPEN_WATER_M;
    let is_meeting = || seconds >= BRIEFEST_MEETING_S && host_activity != Some(Activity::Berth) && is_in_open_water();

    let kind = match role {
        Role::NetBuoy | Role::Handheld => return None,
        Role::OwnBoat => (seconds >= BRIEFEST_VISIT_S).then_some(DealingKind::Launch)?,
        _ if host_role != Role::Merchant && !is_liner => {
            let is_close = contact.metres / samples <= BOATS_ALONGSIDE_M;
            match role {
                Role::Tug if host_role != Role::Tug && is_under_way && seconds >= BRIEFEST_MEETING_S => {
                    DealingKind::Towing
                }
                _ if is_close && is_meeting() && !matches!(host_role, Role::NetBuoy | Role::Handheld) => {
                    DealingKind::Meeting
                }
                _ => return None,
            }
        }
        Role::Tug if is_under_way && seconds >= TOW_S => DealingKind::Towing,
        Role::Tug if contact.under_way >= LEAST_ASSIST_SAMPLES => DealingKind::TugAssist,
        Role::Tug if host_activity == Some(Activity::Manoeuvring) && seconds >= BRIEFEST_VISIT_S => {
            DealingKind::TugAssist
        }
        Role::Tug if is_visit && seconds >= BRIEFEST_BUNKERING_S => DealingKind::Bunker,
        Role::Merchant => {
            let is_barge =
                own.vessel.length.is_some_and(|metres| metres < BUNKER_TANKER_M && Some(metres) < host.vessel.length);
            match is_barge && is_visit && seconds >= BRIEFEST_BUNKERING_S {
                true => DealingKind::Bunker,
                false => is_meeting().then_some(DealingKind::Meeting)?,
            }
        }
        Role::Pilot | Role::Service | Role::Passenger | Role::Unknown if is_under_way => {
            let is_boarding = seconds <= LONGEST_BOARDING_S && contact.knots / samples >= BOARDING_KN;
            // Where it is not known for a pilot boat, one sample could be any boat that overtook.
            (is_boarding && (role == Role::Pilot || contact.samples > 1)).then_some(DealingKind::Pilot)?
        }
        Role::Fishing | Role::Pleasure => is_meeting().then_some(DealingKind::Meeting)?,
        _ if is_visit && seconds >= BRIEFEST_VISIT_S && host_activity != Some(Activity::Berth) => DealingKind::Launch,
        _ => return None,
    };
    Some((kind, server))
}
