//! Dates and times in any common spelling.

use chrono::{DateTime, LocalResult, NaiveDate, TimeZone};
use chrono_tz::Tz;

use super::Cell;
use crate::ais::DateOrder;

const DAY: f64 = 86_400.0;
/// A number is a time only from 1990 to 2100, which tells seconds from milliseconds and both from other numbers.
const PLAUSIBLE: std::ops::Range<f64> = 631_152_000.0..4_102_444_800.0;
/// The spreadsheet serial number of 1 January 1970.
const SERIAL_1970: f64 = 25_569.0;

/// Unix seconds from a count of seconds, milliseconds, microseconds or nanoseconds.
pub fn unix_time(count: f64) -> Option<f64> {
    let fits = |per_second: &f64| (PLAUSIBLE.start * per_second..PLAUSIBLE.end * per_second).contains(&count);
    [1.0, 1e3, 1e6, 1e9].into_iter().find(fits).map(|per_second| count / per_second)
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Zone {
    /// Seconds ahead of UTC.
    Fixed(i32),
    Named(Tz),
}

impl Zone {
    /// `Europe/Oslo`, `CET`, `+02:00` or `UTC+2`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let named = chrono_tz::TZ_VARIANTS.iter().find(|zone| zone.name().eq_ignore_ascii_case(text));
        let fixed = || Stamp::parse(format!("00:00 {text}").as_bytes())?.offset.map(Self::Fixed);
        named.filter(|_| !text.contains(['+', '-']) || text.contains('/')).copied().map(Self::Named).or_else(fixed)
    }
}

pub fn parse_time_zone(text: &str) -> Result<String, String> {
    Zone::parse(text)
        .map(|_| text.to_owned())
        .ok_or_else(|| "expected a zone such as Europe/Oslo, or an offset such as +02:00".into())
}

/// A time as a person types it, in Unix seconds: `2024-03-01`, `2024-03-01 14:00`, `2024-03-01T14:00:00+01:00`.
pub fn parse_time(text: &str) -> Result<f64, String> {
    let time = TimeReader::default().read(Cell::text(text.as_bytes()), Cell::Empty);
    time.map(|(time, _)| time).ok_or_else(|| "expected a time such as 2024-03-01 or 2024-03-01T14:00".into())
}

/// As [`parse_time`], for the end of a period: a date alone includes that day.
pub fn parse_end_time(text: &str) -> Result<f64, String> {
    let whole_day = Stamp::of(Cell::text(text.as_bytes())).is_some_and(|stamp| stamp.seconds.is_none());
    parse_time(text).map(|time| if whole_day { time + DAY } else { time })
}

/// A date, a time of day or both, as written.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Stamp {
    pub date: Option<Date>,
    /// Since midnight.
    pub seconds: Option<f64>,
    pub offset: Option<i32>,
    /// Written without seconds.
    pub coarse: bool,
    /// Written as a spreadsheet's count of days.
    pub serial: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Date {
    /// Days since 1970.
    Known(i32),
    /// Three numbers, whose order the text does not give.
    Unordered([u32; 3]),
}

fn days(year: u32, month: u32, day: u32) -> Option<i32> {
    let year = if year < 100 { year + if year < 90 { 2000 } else { 1900 } } else { year };
    let date = NaiveDate::from_ymd_opt(year as i32, month, day).filter(|_| (1970..2100).contains(&year))?;
    Some(date.to_epoch_days())
}

impl Date {
    pub fn from_parts([year, month, day]: [Cell; 3]) -> Option<Self> {
        let number = |cell: Cell| u32::try_from(cell.identifier()?).ok();
        days(number(year)?, number(month)?, number(day)?).map(Self::Known)
    }

    fn days(self, order: Option<DateOrder>) -> Option<i32> {
        match (self, order) {
            (Self::Known(days), _) => Some(days),
            (Self::Unordered([day, month, year]), Some(DateOrder::DayFirst))
            | (Self::Unordered([month, day, year]), Some(DateOrder::MonthFirst))
            | (Self::Unordered([year, month, day]), Some(DateOrder::YearFirst)) => days(year, month, day),
            (Self::Unordered(_), None) => None,
        }
    }
}

