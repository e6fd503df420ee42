//! The layouts of pixels that have no header, as frame buffers and firmware keep them.

use super::widen;

/// How the bytes of a raw pixel hold its red, green and blue. Any other bits are not looked at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum PixelFormat {
    /// Bytes of red, green and blue
    #[default]
    Rgb24,
    /// Bytes of blue, green and red
    Bgr24,
    /// Bytes of red, green, blue and alpha
    #[value(aliases = ["rgb0", "rgbx", "xbgr8888", "abgr8888"])]
    Rgba,
    /// Bytes of blue, green, red and alpha
    #[value(aliases = ["bgr0", "bgrx"])]
    Bgra,
    /// Bytes of alpha, red, green and blue
    #[value(alias = "0rgb")]
    Argb,
    /// Bytes of alpha, blue, green and red
    #[value(alias = "0bgr")]
    Abgr,
    /// The 32-bit words of DRM and LVGL, low byte first: the same bytes as bgra
    #[value(alias = "argb8888")]
    Xrgb8888,
    /// 16-bit words with red at the top, low byte first
    #[value(alias = "rgb565")]
    Rgb565le,
    /// 16-bit words with red at the top, high byte first, as SPI panels take them
    Rgb565be,
    /// 16-bit words with blue at the top, low byte first
    #[value(alias = "bgr565")]
    Bgr565le,
    /// 16-bit words with blue at the top, high byte first
    Bgr565be,
    /// Bytes of red, green and blue, each with its level in the top six bits
    Rgb666,
}

#[derive(Clone, Copy)]
enum ByteOrder {
    LowFirst,
    HighFirst,
}

/// A pixel as one word.
struct Layout {
    name: &'static str,
    bytes: usize,
    order: ByteOrder,
    /// The place in the word of the lowest bit of red, of green and of blue.
    shifts: [u8; 3],
    /// The bits of red, of green and of blue.
    bits: [u8; 3],
}

impl PixelFormat {
    fn layout(self) -> Layout {
        use ByteOrder::{HighFirst, LowFirst};

        let (name, bytes, order, shifts, bits) = match self {
            Self::Rgb24 => ("RGB24", 3, HighFirst, [16, 8, 0], [8; 3]),
            Self::Bgr24 => ("BGR24", 3, HighFirst, [0, 8, 16], [8; 3]),
            Self::Rgba => ("RGBA", 4, HighFirst, [24, 16, 8], [8; 3]),
            Self::Bgra => ("BGRA", 4, HighFirst, [8, 16, 24], [8; 3]),
            Self::Argb => ("ARGB", 4, HighFirst, [16, 8, 0], [8; 3]),
            Self::Abgr => ("ABGR", 4, HighFirst, [0, 8, 16], [8; 3]),
            Self::Xrgb8888 => ("XRGB8888", 4, LowFirst, [16, 8, 0], [8; 3]),
            Self::Rgb565le => ("RGB565LE", 2, LowFirst, [11, 5, 0], [5, 6, 5]),
            Self::Rgb565be => ("RGB565BE", 2, HighFirst, [11, 5, 0], [5, 6, 5]),
            Self::Bgr565le => ("BGR565LE", 2, LowFirst, [0, 5, 11], [5, 6, 5]),
            Self::Bgr565be => ("BGR565BE", 2, HighFirst, [0, 5, 11], [5, 6, 5]),
            Self::Rgb666 => ("RGB666", 3, HighFirst, [18, 10, 2], [6; 3]),
        };
        Layout {
            name,
            bytes,
            order,
            shifts,
            bits,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.layout().name
    }

    pub(crate) fn bytes_per_pixel(self) -> usize {
        self.layout().bytes
    }

    /// The pixels in `bytes` as RGB24. A level of fewer than eight bits repeats them in the rest.
    pub(crate) fn unpack(self, bytes: Vec<u8>) -> Vec<u8> {
        if self == Self::Rgb24 {
            return bytes;
        }
        let layout = self.layout();
        let pixels = bytes.chunks_exact(layout.bytes);
        pixels.flat_map(|pixel| layout.rgb(pixel)).collect()
    }
}

impl Layout {
    fn rgb(&self, pixel: &[u8]) -> [u8; 3] {
        let append = |word: u32, byte: &u8| word << 8 | u32::from(*byte);
        let word = match self.order {
            ByteOrder::HighFirst => pixel.iter().fold(0, append),
            ByteOrder::LowFirst => pixel.iter().rfold(0, append),
        };
        [0, 1, 2].map(|channel| {
            let bits = self.bits[channel];
            let level = (word >> self.shifts[channel]) & ((1 << bits) - 1);
            widen(level as u8, bits)
        })
    }
}
