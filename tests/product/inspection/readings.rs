use panelbench::inspection::{
    Decision, Field, Outcome, Quantity, Reading, Run, Source, import, judge,
};
use panelbench::panel::Panel;

use super::{GOOD_READINGS, TFTS, broken, with_readings};
use crate::{STN, TFT, panel};

/// Just inside, on and just outside `limit`; `outwards` is 1 for a maximum and -1 for a minimum.
fn assert_limit(panel: &Panel, name: &str, limit: f64, outwards: f64, outside: Outcome) {
    let outcomes = [-1e-4, 0.0, 1e-4].map(|off| {
        let verdict = with_readings(panel, &format!("{name},{:.4}", limit + outwards * off));
        let outcome = verdict.finding(name).unwrap().outcome;
        assert_eq!(verdict.within_limits(), outcome == Outcome::Pass);
        outcome
    });
    assert_eq!(
        outcomes,
        [Outcome::Pass, Outcome::Pass, outside],
        "{} {name} {limit}",
        panel.name
    );
}

fn assert_range(panel: &Panel, name: &str, [min, max]: [f64; 2], outside: Outcome) {
    assert_limit(panel, name, min, -1.0, outside);
    assert_limit(panel, name, max, 1.0, outside);
}

#[test]
fn every_limit_of_every_panel_holds_on_it_and_breaks_just_past_it() {
    // IDD, brightness, contrast, then x and y of red, green, blue, white and black in hundredths.
    let facts: [(f64, f64, f64, &[u8]); 5] = [
        (195.0, 560.0, 300.0, &[61, 36, 34, 56, 14, 10, 32, 34]),
        (270.0, 250.0, 280.0, &[61, 34, 31, 54, 15, 13, 32, 33]),
        (330.0, 210.0, 300.0, &[60, 36, 36, 57, 15, 13, 33, 35]),
        (210.0, 195.0, 300.0, &[59, 36, 34, 57, 15, 14, 33, 35]),
        (4.8, 150.0, 15.0, &[56, 34, 30, 54, 16, 16, 32, 36, 29, 29]),
    ];
    let colours = "red_x red_y green_x green_y blue_x blue_y white_x white_y black_x black_y";
    for (name, (idd_ma, brightness, contrast, xy)) in TFTS.into_iter().chain([STN]).zip(facts) {
        let panel = &panel(name);
        assert_limit(panel, "idd_ma", idd_ma, 1.0, Outcome::Fail);
        assert_limit(panel, "brightness_cd_m2", brightness, -1.0, Outcome::Fail);
        assert_limit(panel, "contrast", contrast, -1.0, Outcome::Fail);
        for (colour, &typical) in colours.split(' ').zip(xy) {
            let range = [typical - 5, typical + 5].map(|part| f64::from(part) / 100.0);
            assert_range(panel, colour, range, Outcome::Fail);
        }
        let vdd_v = if name == STN {
            [4.75, 5.25]
        } else {
            [3.0, 3.6]
        };
        assert_range(panel, "vdd_v", vdd_v, Outcome::OffCondition);
        assert_range(panel, "ambient_c", [20.0, 30.0], Outcome::OffCondition);
        assert_limit(panel, "warm_up_min", 30.0, -1.0, Outcome::OffCondition);
    }
    let stn = &panel(STN);
    for (name, max) in [
        ("iee_ma", 17.3),
        ("power_mw", 493.0),
        ("rise_ms", 260.0),
        ("fall_ms", 240.0),
    ] {
        assert_limit(stn, name, max, 1.0, Outcome::Fail);
    }
    assert_range(stn, "vcont_v", [25.1, 27.1], Outcome::Fail);
    for panel in TFTS.map(panel) {
        let faults = [0, 1].map(|n| broken(&with_readings(&panel, &format!("outside_faults,{n}"))));
        assert_eq!(faults, ["", "outside_faults"]);
    }
}

