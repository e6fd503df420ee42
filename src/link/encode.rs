//! A frame loop in the bridge's storage format, and cut into packets.

use std::borrow::Cow;
use std::collections::HashMap;

use bridge_core::config::Scan;
use bridge_core::picture::{
    Layout, LoopChecksum, footprint_words, line_checksum, run_word, span_word,
};

use super::samples::{line_pixels, line_samples};
use crate::panel::{FirstDot, Panel, Timing};
use crate::pattern::{Frame, FrameLoop};

/// Encoding stops at the frame that passes this. Any one frame that a Pico scans is smaller.
const GIVE_UP_BYTES: u64 = 6 << 20;

/// The bridge memory that `frames` takes on `panel`, which [`plan`](super::plan) must accept.
/// Counting stops at the frame that passes 6 MiB, so a larger figure means "at least".
pub fn footprint_bytes(panel: &Panel, frames: &FrameLoop) -> u64 {
    match Encoded::new(panel, frames) {
        Ok(encoded) => encoded.footprint_bytes(),
        Err(GaveUp { counted_bytes }) => counted_bytes,
    }
}

/// The loop is far too large, and the rest of it was not looked at.
pub struct GaveUp {
    pub counted_bytes: u64,
}

pub struct Encoded {
    pub rows: u32,
    pub bytes: Vec<u8>,
    /// Taken from the pixels and not from `bytes`, so that a fault in encoding shows as well.
    pub checksum: u32,
}

impl Encoded {
    /// `panel` must be one that a bridge has accepted.
    pub fn new(panel: &Panel, frames: &FrameLoop) -> Result<Self, GaveUp> {
        let mut rows = Rows::new(panel);
        let mut frame_words = Vec::new();
        let mut checksum = LoopChecksum::default();
        let mut before: Option<(Cow<Frame>, Vec<Row>)> = None;
        for index in 0..frames.frame_count() {
            let frame = frames.frame(index);
            let lines = rows.of_frame(&frame, before.as_ref().map(|(f, rows)| (&**f, &rows[..])));
            checksum.add(frames.frame_hold_refreshes());
            lines.iter().for_each(|row| checksum.add(row.checksum));
            frame_words.push(frames.frame_hold_refreshes());
            let spans = lines.chunk_by(|a, b| a.number == b.number);
            frame_words.extend(spans.map(|span| span_word(span[0].number, span.len() as u16)));
            before = Some((frame, lines));

            let counted_bytes = store_bytes(rows.count(), rows.words.len() + frame_words.len());
            if counted_bytes > GIVE_UP_BYTES {
                return Err(GaveUp { counted_bytes });
            }
        }
        let words = rows.words.iter().chain(&frame_words);
        Ok(Self {
            rows: rows.count(),
            bytes: words.flat_map(|word| word.to_le_bytes()).collect(),
            checksum: checksum.value(),
        })
    }

    pub fn words(&self) -> u32 {
        (self.bytes.len() / 4) as u32
    }

    pub fn footprint_bytes(&self) -> u64 {
        store_bytes(self.rows, self.bytes.len() / 4)
    }
}

fn store_bytes(rows: u32, words: usize) -> u64 {
    u64::from(footprint_words(rows, words as u32)) * 4
}

#[derive(Clone, Copy)]
struct Row {
    number: u16,
    checksum: u32,
}

/// The distinct rows of a loop.
struct Rows {
    scan: Scan,
    first_dot: FirstDot,
    by_pixels: HashMap<Vec<u8>, Row>,
    words: Vec<u32>,
}

impl Rows {
    fn new(panel: &Panel) -> Self {
        Self {
            scan: panel.bridge_config().scan,
            first_dot: match &panel.timing {
                Timing::DualStn(stn) => *stn.first_dot.value(),
                Timing::Tft(_) => FirstDot::D7,
            },
            by_pixels: HashMap::new(),
            words: Vec::new(),
        }
    }

    fn count(&self) -> u32 {
        self.by_pixels.len() as u32
    }

    /// The row on each line. Most repeat the line above, or in the frame `before` the same line or
    /// (in a gray loop) the next. Comparing with those is much quicker than hashing.
    fn of_frame(&mut self, frame: &Frame, before: Option<(&Frame, &[Row])>) -> Vec<Row> {
        let mut lines: Vec<Row> = Vec::new();
        for line in 0..self.scan.layout().lines() {
            let pixels = line_pixels(self.scan, frame, line);
            let repeats = |frame, rows: &[Row], line: u32| {
                let row = rows.get(line as usize).copied();
                row.filter(|_| pixels == line_pixels(self.scan, frame, line))
            };
            let row = repeats(frame, &lines, line.wrapping_sub(1))
                .or_else(|| before.and_then(|(old, rows)| repeats(old, rows, line)))
                .or_else(|| before.and_then(|(old, rows)| repeats(old, rows, line + 1)))
                .unwrap_or_else(|| self.find_or_add(frame, line));
            lines.push(row);
        }
        lines
    }

    fn find_or_add(&mut self, frame: &Frame, line: u32) -> Row {
        // A loop with more rows than a u16 counts is refused for its size before it is sent.
        let number = self.count() as u16;
        let pixels = line_pixels(self.scan, frame, line).concat();
        *self.by_pixels.entry(pixels).or_insert_with(|| {
            let samples = line_samples(self.scan, self.first_dot, frame, line);
            match self.scan.layout() {
                Layout::Runs { .. } => {
                    let runs = samples.chunk_by(u32::eq);
                    (self.words).extend(runs.map(|run| run_word(run[0], run.len() as u32)));
                }
                Layout::Packed { .. } => {
                    (self.words).extend(samples.chunks(2).map(|pair| pair[0] | pair[1] << 16));
                }
            }
            let checksum = line_checksum(samples.iter().map(|&sample| (sample, 1)));
            Row { number, checksum }
        })
    }
}
