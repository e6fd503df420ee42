//! What `inspect` makes of a .ti3: whose it is, its backlight, and its failed readings.

use std::path::Path;

use serde_json::Value;

use super::assert_near;
use crate::support::{json, run};
use crate::{TFT, assert_fails};

/// All but the light that the TFT needs for a pass.
const REST: &str = "quantity,value\noutside_faults,0\nambient_c,25\nwarm_up_min,30\nidd_ma,150
brightness_cd_m2,800\nrise_ms,10\nfall_ms,25\n";

/// Has `measure` write a.ti3, as if a real meter had read it.
fn measure(home: &Path, flags: &str) {
    json(home, &format!("measure --port sim --ti3 a.ti3 {flags}"));
    edit(home, "Simulated: ", "");
}

fn edit(home: &Path, old: &str, new: &str) {
    let text = std::fs::read_to_string(home.join("a.ti3")).unwrap();
    assert!(text.contains(old), "{old} is not in {text}");
    std::fs::write(home.join("a.ti3"), text.replace(old, new)).unwrap();
}

fn arguments(home: &Path) -> String {
    std::fs::write(home.join("rest.csv"), REST).unwrap();
    std::fs::write(home.join("none.csv"), "kind,dot,row\n").unwrap();
    format!("inspect --panel {TFT} --defects none.csv --measurements rest.csv --measurements a.ti3")
}

fn inspect(home: &Path) -> Value {
    let output = run(home, &format!("{} --json", arguments(home)));
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"))
}

#[test]
fn the_readings_of_another_module_give_no_pass() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    measure(home, &format!("--panel {TFT} --serial Z9"));
    let own = inspect(home);
    assert_eq!([&own["verdict"], &own["serial"]], ["pass", "Z9"]);
    let named = json(home, &format!("{} --serial z9", arguments(home)));
    assert_eq!(named["verdict"], "pass");
    let other = format!("{} --serial A1", arguments(home));
    assert_fails(home, &other, 2, "is about \"Z9\", and not about \"A1\"");

    for name in ["TCG075VGLCE-G00", "TCG057VGLCS-H50A", "Mine"] {
        measure(home, &format!("--panel {TFT}"));
        edit(home, TFT, name);
        let found = inspect(home);
        assert_eq!(found["verdict"], "incomplete");
        assert!(found["warnings"].to_string().contains(name));
    }
    // Another program's title names no module.
    edit(home, "\"panelbench\"", "\"Argyll dispread\"");
    assert_eq!(inspect(home)["verdict"], "pass");
}

#[test]
fn readings_under_a_dimmed_backlight_are_off_condition() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    let flags = format!("--panel {TFT} --backlight 80 --save a.ron");
    json(home, &format!("measure --port sim {flags}"));
    let record = std::fs::read_to_string(home.join("a.ron")).unwrap();
    let record = record.replace("backlight_is_set: true,", "");
    for (field, words) in [
        ("backlight_is_set: true,", "found 80 %"),
        ("backlight_is_set: false,", "not known to have been set"),
    ] {
        let text = record.replace("readings: [", &format!("{field} readings: ["));
        std::fs::write(home.join("a.ron"), text).unwrap();
        measure(home, &format!("--panel {TFT} --resume a.ron"));
        let found = inspect(home);
        assert_eq!(found["verdict"], "incomplete");
        assert!(found.to_string().contains(words), "{found}");
    }
}

#[test]
fn a_zero_among_the_repeats_of_a_patch_is_a_failed_reading() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    for drive in ["100 100 100", "0 0 0"] {
        measure(home, &format!("--panel {TFT}"));
        edit(
            home,
            "BEGIN_DATA\n",
            &format!("BEGIN_DATA\n0 {drive} 0 0 0\n"),
        );
        let found = inspect(home);
        assert_near(&found["readings"]["white_cd_m2"]["value"], 800.0, 0.5);
        assert_near(&found["readings"]["black_cd_m2"]["value"], 1.6, 0.005);
        assert!(found["warnings"].to_string().contains("has failed"));
    }
}
