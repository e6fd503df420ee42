//! The empty sheet that `--template` writes.

use std::io::Read;
use std::path::Path;

use calamine::{Reader, Xlsx};
use panelbench::inspection::import::load_defects;
use serde_json::{Value, json};

use crate::support::{self, run};
use crate::{STN, TFT, assert_fails, panel};

const GOOD_VALUES: [(&str, &str); 18] = [
    ("Serial number:", "007"),
    ("Faults on the outside", "0"),
    ("Room temperature", "24"),
    ("Warm-up", "30"),
    ("Supply current IDD", "152"),
    ("Mean brightness", "790"),
    ("White luminance", "820"),
    ("Black luminance", "1.64"),
    ("White x", "0.32"),
    ("White y", "0.34"),
    ("Red x", "0.61"),
    ("Red y", "0.36"),
    ("Green x", "0.34"),
    ("Green y", "0.56"),
    ("Blue x", "0.14"),
    ("Blue y", "0.1"),
    ("Rise time", "11"),
    ("Fall time", "26"),
];

fn write_template(home: &Path, panel: &str, name: &str) {
    let output = run(home, &format!("inspect --panel {panel} --template {name}"));
    assert!(output.status.success(), "{output:?}");
}

fn judge(home: &Path, panel: &str, name: &str) -> Value {
    let inspect = format!("inspect --panel {panel} --measurements {name} --defects {name} --json");
    serde_json::from_slice(&run(home, &inspect).stdout).unwrap()
}

/// Puts each good value beside its label.
fn fill(row: &mut [String]) {
    if let Some((_, value)) = GOOD_VALUES.iter().find(|(label, _)| row[0] == *label) {
        row[1] = (*value).to_owned();
    }
}

fn filled_csv(template: &Path, defect: &str) -> Vec<u8> {
    let mut text = String::new();
    for line in std::fs::read_to_string(template).unwrap().lines() {
        let mut row: Vec<String> = line.split(',').map(str::to_owned).collect();
        fill(&mut row);
        text += &(row.join(",") + "\n");
    }
    (text + defect).into_bytes()
}

fn filled_workbook(template: &Path, defect: &str) -> Vec<u8> {
    let mut empty: Xlsx<_> = calamine::open_workbook(template).unwrap();
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, cells) in empty.worksheets() {
        let sheet = book.add_worksheet().set_name(&name).unwrap();
        for (number, row) in (0..).zip(cells.rows()) {
            let mut row: Vec<String> = row.iter().map(ToString::to_string).collect();
            fill(&mut row);
            sheet.write_row(number, 0, row).unwrap();
        }
        if name == "Defects" {
            sheet
                .write_row(cells.height() as u32, 0, defect.split(','))
                .unwrap();
        }
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn an_empty_template_says_nothing_of_a_module() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    for (name, extension) in [(TFT, "csv"), (TFT, "xlsx"), (STN, "CSV"), (STN, "XLSX")] {
        let file = format!("{name}.{extension}");
        write_template(home, name, &file);
        let module = judge(home, name, &file);
        assert_eq!(module["verdict"], "incomplete");
        assert_eq!(module["readings"], json!({}));
        assert!(
            module["not_measured"]
                .to_string()
                .contains("Defects on black")
        );
        assert_eq!(
            module["warnings"].as_array().unwrap().len(),
            1,
            "{}",
            module["warnings"]
        );
        assert!(load_defects(&home.join(&file), &panel(name)).is_err());
        for flag in ["--measurements", "--defects"] {
            let alone = support::json(home, &format!("inspect --panel {name} {flag} {file}"));
            assert_eq!(alone["not_understood"], json!([]), "{flag} {file}");
        }
    }
}

#[test]
fn a_filled_template_is_judged() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    for (name, filled) in [
        ("t.csv", filled_csv as fn(&Path, &str) -> Vec<u8>),
        ("t.xlsx", filled_workbook),
    ] {
        write_template(home, TFT, name);
        for (defect, verdict, warnings) in [
            ("", "incomplete", 1),
            ("none", "pass", 0),
            ("bright-dot,961,240", "pass", 0),
            ("spot,,,0.6,0.6", "fail", 0),
        ] {
            std::fs::write(home.join("filled"), filled(&home.join(name), defect)).unwrap();
            let module = judge(home, TFT, "filled");
            assert_eq!(
                [&module["serial"], &module["verdict"]],
                ["007", verdict],
                "{name} {defect}"
            );
            assert_eq!(
                module["warnings"].as_array().unwrap().len(),
                warnings,
                "{}",
                module["warnings"]
            );
        }
    }
}

#[test]
fn the_template_has_units_limits_and_lists() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    write_template(home, TFT, "t.csv");
    let text = std::fs::read_to_string(home.join("t.csv")).unwrap();
    assert!(
        text.contains("\nSupply current IDD,,mA,at most 195 mA,\n"),
        "{text}"
    );
    assert!(text.contains("\nBright dots: at most 4\n"), "{text}");
    write_template(home, TFT, "t.xlsx");
    let mut book = zip::ZipArchive::new(std::fs::File::open(home.join("t.xlsx")).unwrap()).unwrap();
    for (sheet, list) in [(1, "\"mA,A,µA\""), (3, "\"none,bright-dot,")] {
        let mut xml = String::new();
        let mut part = book
            .by_name(&format!("xl/worksheets/sheet{sheet}.xml"))
            .unwrap();
        part.read_to_string(&mut xml).unwrap();
        assert!(xml.contains(&format!("<formula1>{list}")), "{xml}");
    }
}

#[test]
fn the_template_replaces_no_file_and_a_refusal_points_to_it() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    std::fs::write(home.join("mine.csv"), "my own list").unwrap();
    let inspect = format!("inspect --panel {TFT}");
    for (flags, words) in [
        ("--template mine.csv", "is there already"),
        ("--template new.ods", "must end in .xlsx or .csv"),
        ("--template new.csv --serial A1", "cannot be used with"),
        ("--measurements mine.csv", "inspect --template"),
    ] {
        assert_fails(home, &format!("{inspect} {flags}"), 2, words);
    }
    assert_eq!(
        std::fs::read(home.join("mine.csv")).unwrap(),
        b"my own list"
    );
}

#[test]
fn the_workbooks_defect_list_has_framed_cells_to_fill_in() {
    let home = tempfile::tempdir().unwrap();
    write_template(home.path(), TFT, "unit.xlsx");
    let file = std::fs::File::open(home.path().join("unit.xlsx")).unwrap();
    let mut archive = zip::ZipArchive::new(file).unwrap();
    let list = archive.by_name("xl/worksheets/sheet3.xml").unwrap();
    let xml = std::io::read_to_string(list).unwrap();
    for cell in ["A5", "G44"] {
        assert!(xml.contains(&format!("<c r=\"{cell}\" s=")), "{cell}");
    }
}
