//! Patterns that bring out faults of the cell and its drive.

use super::levels::{boxes, field};
use crate::pattern::Color;
use crate::pattern::definition::{Definition, define};
use crate::pattern::parameter::{
    GROUND, INK, Parameter, background, color, decimal, hold, level, whole,
};

const LINES: Parameter = whole("lines", "That share a polarity", 1, [1, 8]);
const FIELDS: [Color; 5] = [
    Color::BLACK,
    Color::WHITE,
    Color::RED,
    Color::GREEN,
    Color::BLUE,
];

pub const PATTERNS: &[Definition] = &[
    define(
        "crosstalk",
        "A box on gray: shadows in line with it, above, below or beside, are crosstalk",
        &[
            decimal(
                "size",
                "The box's share of width and height, in %",
                33.0,
                [1.0, 100.0],
            ),
            color(Color::BLACK),
            background(Color::GRAY),
        ],
        |canvas, settings| {
            canvas.clear(settings.ground());
            canvas.centred_rect(
                canvas
                    .size()
                    .map(|length| f64::from(length) * settings.number("size") / 100.0),
                settings.ink(),
            );
        },
    ),
    define(
        "flicker-dot",
        "Gray on the dots of one polarity under dot inversion: flicker means that VCOM is off centre",
        &[level(128), LINES],
        |canvas, settings| {
            let lines = settings.whole("lines");
            canvas.dots(2 * lines, settings.level(), |dot, y| {
                (dot + y / lines) % 2 == 0
            });
        },
    ),
    define(
        "flicker-row",
        "Gray on the rows of one polarity under row inversion: flicker means that VCOM is off centre",
        &[level(128), LINES],
        |canvas, settings| {
            let lines = settings.whole("lines");
            canvas.dots(2 * lines, settings.level(), |_, y| y < lines);
        },
    ),
    define(
        "flicker-column",
        "Gray on the columns of one polarity under column inversion: flicker means that VCOM is off centre",
        &[level(128), LINES],
        |canvas, settings| {
            let lines = settings.whole("lines");
            canvas.dots(1, settings.level(), |dot, _| dot / lines % 2 == 0);
        },
    ),
    define(
        "image-sticking",
        "The checker that provokes image sticking: leave it for some minutes, then look at a flat gray",
        &[whole("cells", "Boxes each way", 8, [2, 64]), INK, GROUND],
        boxes,
    ),
    define(
        "image-sticking-gray",
        "The gray that follows the checker: time how long its ghost takes to fade",
        &[level(128)],
        |canvas, settings| field(canvas, settings, Color::WHITE),
    ),
    define(
        "image-sticking-recovery",
        "Slow swings between white and black, which wear a ghost away: check again on gray",
        &[hold(120), INK, GROUND],
        super::motion::flash,
    )
    .moving(|_, _| 2),
    define(
        "dot-defects",
        "Black, white, red, green and blue in turn: a dot that does not follow is defective",
        &[hold(180)],
        |canvas, settings| {
            canvas.clear(canvas.levels(FIELDS[settings.index as usize]));
        },
    )
    .moving(|_, _| FIELDS.len() as i32),
];
