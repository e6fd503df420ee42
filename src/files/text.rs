//! Text in the encodings that editors save.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::FileError;

/// The largest text file that is read.
pub const MAX_FILE_BYTES: u64 = 4 << 20;

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end `\n`.
pub fn read_text(path: &Path) -> Result<String, FileError> {
    let (text, failed) = decode(path)?;
    let Some(encoding) = failed else {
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
    Ok(decode(path)?.0)
}

/// The text, and the encoding if some of it was not in that.
fn decode(path: &Path) -> Result<(String, Option<&'static Encoding>), FileError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| FileError::whole(path, format!("cannot be read: {error}")))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let cause = format!("is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
        return Err(FileError::whole(path, cause));
    }
    // These files start with ASCII, so a zero byte there gives unmarked UTF-16 away.
    let (encoding, mark_bytes) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark_bytes..]);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    Ok((text, damaged.then_some(encoding)))
}