/// What the dates seen so far say about their order.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct DateEvidence {
    /// The only order in which some date could be read.
    pub order: Option<DateOrder>,
    /// Whether some date reads differently in different orders.
    pub in_doubt: bool,
}

impl DateEvidence {
    pub fn see(&mut self, cell: Cell) {
        let Some(Stamp { date: Some(date @ Date::Unordered(_)), .. }) = Stamp::of(cell) else { return };
        let orders = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];
        let readings = || orders.into_iter().filter_map(|order| Some((order, date.days(Some(order))?)));
        match (readings().next(), readings().count()) {
            (Some((order, _)), 1) => self.order = self.order.or(Some(order)),
            (Some((_, first)), _) => self.in_doubt |= readings().any(|(_, days)| days != first),
            (None, _) => {}
        }
    }

    pub fn merge(&mut self, later: Self) {
        *self = Self { order: self.order.or(later.order), in_doubt: self.in_doubt || later.in_doubt };
    }
}

/// How to read the times of one file.
#[derive(Debug, Clone, Copy, Default)]
pub struct TimeReader {
    pub order: Option<DateOrder>,
    /// Of times that state none.
    pub zone: Option<Zone>,
    /// The time of day is one number, as in 93005 for 09:30:05.
    pub compact_clock: bool,
}

impl TimeReader {
    /// Unix seconds, to the millisecond, and whether the local clock showed that time twice.
    #[inline]
    pub fn read(&self, time: Cell, date: Cell) -> Option<(f64, bool)> {
        let stamp = Stamp::of(time)?;
        let day = if date == Cell::Empty { stamp.date } else { Stamp::of(date)?.date };
        self.combine(day?, stamp)
    }

    /// As [`Self::read`], from a date and a time of day.
    #[inline]
    pub fn combine(&self, day: Date, stamp: Stamp) -> Option<(f64, bool)> {
        let clock = f64::from(day.days(self.order)?) * DAY + stamp.seconds.unwrap_or(0.0);
        let (time, twice) = match stamp.offset.map(Zone::Fixed).or(self.zone) {
            None => (clock, false),
            Some(Zone::Fixed(offset)) => (clock - f64::from(offset), false),
            Some(Zone::Named(zone)) => {
                let local = zone.from_local_datetime(&DateTime::from_timestamp(clock as i64, 0)?.naive_utc());
                (local.earliest()?.timestamp() as f64 + clock.fract(), matches!(local, LocalResult::Ambiguous(..)))
            }
        };
        Some(((time * 1000.0).round() / 1000.0, twice))
    }
}

impl Stamp {
    #[inline]
    pub fn of(cell: Cell) -> Option<Self> {
        match cell {
            Cell::Instant(time) => Self::at(time, Some(0)),
            Cell::Clock(time) => Self::at(time, None),
            Cell::Number(number) => Self::from_number(number),
            Cell::Text(text) if text.contains(&b':') => Self::parse(text).or_else(|| Self::parse_east_asian(text)),
            Cell::Text(text) => match cell.number() {
                Some(number) if cell.is_rounded(number) => None,
                Some(number) => Self::from_number(number),
                None => Self::parse(text).or_else(|| Self::parse_east_asian(text)),
            },
            Cell::Empty | Cell::Binary(_) => None,
        }
    }

    /// A time of day. The second is empty in a table that has none.
    pub fn from_parts([hour, minute, second]: [Cell; 3]) -> Option<Self> {
        let coarse = second == Cell::Empty;
        let (hour, minute, second) = (hour.number()?, minute.number()?, if coarse { 0.0 } else { second.number()? });
        let is_valid = (0.0..24.0).contains(&hour) && (0.0..60.0).contains(&minute) && (0.0..61.0).contains(&second);
        is_valid.then_some(Self { seconds: Some(hour * 3600.0 + minute * 60.0 + second), coarse, ..Self::default() })
    }

    /// A time of day written as `hhmmss`, perhaps without its leading zeros.
    pub fn from_compact_clock(cell: Cell) -> Option<Self> {
        let number = cell.number()?;
        Self::from_parts([(number / 1e4).floor(), (number / 100.0).floor() % 100.0, number % 100.0].map(Cell::Number))
    }

