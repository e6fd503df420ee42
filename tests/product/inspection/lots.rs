use panelbench::inspection::Lot;

use super::TFTS;
use crate::{STN, TFT, panel};

#[test]
fn each_panel_reads_the_year_from_its_own_table() {
    // The STN's revision record adds 2002 and 2003 to its table.
    for (name, (first, last)) in TFTS.into_iter().chain([STN]).zip([
        (2009, 2014),
        (2006, 2011),
        (2008, 2013),
        (2009, 2014),
        (2002, 2009),
    ]) {
        let panel = panel(name);
        for year in first - 1..=last + 1 {
            let lot = Lot::decode(&panel, &format!("{}1-01-A", year % 10));
            let in_table = (first..=last).contains(&year);
            assert_eq!(
                lot.ok().map(|lot| lot.date.year()),
                in_table.then_some(year),
                "{name}"
            );
        }
        for (month, code) in (1..).zip("123456789XYZ".chars()) {
            let lot = Lot::decode(&panel, &format!("9{code}-28-A")).unwrap();
            assert_eq!((lot.date.month(), lot.date.day()), (month, 28));
        }
    }
}

#[test]
fn a_label_is_read_however_it_is_typed() {
    let decoded = |label| Lot::decode(&panel(TFT), label).unwrap().to_string();
    for label in [
        "0X-15-B",
        " 0x 15 b ",
        "0X15B",
        "tcg057vglcs-h50 - 0X - 15 - B",
    ] {
        assert_eq!(decoded(label), "made 2010-10-15, version B");
    }
    let whole = decoded("TCG057VGLCS-H50-22-29-1 MADE IN JAPAN");
    assert_eq!(whole, "made 2012-02-29, version 1, in JAPAN");
}

#[test]
fn an_impossible_code_says_why() {
    for (code, cause) in [
        (
            "5X-15-A",
            "5 is no year of this panel's table, 2009 to 2014",
        ),
        ("90-15-A", "0 is none of the months"),
        ("12-29-A", "2011-02 has no day 29"),
        ("91-00-A", "has no day 00"),
        ("91-AB-A", "has no day AB"),
        ("9X-1-25", "the form YM-DD-V"),
        ("9X-15", "the form YM-DD-V"),
        ("é-15-A", "the form YM-DD-V"),
        ("", "the form YM-DD-V"),
        ("TCG075VGLCE-G00-9X-15-A", "the form YM-DD-V"),
    ] {
        let error = Lot::decode(&panel(TFT), code).unwrap_err();
        assert!(error.contains(cause), "{code}: {error}");
    }
}
