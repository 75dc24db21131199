//! A vessel's flag, type and status in words.

use super::Vessel;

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

    /// `Tanker`, `Tug`, `Unknown type`
    pub fn type_name(&self) -> &'static str {
        match self.ship_type {
            None => "Unknown type",
            Some(20..=29) => "Wing in ground",
            Some(30) => "Fishing",
            Some(31 | 32) => "Towing",
            Some(33) => "Dredging",
            Some(34) => "Diving",
            Some(35) => "Military",
            Some(36) => "Sailing",
            Some(37) => "Pleasure craft",
            Some(40..=49) => "High-speed craft",
            Some(50) => "Pilot",
            Some(51) => "Search and rescue",
            Some(52) => "Tug",
            Some(53) => "Port tender",
            Some(54) => "Anti-pollution",
            Some(55) => "Law enforcement",
            Some(58) => "Medical transport",
            Some(60..=69) => "Passenger",
            Some(70..=79) => "Cargo",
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flag_comes_from_the_country_digits() {
        let flag = |mmsi| Vessel { mmsi, ..Vessel::default() }.flag();
        assert_eq!([219_000_001, 636_000_001, 982_570_001].map(flag), ["Denmark", "Liberia", "Norway"].map(Some));
        assert_eq!([17, 200_000_000, 219_000_001_000_000].map(flag), [None; 3]);
    }
}
