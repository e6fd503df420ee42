//! Sheets as engineers keep them. The TFT allows 195 mA, five spots of 0.2 to 0.4 mm, and none over 0.5.

mod defects;
mod formats;
mod layouts;
mod modules;
mod readings;
mod template;
mod unread;

use std::path::PathBuf;

use panelbench::inspection::import::Sheets;
use panelbench::inspection::{Run, export, judge};
use serde_json::Value;

use super::{GOOD_READINGS, HEADER};
use crate::{TFT, panel};

/// The JSON of each module in these files, or the error.
fn judged(defects: &[u8], readings: &[&[u8]]) -> Result<Vec<Value>, String> {
    let (panel, folder) = (panel(TFT), tempfile::tempdir().unwrap());
    let write = |name: String, bytes: &[u8]| {
        let path = folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        path
    };
    let defects = write("defects.csv".to_owned(), defects);
    let readings = (1..).zip(readings);
    let readings: Vec<PathBuf> = readings
        .map(|(n, bytes)| write(format!("readings-{n}.csv"), bytes))
        .collect();
    let sheets = Sheets::load(&panel, Some(&defects), &readings);
    let runs = sheets.and_then(|sheets| sheets.runs(&Run::new(&panel)));
    let json = |run: &Run| export::json(&panel, run, &judge(&panel, run));
    Ok(runs
        .map_err(|error| error.to_string())?
        .iter()
        .map(json)
        .collect())
}

/// A module with these defects, whose readings are good.
fn with_defects(sheet: impl AsRef<[u8]>) -> Result<Value, String> {
    judged(sheet.as_ref(), &[GOOD_READINGS.as_bytes()]).map(only)
}

/// A module with these readings, and no defect.
fn with_readings(sheet: impl AsRef<[u8]>) -> Result<Value, String> {
    judged(HEADER.as_bytes(), &[sheet.as_ref()]).map(only)
}

fn only(modules: Vec<Value>) -> Value {
    let [only] = modules.try_into().unwrap();
    only
}

fn reading(module: &Value, name: &str) -> f64 {
    module["readings"][name]["value"].as_f64().unwrap()
}

#[track_caller]
fn assert_warns(module: &Value, words: &str) {
    let mut warnings = module["warnings"].as_array().unwrap().iter();
    let is_there = warnings.any(|warning| warning.as_str().unwrap().contains(words));
    assert!(is_there, "{words} is not in {:#}", module["warnings"]);
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(read: Result<T, String>, words: &str) {
    let error = read.unwrap_err();
    assert!(error.contains(words), "{words} is not in {error}");
}
