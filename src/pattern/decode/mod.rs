//! Picture files to pixels: whole, upright, and within the limits.

mod end;
mod plain_tiff;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::{
    AnimationDecoder, DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits,
};

/// The endings of the picture files that are read.
pub(crate) const PICTURE_EXTENSIONS: &[&str] = &[
    "png", "bmp", "jpg", "jpeg", "gif", "tif", "tiff", "webp", "pnm", "ppm", "pgm", "pbm", "pam",
];
const FORMATS: &str = "PNG, BMP, JPEG, GIF, TIFF, WebP or PNM";
/// The largest of the phone sensors that are sold as having 200 megapixels.
const MAX_PIXELS: u64 = 16_384 * 12_288;
const MAX_SIDE_PIXELS: u32 = 65_535;
/// Enough for the largest picture with four channels of 16 bits.
const MAX_BYTES: u64 = MAX_PIXELS * 8;

#[derive(Debug, thiserror::Error)]
pub(super) enum DecodeError {
    #[error("cannot be read: {0}")]
    Unreadable(io::Error),
    #[error("is cut off before its end; copy or export it again")]
    CutOff,
    #[error("is larger than the limit of 200 megapixels, and {MAX_SIDE_PIXELS} pixels a side")]
    TooLarge,
    #[error("has no pixels")]
    Empty,
    #[error("is a HEIC or AVIF picture, which is not read; export it as JPEG")]
    Heif,
    #[error("cannot be read as {FORMATS}: {0}")]
    Other(ImageError),
}

impl From<io::Error> for DecodeError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::CutOff,
            _ if error.raw_os_error().is_some() => Self::Unreadable(error),
            _ => Self::Other(error.into()),
        }
    }
}

impl From<ImageError> for DecodeError {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::Limits(_) => Self::TooLarge,
            ImageError::IoError(error) => error.into(),
            other => Self::Other(other),
        }
    }
}

pub(super) struct Decoded {
    pub image: DynamicImage,
    /// The file has more frames or pages than this, its first.
    pub has_more: bool,
}

pub(super) fn decode(path: &Path) -> Result<Decoded, DecodeError> {
    let mut file = BufReader::new(File::open(path)?);
    let start = file.fill_buf()?;
    if start.get(4..8) == Some(b"ftyp") {
        return Err(DecodeError::Heif);
    }
    let format = image::guess_format(start)?;
    let image = first_picture(&mut file, format);
    if !matches!(image, Err(DecodeError::TooLarge)) {
        // A file that is cut off may decode without a word, or with one that blames something else.
        file.rewind()?;
        end::seek(&mut file, format)?;
    }
    let image = match image {
        Err(DecodeError::Other(error @ ImageError::Unsupported(_)))
            if format == ImageFormat::Tiff =>
        {
            let mut bytes = Vec::new();
            file.rewind()?;
            file.read_to_end(&mut bytes)?;
            plain_tiff::decode(bytes, is_within_limits)
                .ok_or(error)?
                .into()
        }
        image => image?,
    };
    file.rewind()?;
    let has_more = has_more(file, format)?;
    Ok(Decoded { image, has_more })
}

fn first_picture(
    file: impl BufRead + Seek,
    format: ImageFormat,
) -> Result<DynamicImage, DecodeError> {
    let mut reader = ImageReader::with_format(file, format);
    reader.limits(limits());
    let mut decoder = reader.into_decoder()?;
    let (width, height) = decoder.dimensions();
    if width == 0 || height == 0 {
        return Err(DecodeError::Empty);
    }
    if !is_within_limits(width, height) || decoder.total_bytes() > MAX_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let orientation = decoder.orientation()?;
    let mut image = DynamicImage::from_decoder(decoder)?;
    image.apply_orientation(orientation);
    Ok(image)
}

fn is_within_limits(width: u32, height: u32) -> bool {
    (1..=MAX_PIXELS).contains(&(u64::from(width) * u64::from(height)))
        && width.max(height) <= MAX_SIDE_PIXELS
}

fn limits() -> Limits {
    let mut limits = Limits::default();
    limits.max_image_width = Some(MAX_SIDE_PIXELS);
    limits.max_image_height = Some(MAX_SIDE_PIXELS);
    // Some decoders hold the picture twice.
    limits.max_alloc = Some(2 * MAX_BYTES);
    limits
}

fn has_more(file: impl BufRead + Seek, format: ImageFormat) -> Result<bool, ImageError> {
    Ok(match format {
        ImageFormat::Png => PngDecoder::new(file)?.is_apng()?,
        ImageFormat::WebP => WebPDecoder::new(file)?.has_animation(),
        ImageFormat::Gif => GifDecoder::new(file)?.into_frames().nth(1).is_some(),
        ImageFormat::Tiff => tiff::decoder::Decoder::new(file).is_ok_and(|it| it.more_images()),
        _ => false,
    })
}
