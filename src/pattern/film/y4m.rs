//! YUV4MPEG2: a line of text that describes the film, and then each frame's planes.

use std::io::{BufRead, Read};
use std::time::Duration;

use image::RgbImage;

use super::{FilmError, FilmFrame, Format, checked_pixels};
use crate::pattern::decode::Y4M_SIGNATURE;

const MAX_LINE_BYTES: u64 = 1024;
/// Video of this many lines or more is of high definition, for which players assume BT.709.
const HD_LINES: u32 = 720;

/// The ITU-R recommendation by which a video's luma and chroma were made of red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum ColorMatrix {
    /// Standard definition, and what ffmpeg makes of RGB unless it is told otherwise
    #[value(aliases = ["601", "bt.601"])]
    Bt601,
    /// High definition
    #[value(aliases = ["709", "bt.709"])]
    Bt709,
    /// Ultra-high definition, with non-constant luminance
    #[value(aliases = ["2020", "bt.2020"])]
    Bt2020,
}

impl ColorMatrix {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Bt601 => "BT.601",
            Self::Bt709 => "BT.709",
            Self::Bt2020 => "BT.2020",
        }
    }

    /// The shares of red and of blue in luma.
    fn luma_weights(self) -> [f32; 2] {
        match self {
            Self::Bt601 => [0.299, 0.114],
            Self::Bt709 => [0.2126, 0.0722],
            Self::Bt2020 => [0.2627, 0.0593],
        }
    }
}

pub struct Y4m {
    size: [u32; 2],
    duration: Option<Duration>,
    /// The pixels across and down that share their chroma. A gray film has none.
    chroma: Option<[usize; 2]>,
    bits: u32,
    is_full_range: bool,
    matrix: ColorMatrix,
    pub remarks: Vec<String>,
}

fn malformed(cause: impl ToString) -> FilmError {
    FilmError::Malformed {
        format: Format::Y4m,
        cause: cause.to_string(),
    }
}

fn line(input: &mut impl BufRead) -> Result<String, FilmError> {
    let mut line = Vec::new();
    input.take(MAX_LINE_BYTES).read_until(b'\n', &mut line)?;
    Ok(String::from_utf8_lossy(&line).into_owned())
}

fn ratio(text: &str) -> Option<[u32; 2]> {
    let (above, below) = text.split_once(':')?;
    Some([above.parse().ok()?, below.parse().ok()?])
}

/// The subsampling and the bits of a colour space such as `420jpeg` or `444p10`.
fn colour_space(name: &str) -> Option<(Option<[usize; 2]>, u32)> {
    let (chroma, rest) = match name.split_at_checked(3)? {
        ("mon", rest) => (None, rest.strip_prefix('o')?),
        ("411", rest) => (Some([4, 1]), rest),
        ("420", rest) => (Some([2, 2]), rest),
        ("422", rest) => (Some([2, 1]), rest),
        ("444", rest) => (Some([1, 1]), rest),
        _ => return None,
    };
    let bits = match rest {
        "" | "jpeg" | "mpeg2" | "paldv" => 8,
        deep => deep.trim_start_matches('p').parse().ok()?,
    };
    (8..=16).contains(&bits).then_some((chroma, bits))
}

impl Y4m {
    /// Reads the line that describes the film. That never names a matrix.
    pub fn read(
        input: &mut impl BufRead,
        chosen_matrix: Option<ColorMatrix>,
    ) -> Result<Self, FilmError> {
        let header = line(input)?;
        if !header.ends_with('\n') {
            return Err(malformed("its first line does not end"));
        }
        let fields = || header.split_ascii_whitespace().skip(1);
        let field = |letter| fields().find_map(|field| field.strip_prefix(letter));
        let side = |letter| {
            let pixels = field(letter).and_then(|text| text.parse().ok());
            pixels.ok_or_else(|| {
                malformed(format!(
                    "its first line has no {letter} with a number of pixels"
                ))
            })
        };
        let size = [side('W')?, side('H')?];
        checked_pixels(size)?;
        let rate = field('F').unwrap_or("0:0");
        let duration = match ratio(rate) {
            Some([0, 0]) => None,
            Some([frames, seconds]) if frames > 0 && seconds > 0 && seconds / frames < 3600 => {
                Some(Duration::from_secs(seconds.into()) / frames)
            }
            _ => return Err(malformed(format!("F{rate} is no frame rate"))),
        };
        let name = field('C').unwrap_or("420");
        let (chroma, bits) = colour_space(name).ok_or_else(|| {
            malformed(format!(
                "the colour space {name} is not read; 411, 420, 422, 444 and mono are"
            ))
        })?;

        let mut remarks = Vec::new();
        let matrix = chosen_matrix.unwrap_or(match size[1] {
            ..HD_LINES => ColorMatrix::Bt601,
            _ => ColorMatrix::Bt709,
        });
        if chroma.is_some() && chosen_matrix.is_none() {
            remarks.push(format!(
                "states no colour matrix, so {} is assumed for its {} lines; `--matrix` chooses \
                 another, and PPM carries exact colours",
                matrix.name(),
                size[1]
            ));
        }
        if matches!(field('I'), Some("t" | "b" | "m")) {
            remarks.push("is interlaced, and both fields of a frame are shown at once".to_owned());
        }
        if let Some([across, down]) = field('A')
            .and_then(ratio)
            .filter(|[across, down]| across != down)
        {
            remarks.push(format!(
                "has pixels of {across}:{down}, which are shown as square; ffmpeg makes them \
                 square with `-vf scale=iw*sar:ih`"
            ));
        }
        Ok(Self {
            size,
            duration,
            chroma,
            bits,
            is_full_range: fields().any(|field| field == "XCOLORRANGE=FULL"),
            matrix,
            remarks,
        })
    }

