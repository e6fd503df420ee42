//! What a verdict says beside pass and fail: queries, the backlight, the deadline and inferences.

use panelbench::inspection::{
    Decision, Field, Outcome, Progress, Quantity, Run, Step, export, import, judge,
};
use serde_json::json;

use super::{GOOD_READINGS, HEADER, broken, with_defects, with_readings};
use crate::{STN, TFT, assert_fails, panel, source, support};

/// A whole run of the TFT, with one change to its good readings.
fn run_with(from: &str, to: &str) -> Run {
    let (panel, readings) = (panel(TFT), GOOD_READINGS.replace(from, to));
    let mut run = Run::new(&panel);
    run.readings = import::parse_measurements(&readings, &panel).unwrap();
    run.set_defect_list(Vec::new());
    run
}

#[test]
fn a_reading_beyond_three_times_typical_is_queried_until_it_is_confirmed() {
    use Decision::{Fail, Incomplete, Pass};
    // Typical are 150 mA, 800 cd/m², 800 / 500 cd/m² for black, and a rise of 10 ms, which
    // has no limit.
    let panel = panel(TFT);
    for (from, to, queries, decision) in [
        ("152.5", "50", 0, Pass),
        ("152.5", "49.9", 1, Incomplete),
        ("152.5", "450", 0, Fail),
        ("152.5", "451", 1, Fail),
        ("2,770", "2,7700", 1, Incomplete),
        ("1.64", "0.164", 1, Incomplete),
        ("ms,11", "ms,31", 1, Pass),
    ] {
        let run = run_with(from, to);
        assert_eq!(
            (run.warnings(&panel).len(), judge(&panel, &run).decision),
            (queries, decision),
            "{to}"
        );
    }
    let mut run = run_with("152.5", "0.252");
    assert!(
        run.warnings(&panel)[0]
            .text
            .contains("0.252 mA, which is under a third of the typical 150 mA")
    );
    run.confirm(Quantity::Idd);
    assert!(run.warnings(&panel)[0].text.ends_with("has confirmed it"));
    assert_eq!(judge(&panel, &run).decision, Pass);
}

#[test]
fn the_headline_says_when_a_failure_rests_on_an_inferred_limit() {
    let panel = panel("TCG062HVLBA-G20");
    let bubbles = "polarizer-bubble,,,0.25,0.25\n".repeat(6);
    let verdict = with_defects(&panel, &bubbles);
    assert_eq!(verdict.headline(), "FAIL ON AN INFERRED LIMIT");
    assert!(
        verdict
            .inferred
            .iter()
            .any(|it| it.reason.contains("\"(Negrected)\""))
    );
    // The same table states that none over 0.5 mm is allowed.
    let large = "polarizer-bubble,,,0.6,0.6\n";
    assert_eq!(with_defects(&panel, large).headline(), "FAIL");
    let both = with_defects(&panel, &(bubbles + large));
    assert_eq!(
        [both.headline(), both.summary()],
        [
            "FAIL",
            "2 rules are broken, 1 of them on an inferred limit."
        ]
    );
}

#[test]
fn uniformity_is_the_dimmest_point_over_the_brightest_and_judges_nothing() {
    let points =
        "brightness_1,1000 brightness_2,400 brightness_3,800 brightness_4,800 brightness_5,800";
    let verdict = with_readings(&panel(TFT), points);
    let uniformity = verdict.finding("uniformity_percent").unwrap();
    assert_eq!(
        (uniformity.value, uniformity.outcome),
        (Some(40.0), Outcome::NotJudged)
    );
    assert_eq!(broken(&verdict), "");
}

#[test]
fn a_dimmed_panel_is_off_condition_and_fails_only_on_what_is_not_light() {
    let panel = panel(TFT);
    for (from, to, percent, decision) in [
        ("", "", 100.0, Decision::Pass),
        ("", "", 99.0, Decision::Incomplete),
        ("", "", 120.0, Decision::Incomplete),
        ("red_x,0.61", "red_x,0.5", 100.0, Decision::Fail),
        ("red_x,0.61", "red_x,0.5", 50.0, Decision::Incomplete),
        ("152.5", "196", 50.0, Decision::Fail),
    ] {
        let mut run = run_with(from, to);
        run.circumstances.backlight_percent = Some(percent);
        let verdict = judge(&panel, &run);
        assert_eq!(
            (verdict.decision, verdict.within_limits()),
            (decision, decision == Decision::Pass),
            "{to} {percent}"
        );
    }
    let unknown = judge(&panel, &run_with("", ""));
    assert!(
        unknown
            .remarks
            .iter()
            .any(|remark| remark.contains("level is not recorded"))
    );
}

