//! Cards that are read. They use no grays, so that they stay sharp on an STN.

use bridge_core::config::{Axis, Scan};

use crate::pattern::Color;
use crate::pattern::canvas::{Canvas, part};
use crate::pattern::definition::{Definition, Settings, define};
use crate::pattern::parameter::{GROUND, INK, whole};

pub const PATTERNS: &[Definition] = &[
    define(
        "orientation",
        "A mirrored F means R/L or U/D is reversed; the numbered steps lost at an edge count the lines of shift",
        &[whole("steps", "Numbered lines at each edge", 4, [1, 12])],
        orientation,
    ),
    define(
        "info-card",
        "The panel's name, resolution and timing: the text should be sharp and steady",
        &[INK, GROUND],
        info_card,
    ),
    define(
        "subpixel-order",
        "Pairs of red and blue lines: under a loupe, the half whose pairs touch names the order of the dots",
        &[whole(
            "spacing",
            "From pair to pair, in pixels",
            8,
            [4, 256],
        )],
        subpixel_order,
    ),
];

fn orientation(canvas: &mut Canvas, settings: &Settings) {
    let [width, height] = canvas.size();
    let scale = canvas.label_scale();
    let steps = settings.whole("steps");
    let white = canvas.levels(Color::WHITE);
    let side = width.min(height) / 8;
    for (label, color, right, bottom) in [
        ("TOP LEFT", Color::RED, false, false),
        ("TOP RIGHT", Color::GREEN, true, false),
        ("BOTTOM LEFT", Color::BLUE, false, true),
        ("BOTTOM RIGHT", Color::YELLOW, true, true),
    ] {
        let from_edge =
            |far: bool, length: i32, distance: i32| if far { length - distance } else { distance };
        let square = |far, length| if far { length - side..length } else { 0..side };
        canvas.rect(
            square(right, width),
            square(bottom, height),
            canvas.levels(color),
        );
        let x = from_edge(right, width, side + (3 * label.len() as i32 + 4) * scale);
        canvas.centred_text(
            label,
            [x, from_edge(bottom, height, side * 2 / 3)],
            scale,
            white,
        );
    }
    // Step n lies on the nth row or column from its edge, and has the middle third to share.
    let inset = steps + 8 * scale;
    for step in 0..steps {
        let stretch = |length: i32| {
            let part = part(step, steps, length / 3);
            length / 3 + part.start..length / 3 + part.end
        };
        let xs = stretch(width);
        let ys = stretch(height);
        let label = (step + 1).to_string();
        let scale = Canvas::scale_to_fit("00", [width / 3 / steps, height / 3 / steps], scale);
        for (row, y) in [(step, inset), (height - 1 - step, height - inset)] {
            canvas.rect(xs.clone(), row..row + 1, white);
            canvas.centred_text(&label, [(xs.start + xs.end) / 2, y], scale, white);
        }
        for (column, x) in [(step, inset), (width - 1 - step, width - inset)] {
            canvas.rect(column..column + 1, ys.clone(), white);
            canvas.centred_text(&label, [x, (ys.start + ys.end) / 2], scale, white);
        }
    }
    let large = Canvas::scale_to_fit("F", [width / 2, height / 2], i32::MAX);
    canvas.centred_text(
        "F",
        [(width + large) / 2, (height + large) / 2],
        large,
        white,
    );
}

fn info_card(canvas: &mut Canvas, settings: &Settings) {
    let panel = canvas.panel;
    let [width, height] = canvas.size();
    let pixels = panel.pixels;
    let refresh_hz = panel.refresh_hz();
    let sum = |name: &str, axis: Axis| {
        let Axis {
            sync,
            back_porch,
            active,
            front_porch,
            ..
        } = axis;
        format!(
            "{name} {sync}+{back_porch}+{active}+{front_porch} = {}",
            axis.total()
        )
    };
    let timing = match panel.bridge_config().scan {
        Scan::Tft(tft) => format!(
            "{} MHz, {refresh_hz:.2} Hz\n{}\n{}",
            f64::from(tft.clock_hz) / 1e6,
            sum("H", tft.horizontal),
            sum("V", tft.vertical)
        ),
        Scan::DualStn(stn) => format!(
            "Dual scan, {refresh_hz:.2} Hz\n{} CP × {} LOAD",
            stn.clocks_per_line(),
            stn.height / 2
        ),
    };
    let facts = format!(
        "{} × {}, {}-bit dots\n{timing}",
        pixels.width, pixels.height, pixels.bits_per_dot
    );
    canvas.clear(settings.ground());
    canvas.outline(0..width, 0..height, 1, settings.ink());
    let scale = Canvas::scale_to_fit(&panel.name, [width * 7 / 8, height / 6], i32::MAX);
    canvas.centred_text(&panel.name, [width / 2, height / 4], scale, settings.ink());
    let scale = Canvas::scale_to_fit(&facts, [width * 3 / 4, height * 3 / 8], i32::MAX);
    for (line, text) in (0..).zip(facts.lines()) {
        canvas.centred_text(
            text,
            [width / 2, height / 2 + line * 12 * scale],
            scale,
            settings.ink(),
        );
    }
}

fn subpixel_order(canvas: &mut Canvas, settings: &Settings) {
    let spacing = settings.whole("spacing");
    let [width, height] = canvas.size();
    let [red, blue, white] =
        [Color::RED, Color::BLUE, Color::WHITE].map(|color| canvas.levels(color));
    // In RGB order a pixel's blue dot touches the next pixel's red one.
    canvas.columns(height / 4..height, |x| match (x < width / 2, x % spacing) {
        (true, 1) | (false, 2) => blue,
        (true, 2) | (false, 1) => red,
        _ => [0; 3],
    });
    for (label, x) in [("RGB", width / 4), ("BGR", width * 3 / 4)] {
        canvas.centred_text(label, [x, height / 8], 2 * canvas.label_scale(), white);
    }
}
