//! Encodings, workbooks and .ti3 files.
//!
//! The figures in the fixtures are made up. LibreOffice 7.4 saved `book.*` and `formatted.*`,
//! openpyxl saved `no-results.xlsx` and `merged.xlsx`, and Argyll 2.3.1's `dispread` wrote
//! `display.ti3` from its fake display.

use std::path::Path;

use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use serde_json::{Value, json};

use super::{
    GOOD_READINGS, HEADER, assert_refused, assert_warns, reading, with_defects, with_readings,
};
use crate::support::{self, run};
use crate::{TFT, source};

fn fixture(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/sheets");
    std::fs::read(folder.join(name)).unwrap()
}

#[test]
fn a_code_page_is_guessed_with_a_warning() {
    for (note, encoding) in [
        ("輝点あり", SHIFT_JIS),
        ("キズ", SHIFT_JIS),
        ("有亮点", GBK),
        ("яркая точка", WINDOWS_1251),
        ("Prüfer don’t “see” it", WINDOWS_1252),
        ("3 µm at 25 °C", WINDOWS_1252),
    ] {
        let sheet = format!("kind,size,note\nspot,0.1,{note}\n");
        let module = with_defects(encoding.encode(&sheet).0).unwrap();
        assert_eq!(
            [&module["defects"][0]["note"], &module["verdict"]],
            [note, "pass"]
        );
        assert_warns(&module, &format!("guessed to be {}", encoding.name()));
        assert_eq!(with_defects(sheet).unwrap()["warnings"], json!([]));
    }
}

#[test]
fn a_stray_byte_does_not_garble_the_rest() {
    let sheet = [
        "kind,size,note\nspot,0.1,Prüfer Müller\nspot,0.1,25 ".as_bytes(),
        b"\xb0C",
    ]
    .concat();
    let module = with_defects(sheet).unwrap();
    assert_eq!(
        [0, 1].map(|at| &module["defects"][at]["note"]),
        ["Prüfer Müller", "25 °C"]
    );
    assert_warns(&module, "stray bytes, the first in line 3");
}

#[test]
fn a_workbook_is_read_with_its_formulas_dates_and_merged_cells() {
    for name in ["book.xlsx", "book.ods"] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(name), fixture(name)).unwrap();
        let inspect = format!("inspect --panel {TFT} --json --measurements {name}");
        let output = run(folder.path(), &format!("{inspect} --defects {name}"));
        let [first, second]: [Value; 2] = serde_json::from_slice(&output.stdout).unwrap();
        let facts = |it: &Value| {
            json!([
                it["serial"],
                it["failed"],
                it["received"],
                reading(it, "idd_ma")
            ])
        };
        assert_eq!(
            facts(&first),
            json!(["A1", ["spot_2"], "2026-01-31", 152.0]),
            "{name}"
        );
        assert_eq!(
            facts(&second),
            json!(["1002", ["idd_ma"], "2026-01-31", 252.0]),
            "{name}"
        );
        assert_eq!(reading(&first, "black_cd_m2"), 1.625);
        assert_eq!(first["defects"][7]["note"], "near the edge");
        assert_warns(&first, "is read as 100 %");
        assert_warns(&first, "notes that are pinned to its cells");

        let readings_only = support::json(
            folder.path(),
            &format!("inspect --panel {TFT} --measurements {name} --serial A1"),
        );
        assert_warns(
            &readings_only,
            "worksheet \"Defects\", row 1: this table of defects is not used (prevents a pass)",
        );
    }
}

#[test]
fn a_workbook_that_lacks_its_results_or_its_end_is_refused() {
    assert_refused(
        with_defects(fixture("no-results.xlsx")),
        "worksheet \"Defects\", row 2: count is \"=2*4\"",
    );
    assert_refused(
        with_defects(&fixture("book.xlsx")[..3000]),
        "cannot be read as a workbook",
    );
    assert_refused(with_defects(b"\x89PNG\r\n\x1a\n\0\0"), "neither text nor");
}

