//! The formats of films, and how their first bytes tell them apart.

use std::fmt;

use image::ImageFormat;

use crate::pattern::PixelFormat;
use crate::pattern::decode::Y4M_SIGNATURE;

/// This many bytes are enough to tell the formats apart.
pub const HEAD_BYTES: u64 = 21;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Raw(PixelFormat),
    Ppm,
    Y4m,
    /// Still pictures, one after another, as ffmpeg's `image2pipe` writes them.
    Stills(ImageFormat),
    Animation(ImageFormat),
}

impl Format {
    /// The format of the film that starts with `head`. Raw pixels may well start with a short
    /// signature, so more than that must agree. An APNG shows itself only later, and is taken for
    /// stills here.
    pub fn of(head: &[u8]) -> Option<Self> {
        if head.starts_with(Y4M_SIGNATURE.as_bytes()) {
            return Some(Self::Y4m);
        }
        let format = image::guess_format(head).ok()?;
        match format {
            ImageFormat::Pnm if is_ppm(head) => Some(Self::Ppm),
            ImageFormat::Gif => Some(Self::Animation(format)),
            ImageFormat::WebP if is_animated_webp(head) => Some(Self::Animation(format)),
            ImageFormat::WebP | ImageFormat::Png => Some(Self::Stills(format)),
            ImageFormat::Jpeg if is_jpeg(head) => Some(Self::Stills(format)),
            ImageFormat::Bmp if is_bmp(head) => Some(Self::Stills(format)),
            _ => None,
        }
    }
}

/// Whether white space and a width, or a comment, follow the signature.
fn is_ppm(head: &[u8]) -> bool {
    let [b'P', b'1'..=b'6', space, rest @ ..] = head else {
        return false;
    };
    space.is_ascii_whitespace() && matches!(rest.trim_ascii_start(), [b'0'..=b'9' | b'#', ..])
}

/// Whether the first segment is a short one, or a camera's.
fn is_jpeg(head: &[u8]) -> bool {
    matches!(head.get(3..5), Some([0xc0..=0xfe, 0..=2])) || head.get(6..10) == Some(b"Exif")
}

/// Whether the second header has the length of one of its versions.
fn is_bmp(head: &[u8]) -> bool {
    matches!(head.get(14..18), Some([12 | 40 | 56 | 108 | 124, 0, 0, 0]))
}

fn is_animated_webp(head: &[u8]) -> bool {
    const ANIMATION_FLAG: u8 = 0x02;
    head.get(12..16) == Some(b"VP8X")
        && head
            .get(20)
            .is_some_and(|flags| flags & ANIMATION_FLAG != 0)
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Raw(pixels) => write!(formatter, "raw {}", pixels.name()),
            Self::Ppm => formatter.write_str("PPM"),
            Self::Y4m => formatter.write_str("Y4M"),
            Self::Animation(ImageFormat::Png) => formatter.write_str("APNG"),
            Self::Stills(format) | Self::Animation(format) => match format {
                ImageFormat::WebP => formatter.write_str("WebP"),
                _ => formatter.write_str(&format!("{format:?}").to_uppercase()),
            },
        }
    }
}
