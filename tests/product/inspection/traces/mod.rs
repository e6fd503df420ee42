//! Rise, fall and flicker from an oscilloscope's CSV.

mod doubts;

use std::path::Path;

use serde_json::Value;

use crate::support::run;
use crate::{STN, TFT, assert_fails};

/// Seconds and volts of a light that darkens at 0.1 s and brightens at 0.3 s, with a little noise.
/// Each edge is an exponential, which takes ln 9 of its time constant from 10 % to 90 %.
fn steps(darkening_ms: f64, brightening_ms: f64) -> Vec<[f64; 2]> {
    let rest = |since_s: f64, time_ms: f64| (-since_s.max(0.0) * 1e3 * 9_f64.ln() / time_ms).exp();
    let sample = |count: u32| {
        let time_s = f64::from(count) * 1e-4;
        let light = rest(time_s - 0.1, darkening_ms) + 1.0 - rest(time_s - 0.3, brightening_ms);
        [
            time_s,
            0.02 + 1.8 * light + 0.004 * (f64::from(count) * 2.399).sin(),
        ]
    };
    (0..5000).map(sample).collect()
}

fn csv(heading: &str, samples: &[[f64; 2]], row: impl Fn(usize, f64, f64) -> String) -> String {
    let rows = samples
        .iter()
        .enumerate()
        .map(|(count, &[time_s, volts])| row(count, time_s, volts) + "\r\n");
    heading.to_owned() + &rows.collect::<String>()
}

fn plain(samples: &[[f64; 2]]) -> String {
    csv("Time (s),CH1 (V)\n", samples, |_, time_s, volts| {
        format!("{time_s},{volts}")
    })
}

fn inspect(home: &Path, panel: &str, text: &str) -> Value {
    std::fs::write(home.join("scope.csv"), text).unwrap();
    let output = run(
        home,
        &format!("inspect --panel {panel} --trace scope.csv --report report.html --json"),
    );
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"))
}

#[track_caller]
fn assert_times(found: &Value, rise_ms: f64, fall_ms: f64) {
    for (name, expected) in [("rise_ms", rise_ms), ("fall_ms", fall_ms)] {
        let value = found["readings"][name]["value"].as_f64().unwrap();
        assert!((value / expected - 1.0).abs() < 0.015, "{name}: {value}");
    }
}

#[test]
fn each_makers_layout_gives_the_same_times() {
    let (home, samples) = (tempfile::tempdir().unwrap(), steps(9.0, 23.0));
    for text in [
        plain(&samples),
        plain(&samples) + "0.5,",
        csv("CH1,Time (s)\n", &samples, |_, time_s, volts| {
            format!("{volts},{time_s}")
        }),
        csv("Index,Time (s),CH1\n", &samples, |count, time_s, volts| {
            format!("{count},{time_s},{volts}")
        }),
        csv(
            "; Samplerate: 10 kHz\nnanoseconds,V\n",
            &samples,
            |count, _, volts| format!("{count}00000,{volts}"),
        ),
        csv("; Samplerate: 10 kHz\nV\n", &samples, |_, _, volts| {
            volts.to_string()
        }),
        csv(
            "CH1V,t0 =-0.25, tInc = 1e-04,\n",
            &samples,
            |_, _, volts| format!("{volts},,"),
        ),
        csv(
            "X,CH1,Start,Increment,\nSequence,Volt,-2.5e-01,1.000000e-04\n",
            &samples,
            |count, _, volts| format!("{count},{volts:e},"),
        ),
        csv(
            "x-axis,1,2\nsecond,Volt,Volt\n",
            &samples,
            |_, time_s, volts| format!("{:+E},{volts:+E},+0.0E+00", time_s - 0.25),
        ),
        csv(
            "\u{feff}Zeit;Kanal A\n(ms);(mV)\n\n",
            &samples,
            |_, time_s, volts| format!("{};{}", time_s * 1e3, volts * -1e3).replace('.', ","),
        ),
        csv(
            "Record Length,5.0e3,,-0.0001,1.82,\nSource,CH1,,-0.00005,1.82,\n",
            &samples,
            |_, time_s, volts| format!(",,,{time_s},{volts},"),
        ),
        csv(
            "#timebase=50000000(ns)\n,#voltbase=200000(mv/100)\n#size=5000\n",
            &samples,
            |_, time_s, volts| format!("{time_s:E},{volts}"),
        ),
        csv(
            "Delay (ms),0\n# taken at 50 ms a division\nTime,CH1\n",
            &samples,
            |_, time_s, volts| format!("{time_s},{volts}"),
        ),
        csv(
            "Channel\t:,CH1\nPeriod\t:,T=500mS\nTime interval\t:,100.00uS\n\nindex,CH1_Voltage(mV)\n",
            &samples,
            |count, _, volts| format!("{},{}", count + 1, volts * 1e3),
        ),
        csv(
            "Timebase,50ms\n#,Time(ms),CH1(mV)\n",
            &samples,
            |count, time_s, volts| format!("{count}.0,{},{}", 499.9 - time_s * 1e3, volts * 1e3),
        ),
    ] {
        assert_times(&inspect(home.path(), TFT, &text), 9.0, 23.0);
    }
    let report = std::fs::read_to_string(home.path().join("report.html")).unwrap();
    assert!(
        report.contains("<polyline class=\"series\"")
            && report.contains("from the oscilloscope's scope.csv")
    );
}