#[test]
fn calculated_figures_are_judged_on_their_limits() {
    let (tft, stn) = (panel(TFT), panel(STN));
    let points = "brightness_1,400.1 brightness_2,600.2 brightness_3,600.3 brightness_4,600.1";
    let voltages = "vdd_v,5 vcont_v,27 idd_ma,4.1";
    for (panel, given, [inside, on, outside], rule) in [
        (
            &tft,
            format!("{points} brightness_5"),
            [599.4, 599.3, 599.2],
            "brightness_cd_m2",
        ),
        (
            &tft,
            "black_cd_m2,1.1 white_cd_m2".to_owned(),
            [330.1, 330.0, 329.9],
            "contrast",
        ),
        // 5 V × 4.1 mA + 27 V × 17.5 mA are 493 mW. IEE is over its own limit all along.
        (
            &stn,
            format!("{voltages} iee_ma"),
            [17.49, 17.5, 17.51],
            "power_mw",
        ),
    ] {
        let outcomes = [inside, on, outside].map(|value| {
            let verdict = with_readings(panel, &format!("{given},{value}"));
            verdict.finding(rule).unwrap().outcome
        });
        assert_eq!(
            outcomes,
            [Outcome::Pass, Outcome::Pass, Outcome::Fail],
            "{rule}"
        );
    }
    let short = with_readings(&tft, &format!("{points} brightness_5,599.2"));
    assert_eq!(
        short.finding("brightness_cd_m2").unwrap().found,
        "559.98 cd/m²"
    );
    let four = with_readings(&tft, points);
    assert_eq!(
        four.finding("brightness_cd_m2").unwrap().outcome,
        Outcome::NotMeasured
    );
    // The datasheet's own typical currents and voltages make its 316 mW.
    let typical = with_readings(&stn, "idd_ma,3.2 iee_ma,11.5");
    assert_eq!(typical.finding("power_mw").unwrap().value, Some(316.15));
    for (both, rule) in [
        ("1 contrast,100", "contrast_given"),
        ("9 contrast,900", "contrast"),
    ] {
        assert_eq!(
            broken(&with_readings(
                &tft,
                &format!("white_cd_m2,800 black_cd_m2,{both}")
            )),
            rule
        );
    }
}

#[test]
fn typical_and_generic_figures_are_not_judged() {
    let mut panel = panel(TFT);
    let verdict = with_readings(&panel, "rise_ms,900");
    let rise = verdict.finding("rise_ms").unwrap();
    assert_eq!(
        (rise.outcome, rise.limits.typ),
        (Outcome::NotJudged, Some(10.0))
    );
    panel.optical.generic = true;
    let verdict = with_readings(&panel, "contrast,2 red_x,0.1 idd_ma,196");
    assert_eq!(broken(&verdict), "idd_ma");
    assert_eq!(verdict.finding("contrast").unwrap().limits.typ, None);
}

fn complete_run(panel: &Panel) -> Run {
    let mut run = Run::new(panel);
    run.readings = import::parse_measurements(GOOD_READINGS, panel).unwrap();
    run.set_defect_list(Vec::new());
    run
}

#[test]
fn only_a_whole_real_run_passes() {
    let panel = panel(TFT);
    let whole = complete_run(&panel);
    assert_eq!(judge(&panel, &whole).decision, Decision::Pass);
    for quantity in whole.readings.keys() {
        let mut run = whole.clone();
        run.readings.get_mut(quantity).unwrap().source = Source::Simulated;
        assert_eq!(judge(&panel, &run).headline(), "INCOMPLETE (SIMULATED)");
        run.readings.remove(quantity);
        let verdict = judge(&panel, &run);
        assert_eq!(verdict.decision, Decision::Incomplete, "{quantity:?}");
        assert!(verdict.within_limits() && verdict.not_measured.contains(&quantity.label()));
    }
    let mut run = whole.clone();
    run.searched.remove(&Field::Green);
    let verdict = judge(&panel, &run);
    assert_eq!(verdict.not_measured, ["Defects on green"]);
    assert_eq!(
        verdict.finding("bright_dots").unwrap().outcome,
        Outcome::NotMeasured
    );

    let (mut generic, mut bare) = (panel.clone(), panel);
    (generic.optical.generic, bare.inspection) = (true, None);
    for panel in [generic, bare] {
        assert_eq!(judge(&panel, &whole).decision, Decision::Incomplete);
    }
}

#[test]
fn the_earliest_optical_reading_sets_the_warm_up() {
    let panel = panel(TFT);
    let mut run = complete_run(&panel);
    run.readings.remove(&Quantity::WarmUp);
    run.readings
        .values_mut()
        .for_each(|reading| reading.warm_min = Some(45.0));
    run.readings.get_mut(&Quantity::Idd).unwrap().warm_min = Some(1.0);
    for (warm_min, outcome, decision) in [
        (Some(30.0), Outcome::Pass, Decision::Pass),
        (Some(29.9), Outcome::OffCondition, Decision::Incomplete),
        (None, Outcome::NotMeasured, Decision::Incomplete),
    ] {
        let reading = Reading {
            warm_min,
            ..Reading::new(0.32, Source::Typed)
        };
        run.readings.insert(Quantity::X(Field::White), reading);
        let verdict = judge(&panel, &run);
        assert_eq!(
            (
                verdict.finding("warm_up_min").unwrap().outcome,
                verdict.decision
            ),
            (outcome, decision)
        );
    }
    // A reading without a time does not excuse a cold one.
    run.readings.get_mut(&Quantity::Rise).unwrap().warm_min = Some(2.0);
    assert!(!judge(&panel, &run).within_limits());
}
