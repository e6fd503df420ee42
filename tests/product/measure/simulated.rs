//! The simulated meter, which must give the datasheets' figures back, and the files of a measurement.

use super::{assert_near, patch};
use crate::support::{Rig, json, run};
use crate::{STN, TFT, assert_fails, source};

#[test]
fn a_tft_measures_as_its_datasheet_says_and_every_output_says_that_it_is_simulated() {
    let home = tempfile::tempdir().unwrap();
    let arguments = format!("measure --port sim --panel {TFT} --sweep full --serial =<b>7");
    let outputs = "--report a.html --csv a.csv --ti3 a.ti3 --save a.ron --as-panel own.ron";
    let measured = json(home.path(), &format!("{arguments} {outputs}"));
    assert_near(&measured["white_cd_m2"], 800.0, 0.5);
    assert_near(&measured["contrast"], 500.0, 0.5);
    assert_near(&measured["gamma"], 2.2, 0.005);
    for (name, x, y) in [
        ("white", 0.32, 0.34),
        ("red", 0.61, 0.36),
        ("green", 0.34, 0.56),
        ("blue", 0.14, 0.1),
    ] {
        assert_near(&measured[name]["x"], x, 0.001);
        assert_near(&measured[name]["y"], y, 0.001);
    }
    // The datasheet's angles are those at which the contrast has fallen to 5.
    (0..4).for_each(|side| assert_near(&measured["angles"][side]["contrast"], 5.0, 0.05));
    assert_eq!(
        (&measured["simulated"], &measured["outside"]),
        (&true.into(), &serde_json::json!([]))
    );

    let read = |name: &str| std::fs::read_to_string(home.path().join(name)).unwrap();
    assert!(
        read("a.html").contains("<h1>Simulated measurement") && !read("a.html").contains("<b>7")
    );
    assert!(read("a.ti3").contains("Simulated") && read("own.ron").contains("Simulated"));
    assert!(
        read("a.csv")
            .lines()
            .skip(1)
            .all(|row| row.contains(",the simulated meter,true,"))
    );
    assert!(String::from_utf8_lossy(&run(home.path(), &arguments).stdout).contains("Simulated"));

    let inspected = json(
        home.path(),
        &format!("inspect --panel {TFT} --measurements a.ti3"),
    );
    assert_eq!(inspected["readings"]["white_x"]["source"], "simulated");

    // A complete record needs no bridge, and its exports can be made again.
    let again = json(
        home.path(),
        &format!("measure --port nowhere --panel {TFT} --resume a.ron --csv a.csv --ti3 a.ti3"),
    );
    assert_eq!(again, measured);
}

#[test]
fn an_stn_is_measured_at_the_vcont_that_the_search_finds_for_its_temperature() {
    let home = tempfile::tempdir().unwrap();
    let measured = json(
        home.path(),
        &format!("measure --port sim --panel {STN} --ambient 0"),
    );
    assert_near(&measured["vcont_v"], 27.1, 1e-9);
    assert_near(&patch(&measured, "red")["vcont_v"], 27.1, 1e-9);
    let voltages = measured["patches"]
        .as_array()
        .unwrap()
        .iter()
        .map(|patch| &patch["vcont_v"]);
    voltages.for_each(|volts| assert_near(volts, 27.1, 1.0 + 1e-9));
    let fixed = json(
        home.path(),
        &format!("measure --port sim --panel {STN} --ambient 0 --vcont 26.5"),
    );
    assert_near(&patch(&fixed, "black")["vcont_v"], 26.5, 1e-9);
    assert!(fixed["contrast"].as_f64() < measured["contrast"].as_f64());
}

#[test]
fn a_search_that_ends_early_or_is_redone_leaves_the_panel_at_no_voltage_of_its_own() {
    let rig = Rig::start();
    let measure = format!("measure --port port --panel {STN}");
    // The typical VCONT at 25 °C is 26.1 V.
    json(rig.home(), &format!("{measure} --save a.ron"));
    json(
        rig.home(),
        &format!("{measure} --resume a.ron --redo vcont-25100-black"),
    );
    assert_near(
        &json(rig.home(), "status --port port")["vcont_v"],
        26.1,
        1e-9,
    );
    assert_fails(
        rig.home(),
        &format!("{measure} --resume a.ron --redo vcont-25100-black --backlight 50"),
        1,
        "50 %",
    );
    assert_near(
        &json(rig.home(), "status --port port")["vcont_v"],
        26.1,
        1e-9,
    );
}

#[test]
fn a_real_reading_is_not_replaced_through_a_simulated_bridge() {
    let home = tempfile::tempdir().unwrap();
    let real =
        source("tests/fixtures/measurement-1.ron").replace("simulated: true", "simulated: false");
    std::fs::write(home.path().join("a.ron"), &real).unwrap();
    assert_fails(
        home.path(),
        &format!("measure --panel {STN} --resume a.ron --redo white"),
        1,
        "this one in simulation",
    );
    assert_eq!(
        std::fs::read_to_string(home.path().join("a.ron")).unwrap(),
        real
    );
}

#[test]
fn a_record_of_version_1_opens_whole() {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(
        home.path().join("a.ron"),
        source("tests/fixtures/measurement-1.ron"),
    )
    .unwrap();
    let measured = json(
        home.path(),
        &format!("measure --port sim --panel {STN} --resume a.ron"),
    );
    assert_eq!(measured["serial"], "A7");
    // It does not say whether its bridge could set the backlight.
    assert_eq!(measured["backlight_percent"], 100);
    assert!(measured["backlight_is_set"].is_null());
    assert_near(&measured["white_cd_m2"], 200.0, 0.1);
    assert_near(&measured["iee_ma"], 11.9, 1e-9);
    assert_eq!(
        patch(&measured, "white")["instrument"],
        "the simulated meter"
    );
}

#[test]
fn what_cannot_be_done_is_refused_before_a_patch_is_shown() {
    let home = tempfile::tempdir().unwrap();
    let record = source("tests/fixtures/measurement-1.ron");
    std::fs::write(home.path().join("a.ron"), &record).unwrap();
    std::fs::write(
        home.path().join("high.ron"),
        record.replace("sweep: Full", "sweep: Full, vcont_mv: 40000"),
    )
    .unwrap();
    std::fs::write(
        home.path().join("later.ron"),
        record.replace("version: 1", "version: 2"),
    )
    .unwrap();
    for (panel, flags, code, message) in [
        (TFT, "--meter i1", 2, "is no colorimeter"),
        (TFT, "--idd-meter spotread", 2, "is no current meter"),
        (TFT, "--iee-meter sim", 2, "has no IEE"),
        (TFT, "--display-type l", 2, "--meter spotread"),
        (
            TFT,
            "--meter spotread --correction none.ccmx",
            2,
            "none.ccmx",
        ),
        (TFT, "--angle 0,90", 2, "89 degrees"),
        (TFT, "--report none/a.html", 2, "no such folder"),
        (TFT, "--csv a.ron", 2, "a measurement's record"),
        (TFT, "--resume a.ron", 2, "choose that panel"),
        (STN, "--resume a.ron --redo grey-99", 2, "patch"),
        (STN, "--resume high.ron", 2, "outside the panel's range"),
        (STN, "--resume later.ron", 2, "version"),
    ] {
        assert_fails(
            home.path(),
            &format!("measure --port nowhere --panel {panel} {flags}"),
            code,
            message,
        );
    }
}