/// The light of `steps(9.0, 23.0)`, with this share of ripple.
fn rippling(share: f64, ripple_hz: f64) -> String {
    let ripple = |[time_s, volts]: [f64; 2]| {
        [
            time_s,
            volts * (1.0 + share * (std::f64::consts::TAU * ripple_hz * time_s).sin()),
        ]
    };
    plain(&steps(9.0, 23.0).into_iter().map(ripple).collect::<Vec<_>>())
}

#[test]
fn a_fast_ripple_is_smoothed_away() {
    let home = tempfile::tempdir().unwrap();
    for (share, ripple_hz) in [(0.06, 1100.0), (0.12, 1900.0), (0.3, 3300.0)] {
        let found = inspect(home.path(), TFT, &rippling(share, ripple_hz));
        for (name, expected) in [("rise_ms", 9.0), ("fall_ms", 23.0)] {
            let value = found["readings"][name]["value"].as_f64().unwrap();
            assert!(
                (value / expected - 1.0).abs() < 0.05,
                "{name} with {share}: {value}"
            );
        }
    }
}

#[test]
fn rise_is_the_brightening_of_a_panel_that_is_normally_black() {
    let home = tempfile::tempdir().unwrap();
    assert_times(
        &inspect(home.path(), STN, &plain(&steps(9.0, 23.0))),
        23.0,
        9.0,
    );
}

#[test]
fn a_steady_light_gives_its_flicker() {
    let ripple = |count| {
        [
            f64::from(count) * 1e-4,
            1.5 + 0.03 * (f64::from(count) * 0.0188).sin(),
        ]
    };
    let home = tempfile::tempdir().unwrap();
    let found = inspect(
        home.path(),
        TFT,
        &plain(&(0..4000).map(ripple).collect::<Vec<_>>()),
    );
    // It swings by 0.06 round 1.5.
    assert!(
        (found["flicker_percent"].as_f64().unwrap() - 4.0).abs() < 0.02,
        "{}",
        found["flicker_percent"]
    );
    assert_eq!(found["readings"]["rise_ms"], Value::Null);
}

#[test]
fn a_trace_that_gives_no_sound_figure_is_refused_with_the_cause() {
    let (home, good) = (tempfile::tempdir().unwrap(), plain(&steps(9.0, 23.0)));
    for (text, message) in [
        (plain(&steps(0.1, 0.1)), "under five samples"),
        (
            good.replacen("\r\n", "\r\n0.00005,overload\r\n", 1),
            "scope.csv: line 3",
        ),
        (rippling(0.12, 100.0), "ripple"),
        (
            plain(
                &steps(9.0, 23.0)
                    .into_iter()
                    .map(|[time_s, volts]| [time_s, volts - 0.9])
                    .collect::<Vec<_>>(),
            ),
            "both sides of zero",
        ),
        (good.clone() + "0.6,9.9E37", "over the input's range"),
        (good.clone() + "1e300,1.0", "seems to last over"),
        (good + "0.1,1.0", "runs backwards"),
        ("quantity,value\nrise_ms,11".to_owned(), "is no trace"),
        (String::new(), "is no trace"),
    ] {
        std::fs::write(home.path().join("scope.csv"), text).unwrap();
        assert_fails(
            home.path(),
            &format!("inspect --panel {TFT} --trace scope.csv"),
            2,
            message,
        );
    }
}
