//! Loops that the bridge steps on exact frames.

use super::geometry::checker;
use super::greatest_common_divisor;
use crate::pattern::Color;
use crate::pattern::canvas::Canvas;
use crate::pattern::definition::{Definition, Settings, define};
use crate::pattern::parameter::{
    GROUND, INK, Parameter, background, color, direction, hold, whole,
};

const STEP: Parameter = whole("step", "Pixels from one picture to the next", 4, [1, 256]);

pub const PATTERNS: &[Definition] = &[
    define("flash", "White and black in turn, for response time: time the 10 to 90 % edges with a photodiode", &[hold(30), INK, GROUND], flash).moving(|_, _| 2),
    define("flash-gray", "Two grays in turn, for gray-to-gray response: expect slower edges than from black to white", &[hold(30), color(Color([192; 3])), background(Color([64; 3]))], flash).moving(|_, _| 2),
    define(
        "moving-bar",
        "A bar at a steady speed: its trail shows slow response, and a kink shows tearing",
        &[whole("width", "Of the bar, in pixels", 32, [1, 2048]), STEP, direction("right"), hold(1), INK, GROUND],
        |canvas, settings| {
            // The lap is a whole number of steps, so the speed is even across the loop's end.
            let width = settings.whole("width");
            let step = settings.whole("step");
            let tone = settings.two_tone();
            let lap = bar_steps(settings, canvas.size()) * step;
            canvas.along(settings.direction(), |at, _| tone((at - settings.index * step).rem_euclid(lap) < width));
        },
    )
    .moving(bar_steps),
    define(
        "scroll",
        "A scrolling checkerboard: follow it with your eyes, and look for smeared edges and stutter",
        &[whole("size", "Of a square, in pixels", 40, [1, 512]), STEP, direction("left"), hold(1), INK, GROUND],
        |canvas, settings| {
            let direction = settings.direction();
            let travel = settings.index * settings.whole("step") * if direction.reversed { 1 } else { -1 };
            checker(canvas, settings, if direction.vertical { [0, travel] } else { [travel, 0] });
        },
    )
    .moving(|settings, _| {
        let period = 2 * settings.whole("size");
        period / greatest_common_divisor(period as u64, settings.whole("step") as u64) as i32
    }),
];

pub fn flash(canvas: &mut Canvas, settings: &Settings) {
    canvas.clear(settings.two_tone()(settings.index == 0));
}

fn bar_steps(settings: &Settings, size: [i32; 2]) -> i32 {
    let step = settings.whole("step");
    (size[usize::from(settings.direction().vertical)] + step - 1) / step
}