#[test]
fn the_deadline_is_a_calendar_month_after_receipt() {
    let panel = panel(TFT);
    let mut run = run_with("", "");
    run.started = "2026-03-20T12:00:00Z".parse().unwrap();
    for (received, deadline, is_late) in [
        ("2026-03-02", "2026-04-02", false),
        ("2026-01-31", "2026-02-28", true),
        ("2025-12-15", "2026-01-15", true),
    ] {
        run.circumstances.received = Some(received.parse().unwrap());
        let verdict = judge(&panel, &run);
        assert_eq!(export::json(&panel, &run, &verdict)["inspect_by"], deadline);
        let report = export::html(&panel, &run, &verdict);
        assert!(report.contains(&format!("{deadline}, one month after receipt")));
        assert_eq!(
            (report.contains("missed by"), verdict.decision),
            (is_late, Decision::Pass)
        );
    }
}

#[test]
fn the_flags_and_a_sheet_give_the_circumstances_and_the_record_keeps_them() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    let readings = GOOD_READINGS.replace("152.5", "40") + "Backlight,100 %";
    std::fs::write(home.join("m.csv"), readings).unwrap();
    std::fs::write(home.join("d.csv"), HEADER).unwrap();
    let inspect = format!("inspect --panel {TFT} --measurements m.csv --defects d.csv");
    support::json(
        home,
        &format!("{inspect} --received 2026-03-02 --confirm idd --save s.ron"),
    );
    let kept = support::json(home, &format!("inspect --panel {TFT} --record s.ron"));
    assert_eq!(
        [&kept["verdict"], &kept["inspect_by"]],
        ["pass", "2026-04-02"]
    );
    let mut rules = kept["rules"].as_array().unwrap().iter();
    assert!(
        rules
            .any(|rule| [&rule["id"], &rule["value"]]
                == [&json!("backlight_percent"), &json!(100.0)])
    );
    assert_fails(
        home,
        &format!("{inspect} --backlight 50"),
        2,
        "the sheet gives 100 %",
    );
    assert_fails(
        home,
        &format!("{inspect} --confirm vdd"),
        2,
        "no reading of vdd_v",
    );
    assert_fails(
        home,
        &format!("{inspect} --received 2026-02-30"),
        2,
        "is not a date",
    );
}

#[test]
fn a_step_that_holds_a_failure_or_a_doubt_is_not_done() {
    let panel = panel(TFT);
    let progress = |run: &Run, step: Step| step.progress(&panel, run, &judge(&panel, run), None);
    let mut run = run_with("", "");
    run.unit.serial = "A1".to_owned();
    assert!(Step::all().all(|step| progress(&run, step) == Progress::Done));
    run.defects = import::parse_defects(&format!("{HEADER}spot,,,0.6,0.6"), &panel).unwrap();
    assert_eq!(progress(&run, Step::Search(Field::White)), Progress::Failed);
    assert_eq!(progress(&run, Step::Supply), Progress::Done);
    run.circumstances.backlight_percent = Some(50.0);
    assert_eq!(progress(&run, Step::WarmUp), Progress::Doubtful);
    assert_eq!(
        progress(&run_with("152.5", "196"), Step::Supply),
        Progress::Failed
    );
    assert_eq!(
        progress(&run_with("152.5", "0.2"), Step::Supply),
        Progress::Doubtful
    );
    assert!(Step::all().all(|step| progress(&Run::new(&panel), step) == Progress::Untouched));
}

