//! Patterns, the frames they render to, and sets of them.

mod canvas;
mod color;
mod decode;
mod definition;
mod frame;
mod frame_loop;
mod layers;
mod length;
mod library;
mod parameter;
mod picture_file;
mod reduce;
mod set;
mod step;
mod text;
mod thumbnail;

pub use color::Color;
pub(crate) use decode::PICTURE_EXTENSIONS;
pub use definition::{Group, Pattern, PatternError};
pub use frame::{Frame, widen};
pub use frame_loop::FrameLoop;
pub use layers::{Layer, Layers};
pub use length::Length;
pub use parameter::{Kind, Parameter, Value};
pub use picture_file::{Fit, PlacedPicture};
pub use set::{MAX_STEPS, PatternSet, set_file_name};
pub use step::{Content, DEFAULT_DWELL_S, MAX_DWELL_S, RenderError, Rendered, Step};
pub use thumbnail::thumbnail;