#[test]
fn a_ti3_file_gives_colours_and_luminance() {
    let text = source("tests/fixtures/sheets/display.ti3");
    let module = with_readings(&text).unwrap();
    // Red is 46.4878, 23.9035, 2.37622. White's Y is 100 and 100.003, where 100 is 120.041462 cd/m².
    for (name, value) in [
        ("red_x", 0.63885),
        ("red_y", 0.32849),
        ("white_cd_m2", 120.0433),
        ("black_cd_m2", 0.1388),
    ] {
        assert!((reading(&module, name) - value).abs() < 1e-5, "{name}");
    }
    assert_warns(&module, "1 of the 7 patches");

    let relative = with_readings(text.replace("LUMINANCE_XYZ", "# ")).unwrap();
    assert!(relative["readings"]["white_cd_m2"].is_null());
    assert!((reading(&relative, "contrast") - 100.0015 / 0.115614).abs() < 1e-6);
    let absolute = with_readings(text.replace("\"YES\"", "\"NO\"")).unwrap();
    assert_eq!(reading(&absolute, "white_cd_m2"), 100.0015);
    assert_refused(
        with_readings(&text[..text.len() - 30]),
        "END_DATA is missing",
    );
    assert_refused(
        with_readings(text.replace("XYZ_Y", "LAB_L")),
        "the field XYZ_Y is missing",
    );
}

#[test]
fn a_warning_reaches_every_output_and_stays_until_the_sheet_is_corrected() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    let sheet = GOOD_READINGS
        .replace("value", "value,<b>again")
        .replace("152.5", "152.5,210");
    std::fs::write(home.join("m.csv"), sheet).unwrap();
    std::fs::write(home.join("d.csv"), HEADER).unwrap();
    let inspect = format!("inspect --panel {TFT}");
    let output = run(
        home,
        &format!(
            "{inspect} --measurements m.csv --defects d.csv --report r.html --csv b.csv --save s.ron"
        ),
    );
    let [report, batch] = ["r.html", "b.csv"].map(|name| std::fs::read(home.join(name)).unwrap());
    assert!(!String::from_utf8_lossy(&report).contains("<b>again"));
    for text in [output.stdout, output.stderr, report, batch] {
        let text = String::from_utf8(text).unwrap();
        assert!(
            text.contains("again") && text.contains("(prevents a pass)"),
            "{text}"
        );
    }
    let resumed = support::json(home, &format!("{inspect} --record s.ron"));
    assert_warns(&resumed, "m.csv: the column \"<b>again\"");
    assert_eq!(resumed["verdict"], "incomplete");

    std::fs::write(home.join("corrected.csv"), GOOD_READINGS).unwrap();
    let corrected = support::json(
        home,
        &format!("{inspect} --record s.ron --measurements corrected.csv"),
    );
    assert_eq!(
        [&corrected["verdict"], &corrected["warnings"]],
        [&json!("pass"), &json!([])]
    );
}

#[test]
fn a_unit_that_only_a_number_format_shows_prevents_a_pass() {
    for name in ["formatted.xlsx", "formatted.ods"] {
        let module = with_defects(fixture(name)).unwrap();
        assert_warns(&module, "a number format shows inch");
        assert_eq!(module["verdict"], "incomplete");
    }
}

#[test]
fn a_merged_kind_is_said_of_each_row_but_a_merged_heading_only_once() {
    // "S/N" and "Kind" are merged over the row of units, and "spot" over both defects.
    let module = with_defects(fixture("merged.xlsx")).unwrap();
    let defects = module["defects"].as_array().unwrap().iter();
    let defects: Value = defects
        .map(|it| json!([it["kind"], it["width_mm"], it["length_mm"]]))
        .collect();
    assert_eq!(defects, json!([["spot", 0.1, 0.15], ["spot", 0.2, 0.3]]));
    assert_eq!(
        [&module["verdict"], &module["warnings"]],
        [&json!("pass"), &json!([])]
    );
}