#[test]
fn the_labels_of_colours_that_coincide_do_not_overprint() {
    let panel = panel(STN);
    let mut run = Run::new(&panel);
    let rows = Field::MEASURED
        .map(|it| format!("{0} x,0.32,simulated\n{0} y,0.34,simulated\n", it.label()));
    run.readings =
        import::parse_measurements(&format!("quantity,value,source\n{}", rows.concat()), &panel)
            .unwrap();
    let report = export::html(&panel, &run, &judge(&panel, &run));
    let labels = report.split("<text class=\"label\" ").skip(1).map(|label| {
        let parts: Vec<&str> = label.splitn(5, '"').collect();
        [parts[1], parts[3]].map(|number| number.parse::<f64>().unwrap())
    });
    let labels: Vec<[f64; 2]> = labels.collect();
    assert_eq!(labels.len(), 5);
    // "Green (simulated)" is about 90 wide in letters 10 high.
    for (at, [x, y]) in labels.iter().enumerate() {
        for [other_x, other_y] in &labels[..at] {
            assert!(
                (x - other_x).abs() >= 90.0 || (y - other_y).abs() >= 10.0,
                "{labels:?}"
            );
        }
    }
}

#[test]
fn what_the_datasheets_leave_open_is_marked_in_the_panel_files() {
    for (name, order, distance) in [
        (TFT, true, false),
        ("TCG057VG1AC-G00", false, true),
        ("TCG062HVLBA-G20", true, false),
        ("TCG075VGLCE-G00", true, false),
        (STN, false, false),
    ] {
        let verdict = with_defects(&panel(name), "spot,5,5,0.1,0.1");
        let says_order = verdict
            .remarks
            .iter()
            .any(|it| it.contains("colours of dots are inferred"));
        let says_distance = verdict
            .inferred
            .iter()
            .any(|it| it.reading.contains("300 mm"));
        assert_eq!((says_order, says_distance), (order, distance), "{name}");
    }
}

#[test]
fn a_record_with_circumstances_opens_whole_and_survives_being_saved() {
    let (panel, folder) = (panel(TFT), tempfile::tempdir().unwrap());
    let path = folder.path().join("run.ron");
    std::fs::write(
        &path,
        source("tests/fixtures/inspection-1-circumstances.ron"),
    )
    .unwrap();
    let run = Run::load(&path, [&panel]).unwrap();
    let verdict = judge(&panel, &run);
    assert_eq!(
        verdict.finding("backlight_percent").unwrap().value,
        Some(80.0)
    );
    assert_eq!(verdict.finding("idd_ma").unwrap().note, "Made-up figures.");
    let blocking: Vec<bool> = run
        .warnings(&panel)
        .iter()
        .map(|it| it.blocks_pass)
        .collect();
    assert_eq!(blocking, [true, false]);
    run.save(&path).unwrap();
    assert_eq!(Run::load(&path, [&panel]).unwrap(), run);
}

#[test]
fn the_summary_counts_the_broken_rules() {
    // The datasheet allows 195 mA, and a red x of up to 0.66.
    let panel = panel(TFT);
    let summary = |readings| with_readings(&panel, readings).summary();
    assert_eq!(summary("idd_ma,196"), "One rule is broken.");
    assert_eq!(summary("idd_ma,196 red_x,0.7"), "2 rules are broken.");
    assert!(summary("idd_ma,195").contains("not a complete pass"));
    assert!(summary("").starts_with("Nothing has been held"));
    let whole = judge(&panel, &run_with("152.5", "195"));
    assert!(whole.summary().starts_with("Everything was measured"));
}

#[test]
fn a_verdict_marks_the_very_defect_and_colour_that_fail() {
    let panel = panel(TFT);
    // A spot of 0.1 mm is ignored, and none may be over 0.5 mm.
    let verdict = with_defects(&panel, "spot,,,0.1,0.1\nspot,,,2,2\nspot,,,0.1,0.1\n");
    assert_eq!(verdict.failing_defects(3), [false, true, false]);

    // Red's y may be up to 0.41, and green's x up to 0.39.
    let readings = "white_x,0.32 white_y,0.34 red_x,0.61 red_y,0.42 green_x,0.4 green_y,0.56";
    let verdict = with_readings(&panel, readings);
    let outcomes: Vec<_> = verdict.colours().iter().map(|colour| colour.2).collect();
    assert_eq!(outcomes, [Outcome::Pass, Outcome::Fail, Outcome::Fail]);
    for (group, findings) in verdict.groups() {
        assert!(findings.iter().all(|finding| finding.group == group));
    }
}