    /// `2024年3月21日 10時00分07秒`, `2024. 3. 21. 오후 1:00:07`
    #[cold]
    fn parse_east_asian(text: &[u8]) -> Option<Self> {
        let mut text = str::from_utf8(text).ok().filter(|text| !text.is_ascii() && text.len() < 100)?.to_owned();
        for (words, half) in [(["上午", "午前", "오전"], " am"), (["下午", "午後", "오후"], " pm")] {
            if let Some(word) = words.iter().find(|&word| text.contains(word)) {
                text = text.replace(word, " ") + half;
            }
        }
        let text = text
            .replace(['年', '月', '日', '년', '월', '일', '秒', '초'], " ")
            .replace(['時', '时', '시', '分', '분'], ":");
        let text: String = text.chars().map(super::cell::plain).collect();
        Self::parse(text.replace(": ", ":").trim_end_matches(':').as_bytes())
    }

    fn at(time: f64, offset: Option<i32>) -> Option<Self> {
        let day = (time / DAY).floor();
        let stamp = Self { date: Some(Date::Known(day as i32)), seconds: Some(time - day * DAY), ..Self::default() };
        (0.0..PLAUSIBLE.end).contains(&time).then_some(Self { offset, ..stamp })
    }

    fn from_number(number: f64) -> Option<Self> {
        let serial = (number - SERIAL_1970) * DAY;
        if let Some(time) = unix_time(number) {
            Self::at(time, Some(0))
        } else if PLAUSIBLE.contains(&serial) {
            // Ten decimals of a day are not quite a millisecond.
            let stamp = Self::at((serial * 100.0).round() / 100.0, None)?;
            Some(Self { seconds: stamp.seconds.filter(|_| number.fract() != 0.0), serial: true, ..stamp })
        } else if (0.0..1.0).contains(&number) {
            Some(Self { seconds: Some(number * DAY), serial: true, ..Self::default() })
        } else {
            Self::parse(number.to_string().as_bytes()).filter(|_| number.fract() == 0.0)
        }
    }

    fn parse(text: &[u8]) -> Option<Self> {
        let mut scan = Scan(text);
        let mut stamp = Self::default();
        // The date's numbers with their lengths, and a month given by name.
        let (mut parts, mut count, mut month, mut dotted) = ([(0, 0); 3], 0, None, false);
        while let Some(&byte) = scan.0.first() {
            let dated = count + usize::from(month.is_some()) >= 3;
            if byte.is_ascii_digit() {
                let (number, digits) = scan.digits()?;
                if stamp.seconds.is_none() && (dated || scan.0.starts_with(b":")) {
                    (stamp.seconds, stamp.coarse) = scan.clock(number, digits)?;
                } else if count == 0 && matches!(digits, 8 | 12 | 14) {
                    let (date, clock) = (number / 10_u64.pow(digits - 8), number % 10_u64.pow(digits - 8));
                    (parts, count) = ([(date / 10_000, 4), (date / 100 % 100, 2), (date % 100, 2)], 3);
                    if digits > 8 {
                        (stamp.seconds, stamp.coarse) = scan.clock(clock, digits - 8)?;
                    }
                } else {
                    *parts.get_mut(count).filter(|_| digits <= 4)? = (number, digits);
                    dotted |= count == 0 && scan.0.starts_with(b".");
                    count += 1;
                }
            } else if byte.is_ascii_alphabetic() {
                stamp.take_word(scan.word(), &mut month)?;
            } else if matches!(byte, b'+' | b'-') && stamp.seconds.is_some() && (dated || count == 0) {
                stamp.offset = Some(scan.offset()?);
            } else if b" -/.,_".contains(&byte) {
                scan.0 = &scan.0[1..];
            } else {
                return None;
            }
        }
        let [(a, first_digits), (b, _), (c, _)] = parts.map(|(number, digits)| (number as u32, digits));
        stamp.date = match (count, month) {
            (0, None) if stamp.seconds.is_some() => None,
            (2, Some(month)) if first_digits == 4 => Some(Date::Known(days(a, month, b)?)),
            (2, Some(month)) => Some(Date::Known(days(b, month, a)?)),
            (3, None) if first_digits == 4 => Some(Date::Known(days(a, b, c)?)),
            // Nobody puts the month first and dots between.
            (3, None) if dotted && c > 99 => Some(Date::Known(days(c, b, a)?)),
            (3, None) => Some(Date::Unordered([a, b, c])),
            _ => return None,
        };
        Some(stamp)
    }

