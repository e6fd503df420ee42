use panelbench::inspection::{Adjacent, Decision, Joined, Outcome};
use panelbench::panel::Sourced;

use super::{TFTS, broken, with_defects};
use crate::{STN, TFT, panel};

/// `count` defects of `joined` dots each, at least 12 mm apart on every panel.
fn spread(kind: &str, count: u32, joined: u32) -> String {
    let row = if kind == "bright" { 10 } else { 200 };
    let dots = (0..count).flat_map(|n| (0..joined).map(move |k| 1 + 210 * n + k));
    dots.map(|dot| format!("{kind}-dot,{dot},{row},,\n"))
        .collect()
}

fn at(kind: &str, places: &[(u32, u32)]) -> String {
    let rows = places
        .iter()
        .map(|(dot, row)| format!("{kind}-dot,{dot},{row},,\n"));
    rows.collect()
}

#[test]
fn each_count_passes_under_and_on_its_limit_and_fails_over_it() {
    for panel in TFTS.map(panel) {
        let judged = |rows: String| broken(&with_defects(&panel, &rows));
        for (kind, joined, most, rules) in [
            ("bright", 1, 4, "bright_dots"),
            ("black", 1, 5, "black_dots dots_total"),
            ("bright", 2, 2, "bright_pairs"),
            ("black", 2, 3, "black_pairs"),
            ("bright", 3, 0, "dot_clusters"),
            ("black", 3, 0, "dot_clusters"),
            ("black", 4, 0, "dot_clusters"),
        ] {
            let case = format!("{} {kind} {joined}", panel.name);
            assert_eq!(judged(spread(kind, most.max(1) - 1, joined)), "", "{case}");
            assert_eq!(judged(spread(kind, most, joined)), "", "{case}");
            assert_eq!(judged(spread(kind, most + 1, joined)), rules, "{case}");
        }
        for (black, rules) in [(1, ""), (2, ""), (3, "dots_total")] {
            assert_eq!(
                judged(spread("bright", 3, 1) + &spread("black", black, 1)),
                rules
            );
        }
        // Ten dots, but five defects.
        assert_eq!(judged(spread("bright", 2, 2) + &spread("black", 3, 2)), "");
    }
}

#[test]
fn five_millimetres_are_measured_with_each_panels_own_pitch() {
    // The fewest dots, and rows, that span 5 mm at pitches of 0.06 × 0.18, 0.077 × 0.231 and 0.079 × 0.237.
    for (name, (dots, rows)) in TFTS
        .into_iter()
        .zip([(84, 28), (84, 28), (65, 22), (64, 22)])
    {
        let panel = panel(name);
        for kind in ["bright", "black"] {
            let apart = |right: u32, down: u32| {
                broken(&with_defects(
                    &panel,
                    &at(kind, &[(9, 9), (9 + right, 9 + down)]),
                ))
            };
            let rule = format!("{kind}_spacing_mm");
            assert_eq!([apart(dots, 0), apart(0, rows)], ["", ""], "{name}");
            assert_eq!(
                [apart(dots - 1, 0), apart(0, rows - 1)],
                [&*rule, &rule],
                "{name}"
            );
        }
    }
}

#[test]
fn exactly_five_millimetres_are_enough() {
    // No built-in pitch has two dots exactly 5 mm apart. This one makes a 3-4-5 triangle.
    let mut panel = panel(TFT);
    panel.mechanical.dot_pitch_mm.height = 0.1;
    for (dot, rules) in [(52, ""), (51, ""), (50, "bright_spacing_mm")] {
        let verdict = with_defects(&panel, &at("bright", &[(1, 1), (dot, 41)]));
        assert_eq!(broken(&verdict), rules);
    }
}

#[test]
fn a_spacing_just_short_is_not_rounded_up_to_its_limit() {
    let mut panel = panel(TFT);
    panel.mechanical.dot_pitch_mm.width = 0.04999;
    let verdict = with_defects(&panel, &at("black", &[(900, 400), (1, 1), (101, 1)]));
    let spacing = verdict.finding("black_spacing_mm").unwrap();
    assert_eq!(
        spacing.sentence(),
        "Black dots, spacing: found 4.999 mm, allowed at least 5 mm"
    );
    assert_eq!(spacing.defects, [2, 3]);
}

#[test]
fn dots_join_by_side_or_corner_and_only_with_their_own_kind() {
    let panel = panel(TFT);
    let judged = |rows: &str| {
        let verdict = with_defects(&panel, rows);
        (
            verdict.finding("bright_pairs").unwrap().value,
            broken(&verdict),
        )
    };
    for neighbour in [(11, 10), (10, 11), (11, 11), (9, 11)] {
        assert_eq!(
            judged(&at("bright", &[(10, 10), neighbour])),
            (Some(1.0), String::new())
        );
    }
    let gap = judged(&at("bright", &[(10, 10), (12, 10)]));
    assert_eq!(gap, (Some(0.0), "bright_spacing_mm".to_owned()));
    let chain = judged(&at("bright", &[(10, 10), (12, 10), (11, 11)]));
    assert_eq!(chain, (Some(0.0), "dot_clusters".to_owned()));
    let mixed = at("bright", &[(10, 10)]) + &at("black", &[(11, 10)]);
    assert_eq!(judged(&mixed), (Some(0.0), String::new()));
    let twice = at("bright", &[(10, 10), (10, 10), (10, 10)]);
    assert_eq!(judged(&twice), (Some(0.0), String::new()));
    // The end of one row does not touch the start of the next.
    assert_eq!(
        judged(&at("bright", &[(1920, 10), (1, 11)])),
        (Some(0.0), String::new())
    );
    // Spacing is from the nearer dot of a pair.
    assert_eq!(
        judged(&at("bright", &[(1, 1), (2, 1), (85, 1)])).1,
        "bright_spacing_mm"
    );
}

#[test]
fn the_inferred_readings_can_be_changed_in_the_panel() {
    let mut panel = panel(TFT);
    let rules = panel.inspection.as_mut().unwrap().dots.as_mut().unwrap();
    (rules.adjacent, rules.joined) = (
        Sourced::Stated(Adjacent::Side),
        Sourced::Stated(Joined::EachDot),
    );
    let corner = with_defects(&panel, &at("bright", &[(10, 10), (11, 11)]));
    assert_eq!(broken(&corner), "bright_spacing_mm");
    assert_eq!(corner.inferred, []);
    assert_eq!(
        broken(&with_defects(&panel, &spread("black", 3, 2))),
        "black_dots dots_total"
    );
}

#[test]
fn a_defect_without_a_rule_neither_fails_nor_passes() {
    for (name, rows, id) in [
        (STN, spread("bright", 7, 3), "bright_dot"),
        (
            TFT,
            "contrast-variation,,,2,2".to_owned(),
            "contrast_variation",
        ),
    ] {
        let verdict = with_defects(&panel(name), &rows);
        assert_eq!(verdict.finding(id).unwrap().outcome, Outcome::NoRule);
        assert_eq!(
            (verdict.decision, verdict.obstacles.len()),
            (Decision::Incomplete, 1)
        );
    }
}
