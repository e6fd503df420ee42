//! The glass against the datasheets.

use glam::{DVec2, DVec3};
use panelbench::glass::{Colours, Conditions, Glass, Reading, Sample, View};
use panelbench::panel::{Mode, Side, Sourced, ViewingAngles};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::{assert_near, view};
use crate::{STN, TFT, panel};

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

fn gray(glass: &Glass, level: u8, view: View) -> f64 {
    glass.probe([level; 3], view).luminance
}

fn contrast(glass: &Glass, view: View) -> f64 {
    gray(glass, glass.max_level(), view) / gray(glass, 0, view)
}

fn limits([up, down, left, right]: [f64; 4]) -> [DVec2; 4] {
    [[0.0, up], [0.0, -down], [-left, 0.0], [right, 0.0]].map(DVec2::from)
}

#[test]
fn head_on_it_reads_the_datasheets_brightness_contrast_and_colours() {
    for (name, brightness, ratio, _, _, colours) in FACTS {
        let glass = Glass::new(&panel(name));
        let max = glass.max_level();
        assert_near(gray(&glass, max, View::default()), brightness, 1e-4);
        assert_near(contrast(&glass, View::default()), ratio, 1e-4);
        let fields = [[max, 0, 0], [0, max, 0], [0, 0, max], [max; 3]];
        let black = (name == STN).then_some(([0; 3], [0.29, 0.29]));
        for (levels, [x, y]) in fields.into_iter().zip(colours).chain(black) {
            let reading = glass.probe(levels, View::default());
            assert_near(reading.x, x, 1e-4);
            assert_near(reading.y, y, 1e-4);
        }
    }
}

#[test]
fn mixtures_add_in_xyz_with_the_leak_counted_once() {
    for (name, ..) in FACTS {
        let glass = Glass::new(&panel(name));
        for view in [View::default(), view(35.0, -20.0)] {
            let xyz = |levels| {
                let Reading { luminance, x, y } = glass.probe(levels, view);
                DVec3::new(x, y, 1.0 - x - y) * luminance / y
            };
            let sum = xyz([15, 0, 0]) + xyz([0, 4, 0]) + xyz([0, 0, 9]) - 2.0 * xyz([0; 3]);
            assert!(sum.abs_diff_eq(xyz([15, 4, 9]), 1e-9), "{name}");
        }
    }
}

#[test]
fn a_spot_on_stripes_reads_the_mean_of_their_light() {
    let glass = Glass::new(&panel(TFT));
    let stripes = [[1.0; 3], [0.0; 3]].into_iter();
    let reading = glass.aspect(View::default()).probe_spot(stripes);
    assert_near(reading.luminance, (800.0 + 1.6) / 2.0, 1e-4);
}

#[test]
fn contrast_falls_steadily_to_the_threshold_at_the_four_stated_angles() {
    for (name, _, _, threshold, angles, _) in FACTS {
        let glass = Glass::new(&panel(name));
        for limit in limits(angles) {
            let at = |deg: f64| contrast(&glass, View::from_tilt(limit.normalize() * deg));
            let deg = limit.length();
            assert_near(at(deg), threshold, 1e-4);
            assert!(at(deg + 1.0) < threshold, "{name} past {limit}");
            let falling = (15..=deg as u32).rev().map(|deg| at(deg.into()));
            assert!(falling.is_sorted(), "{name} towards {limit}");
        }
    }
}

#[test]
fn contrast_has_no_step_or_crease_at_any_azimuth() {
    for (name, _, _, threshold, angles, _) in FACTS {
        let glass = Glass::new(&panel(name));
        let nearest = angles.into_iter().fold(90.0, f64::min);
        for tilt_deg in [0.3, 0.6, 0.9].map(|share| share * nearest) {
            let logs: Vec<_> = (0..4 * 361)
                .map(|quarter| DVec2::from_angle(f64::from(quarter).to_radians() / 4.0) * tilt_deg)
                .map(|tilt| contrast(&glass, View::from_tilt(tilt)).ln())
                .collect();
            for (quarter, run) in logs.windows(3).enumerate() {
                let (step, bend) = (run[1] - run[0], run[0] - 2.0 * run[1] + run[2]);
                let place = format!("{name} at {tilt_deg}°, azimuth {quarter}/4°: {step}, {bend}");
                assert!(step.abs() < 0.05 && bend.abs() < 0.01, "{place}");
                assert!(run[0].exp() > 0.8 * threshold, "{place}");
            }
        }
    }
}