    pub fn frame(&self, input: &mut impl BufRead) -> Result<Option<FilmFrame>, FilmError> {
        match line(input)? {
            marker if marker.is_empty() => return Ok(None),
            marker if marker.starts_with("FRAME") && marker.ends_with('\n') => {}
            marker if marker.starts_with(Y4M_SIGNATURE) => {
                let before = self.size;
                let now = Self::read(&mut marker.as_bytes(), None)?.size;
                return Err(if now == before {
                    malformed("another film starts in its place")
                } else {
                    FilmError::Resized { before, now }
                });
            }
            _ => return Err(malformed("it does not start with FRAME")),
        }
        let [width, height] = self.size.map(|side| side as usize);
        let [across, down] = self.chroma.unwrap_or([width, height]);
        let chroma_width = width.div_ceil(across);

        // Black and white, and the span of chroma, as all three recommendations code them.
        let step = (1 << (self.bits - 8)) as f32;
        let top = ((1 << self.bits) - 1) as f32;
        let (black, luma_span, chroma_span) = if self.is_full_range {
            (0.0, top, top)
        } else {
            (16.0 * step, 219.0 * step, 224.0 * step)
        };
        let luma = self.plane(input, width * height, black, luma_span)?;
        let mut chroma = || match self.chroma {
            Some(_) => self.plane(
                input,
                chroma_width * height.div_ceil(down),
                128.0 * step,
                chroma_span,
            ),
            None => Ok(vec![0.0]),
        };
        let cb = chroma()?;
        let cr = chroma()?;
        let [kr, kb] = self.matrix.luma_weights();

        let mut image = RgbImage::new(self.size[0], self.size[1]);
        let rows = image
            .as_chunks_mut::<3>()
            .0
            .chunks_mut(width)
            .zip(luma.chunks(width));
        for (y, (pixels, luma)) in rows.enumerate() {
            let blocks = pixels.chunks_mut(across).zip(luma.chunks(across));
            for (at, (pixels, luma)) in (y / down * chroma_width..).zip(blocks) {
                let red = 2.0 * (1.0 - kr) * cr[at];
                let blue = 2.0 * (1.0 - kb) * cb[at];
                let green = -(kr * red + kb * blue) / (1.0 - kr - kb);
                for (pixel, luma) in pixels.iter_mut().zip(luma) {
                    *pixel = [red, green, blue].map(|difference| (luma + difference + 0.5) as u8);
                }
            }
        }
        Ok(Some(FilmFrame {
            image: image.into(),
            duration: self.duration,
        }))
    }

    /// The next `count` samples, less `zero`, and scaled so that `span` becomes 255.
    fn plane(
        &self,
        input: &mut impl Read,
        count: usize,
        zero: f32,
        span: f32,
    ) -> Result<Vec<f32>, FilmError> {
        let scale = 255.0 / span;
        let scaled = |sample: u16| (f32::from(sample) - zero) * scale;
        let mut bytes = vec![0; count * self.bits.div_ceil(8) as usize];
        input.read_exact(&mut bytes)?;
        Ok(if self.bits == 8 {
            bytes.iter().map(|&sample| scaled(sample.into())).collect()
        } else {
            bytes
                .as_chunks()
                .0
                .iter()
                .map(|&pair| scaled(u16::from_le_bytes(pair)))
                .collect()
        })
    }
}
