//! Positions as a notice to mariners or a navigational warning prints them, in a list or among prose.
//!
//! The text is cut into numbers, hemispheres and words, and its punctuation is dropped. A position is then two runs of
//! numbers, each with its hemisphere after it or each with it before.

use std::ops::Range;

use super::feature::printable;
use super::{Contents, Feature, Shape};
use crate::ais::{Cell, plain};
use crate::geo::LonLat;

/// Datums that charts were drawn on, and that lie 50 m or more from WGS 84.
const OLD_DATUMS: [&str; 6] = ["ed50", "europeandatum", "nad27", "osgb", "tokyodatum", "pulkovo"];
/// Words that show what the positions after them are, the surest first.
const AREA_WORDS: [&str; 5] = ["bounded", "bound", "enclosed", "polygon", "corners"];
const LINE_WORDS: [&str; 6] = ["cable", "cables", "pipeline", "trackline", "track", "route"];
const WEAK_AREA_WORDS: [&str; 3] = ["area", "areas", "zone"];
/// Words that may stand on a line of their own between two corners of one shape.
const JOINING_WORDS: [&str; 5] = ["and", "to", "then", "thence", "through"];
/// Degrees, minutes and seconds.
const MOST_NUMBERS: usize = 3;

#[derive(Debug, PartialEq)]
enum Token {
    /// With a decimal point, however that was written.
    Number(String),
    Hemisphere(char),
    /// In lower case.
    Word(String),
}

/// A latitude or a longitude, by the indices of its tokens.
struct Coordinate {
    numbers: Range<usize>,
    letter: usize,
    hemisphere: char,
}

/// A position, and the tokens that it was made of.
struct Found {
    at: LonLat,
    tokens: Range<usize>,
}

/// `None` if the text has no position with its hemispheres.
pub fn read(text: &str) -> Result<Option<Contents>, String> {
    let numbered =
        (1..).zip(text.lines()).flat_map(|(line, text)| tokens(text).into_iter().map(move |token| (line, token)));
    let (lines, tokens): (Vec<usize>, Vec<Token>) = numbered.unzip();
    let found = positions(&tokens, &lines).map_err(|(token, cause)| format!("line {}: {cause}", lines[token]))?;
    if found.is_empty() {
        return Ok(None);
    }
    let squeezed = text.to_lowercase().replace([' ', '-', '_'], "");
    if let Some(datum) = OLD_DATUMS.iter().find(|datum| is_named(datum, text, &squeezed)) {
        return Err(format!(
            "it names the datum {}, which is not read; give its positions in WGS 84",
            datum.to_uppercase()
        ));
    }

    let notice = Notice { tokens, lines, found };
    let (mut features, mut first, mut is_area) = (Vec::new(), 0, None);
    for next in 1..=notice.found.len() {
        if next < notice.found.len() && !notice.begins_a_shape(first, next) {
            continue;
        }
        is_area = speaks_of_an_area(&notice.tokens[notice.gap_before(first)]).or(is_area);
        let corners: Vec<LonLat> = notice.found[first..next].iter().map(|found| found.at).collect();
        let shape = match is_area {
            _ if corners.len() == 1 => Shape::Point(corners[0]),
            Some(true) if corners.len() > 2 => Shape::Polygon(vec![corners]),
            Some(false) if corners.first() != corners.last() => Shape::Line(corners),
            _ => Shape::Positions(corners),
        };
        features.push(Feature::new(format!("line {}", notice.lines[notice.found[first].tokens.start]), vec![shape]));
        first = next;
    }
    let [positions, shapes] = [(notice.found.len(), "position"), (features.len(), "shape")]
        .map(|(count, noun)| crate::words::counted(count, noun));
    let warning = format!("read {positions} in its text as {shapes} with straight sides; check that on the map");
    Ok(Some(Contents { features, warnings: vec![warning] }))
}

