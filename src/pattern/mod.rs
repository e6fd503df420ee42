//! Patterns, the frames they render to, and sets of them.

mod frame;
mod frame_loop;
mod library;
mod picture_file;
mod set;

pub use frame::Frame;
pub use frame_loop::FrameLoop;
pub use library::Pattern;
pub use picture_file::PictureFile;
pub use set::{MAX_STEPS, PatternSet, Step};
