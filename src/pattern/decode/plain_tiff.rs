//! TIFFs with a palette, with few grays, or gray with alpha. The picture library reads none of
//! those, yet programs save a test pattern of few colours as one.

use std::io::Cursor;

use image::{Rgba, RgbaImage};
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::{PhotometricInterpretation, Tag};

/// `None` if `file` is no such TIFF. `allows` is asked about its width and height first.
pub(super) fn decode(mut file: Vec<u8>, allows: fn(u32, u32) -> bool) -> Option<RgbaImage> {
    let mut header = Decoder::new(Cursor::new(&file)).ok()?;
    let palette = header.get_tag_u16_vec(Tag::ColorMap).ok();
    if palette.is_some() {
        call_it_gray(&mut file)?;
    }
    let mut decoder = Decoder::new(Cursor::new(&file))
        .ok()?
        .with_limits(Limits::unlimited());
    let (width, height) = decoder
        .dimensions()
        .ok()
        .filter(|&(width, height)| allows(width, height))?;
    let (bits, samples) = match decoder.colortype().ok()? {
        ColorType::Gray(bits @ (1 | 2 | 4 | 8)) => (usize::from(bits), 1),
        ColorType::Multiband {
            bit_depth: bits @ (1 | 2 | 4 | 8),
            num_samples: 2,
        } => (usize::from(bits), 2),
        _ => return None,
    };
    let DecodingResult::U8(packed) = decoder.read_image().ok()? else {
        return None;
    };
    let row_bytes = (width as usize * samples * bits).div_ceil(8);
    let levels = 1 << bits;
    let is_whole = packed.len() >= row_bytes * height as usize
        && palette
            .as_ref()
            .is_none_or(|palette| palette.len() == 3 * levels);
    let sample = |x: u32, y: u32, which: usize| {
        let bit = (x as usize * samples + which) * bits;
        usize::from(packed[y as usize * row_bytes + bit / 8] >> (8 - bits - bit % 8)) % levels
    };
    let widened = |level: usize| (level * 255 / (levels - 1)) as u8;
    let pixel = |x, y| {
        let level = sample(x, y, 0);
        // A palette lists every red, then every green, then every blue.
        let [r, g, b] = match &palette {
            Some(palette) => [0, 1, 2].map(|part| (palette[part * levels + level] >> 8) as u8),
            None => [widened(level); 3],
        };
        let alpha = if samples == 2 {
            widened(sample(x, y, 1))
        } else {
            u8::MAX
        };
        Rgba([r, g, b, alpha])
    };
    is_whole.then(|| RgbaImage::from_fn(width, height, pixel))
}

/// Changes the first page's interpretation, so that the decoder hands its indices over as grays.
fn call_it_gray(file: &mut [u8]) -> Option<()> {
    const ENTRY_BYTES: usize = 12;
    const VALUE_OFFSET: usize = 8;
    let is_big_endian = file.starts_with(b"MM");
    let number = |at: usize, length: usize| {
        let mut bytes = file.get(at..at.checked_add(length)?)?.to_vec();
        if !is_big_endian {
            bytes.reverse();
        }
        Some(
            bytes
                .iter()
                .fold(0, |high, &low| high << 8 | usize::from(low)),
        )
    };
    let directory = number(4, 4)?;
    let mut entries = (0..number(directory, 2)?).map(|index| directory + 2 + index * ENTRY_BYTES);
    let tag = Some(Tag::PhotometricInterpretation.to_u16().into());
    let value = entries.find(|&entry| number(entry, 2) == tag)? + VALUE_OFFSET;
    let gray = PhotometricInterpretation::BlackIsZero.to_u16();
    let gray = if is_big_endian {
        gray.to_be_bytes()
    } else {
        gray.to_le_bytes()
    };
    file.get_mut(value..value + 2)?.copy_from_slice(&gray);
    Some(())
}
