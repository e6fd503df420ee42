//! RON as people type it.

use std::path::Path;

use ron::extensions::Extensions;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::FileError;

const MAX_NESTING: usize = 32;

/// The `version` field of a format whose newest version is `NEWEST`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u32", into = "u32")]
pub struct Version<const NEWEST: u32>;

impl<const NEWEST: u32> TryFrom<u32> for Version<NEWEST> {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        match version {
            0 => Err("format versions start at 1".to_owned()),
            known if known <= NEWEST => Ok(Self),
            _ => Err(format!(
                "format version {version} needs a newer panelbench; this one reads up to {NEWEST}"
            )),
        }
    }
}

impl<const NEWEST: u32> From<Version<NEWEST>> for u32 {
    fn from(_: Version<NEWEST>) -> Self {
        NEWEST
    }
}

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// `value` as text that [`parse_ron`] reads.
pub fn to_ron(value: &impl Serialize, style: ron::ser::PrettyConfig) -> Result<String, ron::Error> {
    options().to_string_pretty(value, style)
}

/// Parses `text`, read from `path`. Letter case, semicolons and decimal commas are forgiven.
pub fn parse_ron<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T, FileError> {
    if text.trim().is_empty() {
        return Err(FileError::whole(path, "is empty"));
    }
    if let Some(offset) = first_too_deep(text) {
        let cause = format!("brackets are nested deeper than the limit of {MAX_NESTING}");
        return Err(FileError::after(path, &text[..offset], cause));
    }
    let mut text = tidy_punctuation(text);
    let mut respelt = Vec::new();
    loop {
        let error = match options().from_str(&text) {
            Ok(value) => return Ok(value),
            Err(error) => error,
        };
        // Each name is respelt once, so the format's vocabulary bounds this loop.
        match proper_spelling(&error.code).filter(|name| !respelt.contains(name)) {
            Some(name) => {
                text = respell(&text, name);
                respelt.push(name);
            }
            None => {
                let cause = wrong_kind(&error.code).unwrap_or_else(|| error.code.to_string());
                return Err(FileError::At {
                    path: path.to_owned(),
                    line: error.span.start.line,
                    column: error.span.start.col,
                    cause,
                });
            }
        }
    }
}

/// The offset of the first bracket that is nested deeper than the limit.
fn first_too_deep(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    for (offset, token) in tokens(text) {
        match token {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > MAX_NESTING {
            return Some(offset);
        }
    }
    None
}

/// The cause in plain words, if `error` comes of one kind of file being given for another. That
/// happens easily, since they all end in `.ron`.
fn wrong_kind(error: &ron::Error) -> Option<String> {
    let ron::Error::ExpectedDifferentStructName { expected, found } = error else {
        return None;
    };
    let [expected, found] = [*expected, found].map(|name| match name {
        "Panel" => Some("a panel file"),
        "PatternSet" => Some("a pattern set"),
        "Run" => Some("an inspection record"),
        _ => None,
    });
    Some(format!("this is {}, where {} is needed", found?, expected?))
}

/// The name that was expected, if `error` is about one that differs from it only in letter case.
fn proper_spelling(error: &ron::Error) -> Option<&'static str> {
    let (expected, found) = match error {
        ron::Error::NoSuchEnumVariant {
            expected, found, ..
        }
        | ron::Error::NoSuchStructField {
            expected, found, ..
        } => (*expected, found),
        ron::Error::ExpectedDifferentStructName { expected, found } => {
            (std::slice::from_ref(expected), found)
        }
        _ => return None,
    };
    expected
        .iter()
        .copied()
        .find(|name| name.eq_ignore_ascii_case(found))
}

/// The words, numbers and marks of `text`, with their offsets. A string is one token, and comments
/// are left out.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut offset = 0;
    let in_word = |c: char| c.is_alphanumeric() || "_-.".contains(c);
    std::iter::from_fn(move || {
        let start = offset;
        let rest = &text[offset..];
        let first = rest.chars().next()?;
        let through = |skip: usize, end: &str| Some(skip + rest[skip..].find(end)? + end.len());
        let hashes = rest
            .strip_prefix('r')
            .map(|raw| raw.len() - raw.trim_start_matches('#').len());
        let length = if rest.starts_with("//") {
            through(2, "\n")
        } else if rest.starts_with("/*") {
            through(2, "*/")
        } else if let Some(hashes) = hashes.filter(|hashes| rest[1 + hashes..].starts_with('"')) {
            through(2 + hashes, &format!("\"{}", "#".repeat(hashes)))
        } else if first == '"' {
            string_length(rest)
        } else if in_word(first) {
            rest.find(|c| !in_word(c))
        } else {
            Some(first.len_utf8())
        };
        offset += length.unwrap_or(rest.len());
        Some((start, &text[start..offset]))
    })
    .filter(|(_, token)| !token.starts_with(|c: char| c.is_whitespace() || c == '/'))
}

