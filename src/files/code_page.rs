//! Text that is not all UTF-8, and does not say what it is.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, SHIFT_JIS, WINDOWS_1252};

/// °, ±, ², µ, Ø and ×, as Windows-1252 has them.
const UNIT_SIGNS: [u8; 6] = [0xb0, 0xb1, 0xb2, 0xb5, 0xd8, 0xd7];

/// Decodes `bytes` by a guess. Returns the text, and a sentence that says what was guessed.
pub(super) fn guess(bytes: &[u8]) -> (String, String) {
    // No code page uses a line end inside a character, so each line can be taken on its own.
    let lines = || bytes.split_inclusive(|&byte| byte == b'\n');
    let is_foreign = |line: &&[u8]| str::from_utf8(line).is_err();
    let chunks = || bytes.utf8_chunks();
    let valid_characters = chunks().flat_map(|chunk| chunk.valid().chars());
    let valid_count = valid_characters.filter(|c| !c.is_ascii()).count();
    let stray_count: usize = chunks().map(|chunk| chunk.invalid().len()).sum();
    if valid_count >= stray_count {
        let mended = chunks().map(|chunk| {
            chunk.valid().to_owned() + &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0
        });
        let first = lines().take_while(|line| !is_foreign(line)).count() + 1;
        let guess = format!(
            "the encoding is UTF-8 but for stray bytes, the first in line {first}, which were read as windows-1252"
        );
        return (mended.collect(), guess);
    }
    let foreign: Vec<u8> = lines().filter(is_foreign).flatten().copied().collect();
    let encoding = detect(&foreign);
    let text = lines().map(|line| match str::from_utf8(line) {
        Ok(line) => line.into(),
        Err(_) => encoding.decode_without_bom_handling(line).0,
    });
    let guess = format!(
        "the encoding is not UTF-8, and was guessed to be {}",
        encoding.name()
    );
    (text.collect(), guess)
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    // A few signs among plain letters are too little for the detector, which looks for a language.
    let is_plain = |byte: &u8| byte.is_ascii() || UNIT_SIGNS.contains(byte);
    let is_pair = |pair: &[u8]| !pair.iter().any(u8::is_ascii);
    if bytes.iter().all(is_plain) && !bytes.windows(2).any(is_pair) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    match detector.guess(None, Utf8Detection::Deny) {
        guess if guess.is_single_byte() && is_japanese(bytes) => SHIFT_JIS,
        guess => guess,
    }
}

/// Whether `bytes` look like a word or two of Shift_JIS, which the detector takes for Western text.
/// In Western text its first bytes are quotation marks and the like, which do not come at every
/// other place.
fn is_japanese(bytes: &[u8]) -> bool {
    let is_first_byte = |byte: u8| (0x81..=0x9f).contains(&byte);
    let decoded = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes);
    decoded.is_some()
        && bytes
            .windows(3)
            .any(|three| is_first_byte(three[0]) && is_first_byte(three[2]) && three[1] >= b'@')
}
