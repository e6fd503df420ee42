use serde_json::{Value, json};

use super::{assert_refused, assert_warns, with_defects};

fn first(sheet: &str, fields: &[&str]) -> Value {
    let module = with_defects(sheet).unwrap();
    fields
        .iter()
        .map(|&field| module["defects"][0][field].clone())
        .collect()
}

#[test]
fn a_count_is_that_many_defects() {
    for heading in ["count", "Qty", "Quantity", "Number", "No. of defects"] {
        let verdicts = ["", "0", "5", "6 pcs"].map(|count| {
            let module =
                with_defects(format!("kind,width,length,{heading}\nspot,0.3,0.3,{count}")).unwrap();
            json!([
                module["verdict"],
                module["defects"].as_array().unwrap().len()
            ])
        });
        assert_eq!(
            json!(verdicts),
            json!([["pass", 1], ["pass", 0], ["pass", 5], ["fail", 6]]),
            "{heading}"
        );
    }
    assert_refused(
        with_defects("kind,size,count\nspot,0.3,2.5"),
        "whole numbers",
    );
    assert_refused(
        with_defects("kind,size,count\nspot,0.3,4000000000"),
        "limit of 10000",
    );
}

#[test]
fn a_count_in_the_kinds_own_cell_is_not_dropped() {
    assert_refused(with_defects("kind,size\n8 spots,0.3"), "no kind of defect");
}

#[test]
fn dots_that_are_only_counted_can_fail_but_pass_only_alone() {
    // Four bright dots are allowed, if they are 5 mm apart.
    for (row, verdict) in [
        (",,1", "pass"),
        (",,2", "incomplete"),
        ("9,9,2", "incomplete"),
        (",,5", "fail"),
        ("9,9,5", "fail"),
    ] {
        let module = with_defects(format!("kind,dot,row,count\nbright-dot,{row}")).unwrap();
        assert_eq!(module["verdict"], verdict, "{row}");
    }
}

#[test]
fn a_size_is_converted_wherever_its_unit_stands() {
    for sheet in [
        "kind,width_mm,length_mm,unit\nspot,0.02,0.03,in",
        "Kind;Width [inch];Length [inch]\nspot;0,02;0,03",
        "kind,width_um,length in µm\nspot,508,762",
        "kind,width,length\n,in,mil\nspot,0.02,30",
        "kind,width,length\nspot,508 µm,0.03\"",
        "kind,width,width unit,length,length unit\nspot,508,um,0.762,mm",
        "kind,size\nspot,20 x 30 mil",
        "All sizes in inches\nkind,width,length\nspot,0.02,0.03",
        "kind,width,length\nspot,508,762\nNote: sizes in microns",
        "kind,width (\"),length″\nspot,0.02,0.03",
        "kind,width,length\nspot,0.02,0.03\nUnits,inch",
        "kind,width,length\nspot,0.02,0.03\n# sizes in inches",
        "Size unit = inch\nkind,width,length\nspot,0.02,0.03",
        "Remarks,sizes in µm\nkind,width,length\nspot,508,762",
        "Kyocera 5.7 (inch) TFT\nViewing distance (cm),30\nkind,Size (W x L) mm\nspot,0.508x0.762",
        "Kind,Width,Length\nspot,0.508,0.762",
    ] {
        assert_eq!(
            first(sheet, &["width_mm", "length_mm"]),
            json!([0.508, 0.762]),
            "{sheet}"
        );
        assert_eq!(with_defects(sheet).unwrap()["failed"], json!(["spot_4"]));
    }
    for (sheet, cause) in [
        (
            "kind,size,unit\nspot,0.3,grains",
            "row 2: the size has the unknown unit \"grains\"",
        ),
        (
            "kind,size,unit\nspot,0.004,inch\nspot,0.03,",
            "row 3: the size has no unit",
        ),
        (
            "kind,width,length (inch)\nspot,0.03,0.015",
            "the other has no unit",
        ),
        (
            "Unit: grains\nkind,size\nspot,0.3",
            "unknown unit \"grains\"",
        ),
        ("kind,size (px)\nspot,3", "row 1: the size is in pixels"),
        ("kind,size,unit\nspot,0.3 mm,in", "in both mm and inch"),
        ("Unit: inch\nkind,size_mm\nspot,0.03", "in both mm and inch"),
    ] {
        assert_refused(with_defects(sheet), cause);
    }
}

