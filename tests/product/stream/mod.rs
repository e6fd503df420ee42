//! Streams, and animations as steps.

mod animations;
mod command;
mod containers;
mod conversions;
mod formats;
mod link;
mod reduced;

use std::io::Cursor;
use std::path::Path;
use std::process::Command;

use image::{Rgb, RgbImage};
use panelbench::pattern::Frame;
use panelbench::stream::{Counts, Event, Options, Sender, Source, StreamError};

use crate::faults::cable::Cable;
use crate::pictures::six_bits;
use crate::support::{Rig, run};

/// ffmpeg, with arguments split at spaces.
fn ffmpeg(home: &Path, arguments: &str) -> Command {
    let mut command = Command::new("ffmpeg");
    command
        .current_dir(home)
        .args(["-v", "error", "-nostdin", "-y"])
        .args(arguments.split(' '));
    command
}

fn ffmpeg_output(home: &Path, arguments: &str) -> Vec<u8> {
    let output = ffmpeg(home, arguments)
        .output()
        .expect("ffmpeg is installed");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}

/// The frames of raw VGA, as a panel of six bits shows them.
fn on_six_bits(raw: &[u8]) -> Vec<RgbImage> {
    let frame =
        |bytes: &[u8]| RgbImage::from_raw(640, 480, bytes.iter().copied().map(six_bits).collect());
    raw.chunks(640 * 480 * 3)
        .map(|bytes| frame(bytes).unwrap())
        .collect()
}

fn ppm(image: &RgbImage) -> Vec<u8> {
    [
        format!("P6\n{} {}\n255\n", image.width(), image.height()).as_bytes(),
        image,
    ]
    .concat()
}

fn film(images: &[RgbImage]) -> Vec<u8> {
    images.iter().flat_map(ppm).collect()
}

/// Frame `number` of an interface in pure colours: rows of marks like text, a bar that grows, and a
/// box that moves over the marks.
fn interface(number: u32) -> RgbImage {
    RgbImage::from_fn(640, 480, |x, y| {
        let is_ink = y % 40 < 9 && y < 400 && (x / 2 * 31 + y * 17).pow(2) % 23 < 6;
        Rgb(
            match (x.wrapping_sub(5 * number), y.wrapping_sub(3 * number)) {
                (0..64, 0..64) => [255, 0, 0],
                _ if (440..460).contains(&y) && x < 2 * number => [0, 255, 0],
                _ if is_ink => [255; 3],
                _ => [0, 0, 255],
            },
        )
    })
}

fn every_frame() -> Options {
    let mut options = Options::default();
    options.every_frame = true;
    options
}

struct Played {
    /// What the bridge held after each confirmation, and the bytes that took.
    frames: Vec<(Frame, u64)>,
    counts: Counts,
    notices: Vec<String>,
    end: Result<(), StreamError>,
}

impl Played {
    fn images(&self) -> Vec<RgbImage> {
        self.frames
            .iter()
            .map(|(frame, _)| frame.to_image())
            .collect()
    }
}

fn sender(cable: &Cable, panel: &str, source: Source, options: Options) -> Sender {
    let cable = cable.clone();
    Sender::start(source, options, crate::panel(panel), 0, move || {
        cable.try_client()
    })
    .unwrap()
}

fn play_over(cable: &Cable, panel: &str, bytes: Vec<u8>, options: Options) -> Played {
    let mut sender = sender(
        cable,
        panel,
        Source::live("film", Cursor::new(bytes)),
        options,
    );
    let mut frames = Vec::new();
    let end = loop {
        match sender.step() {
            Ok(Event::Shown(shown)) => {
                frames.push((cable.line().sim.frame(0).unwrap(), shown.picture_bytes))
            }
            Ok(Event::Ended) => break Ok(()),
            Ok(_) => {}
            Err(error) => break Err(error),
        }
    };
    Played {
        frames,
        counts: sender.counts(),
        notices: sender.feed().notices(),
        end,
    }
}

fn play(bytes: Vec<u8>, options: Options) -> Played {
    play_over(&Cable::sound(), crate::TFT, bytes, options)
}

/// Runs `stream` to the TFT of `rig`, and returns what it says on standard error.
fn streamed(rig: &Rig, arguments: &str) -> String {
    let command = format!("stream --port port --panel {} {arguments}", crate::TFT);
    let output = run(rig.home(), &command);
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{arguments}: {said}");
    said
}

/// A cable that fails the test if the panel goes black once it has had a picture.
fn never_black() -> Cable {
    let mut has_shown = false;
    Cable::new(move |line, _, _| {
        let is_showing = line.sim.status().checksum.is_some();
        assert!(is_showing || !has_shown, "the panel went black");
        has_shown = is_showing;
    })
}
