//! Users' own pictures.

use std::path::Path;

use image::imageops::FilterType;
use image::{DynamicImage, ImageDecoder, ImageReader, ImageResult, Limits};

use super::{Frame, FrameLoop};
use crate::files::FileError;
use crate::panel::Panel;

const MAX_SIDE_PIXELS: u32 = 8192;

/// A PNG, BMP, JPEG or PNM file, turned upright.
pub struct PictureFile(DynamicImage);

impl PictureFile {
    /// Goes by the file's content, not its name.
    pub fn load(path: &Path) -> Result<Self, FileError> {
        decode(path).map(Self).map_err(|error| match error {
            image::ImageError::Limits(_) => FileError::whole(
                path,
                format!("is larger than the limit of {MAX_SIDE_PIXELS} pixels a side"),
            ),
            _ => FileError::whole(
                path,
                format!("cannot be read as PNG, BMP, JPEG or PNM: {error}"),
            ),
        })
    }

    /// Its width and height, if they are not `panel`'s and it must be scaled.
    pub fn other_size(&self, panel: &Panel) -> Option<[u32; 2]> {
        let size = [self.0.width(), self.0.height()];
        (size != [panel.pixels.width, panel.pixels.height].map(u32::from)).then_some(size)
    }

    /// The picture on black. At the panel's size only its low bits are dropped; at another it is
    /// fitted and centred.
    pub fn render(&self, panel: &Panel) -> FrameLoop {
        let (width, height) = (panel.pixels.width.into(), panel.pixels.height.into());
        let mut pixels = self.0.to_rgba8();
        // Before scaling, so that hidden colours cannot bleed in.
        for image::Rgba([r, g, b, alpha]) in pixels.pixels_mut() {
            for value in [r, g, b] {
                *value = ((u16::from(*value) * u16::from(*alpha) + 127) / 255) as u8;
            }
        }
        if self.other_size(panel).is_some() {
            pixels = DynamicImage::from(pixels)
                .resize(width, height, FilterType::Triangle)
                .into_rgba8();
        }
        let (left, top) = ((width - pixels.width()) / 2, (height - pixels.height()) / 2);
        let bits = panel.level_bits();
        let picture = Frame::from_fn(width, height, bits, |x, y| {
            let pixel = pixels.get_pixel_checked(x.wrapping_sub(left), y.wrapping_sub(top));
            pixel.map_or([0; 3], |pixel| {
                [0, 1, 2].map(|channel| pixel[channel] >> (8 - bits))
            })
        });
        FrameLoop::new(panel, picture)
    }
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