    fn take_word(&mut self, word: &[u8], month: &mut Option<u32>) -> Option<()> {
        const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
        const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
        let is = |name: &str| word.eq_ignore_ascii_case(name.as_bytes());
        let begins = |name: &&str| word.get(..3).is_some_and(|start| start.eq_ignore_ascii_case(name.as_bytes()));
        if is("t") || WEEKDAYS.iter().any(begins) {
        } else if let Some((_, hours)) = ZONES.iter().find(|(name, _)| is(name)) {
            self.offset = self.offset.or(Some(hours * 3600));
        } else if is("am") || is("pm") {
            let seconds = self.seconds.filter(|&seconds| seconds < 13.0 * 3600.0)?;
            self.seconds = Some(seconds % (DAY / 2.0) + if is("pm") { DAY / 2.0 } else { 0.0 });
        } else if let Some(index) = MONTHS.iter().position(begins) {
            *month = Some(index as u32 + 1);
        } else {
            // An unknown zone's name does no harm after its offset.
            self.offset?;
        }
        Some(())
    }
}

/// Abbreviations with one meaning at sea, and their hours ahead of UTC. CST, BST and IST have several.
const ZONES: [(&str, i32); 19] = [
    ("z", 0),
    ("utc", 0),
    ("gmt", 0),
    ("wet", 0),
    ("west", 1),
    ("cet", 1),
    ("cest", 2),
    ("eet", 2),
    ("eest", 3),
    ("msk", 3),
    ("sgt", 8),
    ("jst", 9),
    ("kst", 9),
    ("aest", 10),
    ("aedt", 11),
    ("edt", -4),
    ("est", -5),
    ("pdt", -7),
    ("pst", -8),
];

/// The text that is left.
struct Scan<'a>(&'a [u8]);

impl<'a> Scan<'a> {
    /// A number and its count of digits.
    #[inline]
    fn digits(&mut self) -> Option<(u64, u32)> {
        let (mut number, mut count) = (0_u64, 0);
        while let [digit @ b'0'..=b'9', rest @ ..] = self.0 {
            (number, count, self.0) = (number.checked_mul(10)?.checked_add((digit - b'0').into())?, count + 1, rest);
        }
        (1..19).contains(&count).then_some((number, count))
    }

    /// The number after one of these marks, if that comes next.
    #[inline]
    fn after(&mut self, marks: &[u8]) -> Option<(u64, u32)> {
        match self.0 {
            [mark, b'0'..=b'9', ..] if marks.contains(mark) => self.0 = &self.0[1..],
            _ => return None,
        }
        self.digits()
    }

    fn word(&mut self) -> &'a [u8] {
        let word;
        (word, self.0) = self.0.split_at(self.0.iter().take_while(|byte| byte.is_ascii_alphabetic()).count());
        word
    }

    /// Seconds since midnight of the time that begins with this number, and whether it stops at minutes.
    #[inline]
    fn clock(&mut self, number: u64, digits: u32) -> Option<(Option<f64>, bool)> {
        let (hour, minute, second) = match digits {
            6 => (number / 10_000, number / 100 % 100, Some(number % 100)),
            4 => (number / 100, number % 100, None),
            _ => (number, self.after(b":.")?.0, self.after(b":.").map(|(second, _)| second)),
        };
        let fraction = self.after(b".,").map_or(0.0, |(part, digits)| part as f64 / 10_f64.powi(digits as i32));
        (hour <= 24 && minute < 60 && second.unwrap_or(0) <= 60)
            .then(|| (Some((hour * 3600 + minute * 60 + second.unwrap_or(0)) as f64 + fraction), second.is_none()))
    }

    fn offset(&mut self) -> Option<i32> {
        let sign = if self.0.starts_with(b"-") { -1 } else { 1 };
        let (hours, minutes) = match self.after(b"+-")? {
            (number, 3 | 4) => (number / 100, number % 100),
            (hours, _) => (hours, self.after(b":").map_or(0, |(minutes, _)| minutes)),
        };
        (hours <= 14 && minutes < 60).then(|| sign * (hours * 3600 + minutes * 60) as i32)
    }
}
