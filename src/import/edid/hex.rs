//! An EDID in hex, as tools dump it, logs print it and C arrays hold it.

use super::HEADER;
use crate::import::source::pattern;

/// The longest EDID: a base block and 255 extensions.
const MAX_BYTES: usize = 128 * 256;
/// The bytes in a row of a dump that has addresses. Whatever follows them is the same bytes as
/// text.
const ROW_BYTES: usize = 16;

/// The bytes of the first EDID in `text`, from its header to the end of the hex.
pub fn find(text: &str) -> Option<Vec<u8>> {
    let header = pattern!(r"(ff(\W|0x)*){4}").find(text)?;
    let start = text[..header.start()].rfind('\n').unwrap_or(0);
    // With one byte to a line, the header starts a line earlier.
    let start = text[..start].rfind('\n').unwrap_or(0);
    let mut bytes = Vec::new();
    let mut is_repeating = false;
    for line in text[start..].lines().filter(|line| !line.trim().is_empty()) {
        let (address, row) = read_row(line);
        // `hexdump` writes a star for the rows that are the same as the one above.
        let end = address.unwrap_or(0);
        while is_repeating && (ROW_BYTES..end.min(MAX_BYTES)).contains(&bytes.len()) {
            bytes.extend_from_within(bytes.len() - ROW_BYTES..);
        }
        is_repeating = line.trim() == "*";
        if row.is_empty() && !is_repeating && bytes.len() < 128 && from_header(&bytes).is_none() {
            bytes.clear();
        } else if row.is_empty() && !is_repeating || bytes.len() > MAX_BYTES {
            break;
        }
        bytes.extend(row);
    }
    // Plain `hexdump` prints pairs of bytes the other way round.
    let swapped = bytes.chunks(2).flat_map(|pair| pair.iter().rev().copied());
    from_header(&bytes).or_else(|| from_header(&swapped.collect::<Vec<_>>()))
}

fn from_header(bytes: &[u8]) -> Option<Vec<u8>> {
    let start = bytes.windows(HEADER.len()).position(|it| it == HEADER)?;
    Some(bytes[start..].to_vec())
}

/// A row's address, if it has one, and its bytes.
fn read_row(line: &str) -> (Option<usize>, Vec<u8>) {
    let addressed = pattern!(
        r"^\h*(?:0x)?(?:([\da-f]+)(?::\h|\h+\|)|([\da-f]{6,8})(?:\h+[\da-f]{2,4}\h|\h*$))"
    );
    let start = addressed.captures(line);
    let digits = start.and_then(|start| start.get(1).or(start.get(2)));
    let address = digits.and_then(|digits| usize::from_str_radix(digits.as_str(), 16).ok());
    let rest = &line[digits.map_or(0, |digits| digits.end())..];
    let rest = pattern!(r"/\*.*?\*/|//.*").replace_all(rest, " ");
    let words = pattern!(r"[\w.]+").find_iter(&rest).take(MAX_BYTES);
    let groups: Vec<_> = words.map(|word| hex_bytes(word.as_str())).collect();
    let mut runs = groups.split(Option::is_none).map(|run| {
        let bytes = run.iter().flatten().flatten();
        bytes.copied().collect::<Vec<u8>>()
    });
    let bytes = match address {
        Some(_) => runs
            .next()
            .map(|run| run.into_iter().take(ROW_BYTES).collect()),
        // A log's time and tag, or a variable's name, may come first.
        None => runs.max_by_key(Vec::len),
    };
    (address, bytes.unwrap_or_default())
}

pub fn hex_bytes(word: &str) -> Option<Vec<u8>> {
    let word = word.to_ascii_lowercase();
    // C may write a byte with one digit.
    if let Some(digits) = word.strip_prefix("0x").or(word.strip_prefix('x'))
        && digits.len() <= 2
    {
        return Some(vec![u8::from_str_radix(digits, 16).ok()?]);
    }
    let digits = word.trim_start_matches("0x");
    let pairs = (0..digits.len()).step_by(2);
    let byte = |start| u8::from_str_radix(digits.get(start..start + 2)?, 16).ok();
    pairs
        .map(byte)
        .collect::<Option<_>>()
        .filter(|bytes: &Vec<u8>| !bytes.is_empty())
}
