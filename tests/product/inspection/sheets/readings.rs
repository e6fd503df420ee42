use serde_json::json;

use super::{GOOD_READINGS, HEADER, assert_refused, assert_warns, judged, reading, with_readings};

#[test]
fn a_current_is_converted_wherever_its_unit_stands() {
    let in_columns = ["Units", "unit", "UoM", "Unit of measure", "Einheit"];
    let in_columns = in_columns.map(|heading| format!("Quantity,Value,{heading}\nIDD,0.252,A"));
    let elsewhere = [
        "quantity,value,unit\nidd_ma,0.252,A",
        "quantity,value\nIDD (A),0.252",
        "quantity,value\nidd_ua,252000",
        "Parameter;Measured [A]\nSupply current IDD;0,252",
        "quantity,value\nidd_ma,252 mA",
        "quantity,value\nidd,2.52E-01A",
        "quantity,value\nＩＤＤ,０．２５２　Ａ",
        "serial,IDD / A\nA1,0.252",
        "serial,IDD\n,A\nA1,0.252",
    ];
    for sheet in in_columns.iter().map(String::as_str).chain(elsewhere) {
        let module = with_readings(sheet).unwrap();
        assert_eq!(
            (reading(&module, "idd_ma"), &module["failed"]),
            (252.0, &json!(["idd_ma"])),
            "{sheet}"
        );
    }
    assert_eq!(
        with_readings("quantity,value\nidd,0.195 A").unwrap()["failed"],
        json!([])
    );
}

#[test]
fn each_kind_of_reading_has_its_units() {
    for (row, name, value) in [
        ("Contrast,480:1", "contrast", 480.0),
        ("Rise time,0.011 s", "rise_ms", 11.0),
        ("Warm-up,1800 s", "warm_up_min", 30.0),
        ("Supply VDD,3300 mV", "vdd_v", 3.3),
        ("Room temperature,77 °F", "ambient_c", 25.0),
        ("White luminance,812 nits", "white_cd_m2", 812.0),
        (
            "Brightness at point 2 (fL),200",
            "brightness_2_cd_m2",
            685.2518,
        ),
    ] {
        let read = reading(
            &with_readings(format!("quantity,value\n{row}")).unwrap(),
            name,
        );
        assert!((read - value).abs() < 1e-4, "{row}: {read}");
    }
    for (sheet, cause) in [
        (
            "quantity,value\nidd,152 kg",
            "row 2: idd_ma has the unknown unit \"kg\"",
        ),
        (
            "quantity,value,unit\ncontrast,480,dB",
            "unknown unit \"dB\"",
        ),
        ("quantity,value\nbrightness (lx),812", "is in lx"),
        (
            "serial,IDD (furlongs)\nA1,152",
            "row 1: idd_ma has the unknown unit",
        ),
    ] {
        assert_refused(with_readings(sheet), cause);
    }
}

#[test]
fn a_separator_counts_only_where_the_file_settles_it() {
    for sheet in [
        "quantity;value\nidd_ma;152\nbrightness;1,050",
        "quantity\tvalue\nidd_ma\t152\nbrightness\t1.050",
        "quantity,value\nidd_ma,152\nbrightness,\"1,050\"",
        "quantity;value\nidd_ma;152.5\nbrightness;1,050\nrise;11,5",
    ] {
        assert_refused(with_readings(sheet), "row 3: brightness_cd_m2 is \"1");
        assert_refused(with_readings(sheet), "two ways");
    }
    for (sheet, value) in [
        ("quantity;value\nidd;152,5\nblack;1,050", 1.05),
        ("quantity;value\nidd;152.5\nblack;1,050", 1050.0),
        ("quantity;value\nidd;152,5\nblack;1.050", 1050.0),
        ("quantity,value\nblack,1.050", 1.05),
    ] {
        assert_eq!(
            reading(&with_readings(sheet).unwrap(), "black_cd_m2"),
            value,
            "{sheet}"
        );
    }
    for sheet in [
        "quantity,value\nidd,195,5",
        "quantity,value,note\nidd,195,5",
        "quantity,value,other\nwhite_x,0,317",
    ] {
        assert_refused(with_readings(sheet), "a decimal comma seems to have split");
    }
}

