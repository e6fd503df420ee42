//! A picture in a panel's own levels.

use image::RgbImage;

/// Red, green and blue levels of `bits` bits for each pixel, from the top left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    width: u32,
    height: u32,
    bits: u8,
    pixels: Vec<[u8; 3]>,
}

impl Frame {
    /// Calls `levels` with each x and y, row by row.
    pub fn from_fn(
        width: u32,
        height: u32,
        bits: u8,
        mut levels: impl FnMut(u32, u32) -> [u8; 3],
    ) -> Self {
        let mut pixels = Vec::with_capacity(width as usize * height as usize);
        for y in 0..height {
            pixels.extend((0..width).map(|x| levels(x, y)));
        }
        Self {
            width,
            height,
            bits,
            pixels,
        }
    }

    /// `pixels` must be whole rows of `width`.
    pub(super) fn from_pixels(width: u32, bits: u8, pixels: Vec<[u8; 3]>) -> Self {
        Self {
            width,
            height: pixels.len() as u32 / width,
            bits,
            pixels,
        }
    }

    /// Pixels in a row.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Bits in a level.
    pub fn bits(&self) -> u8 {
        self.bits
    }

    /// The top level.
    pub fn max_level(&self) -> u8 {
        u8::MAX >> (8 - self.bits)
    }

    /// Row `y`, which must be on the frame.
    pub fn row(&self, y: u32) -> &[[u8; 3]] {
        &self.pixels[(y * self.width) as usize..][..self.width as usize]
    }

    /// The levels at `x`, `y`, which must be on the frame.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 3] {
        self.row(y)[x as usize]
    }

    /// A level as eight bits: its own bits repeated, so that the top level is 255.
    pub fn widen(&self, level: u8) -> u8 {
        widen(level, self.bits)
    }

    /// The frame as it is written to a file.
    pub fn to_image(&self) -> RgbImage {
        let wide: Vec<u8> = (0..=self.max_level())
            .map(|level| self.widen(level))
            .collect();
        RgbImage::from_fn(self.width, self.height, |x, y| {
            self.pixel(x, y)
                .map(|level| wide[usize::from(level)])
                .into()
        })
    }
}

/// A level of `bits` bits as eight.
pub fn widen(level: u8, bits: u8) -> u8 {
    let top = level << (8 - bits);
    (0..8)
        .step_by(bits.into())
        .fold(0, |value, shift| value | top >> shift)
}
