//! The frames that a panel is really sent, motion and the grays of a 1-bit panel included.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::{Frame, Timeline};
use crate::panel::Panel;

/// Level n of 0 to 15 is lit in n of these frames. An odd count also keeps a dot from being lit
/// on only one polarity of the panel's alternating drive.
const GRAY_FRAMES: u32 = 15;

/// A rendered pattern: *pictures*, which the eye sees in turn, and the *frames* that make them.
/// The two differ only on a 1-bit panel.
#[derive(Clone)]
pub struct FrameLoop {
    first: Frame,
    /// Later pictures are drawn when asked for, since a long loop would fill the memory.
    later: Option<Arc<dyn Fn(u32) -> Frame + Send + Sync>>,
    timeline: Timeline,
    /// The panel's dots are only on or off.
    one_bit: bool,
    /// The frames change in every refresh, to make grays.
    gray: bool,
}

impl FrameLoop {
    /// The loop that shows `picture`, whose levels have [`Panel::level_bits`] bits.
    pub fn new(panel: &Panel, picture: Frame) -> Self {
        let one_bit = panel.uses_frame_rate_control();
        let gray = one_bit && has_grays(&picture);
        Self {
            first: picture,
            later: None,
            timeline: Timeline::even(1, if gray { GRAY_FRAMES } else { 1 }),
            one_bit,
            gray,
        }
    }

    /// The loop that shows `count` pictures, each for `hold_refreshes`.
    pub fn moving(
        panel: &Panel,
        count: u32,
        hold_refreshes: u32,
        draw: impl Fn(u32) -> Frame + Send + Sync + 'static,
    ) -> Self {
        Self::timed(panel, Timeline::even(count, hold_refreshes), draw)
    }

    /// The loop whose pictures follow each other as `timeline` says.
    pub(crate) fn timed(
        panel: &Panel,
        timeline: Timeline,
        draw: impl Fn(u32) -> Frame + Send + Sync + 'static,
    ) -> Self {
        let still = Self::new(panel, draw(0));
        let count = timeline.count();
        if count <= 1 {
            return still;
        }
        Self {
            gray: still.gray || still.one_bit && (1..count).any(|index| has_grays(&draw(index))),
            later: Some(Arc::new(draw)),
            timeline,
            ..still
        }
    }

    /// What the eye sees first, and all the time if nothing moves.
    pub fn picture(&self) -> &Frame {
        &self.first
    }

    /// How many pictures there are: more than one if the pattern moves.
    pub fn picture_count(&self) -> u32 {
        self.timeline.count()
    }

    /// For how many refreshes each picture stays. In an animation, others may differ from the first.
    pub fn picture_hold_refreshes(&self) -> u32 {
        self.timeline.hold(0)
    }

    pub(crate) fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    /// Picture `index`, counted from 0 and on round the loop.
    pub fn picture_at(&self, index: u32) -> Cow<'_, Frame> {
        match (&self.later, index % self.picture_count()) {
            (Some(draw), index @ 1..) => Cow::Owned(draw(index)),
            _ => Cow::Borrowed(&self.first),
        }
    }

    /// How many frames there are.
    pub fn frame_count(&self) -> u32 {
        self.frames_of(self.picture_count() - 1).end
    }

    /// For how many refreshes each frame stays. In an animation, others may differ from the first.
    pub fn frame_hold_refreshes(&self) -> u32 {
        self.hold_of_frame(0)
    }

    pub(crate) fn hold_of_frame(&self, index: u32) -> u32 {
        if self.gray {
            1
        } else {
            self.timeline.hold(index)
        }
    }

    /// The frames that make picture `index`.
    pub(crate) fn frames_of(&self, index: u32) -> Range<u32> {
        if self.gray {
            self.timeline.refreshes(index)
        } else {
            index..index + 1
        }
    }

    /// Frame `index`, counted from 0 and on round the loop.
    pub fn frame(&self, index: u32) -> Cow<'_, Frame> {
        let index = index % self.frame_count();
        let picture = self.picture_at(if self.gray {
            self.timeline.picture_at(index.into())
        } else {
            index
        });
        if !self.one_bit {
            return picture;
        }
        let sent = |y| self.sent_row(picture.row(y), self.phase(index, y)).into();
        let rows = (0..picture.height()).map(sent).collect();
        Cow::Owned(Frame::from_rows(picture.width(), 1, rows))
    }

    /// Where row `y` of frame `index` stands in the cycle that makes grays. Each row is one frame
    /// ahead of the last, so a bridge stores few distinct rows.
    pub(crate) fn phase(&self, index: u32, y: u32) -> u32 {
        if self.gray {
            (index + y) % GRAY_FRAMES
        } else {
            0
        }
    }

    /// A row of a picture as it is sent at `phase`.
    pub(crate) fn sent_row<'a>(&self, row: &'a [[u8; 3]], phase: u32) -> Cow<'a, [[u8; 3]]> {
        if !self.one_bit {
            return Cow::Borrowed(row);
        }
        // 4 and 7 put neighbours out of phase. A later phase is then an earlier one moved sideways,
        // whatever the level, which packs well.
        let turns: [u8; 3 * GRAY_FRAMES as usize] = std::array::from_fn(|dot| {
            ((phase + 4 * (dot as u32 / 3) + 7 * (dot as u32 % 3)) % GRAY_FRAMES) as u8
        });
        let mut sent = row.to_vec();
        for dots in sent.as_flattened_mut().chunks_mut(turns.len()) {
            for (dot, turn) in dots.iter_mut().zip(turns) {
                // Steps of its level spread a dot's lit frames evenly in time.
                *dot = u8::from((turn * *dot % GRAY_FRAMES as u8) < *dot);
            }
        }
        Cow::Owned(sent)
    }
}

impl std::fmt::Debug for FrameLoop {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let width = self.first.width();
        let height = self.first.height();
        write!(f, "{} frames of {width}×{height}", self.frame_count())
    }
}

fn has_grays(picture: &Frame) -> bool {
    let max = picture.max_level();
    // No early end within a row, so that the compiler can take many dots at a time.
    let gray = |found: bool, &level: &u8| found | (level != 0) & (level != max);
    let mut rows = picture.changing_rows();
    rows.any(|row| row.as_flattened().iter().fold(false, gray))
}