#[test]
fn grays_invert_on_the_stated_side_and_black_washes_out_on_the_other() {
    for (name, _, _, _, [up, down, ..], _) in FACTS {
        let glass = Glass::new(&panel(name));
        let ramp = |v_deg| -> Vec<_> {
            (0..=glass.max_level())
                .map(|level| gray(&glass, level, view(0.0, v_deg)))
                .collect()
        };
        let (inverting, washing) = if name == TFT {
            (up, -down)
        } else {
            (-down, up)
        };
        assert!(ramp(0.0).is_sorted_by(|a, b| a < b), "{name}");
        for share in [0.5, 0.75, 1.0] {
            let inverted = ramp(share * inverting);
            assert!(
                inverted.iter().any(|&gray| gray < 0.9 * inverted[0]),
                "{name}"
            );
            assert!(ramp(share * washing).is_sorted(), "{name}");
            let deg = share * up.min(down);
            let [washed, other] = [washing, inverting].map(|side| ramp(deg.copysign(side))[0]);
            assert!(
                washed > other && washed > 1.2 * ramp(0.0)[0],
                "{name} at {deg}°"
            );
        }
    }
}

#[test]
fn white_and_gray_shift_in_colour_with_angle() {
    for (name, .., [.., right], _) in FACTS {
        let glass = Glass::new(&panel(name));
        for level in [glass.max_level(), glass.max_level() / 2] {
            let [from, to] = [0.0, right].map(|h_deg| glass.probe([level; 3], view(h_deg, 0.0)));
            let shift = (to.x - from.x).hypot(to.y - from.y);
            assert!((0.01..0.1).contains(&shift), "{name}: {shift}");
        }
    }
}

#[test]
fn a_users_figures_are_given_back_and_no_reading_is_nan() {
    let figures = (
        (any::<bool>(), any::<bool>(), 1..=8_u8),
        (-3.0..6.0_f64, 0.001..6.0_f64, 0.0001..0.9999_f64, 0.05..8.0),
        prop::array::uniform4(1.0..=89.0),
        prop::array::uniform2(-90.0..=90.0),
    );
    let base = panel(TFT);
    let rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let outcome = TestRunner::new_with_rng(Config::with_cases(300), rng).run(
        &figures,
        |((black, above, bits), (light, ratio, share, gamma), angles, [h_deg, v_deg])| {
            let mut panel = base.clone();
            panel.pixels.bits_per_dot = bits;
            let optical = &mut panel.optical;
            optical.mode = if black {
                Mode::NormallyBlack
            } else {
                Mode::NormallyWhite
            };
            optical.gray_inversion = Sourced::Stated(if above { Side::Above } else { Side::Below });
            optical.brightness_cd_m2.typ = 10.0_f64.powf(light);
            optical.contrast.typ = 10.0_f64.powf(ratio);
            optical.viewing_contrast = optical.contrast.typ.powf(share);
            optical.gamma = Sourced::Stated(gamma);
            let [up, down, left, right] = angles;
            optical.viewing_deg = Sourced::Stated(ViewingAngles {
                up,
                down,
                left,
                right,
            });
            prop_assume!(Colours::fit(optical).is_sound());
            let threshold = optical.viewing_contrast;

            let glass = Glass::new(&panel);
            assert_near(
                contrast(&glass, View::default()),
                10.0_f64.powf(ratio),
                1e-3,
            );
            for limit in limits(angles).into_iter().filter(|_| threshold >= 2.0) {
                assert_near(contrast(&glass, View::from_tilt(limit)), threshold, 1e-2);
            }
            let worst = Conditions {
                sample: Sample::WorstCase,
                ..Conditions::default()
            };
            for glass in [Glass::under(&panel, worst), glass] {
                for view in [view(h_deg, v_deg), view(90.0, 0.0), view(0.0, -90.0)] {
                    let Reading { luminance, x, y } = glass.probe([0, 1, glass.max_level()], view);
                    prop_assert!(luminance > 0.0 && luminance.is_finite() && x > 0.0 && y > 0.0);
                }
            }
            Ok(())
        },
    );
    outcome.unwrap();
}