/// `ed50` must begin a word, since "bounded 50°N" names no datum.
fn is_named(datum: &str, text: &str, squeezed: &str) -> bool {
    let has_word = || text.split(|letter: char| !letter.is_alphabetic()).any(|word| word.eq_ignore_ascii_case("ed"));
    squeezed.contains(datum) && (datum != "ed50" || has_word())
}

/// A table's cell that is one position.
pub fn position(cell: &str) -> Option<LonLat> {
    let tokens = tokens(cell);
    match &positions(&tokens, &vec![0; tokens.len()]).ok()?[..] {
        [only] if only.tokens.len() == tokens.len() => Some(only.at),
        _ => None,
    }
}

/// A table's cell that is one coordinate, with one of these hemispheres.
pub fn coordinate(cell: &str, hemispheres: [char; 2]) -> Option<f64> {
    match &tokens(cell)[..] {
        [numbers @ .., Token::Hemisphere(side)] | [Token::Hemisphere(side), numbers @ ..]
            if hemispheres.contains(side) =>
        {
            degrees(numbers, *side)
        }
        _ => None,
    }
}

fn tokens(line: &str) -> Vec<Token> {
    let letters: Vec<char> = line.chars().map(plain).collect();
    let is_digit_at = |index: usize| letters.get(index).is_some_and(char::is_ascii_digit);
    let run = |from: usize, is_part: fn(char) -> bool| {
        letters[from..].iter().copied().take_while(move |&letter| is_part(letter))
    };
    // Where a line has decimal points, its commas only separate.
    let has_points =
        (1..letters.len()).any(|index| letters[index] == '.' && is_digit_at(index - 1) && is_digit_at(index + 1));
    let is_point_at = |index: usize| {
        letters.get(index).is_some_and(|&mark| mark == '.' || mark == '·' || mark == ',' && !has_points)
            && is_digit_at(index + 1)
    };
    let (mut tokens, mut index) = (Vec::new(), 0);
    while index < letters.len() {
        if is_digit_at(index) {
            let mut number: String = run(index, |letter| letter.is_ascii_digit()).collect();
            index += number.len();
            // Hydrographic offices put the sign for minutes before the decimals: 21'.40
            let mark = usize::from(letters.get(index).is_some_and(|&mark| "'´′’\"″”".contains(mark)));
            if is_point_at(index + mark) {
                let decimals: String = run(index + mark + 1, |letter| letter.is_ascii_digit()).collect();
                index += mark + 1 + decimals.len();
                number = format!("{number}.{decimals}");
            }
            tokens.push(Token::Number(number));
            continue;
        }
        // The ordinal sign is often typed for degrees.
        let word: String = run(index, |letter| letter.is_alphabetic() && letter != 'º').collect();
        index += word.chars().count().max(1);
        match word.to_lowercase().as_str() {
            "" | "deg" | "min" | "sec" | "lat" | "lon" | "long" | "latitude" | "longitude" => {}
            "n" | "north" => tokens.push(Token::Hemisphere('N')),
            "s" | "south" => tokens.push(Token::Hemisphere('S')),
            "e" | "east" | "ø" | "ö" => tokens.push(Token::Hemisphere('E')),
            "w" | "west" | "v" => tokens.push(Token::Hemisphere('W')),
            word => tokens.push(Token::Word(word.to_owned())),
        }
    }
    tokens
}

