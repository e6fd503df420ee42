//! What is not understood prevents a pass until it is accepted.

use std::path::Path;

use rust_xlsxwriter::{Note, Shape, Workbook, Worksheet};
use serde_json::{Value, json};

use super::modules::{both_good, verdicts};
use super::{GOOD_READINGS, HEADER, assert_warns, judged, with_defects, with_readings};
use crate::support::{self, run};
use crate::{TFT, assert_fails};

/// The good readings with a third column, which has `text` beside the current, in C5.
fn with_column(heading: &str, text: &str) -> String {
    let sheet = GOOD_READINGS.replace("value", &format!("value,{heading}"));
    sheet.replace("152.5", &format!("152.5,{text}"))
}

/// Good readings with a row for each module, and then a column Result.
fn wide(results: [&str; 2]) -> String {
    let rows = GOOD_READINGS.lines().skip(1);
    let (names, values): (Vec<_>, Vec<_>) = rows.filter_map(|row| row.split_once(',')).unzip();
    let [names, values] = [names, values].map(|cells| cells.join(","));
    let [first, second] = results;
    format!("serial,{names},Result\nA1,{values},{first}\nA2,{values},{second}\n")
}

#[test]
fn words_that_are_not_understood_prevent_a_pass() {
    for sheet in [
        with_column("Condition", "IF=60mA Ta=25°C"),
        with_column("Seen", "flickers"),
        with_column("Status", "not measured"),
        with_column("Result", "OK?"),
        format!("{GOOD_READINGS}The picture flickers"),
        format!("{GOOD_READINGS}Mura,slight"),
        format!("{GOOD_READINGS}Contrast,Brightness,too low"),
        with_column("unit", "mA") + "vdd,,smoke",
        format!("{GOOD_READINGS}Contrast: poor"),
        format!("{GOOD_READINGS},(flickers)"),
        format!("Result: see the deviation report\n{GOOD_READINGS}"),
        format!("判定：保留\n{GOOD_READINGS}"),
        format!("Grade: C\n{GOOD_READINGS}"),
        format!("Reject reason: a stain\n{GOOD_READINGS}"),
        format!("Backlight,dim\n{GOOD_READINGS}"),
        format!("Unit with a vertical line\n{GOOD_READINGS}"),
        format!("{GOOD_READINGS}Note: FPC torn"),
        with_column("Remarks", "mura at the top left"),
        format!("Temperature,45 C / 45 %RH\n{GOOD_READINGS}"),
    ] {
        assert_eq!(
            with_readings(&sheet).unwrap()["verdict"],
            "incomplete",
            "{sheet}"
        );
    }
    for sheet in [
        "Defect,Diameter,Result\nSpot,0.1,OK\n,,a line down the left",
        "Serial,Defect,Diameter,Status\nA1,,,to do",
        "Defect,Diameter\nnot measured,",
        "No.,Defect,Diameter\n1,Spot,0.1\nmura all over",
        "Lot,Defect,Diameter\n0X-15-B,Spot,0.1\nmura all over",
        "kind,size\nspot,0.1\nTotal,9 more",
        "kind,size\n# row 212 is dark",
        "kind,size\nspot,0.1\nNote: a white patch of 5 mm",
        "kind,size\nRemarks,画面に線あり",
        "Many hot pixels\nkind,size",
    ] {
        assert_eq!(
            with_defects(sheet).unwrap()["verdict"],
            "incomplete",
            "{sheet}"
        );
    }
}

