//! Text in the encodings that editors save.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{FileError, code_page};

/// The largest text file that is read.
pub const MAX_FILE_BYTES: u64 = 4 << 20;

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end `\n`.
pub fn read_text(path: &Path) -> Result<String, FileError> {
    let (text, broken_encoding) = decode(&read_bytes(path, MAX_FILE_BYTES)?);
    let Some(encoding) = broken_encoding else {
        return Ok(text);
    };
    let before = text
        .split(char::REPLACEMENT_CHARACTER)
        .next()
        .unwrap_or_default();
    let cause = format!(
        "this is not {} text; save the file as UTF-8",
        encoding.name()
    );
    Err(FileError::after(path, before, cause))
}

/// As [`read_text`], for source code: only its comments can be in an old encoding, and are let pass.
pub fn read_source_code(path: &Path) -> Result<String, FileError> {
    Ok(decode_source_code(&read_bytes(path, MAX_FILE_BYTES)?))
}

/// What [`read_source_code`] makes of these bytes.
pub(crate) fn decode_source_code(bytes: &[u8]) -> String {
    decode(bytes).0
}

/// The whole file, unless it is larger than `max_bytes`.
pub(crate) fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>, FileError> {
    let bytes = read_start(path, max_bytes + 1)?;
    if bytes.len() as u64 > max_bytes {
        return Err(FileError::too_large(path, max_bytes));
    }
    Ok(bytes)
}

/// The first `count` bytes of a file, or all of a shorter one.
pub(crate) fn read_start(path: &Path, count: u64) -> Result<Vec<u8>, FileError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(count).read_to_end(&mut bytes))
        .map_err(|error| FileError::whole(path, format!("cannot be read: {error}")))?;
    Ok(bytes)
}

/// Decodes text as a spreadsheet saves it, which may be in a code page. Returns the text, and a
/// sentence if its encoding was guessed; or `None` if the bytes are no text at all.
pub(crate) fn decode_or_guess(bytes: &[u8]) -> Option<(String, Option<String>)> {
    let (text, guess) = match decode(bytes) {
        (text, None) => (text, None),
        (_, Some(encoding)) if encoding == UTF_8 && !bytes.contains(&0) => {
            let unmarked = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            let (text, guess) = code_page::guess(unmarked);
            (with_plain_line_ends(&text), Some(guess))
        }
        _ => return None,
    };
    (!text.contains('\0')).then_some((text, guess))
}

/// Decodes UTF-8 or UTF-16. Returns the text, and also the encoding if some bytes were not valid in
/// it.
fn decode(bytes: &[u8]) -> (String, Option<&'static Encoding>) {
    // These files start with ASCII, so a zero byte there gives unmarked UTF-16 away.
    let (encoding, mark_bytes) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark_bytes..]);
    (with_plain_line_ends(&text), is_damaged.then_some(encoding))
}

/// `text` with every line ending in `\n`.
pub(crate) fn with_plain_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}