/// `lines` has each token's line. An error comes with the index of its token.
fn positions(tokens: &[Token], lines: &[usize]) -> Result<Vec<Found>, (usize, String)> {
    // One position alone can often be read both ways. The way that the text is written in leaves fewer digits over.
    let digits = |pairs: &[[Coordinate; 2]]| -> usize {
        pairs.iter().flatten().map(|coordinate| spelled(&tokens[coordinate.numbers.clone()]).len()).sum()
    };
    let [trailing, leading] = [false, true].map(|letters_lead| pairs(tokens, lines, letters_lead));
    let (mut found, mut is_taken) = (Vec::new(), vec![false; tokens.len()]);
    for [one, other] in if digits(&leading) > digits(&trailing) { leading } else { trailing } {
        let taken = one.numbers.start.min(one.letter)..other.numbers.end.max(other.letter + 1);
        let read = |coordinate: &Coordinate| degrees(&tokens[coordinate.numbers.clone()], coordinate.hemisphere);
        let Some((first, second)) = read(&one).zip(read(&other)) else {
            return Err((one.letter, format!("\"{}\" is no position", spelled(&tokens[taken]))));
        };
        is_taken[taken.clone()].fill(true);
        let at = if is_latitude(one.hemisphere) { LonLat::new(second, first) } else { LonLat::new(first, second) };
        found.push(Found { at, tokens: taken });
    }
    // A corner that is passed over would change the shape.
    let is_half_a_position = |&letter: &usize| {
        [numbers_before(tokens, lines, letter), numbers_from(tokens, lines, letter + 1)].into_iter().any(|run| {
            let left: Vec<usize> = run.filter(|&index| !is_taken[index] && lines[index] == lines[letter]).collect();
            left.len() > 1
                || left.iter().any(|&index| matches!(&tokens[index], Token::Number(number) if number.len() > 3))
        })
    };
    let mut letters =
        (0..tokens.len()).filter(|&index| !is_taken[index] && matches!(tokens[index], Token::Hemisphere(_)));
    let Some(stray) = letters.find(is_half_a_position) else { return Ok(found) };
    let around = spelled(&tokens[numbers_before(tokens, lines, stray).start..tokens.len().min(stray + 4)]);
    Err((stray, format!("\"{around}\" is not a latitude with N or S and a longitude with E or W, both in one form")))
}

/// Each latitude and longitude that stand together, in either order.
fn pairs(tokens: &[Token], lines: &[usize], letters_lead: bool) -> Vec<[Coordinate; 2]> {
    let mut pairs = Vec::<[Coordinate; 2]>::new();
    for (letter, token) in tokens.iter().enumerate() {
        let &Token::Hemisphere(hemisphere) = token else { continue };
        // One run of numbers lies between the two letters, so it shows how long the other is. That keeps a corner's own
        // number out of its degrees.
        let between = numbers_from(tokens, lines, letter + 1);
        let (count, second) = (between.len(), between.end);
        let Some(&Token::Hemisphere(other)) = tokens.get(second) else { continue };
        let outer =
            if letters_lead { numbers_from(tokens, lines, second + 1) } else { numbers_before(tokens, lines, letter) };
        if count == 0 || outer.len() < count || is_latitude(other) == is_latitude(hemisphere) {
            continue;
        }
        let runs =
            if letters_lead { [between, second + 1..second + 1 + count] } else { [letter - count..letter, between] };
        let is_free = pairs.last().is_none_or(|[_, last]| last.letter < letter && last.numbers.end <= runs[0].start);
        if is_free && lines[runs[0].start] == lines[letter] && lines[runs[1].start] == lines[second] {
            let [first_numbers, numbers] = runs;
            pairs.push([
                Coordinate { numbers: first_numbers, letter, hemisphere },
                Coordinate { numbers, letter: second, hemisphere: other },
            ]);
        }
    }
    pairs
}

/// The numbers on one line from this token on, as many as a coordinate may have.
fn numbers_from(tokens: &[Token], lines: &[usize], first: usize) -> Range<usize> {
    let goes_on = |&index: &usize| matches!(tokens[index], Token::Number(_)) && lines[index] == lines[first];
    first..first + (first..tokens.len()).take(MOST_NUMBERS).take_while(goes_on).count()
}

/// The same before a token, on its line.
fn numbers_before(tokens: &[Token], lines: &[usize], end: usize) -> Range<usize> {
    let goes_on = |&index: &usize| matches!(tokens[index], Token::Number(_)) && lines[index] == lines[end];
    end - (0..end).rev().take(MOST_NUMBERS).take_while(goes_on).count()..end
}

fn is_latitude(hemisphere: char) -> bool {
    hemisphere == 'N' || hemisphere == 'S'
}

