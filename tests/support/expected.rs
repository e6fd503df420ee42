//! The datasheets' patterns worked out again from their definitions in docs/patterns.md.

use image::RgbImage;

pub struct Shape {
    pub name: &'static str,
    pub height: u32,
    pub stn: bool,
    pub pitch_mm: f64,
}

pub const PANELS: [Shape; 5] = [
    Shape {
        name: "TCG057VGLCS-H50",
        height: 480,
        stn: false,
        pitch_mm: 0.18,
    },
    Shape {
        name: "TCG057VG1AC-G00",
        height: 480,
        stn: false,
        pitch_mm: 0.18,
    },
    Shape {
        name: "TCG062HVLBA-G20",
        height: 240,
        stn: false,
        pitch_mm: 0.231,
    },
    Shape {
        name: "TCG075VGLCE-G00",
        height: 480,
        stn: false,
        pitch_mm: 0.237,
    },
    Shape {
        name: "KCS077VG2EA-G43",
        height: 480,
        stn: true,
        pitch_mm: 0.246,
    },
];

/// Those that [`picture`] knows.
pub const DATASHEET_PATTERNS: [&str; 15] = [
    "white",
    "black",
    "red",
    "green",
    "blue",
    "power-stripes",
    "checker",
    "dot-stripes",
    "dot-checker",
    "gray-ramp",
    "gray-ramp-vertical",
    "color-bars",
    "border",
    "measuring-points",
    "current-consumption",
];

/// What the eye sees, as 8-bit values.
pub fn picture(panel: &Shape, pattern: &str) -> RgbImage {
    let (levels, height) = (if panel.stn { 16 } else { 64 }, panel.height);
    let gray = |v: u32| [if panel.stn { v * 17 } else { v << 2 | v >> 4 } as u8; 3];
    let colour = |hex: u32| [(hex >> 16) as u8, (hex >> 8) as u8, hex as u8];
    let white_if = |lit: bool| [if lit { 255 } else { 0 }; 3];
    let even_dots = |first: u32| {
        if first.is_multiple_of(2) {
            [255, 0, 255]
        } else {
            [0, 255, 0]
        }
    };
    let bars = [
        0xffffff, 0xffff00, 0x00ffff, 0x00ff00, 0xff00ff, 0xff0000, 0x0000ff, 0,
    ];
    RgbImage::from_fn(640, height, |x, y| {
        let on_ring = |(across, down): (u32, u32)| {
            let dx = f64::from(x) + 0.5 - f64::from(160 * across);
            let dy = f64::from(y) + 0.5 - f64::from(height / 4 * down);
            (4.0..4.6).contains(&(dx.hypot(dy) * panel.pitch_mm))
        };
        image::Rgb(match (pattern, panel.stn) {
            ("white", _) => colour(0xffffff),
            ("black", _) => colour(0),
            ("red", _) => colour(0xff0000),
            ("green", _) => colour(0x00ff00),
            ("blue", _) => colour(0x0000ff),
            ("power-stripes", _) | ("current-consumption", false) => white_if(x & 1 == 0),
            ("checker", _) => white_if((x ^ y) & 1 == 0),
            ("dot-stripes", _) => even_dots(3 * x),
            ("dot-checker", _) | ("current-consumption", true) => even_dots(3 * x + y),
            ("gray-ramp", _) => gray(x * levels / 640),
            ("gray-ramp-vertical", _) => gray(y * levels / height),
            ("color-bars", _) => colour(bars[x as usize / 80]),
            ("border", _) => white_if([0, 639].contains(&x) || [0, height - 1].contains(&y)),
            ("measuring-points", _) => white_if(
                ![(2, 2), (1, 1), (3, 1), (1, 3), (3, 3)]
                    .into_iter()
                    .any(on_ring),
            ),
            _ => panic!("{pattern} has no definition here"),
        })
    })
}