#[test]
fn a_number_that_a_comma_has_split_is_refused() {
    for (last, row, number) in [
        ("note", "0,2,8", "0,2"),
        ("note", "0.05,4,5", "4,5"),
        ("unit", "0.05,4,5", "4,5"),
        ("count", "0,05,3", "0,05"),
        ("count", "1,05,3", "1,05"),
        ("count", "1,5,2,", "1,5"),
    ] {
        let read = with_defects(format!("kind,width,length,{last}\nlinear,{row}"));
        assert_refused(
            read,
            &format!("row 2: a decimal comma seems to have split the number {number};"),
        );
    }
    assert_eq!(
        first(
            "kind,width,length,note\nlinear,0.05,4,\"5\"",
            &["length_mm", "note"]
        ),
        json!([4.0, "5"])
    );
    assert_eq!(
        first(
            "kind;width;length;note\nlinear;0,05;4;5",
            &["length_mm", "note"]
        ),
        json!([4.0, "5"])
    );
}

#[test]
fn the_smaller_size_of_a_line_is_its_width() {
    let module = with_defects("kind,width_mm,length_mm\npolarizer-scratch,7.5,0.05").unwrap();
    assert_eq!(
        [&module["verdict"], &module["defects"][0]["width_mm"]],
        [&json!("pass"), &json!(0.05)]
    );
    assert_warns(&module, "row 2: the width is more than the length");
}

#[test]
fn notes_are_kept_under_any_usual_heading() {
    let sheet = "No.,kind,size,Notes,Comment\n1,spot,0.1,seen through 5% ND,twice";
    assert_eq!(
        first(sheet, &["note"]),
        json!(["No. 1; seen through 5% ND; twice"])
    );
}

#[test]
fn the_reports_own_labels_and_its_table_of_defects_are_read() {
    let sheet = "Defect\tPosition\tSize\tNote
#1 Bright dot\tdot 961, row 240 pixel 320, 239 blue\t\t
#2 Round particle\tnot given\t0.2 × 0.3, d 0.25 mm\tdark
#3 Linear defect\ttop left\tW 0.05, L 3 mm
White or dark spot\t\t0.1";
    let module = with_defects(sheet).unwrap();
    let defects = module["defects"].as_array().unwrap().iter();
    let defects: Value = defects
        .map(|it| json!([it["kind"], it["dot"], it["length_mm"], it["note"]]))
        .collect();
    assert_eq!(
        defects,
        json!([
            ["bright-dot", 961, null, ""],
            ["particle", null, 0.3, "dark"],
            ["linear", null, 3.0, "top left"],
            ["spot", null, 0.1, ""]
        ])
    );
    assert_eq!(module["warnings"], json!([]));
}