#[test]
fn numbers_that_are_not_used_are_named_and_prevent_a_pass() {
    let repeats = GOOD_READINGS
        .replace("value", "value,value 2,value 3")
        .replace("152.5", "152,210,220");
    let module = with_readings(repeats).unwrap();
    assert_warns(
        &module,
        "the column \"value 2\" is not used, and holds \"210\" in row 5",
    );
    assert_warns(&module, "the column \"value 3\"");
    assert_eq!(module["verdict"], "incomplete");
    for (row, verdict) in [
        ("humidity,45", "incomplete"),
        ("Appearance,clean", "incomplete"),
        ("# checked twice", "pass"),
    ] {
        let module = with_readings(format!("{GOOD_READINGS}{row}")).unwrap();
        assert_warns(&module, row.split(',').next().unwrap());
        assert_eq!(module["verdict"], verdict, "{row}");
    }
}

#[test]
fn notes_and_facts_reach_the_run() {
    let sheet = "Serial:,A7,Operator:,QA 2\nReceived: 31.01.2026\nLot,0X-15-B
quantity,value,comment\nidd,152,after a restart\nrise,,no photodiode\nBatch: PO 7";
    let module = with_readings(sheet).unwrap();
    let facts = [
        "serial", "operator", "received", "batch", "notes", "warnings",
    ]
    .map(|name| &module[name]);
    assert_eq!(
        json!(facts),
        json!([
            "A7",
            "QA 2",
            "2026-01-31",
            "PO 7",
            "rise: no photodiode",
            []
        ])
    );
    assert_eq!(module["lot"]["date"], "2010-10-15");
    assert!(
        module["rules"]
            .as_array()
            .unwrap()
            .iter()
            .any(|rule| rule["note"] == "after a restart")
    );
    assert_warns(
        &with_readings("Received: 01/02/2026\nquantity,value").unwrap(),
        "the day or the month first",
    );
    assert_warns(
        &with_readings("Lot: 9X-45-A\nquantity,value").unwrap(),
        "has no day 45",
    );
    let other_panel =
        with_readings(format!("Part number: TCG075VGLCE-G00\n{GOOD_READINGS}")).unwrap();
    assert_eq!(other_panel["verdict"], "incomplete");
}

#[test]
fn a_colorimeters_export_gives_the_colours() {
    for sheet in [
        "No.,Date,Data Name,Lv,x,y\n1,2026/03/02,White,812.3,0.3170,0.3450\n2,2026/03/02,Red,170.2,0.6040,0.3520",
        "name,Lv,x,y,unit\nWhite,812.3,0.317,0.345,nit\nRed,170.2,0.604,0.352,nit",
        "Patch;Y;x;y\nW;812,3;0,317;0,345\nR;170,2;0,604;0,352",
        // X is x / y × Y, and Z is (1 − x − y) / y × Y.
        "Name,X,Y,Z\nWhite,746.3742,812.3,795.8186\nRed,292.0477,170.2,21.275",
    ] {
        let module = with_readings(sheet).unwrap();
        let values = ["white_cd_m2", "white_x", "white_y", "red_x", "red_y"]
            .map(|name| reading(&module, name));
        assert_eq!(values, [812.3, 0.317, 0.345, 0.604, 0.352], "{sheet}");
        assert!(module["rules"].to_string().contains("170.2 cd/m²"));
        assert_eq!(module["warnings"], json!([]));
    }
}

#[test]
fn a_later_file_replaces_a_reading_but_cannot_hide_a_failure() {
    for (first, verdict) in [("150", "pass"), ("196", "incomplete")] {
        let first = format!("quantity,value\nidd,{first}");
        let modules = judged(
            HEADER.as_bytes(),
            &[first.as_bytes(), GOOD_READINGS.as_bytes()],
        )
        .unwrap();
        assert_warns(&modules[0], "its idd_ma of 152.5 replaces");
        assert_eq!(modules[0]["verdict"], verdict);
    }
}

