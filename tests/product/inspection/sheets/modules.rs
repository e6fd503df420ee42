//! Sheets of several modules.

use serde_json::{Value, json};

use super::{GOOD_READINGS, HEADER, assert_refused, assert_warns, judged};
use crate::support::{self, run};
use crate::{TFT, assert_fails};

const WIDE: &str = "serial,idd_ma,brightness_1,contrast\nA1,152,812,480\nA2,210,790,470\n";

pub fn verdicts(modules: &[Value]) -> Value {
    modules
        .iter()
        .map(|it| json!([it["serial"], it["verdict"]]))
        .collect()
}

/// Good readings for A1 and for A2.
pub fn both_good() -> String {
    let rows = |serial| {
        GOOD_READINGS
            .lines()
            .skip(1)
            .map(move |row| format!("{serial},{row}\n"))
    };
    "serial,quantity,value\n".to_owned() + &rows("A1").chain(rows("A2")).collect::<String>()
}

#[test]
fn each_serial_gets_its_own_verdict_in_any_layout() {
    for sheet in [
        WIDE,
        "S/N,quantity,value\nA1,idd_ma,152\nA2,idd_ma,210\na1,contrast,480",
        "serial,quantity,value\nA1,contrast,480\n,idd_ma,152\nA2,contrast,470\n,idd_ma,210",
        "Serial: A1\nquantity,value\nidd_ma,152\n\nSerial: A2\nquantity,value\nidd_ma,210",
        "Serial A1\nquantity,value\nidd_ma,152\nSerial A2\nquantity,value\nidd_ma,210",
        "Unit,quantity,value\nA1,idd_ma,152\nA2,idd_ma,210",
        "Module,IDD (A)\nA1,0.152\nA2,0.21\nMean,0.181",
        "serial,idd\nA1,152\nA2,210\nCpk,0.2\nRange,58\nStd. dev.,41\nUpper limit,195",
        "serial,quantity,value\nA1,idd,152\nA2,idd,210\nMean,idd,181\nEnd of the report",
    ] {
        let modules = judged(HEADER.as_bytes(), &[sheet.as_bytes()]).unwrap();
        assert_eq!(
            verdicts(&modules),
            json!([["A1", "incomplete"], ["A2", "fail"]]),
            "{sheet}"
        );
    }
}

#[test]
fn defects_go_to_the_module_that_they_name() {
    let with = |list: &str| judged(list.as_bytes(), &[both_good().as_bytes()]);
    let modules = with("serial,kind,size\nA2,spot,0.6\nInspector: QA 2").unwrap();
    assert_eq!(verdicts(&modules), json!([["A1", "pass"], ["A2", "fail"]]));
    assert_warns(&modules[0], "taken to have no defect");
    assert_eq!(modules[0]["operator"], "QA 2");

    // A-2 may be a slip for A2, which then must not pass for want of its defects.
    let modules = with("serial,kind,size\nA1,none,\nA-2,spot,0.6").unwrap();
    assert_eq!(
        verdicts(&modules),
        json!([["A1", "pass"], ["A2", "incomplete"], ["A-2", "fail"]])
    );
    assert_refused(
        with("kind,size\nspot,0.6"),
        "defects.csv: row 2: has no serial number",
    );
}

#[test]
fn rows_that_cannot_be_told_apart_are_refused() {
    let with = |sheet: &str| judged(HEADER.as_bytes(), &[sheet.as_bytes()]);
    assert_refused(
        with("idd,contrast\n152,480\n210,470"),
        "need a column serial",
    );
    assert_refused(
        with(&format!("{WIDE},300,800,480")),
        "row 4: has no serial number",
    );
}

#[test]
fn the_command_gives_an_array_a_report_and_a_record_for_them_all() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    std::fs::write(home.join("wide.csv"), WIDE).unwrap();
    let inspect = format!("inspect --panel {TFT} --measurements wide.csv --json");
    let output = run(
        home,
        &format!("{inspect} --report r.html --csv b.csv --save run.ron"),
    );
    let modules: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(
        verdicts(&modules),
        json!([["A1", "incomplete"], ["A2", "fail"]])
    );
    assert_eq!(output.status.code(), Some(1));
    let read = |name| std::fs::read_to_string(home.join(name)).unwrap();
    assert_eq!(read("b.csv").lines().count(), 3);
    assert_eq!(read("r.html").matches("<article>").count(), 2);
    assert!(read("run-a1.ron").contains("152.0") && read("run-a2.ron").contains("210.0"));

    let one: Value =
        serde_json::from_slice(&run(home, &format!("{inspect} --serial A1")).stdout).unwrap();
    assert_eq!(one["readings"]["idd_ma"]["value"], 152.0);
    assert_warns(&one, "what it says of \"A2\" is not used");
    assert_fails(
        home,
        &format!("{inspect} --serial A3"),
        2,
        "is about \"A1\" and \"A2\", and not about \"A3\"",
    );
}

#[test]
fn one_file_may_hold_both_tables_for_each_module() {
    let folder = tempfile::tempdir().unwrap();
    let block =
        |serial, size| format!("Serial: {serial}\nkind,size\nspot,{size}\n\n{GOOD_READINGS}\n");
    std::fs::write(
        folder.path().join("all.csv"),
        block("A1", 0.1) + &block("A2", 0.6),
    )
    .unwrap();
    let output = run(
        folder.path(),
        &format!("inspect --panel {TFT} --json --defects all.csv --measurements all.csv"),
    );
    let modules: Vec<Value> = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(verdicts(&modules), json!([["A1", "pass"], ["A2", "fail"]]));
}

#[test]
fn a_sheet_of_readings_that_is_only_about_another_module_prevents_a_pass() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    std::fs::write(home.join("own.csv"), both_good()).unwrap();
    std::fs::write(home.join("other.csv"), "serial,idd\nA-1,210").unwrap();
    std::fs::write(home.join("d.csv"), HEADER).unwrap();
    let inspect =
        format!("inspect --panel {TFT} --serial A1 --defects d.csv --measurements own.csv");
    assert_eq!(support::json(home, &inspect)["verdict"], "pass");
    let both = support::json(home, &format!("{inspect} --measurements other.csv"));
    assert_eq!(both["verdict"], "incomplete");
}

#[test]
fn a_ti3_file_of_a_module_that_no_sheet_names_lets_none_pass() {
    let ti3 = |serial: &str| {
        crate::source("tests/fixtures/sheets/display.ti3")
            .replace("Argyll dispread", "panelbench")
            .replace(
                "Argyll Calibration Target chart information 3",
                &format!("{TFT} {serial}"),
            )
    };
    let sheet = both_good();
    let first = |serial| {
        judged(
            HEADER.as_bytes(),
            &[sheet.as_bytes(), ti3(serial).as_bytes()],
        )
        .unwrap()
        .remove(0)
    };
    assert_eq!(first("A2")["verdict"], "pass");
    assert_eq!(first("Z9")["verdict"], "incomplete");
    assert_warns(&first("Z9"), "what it says of \"Z9\" is not used");
}
