//! What a vessel was doing in each spell, given what it is and where it was.

use super::Role;
use super::spells::{Motion, Pace, Spell, Stay, Way};
use crate::geo::{KNOT, LonLat, distance_to_shore, is_land};
use crate::places::{Place, PlaceKind};

const HOUR: f64 = 3600.0;
/// Metres from one half hour to the next from which a vessel is not made fast. Fixes wander by about half as much.
const SWINGING_STEP_M: f32 = 7.0;
/// The same for the scatter of a stay that is too short to show a step.
const SWINGING_SCATTER_M: f32 = 35.0;
/// Degrees through which a head must swing to show an anchor: a ship's in a river's stream, and a boat's compass.
const SWINGING_DEG: [f32; 2] = [12.0, 60.0];
/// Metres from the shoreline within which a vessel may lie at a quay, at a jetty or a breakwater that the shoreline
/// lacks, and beyond which it is at sea.
const QUAY_M: f64 = 150.0;
const JETTY_M: f64 = 1000.0;
pub const AT_SEA_M: f64 = 4000.0;
/// Metres by which poor fixes scatter among masts and sheds. No boat anchors in so little room.
const POOR_FIXES_M: f32 = 20.0;
/// Seconds under which a stop is a pause: a ship's, and any other vessel's. A ferry's call is briefer still.
const PAUSE_S: [f64; 2] = [2700.0, 600.0];
/// Knots from which a ship does not come to rest within minutes by her own choice.
const ABRUPT_KN: f32 = 7.0;
/// The longest approach to a berth or an anchorage, and the briefest haul or drift.
const LONGEST_MANOEUVRE_S: f64 = 1.25 * HOUR;
const BRIEFEST_WORK_S: f64 = 0.5 * HOUR;
/// Knots under which a ship at sea hardly steers, and goes as the wind and the current take her.
const STEERAGE_KN: f64 = 3.0;
/// The share of its way made good under which a vessel is going nowhere.
const MEANDERING: f32 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::Display, strum::EnumIter)]
#[strum(serialize_all = "kebab-case")]
pub enum Activity {
    Passage,
    Berth,
    Anchor,
    Drifting,
    Fishing,
    Manoeuvring,
    NotHeard,
}

impl Activity {
    pub fn title(self) -> &'static str {
        match self {
            Self::Passage => "On passage",
            Self::Berth => "At a berth",
            Self::Anchor => "At anchor",
            Self::Drifting => "Drifting or waiting",
            Self::Fishing => "Fishing",
            Self::Manoeuvring => "Manoeuvring",
            Self::NotHeard => "Not heard",
        }
    }

    pub fn is_at_rest(self) -> bool {
        matches!(self, Self::Berth | Self::Anchor)
    }
}

/// Metres, up to a limit. It is 0 on land, which is where the shoreline has rivers and docks.
pub fn shore_distance(at: LonLat, limit: f64) -> f64 {
    if is_land(at) { 0.0 } else { distance_to_shore(at, limit) }
}

/// Whether it moved as a vessel at anchor does, and not as one that is made fast.
pub fn swings(stay: &Stay, is_ship: bool) -> bool {
    match (stay.step, stay.swing) {
        (Some(_), Some(degrees)) if is_ship => degrees >= SWINGING_DEG[0] && stay.scatter >= SWINGING_STEP_M,
        (Some(step), swing) => step >= SWINGING_STEP_M && swing.is_none_or(|degrees| degrees >= SWINGING_DEG[1]),
        (None, _) => stay.scatter >= SWINGING_SCATTER_M,
    }
}

/// What is known of the water in which a spell was spent.
pub struct Setting<'a> {
    pub role: Role,
    pub mmsi: u64,
    /// As [`shore_distance`], up to [`AT_SEA_M`].
    pub offshore: f64,
    /// Those that hold it, the expert's first.
    pub places: Vec<&'a Place>,
}

impl Setting<'_> {
    /// The mooring or the anchorage that it is in.
    pub fn resting_place(&self, activity: Activity) -> Option<&Place> {
        let fits = |place: &&&Place| match activity {
            Activity::Berth => place.kind.is_mooring(),
            Activity::Anchor => place.kind == PlaceKind::Anchorage,
            _ => false,
        };
        self.places.iter().find(fits).copied()
    }

    fn is_ship(&self) -> bool {
        matches!(self.role, Role::Merchant | Role::Unknown)
    }
}

