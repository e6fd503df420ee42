//! Patterns, the frames they render to, and sets of them.

mod frame;
mod frame_loop;
mod library;
mod set;

pub use frame::Frame;
pub use frame_loop::FrameLoop;
pub use library::Pattern;
pub use set::{MAX_STEPS, PatternSet, Step};
