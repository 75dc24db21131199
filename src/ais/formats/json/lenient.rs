//! Rewrites JSON as people and Python write it into the strict form, a piece at a time. Sound JSON is unchanged, but
//! for where its commas stand, and no line is added or removed.
//!
//! It takes `NaN`, `Infinity`, `None`, `True` and `False`, single quotes, comments, and commas after the last item or
//! between values at the top.

/// Letters held of a bare word: more than the longest that is rewritten.
const LONGEST_WORD: usize = 12;

#[derive(Clone, Copy, PartialEq, Default)]
enum State {
    #[default]
    Between,
    /// Within these quotes.
    Text(u8),
    Escape(u8),
    /// After the `/` that begins a comment.
    Slash,
    LineComment,
    /// Whether the last byte was `*`.
    BlockComment(bool),
}

#[derive(Default)]
pub struct Lenient {
    state: State,
    depth: usize,
    /// A comma that is written only if an item follows.
    comma: bool,
    word: Vec<u8>,
}

impl Lenient {
    /// An empty piece ends the text.
    pub fn rewrite(&mut self, mut piece: &[u8], out: &mut Vec<u8>) {
        if piece.is_empty() {
            self.end_word(out);
        }
        while let [byte, rest @ ..] = piece {
            let is_plain = |byte: &&u8| match self.state {
                State::Text(_) => !matches!(byte, b'"' | b'\'' | b'\\' | b'\t'),
                State::Between => {
                    matches!(byte, b'0'..=b'9' | b'.' | b':' | b' ') && !self.comma && self.word.is_empty()
                }
                _ => false,
            };
            match piece.iter().take_while(is_plain).count() {
                0 => (self.state, piece) = (self.step(*byte, out), rest),
                length => {
                    out.extend_from_slice(&piece[..length]);
                    piece = &piece[length..];
                }
            }
        }
    }

    fn step(&mut self, byte: u8, out: &mut Vec<u8>) -> State {
        let (written, next): (&[u8], _) = match (self.state, byte) {
            (State::Between, _) => return self.between(byte, out),
            (State::Text(quote), b'\\') => (b"", State::Escape(quote)),
            (State::Text(quote), _) if byte == quote => (b"\"", State::Between),
            (State::Text(_), b'"') => (b"\\\"", self.state),
            (State::Text(_), b'\t') => (b" ", self.state),
            (State::Text(_), _) => (&[byte], self.state),
            (State::Escape(quote), b'\'') => (b"'", State::Text(quote)),
            (State::Escape(quote), _) => (&[b'\\', byte], State::Text(quote)),
            (State::Slash, b'*') => (b"", State::BlockComment(false)),
            (State::Slash, b'/') => (b"", State::LineComment),
            (State::Slash, _) => (&[b'/', byte], State::Between),
            (State::LineComment, b'\n' | b'\r') => (&[byte], State::Between),
            (State::LineComment, _) => (b"", self.state),
            (State::BlockComment(true), b'/') => (b"", State::Between),
            (State::BlockComment(_), b'\n') => (b"\n", State::BlockComment(false)),
            (State::BlockComment(_), _) => (b"", State::BlockComment(byte == b'*')),
        };
        out.extend_from_slice(written);
        next
    }

    fn between(&mut self, byte: u8, out: &mut Vec<u8>) -> State {
        const RECORD_SEPARATOR: u8 = 0x1E;
        const DOS_END: u8 = 0x1A;
        let is_letter = byte.is_ascii_alphabetic() || byte == b'-';
        if !is_letter || self.word.len() == LONGEST_WORD {
            self.end_word(out);
        }
        match byte {
            b'/' => return State::Slash,
            b'#' | b'`' => return State::LineComment,
            RECORD_SEPARATOR | DOS_END if self.depth == 0 => {}
            b',' if !self.comma => self.comma = self.depth > 0,
            _ if byte.is_ascii_whitespace() => out.push(byte),
            b'}' | b']' => {
                (self.comma, self.depth) = (false, self.depth.saturating_sub(1));
                out.push(byte);
            }
            _ => {
                out.extend(std::mem::take(&mut self.comma).then_some(b','));
                self.depth += usize::from(byte == b'{' || byte == b'[');
                if byte == b'"' || byte == b'\'' {
                    out.push(b'"');
                    return State::Text(byte);
                }
                if is_letter { self.word.push(byte) } else { out.push(byte) }
            }
        }
        State::Between
    }

    fn end_word(&mut self, out: &mut Vec<u8>) {
        out.extend_from_slice(match &self.word[..] {
            b"NaN" | b"nan" | b"Infinity" | b"-Infinity" | b"inf" | b"-inf" | b"None" | b"undefined" => b"null",
            b"True" => b"true",
            b"False" => b"false",
            word => word,
        });
        self.word.clear();
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{Value, json};

    use super::*;
    use crate::ais::tests::fuzz::config;

    fn rewritten(text: &str, piece: usize) -> Vec<u8> {
        let (mut lenient, mut out) = (Lenient::default(), Vec::new());
        text.as_bytes().chunks(piece).chain([&[][..]]).for_each(|piece| lenient.rewrite(piece, &mut out));
        out
    }

    #[test]
    fn python_and_handwritten_json_become_strict() {
        let text =
            "{'a': [NaN, -Infinity, -1e-3, None, True,], /* * */ 'b': 'it\\'s \"x\"', // y\n \"c\": \"NaN, '\",}";
        let expected = json!({"a": [null, null, -1e-3, null, true], "b": "it's \"x\"", "c": "NaN, '"});
        assert_eq!(serde_json::from_slice::<Value>(&rewritten(text, 1)).unwrap(), expected);
    }

    proptest! {
        #![proptest_config(config(300))]

        #[test]
        fn sound_json_keeps_its_meaning_however_it_is_cut(
            letters in prop::collection::vec(prop::sample::select("\"'\\/*#,{]Na\n\té".chars().collect::<Vec<_>>()), 0..20),
            number in -1e30..1e30_f64,
            piece in 1..40_usize,
        ) {
            let text: String = letters.into_iter().collect();
            let value = json!({text.clone(): [number, 1.0 / (number.abs() + 1.0), {"k": text, "": [null, false]}]});
            let out = rewritten(&serde_json::to_string_pretty(&value).unwrap(), piece);
            prop_assert_eq!(serde_json::from_slice::<Value>(&out).unwrap(), value);
            prop_assert_eq!(rewritten(&text, piece), rewritten(&text, 100));
        }
    }
}
