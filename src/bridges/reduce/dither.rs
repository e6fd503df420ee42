//! An STN's grays in a single frame.

use glam::Vec3;

use super::runs::vector;
use crate::pattern::Frame;

/// Bayer's order, in which the dots of a square light up as its level rises.
const ORDER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// Floyd and Steinberg's error diffusion. An STN's level is a share of light, so it is linear.
pub fn diffused(picture: &Frame) -> Frame {
    let width = picture.width() as usize;
    let max = picture.max_level();
    let mut errors = [(); 2].map(|()| vec![Vec3::ZERO; width + 2]);
    Frame::from_fn(picture.width(), picture.height(), picture.bits(), |x, y| {
        if x == 0 {
            errors.swap(0, 1);
            errors[1].fill(Vec3::ZERO);
        }
        let at = x as usize + 1;
        let levels = picture.pixel(x, y);
        let wanted = vector(levels) + errors[0][at];
        // Black and full dots stay as they are, so that text and lines keep clean edges.
        let dots = [0, 1, 2].map(|c| match levels[c] {
            level if level == 0 || level == max => level,
            _ if wanted[c] * 2.0 > f32::from(max) => max,
            _ => 0,
        });
        let error = (wanted - vector(dots))
            .clamp(Vec3::splat(-f32::from(max)), Vec3::splat(max.into()))
            / 16.0;
        for (row, at, share) in [
            (0, at + 1, 7.0),
            (1, at - 1, 3.0),
            (1, at, 5.0),
            (1, at + 1, 1.0),
        ] {
            errors[row][at] += error * share;
        }
        dots
    })
}

/// Ordered dither, in which each dot depends on its own level and place alone, so nothing moves
/// where the picture does not. Each half of the panel gets at most `rows` different rows, evenly
/// spread.
pub fn ordered(picture: &Frame, rows: u32) -> Frame {
    let half = picture.height() / 2;
    let max = picture.max_level();
    let rows = rows.clamp(1, half);
    let dithered = |y: u32| -> Vec<[u8; 3]> {
        let row = y % half * rows / half;
        let source = picture.row(y / half * half + (row * half).div_ceil(rows));
        // A level of n lights n fifteenths of the square, to the nearest dot.
        let bars = ORDER[row as usize % 4]
            .map(|turn| ((2 * u16::from(turn) + 1) * u16::from(max) / 32) as u8);
        let dots =
            |(levels, &bar): (&[u8; 3], &u8)| levels.map(|level| if level > bar { max } else { 0 });
        source.iter().zip(bars.iter().cycle()).map(dots).collect()
    };
    let lines: Vec<_> = (0..picture.height()).map(dithered).collect();
    Frame::from_pixels(
        picture.width(),
        picture.bits(),
        lines.iter().map(Vec::as_slice),
    )
}
