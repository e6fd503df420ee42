//! Plays a pattern on the glass, refresh by refresh.

use super::{Glass, Response, Wiring};
use crate::pattern::{Frame, Picture};

/// The most changes of frame in one step of time. Past that, playing slows down and skips nothing.
const MAX_CHANGES: u32 = 8;
/// A change is cut short after this long, however slow the panel file says that the glass is.
const MAX_SETTLING_MS: f64 = 10_000.0;

/// What reaches the dots.
#[derive(Clone, PartialEq)]
pub struct Signal {
    /// What is sent.
    pub picture: Picture,
    /// The faults that the picture meets on its way.
    pub wiring: Wiring,
    /// Plays a 1-bit panel's gray loop frame by frame, and not as the mean that the eye sees.
    pub gray_frames: bool,
}

impl Signal {
    fn steps(&self) -> u32 {
        let frames = &self.picture.frames;
        if self.gray_frames {
            frames.frame_count()
        } else {
            frames.picture_count()
        }
    }

    fn hold_ms(&self, step: u32) -> f64 {
        let frames = &self.picture.frames;
        let refreshes = if self.gray_frames {
            frames.hold_of_frame(step)
        } else {
            frames.timeline().hold(step)
        };
        f64::from(refreshes) * 1e3 / self.picture.panel.refresh_hz()
    }

    fn frame(&self, step: u32) -> Frame {
        let Picture { panel, frames } = &self.picture;
        let sent = if self.gray_frames {
            frames.frame(step)
        } else {
            frames.picture_at(step)
        };
        self.wiring.apply(panel, sent).into_owned()
    }
}

/// The dots of one panel, and where they are in their loop.
pub struct Player {
    signal: Signal,
    step: u32,
    frame: Frame,
    /// The time until the next step or, if there is only one, until the dots are at rest.
    left_ms: f64,
    response: Response,
}

impl Player {
    /// Starts with the dots at rest on the loop's first frame.
    pub fn new(glass: &Glass, signal: Signal) -> Self {
        let frame = signal.frame(0);
        let loops = signal.steps() > 1;
        Self {
            left_ms: if loops { signal.hold_ms(0) } else { 0.0 },
            response: Response::settled(glass, &frame),
            signal,
            step: 0,
            frame,
        }
    }

    /// Sends the same panel something else. The dots go on from where they are.
    pub fn change(&mut self, glass: &Glass, signal: Signal) {
        self.step = 0;
        self.frame = signal.frame(0);
        self.signal = signal;
        self.left_ms = if self.loops() {
            self.signal.hold_ms(0)
        } else {
            Response::settling_ms(glass).min(MAX_SETTLING_MS)
        };
    }

    /// Lets `time_ms` pass.
    pub fn advance(&mut self, glass: &Glass, mut time_ms: f64) {
        for _ in 0..MAX_CHANGES {
            let span_ms = time_ms.min(self.left_ms);
            self.response.follow(glass, &self.frame, span_ms);
            time_ms -= span_ms;
            self.left_ms -= span_ms;
            if self.left_ms > 0.0 {
                return;
            }
            if !self.loops() {
                self.response = Response::settled(glass, &self.frame);
                return;
            }
            self.step = (self.step + 1) % self.signal.steps();
            self.frame = self.signal.frame(self.step);
            self.left_ms = self.signal.hold_ms(self.step);
        }
    }

    /// Whether the signal keeps changing.
    pub fn loops(&self) -> bool {
        self.signal.steps() > 1
    }

    /// Whether time would change nothing.
    pub fn is_at_rest(&self) -> bool {
        !self.loops() && self.left_ms <= 0.0
    }

    /// What is being played.
    pub fn signal(&self) -> &Signal {
        &self.signal
    }

    /// The levels that the dots are driven to at present.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// How far the dots have got.
    pub fn response(&self) -> &Response {
        &self.response
    }
}
