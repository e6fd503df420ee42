//! Traces that could give a false pass, and ordinary noisy ones, which must not be doubted.
//! The STN may rise in 260 ms and fall in 240. Its rise is its brightening.

use std::f64::consts::TAU;
use std::path::Path;

use serde_json::Value;

use super::{inspect, plain};
use crate::support::run;
use crate::{STN, TFT, assert_fails};

/// The rest of a run that passes.
const STN_READINGS: &str = "quantity,value\nambient_c,25\nwarm_up_min,35\nidd_ma,3\niee_ma,12
brightness_cd_m2,210\ncontrast,24\nwhite_x,0.32\nwhite_y,0.36\nred_x,0.56\nred_y,0.34\ngreen_x,0.3
green_y,0.54\nblue_x,0.16\nblue_y,0.16\nblack_x,0.29\nblack_y,0.29\n";

/// Nearly Gaussian noise with a deviation of 1.
fn noise(seed: u64) -> impl FnMut() -> f64 {
    let mut state = seed;
    move || {
        let mut sum = -6.0;
        for _ in 0..12 {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
            sum += (state >> 11) as f64 / (1_u64 << 53) as f64;
        }
        sum
    }
}

/// A light from 0 to 1 that brightens at 0 s and darkens at 1 s, by exponentials.
fn light(brightening_ms: f64, darkening_ms: f64, time_s: f64) -> f64 {
    let left = |since_s: f64, time_ms: f64| 9_f64.powf(-since_s.max(0.0) * 1e3 / time_ms);
    (1.0 - left(time_s.min(1.0), brightening_ms)) * left(time_s - 1.0, darkening_ms)
}

/// 1200 samples of `volts` between two times, in a converter's steps of 4 mV.
fn sampled([from_s, to_s]: [f64; 2], mut volts: impl FnMut(f64) -> f64) -> String {
    let sample = |count: u32| {
        let time_s = from_s + (to_s - from_s) * f64::from(count) / 1200.0;
        [time_s, (volts(time_s) / 0.004).round() * 0.004]
    };
    plain(&(0..1200).map(sample).collect::<Vec<_>>())
}

/// One whole period, from `dark` to `bright` volts, with 3 mV of noise.
fn period([brightening_ms, darkening_ms]: [f64; 2], [dark, bright]: [f64; 2]) -> String {
    let mut noise = noise(1);
    sampled([-0.4, 2.0], |time_s| {
        dark + (bright - dark) * light(brightening_ms, darkening_ms, time_s) + 0.003 * noise()
    })
}

/// Judges the STN with its good readings and these `flags`.
fn judged(home: &Path, flags: &str) -> Value {
    std::fs::write(home.join("rest.csv"), STN_READINGS).unwrap();
    std::fs::write(home.join("none.csv"), "kind,dot,row\n").unwrap();
    let rest = "--measurements rest.csv --defects none.csv --json";
    let output = run(home, &format!("inspect --panel {STN} {rest} {flags}"));
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"))
}

#[track_caller]
fn assert_times_within(found: &Value, times_ms: [f64; 2], share: f64) {
    for (name, expected) in ["rise_ms", "fall_ms"].into_iter().zip(times_ms) {
        let value = found["readings"][name]["value"].as_f64().unwrap();
        assert!((value / expected - 1.0).abs() < share, "{name}: {value}");
    }
}

#[track_caller]
fn assert_refused(text: &str, message: &str) {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("scope.csv"), text).unwrap();
    let arguments = format!("inspect --panel {STN} --trace scope.csv");
    assert_fails(home.path(), &arguments, 2, message);
}

#[test]
fn ordinary_traces_are_neither_refused_nor_queried_whatever_their_noise() {
    let home = tempfile::tempdir().unwrap();
    for seed in 0..24 {
        let noise_v = [0.0, 0.001, 0.004, 0.015, 0.03, 0.05][seed % 6];
        let times_ms = [[250.0, 200.0], [120.0, 90.0]][seed / 6 % 2];
        let hum_v = [0.0, 0.02][seed / 12];
        let mut noise = noise(seed as u64);
        let text = sampled([-0.4, 2.0], |time_s| {
            let light = light(times_ms[0], times_ms[1], time_s);
            0.08 + light * (2.0 + hum_v * (TAU * 100.0 * time_s).sin()) + noise_v * noise()
        });
        let found = inspect(home.path(), STN, &text);
        assert_times_within(&found, times_ms, 0.03 + 2.0 * (noise_v + hum_v));
        assert_eq!(found["warnings"], serde_json::json!([]), "{seed}");
    }
}

