//! A vessel's flag, type and status in words, its ETA, and the place of its antenna.

use std::fmt;

use chrono::NaiveDate;

use super::Vessel;

/// An estimated time of arrival in UTC. AIS gives it no year.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd)]
pub struct Eta {
    pub month: u8,
    pub day: u8,
    /// The hour and the minute.
    pub clock: Option<(u8, u8)>,
}

impl Eta {
    /// From AIS's month, day, hour and minute, in which 0, 0, 24 and 60 mean "not available".
    pub fn new([month, day, hour, minute]: [u8; 4]) -> Option<Self> {
        const LEAP_YEAR: i32 = 2000;
        NaiveDate::from_ymd_opt(LEAP_YEAR, month.into(), day.into())?;
        Some(Self { month, day, clock: (hour < 24).then_some((hour, if minute < 60 { minute } else { 0 })) })
    }

    /// What [`Self::new`] takes.
    pub fn parts(self) -> [u8; 4] {
        let (hour, minute) = self.clock.unwrap_or((24, 60));
        [self.month, self.day, hour, minute]
    }

    /// `03-22T04:00Z`, as gpsd writes it.
    pub fn written(self) -> String {
        let clock = self.clock.map(|(hour, minute)| format!("T{hour:02}:{minute:02}Z"));
        format!("{:02}-{:02}{}", self.month, self.day, clock.unwrap_or_default())
    }
}

/// `22 March 04:00`
impl fmt::Display for Eta {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} {}", self.day, chrono::Month::try_from(self.month).map_or("", |month| month.name()))?;
        self.clock.map_or(Ok(()), |(hour, minute)| write!(out, " {hour:02}:{minute:02}"))
    }
}

/// Metres to the ends and sides of the hull from the antenna, whose position is the one reported.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd)]
pub struct Antenna {
    pub to_bow: u16,
    pub to_stern: u16,
    pub to_port: u16,
    pub to_starboard: u16,
}

impl Antenna {
    /// From AIS's A, B, C and D. With A and C both 0 they give only the ship's size.
    pub fn new([to_bow, to_stern, to_port, to_starboard]: [u16; 4]) -> Option<Self> {
        let is_sound = to_bow.max(to_stern) <= 511 && to_port.max(to_starboard) <= 63;
        (is_sound && (to_bow, to_port) != (0, 0)).then_some(Self { to_bow, to_stern, to_port, to_starboard })
    }

    /// What [`Self::new`] takes.
    pub fn parts(self) -> [u16; 4] {
        [self.to_bow, self.to_stern, self.to_port, self.to_starboard]
    }
}

impl fmt::Display for Antenna {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} m from the bow, {} m from port", self.to_bow, self.to_port)
    }
}

impl Vessel {
    /// The flag state, from the country digits of the MMSI.
    pub fn flag(&self) -> Option<&'static str> {
        let digits = match self.mmsi {
            200_000_000..800_000_000 => self.mmsi / 1_000_000,
            // A ship's own boats.
            982_000_000..988_000_000 => self.mmsi / 10_000 % 1000,
            _ => return None,
        };
        let digits = digits.to_string();
        let mut states = include_str!("flag_states.txt").lines().filter_map(|line| line.split_once(": "));
        states.find(|(codes, _)| codes.split(' ').any(|code| code == digits)).map(|(_, state)| state)
    }

    /// `Tanker`, `Tug`, `Unknown type`, by table 51 of ITU-R M.1371-6.
    pub fn type_name(&self) -> &'static str {
        match self.ship_type {
            None => "Unknown type",
            Some(1) => "Research",
            Some(2) => "Training",
            Some(3) => "Government",
            Some(4) => "Icebreaker",
            Some(5) => "Buoy tender",
            Some(6) => "Cable layer",
            Some(7) => "Pipe layer",
            Some(9) => "Special purpose",
            Some(11) => "FPSO",
            Some(12) => "Fish factory",
            Some(13) => "Fish farm support",
            Some(14) => "Offshore support",
            Some(17) => "Construction",
            Some(18) => "Crew boat",
            Some(19) => "Support",
            Some(20..=29) => "Wing in ground",
            Some(30) => "Fishing",
            Some(31 | 32) => "Towing",
            Some(33) => "Dredging",
            Some(34) => "Diving",
            Some(35) => "Military",
            Some(36) => "Sailing",
            Some(37) => "Pleasure craft",
            Some(38) => "Trawler",
            Some(39) => "Patrol",
            Some(40..=49) => "High-speed craft",
            Some(50) => "Pilot",
            Some(51) => "Search and rescue",
            Some(52) => "Tug",
            Some(53) => "Port tender",
            Some(54) => "Anti-pollution",
            Some(55) => "Law enforcement",
            Some(58) => "Medical transport",
            Some(65) => "Cruise ship",
            Some(66) => "Ferry",
            Some(67) => "Excursion boat",
            Some(60..=69) => "Passenger",
            Some(75) => "Bulk carrier",
            Some(76) => "Container ship",
            Some(77) => "Ro-ro cargo",
            Some(78) => "Landing craft",
            Some(70..=79) => "Cargo",
            Some(86) => "Tug and tank barge",
            Some(80..=89) => "Tanker",
            Some(_) => "Other type",
        }
    }
}

/// `At anchor`, for an AIS navigational status.
pub fn status_name(status: u8) -> &'static str {
    match status {
        0 => "Under way using engine",
        1 => "At anchor",
        2 => "Not under command",
        3 => "Restricted in manoeuvre",
        4 => "Constrained by draught",
        5 => "Moored",
        6 => "Aground",
        7 => "Engaged in fishing",
        8 => "Under way sailing",
        11 => "Towing astern",
        12 => "Pushing or towing alongside",
        14 => "Distress beacon active",
        _ => "Other status",
    }
}

/// The last digit of an IMO number is that of the sum of the other six, weighted from 7 down to 2.
pub fn has_right_check_digit(imo: u32) -> bool {
    (1..7).map(|place| imo / 10_u32.pow(place) % 10 * (place + 1)).sum::<u32>() % 10 == imo % 10
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flag_comes_from_the_country_digits() {
        let flag = |mmsi| Vessel { mmsi, ..Vessel::default() }.flag();
        assert_eq!([219_000_001, 636_000_001, 982_570_001].map(flag), ["Denmark", "Liberia", "Norway"].map(Some));
        assert_eq!([17, 200_000_000, 219_000_001_000_000].map(flag), [None; 3]);
    }

    #[test]
    fn the_types_that_m1371_6_added_have_names_and_classes() {
        use crate::ais::ShipClass::*;
        let described = [38, 39, 14, 11, 66, 76, 8].map(|code| {
            let vessel = Vessel { ship_type: Some(code), ..Vessel::default() };
            (vessel.type_name(), vessel.class())
        });
        let names = ["Trawler", "Patrol", "Offshore support", "FPSO", "Ferry", "Container ship", "Other type"];
        assert_eq!(described.map(|(name, _)| name), names);
        assert_eq!(described.map(|(_, class)| class), [Fishing, Service, Service, Other, Passenger, Cargo, Other]);
    }
}