fn is_whole(token: &Token) -> bool {
    matches!(token, Token::Number(number) if !number.contains('.'))
}

fn spelled(tokens: &[Token]) -> String {
    let words = tokens.iter().map(|token| match token {
        Token::Number(text) | Token::Word(text) => text.clone(),
        Token::Hemisphere(side) => side.to_string(),
    });
    printable(&words.collect::<Vec<_>>().join(" "))
}

/// From degrees, minutes and seconds, apart or run together as in `5421.4N` and `0115812E`.
fn degrees(numbers: &[Token], side: char) -> Option<f64> {
    let (width, most) = if is_latitude(side) { (2, 90.0) } else { (3, 180.0) };
    let (Token::Number(last), leading) = numbers.split_last()? else { return None };
    let mut text = spelled(numbers);
    let digits = last.find('.').unwrap_or(last.len());
    if leading.is_empty() && digits > width {
        // Counted from the right, since a longitude's leading zero may be missing.
        for pairs in 1..=(digits + 1 - width) / 2 {
            text.insert(digits - 2 * pairs, ' ');
        }
    }
    let degrees = Cell::text(format!("{text} {side}").as_bytes()).coordinate()?;
    (leading.iter().all(is_whole) && degrees.abs() <= most).then_some(degrees)
}

/// `None` if the words do not say.
fn speaks_of_an_area(tokens: &[Token]) -> Option<bool> {
    let has = |words: &[&str]| {
        tokens.iter().any(|token| matches!(token, Token::Word(word) if words.contains(&word.as_str())))
    };
    [(&AREA_WORDS[..], true), (&LINE_WORDS, false), (&WEAK_AREA_WORDS, true)]
        .into_iter()
        .find(|(words, _)| has(words))
        .map(|(_, is_area)| is_area)
}

struct Notice {
    tokens: Vec<Token>,
    lines: Vec<usize>,
    found: Vec<Found>,
}

impl Notice {
    /// The tokens between a position and the one before it.
    fn gap_before(&self, position: usize) -> Range<usize> {
        position.checked_sub(1).map_or(0, |last| self.found[last].tokens.end)..self.found[position].tokens.start
    }

    /// The number or letter that a position's line begins with, if nothing else stands before the position.
    fn label(&self, position: usize) -> Option<String> {
        let start = self.found.get(position)?.tokens.start;
        let own: Vec<usize> = self
            .gap_before(position)
            .rev()
            .take(2)
            .take_while(|&index| self.lines[index] == self.lines[start])
            .collect();
        let begins_line = |index: usize| index == 0 || self.lines[index - 1] != self.lines[index];
        match own[..] {
            [only] if begins_line(only) => Some(spelled(&self.tokens[only..=only])).filter(|label| label.len() <= 2),
            _ => None,
        }
    }

    /// Whether position `next` ends the shape that began with position `first`.
    fn begins_a_shape(&self, first: usize, next: usize) -> bool {
        let is_closed = next - first > 3 && self.found[first].at == self.found[next - 1].at;
        let [last_line, own_line] =
            [self.found[next - 1].tokens.end - 1, self.found[next].tokens.start].map(|index| self.lines[index]);
        // Words on a line of their own are a heading. On a position's line they may only describe it.
        let has_heading = self.gap_before(next).any(|index| match &self.tokens[index] {
            Token::Word(word) if last_line < self.lines[index] && self.lines[index] < own_line => {
                !JOINING_WORDS.contains(&word.as_str())
            }
            Token::Word(word) => AREA_WORDS.contains(&word.as_str()),
            _ => false,
        });
        // A label is a corner's if the next position has one too, and else a shape's.
        let has_shape_label = self.label(next).is_some_and(|label| {
            let restarts = self.label(first) == Some(label) && self.found[first].at != self.found[next].at;
            restarts || next - first > 1 && self.label(first + 1).is_none() && self.label(first).is_some()
        });
        is_closed || has_heading || has_shape_label
    }
}
