//! Users' own pictures.

use std::path::{Path, PathBuf};

use image::imageops::{self, FilterType};
use image::{DynamicImage, RgbaImage};
use serde::{Deserialize, Serialize};

use super::canvas::Canvas;
use super::decode::{Decoded, decode};
use super::frame::widen;
use crate::files::{FileError, is_default};

/// A picture with a longer side is first averaged down to this, which is far quicker than filtering it.
const FILTERED_SIDE_PIXELS: u32 = 8192;

/// What is done with a picture that is not the size of its place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Fit {
    /// Scaled until all of it just fits
    #[default]
    Fit,
    /// Scaled until it covers the panel, with the overhang cut off
    Crop,
    /// In the middle, pixel for pixel
    #[serde(alias = "Centre")]
    #[value(alias = "centre")]
    Center,
    /// Repeated from the top left, pixel for pixel
    Tile,
}

/// A picture file on a whole panel.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PlacedPicture {
    /// Its content decides the format, not its name.
    pub file: PathBuf,
    /// For a picture of another size than the panel.
    #[serde(default, skip_serializing_if = "is_default")]
    pub fit: Fit,
}

/// A picture made ready for a place of a certain size.
pub struct Fitted {
    /// The size of the place, with its colours multiplied by their alpha.
    pixels: RgbaImage,
    /// Says so, if it was scaled or is one of several in its file.
    pub notice: Option<String>,
}

impl Fitted {
    /// Neither side may be zero.
    pub fn load(path: &Path, fit: Fit, size: [u32; 2]) -> Result<Self, FileError> {
        let Decoded { image, has_more } =
            decode(path).map_err(|error| FileError::whole(path, error))?;
        let (its_size, [width, height]) = ([image.width(), image.height()], size);
        let (picture, how) = match fit {
            _ if its_size == size => (premultiplied(image), None),
            Fit::Fit => (
                scaled(image, its_size, largest_within(its_size, size)),
                Some("scaled to fit"),
            ),
            // Cut first: a thin picture scaled to cover the panel could be enormous.
            Fit::Crop => (
                scaled(image, largest_within(size, its_size), size),
                Some("scaled and cropped to"),
            ),
            Fit::Center => (premultiplied(middle(image, size)), None),
            Fit::Tile => (premultiplied(image.crop_imm(0, 0, width, height)), None),
        };
        let mut pixels = RgbaImage::new(width, height);
        if fit == Fit::Tile {
            imageops::tile(&mut pixels, &picture);
        } else {
            let left = (width - picture.width()) / 2;
            let top = (height - picture.height()) / 2;
            imageops::replace(&mut pixels, &picture, left.into(), top.into());
        }
        let name = path.file_name().unwrap_or_default().display();
        let [its_width, its_height] = its_size;
        let scaling = how.map(|how| {
            format!("{name} is {its_width}×{its_height}, and is {how} {width}×{height}")
        });
        let first =
            has_more.then(|| format!("{name} holds several pictures, and the first is shown"));
        let notice = scaling
            .into_iter()
            .chain(first)
            .reduce(|a, b| a + "; " + &b);
        Ok(Self { pixels, notice })
    }

    /// An opaque pixel loses its low bits and nothing else.
    pub fn draw(&self, canvas: &mut Canvas, corner: [i32; 2]) {
        let bits = canvas.panel.level_bits();
        let size = [self.pixels.width(), self.pixels.height()].map(|side| side as i32);
        canvas.blend(corner, size, |x, y, under| {
            let over = self.pixels[(x, y)];
            *under = [0, 1, 2].map(|c| {
                over[c].saturating_add(times(widen(under[c], bits), 255 - over[3])) >> (8 - bits)
            });
        });
    }
}

/// The largest size of the proportions of `shape` that fits `room`.
pub(super) fn largest_within(shape: [u32; 2], room: [u32; 2]) -> [u32; 2] {
    let ratio = |axis: usize| f64::from(room[axis]) / f64::from(shape[axis]);
    shape.map(|side| ((f64::from(side) * ratio(0).min(ratio(1))).round() as u32).max(1))
}

fn times(value: u8, alpha: u8) -> u8 {
    ((u16::from(value) * u16::from(alpha) + 127) / 255) as u8
}

/// Done before any scaling, so that hidden colours cannot bleed in.
fn premultiplied(image: DynamicImage) -> RgbaImage {
    let color = image.color();
    let mut pixels = if color.bytes_per_pixel() > color.channel_count() {
        // Low bits are dropped, as from an 8-bit file; the library's conversion would round.
        let deep = image.into_rgba16();
        RgbaImage::from_fn(deep.width(), deep.height(), |x, y| {
            deep[(x, y)].0.map(|value| (value >> 8) as u8).into()
        })
    } else {
        image.into_rgba8()
    };
    if !color.has_alpha() {
        return pixels;
    }
    for image::Rgba([r, g, b, alpha]) in pixels.pixels_mut() {
        for value in [r, g, b] {
            *value = times(*value, *alpha);
        }
    }
    pixels
}

/// The middle of `image`, no larger than `size`.
fn middle(image: DynamicImage, size: [u32; 2]) -> DynamicImage {
    let [left, top] = margins(&image, size);
    image.crop_imm(left, top, size[0], size[1])
}

fn margins(image: &DynamicImage, [width, height]: [u32; 2]) -> [u32; 2] {
    [
        image.width().saturating_sub(width) / 2,
        image.height().saturating_sub(height) / 2,
    ]
}

/// The middle of `image` that has the size `kept`, scaled to `size`.
fn scaled(image: DynamicImage, kept: [u32; 2], [width, height]: [u32; 2]) -> RgbaImage {
    let source = if kept[0].max(kept[1]) > FILTERED_SIDE_PIXELS {
        // Blocks of at most a third of a panel's pixel leave the filter its say.
        let block = (kept[0] / width).min(kept[1] / height) / 3;
        averaged(&image, kept, block.max(1))
    } else {
        premultiplied(middle(image, kept))
    };
    imageops::resize(&source, width, height, FilterType::Triangle)
}

/// The middle of `image`, with the mean of each square of `side` pixels as one pixel. It goes strip
/// by strip, so that a photograph is not in memory twice.
fn averaged(image: &DynamicImage, [width, height]: [u32; 2], side: u32) -> RgbaImage {
    let [left, top] = margins(image, [width, height]);
    let mut small = RgbaImage::new(width.div_ceil(side), height.div_ceil(side));
    for (row, down) in small.rows_mut().zip((0..height).step_by(side as usize)) {
        let strip = premultiplied(image.crop_imm(left, top + down, width, side.min(height - down)));
        let mut columns = vec![0_u32; 4 * width as usize];
        for line in strip.chunks_exact(columns.len()) {
            for (sum, &value) in columns.iter_mut().zip(line) {
                *sum += u32::from(value);
            }
        }
        for (pixel, block) in row.zip(columns.chunks(4 * side as usize)) {
            let count = block.len() as u64 / 4 * u64::from(strip.height());
            pixel.0 = [0, 1, 2, 3].map(|part| {
                let sum: u64 = block[part..]
                    .iter()
                    .step_by(4)
                    .map(|&sum| u64::from(sum))
                    .sum();
                ((sum + count / 2) / count) as u8
            });
        }
    }
    small
}
