//! Between pixels and what the data lines carry.

use bridge_core::config::Scan;
use bridge_core::picture::{self, TFT_BITS};

use crate::panel::FirstDot;
use crate::pattern::Frame;

/// What a scan line carries: a TFT's row and nothing, or one row of each half of an STN.
pub type LinePixels<'a> = [&'a [[u8; 3]]; 2];

pub fn line_pixels(scan: Scan, frame: &Frame, line: u32) -> LinePixels<'_> {
    match scan {
        Scan::Tft(_) => [frame.row(line), &[]],
        Scan::DualStn(_) => [frame.row(line), frame.row(line + frame.height() / 2)],
    }
}

pub fn line_samples(scan: Scan, first_dot: FirstDot, pixels: LinePixels) -> Vec<u32> {
    match scan {
        Scan::Tft(tft) => {
            // A shallower panel is on the top lines, and a deeper one loses its low bits.
            let field = |level: &u8| level << (8 - tft.bits_per_dot) >> (8 - TFT_BITS);
            let sample = |levels: &[u8; 3]| {
                let fields = levels.iter().rev().map(field);
                fields.fold(0, |sample, field| sample << TFT_BITS | u32::from(field))
            };
            pixels[0].iter().map(sample).collect()
        }
        Scan::DualStn(_) => {
            // The product gathers the low bit of each of eight bytes in its top byte.
            let gather: u64 = match first_dot {
                FirstDot::D7 => 0x8040_2010_0804_0201,
                FirstDot::D0 => 0x0102_0408_1020_4080,
            };
            let byte =
                |dots: &[u8; 8]| (u64::from_le_bytes(*dots).wrapping_mul(gather) >> 56) as u32;
            let [upper, lower] = pixels.map(|row| row.as_flattened().as_chunks().0);
            let halves = upper.iter().zip(lower);
            halves
                .map(|(upper, lower)| byte(upper) | byte(lower) << 8)
                .collect()
        }
    }
}

/// What a panel would show of a stored frame, or of black. An STN is taken to read D7 first.
pub fn decode(scan: Scan, frame: Option<picture::Frame>) -> Frame {
    let expand = |row| {
        let runs = scan.layout().runs(row);
        runs.flat_map(|(sample, clocks)| std::iter::repeat_n(sample, clocks as usize))
            .collect()
    };
    let lines: Vec<Vec<u32>> = frame
        .into_iter()
        .flat_map(picture::Frame::lines)
        .map(expand)
        .collect();
    let sample = |line: u32, clock: u32| lines.get(line as usize).map_or(0, |l| l[clock as usize]);
    match scan {
        Scan::Tft(tft) => {
            let width = tft.horizontal.active.into();
            let height = tft.vertical.active.into();
            Frame::from_fn(width, height, tft.bits_per_dot, |x, y| {
                let field = |channel| (sample(y, x) >> (channel * TFT_BITS)) as u8 & 0x3f;
                [0, 1, 2].map(|channel| field(channel) >> (TFT_BITS - tft.bits_per_dot))
            })
        }
        Scan::DualStn(stn) => {
            let half = u32::from(stn.height) / 2;
            Frame::from_fn(stn.width.into(), stn.height.into(), 1, |x, y| {
                [0, 1, 2].map(|channel| {
                    let dot = 3 * x + channel;
                    (sample(y % half, dot / 8) >> (y / half * 8 + 7 - dot % 8)) as u8 & 1
                })
            })
        }
    }
}
