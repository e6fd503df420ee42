//! Users' own pictures.

use std::path::{Path, PathBuf};

use image::imageops::{self, FilterType};
use image::{DynamicImage, ImageDecoder, ImageReader, ImageResult, Limits, RgbaImage};
use serde::{Deserialize, Serialize};

use super::canvas::Canvas;
use super::frame::widen;
use crate::files::{FileError, is_default};

const MAX_SIDE_PIXELS: u32 = 8192;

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

/// A PNG, BMP, JPEG or PNM file on a whole panel.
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
    /// Says so, if it was scaled.
    pub notice: Option<String>,
}

impl Fitted {
    /// Neither side may be zero.
    pub fn load(path: &Path, fit: Fit, [width, height]: [u32; 2]) -> Result<Self, FileError> {
        let source = decode(path).map(premultiplied).map_err(|error| {
            let cause = match error {
                image::ImageError::Limits(_) => {
                    format!("is larger than the limit of {MAX_SIDE_PIXELS} pixels a side")
                }
                image::ImageError::IoError(error) if error.raw_os_error().is_some() => {
                    format!("cannot be read: {error}")
                }
                _ => format!("cannot be read as PNG, BMP, JPEG or PNM: {error}"),
            };
            FileError::whole(path, cause)
        })?;
        let (its_width, its_height) = source.dimensions();
        if (its_width, its_height) == (width, height) {
            return Ok(Self {
                pixels: source,
                notice: None,
            });
        }
        let mut pixels = RgbaImage::new(width, height);
        let mut centre = |picture: &RgbaImage| {
            let margin = |room: u32, side: u32| (i64::from(room) - i64::from(side)) / 2;
            imageops::replace(
                &mut pixels,
                picture,
                margin(width, picture.width()),
                margin(height, picture.height()),
            );
        };
        let scaled = match fit {
            Fit::Fit => {
                let [width, height] = largest_within([its_width, its_height], [width, height]);
                centre(&imageops::resize(
                    &source,
                    width,
                    height,
                    FilterType::Triangle,
                ));
                Some("scaled to fit")
            }
            Fit::Crop => {
                // Cut first: a thin picture scaled to cover the panel could be enormous.
                let [kept_width, kept_height] =
                    largest_within([width, height], [its_width, its_height]);
                let (left, top) = ((its_width - kept_width) / 2, (its_height - kept_height) / 2);
                let kept = imageops::crop_imm(&source, left, top, kept_width, kept_height);
                centre(&imageops::resize(
                    &*kept,
                    width,
                    height,
                    FilterType::Triangle,
                ));
                Some("scaled and cropped to")
            }
            Fit::Center => {
                centre(&source);
                None
            }
            Fit::Tile => {
                imageops::tile(&mut pixels, &source);
                None
            }
        };
        let name = path.file_name().unwrap_or_default().display();
        let notice = scaled.map(|how| {
            format!("{name} is {its_width}×{its_height}, and is {how} {width}×{height}")
        });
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
    for image::Rgba([r, g, b, alpha]) in pixels.pixels_mut() {
        for value in [r, g, b] {
            *value = times(*value, *alpha);
        }
    }
    pixels
}

fn decode(path: &Path) -> ImageResult<DynamicImage> {
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) =
        (Some(MAX_SIDE_PIXELS), Some(MAX_SIDE_PIXELS));
    let mut reader = ImageReader::open(path)?.with_guessed_format()?;
    reader.limits(limits);
    let mut decoder = reader.into_decoder()?;
    let orientation = decoder.orientation()?;
    let mut image = DynamicImage::from_decoder(decoder)?;
    if image.width() == 0 || image.height() == 0 {
        return Err(std::io::Error::other("it has no pixels").into());
    }
    image.apply_orientation(orientation);
    Ok(image)
}