#[test]
fn a_slow_edge_is_timed_to_the_level_that_its_tail_is_heading_for() {
    let home = tempfile::tempdir().unwrap();
    for times_ms in [[330.0, 140.0], [350.0, 100.0]] {
        let text = sampled([-0.4, 2.0], |time_s| {
            0.5 + 4.0 * light(times_ms[0], times_ms[1], time_s)
        });
        assert_times_within(&inspect(home.path(), STN, &text), times_ms, 0.006);
    }
}

/// A raised cosine takes 0.59 of its length from 10 % to 90 %.
#[test]
fn an_edge_that_ends_without_a_tail_or_overshoots_is_not_taken_for_clipped() {
    let home = tempfile::tempdir().unwrap();
    let step = |share: f64| 0.5 - 0.5 * (TAU / 2.0 * share.clamp(0.0, 1.0)).cos();
    for overshoot in [0.0, 0.06] {
        let mut noise = noise(2);
        let text = sampled([-0.4, 2.0], |time_s| {
            let bump = step((time_s - 0.25) / 0.1) - step((time_s - 0.35) / 0.1);
            let light = step(time_s / 0.3) + overshoot * bump - step((time_s - 1.0) / 0.2);
            0.08 + 2.0 * light + 0.003 * noise()
        });
        assert_times_within(&inspect(home.path(), STN, &text), [177.0, 118.0], 0.02);
    }
}

#[test]
fn a_light_that_still_moves_where_it_should_rest_is_refused() {
    let mut noise = noise(3);
    // The trace ends too soon after a rise or a fall, or begins in the middle of one.
    for window_s in [[-0.15, 0.35], [-0.3, 0.5], [0.7, 1.35], [0.03, 0.98]] {
        let text = sampled(window_s, |time_s| {
            0.08 + 2.0 * light(300.0, 300.0, time_s) + 0.003 * noise()
        });
        assert_refused(&text, "the light still moves");
    }
    // The picture changes back before the light has arrived.
    assert_refused(&period([700.0, 150.0], [0.08, 2.0]), "has not settled");
    assert_refused(&period([700.0, 150.0], [1.6, 2.6]), "has not settled");
}

#[test]
fn a_signal_that_meets_the_end_of_a_range_is_refused() {
    let mut noise = noise(4);
    // The oscilloscope clips the noise too. An amplifier clips before the noise is added.
    for (range_v, is_amplifier) in [
        ([-9.0, 1.7], false),
        ([-9.0, 2.03], false),
        ([-9.0, 1.7], true),
        ([0.4, 9.0], false),
        ([0.4, 9.0], true),
    ] {
        let text = sampled([-0.4, 2.0], |time_s| {
            let volts = 0.08 + 2.0 * light(300.0, 280.0, time_s);
            if is_amplifier {
                volts.clamp(range_v[0], range_v[1]) + 0.003 * noise()
            } else {
                (volts + 0.003 * noise()).clamp(range_v[0], range_v[1])
            }
        });
        assert_refused(&text, "is clipped");
    }
}

#[test]
fn steps_on_an_offset_are_timed_and_are_no_flicker() {
    let home = tempfile::tempdir().unwrap();
    for volts in [[1.6, 2.8], [2.5, 2.7], [-1.6, -2.8]] {
        let found = inspect(home.path(), STN, &period([290.0, 120.0], volts));
        assert_times_within(&found, [290.0, 120.0], 0.08);
        assert_eq!(found["verdict"], "fail");
        assert!(found["flicker_percent"].is_null());
    }
}

