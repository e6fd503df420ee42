//! Small likenesses of pictures.

use image::RgbImage;

use super::Frame;
use super::picture_file::largest_within;

/// Textures that repeat within this many pixels are magnified.
const TEXTURE_PIXELS: u32 = 8;

/// `picture` within `bounds`. Scaling would turn a fine texture to flat gray, so that is shown
/// magnified instead.
pub fn thumbnail(picture: &Frame, bounds: [u32; 2]) -> RgbImage {
    let [width, height] = largest_within([picture.width(), picture.height()], bounds);
    let repeats = |y| {
        let (row, first) = (picture.row(y), picture.row(y % TEXTURE_PIXELS));
        row == first
            && row
                .iter()
                .zip(row.iter().skip(TEXTURE_PIXELS as usize))
                .all(|(a, b)| a == b)
    };
    let image = picture.to_image();
    if (0..picture.height()).all(repeats) {
        let cell = (width / 12).max(1);
        return RgbImage::from_fn(width, height, |x, y| {
            image[(x / cell % image.width(), y / cell % image.height())]
        });
    }
    // Light is averaged, and not levels, or thin lines on black would fade away.
    let mut sums = vec![([0u32; 3], 0u32); (width * height) as usize];
    for (x, y, pixel) in image.enumerate_pixels() {
        let (sum, count) =
            &mut sums[(y * height / image.height() * width + x * width / image.width()) as usize];
        *sum = [0, 1, 2].map(|c| sum[c].saturating_add(u32::from(pixel[c]).pow(2)));
        *count += 1;
    }
    RgbImage::from_fn(width, height, |x, y| match sums[(y * width + x) as usize] {
        (_, 0) => image[(x * image.width() / width, y * image.height() / height)],
        (sum, count) => sum.map(|sum| (sum / count).isqrt() as u8).into(),
    })
}
