//! Finds MMSIs and IMO numbers in text: alone, several together, or among remarks.

use super::ShipNumber;
use crate::ais::{Cell, has_right_check_digit, parse_mmsi, plain, shown};

const IMO_DIGITS: usize = 7;
pub const MMSI_DIGITS: usize = 9;
/// Beside a ship's number, one with fewer digits than this is a year or a size, and no mistake.
const FEWEST_DIGITS: usize = 6;
const MMSI_NAMES: [&str; 2] = ["mmsi", "ммси"];
const IMO_NAMES: [&str; 3] = ["imo", "omi", "имо"];
/// Words that may stand between a label and its number, or end the label. The last are in OFAC's XML.
const FILLERS: [&str; 19] = [
    "", "s", "n", "nº", "no", "nr", "num", "number", "numbers", "nummer", "numero", "número", "id", "ship", "号",
    "番号", "번호", "idtype", "idnumber",
];
/// The IMO numbers companies too, and these words beside a label say that it is such a number.
const COMPANY_WORDS: [&str; 5] = ["company", "owner", "manager", "operator", "companies"];

/// What a word before a number, or the header above it, says that it is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Label {
    Mmsi,
    Imo,
    /// Its length decides.
    Either,
}

impl Label {
    /// Of a word in lower case, such as `imo` or `mmsinumber`.
    pub fn of(word: &str) -> Option<Self> {
        let is_among = |names: &[&str]| {
            names.iter().any(|name| word.strip_prefix(name).is_some_and(|rest| FILLERS.contains(&rest)))
        };
        if is_among(&MMSI_NAMES) { Some(Self::Mmsi) } else { is_among(&IMO_NAMES).then_some(Self::Imo) }
    }

    pub fn or_other(self, other: Self) -> Self {
        if self == other { self } else { Self::Either }
    }
}

pub fn is_of_a_company(word: &str) -> bool {
    COMPANY_WORDS.iter().any(|company| word.starts_with(company))
}

/// What a text holds. Each item has its line, from 0.
#[derive(Debug, Default)]
pub struct Scan {
    pub numbers: Vec<(u64, ShipNumber)>,
    /// Why something that looks like a ship's number is none.
    pub faults: Vec<(u64, String)>,
    /// The first word or short number that is no part of a ship's number.
    pub other: Option<String>,
}

enum Token<'a> {
    Word(&'a str),
    Number(Number<'a>),
}

struct Number<'a> {
    written: &'a str,
    digits: String,
}

/// `column` is what the text's numbers are if no word says so. Without it, only those after such a word count.
pub fn scan(text: &str, column: Option<Label>) -> Scan {
    let text: String =
        text.chars().map(plain).filter(|letter| !"\u{200b}\u{200e}\u{200f}\u{ad}".contains(*letter)).collect();
    let (mut scan, mut rest, mut line) = (Scan::default(), text.as_str(), 0);
    // A label holds for the next number, and less surely for those that follow it with no word between.
    let (mut label, mut earlier_label, mut is_company) = (None::<Label>, None, false);
    while let Some(start) = rest.find(char::is_alphanumeric) {
        line += rest[..start].matches('\n').count() as u64;
        is_company &= !rest[..start].contains([',', ';', '\n']);
        let token;
        (token, rest) = split_token(&rest[start..], label.or(column));
        let number = match token {
            Token::Number(number) => number,
            Token::Word(word) => {
                let lower = word.to_lowercase();
                if let Some(new) = Label::of(&lower) {
                    label = Some(label.map_or(new, |old| old.or_other(new)));
                } else if !FILLERS.contains(&lower.as_str()) || label.is_none() {
                    scan.other.get_or_insert_with(|| word.to_owned());
                    (label, earlier_label, is_company) = (None, None, is_of_a_company(&lower));
                }
                continue;
            }
        };
        let is_alone = number.written == text.trim_matches(|letter: char| !letter.is_alphanumeric());
        let is_sure = is_alone || label.is_some() && (column.is_some() || number.digits.len() >= FEWEST_DIGITS);
        let stated = label.or(column);
        match stated.or(earlier_label).map(|label| number.read(label, is_sure)) {
            _ if is_company && label.is_some() => {}
            Some(Ok(number)) => scan.numbers.push((line, number)),
            Some(Err(cause)) if stated.is_some() && number.digits.len() >= FEWEST_DIGITS => {
                scan.faults.push((line, cause))
            }
            _ => drop(scan.other.get_or_insert_with(|| number.written.to_owned())),
        }
        (earlier_label, label, is_company) = (label.or(earlier_label), None, false);
    }
    scan
}

pub fn refusal(text: &str) -> String {
    format!("\"{}\" is no MMSI or IMO number", shown(Cell::text(text.as_bytes())))
}

