//! Cuts C and device-tree source into words, strings and marks.

use std::rc::Rc;

use crate::import::source::Fault;

const DOUBLE_MARKS: [&str; 12] = [
    "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "##", "->", "|=", "&=",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name or a number.
    Word,
    /// The token's text is what stands between the double quotes.
    String,
    /// The token's text is what stands between the single quotes.
    Character,
    Mark,
    /// The name of a macro, met again while that macro was being replaced.
    Endless,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub text: Rc<str>,
    /// Where the token stands. What a macro yields stands where the macro was used.
    pub offset: usize,
    /// Whether a space comes before the token. A device tree's names are made of several tokens.
    pub is_spaced: bool,
}

impl Token {
    pub fn is(&self, mark: &str) -> bool {
        self.kind == Kind::Mark && &*self.text == mark
    }

    /// Whether the token is a word that is no number.
    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Endless)
            && !self.text.starts_with(|c: char| c.is_ascii_digit())
    }

    /// Another token in this one's place.
    pub fn replaced(&self, kind: Kind, text: &str) -> Self {
        Self {
            kind,
            text: text.into(),
            ..*self
        }
    }

    /// The bytes of a string or a character, with its escapes undone.
    pub fn unescaped(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut rest = self.text.as_bytes();
        while let Some((&byte, after)) = rest.split_first() {
            let (value, length) = if byte == b'\\' {
                escape(after)
            } else {
                (byte, 0)
            };
            bytes.push(value);
            rest = &after[length..];
        }
        bytes
    }
}

/// The byte that the escape at the start of `text` stands for, and the escape's length.
fn escape(text: &[u8]) -> (u8, usize) {
    let number = |digits: &[u8], radix: u32, most: usize| {
        let digits = digits.iter().take(most);
        let values = digits.map_while(|&digit| char::from(digit).to_digit(radix));
        let (value, count) = values.fold((0, 0), |(sum, n), digit| (sum * radix + digit, n + 1));
        (value as u8, count)
    };
    match text {
        [] => (b'\\', 0),
        [b'0'..=b'7', ..] => number(text, 8, 3),
        [b'x', digits @ ..] => {
            let (value, count) = number(digits, 16, 2);
            (value, count + 1)
        }
        // The letters stand for the control characters from 7 on.
        [letter, ..] => match b"abtnvfr".iter().position(|known| known == letter) {
            Some(place) => (7 + place as u8, 1),
            None => (*letter, 1),
        },
    }
}

pub struct Lexer<'a> {
    rest: &'a str,
    offset: usize,
    /// Where the first string of several lines starts. A quote that is missing was lost there.
    long_string: Option<usize>,
    /// No string that starts before this offset is closed, so none is looked through again.
    unclosed_until: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, offset: usize) -> Self {
        Self {
            rest: text,
            offset,
            long_string: None,
            unclosed_until: 0,
        }
    }

    /// The tokens of the next line, with those that a backslash joins to it. With `long_strings`,
    /// a string that is a value may run over several lines.
    pub fn line(&mut self, long_strings: bool) -> Result<Option<Vec<Token>>, Fault> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        let mut tokens = Vec::<Token>::new();
        let mut is_spaced = true;
        while let Some(first) = self.rest.chars().next() {
            if first == '\n' {
                self.skip(1);
                break;
            }
            let gap = self.gap(first)?;
            if gap > 0 {
                self.skip(gap);
                is_spaced = true;
                continue;
            }
            let is_value = tokens
                .last()
                .is_none_or(|last| last.is("=") || last.is(","));
            let (kind, length) = self.measure(first, long_strings && is_value)?;
            let quote = usize::from(matches!(kind, Kind::String | Kind::Character));
            tokens.push(Token {
                kind,
                text: self.rest[quote..length - quote].into(),
                offset: self.offset,
                is_spaced,
            });
            is_spaced = false;
            self.skip(length);
        }
        Ok(Some(tokens))
    }

    fn skip(&mut self, length: usize) {
        self.rest = &self.rest[length..];
        self.offset += length;
    }

    /// The length of the space, comment or joined line end that comes next.
    fn gap(&self, first: char) -> Result<usize, Fault> {
        let rest = self.rest;
        Ok(if first.is_whitespace() {
            first.len_utf8()
        } else if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let unclosed = || Fault::at(self.offset, "this comment is never closed");
            comment.find("*/").ok_or_else(unclosed)? + 4
        } else if let Some(after) = rest.strip_prefix('\\') {
            let next_line = after.trim_start_matches([' ', '\t']).strip_prefix('\n');
            next_line.map_or(0, |next_line| rest.len() - next_line.len())
        } else {
            0
        })
    }

    fn measure(&mut self, first: char, may_span_lines: bool) -> Result<(Kind, usize), Fault> {
        let bytes = self.rest.as_bytes();
        let stray = (Kind::Mark, first.len_utf8());
        Ok(match first {
            '"' => match self.string_length(may_span_lines)? {
                Some(length) => (Kind::String, length),
                None => stray,
            },
            '\'' => match bytes {
                [_, b'\\', _, b'\'', ..] => (Kind::Character, 4),
                [_, _, b'\'', ..] => (Kind::Character, 3),
                _ => stray,
            },
            _ if first.is_ascii_alphanumeric() || first == '_' => {
                // A number may have a point, and C++ groups its digits with apostrophes.
                let is_inside = |byte: &&u8| {
                    let is_in_number = b".'".contains(byte) && first.is_ascii_digit();
                    byte.is_ascii_alphanumeric() || **byte == b'_' || is_in_number
                };
                (Kind::Word, bytes.iter().take_while(is_inside).count())
            }
            _ if DOUBLE_MARKS.iter().any(|mark| self.rest.starts_with(mark)) => (Kind::Mark, 2),
            _ => stray,
        })
    }

    /// The length of the string that comes next, with its quotes, unless its quote is a stray one.
    fn string_length(&mut self, may_span_lines: bool) -> Result<Option<usize>, Fault> {
        if self.offset < self.unclosed_until {
            return Ok(None);
        }
        let mut bytes = self.rest.bytes().enumerate().skip(1);
        while let Some((at, byte)) = bytes.next() {
            match byte {
                b'"' => return Ok(Some(at + 1)),
                b'\\' => {
                    bytes.next();
                }
                b'\n' if !may_span_lines => break,
                b'\n' if self.long_string.is_none() => self.long_string = Some(self.offset),
                _ => {}
            }
        }
        self.unclosed_until = self.offset + self.rest.len() - bytes.len();
        match self.long_string {
            Some(start) => Err(Fault::at(start, "this string lacks its closing quote")),
            None => Ok(None),
        }
    }
}
