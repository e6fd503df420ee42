//! A frame loop as one kind of bridge or the other keeps it.

use bridge_core::display::Loop;

use super::{Encoded, GaveUp, Profile};
use crate::panel::Panel;
use crate::pattern::FrameLoop;

/// Counting goes this far past a store's size, so that an error can say by how much it is passed.
const COUNTED_EXCESS_BYTES: u64 = 6 << 20;

/// How a bridge keeps pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// As the words that its scan hardware takes.
    Words,
    /// As rows of 24-bit pixels, which go to an operating system's display.
    Pixels,
}

#[derive(Clone)]
pub enum Stored {
    Words(Encoded),
    Pixels(Loop),
}

impl Stored {
    pub fn footprint_bytes(&self) -> u64 {
        match self {
            Self::Words(encoded) => encoded.footprint_bytes(),
            Self::Pixels(pictures) => pictures.footprint_bytes(),
        }
    }
}

impl Profile {
    /// `frames` as this bridge keeps them, unless they take more than `max_bytes`. The bridge must
    /// be able to drive `panel`.
    pub fn store_within(
        &self,
        panel: &Panel,
        frames: &FrameLoop,
        max_bytes: u64,
    ) -> Result<Stored, GaveUp> {
        if self.storage == Storage::Words {
            return Encoded::within(panel, frames, max_bytes).map(Stored::Words);
        }
        let mut pictures = Loop::default();
        for index in 0..frames.frame_count() {
            pictures.push(
                frames.hold_of_frame(index),
                &frames.frame(index).widened_rows(),
            );
            let counted_bytes = pictures.footprint_bytes();
            if counted_bytes > max_bytes {
                return Err(GaveUp { counted_bytes });
            }
        }
        Ok(Stored::Pixels(pictures))
    }

    /// As [`Self::store_within`], but gives up only on a loop that is far too large for the store.
    pub fn store(&self, panel: &Panel, frames: &FrameLoop) -> Result<Stored, GaveUp> {
        self.store_within(panel, frames, self.store_bytes + COUNTED_EXCESS_BYTES)
    }

    /// What `frames` take of this bridge's memory, or the least that they do if that is far too much.
    pub fn footprint_bytes(&self, panel: &Panel, frames: &FrameLoop) -> u64 {
        self.store(panel, frames)
            .map_or_else(|far| far.counted_bytes, |stored| stored.footprint_bytes())
    }
}