#[test]
fn a_line_outside_the_table_is_read_or_prevents_a_pass_if_it_could_be_a_finding() {
    for (above, below, verdict) in [
        (
            "Page,1\nHumidity: 45 %\nPart No: 4711-0815\nPanel: 5.7 inch VGA",
            "",
            "pass",
        ),
        ("Temperature: 23 C / 45 %RH\nReceived: week 12", "", "pass"),
        ("Backlight: 15 mA", "", "incomplete"),
        ("Backlight current: 50 %", "", "incomplete"),
        ("Bright dots found: 7", "", "incomplete"),
        ("", "Backlight: 50 %", "incomplete"),
        ("", "Contrast: 200", "fail"),
    ] {
        let module = with_readings(format!("{above}\n{GOOD_READINGS}{below}")).unwrap();
        assert_eq!(module["verdict"], verdict, "{above}{below}");
    }
    let titled = with_readings(format!("Sample: 1 of 5\nS/N: A1\n{GOOD_READINGS}")).unwrap();
    assert_eq!(
        [&titled["serial"], &titled["notes"]],
        ["A1", "Sample 1 of 5"]
    );
}

#[test]
fn a_later_file_cannot_hide_that_an_earlier_one_was_taken_dimmed() {
    let dimmed = format!("{GOOD_READINGS}backlight,50");
    let modules = judged(
        HEADER.as_bytes(),
        &[dimmed.as_bytes(), b"quantity,value\nbacklight,100"],
    )
    .unwrap();
    assert_eq!(
        [&modules[0]["verdict"], &modules[0]["within_limits"]],
        [&json!("incomplete"), &json!(false)]
    );
}

#[test]
fn colours_may_go_across_and_a_meters_labels_may_name_the_colour_space() {
    // X is x / y × Y, and Z is (1 − x − y) / y × Y.
    for sheet in [
        "Measure;White;Red\nX;746,3742;292,0477\nY;812,3;170,2\nZ;795,8186;21,275",
        ",White,Red (sRGB)\nx: CIE31,0.317,0.604\ny: CIE31,0.345,0.352\nY,812.3,170.2",
        "Item\tW\tR\nLv [cd/m2]\t812.3\t170.2\nx\t0.317\t0.604\ny\t0.345\t0.352",
        "Name,Lv,x_CIE1931,y_CIE1931\nWhite,812.3,0.317,0.345\nRed Primary,170.2,0.604,0.352",
    ] {
        let module = with_readings(sheet).unwrap();
        let values = ["white_cd_m2", "white_x", "white_y", "red_x", "red_y"]
            .map(|name| reading(&module, name));
        assert_eq!(values, [812.3, 0.317, 0.345, 0.604, 0.352], "{sheet}");
        assert_eq!(module["warnings"], json!([]), "{sheet}");
    }
    let more = with_readings(",Red,Green,Cyan\nx,0.6,0.3,0.2\ny,0.35,0.57,0.3\ndE,1,2,3").unwrap();
    assert_warns(&more, "the column \"Cyan\"");
    assert_warns(&more, "row 4: \"dE\"");
    assert_refused(with_readings(",Red,Green\nx,0.6,0.3\nx,0.9,0.3"), "twice");
    assert_refused(
        with_readings("Name,Lv,x (CIE 1976),y\nRed,170,0.43,0.52"),
        "unknown unit",
    );
}

#[test]
fn measuring_points_may_be_only_numbered() {
    // The mean is 545, and the datasheet asks for 560.
    let module = with_readings("Point,Lv\n1,600\n2,520\n3,530\n4,540\n5,535").unwrap();
    assert_eq!(reading(&module, "brightness_2_cd_m2"), 520.0);
    assert_eq!(module["failed"], json!(["brightness_cd_m2"]));
    let unnamed = with_readings("Name,Lv,x,y\n1,600,0.3,0.3").unwrap();
    assert_eq!(unnamed["readings"], json!({}));
}

#[test]
fn lightness_is_no_luminance() {
    for (headings, white, black) in [("L*", "100", "1.8"), ("L,a,b", "100,0,0", "1.8,0,0")] {
        let sheet =
            format!("Name,X,Y,Z,{headings}\nWhite,735,800,784,{white}\nBlack,1.9,2,2.2,{black}");
        let module = with_readings(sheet).unwrap();
        let values = ["white_cd_m2", "black_cd_m2"].map(|name| reading(&module, name));
        assert_eq!(values, [800.0, 2.0]);
        assert_eq!(module["warnings"], json!([]));
    }
    let two_lights = with_readings("Name,Lv,X,Y,Z\nWhite,800,367,400,392").unwrap();
    assert_warns(&two_lights, "holds \"400\" in row 2 (prevents a pass)");
}
