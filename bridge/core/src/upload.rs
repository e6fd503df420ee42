//! A frame loop on its way in: decompression, then checking in slices of bounded work.

use crate::message::Refusal;
use crate::picture::{
    INDEX_WORDS_PER_ROW, Layout, LoopChecksum, MAX_FRAMES, line_checksum, split_span,
};

/// Words and lines checked for one request: a few milliseconds on a Pico, so that the loop on the
/// panel keeps stepping meanwhile.
const CHECK_BUDGET: usize = 2048;

/// Progress through one upload. Its `memory` is the uploaded words followed by the row index.
pub struct Upload {
    layout: Layout,
    rows: usize,
    words: usize,
    received_bytes: usize,
    checked_words: usize,
    checked_rows: usize,
    checked_frames: u32,
    checksum: LoopChecksum,
}

impl Upload {
    pub fn new(layout: Layout, rows: usize, words: usize) -> Self {
        Self {
            layout,
            rows,
            words,
            received_bytes: 0,
            checked_words: 0,
            checked_rows: 0,
            checked_frames: 0,
            checksum: LoopChecksum::default(),
        }
    }

    /// Without a `dictionary` from elsewhere, it is the upload so far.
    pub fn receive(
        &mut self,
        memory: &mut [u32],
        offset: usize,
        block: &[u8],
        dictionary: Option<&[u8]>,
    ) -> Result<(), Refusal> {
        if offset < self.received_bytes {
            // A repeat whose reply was lost.
            return Ok(());
        }
        if offset > self.received_bytes {
            return Err(Refusal::OutOfStep);
        }
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut memory[..self.words]);
        let (so_far, rest) = bytes.split_at_mut(offset);
        let dictionary = dictionary.unwrap_or(so_far);
        self.received_bytes += lz4_flex::block::decompress_into_with_dict(block, rest, dictionary)
            .or(Err(Refusal::Malformed {
                word: offset as u32 / 4,
            }))?;
        Ok(())
    }

    /// Checks some more, and returns the checksum once the whole loop has passed.
    pub fn check(&mut self, memory: &mut [u32]) -> Result<Option<u32>, Refusal> {
        if self.received_bytes < self.words * 4 {
            return Err(Refusal::OutOfStep);
        }
        let (words, index) = memory.split_at_mut(self.words);
        let mut work = 0;
        while self.checked_frames == 0 || self.checked_words < self.words {
            if work >= CHECK_BUDGET {
                return Ok(None);
            }
            let rest = &words[self.checked_words..];
            let (length, lines) = if self.checked_rows < self.rows {
                (self.check_row(rest, index), 0)
            } else {
                (self.check_frame(rest, index), self.layout.lines() as usize)
            };
            let length = length.ok_or(Refusal::Malformed {
                word: self.checked_words as u32,
            })?;
            self.checked_words += length;
            work += length + lines;
        }
        Ok(Some(self.checksum.value()))
    }

    fn check_row(&mut self, words: &[u32], index: &mut [u32]) -> Option<usize> {
        let length = self.layout.row_length(words)?;
        let entry = &mut index[self.checked_rows * INDEX_WORDS_PER_ROW..];
        entry[0] = (self.checked_words + length) as u32;
        entry[1] = line_checksum(self.layout.runs(&words[..length]));
        self.checked_rows += 1;
        Some(length)
    }

    fn check_frame(&mut self, words: &[u32], index: &[u32]) -> Option<usize> {
        let (&hold_refreshes, spans) = words.split_first()?;
        if hold_refreshes == 0 || self.checked_frames == MAX_FRAMES {
            return None;
        }
        self.checksum.add(hold_refreshes);
        let spans = frame_spans(spans, self.layout)?;
        for &span in spans {
            let (row, lines) = split_span(span);
            let line = *index.get(row * INDEX_WORDS_PER_ROW + 1)?;
            (0..lines).for_each(|_| self.checksum.add(line));
        }
        self.checked_frames += 1;
        Some(1 + spans.len())
    }
}

/// The spans at the start of `words` that fill exactly one frame.
pub fn frame_spans(words: &[u32], layout: Layout) -> Option<&[u32]> {
    let mut left = layout.lines();
    for (count, &span) in words.iter().enumerate() {
        let (_, lines) = split_span(span);
        left = left.checked_sub(lines).filter(|_| lines > 0)?;
        if left == 0 {
            return Some(&words[..=count]);
        }
    }
    None
}
