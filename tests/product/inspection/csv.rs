use panelbench::inspection::import::{load_defects, parse_defects, parse_measurements};
use panelbench::inspection::{Kind, MAX_DEFECTS, Position, Quantity, Run, Source, export, judge};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::HEADER;
use crate::{TFT, panel};

const CLEAN: &str = "kind,dot,row,width_mm,length_mm\nbright-dot,1920,480,,\nlinear,,,0.05,2.125\n";

#[test]
fn a_list_as_spreadsheets_save_it_reads_as_the_clean_one() {
    let (panel, folder) = (panel(TFT), tempfile::tempdir().unwrap());
    let clean = parse_defects(CLEAN, &panel).unwrap();
    let (dot, line) = (&clean[0], &clean[1]);
    assert_eq!(
        (dot.kind, dot.at),
        (
            Kind::BrightDot,
            Some(Position {
                dot: 1920,
                row: 480
            })
        )
    );
    assert_eq!(
        (line.at, line.width_mm, line.length_mm),
        (None, Some(0.05), Some(2.125))
    );

    let german = CLEAN.replace(',', ";").replace('.', ",");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let texts = [
        german.clone(),
        format!("sep=;\n{german}"),
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', ";"),
        german.replace("1920", "1.920").replace("0,05", "0,05 mm"),
        CLEAN.replacen('\n', "\n,,,[mm],[mm]\n", 1),
        CLEAN.replace(',', " , ").to_uppercase(),
        CLEAN.replace("0.05,2.125", "\"0,05\",\"2,125\""),
        CLEAN.replace("1920,480,,", "1920.0,480").replace("bright-dot", "Bright dot"),
        format!("5.7\" panel, kind regards\n\n,,,,\n{}", CLEAN.replace('\n', "\n\n,,,,\n")),
        format!("Prüfung;;;;\n;;;;\n{german};;;;\n"),
        "Length (mm),Row,Seen by,Kind,Width [mm],Dot\n,480,QA,bright-dot,,\"1,920.0\"\n2.125,,,linear,5E-02,".to_owned(),
    ];
    let files = texts.map(String::into_bytes).into_iter().chain([
        utf16(
            &format!("\u{feff}{}", CLEAN.replace(',', "\t")),
            u16::to_le_bytes,
        ),
        utf16(&format!("\u{feff}{german}"), u16::to_be_bytes),
        [b"Pr\xfcfung\n", german.as_bytes()].concat(),
    ]);
    for bytes in files {
        let path = folder.path().join("defects.csv");
        std::fs::write(&path, &bytes).unwrap();
        let read = load_defects(&path, &panel).map_err(|error| error.to_string());
        assert_eq!(
            read.as_ref(),
            Ok(&clean),
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn a_bad_defect_is_an_error_that_names_its_row() {
    for (row, cause) in [
        (
            "bright-dot,1921,1,,",
            "dot 1921 is off the panel, whose dots are 1 to 1920",
        ),
        ("bright-dot,0,1,,", "dot 0 is off the panel"),
        (
            "spot,1,241,0.1,0.1",
            "row 241 is off the panel, whose rows are 1 to 240",
        ),
        ("black-dot,-3,1,,", "dot is -3"),
        ("black-dot,1.5,1,,", "whole numbers"),
        ("black-dot,1e30,1,,", "whole numbers"),
        ("black-dot,\"1,000\",1,,", "can be read in two ways"),
        ("black-dot,,,,", "needs its dot and row"),
        ("spot,5,,0.1,0.1", "needs both dot and row"),
        ("spot,,,-0.1,0.3", "width_mm is -0.1"),
        (
            "spot,,,0.1,NaN",
            "length_mm is \"NaN\", which is not a number",
        ),
        ("spot,,,inf,1", "not a number"),
        ("spot,,,0.1.2,1", "not a number"),
        ("spot,,,0.3,", "length_mm is missing"),
        ("spot,,,0,3,0,4", "more cells than the header"),
        ("brigt-dot,1,1,,", "did you mean bright-dot?"),
        (",1,1,,", "no kind of defect"),
        ("spot,,,1,\"1\nspot,,,2,2", "never closed"),
    ] {
        let text = format!("A title\r\n\r\n{HEADER}spot,,,0.1,0.1\r\n\r\n\r\n{row}\r\n");
        let error = parse_defects(&text, &panel("TCG062HVLBA-G20")).unwrap_err();
        assert!(
            error.row == 7 && error.cause.contains(cause),
            "{row}: {error}"
        );
    }
    let panel = panel(TFT);
    let cause = |text: &str| parse_defects(text, &panel).unwrap_err().cause;
    assert!(cause("").contains("header") && cause("spot,,,1,1").contains("header"));
    assert!(cause("kind,dot,Dot,row").contains("twice"));
    let list = |count| HEADER.to_owned() + &"spot,,,1,1\n".repeat(count);
    assert_eq!(
        parse_defects(&list(MAX_DEFECTS), &panel).unwrap().len(),
        10_000
    );
    assert!(cause(&list(MAX_DEFECTS + 1)).contains("limit of 10000"));
}

#[test]
fn measurements_are_checked_for_name_unit_and_sense() {
    let panel = panel(TFT);
    let text = "Unit;Value;Quantity;Source\nmA;152,5;IDD;\ncd/m²;1 020,5;Brightness 1;Simulated\n;;rise_ms;";
    let readings = parse_measurements(text, &panel).unwrap();
    let readings: Vec<_> = readings
        .iter()
        .map(|(q, r)| (*q, r.value, r.source))
        .collect();
    let point = (Quantity::Point(1), 1020.5, Source::Simulated);
    assert_eq!(readings, [(Quantity::Idd, 152.5, Source::File), point]);
    for (row, cause) in [
        ("idd,0.15,V", "idd_ma is in V; use mA, A or µA"),
        ("idd_ma,-1,", "at least 0"),
        ("idd_ma,NaN,", "not a number"),
        ("brightness_1,\"1,020\",", "two ways"),
        ("black_cd_m2,0,", "at least 0.000001"),
        ("red_x,61,", "at most 1"),
        ("iee_ma,11,", "does not apply to TCG057VGLCS-H50"),
        ("brightness_6,500,", "does not apply"),
        ("contrats,500,", "did you mean contrast?"),
        ("Contrast,500,", "a second time"),
    ] {
        let error = parse_measurements(
            &format!("quantity,value,unit\ncontrast,400,\n{row}"),
            &panel,
        );
        let error = error.unwrap_err();
        assert!(
            error.row == 3 && error.cause.contains(cause),
            "{row}: {error}"
        );
    }
}

#[test]
fn whatever_is_read_can_be_judged_and_exported() {
    let panel = panel(TFT);
    let cell = "(|-1|0|1|2|480|1920|0[.,]3|1e9|1e999|NaN|\"|é|\u{3}|\t|\r|\n)";
    let rows =
        format!("((bright-dot|black-dot|spot|linear|idd_ma|black|white)(,{cell}){{1,4}}\n){{0,3}}");
    let config = Config {
        cases: 2000,
        failure_persistence: None,
        ..Config::default()
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&proptest::string::string_regex(&rows).unwrap(), |rows| {
        let mut run = Run::new(&panel);
        match parse_defects(&format!("{HEADER}{rows}"), &panel) {
            Ok(defects) => run.set_defect_list(defects),
            Err(error) => prop_assert!((2..=rows.len() + 1).contains(&error.row)),
        }
        run.readings =
            parse_measurements(&format!("quantity,value\n{rows}"), &panel).unwrap_or_default();
        if !run.defects.is_empty() || !run.readings.is_empty() {
            let page = export::html(&panel, &run, &judge(&panel, &run));
            prop_assert!(!page.contains("NaN") && !page.contains("inf "));
        }
        Ok(())
    });
    outcome.unwrap();
}
