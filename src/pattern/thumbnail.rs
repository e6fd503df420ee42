//! Small likenesses of pictures.

use image::RgbImage;

use super::Frame;
use super::picture_file::largest_within;

/// Textures that repeat within this many pixels are magnified.
const TEXTURE_PIXELS: u32 = 8;

/// `picture` within `bounds`. Scaling would turn a fine texture to flat gray, so that is shown
/// magnified instead.
pub fn thumbnail(picture: &Frame, bounds: [u32; 2]) -> RgbImage {
    let its_width = picture.width();
    let its_height = picture.height();
    let [width, height] = largest_within([its_width, its_height], bounds);
    let pixel = |x, y| picture.pixel(x, y).map(|level| picture.widen(level)).into();
    if is_texture(picture) || is_noise(picture) {
        let cell = (width / 12).max(1);
        return RgbImage::from_fn(width, height, |x, y| {
            pixel(x / cell % its_width, y / cell % its_height)
        });
    }
    // Light is averaged, and not levels, or thin lines on black would fade away.
    let light: Vec<_> = (0..=picture.max_level())
        .map(|level| u64::from(picture.widen(level)).pow(2))
        .collect();
    let span =
        |n: u32, from: u32, to: u32| n * to / from..((n + 1) * to / from).max(n * to / from + 1);
    RgbImage::from_fn(width, height, |x, y| {
        let xs = span(x, width, its_width);
        let ys = span(y, height, its_height);
        let count = (xs.len() * ys.len()) as u64;
        let levels = ys.flat_map(|y| &picture.row(y)[xs.start as usize..xs.end as usize]);
        let sums = levels.fold([0; 3], |sums, levels| {
            [0, 1, 2].map(|c| sums[c] + light[usize::from(levels[c])])
        });
        sums.map(|sum| (sum / count).isqrt() as u8).into()
    })
}

fn is_texture(picture: &Frame) -> bool {
    (0..picture.height()).all(|y| {
        let row = picture.row(y);
        let shifted = row.iter().skip(TEXTURE_PIXELS as usize);
        row == picture.row(y % TEXTURE_PIXELS) && row.iter().zip(shifted).all(|(a, b)| a == b)
    })
}

/// Neighbours in every row differ by a quarter of the range on average, as no picture's do.
fn is_noise(picture: &Frame) -> bool {
    (0..picture.height()).all(|y| {
        let pairs = picture.row(y).windows(2);
        let steps: u32 = pairs
            .map(|pair| u32::from(pair[0][1].abs_diff(pair[1][1])))
            .sum();
        4 * steps > picture.width() * u32::from(picture.max_level())
    })
}