/// The length of the string that `text` starts with, with its quotes, if it is ever closed.
fn string_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    for (offset, byte) in text.bytes().enumerate().skip(1) {
        if byte == b'"' && !is_escaped {
            return Some(offset + 1);
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    None
}

/// Writes `with` over as many bytes at `offset`, so that later errors keep their place.
fn overwrite(text: &mut String, offset: usize, with: &str) {
    text.replace_range(offset..offset + with.len(), with);
}

/// `text` with a point for each decimal comma, and a comma for each semicolon.
fn tidy_punctuation(text: &str) -> String {
    let mut tidy = text.to_owned();
    let is_whole = |token: &str| token.parse::<i64>().is_ok();
    let mut last = [(0, ""); 4];
    for token in tokens(text) {
        last.rotate_left(1);
        last[3] = token;
        match last {
            // A field's value is followed by another field's name, which is never a number.
            [(_, ":"), (_, whole), (comma, ","), (next, fraction)]
                if is_whole(whole) && is_whole(fraction) && next == comma + 1 =>
            {
                overwrite(&mut tidy, comma, ".");
            }
            [.., (semicolon, ";")] => overwrite(&mut tidy, semicolon, ","),
            _ => {}
        }
    }
    tidy
}

/// `text` with `name` in its proper letter case wherever it stands.
fn respell(text: &str, name: &str) -> String {
    let mut respelt = text.to_owned();
    // `backlight:` is a field and `Backlight` a variant; only fields are in lower case.
    let is_field = name.starts_with(char::is_lowercase);
    for (offset, token) in tokens(text).filter(|(_, token)| token.eq_ignore_ascii_case(name)) {
        if text[offset + token.len()..].trim_start().starts_with(':') == is_field {
            overwrite(&mut respelt, offset, name);
        }
    }
    respelt
}

/// Where the last part of a dotted `field` path that can be found stands in `text`.
pub(super) fn field_offset(text: &str, field: &str) -> usize {
    let mut tokens = tokens(text);
    let mut found = 0;
    for name in field.split('.') {
        match tokens.find(|(_, token)| token.eq_ignore_ascii_case(name)) {
            Some((offset, _)) => found = offset,
            None => break,
        }
    }
    found
}

/// Which of `fields` comes first in `text`.
pub fn first_field_among(text: &str, fields: &[&'static str]) -> Option<&'static str> {
    tokens(text).find_map(|(_, token)| {
        fields
            .iter()
            .copied()
            .find(|field| field.eq_ignore_ascii_case(token))
    })
}

/// The kinds of RON file that users keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RonKind {
    Panel,
    Set,
    Record,
    Measurement,
}

/// Which kind `text` is meant to be, whether or not it is sound.
pub(crate) fn ron_kind(text: &str) -> Option<RonKind> {
    let start: Vec<&str> = tokens(text).take(2).map(|(_, token)| token).collect();
    match start[..] {
        [name, "("] if name.eq_ignore_ascii_case("Panel") => Some(RonKind::Panel),
        [name, "("] if name.eq_ignore_ascii_case("PatternSet") => Some(RonKind::Set),
        [name, "("] if name.eq_ignore_ascii_case("Run") => Some(RonKind::Record),
        [name, "("] if name.eq_ignore_ascii_case("Measurement") => Some(RonKind::Measurement),
        ["(" | "#", _] => {
            match first_field_among(text, &["pixels", "steps", "started", "begun"])? {
                "begun" => Some(RonKind::Measurement),
                "pixels" => Some(RonKind::Panel),
                "steps" => Some(RonKind::Set),
                _ => Some(RonKind::Record),
            }
        }
        _ => None,
    }
}
