//! Latitudes and longitudes as people type them.

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display)]
pub enum Axis {
    Latitude,
    Longitude,
}

impl Axis {
    fn letters(self) -> [char; 2] {
        if self == Self::Latitude { ['N', 'S'] } else { ['E', 'W'] }
    }

    /// Degrees and minutes to about two metres.
    pub fn write(self, degrees: f64) -> String {
        let (thousandths, width) = ((degrees.abs() * 60_000.0).round() as u32, 2 + self as usize);
        let (minutes, letter) = (f64::from(thousandths % 60_000) / 1000.0, self.letters()[usize::from(degrees < 0.0)]);
        format!("{:0width$}°{minutes:06.3}'{letter}", thousandths / 60_000)
    }

    /// Reads degrees, with minutes and seconds if there are any, and a sign or a hemisphere.
    pub fn read(self, text: &str) -> Result<f64, String> {
        let limit = if self == Self::Latitude { 90.0 } else { 180.0 };
        let degrees = self.parse(text).filter(|degrees| degrees.abs() <= limit);
        let [plus, minus] = self.letters();
        degrees.ok_or_else(|| format!("{self} is up to {limit}° {plus} or {minus}, such as 54 21.4 {plus} or -54.357."))
    }

    fn parse(self, text: &str) -> Option<f64> {
        let text = text.trim().to_uppercase().replace(',', ".").replace('−', "-");
        let bare = text.trim_matches(self.letters()).trim();
        let (number, negative) = match (text.matches(self.letters()).count(), bare.strip_prefix('-')) {
            (0, Some(unsigned)) => (unsigned, true),
            (0 | 1, None) => (bare.trim_start_matches('+'), text.contains(self.letters()[1])),
            _ => return None,
        };
        let parts: Vec<_> = number.split(|c| " °º'′’\"″:".contains(c)).filter(|part| !part.is_empty()).collect();
        let mut degrees = 0.0;
        for (place, part) in parts.iter().enumerate() {
            let plain = part.chars().all(|c| c.is_ascii_digit() || c == '.' && place + 1 == parts.len());
            degrees += part.parse::<f64>().ok().filter(|&value| plain && (place == 0 || value < 60.0))?
                / 60f64.powi(place as i32);
        }
        (1..=3).contains(&parts.len()).then_some(if negative { -degrees } else { degrees })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coordinate_is_read_however_it_is_written_and_never_guessed() {
        for text in ["-54.375", "54,375 s", "S 54 22.5", "54°22'30\"S", "-54 22.5", &Axis::Latitude.write(-54.375)] {
            assert!((Axis::Latitude.read(text).unwrap() + 54.375).abs() < 1e-12, "{text}");
        }
        for text in ["", "91", "54 E", "-54 N", "N 54 S", "54 60", "54.5 30", "nan", "1e1", "1 2 3 4", "5N4"] {
            assert!(Axis::Latitude.read(text).is_err(), "{text}");
        }
        assert_eq!(
            (Axis::Longitude.read("-0 30"), Axis::Longitude.write(11.9999999)),
            (Ok(-0.5), "012°00.000'E".into())
        );
    }
}
