//! Released paths to items that other modules define. Nothing in the crate uses these paths.

pub use bridge_core::picture::MAX_FRAMES;

pub use crate::bridges::{PICO_STORE_BYTES, footprint_bytes, plan};
pub use crate::pattern::Picture;
