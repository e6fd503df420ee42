//! Each pattern worked out again, pixel by pixel, from docs/patterns.md.

use panelbench::pattern::Pattern;

use super::{cards, odd_panel};
use crate::{STN, TFT, panel, render};

/// A pixel of picture `t` on a panel of `w` × `h`, whose top level is `max`.
#[derive(Clone, Copy)]
struct At {
    x: i64,
    y: i64,
    t: i64,
    w: i64,
    h: i64,
    max: i64,
}

/// `None` where a label may stand.
type Pixel = Option<[i64; 3]>;
/// A pattern as it is typed, its pictures and their hold on a panel of that size, and its pixels.
type Case = (&'static str, fn(At) -> [i64; 2], fn(At) -> Pixel);

impl At {
    /// An 8-bit colour in the panel's levels.
    fn rgb(self, hex: i64) -> Pixel {
        Some([16, 8, 0].map(|shift| (hex >> shift & 255) * (self.max + 1) / 256))
    }

    fn gray(self, value: i64) -> Pixel {
        self.rgb(value * 0x01_0101)
    }

    fn white_if(self, lit: bool) -> Pixel {
        self.gray(if lit { 255 } else { 0 })
    }

    fn either(self, first: bool, a: i64, b: i64) -> Pixel {
        self.rgb(if first { a } else { b })
    }

    fn dots(self, value: i64, lit: impl Fn(i64) -> bool) -> Pixel {
        Some([0, 1, 2].map(|c| i64::from(lit(3 * self.x + c)) * value * (self.max + 1) / 256))
    }

    fn ramp(self, at: i64, length: i64) -> i64 {
        at * (self.max + 1) / length
    }

    fn in_box(self, share: f64) -> bool {
        [(self.x, self.w), (self.y, self.h)]
            .iter()
            .all(|&(at, length)| {
                let side = (length as f64 * share).round() as i64;
                (0..side).contains(&(at - (length - side) / 2))
            })
    }

    fn near_edge(self, thickness: i64) -> bool {
        self.x
            .min(self.y)
            .min(self.w - 1 - self.x)
            .min(self.h - 1 - self.y)
            < thickness
    }

    fn radius(self) -> f64 {
        (self.x as f64 + 0.5 - self.w as f64 / 2.0).hypot(self.y as f64 + 0.5 - self.h as f64 / 2.0)
    }

    fn cells(self, n: i64) -> bool {
        (self.x * n / self.w + self.y * n / self.h) % 2 == 0
    }

    /// `inside` is given the patch's number. Its edge columns and the labels are left out.
    fn patches(self, count: i64, inside: impl Fn(i64) -> [i64; 3], outside: [i64; 3]) -> Pixel {
        let (index, across) = (
            self.x * count / self.w,
            (self.x * count % self.w) as f64 / self.w as f64,
        );
        let in_rows = (self.h * 3 / 8..self.h * 5 / 8).contains(&self.y);
        match (across - 0.5).abs() {
            _ if (self.h * 11 / 16..self.h * 13 / 16).contains(&self.y) => None,
            ..0.21 if in_rows => Some(inside(index)),
            ..0.31 if in_rows => None,
            _ => Some(outside),
        }
    }

    fn zone(self, frequency: f64) -> f64 {
        0.5 + 0.5
            * (std::f64::consts::TAU * frequency * self.radius().powi(2) / self.w as f64).cos()
    }

    fn smpte(self) -> Pixel {
        let bar = (7 * self.x / self.w) as usize;
        let faint = |value: i64, least: i64| Some([(value * (self.max + 1) / 256).max(least); 3]);
        match 84 * self.x / self.w {
            _ if self.y < self.h * 2 / 3 => self.rgb(BARS[bar] & 0xbf_bfbf),
            _ if self.y < self.h * 3 / 4 => {
                self.rgb([0xbf, 0, 0xbf_00bf, 0, 0xbfbf, 0, 0xbf_bfbf][bar])
            }
            n @ ..45 => self.rgb([0x00_214c, 0xff_ffff, 0x32_006a][n as usize / 15]),
            64..68 => faint(5, 1),
            68..72 => faint(10, 2),
            _ => self.rgb(0),
        }
    }
}

const BARS: [i64; 8] = [
    0xff_ffff, 0xff_ff00, 0x00_ffff, 0x00_ff00, 0xff_00ff, 0xff_0000, 0x00_00ff, 0,
];
const STILL: fn(At) -> [i64; 2] = |_| [1, 0];

#[rustfmt::skip]
const CASES: &[Case] = &[
    ("white level=200", STILL, |p| p.gray(200)),
    ("black level=17", STILL, |p| p.gray(17)),
    ("red level=128", STILL, |p| p.rgb(0x80_0000)),
    ("green level=128", STILL, |p| p.rgb(0x00_8000)),
    ("blue level=128", STILL, |p| p.rgb(0x00_0080)),
    ("gray", STILL, |p| p.gray(128)),
    ("solid color=#12ab7F", STILL, |p| p.rgb(0x12_ab7f)),
    ("Solid  COLOR = 1,20,255", STILL, |p| p.rgb(0x01_14ff)),
    ("window", STILL, |p| p.white_if(p.in_box(0.1_f64.sqrt()))),
    ("window area=6,25; color=red, background=64", STILL, |p| p.either(p.in_box(0.25), 0xff_0000, 0x40_4040)),
    ("gray-ramp direction=left", STILL, |p| Some([p.ramp(p.w - 1 - p.x, p.w); 3])),
    ("gray-ramp-vertical direction=up", STILL, |p| Some([p.ramp(p.h - 1 - p.y, p.h); 3])),
    ("ramp", STILL, |p| Some([p.ramp(p.x, p.w), 0, 0])),
    ("ramp channel=cyan direction=down", STILL, |p| Some([0, 1, 1].map(|on| on * p.ramp(p.y, p.h)))),
    ("color-ramps", STILL, |p| Some([0, 1, 2].map(|c| i64::from([c, 3].contains(&(4 * p.y / p.h))) * p.ramp(p.x, p.w)))),
    ("steps", STILL, |p| Some([((16 * p.x / p.w * p.max) as f64 / 15.0).round() as i64; 3])),
    ("steps count=5 channel=blue direction=down", STILL, |p| Some([0, 0, ((5 * p.y / p.h * p.max) as f64 / 4.0).round() as i64])),
    ("near-black", STILL, |p| p.patches(8, |n| [n + 1; 3], [0; 3])),
    ("near-white count=4 channel=green", STILL, |p| p.patches(4, |n| [0, p.max - 1 - n, 0], [0, p.max, 0])),
    ("gamma-match", STILL, |p| {
        let matching = |n: i64| (p.max as f64 * 0.5_f64.powf(1.0 / (1.0 + 0.2 * n as f64))).round() as i64;
        p.patches(10, |n| [matching(n); 3], [p.max * (1 - p.y % 2); 3])
    }),
    ("contrast-checker", STILL, |p| p.white_if(p.cells(4))),
    ("color-bars direction=down", STILL, |p| p.rgb(BARS[(8 * p.y / p.h) as usize])),
    ("color-bars-75", STILL, |p| p.rgb(BARS[(8 * p.x / p.w) as usize] & 0xbf_bfbf)),
    ("smpte-bars", STILL, At::smpte),
    ("power-stripes color=red background=blue", STILL, |p| p.either(p.x % 2 == 0, 0xff_0000, 0xff)),
    ("stripes", STILL, |p| p.white_if(p.x % 8 < 4)),
    ("stripes width=1 gap=2 direction=down", STILL, |p| p.white_if(p.y % 3 == 0)),
    ("checker size=7", STILL, |p| p.white_if((p.x / 7 + p.y / 7) % 2 == 0)),
    ("dot-stripes invert=yes", STILL, |p| p.dots(255, |d| d % 2 == 1)),
    ("dot-checker level=100", STILL, |p| p.dots(100, |d| (d + p.y) % 2 == 0)),
    ("border thickness=3", STILL, |p| p.white_if(p.near_edge(3))),
    ("grid", STILL, |p| p.white_if(p.x % 40 == 0 || p.y % 40 == 0 || p.near_edge(1))),
    ("grid spacing=25 thickness=2", STILL, |p| p.white_if(p.x % 25 < 2 || p.y % 25 < 2 || p.near_edge(2))),
    ("crosshair", STILL, |p| p.white_if(p.x == p.w / 2 || p.y == p.h / 2)),
    ("crosshair x=-100 y=9 thickness=3", STILL, |p| p.white_if((p.x - p.w / 2 + 100).abs() < 2 || (p.y - p.h / 2 - 9).abs() < 2)),
    ("circles thickness=2", STILL, |p| p.white_if((p.radius() + 1e-9) % 40.0 >= 38.0)),
    ("zone-plate", STILL, |p| p.white_if(p.zone(0.2) > 0.5).filter(|_| (p.zone(0.2) - 0.5).abs() > 1e-6)),
    ("zone-plate shape=sine frequency=0.5", STILL, |p| {
        let level = p.zone(0.5) * p.max as f64;
        ((level.fract() - 0.5).abs() > 1e-6).then_some([level.round() as i64; 3])
    }),
    ("crosstalk", STILL, |p| p.either(p.in_box(0.33), 0, 0x80_8080)),
    ("flicker-dot", STILL, |p| p.dots(128, |d| (d + p.y) % 2 == 0)),
    ("flicker-dot lines=2", STILL, |p| p.dots(128, |d| (d + p.y / 2) % 2 == 0)),
    ("flicker-row", STILL, |p| p.dots(128, |_| p.y % 2 == 0)),
    ("flicker-column lines=3", STILL, |p| p.dots(128, |_| p.x % 2 == 0)),
    ("image-sticking", STILL, |p| p.white_if(p.cells(8))),
    ("image-sticking-gray", STILL, |p| p.gray(128)),
    ("image-sticking-recovery", |_| [2, 120], |p| p.white_if(p.t == 0)),
    ("dot-defects", |_| [5, 180], |p| p.rgb([0, 0xff_ffff, 0xff_0000, 0xff00, 0xff][p.t as usize])),
    ("flash hold=7", |_| [2, 7], |p| p.white_if(p.t == 0)),
    ("flash-gray", |_| [2, 30], |p| p.gray([192, 64][p.t as usize])),
    ("moving-bar", |p| [(p.w + 3) / 4, 1], |p| p.white_if((p.x - 4 * p.t).rem_euclid((p.w + 3) / 4 * 4) < 32)),
    ("moving-bar direction=up step=50 width=5 hold=2", |p| [(p.h + 49) / 50, 2], |p| p.white_if((0..5).contains(&(p.h - 1 - p.y - 50 * p.t)))),
    ("scroll", |_| [20, 1], |p| p.white_if(((p.x + 4 * p.t) / 40 + p.y / 40) % 2 == 0)),
    ("scroll size=9 step=4 direction=down", |_| [9, 1], |p| p.white_if((p.x / 9 + (p.y + 36 - 4 * p.t) / 9) % 2 == 0)),
];

#[test]
fn each_pattern_is_its_definition_at_any_size_and_depth() {
    for (panel, w, h, max) in [
        (panel(TFT), 640, 480, 63),
        (panel(STN), 640, 480, 15),
        (odd_panel(333, 211, 8), 333, 211, 255),
    ] {
        for (typed, motion, pixel) in CASES {
            let (frames, size) = (
                render(&panel, typed),
                At {
                    x: 0,
                    y: 0,
                    t: 0,
                    w,
                    h,
                    max,
                },
            );
            let [count, hold] = motion(size);
            assert_eq!(i64::from(frames.picture_count()), count, "{typed}");
            assert!(
                count == 1 || i64::from(frames.picture_hold_refreshes()) == hold,
                "{typed}"
            );
            for t in (0..count).filter(|t| *t < 5 || *t == count - 1) {
                let picture = frames.picture_at(t as u32);
                for (x, y) in (0..h).flat_map(|y| (0..w).map(move |x| (x, y))) {
                    let (found, wanted) = (
                        picture.pixel(x as u32, y as u32).map(i64::from),
                        pixel(At { x, y, t, ..size }),
                    );
                    assert!(
                        wanted.is_none_or(|wanted| wanted == found),
                        "{typed} on {}: picture {t} has {found:?} at {x},{y}, not {wanted:?}",
                        panel.name
                    );
                }
            }
        }
    }
}

#[test]
fn no_pattern_lacks_a_definition() {
    let elsewhere = ["measuring-points", "current-consumption"]
        .iter()
        .chain(cards::TESTED);
    let tested: Vec<_> = CASES
        .iter()
        .map(|case| &case.0)
        .chain(elsewhere)
        .map(|typed| typed.parse::<Pattern>().unwrap().name())
        .collect();
    let untested: Vec<_> = Pattern::all()
        .filter(|pattern| !tested.contains(&pattern.name()))
        .collect();
    assert_eq!(untested, []);
}
