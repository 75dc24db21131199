//! The incidents that drills plant.

use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, strum::Display, strum::EnumIter, strum::EnumCount)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Incident {
    Detour,
    Zigzag,
    RoundTurn,
    UTurn,
    Slowdown,
    Stop,
    Drift,
    LongSlowdown,
    Loitering,
    DeadStop,
    Spoof,
    Frozen,
    Creep,
    Circling,
    Ashore,
    Leap,
    Interference,
    Silence,
    TrackEnd,
    WrongWay,
    OffLane,
    Diversion,
    Collision,
    NearMiss,
    Meeting,
    DraggedAnchor,
}

/// Incidents that are plotted together.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::EnumIter, strum::Display)]
pub enum IncidentGroup {
    Manoeuvres,
    #[strum(to_string = "Stops and lost speed")]
    LostWay,
    #[strum(to_string = "False positions")]
    FalsePositions,
    Silences,
    Routes,
    #[strum(to_string = "Other ships and cables")]
    Encounters,
}

impl Incident {
    pub fn title(self) -> &'static str {
        self.about().1
    }

    pub fn description(self) -> &'static str {
        self.about().2
    }

    pub fn group(self) -> IncidentGroup {
        self.about().0
    }

    fn about(self) -> (IncidentGroup, &'static str, &'static str) {
        use IncidentGroup::*;
        match self {
            Self::Detour => (Manoeuvres, "Detour", "Alters 20 to 50° for 6 to 15 min, runs parallel, and returns"),
            Self::Zigzag => (Manoeuvres, "Zigzag", "Four to six legs of 1 to 3 min, 15 to 35° to either side"),
            Self::RoundTurn => (Manoeuvres, "Round turn", "A full circle, losing a quarter of its speed"),
            Self::UTurn => (Manoeuvres, "U-turn", "Turns back for 5 to 12 min, then resumes"),
            Self::Slowdown => (LostWay, "Slowdown", "Falls to 35 to 65% of its speed for 15 to 35 min"),
            Self::Stop => (LostWay, "Stop", "Stops its engine for 20 to 40 min"),
            Self::Drift => (LostWay, "Drift", "Loses power for 30 to 60 min, and is set at 0.5 to 2 kn"),
            Self::LongSlowdown => (LostWay, "Long slowdown", "Eases gently to 45 to 70% of its speed for 1 to 3 h"),
            Self::Loitering => (LostWay, "Loitering", "Steams to and fro on four or six legs of 5 to 20 min"),
            Self::DeadStop => (LostWay, "Dead stop", "Stops within a minute, and lies fast for 1 to 3 h"),
            Self::Spoof => (
                FalsePositions,
                "Spoofed position",
                "Is shown 0.3 to 2 NM off for 15 to 40 min, with true speed and course",
            ),
            Self::Frozen => {
                (FalsePositions, "Frozen position", "Repeats one position for 15 to 40 min, with true speed and course")
            }
            Self::Creep => {
                (FalsePositions, "Creeping position", "Is shown at 5 to 25% of its reported speed for 15 to 40 min")
            }
            Self::Circling => (
                FalsePositions,
                "Circling position",
                "Is shown going round a circle of 150 to 600 m radius for 40 to 80 min",
            ),
            Self::Ashore => (FalsePositions, "Position on land", "Is shown at one place inland for 15 to 40 min"),
            Self::Leap => (FalsePositions, "Leap", "Is shown 10 to 60 NM off for 15 to 40 min"),
            Self::Interference => {
                (FalsePositions, "Interference", "Freezes at once with three copies of itself, 1 to 3 NM away")
            }
            Self::Silence => (Silences, "Silence", "Sends nothing for 10 to 45 min"),
            Self::TrackEnd => (Silences, "Track ends", "Is never heard again"),
            Self::WrongWay => (Routes, "Wrong way", "Sails a one-way stretch backwards"),
            Self::OffLane => {
                (Routes, "Off lane", "Sails parallel to its real track, 1 to 8 NM off, where hardly anyone does")
            }
            Self::Diversion => (Routes, "Diversion", "Alters 30 to 80°, holds that for 30 to 60 min, and makes back"),
            Self::Collision => (
                Encounters,
                "Collision",
                "Meets a made-up ship hull to hull. One or both stop, or one is heard no more",
            ),
            Self::NearMiss => {
                (Encounters, "Near miss", "A made-up ship crosses or passes 50 to 200 m off, and neither slows")
            }
            Self::Meeting => (Encounters, "Meeting", "Stops for 1 to 3 h, while a made-up ship lies 30 to 250 m off"),
            Self::DraggedAnchor => (
                Encounters,
                "Dragged anchor",
                "Falls to 45 to 70% of its speed for 30 to 90 min, across a made-up cable",
            ),
        }
    }
}
