//! Other samples and other light, and how they are shown.

use panelbench::glass::{Conditions, Glass, Sample, Screen, View, White, cie};

use super::assert_near;
use crate::{STN, TFT, panel};

#[test]
fn the_worst_case_sits_on_the_datasheets_limits() {
    let worst = Conditions {
        sample: Sample::WorstCase,
        ..Conditions::default()
    };
    for (name, brightness, contrast, red_x, rise_ms) in [
        (TFT, 560.0, 300.0, 0.56, 10.0),
        (STN, 150.0, 15.0, 0.51, 260.0),
    ] {
        let glass = Glass::under(&panel(name), worst);
        let (head_on, max) = (glass.aspect(View::default()), glass.max_level());
        assert_near(head_on.probe([max; 3]).luminance, brightness, 1e-4);
        assert_near(head_on.contrast(), contrast, 1e-4);
        assert_near(head_on.probe([max, 0, 0]).x, red_x, 1e-4);
        assert_eq!(glass.figures().rise_ms.typ, rise_ms);
    }
}

#[test]
fn room_light_adds_to_a_dimmed_backlight() {
    let conditions = Conditions {
        backlight_percent: 50.0,
        room_lux: 1000.0,
        ..Conditions::default()
    };
    let glass = Glass::under(&panel(STN), conditions);
    // 4 % of 1000 lx / π is 12.732 cd/m², on top of 100 and 4.
    let head_on = glass.aspect(View::default());
    assert_near(head_on.probe([15; 3]).luminance, 112.732, 1e-4);
    assert_near(head_on.contrast(), 112.732 / 16.732, 1e-4);

    let unlit = |room_lux| {
        let conditions = Conditions {
            backlight_percent: 0.0,
            room_lux,
            ..conditions
        };
        Glass::under(&panel(STN), conditions).probe([15; 3], View::default())
    };
    assert_near(unlit(1000.0).x, 0.3127, 1e-6);
    assert_eq!([unlit(0.0).luminance, unlit(0.0).x], [0.0; 2]);
}

#[test]
fn white_keeps_its_tint_unless_it_is_adapted() {
    let glass = Glass::new(&panel(STN));
    let shown = |white| Screen::new(&glass, white).encode(glass.colours().mix([1.0; 3].into()));
    // x 0.32, y 0.36 is 0.900, 1.051, 0.785 in linear sRGB.
    assert_eq!(shown(White::Measured), [238, 255, 224]);
    assert_eq!(shown(White::Adapted), [255; 3]);
}

#[test]
fn the_locus_and_display_colours_are_the_standards() {
    let (_, [x, y]) = cie::locus().find(|&(nm, _)| nm == 520).unwrap();
    assert_near(x, 0.0743, 1e-3);
    assert_near(y, 0.8338, 1e-3);
    assert_eq!(cie::display_colour([0.3127, 0.329]), [255; 3]);
    assert_eq!(cie::display_colour([0.64, 0.33]), [255, 0, 0]);
}