/// The expert's places decide. Otherwise motion does, with the status and the learned places as hints.
pub fn of_stay(spell: &Spell, stay: &Stay, setting: &Setting) -> Activity {
    let drawn = setting.places.iter().filter(|place| place.is_experts()).find_map(|place| match place.kind {
        PlaceKind::Anchorage => Some(Activity::Anchor),
        PlaceKind::PilotStation => Some(Activity::Drifting),
        kind => kind.is_mooring().then_some(Activity::Berth),
    });
    if let Some(activity) = drawn {
        return activity;
    }
    let (role, offshore) = (setting.role, setting.offshore);
    let [mooring, anchorage] = [Activity::Berth, Activity::Anchor].map(|activity| setting.resting_place(activity));
    if role == Role::NetBuoy {
        return if offshore < QUAY_M { Activity::Berth } else { Activity::Fishing };
    }
    if spell.seconds() == 0.0 {
        // One report shows no swing.
        let is_berthed = stay.says_moored || !stay.says_anchored && (mooring.is_some() || offshore < JETTY_M);
        return match is_berthed {
            true => Activity::Berth,
            false if stay.says_anchored || anchorage.is_some() => Activity::Anchor,
            false => Activity::Drifting,
        };
    }
    let is_known_berth = mooring.is_some_and(|place| place.vouches_for(setting.mmsi, true, spell.start));
    let is_pause = spell.seconds() < PAUSE_S[usize::from(role != Role::Merchant)] && stay.approach_knots > 0.0;
    if is_pause {
        let is_call = role == Role::Passenger && offshore < JETTY_M || mooring.is_some() && !swings(stay, false);
        return if is_call {
            Activity::Berth
        } else if offshore < JETTY_M {
            Activity::Manoeuvring
        } else {
            Activity::Drifting
        };
    }
    if swings(stay, setting.is_ship()) {
        let has_poor_fixes =
            stay.scatter < POOR_FIXES_M && offshore < QUAY_M || mooring.is_some() && !setting.is_ship();
        return match stay.step {
            _ if has_poor_fixes && !stay.says_anchored => Activity::Berth,
            None if stay.says_anchored || anchorage.is_some() => Activity::Anchor,
            None if offshore < QUAY_M => Activity::Berth,
            None => Activity::Drifting,
            Some(_) => Activity::Anchor,
        };
    }
    let is_boat = matches!(role, Role::Pleasure | Role::Fishing);
    let is_head_still = stay.swing.is_some_and(|degrees| degrees < 0.25 * SWINGING_DEG[0]);
    let may_be_anchored = stay.says_anchored || anchorage.is_some() && offshore >= JETTY_M && !is_known_berth;
    if may_be_anchored && !is_head_still && !stay.says_moored || is_boat && offshore >= JETTY_M && mooring.is_none() {
        Activity::Anchor
    } else if role == Role::Merchant && stay.approach_knots >= ABRUPT_KN && offshore < AT_SEA_M && !is_known_berth
        || offshore >= AT_SEA_M && stay.step.is_none() && mooring.is_none()
    {
        Activity::Drifting
    } else {
        Activity::Berth
    }
}

/// `adjoins_rest` if the vessel lay at a berth or at anchor just before or just after.
pub fn of_way(spell: &Spell, way: &Way, setting: &Setting, adjoins_rest: bool) -> Activity {
    let (seconds, is_inshore) = (spell.seconds(), setting.offshore < JETTY_M);
    let is_meandering = way.straightness < MEANDERING;
    let may_fish = matches!(setting.role, Role::Fishing | Role::NetBuoy) || way.says_fishing;
    let is_harbour_work = adjoins_rest && seconds <= LONGEST_MANOEUVRE_S;
    let is_fishing =
        may_fish && seconds >= BRIEFEST_WORK_S && !(is_harbour_work && is_inshore) && setting.offshore > 0.0;
    let is_ship_at_sea = setting.role == Role::Merchant && setting.offshore >= AT_SEA_M;
    let is_adrift =
        way.is_sideways || is_meandering || is_ship_at_sea && f64::from(way.metres) < STEERAGE_KN * KNOT * seconds;
    match way.pace {
        Pace::Steaming if is_fishing && is_meandering && !is_inshore => Activity::Fishing,
        Pace::Steaming => Activity::Passage,
        _ if is_fishing && (!is_inshore || is_meandering) => Activity::Fishing,
        _ if is_harbour_work => Activity::Manoeuvring,
        Pace::Creeping if is_inshore && seconds <= LONGEST_MANOEUVRE_S => Activity::Manoeuvring,
        Pace::Creeping => Activity::Drifting,
        Pace::Slow if is_inshore && is_meandering => Activity::Manoeuvring,
        Pace::Slow if seconds >= BRIEFEST_WORK_S && is_adrift && setting.role != Role::Pleasure => Activity::Drifting,
        Pace::Slow => Activity::Passage,
    }
}

/// The activity of each spell. Stays are judged first, since a stretch under way is judged by those beside it.
pub fn of_spells(spells: &[Spell], settings: &[Setting]) -> Vec<Activity> {
    let judge_stay = |(spell, setting): (&Spell, &Setting)| match &spell.motion {
        Motion::Stay(stay) => of_stay(spell, stay, setting),
        Motion::Way(_) => Activity::Passage,
    };
    let mut activities: Vec<Activity> = spells.iter().zip(settings).map(judge_stay).collect();
    let meet = |earlier: usize| spells.get(earlier + 1).is_some_and(|later| later.start == spells[earlier].end);
    let neighbours = |index: usize| {
        let before = index.checked_sub(1).filter(|&before| meet(before));
        before.into_iter().chain(meet(index).then_some(index + 1))
    };
    for (index, spell) in spells.iter().enumerate() {
        if let Motion::Way(way) = &spell.motion {
            // A ship creeps the last cable, and was slow for a mile before that.
            let is_creep = |other: usize| matches!(spells[other].motion, Motion::Way(Way { pace: Pace::Creeping, .. }));
            let rests_beside = |index: usize| neighbours(index).any(|other| activities[other].is_at_rest());
            let adjoins_rest =
                rests_beside(index) || neighbours(index).any(|other| is_creep(other) && rests_beside(other));
            activities[index] = of_way(spell, way, &settings[index], adjoins_rest);
        }
    }
    // A boat that stops between two hauls is working its gear.
    for index in 0..spells.len() {
        if activities[index] == Activity::Drifting
            && neighbours(index).any(|other| activities[other] == Activity::Fishing)
        {
            activities[index] = Activity::Fishing;
        }
    }
    activities
}