#[test]
fn titles_labels_empty_rows_and_notes_stay_free() {
    for sheet in [
        format!(
            "ACME goods inwards\nMeasured at 25 °C, VDD = 3.3 V\nSupplier,Kyocera\n,,\n{GOOD_READINGS}"
        ),
        format!("Pass/Fail record\nInspector: K. Ng\nOrder: NG-4711\n{GOOD_READINGS}"),
        GOOD_READINGS.replace("brightness_1", "\nOptical characteristics,\nbrightness_1"),
        GOOD_READINGS.replace(
            "brightness_1",
            "\nWith the new meter\nquantity,value\nbrightness_1",
        ),
        format!(
            "{GOOD_READINGS}Flicker,OK\nResult,PASS\nSignature:,\nApproved by,QA 1\nEnd of report"
        ),
        with_column(
            "Remarks",
            "no cracks; lent by Mr Ng; IF=60mA; backlight 100 %",
        ),
        format!("Visual inspection,Line 3\n{GOOD_READINGS}2. Timing\nPage 1 of 1"),
        with_column("No.", "4") + "Optical,,5",
        with_column("Pass/Fail", "Pass"),
        with_column("OK/NG", "✓"),
        with_column("Reject reason", ""),
        with_column("Remarks", "no mura or dead pixels"),
        with_column("Mura", ""),
        with_column("Remarks", "0 failures"),
        format!("Result: Conforms\n{GOOD_READINGS}Glass cracks,none"),
        format!("{GOOD_READINGS}Prepared by,QA 1\nSigned: ________"),
        format!("Defect and failure log\n{GOOD_READINGS}Scratches,none"),
        with_column("Condition", "-"),
    ] {
        let module = with_readings(&sheet).unwrap();
        assert_eq!(module["verdict"], "pass", "{}", module["warnings"]);
    }
    for sheet in [
        "No.,Defect,Diameter,Result\n1,Spot,0.1,OK\n2,,,\n3,,,",
        "Serial,Defect,Diameter,Count,Note\nA1,none,0,0,looked twice",
        "Bright dot log\nkind,dot,row,note\nblack-dot,5,5,a dead pixel\nNotes: none",
    ] {
        assert_eq!(with_defects(sheet).unwrap()["verdict"], "pass", "{sheet}");
    }
}

#[test]
fn a_tick_says_yes_to_its_label_whatever_that_is() {
    for (label, verdict) in [
        ("OK", "pass"),
        ("Result", "pass"),
        ("NG", "incomplete"),
        ("Rework", "incomplete"),
    ] {
        for sheet in [with_column(label, "✓"), format!("{GOOD_READINGS}{label},✓")] {
            assert_eq!(
                with_readings(&sheet).unwrap()["verdict"],
                verdict,
                "{sheet}"
            );
        }
    }
}

#[test]
fn no_note_or_title_hides_a_failure_or_another_condition() {
    for words in [
        "NG",
        "Rejected by QA",
        "FAIL",
        "not OK",
        "glass cracked",
        "no cracks but chipped",
        "判定不合格",
        "not inspected yet",
        "Ta=40°C",
        "at 85 C",
        "104 °F",
        "not approved",
        "2 failures",
        "visual check pending",
        "IF=80mA",
        "VDD 5 V",
        "after a warm-up of 5 min",
        "backlight at 50 %",
        "50 % PWM",
    ] {
        for sheet in [
            with_column("Remarks", words),
            with_column(words, ""),
            format!("{words}\n{GOOD_READINGS}"),
            format!("{GOOD_READINGS}Note: {words}"),
            format!("{GOOD_READINGS}# {words}"),
        ] {
            let module = with_readings(&sheet).unwrap();
            assert_eq!(module["verdict"], "incomplete", "{sheet}");
            assert_eq!(module["not_understood"][0]["alarming"], true, "{sheet}");
        }
    }
}

#[test]
fn a_stated_failure_in_any_cell_of_any_layout_is_no_pass() {
    let titled =
        format!("Goods inwards\nSerial:,A1,Date:,2026-03-02\n\n{GOOD_READINGS}\nNote:,nil\n");
    let summed = wide(["", ""]) + "Mean,0,24\n\n";
    let list = "No.,kind,size,unit,colour,position,note\n,,mm\n1,spot,0.1,mm,,left,\nTotal\n\n";
    for (sheet, is_list) in [(&*titled, false), (&*summed, false), (list, true)] {
        let judge = |sheet: &str| match is_list {
            true => judged(sheet.as_bytes(), &[GOOD_READINGS.as_bytes()]),
            false => judged(HEADER.as_bytes(), &[sheet.as_bytes()]),
        };
        let all_pass = |sheet: &str| {
            judge(sheet).is_ok_and(|modules| modules.iter().all(|it| it["verdict"] == "pass"))
        };
        assert!(all_pass(sheet), "{sheet}");
        let rows: Vec<Vec<&str>> = sheet.lines().map(|row| row.split(',').collect()).collect();
        for row in 0..rows.len() {
            for column in 0..rows[row].len() + 2 {
                let mut changed = rows.clone();
                changed[row].resize(rows[row].len().max(column + 1), "");
                changed[row][column] = "NG";
                let lines: Vec<String> = changed.iter().map(|cells| cells.join(",")).collect();
                assert!(!all_pass(&lines.join("\n")), "{}", lines[row]);
            }
        }
    }
}