#[test]
fn a_pass_does_not_rest_on_a_guess_at_which_way_light_goes() {
    let home = tempfile::tempdir().unwrap();
    let write = |text| std::fs::write(home.path().join("a.csv"), text).unwrap();
    write(period([190.0, 255.0], [3.3, 0.6]));
    let guessed = judged(home.path(), "--trace a.csv --report a.html");
    assert_eq!(guessed["verdict"], "incomplete");
    assert!(guessed["warnings"].to_string().contains("the other way"));
    let report = std::fs::read_to_string(home.path().join("a.html")).unwrap();
    assert!(report.contains("its signal is taken to go up with light"));
    for (way, verdict, times_ms) in [
        ("down", "fail", [190.0, 255.0]),
        ("up", "pass", [255.0, 190.0]),
    ] {
        let stated = judged(home.path(), &format!("--trace a.csv --trace-light {way}"));
        assert_eq!(stated["verdict"], verdict);
        assert_times_within(&stated, times_ms, 0.02);
    }

    // It passes either way round.
    write(period([190.0, 150.0], [3.3, 0.6]));
    assert_eq!(judged(home.path(), "--trace a.csv")["verdict"], "pass");
}

#[test]
fn a_later_trace_does_not_hide_a_failure_until_it_is_loaded_again() {
    let home = tempfile::tempdir().unwrap();
    for (name, rise_ms) in [("slow.csv", 300.0), ("a.csv", 180.0), ("b.csv", 170.0)] {
        let text = period([rise_ms, 150.0], [0.08, 2.0]);
        std::fs::write(home.path().join(name), text).unwrap();
    }
    std::fs::write(
        home.path().join("slow-sheet.csv"),
        "quantity,value\nrise_ms,310\n",
    )
    .unwrap();
    for (flags, verdict, words) in [
        (
            "--trace a.csv --trace b.csv",
            "pass",
            "b.csv: it replaces the rise_ms of 1",
        ),
        (
            "--measurements slow-sheet.csv --trace a.csv",
            "incomplete",
            "rise_ms of 310",
        ),
        (
            "--trace slow.csv --trace a.csv --trace b.csv",
            "incomplete",
            "in slow.csv",
        ),
        (
            "--trace slow.csv --trace a.csv --save run.ron",
            "incomplete",
            "in slow.csv",
        ),
        ("--record run.ron", "incomplete", "in slow.csv"),
        ("--record run.ron --trace a.csv", "pass", "[]"),
    ] {
        let found = judged(home.path(), flags);
        assert_eq!(found["verdict"], verdict, "{flags}");
        assert!(found["warnings"].to_string().contains(words), "{flags}");
    }
}

#[test]
fn noise_is_no_flicker_and_flicker_under_it_is_found_by_its_frequency() {
    let home = tempfile::tempdir().unwrap();
    let sine: fn(f64) -> f64 = |cycles| (TAU * cycles).sin();
    let square: fn(f64) -> f64 = |cycles| (TAU * cycles).sin().signum();
    for seed in 0..4 {
        for (percent, hz, wave) in [
            (0.0, 30.0, sine),
            (2.0, 30.0, sine),
            (1.5, 237.0, sine),
            (6.0, 60.0, square),
            (30.0, 30.0, square),
        ] {
            let mut noise = noise(seed);
            let text = sampled([0.0, 0.24], |time_s| {
                1.5 * (1.0 + percent / 200.0 * wave(hz * time_s)) + 0.016 * noise()
            });
            let found = inspect(home.path(), TFT, &text)["flicker_percent"].as_f64();
            let report = std::fs::read_to_string(home.path().join("report.html")).unwrap();
            if percent == 0.0 {
                assert!(found == Some(0.0) && report.contains("no frequency stands out"));
                continue;
            }
            assert!(
                (found.unwrap() - percent).abs() < 0.4,
                "{found:?} for {percent}"
            );
            let mut near = [hz - 1.0, hz, hz + 1.0].into_iter();
            assert!(near.any(|hz| report.contains(&format!("strongest at {hz} Hz"))));
        }
    }
}

#[test]
fn noise_that_the_oscilloscope_has_filtered_is_no_flicker_either() {
    let home = tempfile::tempdir().unwrap();
    let mut noise = noise(5);
    let mut filtered = 0.0;
    let text = sampled([0.0, 0.24], |_| {
        filtered = 0.6 * filtered + noise();
        1.5 + 0.016 * filtered
    });
    assert_eq!(inspect(home.path(), TFT, &text)["flicker_percent"], 0.0);
}
