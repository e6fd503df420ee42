//! A frame loop in the bridge's storage format, and cut into packets.

use std::collections::HashMap;

use bridge_core::packet::MAX_BLOCK_BYTES;
use bridge_core::picture::{Layout, LoopChecksum, line_checksum, run_word, span_word};

use super::samples::line_samples;
use crate::panel::{FirstDot, Panel, Timing};
use crate::pattern::FrameLoop;

/// The most that one block unpacks to, which bounds the bridge's time on one request.
const MAX_UNPACKED_BYTES: usize = 16 * 1024;

pub struct Encoded {
    pub rows: u32,
    bytes: Vec<u8>,
    /// Taken from the pixels and not from `bytes`, so that a fault in encoding shows as well.
    pub checksum: u32,
}

impl Encoded {
    /// `panel` must be one that a bridge has accepted.
    pub fn new(panel: &Panel, frames: &FrameLoop) -> Self {
        let scan = panel.bridge_config().scan;
        let first_dot = match &panel.timing {
            Timing::DualStn(stn) => *stn.first_dot.value(),
            Timing::Tft(_) => FirstDot::D7,
        };
        let mut known: HashMap<Vec<u32>, (u16, u32)> = HashMap::new();
        let (mut row_words, mut frame_words) = (Vec::new(), Vec::new());
        let mut checksum = LoopChecksum::default();
        for index in 0..frames.frame_count() {
            let frame = frames.frame(index);
            checksum.add(frames.frame_hold_refreshes());
            let mut rows = Vec::new();
            for line in 0..scan.layout().lines() {
                // A loop with more rows than a u16 counts is refused for its size before it is sent.
                let next_row = known.len() as u16;
                let samples = line_samples(scan, first_dot, &frame, line);
                let &mut (row, sum) = known.entry(samples).or_insert_with_key(|samples| {
                    push_row(scan.layout(), samples, &mut row_words);
                    (
                        next_row,
                        line_checksum(samples.iter().map(|&sample| (sample, 1))),
                    )
                });
                checksum.add(sum);
                rows.push(row);
            }
            frame_words.push(frames.frame_hold_refreshes());
            frame_words.extend(
                rows.chunk_by(u16::eq)
                    .map(|run| span_word(run[0], run.len() as u16)),
            );
        }
        let bytes = row_words
            .into_iter()
            .chain(frame_words)
            .flat_map(u32::to_le_bytes)
            .collect();
        Self {
            rows: known.len() as u32,
            bytes,
            checksum: checksum.value(),
        }
    }

    pub fn words(&self) -> u32 {
        (self.bytes.len() / 4) as u32
    }

    /// Each block with its offset.
    pub fn blocks(&self) -> impl Iterator<Item = (u32, Vec<u8>)> {
        let mut offset = 0;
        std::iter::from_fn(move || {
            let (dictionary, rest) = self.bytes.split_at(offset);
            let mut length = Some(rest.len().min(MAX_UNPACKED_BYTES)).filter(|&n| n > 0)?;
            loop {
                let block = lz4_flex::block::compress_with_dict(&rest[..length], dictionary);
                if block.len() <= MAX_BLOCK_BYTES {
                    offset += length;
                    return Some((dictionary.len() as u32, block));
                }
                length = length * (MAX_BLOCK_BYTES - 16) / block.len();
            }
        })
    }
}

fn push_row(layout: Layout, samples: &[u32], words: &mut Vec<u32>) {
    match layout {
        Layout::Runs { .. } => {
            words.extend(
                samples
                    .chunk_by(u32::eq)
                    .map(|run| run_word(run[0], run.len() as u32)),
            );
        }
        Layout::Packed { .. } => {
            words.extend(samples.chunks(2).map(|pair| pair[0] | pair[1] << 16))
        }
    }
}
