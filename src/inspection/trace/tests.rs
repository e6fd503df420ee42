//! Traces of any shape and scale. `tests/product/inspection/traces.rs` has those with known times.

use proptest::prelude::*;
use proptest::sample::select;

use super::{Direction, Trace};
use crate::inspection::{Quantity, Run, export, judge};
use crate::panel::{Catalog, Sourced};

/// Straight stretches from one signal to the next, some of which take no time.
fn any_csv() -> impl Strategy<Value = String> {
    let signal = select(vec![0.0, 0.0, 0.02, 1.0, 1.0, 0.6, -0.2, 1e-300, 1e12]);
    let step_s = select(vec![0.0, 1e-300, 1e-9, 1e-4, 1e-4, 1e-4, 0.3]);
    let stretches = prop::collection::vec((signal, step_s, 1..40_u32), 1..8);
    let scale = select(vec![1.0, -1.0, 1e-320, 1e17]);
    (stretches, scale).prop_map(|(stretches, scale)| {
        let mut text = "Time (s),CH1\n".to_owned();
        let mut time_s = 0.0;
        let mut from = 0.0;
        for (to, step_s, samples) in stretches {
            for count in 1..=samples {
                time_s += step_s;
                let signal = from + (to - from) * f64::from(count) / f64::from(samples);
                text += &format!("{time_s:e},{:e}\n", scale * signal);
            }
            from = to;
        }
        text
    })
}

#[test]
fn a_trace_is_refused_or_leaves_a_run_that_is_reported_and_opens_again() {
    let folder = tempfile::tempdir().unwrap();
    let [scope, record] = ["scope.csv", "run.ron"].map(|name| folder.path().join(name));
    let panel = Catalog::built_in().find("TCG057VGLCS-H50").unwrap();
    let mut runner = crate::numbers::seeded_runner(1000);
    let accepted = std::cell::Cell::new(0);
    let outcome = runner.run(&any_csv(), |text| {
        std::fs::write(&scope, text).unwrap();
        let Ok(trace) = Trace::load(&scope, &panel) else {
            return Ok(());
        };
        accepted.update(|count| count + 1);
        let mut run = Run::new(&panel);
        run.add_trace(trace);
        let report = export::html(&panel, &run, &judge(&panel, &run));
        prop_assert!(!report.contains("NaN"));
        run.save(&record).unwrap();
        let opened = Run::load(&record, [&panel]).map_err(|error| error.to_string());
        prop_assert_eq!(opened, Ok(run));
        Ok(())
    });
    outcome.unwrap();
    assert!(accepted.get() > 50, "{accepted:?}");
}

#[test]
fn a_record_whose_trace_cannot_be_drawn_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let record = folder.path().join("run.ron");
    let panel = Catalog::built_in().find("TCG057VGLCS-H50").unwrap();
    for fields in [
        "length_ms: 500.0, outline: []",
        "length_ms: inf, outline: [0, 1000]",
    ] {
        let mut run = Run::new(&panel);
        run.add_trace(ron::from_str(&format!(r#"(file: "scope.csv", {fields})"#)).unwrap());
        run.save(&record).unwrap();
        let error = Run::load(&record, [&panel]).unwrap_err().to_string();
        assert!(
            error.contains("run.ron: line") && error.contains("scope.csv"),
            "{error}"
        );
    }
}

#[test]
fn turning_a_trace_gives_the_times_of_the_light_that_goes_the_other_way() {
    let folder = tempfile::tempdir().unwrap();
    let scope = folder.path().join("scope.csv");
    // The signal climbs by 1 V in 10 ms, and by another in 30 ms.
    let row = |ms: i32| {
        let volts = (f64::from(ms - 100) / 10.0).clamp(0.0, 1.0)
            + (f64::from(ms - 110) / 30.0).clamp(0.0, 1.0);
        format!("{ms},{}\n", 1.0 + volts)
    };
    // The samples are too few to show that the second slope has no tail.
    let rows: String = (0..300).step_by(5).map(row).collect();
    std::fs::write(&scope, "ms,V\n".to_owned() + &rows).unwrap();
    let mut panel = Catalog::built_in().find("TCG057VGLCS-H50").unwrap();
    for (thresholds, up_ms, down_ms) in [((10, 90), 32.0, 32.0), ((20, 90), 30.0, 26.0)] {
        panel.inspection.as_mut().unwrap().response_percent = Sourced::Stated(thresholds);
        let mut run = Run::new(&panel);
        run.add_trace(Trace::load(&scope, &panel).unwrap());
        // The panel is normally white, so it falls as it brightens.
        for (light, reading, last_point) in [
            (Direction::Down, (Quantity::Rise, down_ms), 0.333),
            (Direction::Up, (Quantity::Fall, up_ms), 1.0),
        ] {
            run.state_trace_light(0, light);
            let readings = run
                .readings
                .iter()
                .map(|(it, reading)| (*it, reading.value));
            assert_eq!(readings.collect::<Vec<_>>(), [reading]);
            assert_eq!(run.trace_warnings(&panel), []);
            let trace = &run.circumstances.traces[0];
            assert_eq!(trace.points().last().unwrap()[1], last_point);
            assert!(
                trace
                    .caption()
                    .contains(&format!("{light} with light, as stated"))
            );
        }
    }
}
