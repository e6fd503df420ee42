//! Dots that take the datasheet's rise and fall times to follow their picture.

use super::Glass;
use crate::panel::Mode;
use crate::pattern::Frame;

/// After this many response times, less than a thousandth of a step is left.
const SETTLING_TIMES: f64 = 3.5;

/// How bright each dot is at present: the share of its primary that it passes head on.
#[derive(Clone, Debug)]
pub struct Response {
    width: u32,
    shares: Vec<[f32; 3]>,
}

impl Response {
    /// Dots that have shown `picture` for a long time.
    pub fn settled(glass: &Glass, picture: &Frame) -> Self {
        let goals = goals(glass, picture);
        Self {
            width: picture.width(),
            shares: pixels(picture)
                .map(|levels| [0, 1, 2].map(|dot| goals[usize::from(levels[dot])][dot]))
                .collect(),
        }
    }

    /// Shows `picture`, which has the same size as the first, for `time_ms`.
    pub fn follow(&mut self, glass: &Glass, picture: &Frame, time_ms: f64) {
        let goals = goals(glass, picture);
        // A response time runs from 10 % to 90 %, in which the rest of a step shrinks ninefold.
        let [brightening, darkening] =
            times_ms(glass).map(|response_ms| (1.0 - 9.0_f64.powf(-time_ms / response_ms)) as f32);
        for (shares, levels) in self.shares.iter_mut().zip(pixels(picture)) {
            for (dot, (share, &level)) in shares.iter_mut().zip(levels).enumerate() {
                let rest = goals[usize::from(level)][dot] - *share;
                let done = if rest > 0.0 { brightening } else { darkening };
                // The last trace is dropped, since arithmetic on ever smaller floats gets slow.
                *share += if rest.abs() < 1e-7 { rest } else { rest * done };
            }
        }
    }

    /// How long a change stays visible.
    pub fn settling_ms(glass: &Glass) -> f64 {
        let [brightening, darkening] = times_ms(glass);
        SETTLING_TIMES * brightening.max(darkening)
    }

    /// Each pixel's red, green and blue shares, row by row.
    pub fn shares(&self) -> &[[f32; 3]] {
        &self.shares
    }

    /// The shares at `x`, `y`, which must be on the picture.
    pub fn at(&self, x: u32, y: u32) -> [f64; 3] {
        self.shares[(y * self.width + x) as usize].map(f64::from)
    }
}

/// The times that a dot takes to brighten and to darken. A datasheet's "rise" is the voltage's,
/// which darkens a normally white cell.
fn times_ms(glass: &Glass) -> [f64; 2] {
    let figures = glass.figures();
    let rise = figures.rise_ms.typ;
    let fall = figures.fall_ms.typ;
    match figures.mode {
        Mode::NormallyBlack => [rise, fall],
        Mode::NormallyWhite => [fall, rise],
    }
}

/// The shares at which the dots of each level come to rest. The frames of a gray loop have fewer
/// levels than the glass.
fn goals(glass: &Glass, picture: &Frame) -> [[f32; 3]; 256] {
    let top = f64::from(picture.max_level());
    std::array::from_fn(|level| glass.shares(level as f64 / top).map(|share| share as f32))
}

fn pixels(picture: &Frame) -> impl Iterator<Item = &[u8; 3]> {
    (0..picture.height()).flat_map(|y| picture.row(y))
}
