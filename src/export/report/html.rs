//! Markup that cannot be made from text without escaping it.

use std::fmt::{self, Display, Formatter, Write};

#[derive(Default)]
pub struct Html(String);

/// Whatever fills a `{}` in [`html!`].
pub trait Fill {
    fn markup(&self) -> &dyn Display;
    /// Whether it is markup already.
    const SAFE: bool = false;
}

impl<T: Display> Fill for T {
    fn markup(&self) -> &dyn Display {
        self
    }
}

impl Fill for Html {
    fn markup(&self) -> &dyn Display {
        &self.0
    }
    const SAFE: bool = true;
}

pub struct Escaped<'a, T>(pub &'a T);

impl<T: Fill> Display for Escaped<'_, T> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if T::SAFE {
            return self.0.markup().fmt(out);
        }
        self.0.markup().to_string().chars().try_for_each(|character| match character {
            '&' | '<' | '>' | '"' | '\'' => write!(out, "&#{};", character as u32),
            // Marks that reverse the text after them could make a name pass for another.
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => Ok(()),
            _ if character.is_control() && !character.is_whitespace() => out.write_char('\u{fffd}'),
            _ => out.write_char(character),
        })
    }
}

/// As `format!`, with every argument escaped unless it is [`Html`]. Names cannot be captured, so none slips by.
macro_rules! html {
    ($markup:expr $(, $fill:expr)* $(,)?) => {
        Html::from_template(format!(concat!($markup) $(, $crate::export::report::html::Escaped(&$fill))*))
    };
}
pub(super) use html;

impl Html {
    /// For [`html!`] alone.
    pub fn from_template(markup: String) -> Self {
        Self(markup)
    }

    pub fn into_string(self) -> String {
        self.0
    }
}

impl FromIterator<Self> for Html {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

/// A number of pixels, to a tenth.
pub fn px(pixels: f64) -> f64 {
    (pixels * 10.0).round() / 10.0
}

/// The `d` of an SVG path.
pub fn path<Line: IntoIterator<Item = [f64; 2]>>(lines: impl IntoIterator<Item = Line>) -> String {
    let points = lines.into_iter().flat_map(|line| line.into_iter().enumerate());
    points.map(|(index, [x, y])| format!("{}{x:.1} {y:.1}", if index == 0 { 'M' } else { ' ' })).collect()
}
