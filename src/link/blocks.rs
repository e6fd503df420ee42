//! An upload cut into packets, each compressed against whatever the bridge already holds.

use bridge_core::message::Request;
use bridge_core::packet::MAX_BLOCK_BYTES;

/// The most that one block unpacks to, which bounds the bridge's time on one request.
const MAX_UNPACKED_BYTES: usize = 16 * 1024;
/// How far a part of the shown loop may have moved and still be found. A longer dictionary would
/// crowd the compressor's small hash table.
const DRIFT_BYTES: usize = 4 * 1024;
/// The most that a `Patch` is longer than a `Data` with the same block.
const PATCH_EXTRA_BYTES: usize = 3;

pub struct Block {
    offset: usize,
    /// The offset of the next block.
    pub end: usize,
    /// Where its dictionary ends in the shown loop, if that is where it lies.
    shown_end: Option<usize>,
    packed: Vec<u8>,
}

impl Block {
    pub fn request(&self) -> Request<'_> {
        let (offset, block) = (self.offset as u32, &self.packed[..]);
        match self.shown_end {
            None => Request::Data { offset, block },
            Some(end) => Request::Patch {
                offset,
                dictionary_end: end as u32,
                block,
            },
        }
    }

    /// As much of `upload` from `offset` on as one block takes, trying `length` bytes first.
    fn pack(upload: &[u8], offset: usize, mut length: usize, dictionary: &[u8]) -> Self {
        loop {
            let packed =
                lz4_flex::block::compress_with_dict(&upload[offset..][..length], dictionary);
            if packed.len() <= MAX_BLOCK_BYTES {
                return Self {
                    offset,
                    end: offset + length,
                    shown_end: None,
                    packed,
                };
            }
            length = length * (MAX_BLOCK_BYTES - 16) / packed.len();
        }
    }

    fn beats(&self, plain: &Self) -> bool {
        (self.end, plain.packed.len()) > (plain.end, self.packed.len() + PATCH_EXTRA_BYTES)
    }
}

/// The blocks of `upload`. `shown` is the upload that stays on the panel meanwhile, or empty.
pub fn blocks(upload: &[u8], shown: &[u8]) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut offset = 0;
    while offset < upload.len() {
        let length = (upload.len() - offset).min(MAX_UNPACKED_BYTES);
        let mut block = Block::pack(upload, offset, length, &upload[..offset]);
        let end = shown.len().min(offset + length + DRIFT_BYTES);
        if let Some(near @ [_, ..]) = shown.get(offset.saturating_sub(DRIFT_BYTES)..end) {
            let patch = Block::pack(upload, offset, length, near);
            if patch.beats(&block) {
                let shown_end = Some(end);
                block = Block { shown_end, ..patch };
            }
        }
        offset = block.end;
        blocks.push(block);
    }
    blocks
}