#[test]
fn a_position_may_be_a_pixel_with_a_colour_or_millimetres() {
    // The dots run B, G, R, so pixel 320's red one is dot 963. The pitch is 0.06 by 0.18 mm.
    let fields = ["dot", "row", "x", "y", "colour", "x_mm", "y_mm"];
    for sheet in [
        "kind,x,y,colour\nbright-dot,320,239,red",
        "Type;Pixel X;Pixel Y;Color\nBright dot;320;239;R",
        "kind,x,y,unit\nbright-dot,57.75,43.11,mm",
        "Type,X (px),Y (px),Sub-pixel\nBright dot,320,239,R",
        "kind,x (mm),y (mm)\nbright-dot,57.75,43.11",
        "kind,dot,row,x,y,colour\nbright-dot,963,240,320,239,red",
    ] {
        assert_eq!(
            first(sheet, &fields),
            json!([963, 240, 320, 239, "red", 57.75, 43.11]),
            "{sheet}"
        );
    }
    assert_warns(
        &with_defects("kind,x,y\nblack-dot,0,0").unwrap(),
        "middle dot",
    );
    assert_warns(
        &with_defects("kind,dot,row,colour\nblack-dot,1,1,red").unwrap(),
        "dot 1 is blue",
    );
    for (sheet, cause) in [
        (
            "kind,x,y,colour\nblack-dot,640,0,red",
            "pixels are 0 to 639",
        ),
        ("kind,x,y,colour\nblack-dot,1,1,white", "red, green or blue"),
        (
            "kind,x,y\nblack-dot,5,5\nblack-dot,5,6",
            "both need a colour",
        ),
        ("kind,dot,row,x,y\nblack-dot,30,30,30,30", "given twice"),
    ] {
        assert_refused(with_defects(sheet), cause);
    }
}

#[test]
fn what_is_not_used_is_named_and_prevents_a_pass_if_it_could_hide_a_defect() {
    for (sheet, words, verdict) in [
        (
            "kind,size,Seen on\nspot,0.3,white",
            "the column \"Seen on\" is not used, and holds \"white\" in row 2",
            "incomplete",
        ),
        (
            "kind,size,Again\nspot,0.3,2026-03-02",
            "\"Again\"",
            "incomplete",
        ),
        (
            "Goods inwards\nkind,size\nspot,0.3",
            "row 1: \"Goods inwards\" is not used",
            "pass",
        ),
        (
            "kind,size,count\nspot,0.3,2\nTotal,,2",
            "row 3: \"Total\" and \"2\"",
            "pass",
        ),
        ("kind,size,Stück\nspot,0.3,8", "\"Stück\"", "incomplete"),
        (
            "kind,size,No.\nspot,0.3,3\nspot,0.3,4",
            "\"No.\"",
            "incomplete",
        ),
        ("kind,size,Menge\nspot,0.3,x8", "\"Menge\"", "incomplete"),
        (
            "kind,size,count\nspot,0.3,2\nTotal,,9",
            "\"Total\" and \"9\"",
            "incomplete",
        ),
        (
            "kind,size,description\n,,crack across the glass",
            "crack across",
            "incomplete",
        ),
        (
            "Positions in mm\nkind,x,y,size\nspot,9,9,0.1",
            "is not applied",
            "incomplete",
        ),
        ("spot,0.8 x 0.9\nkind,size", "row 1: \"spot\"", "incomplete"),
        ("kind,No.,size\nspot,8,0.3", "\"No.\"", "incomplete"),
        (
            "kind;size\nspot;0,3;8",
            "column 3, which has no heading,",
            "incomplete",
        ),
        (
            "kind,size,Maß\nspot,0.03,in",
            "if those are units",
            "incomplete",
        ),
        (
            "kind,size\ncrack at the corner",
            "\"crack at the corner\"",
            "incomplete",
        ),
        (
            "kind,size\n\nquantity,value\nidd,252",
            "row 3: this table of readings",
            "incomplete",
        ),
    ] {
        let module = with_defects(sheet).unwrap();
        assert_warns(&module, words);
        assert_eq!(module["verdict"], verdict, "{sheet}");
    }
}

#[test]
fn a_faulty_header_is_blamed_and_not_the_row_below_it() {
    for (sheet, cause) in [
        (
            "Title\nkind,wdth,length\nspot,0.2,0.3",
            "row 2: the header has no column for the width, which row 3 needs; call it width_mm. Not known as headings: \"wdth\"",
        ),
        (
            "kind,column,row\nbright-dot,5,5",
            "row 1: the header has no column for the place across",
        ),
        (
            "Title\n\nknd,dot,row\nbright-dot,5,5",
            "row 3: the header kind,dot,row,width_mm,length_mm is missing. Not known as headings: \"knd\"",
        ),
    ] {
        assert_refused(with_defects(sheet), cause);
    }
}