#[test]
fn a_cell_holds_back_its_own_module_and_a_footer_all_of_them() {
    let blocks = format!("Serial: A1\n{GOOD_READINGS}Serial: A2\n{GOOD_READINGS}");
    for (sheet, first, second) in [
        (wide(["NG", "OK"]), "incomplete", "pass"),
        (wide(["OK", "rework"]), "pass", "incomplete"),
        (wide(["", ""]) + "Rejected", "incomplete", "incomplete"),
        (wide(["", ""]) + "Passed,2\nFailed,0", "pass", "pass"),
        (wide(["", ""]) + "Failed,1", "incomplete", "incomplete"),
        (wide(["", ""]) + "Returned", "incomplete", "incomplete"),
        (wide(["", ""]) + "Mean,too dim", "incomplete", "incomplete"),
        (wide(["", ""]) + "A1 flickers", "incomplete", "incomplete"),
        (wide(["", ""]) + "A1 NG", "incomplete", "incomplete"),
        (
            both_good() + ",the first one flickers",
            "incomplete",
            "incomplete",
        ),
        (both_good() + "A1,Appearance,stained", "incomplete", "pass"),
        (
            blocks.replace("Serial: A2", "Result,NG\nSerial: A2"),
            "incomplete",
            "pass",
        ),
        (blocks + "Both go back", "incomplete", "incomplete"),
    ] {
        let modules = judged(HEADER.as_bytes(), &[sheet.as_bytes()]).unwrap();
        assert_eq!(
            verdicts(&modules),
            json!([["A1", first], ["A2", second]]),
            "{sheet}"
        );
    }
}

fn write_rows(sheet: &mut Worksheet, text: &str) {
    for (row, line) in (0..).zip(text.lines()) {
        sheet.write_row(row, 0, line.split(',')).unwrap();
    }
}

#[test]
fn a_workbooks_other_worksheets_pinned_notes_and_text_boxes_count_too() {
    let judge = |change: &dyn Fn(&mut Workbook)| {
        let mut book = Workbook::new();
        write_rows(book.add_worksheet(), GOOD_READINGS);
        change(&mut book);
        with_readings(book.save_to_buffer().unwrap()).unwrap()
    };
    for (name, text, verdict) in [
        ("Visual", "Glass,a chip in the corner", "incomplete"),
        ("Notes", "Lent by the lab\nKeep it dry", "pass"),
        (
            "Notes",
            "Lent by the lab\nThe glass is cracked",
            "incomplete",
        ),
        ("Rejected", "Results", "incomplete"),
        ("Revision history", "Rev,Change\nA,First issue", "pass"),
    ] {
        let module = judge(&|book| write_rows(book.add_worksheet().set_name(name).unwrap(), text));
        assert_eq!(module["verdict"], verdict, "{name}: {text}");
    }
    let pinned = judge(&|book| {
        let sheet = book.worksheet_from_index(0).unwrap();
        sheet.insert_note(4, 1, &Note::new("NG when warm")).unwrap();
        let stamp = Shape::textbox().set_text("REJECTED");
        sheet.insert_shape(1, 4, &stamp).unwrap();
        let remark = Shape::textbox().set_text("Ask before shipping");
        sheet.insert_shape(9, 4, &remark).unwrap();
    });
    assert_warns(&pinned, "NG when warm");
    assert_eq!(pinned["warnings"].as_array().unwrap().len(), 3);
    assert_warns(&pinned, "says \"Ask before shipping\", which is not used");
    assert_warns(&pinned, "a text box says \"REJECTED\"");
    assert_eq!(pinned["verdict"], "incomplete");
}

