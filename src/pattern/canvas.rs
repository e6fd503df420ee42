//! What patterns are drawn on. Everything is clipped to it, and nothing is smoothed.

use std::ops::Range;

use embedded_graphics::primitives::{Line, PointsIter};

use super::{Color, Frame};
use crate::panel::Panel;

/// Red, green and blue in a panel's own levels.
pub type Levels = [u8; 3];

/// The way that a ramp rises or a bar moves.
#[derive(Clone, Copy)]
pub struct Direction {
    pub vertical: bool,
    /// Leftwards or upwards.
    pub reversed: bool,
}

pub struct Canvas<'a> {
    pub panel: &'a Panel,
    pub width: i32,
    pub height: i32,
    pixels: Vec<Levels>,
}

impl<'a> Canvas<'a> {
    /// Black, at the panel's size.
    pub fn new(panel: &'a Panel) -> Self {
        Self::sized(
            panel,
            [panel.pixels.width, panel.pixels.height].map(i32::from),
        )
    }

    /// Black. Neither side may be below 1.
    pub fn sized(panel: &'a Panel, [width, height]: [i32; 2]) -> Self {
        let pixels = vec![[0; 3]; (width * height) as usize];
        Self {
            panel,
            width,
            height,
            pixels,
        }
    }

    pub fn into_frame(self) -> Frame {
        Frame::from_pixels(self.width as u32, self.panel.level_bits(), self.pixels)
    }

    pub fn size(&self) -> [i32; 2] {
        [self.width, self.height]
    }

    pub fn max_level(&self) -> u8 {
        self.panel.max_level()
    }

    pub fn levels(&self, color: Color) -> Levels {
        color.levels(self.panel.level_bits())
    }

    /// The rows `ys` that are on the canvas, each with its y.
    pub fn rows(&mut self, ys: Range<i32>) -> impl Iterator<Item = (i32, &mut [Levels])> {
        let ys = clip(ys, self.height);
        let rows = self.pixels.chunks_exact_mut(self.width as usize);
        (0..).zip(rows).take(ys.end).skip(ys.start)
    }

    pub fn clear(&mut self, levels: Levels) {
        self.columns(0..self.height, |_| levels);
    }

    pub fn rect(&mut self, xs: Range<i32>, ys: Range<i32>, levels: Levels) {
        let xs = clip(xs, self.width);
        self.rows(ys)
            .for_each(|(_, row)| row[xs.clone()].fill(levels));
    }

    /// The outermost `thickness` pixels of a rectangle.
    pub fn outline(&mut self, xs: Range<i32>, ys: Range<i32>, thickness: i32, levels: Levels) {
        let edges = |span: &Range<i32>| {
            let inward = thickness.min(span.end - span.start);
            [span.start..span.start + inward, span.end - inward..span.end]
        };
        for edge in edges(&xs) {
            self.rect(edge, ys.clone(), levels);
        }
        for edge in edges(&ys) {
            self.rect(xs.clone(), edge, levels);
        }
    }

    /// A rectangle in the middle, of about the given size.
    pub fn centred_rect(&mut self, size: [f64; 2], levels: Levels) {
        let [width, height] = size.map(|side| side.round() as i32);
        let (left, top) = ((self.width - width) / 2, (self.height - height) / 2);
        self.rect(left..left + width, top..top + height, levels);
    }

    /// Drawn with a square pen, since the library's own thick lines overflow when they are long.
    pub fn line(&mut self, from: [i32; 2], to: [i32; 2], thickness: i32, levels: Levels) {
        for point in Line::new(from.into(), to.into()).points() {
            self.square(
                [point.x, point.y].map(|at| at - thickness / 2),
                thickness,
                levels,
            );
        }
    }

    pub fn square(&mut self, [left, top]: [i32; 2], side: i32, levels: Levels) {
        self.rect(left..left + side, top..top + side, levels);
    }

    /// Gives the rows `ys` the same pixels, worked out once from x.
    pub fn columns(&mut self, ys: Range<i32>, levels: impl Fn(i32) -> Levels) {
        let pixels: Vec<_> = (0..self.width).map(levels).collect();
        self.rows(ys)
            .for_each(|(_, row)| row.copy_from_slice(&pixels));
    }

    /// Fills the canvas from each pixel's position along `direction`, and the length that way.
    pub fn along(&mut self, direction: Direction, levels: impl Fn(i32, i32) -> Levels) {
        let at = |n, length| {
            levels(
                if direction.reversed {
                    length - 1 - n
                } else {
                    n
                },
                length,
            )
        };
        let [width, height] = self.size();
        if direction.vertical {
            self.rows(0..height)
                .for_each(|(y, row)| row.fill(at(y, height)));
        } else {
            self.columns(0..height, |x| at(x, width));
        }
    }

    /// Fills the canvas from x and y.
    pub fn each(&mut self, levels: impl Fn(i32, i32) -> Levels) {
        self.repeating(self.height, levels);
    }

    /// As [`Self::each`], but only the first `period` rows are worked out, and then repeat.
    pub fn repeating(&mut self, period: i32, levels: impl Fn(i32, i32) -> Levels) {
        for (y, row) in self.rows(0..period) {
            (0..).zip(row).for_each(|(x, pixel)| *pixel = levels(x, y));
        }
        let width = self.width as usize;
        for y in period..self.height {
            let from = (y - period) as usize * width;
            self.pixels
                .copy_within(from..from + width, y as usize * width);
        }
    }

    /// Lights each dot for which `lit` holds, given the dot's number in its row and y.
    pub fn dots(&mut self, period: i32, level: u8, lit: impl Fn(i32, i32) -> bool) {
        self.repeating(period, |x, y| {
            [0, 1, 2].map(|c| if lit(3 * x + c, y) { level } else { 0 })
        });
    }

    /// Lets `blend` change each pixel of a rectangle, given its place in the rectangle.
    pub fn blend(
        &mut self,
        [left, top]: [i32; 2],
        [width, height]: [i32; 2],
        blend: impl Fn(u32, u32, &mut Levels),
    ) {
        let xs = clip(left..left + width, self.width);
        for (y, row) in self.rows(top..top + height) {
            for x in xs.clone() {
                blend((x as i32 - left) as u32, (y - top) as u32, &mut row[x]);
            }
        }
    }
}

/// Part `index` of `length` pixels cut into `count`: where ⌊n·count/length⌋ is `index`.
pub fn part(index: i32, count: i32, length: i32) -> Range<i32> {
    let edge = |index: i32| (index * length + count - 1) / count;
    edge(index)..edge(index + 1)
}

fn clip(span: Range<i32>, length: i32) -> Range<usize> {
    let start = span.start.clamp(0, length);
    start as usize..span.end.clamp(start, length) as usize
}
