//! `measure`, with the simulated meter and with real programs that read stand-in instruments.

mod argyll;
mod display;
mod klein;
mod library;
mod multimeter;
mod prompts;
mod simulated;
mod ti3;
mod waits;

use serde_json::Value;

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    let is_near = found
        .as_f64()
        .is_some_and(|found| (found - expected).abs() <= tolerance);
    assert!(is_near, "{found} is not {expected} ± {tolerance}");
}

fn patch<'a>(measured: &'a Value, name: &str) -> &'a Value {
    let patches = measured["patches"].as_array().unwrap();
    patches.iter().find(|patch| patch["patch"] == name).unwrap()
}
