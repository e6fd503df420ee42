//! What a wrongly wired panel makes of its picture.

use std::borrow::Cow;

use crate::panel::{FirstDot, Panel, Timing};
use crate::pattern::Frame;

/// Dots that a dual-scan STN takes in one clock, in each half.
const STN_LINES: usize = 8;

/// The faults between a source and its panel. The default has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Wiring {
    /// What is wrong with the data lines.
    pub data: Option<DataFault>,
    /// Red's data reaches the blue dots, and blue's the red.
    pub red_blue_exchanged: bool,
    /// How many pixels the picture is moved to the right and down. What is uncovered is black, as
    /// data is during blanking.
    pub shift: [i32; 2],
    /// The R/L pin is at the other level.
    pub right_left_reversed: bool,
    /// The U/D pin is at the other level.
    pub up_down_reversed: bool,
}

/// A fault of the data lines, each of which is a place in [`Wiring::data_lines`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataFault {
    /// The line is always 0.
    StuckLow(usize),
    /// The line is always 1.
    StuckHigh(usize),
    /// Each line carries the other's data.
    Swapped(usize, usize),
}

impl Wiring {
    /// The names of a panel's data lines: R0 to B5 on a 6-bit TFT, HD0 to LD7 on an STN.
    pub fn data_lines(panel: &Panel) -> Vec<String> {
        let (buses, width): (&[&str], _) = match panel.timing {
            Timing::Tft(_) => (&["R", "G", "B"], usize::from(panel.pixels.bits_per_dot)),
            Timing::DualStn(_) => (&["HD", "LD"], STN_LINES),
        };
        let lines = |bus| (0..width).map(move |bit| format!("{bus}{bit}"));
        buses.iter().flat_map(lines).collect()
    }

    /// What `panel` shows when it is sent `sent`. A fault of a line that it lacks does nothing.
    pub fn apply<'a>(&self, panel: &Panel, sent: Cow<'a, Frame>) -> Cow<'a, Frame> {
        if *self == Self::default() {
            return sent;
        }
        let count = Self::data_lines(panel).len();
        let fault = self.data.filter(|&fault| match fault {
            DataFault::StuckLow(line) | DataFault::StuckHigh(line) => line < count,
            DataFault::Swapped(a, b) => a.max(b) < count,
        });
        let width = sent.width();
        let height = sent.height();
        let source = |at: u32, size: u32, reversed: bool, shift: i32| {
            let scanned = if reversed { size - 1 - at } else { at };
            let at = u32::try_from(i64::from(scanned) - i64::from(shift)).ok();
            at.filter(|&at| at < size)
        };
        Cow::Owned(Frame::from_fn(width, height, sent.bits(), |x, y| {
            let x = source(x, width, self.right_left_reversed, self.shift[0]);
            let y = source(y, height, self.up_down_reversed, self.shift[1]);
            let mut levels = match (x.zip(y), fault, &panel.timing) {
                (Some((x, y)), None, _) => sent.pixel(x, y),
                (Some((x, y)), Some(fault), Timing::DualStn(stn)) => {
                    [0, 1, 2].map(|c| fault.stn_dot(&sent, *stn.first_dot.value(), 3 * x + c, y))
                }
                (at, Some(fault), Timing::Tft(_)) => {
                    fault.tft_pixel(at.map_or([0; 3], |(x, y)| sent.pixel(x, y)), sent.bits())
                }
                (None, ..) => [0; 3],
            };
            if self.red_blue_exchanged {
                levels.reverse();
            }
            levels
        }))
    }
}

impl DataFault {
    /// What a TFT shows of the pixel `sent`. Each line carries one bit of one colour.
    fn tft_pixel(self, sent: [u8; 3], bits: u8) -> [u8; 3] {
        let place = |line: usize| (line / usize::from(bits), 1 << (line % usize::from(bits)));
        let is_high = |line| sent[place(line).0] & place(line).1 != 0;
        let mut levels = sent;
        let mut drive = |line, high| {
            let (channel, mask) = place(line);
            levels[channel] = levels[channel] & !mask | if high { mask } else { 0 };
        };
        match self {
            Self::StuckLow(line) => drive(line, false),
            Self::StuckHigh(line) => drive(line, true),
            Self::Swapped(a, b) => {
                drive(a, is_high(b));
                drive(b, is_high(a));
            }
        }
        levels
    }

    /// What an STN shows at `dot` of row `y`. Each line carries every eighth dot of one half.
    fn stn_dot(self, sent: &Frame, first: FirstDot, dot: u32, y: u32) -> u8 {
        // A dot's place in its clock gives its bit, and the bit gives the place.
        let mirror = |n: usize| match first {
            FirstDot::D7 => STN_LINES - 1 - n,
            FirstDot::D0 => n,
        };
        let dot = dot as usize;
        let half_rows = sent.height().div_ceil(2);
        let own = (y / half_rows) as usize * STN_LINES + mirror(dot % STN_LINES);
        let line = match self {
            Self::StuckLow(line) if line == own => return 0,
            Self::StuckHigh(line) if line == own => return sent.max_level(),
            Self::Swapped(a, b) if a == own => b,
            Self::Swapped(a, b) if b == own => a,
            _ => own,
        };
        let y = (line / STN_LINES) as u32 * half_rows + y % half_rows;
        let dot = dot - dot % STN_LINES + mirror(line % STN_LINES);
        let row = (y < sent.height()).then(|| sent.row(y).as_flattened());
        row.and_then(|row| row.get(dot).copied()).unwrap_or(0)
    }
}
