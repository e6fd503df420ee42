use panelbench::inspection::{OnLimit, Outcome};
use panelbench::panel::{Panel, Sourced};

use super::{TFTS, broken, with_defects};
use crate::{STN, TFT, panel};

/// More than any table allows.
const ANY: usize = 8;
const STEP_MM: f64 = 0.001;

/// How many such defects a module may have.
fn tolerated(panel: &Panel, kind: &str, width_mm: f64, length_mm: f64) -> usize {
    let row = format!("{kind},,,{width_mm:.3},{length_mm:.3}\n");
    let passes = |count: &usize| broken(&with_defects(panel, &row.repeat(*count))).is_empty();
    (1..=ANY).take_while(passes).count()
}

/// Just under and on `limit_mm` the smaller class holds, and just over it the larger.
fn assert_border(
    what: &str,
    limit_mm: f64,
    [smaller, larger]: [usize; 2],
    count: impl Fn(f64) -> usize,
) {
    let found = [-STEP_MM, 0.0, STEP_MM].map(|off| count(limit_mm + off));
    assert_eq!(found, [smaller, smaller, larger], "{what} at {limit_mm}");
}

#[test]
fn every_round_class_has_its_borders_and_its_count() {
    let wide = [(0.2, [ANY, 5]), (0.4, [5, 3]), (0.5, [3, 0])];
    let narrow = [(0.2, [ANY, 5]), (0.3, [5, 3]), (0.5, [3, 0])];
    let patches = [(0.5, [ANY, 3]), (0.7, [3, 0])];
    let tft = [
        ("spot", &wide[..]),
        ("particle", &wide),
        ("polarizer-bubble", &narrow),
    ];
    let stn = [
        ("spot", &narrow[..]),
        ("particle", &narrow),
        ("polarizer-bubble", &narrow),
        ("contrast-variation", &patches),
    ];
    for (name, tables) in TFTS
        .map(|name| (name, &tft[..]))
        .into_iter()
        .chain([(STN, &stn[..])])
    {
        let panel = panel(name);
        for &(kind, borders) in tables {
            for &(limit_mm, counts) in borders {
                // Unequal sides show that their mean is judged, and that rounding does not tip it.
                for oval_mm in [0.0, 0.05, 0.15] {
                    let count = |d: f64| tolerated(&panel, kind, d - oval_mm, d + oval_mm);
                    assert_border(&format!("{name} {kind}"), limit_mm, counts, count);
                }
            }
        }
    }
}

#[test]
fn every_linear_class_has_its_borders_and_its_count() {
    for panel in TFTS.into_iter().chain([STN]).map(panel) {
        for (kind, length_mm, limit_mm, counts) in [
            ("linear", 50.0, 0.03, [ANY, 0]),
            ("linear", 3.0, 0.03, [ANY, 3]),
            ("linear", 1.5, 0.1, [ANY, 0]),
            ("polarizer-scratch", 50.0, 0.1, [ANY, 0]),
            ("polarizer-scratch", 1.0, 0.3, [ANY, 0]),
        ] {
            let count = |width_mm| tolerated(&panel, kind, width_mm, length_mm);
            assert_border(
                &format!("{} {kind} width", panel.name),
                limit_mm,
                counts,
                count,
            );
        }
        for (kind, width_mm, limit_mm, counts) in [
            ("linear", 0.05, 2.0, [ANY, 3]),
            ("linear", 0.1, 4.0, [3, 0]),
            ("polarizer-scratch", 0.3, 5.0, [ANY, 0]),
        ] {
            let count = |length_mm| tolerated(&panel, kind, width_mm, length_mm);
            assert_border(
                &format!("{} {kind} length", panel.name),
                limit_mm,
                counts,
                count,
            );
        }
    }
}

#[test]
fn a_wide_line_is_classed_and_counted_with_the_round_particles() {
    // d is 0.35 mm: five are allowed on a TFT, and three on the STN.
    assert_eq!(tolerated(&panel(TFT), "linear", 0.2, 0.5), 5);
    assert_eq!(tolerated(&panel(STN), "linear", 0.2, 0.5), 3);
    let rows = "particle,,,0.35,0.35\n".repeat(5) + "linear,,,0.2,0.5";
    let verdict = with_defects(&panel(TFT), &rows);
    let failed: Vec<_> = verdict
        .with(Outcome::Fail)
        .map(|rule| rule.sentence())
        .collect();
    assert_eq!(
        failed,
        ["Round particle, 0.2 < d ≤ 0.4 mm: found 6, allowed at most 5"]
    );
}

#[test]
fn spots_and_particles_share_a_table_only_on_the_stn() {
    let rows = "spot,,,0.25,0.25\nparticle,,,0.25,0.25\n".repeat(3);
    assert_eq!(broken(&with_defects(&panel(TFT), &rows)), "");
    assert_eq!(broken(&with_defects(&panel(STN), &rows)), "spot_2");
}

#[test]
fn a_panel_may_put_a_size_on_a_limit_into_the_larger_class() {
    let mut panel = panel(TFT);
    panel.inspection.as_mut().unwrap().on_limit = Sourced::Stated(OnLimit::LargerClass);
    assert_eq!(
        [0.499, 0.5].map(|d| tolerated(&panel, "spot", d, d)),
        [3, 0]
    );
}
