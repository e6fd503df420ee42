//! Finds the end of a picture file, since decoders draw what they have of one that lacks it.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use image::ImageFormat;
use tiff::TiffError;
use tiff::tags::Tag;

use super::Unseekable;

/// One picture in a film is kept in memory up to this length.
const MAX_PICTURE_BYTES: u64 = 1 << 30;

/// Reads to the end of the picture, and fails with `UnexpectedEof` if it is missing. More may
/// follow it, as the film does in a phone's moving photograph. Returns whether `file` now stands
/// at that end, which not every format marks.
pub(super) fn seek(file: &mut (impl BufRead + Seek), format: ImageFormat) -> io::Result<bool> {
    match format {
        ImageFormat::Jpeg => jpeg(file)?,
        ImageFormat::Png => png(file)?,
        ImageFormat::Gif => gif(file)?,
        ImageFormat::WebP => {
            let [_, _, _, _, size @ ..] = bytes::<8>(file)?;
            skip(file, u32::from_le_bytes(size).into())?;
        }
        ImageFormat::Tiff => return tiff(file).map(|()| false),
        // The decoders of the others miss any pixel that is not there.
        _ => return Ok(false),
    }
    Ok(true)
}

/// The bytes of the JPEG, PNG, WebP or BMP picture that comes next in `input`. Nothing beyond its
/// end is read, since a pipe may have no more for a long time.
pub fn whole_picture(input: impl Read, format: ImageFormat) -> io::Result<Vec<u8>> {
    let mut recorder = Recorder {
        input: input.take(MAX_PICTURE_BYTES),
        bytes: Vec::new(),
    };
    let mut file = BufReader::with_capacity(1, Unseekable(&mut recorder));
    if format == ImageFormat::Bmp {
        // Some programs state a wrong length, so a file on its own is not held to it.
        let [_, _, length @ ..] = bytes::<6>(&mut file)?;
        skip(
            &mut file,
            u32::from_le_bytes(length).saturating_sub(6).into(),
        )?;
    } else {
        seek(&mut file, format)?;
    }
    if recorder.bytes == b"RIFF\0\0\0\0" {
        // Into a pipe, ffmpeg leaves a WebP's length at zero, since it cannot go back to it.
        let length = io::copy(&mut recorder, &mut io::sink())? as u32;
        recorder.bytes[4..8].copy_from_slice(&length.to_le_bytes());
    }
    Ok(recorder.bytes)
}

/// Keeps all that is read through it.
struct Recorder<R> {
    input: R,
    bytes: Vec<u8>,
}

impl<R: Read> Read for Recorder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.bytes.extend_from_slice(&buffer[..count]);
        Ok(count)
    }
}

pub(super) fn bytes<const N: usize>(file: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).map(|()| bytes)
}

fn skip(file: &mut impl Read, count: u64) -> io::Result<()> {
    if io::copy(&mut file.take(count), &mut io::sink())? < count {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(())
}

/// Segments are skipped by their length, because a thumbnail inside one has an end of its own.
fn jpeg(file: &mut impl BufRead) -> io::Result<()> {
    const END_OF_IMAGE: u8 = 0xd9;
    loop {
        file.skip_until(0xff)?;
        let mut marker = 0xff;
        while marker == 0xff {
            [marker] = bytes(file)?;
        }
        match marker {
            END_OF_IMAGE => return Ok(()),
            // A stuffed byte, a restart and the start of the image have no length.
            0x00 | 0x01 | 0xd0..=0xd8 => {}
            _ => {
                let length = u16::from_be_bytes(bytes(file)?);
                skip(file, length.saturating_sub(2).into())?;
            }
        }
    }
}

fn png(file: &mut impl Read) -> io::Result<()> {
    const CHECKSUM_BYTES: u64 = 4;
    let _signature = bytes::<8>(file)?;
    loop {
        let length = u32::from_be_bytes(bytes(file)?);
        let name = bytes::<4>(file)?;
        skip(file, u64::from(length) + CHECKSUM_BYTES)?;
        if &name == b"IEND" {
            return Ok(());
        }
    }
}

fn gif(file: &mut impl Read) -> io::Result<()> {
    let palette_bytes = |flags: u8| u64::from(flags >> 7) * (6 << (flags & 7));
    let [.., flags, _, _] = bytes::<13>(file)?;
    skip(file, palette_bytes(flags))?;
    loop {
        match bytes(file)? {
            [b','] => {
                let [.., flags] = bytes::<9>(file)?;
                skip(file, palette_bytes(flags) + 1)?;
            }
            [b'!'] => skip(file, 1)?,
            _ => return Ok(()),
        }
        while let [length @ 1..=255] = bytes(file)? {
            skip(file, length.into())?;
        }
    }
}

/// A TIFF has no last mark, but says where the pixels of each page are.
fn tiff(file: &mut (impl Read + Seek)) -> io::Result<()> {
    const PARTS: [[Tag; 2]; 2] = [
        [Tag::StripOffsets, Tag::StripByteCounts],
        [Tag::TileOffsets, Tag::TileByteCounts],
    ];
    let file_bytes = file.seek(SeekFrom::End(0))?;
    file.rewind()?;
    let walked = tiff::decoder::Decoder::new(file).and_then(|mut page| {
        loop {
            for tags in PARTS {
                let [starts, lengths] =
                    tags.map(|tag| page.get_tag_u64_vec(tag).unwrap_or_default());
                if starts
                    .iter()
                    .zip(lengths)
                    .any(|(start, length)| start.saturating_add(length) > file_bytes)
                {
                    return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
                }
            }
            if !page.more_images() {
                return Ok(());
            }
            page.next_image()?;
        }
    });
    match walked {
        Err(TiffError::IoError(error)) => Err(error),
        // Any other fault is for the decoder to name.
        _ => Ok(()),
    }
}
