//! The built-in patterns.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Frame, FrameLoop};
use crate::names::UnknownName;
use crate::panel::Panel;

/// A pattern that renders on any panel. Files and the command line know it by name.
#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    name: &'static str,
    description: &'static str,
    draw: fn(&Panel) -> Frame,
}

const fn pattern(
    name: &'static str,
    description: &'static str,
    draw: fn(&Panel) -> Frame,
) -> Pattern {
    Pattern {
        name,
        description,
        draw,
    }
}

impl Pattern {
    /// Stands for the pattern that each panel's file names.
    pub const CURRENT_CONSUMPTION: Self = pattern(
        "current-consumption",
        "The picture with which this panel's datasheet measures its supply current",
        |panel| (panel.electrical.current_pattern.value().draw)(panel),
    );

    /// Every pattern.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied()
    }

    const ALL: &[Self] = &[
        pattern(
            "white",
            "Full white: brightness, white point, black dots",
            |p| field(p, WHITE),
        ),
        pattern(
            "black",
            "Full black: contrast, light leaks, bright dots",
            |p| field(p, BLACK),
        ),
        pattern(
            "red",
            "Full red: its chromaticity, and swapped colours",
            |p| field(p, RED),
        ),
        pattern(
            "green",
            "Full green: its chromaticity, and swapped colours",
            |p| field(p, GREEN),
        ),
        pattern(
            "blue",
            "Full blue: its chromaticity, and swapped colours",
            |p| field(p, BLUE),
        ),
        pattern(
            "power-stripes",
            "White and black columns: every data line switches on every clock",
            |p| lit(p, |x, _| [x % 2 == 0; 3]),
        ),
        pattern(
            "checker",
            "One-pixel checkerboard: sampling edge and clock jitter",
            |p| lit(p, |x, y| [(x + y) % 2 == 0; 3]),
        ),
        pattern(
            "dot-stripes",
            "Every other column of dots: flicker under column inversion",
            |p| lit(p, |x, _| [0, 1, 2].map(|c| (3 * x + c) % 2 == 0)),
        ),
        pattern(
            "dot-checker",
            "Checkerboard of single dots: flicker under dot inversion",
            |p| lit(p, |x, y| [0, 1, 2].map(|c| (3 * x + c + y) % 2 == 0)),
        ),
        pattern(
            "gray-ramp",
            "Every gray from left to right: stuck or swapped bits break the order",
            |p| ramp(p, p.pixels.width, |x, _| x),
        ),
        pattern(
            "gray-ramp-vertical",
            "Every gray from top to bottom: banding and gray inversion",
            |p| ramp(p, p.pixels.height, |_, y| y),
        ),
        pattern(
            "color-bars",
            "Eight bars from white to black: colour order and left-right reversal",
            |p| lit(p, |x, _| BARS[(8 * x / u32::from(p.pixels.width)) as usize]),
        ),
        pattern(
            "border",
            "The outermost rows and columns: a shifted or cropped picture loses one",
            |p| {
                let [right, bottom] = [p.pixels.width, p.pixels.height].map(|n| u32::from(n) - 1);
                lit(p, |x, y| [x == 0 || y == 0 || x == right || y == bottom; 3])
            },
        ),
        pattern(
            "measuring-points",
            "White, with a ring round each spot where brightness is measured",
            measuring_points,
        ),
        Self::CURRENT_CONSUMPTION,
    ];

    /// The name that files and the command line use.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// What it is, and what it reveals.
    pub fn description(self) -> &'static str {
        self.description
    }

    /// The pattern at `panel`'s resolution and depth.
    pub fn render(self, panel: &Panel) -> FrameLoop {
        FrameLoop::new(panel, (self.draw)(panel))
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl FromStr for Pattern {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        let found = Self::ALL
            .iter()
            .find(|known| known.name.eq_ignore_ascii_case(name.trim()));
        found
            .copied()
            .ok_or_else(|| UnknownName::new("pattern", name, Self::ALL.iter().map(|p| p.name)))
    }
}

impl<'de> Deserialize<'de> for Pattern {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(serde::de::Error::custom)
    }
}

impl Serialize for Pattern {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name)
    }
}

/// Which of a pixel's red, green and blue dots are lit.
type Dots = [bool; 3];
const WHITE: Dots = [true; 3];
const BLACK: Dots = [false; 3];
const RED: Dots = [true, false, false];
const GREEN: Dots = [false, true, false];
const BLUE: Dots = [false, false, true];
const YELLOW: Dots = [true, true, false];
const CYAN: Dots = [false, true, true];
const MAGENTA: Dots = [true, false, true];
const BARS: [Dots; 8] = [WHITE, YELLOW, CYAN, GREEN, MAGENTA, RED, BLUE, BLACK];

fn draw(panel: &Panel, levels: impl Fn(u32, u32) -> [u8; 3]) -> Frame {
    Frame::from_fn(
        panel.pixels.width.into(),
        panel.pixels.height.into(),
        panel.level_bits(),
        levels,
    )
}

fn lit(panel: &Panel, dots: impl Fn(u32, u32) -> Dots) -> Frame {
    let max = panel.max_level();
    draw(panel, |x, y| dots(x, y).map(|on| if on { max } else { 0 }))
}

fn field(panel: &Panel, dots: Dots) -> Frame {
    lit(panel, |_, _| dots)
}

fn ramp(panel: &Panel, length: u16, position: impl Fn(u32, u32) -> u32) -> Frame {
    let bits = panel.level_bits();
    draw(panel, |x, y| {
        [((position(x, y) << bits) / u32::from(length)) as u8; 3]
    })
}

fn measuring_points(panel: &Panel) -> Frame {
    // The ring stands clear of the spot, so that the meter sees only white.
    let inner_mm = panel.optical.spot_mm / 2.0 + 1.0;
    let ring_mm2 = inner_mm.powi(2)..(inner_mm + 0.6).powi(2);
    let (pitch, active) = (panel.pixel_pitch_mm(), panel.active_area_mm());
    lit(panel, |x, y| {
        let on_ring = panel.optical.measuring_points.value().iter().any(|point| {
            let dx = (f64::from(x) + 0.5) * pitch.width - point.x * active.width;
            let dy = (f64::from(y) + 0.5) * pitch.height - point.y * active.height;
            ring_mm2.contains(&(dx * dx + dy * dy))
        });
        [!on_ring; 3]
    })
}
