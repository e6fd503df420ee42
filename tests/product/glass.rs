use panelbench::glass::{Glass, View};

use crate::support::{json, run};
use crate::{TFT, panel, render};

/// Brightness, contrast, threshold, angles up, down, left, right, and x,y of R, G, B and white.
type Facts = (&'static str, f64, f64, f64, [f64; 4], [[f64; 2]; 4]);

#[rustfmt::skip]
const FACTS: [Facts; 5] = [
    ("TCG057VGLCS-H50", 800.0, 500.0, 5.0, [80.0, 80.0, 80.0, 80.0], [[0.61, 0.36], [0.34, 0.56], [0.14, 0.10], [0.32, 0.34]]),
    ("TCG057VG1AC-G00", 350.0, 400.0, 5.0, [80.0, 70.0, 80.0, 80.0], [[0.61, 0.34], [0.31, 0.54], [0.15, 0.13], [0.32, 0.33]]),
    ("TCG062HVLBA-G20", 300.0, 500.0, 5.0, [65.0, 80.0, 80.0, 80.0], [[0.60, 0.36], [0.36, 0.57], [0.15, 0.13], [0.33, 0.35]]),
    ("TCG075VGLCE-G00", 280.0, 500.0, 5.0, [80.0, 80.0, 80.0, 80.0], [[0.59, 0.36], [0.34, 0.57], [0.15, 0.14], [0.33, 0.35]]),
    ("KCS077VG2EA-G43", 200.0, 25.0, 2.0, [40.0, 30.0, 50.0, 50.0], [[0.56, 0.34], [0.30, 0.54], [0.16, 0.16], [0.32, 0.36]]),
];

#[test]
fn the_glass_gives_back_the_datasheets_figures() {
    for (name, brightness, contrast, threshold, [up, down, left, right], colours) in FACTS {
        let glass = Glass::new(&panel(name));
        let max = glass.max_level();
        let gray = |level, h_deg, v_deg| glass.probe([level; 3], View { h_deg, v_deg }).luminance;
        let near = |got: f64, wanted: f64| {
            assert!(
                (got / wanted - 1.0).abs() < 1e-3,
                "{name}: {got}, not {wanted}"
            )
        };
        near(gray(max, 0.0, 0.0), brightness);
        near(gray(max, 0.0, 0.0) / gray(0, 0.0, 0.0), contrast);
        for (h, v) in [(0.0, up), (0.0, -down), (-left, 0.0), (right, 0.0)] {
            near(gray(max, h, v) / gray(0, h, v), threshold);
        }
        for (levels, [x, y]) in [[max, 0, 0], [0, max, 0], [0, 0, max], [max; 3]]
            .into_iter()
            .zip(colours)
        {
            let reading = glass.probe(levels, View::default());
            near(reading.x, x);
            near(reading.y, y);
        }

        let in_order = |v_deg| (0..=max).map(|level| gray(level, 0.0, v_deg)).is_sorted();
        let above = name == TFT;
        assert_eq!(
            [in_order(0.0), in_order(up), in_order(-down)],
            [true, !above, above],
            "{name}"
        );
    }
}

#[test]
fn a_preview_is_encoded_as_srgb_once() {
    let mut panel = panel(TFT);
    // With a D65 white and no leak to speak of, level v is (v / 63)^2.2 of sRGB's white.
    (
        panel.optical.white.x.typ,
        panel.optical.white.y.typ,
        panel.optical.contrast.typ,
    ) = (0.3127, 0.329, 1e9);
    let preview =
        Glass::new(&panel).preview(render(&panel, "gray-ramp").picture(), View::default());
    assert_eq!(
        [0, 320, 639].map(|x| preview[(x, 0)].0),
        [[0; 3], [131; 3], [255; 3]]
    );
}

#[test]
fn probe_and_preview_take_angles() {
    let folder = tempfile::tempdir().unwrap();
    let luminance = |rgb: &str| {
        json(
            folder.path(),
            &format!("probe --panel KCS077VG2EA-G43 --rgb {rgb} --v-angle -30"),
        )["luminance"]
            .as_f64()
            .unwrap()
    };
    assert!((luminance("255,255,255") / luminance("0,0,0") - 2.0).abs() < 0.01);
    let black = |angle: i32| {
        run(
            folder.path(),
            &format!("preview --panel KCS077VG2EA-G43 --pattern black --h-angle {angle} -o p.png"),
        );
        image::open(folder.path().join("p.png"))
            .unwrap()
            .into_rgb8()[(9, 9)][1]
    };
    assert!(black(-50) > 2 * black(0), "black washes out to the side");
}
