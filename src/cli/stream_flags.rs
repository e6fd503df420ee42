//! How a stream's frames are read, for `stream` and for the window.

use std::time::Duration;

use clap::Args;

use super::args::size;
use crate::numbers::parse_number;
use crate::pattern::{ColorMatrix, Fit, PixelFormat, Rotation};
use crate::stream::{FPS, Options};

#[derive(Args, Clone, Copy)]
#[group(requires = "stream")]
pub struct StreamFlags {
    /// The stream is raw pixels, in frames of this size
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<[u32; 2]>,
    /// The format of raw pixels [default: rgb24]
    #[arg(
        long,
        value_name = "FORMAT",
        value_enum,
        ignore_case = true,
        requires = "size"
    )]
    pixel_format: Option<PixelFormat>,
    /// The colour matrix of Y4M [default: bt709 from 720 lines up, else bt601]
    #[arg(long, value_enum, ignore_case = true, conflicts_with = "size")]
    matrix: Option<ColorMatrix>,
    /// Turn each frame clockwise, for a panel that is mounted on its side or upside down
    #[arg(
        long,
        value_name = "DEGREES",
        value_enum,
        allow_negative_numbers = true
    )]
    rotate: Option<Rotation>,
    /// Frames a second [default: the stream's own rate; else as they come, or a file's at one a refresh]
    #[arg(long, value_name = "N", value_parser = frame_time)]
    fps: Option<Duration>,
    /// Hold the stream back, and drop no frame
    #[arg(long)]
    every_frame: bool,
    /// What to do with frames that are not the panel's size [default: fit]
    #[arg(long, value_name = "HOW", value_enum, ignore_case = true)]
    fit: Option<Fit>,
    /// Where a frame does not fit half of the bridge's memory, take the nearest one that does
    #[arg(long)]
    reduce: bool,
}

impl StreamFlags {
    pub fn options(self) -> Options {
        Options {
            raw_size: self.size,
            pixel_format: self.pixel_format.unwrap_or_default(),
            is_pixel_format_assumed: self.pixel_format.is_none(),
            matrix: self.matrix,
            rotation: self.rotate.unwrap_or_default(),
            frame_time: self.fps,
            every_frame: self.every_frame,
            fit: self.fit.unwrap_or_default(),
            reduce: self.reduce,
        }
    }
}

/// Takes a rate as a number, or as a ratio such as video tools write.
fn frame_time(text: &str) -> Result<Duration, String> {
    let (frames, seconds) = text.split_once(['/', ':']).unwrap_or((text, "1"));
    let fps = parse_number(frames)
        .zip(parse_number(seconds))
        .map(|(frames, seconds)| frames / seconds);
    let fps = fps.filter(|fps| FPS.contains(fps));
    fps.map(|fps| Duration::from_secs_f64(fps.recip()))
        .ok_or(format!(
            "must be a number from {} to {}, as in 25 or 30000/1001",
            FPS.start(),
            FPS.end()
        ))
}
