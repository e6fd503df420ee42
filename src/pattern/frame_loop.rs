//! The frames that a panel is really sent, grays on a 1-bit panel included.

use std::borrow::Cow;

use super::Frame;
use crate::panel::Panel;

/// Level n of 0 to 15 is lit in n of these frames. An odd count also keeps a dot from being lit
/// on only one polarity of the panel's alternating drive.
const GRAY_FRAMES: u32 = 15;

/// A rendered pattern: one or more frames, each shown for one refresh.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FrameLoop {
    picture: Frame,
    one_bit: bool,
    count: u32,
}

impl FrameLoop {
    /// The loop that shows `picture`, whose levels have [`Panel::level_bits`] bits.
    pub fn new(panel: &Panel, picture: Frame) -> Self {
        let one_bit = panel.uses_frame_rate_control();
        let mut levels = (0..picture.height()).flat_map(|y| picture.row(y).as_flattened());
        let gray = one_bit && levels.any(|&level| level != 0 && level != picture.max_level());
        Self {
            count: if gray { GRAY_FRAMES } else { 1 },
            picture,
            one_bit,
        }
    }

    /// What the eye sees: the mean of the frames.
    pub fn picture(&self) -> &Frame {
        &self.picture
    }

    /// How many frames there are.
    pub fn frame_count(&self) -> u32 {
        self.count
    }

    /// Frame `index`, counted from 0 and on round the loop.
    pub fn frame(&self, index: u32) -> Cow<'_, Frame> {
        if !self.one_bit {
            return Cow::Borrowed(&self.picture);
        }
        Cow::Owned(Frame::from_fn(
            self.picture.width(),
            self.picture.height(),
            1,
            |x, y| {
                let levels = self.picture.pixel(x, y);
                // Steps of `level` spread the lit frames evenly in time; 4 and 7 put neighbours out of
                // phase. Each row is one frame ahead of the last, so a bridge stores few distinct rows.
                [0, 1, 2].map(|channel| {
                    let level = u32::from(levels[channel as usize]);
                    let phase = (index % self.count + y) * level + 4 * x + 7 * channel;
                    u8::from(phase % GRAY_FRAMES < level)
                })
            },
        ))
    }
}