/// Writes the sheets, and returns the command that judges them.
fn inspecting(home: &Path, readings: &str, defects: &str) -> String {
    std::fs::write(home.join("m.csv"), readings).unwrap();
    std::fs::write(home.join("d.csv"), defects).unwrap();
    format!("inspect --panel {TFT} --measurements m.csv --defects d.csv")
}

fn code(module: &Value) -> &str {
    module["not_understood"][0]["code"].as_str().unwrap()
}

#[test]
fn what_is_accepted_passes_and_is_listed_in_the_record_and_every_report() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    let inspect = inspecting(home, &with_column("Fixture", "<jig 3>"), HEADER);
    let seen = support::json(home, &inspect);
    let cells = json!([{ "cell": "C5", "text": "<jig 3>" }]);
    assert_eq!(seen["not_understood"][0]["cells"], cells);
    let flag = format!("--accept {}", code(&seen));
    assert!(String::from_utf8_lossy(&run(home, &inspect).stderr).contains(&flag));

    let output = run(
        home,
        &format!("{inspect} {flag} --save s.ron --report r.html --csv b.csv"),
    );
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(
        text.contains("and accepted\n") && text.contains("C5 \"<jig 3>\""),
        "{text}"
    );
    let read = |name| std::fs::read_to_string(home.join(name)).unwrap();
    assert!(
        read("r.html").contains("and accepted</h2>") && read("r.html").contains("&lt;jig 3&gt;")
    );
    assert!(read("b.csv").contains("in row 5 (accepted)"));
    let resumed = support::json(home, &format!("inspect --panel {TFT} --record s.ron"));
    assert_eq!(resumed["verdict"], "pass");
    assert_eq!(resumed["accepted"][0]["cells"], cells);
    assert_eq!(resumed["not_understood"], json!([]));
}

#[test]
fn an_acceptance_covers_only_what_was_seen() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    let readings = with_column("Fixture", "jig 3");
    let defects = "kind,size,Seen on\nspot,0.1,white";
    let inspect = inspecting(home, &readings, defects);
    let seen = support::json(home, &inspect);
    support::json(home, &format!("{inspect} --accept --save s.ron"));
    for (readings, defects, verdict) in [
        (
            &*readings.replace("rise_ms,11", "rise_ms,12"),
            defects,
            "pass",
        ),
        (
            &readings,
            &defects.replace("white", "every field"),
            "incomplete",
        ),
        (
            &readings.replace("rise_ms,11", "rise_ms,11,jig 3"),
            defects,
            "incomplete",
        ),
        (
            &readings.replace("Fixture", "Burnt by"),
            defects,
            "incomplete",
        ),
        (&with_column("Fixture", "jig 4"), defects, "incomplete"),
    ] {
        inspecting(home, readings, defects);
        let again = support::json(home, &format!("{inspect} --record s.ron"));
        assert_eq!(again["verdict"], verdict, "{readings}{defects}");
    }
    let stale = format!("{inspect} --accept {}", code(&seen));
    assert_fails(home, &stale, 2, "is the code of no warning");
}

#[test]
fn a_stated_failure_is_accepted_only_by_its_own_code() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    let inspect = inspecting(home, &with_column("Result", "NG"), HEADER);
    let module = support::json(home, &format!("{inspect} --accept"));
    assert_eq!(module["verdict"], "incomplete");
    let accepted = support::json(home, &format!("{inspect} --accept {}", code(&module)));
    assert_eq!(accepted["verdict"], "pass");

    // Nor do good readings from another sheet make it go away.
    support::json(home, &format!("{inspect} --save s.ron"));
    std::fs::write(home.join("again.csv"), GOOD_READINGS).unwrap();
    let again = format!("inspect --panel {TFT} --record s.ron --measurements again.csv");
    assert_eq!(support::json(home, &again)["verdict"], "incomplete");
}

#[test]
fn a_long_tail_of_unknown_rows_still_fits_a_record() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    let log = "logged;1;2;3;4\n".repeat(6000);
    let inspect = inspecting(
        home,
        &(GOOD_READINGS.replace(',', ";").replace('.', ",") + &log + "NG"),
        HEADER,
    );
    let module = support::json(home, &format!("{inspect} --accept --save s.ron"));
    assert_eq!(module["not_understood"][0]["cells"][0]["text"], "NG");
}