impl Number<'_> {
    /// A number of another length than nine is an MMSI only if it is sure to be meant as one, as are a coast station's
    /// without its zeros and the numbers that some publishers give in place of MMSIs.
    fn read(&self, label: Label, is_sure: bool) -> Result<ShipNumber, String> {
        let written = shown(Cell::text(self.written.as_bytes()));
        if self.written.contains(['e', 'E']) && parse_mmsi(self.written).is_none() {
            return Err(format!("\"{written}\" has lost its last digits in a spreadsheet"));
        }
        let value = self.digits.parse::<u64>().ok().filter(|&value| value > 0).ok_or_else(|| refusal(&written))?;
        let has_imo_length = value.ilog10() as usize + 1 == IMO_DIGITS;
        if label == Label::Imo || label == Label::Either && has_imo_length && self.digits.len() == IMO_DIGITS {
            return match u32::try_from(value) {
                Ok(imo) if has_imo_length && has_right_check_digit(imo) => Ok(ShipNumber::Imo(imo)),
                _ if has_imo_length => {
                    Err(format!("\"{written}\" is no ship's IMO number, since its check digit is wrong"))
                }
                _ => Err(format!("\"{written}\" is no IMO number, which has seven digits")),
            };
        }
        let is_mmsi = self.digits.len() == MMSI_DIGITS || is_sure && !self.written.contains(' ');
        if is_mmsi { Ok(ShipNumber::Mmsi(value)) } else { Err(refusal(&written)) }
    }
}

fn leading_digits(text: &str) -> &str {
    &text[..text.bytes().take_while(u8::is_ascii_digit).count()]
}

/// The word or number that a text begins with, and the rest.
fn split_token(text: &str, label: Option<Label>) -> (Token<'_>, &str) {
    if leading_digits(text).is_empty() {
        let length = text.find(|letter: char| !letter.is_alphanumeric() || letter.is_ascii_digit());
        let (word, rest) = text.split_at(length.unwrap_or(text.len()));
        return (Token::Word(word), rest);
    }
    let (length, digits) = as_a_float(text).unwrap_or_else(|| in_groups(text, label));
    let (written, rest) = text.split_at(length);
    (Token::Number(Number { written, digits }), rest)
}

/// The length and digits of a number as a spreadsheet or pandas writes it: `219000002.0` or `2.19000002E+08`.
fn as_a_float(text: &str) -> Option<(usize, String)> {
    let whole = leading_digits(text);
    let fraction = leading_digits(text[whole.len()..].strip_prefix(['.', ','])?);
    let length = whole.len() + 1 + fraction.len();
    let Some(signed) = text[length..].strip_prefix(['e', 'E']) else {
        let is_whole = !fraction.is_empty()
            && fraction.bytes().all(|digit| digit == b'0')
            && (whole.len() > 3 || fraction.len() < 3);
        return is_whole.then(|| (length, whole.to_owned()));
    };
    let unsigned = signed.strip_prefix('+').unwrap_or(signed);
    let length = text.len() - unsigned.len() + leading_digits(unsigned).len();
    let value = Cell::text(&text.as_bytes()[..length]).number().filter(|value| *value < 1e15)?;
    Some((length, format!("{value:.0}")))
}

/// The length and digits of a number that may be in groups, as `211 900 001` and `9,074,729` are.
fn in_groups(text: &str, label: Option<Label>) -> (usize, String) {
    let first = leading_digits(text);
    let mark = text[first.len()..].chars().next().filter(|mark| " ,.'-".contains(*mark));
    let mut joined = vec![(first.len(), first.to_owned())];
    while let (Some(mark), Some((length, digits))) = (mark, joined.last()) {
        let group = text[*length..].strip_prefix(mark).map_or("", leading_digits);
        // Only spaces are put just anywhere. A whole number is never the start or the end of another.
        let fits = if mark == ' ' {
            first.len() < IMO_DIGITS && (1..IMO_DIGITS).contains(&group.len())
        } else {
            first.len() <= 3 && group.len() == 3
        };
        if !fits || digits.len() >= MMSI_DIGITS {
            break;
        }
        joined.push((length + 1 + group.len(), format!("{digits}{group}")));
    }
    let lengths = if label == Some(Label::Imo) { [IMO_DIGITS, MMSI_DIGITS] } else { [MMSI_DIGITS, IMO_DIGITS] };
    let whole = lengths.into_iter().find_map(|wanted| joined.iter().position(|(_, digits)| digits.len() == wanted));
    // Groups that make no ship's number stay together, so that none of them is taken for one.
    joined.swap_remove(whole.unwrap_or(joined.len() - 1))
}
