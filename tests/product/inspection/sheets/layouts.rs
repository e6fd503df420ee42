//! No layout, unit or separator of the same readings changes a verdict.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::judged;

/// Each unit with how many of it make the first.
type Units = &'static [(&'static str, f64)];

const CURRENT: Units = &[("mA", 1.0), ("A", 1e-3), ("µA", 1e3)];
const LIGHT: Units = &[
    ("cd/m²", 1.0),
    ("nit", 1.0),
    ("fL", std::f64::consts::PI * 0.3048 * 0.3048),
];
const TIME: Units = &[("ms", 1.0), ("s", 1e-3)];
const WAIT: Units = &[("min", 1.0), ("s", 60.0)];
const SIZE: Units = &[("mm", 1.0), ("µm", 1e3), ("inch", 1.0 / 25.4)];
const NONE: Units = &[("", 1.0)];

/// A name, the report's label, a good value and the units. The first three have a bad value too.
const READINGS: [(&str, &str, f64, Units); 16] = [
    ("idd", "Supply current IDD", 195.0, CURRENT),
    ("brightness", "Mean brightness", 1050.0, LIGHT),
    ("contrast", "Contrast", 300.0, &[("", 1.0), (":1", 1.0)]),
    ("outside_faults", "Faults on the outside", 0.0, NONE),
    ("ambient", "Room temperature", 24.5, &[("°C", 1.0)]),
    ("warm_up", "Warm-up", 30.0, WAIT),
    ("rise", "Rise time", 11.0, TIME),
    ("fall", "Fall time", 24.125, TIME),
    ("white_x", "White x", 0.317, NONE),
    ("white_y", "White y", 0.345, NONE),
    ("red_x", "Red x", 0.604, NONE),
    ("red_y", "Red y", 0.352, NONE),
    ("green_x", "Green x", 0.331, NONE),
    ("green_y", "Green y", 0.574, NONE),
    ("blue_x", "Blue x", 0.149, NONE),
    ("blue_y", "Blue y", 0.092, NONE),
];
/// Just past the datasheet's 195 mA, 560 cd/m² and 300:1.
const BAD: [(&str, f64); 3] = [
    ("idd_ma", 195.1),
    ("brightness_cd_m2", 559.9),
    ("contrast", 299.9),
];

#[derive(Clone, Debug)]
struct Module {
    is_bad: [bool; 3],
    /// Five spots of 0.3 mm are allowed.
    spots: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum UnitPlace {
    Name,
    Cell,
    Column,
}

#[derive(Clone, Debug)]
struct Style {
    is_wide: bool,
    delimiter: &'static str,
    mark: &'static str,
    line_end: &'static str,
    title: &'static str,
    unit_place: UnitPlace,
    /// Chooses the unit of each reading, and last that of the sizes.
    units: [usize; 17],
    has_labels: bool,
    has_counts: bool,
    is_reversed: bool,
    is_upper_case: bool,
}

impl Style {
    /// The name, the cell and the unit beside it, for a value in the first of `units`.
    fn cells(&self, name: &str, value: f64, units: Units, choice: usize) -> [String; 3] {
        let (unit, factor) = units[choice % units.len()];
        let number = format!("{:.9}", value * factor);
        let number = number
            .trim_end_matches('0')
            .trim_end_matches('.')
            .replace('.', self.mark);
        match self.unit_place {
            UnitPlace::Name if !unit.is_empty() => {
                [format!("{name} [{unit}]"), number, String::new()]
            }
            UnitPlace::Cell => [name.to_owned(), format!("{number} {unit}"), String::new()],
            _ => [name.to_owned(), number, unit.to_owned()],
        }
    }

    fn text(&self, rows: Vec<Vec<String>>) -> String {
        let mut lines = vec![self.title.to_owned()];
        for mut row in rows {
            if self.is_reversed && !self.is_wide {
                row.reverse();
            }
            let quoted = |cell: &String| match cell.contains(self.delimiter) {
                true => format!("\"{cell}\""),
                false => cell.clone(),
            };
            lines.push(
                row.iter()
                    .map(quoted)
                    .collect::<Vec<_>>()
                    .join(self.delimiter),
            );
        }
        let text = lines.join(self.line_end);
        if self.is_upper_case {
            text.to_uppercase()
        } else {
            text
        }
    }

    fn readings(&self, modules: &[Module]) -> String {
        let mut rows = vec![
            ["serial", "quantity", "value", "unit"]
                .map(String::from)
                .to_vec(),
        ];
        for (serial, module) in modules.iter().enumerate() {
            let cells = READINGS
                .iter()
                .enumerate()
                .map(|(at, &(name, label, good, units))| {
                    let value = if module.is_bad.get(at) == Some(&true) {
                        BAD[at].1
                    } else {
                        good
                    };
                    self.cells(
                        if self.has_labels { label } else { name },
                        value,
                        units,
                        self.units[at],
                    )
                });
            let serial = format!("M{serial}");
            if self.is_wide {
                let names = cells
                    .clone()
                    .flat_map(|[name, ..]| [name, "unit".to_owned()]);
                rows[0] = ["serial".to_owned()].into_iter().chain(names).collect();
                rows.push(
                    [serial]
                        .into_iter()
                        .chain(cells.flat_map(|[_, cell, unit]| [cell, unit]))
                        .collect(),
                );
            } else {
                rows.extend(cells.map(|cells| [&[serial.clone()][..], &cells].concat()));
            }
        }
        self.text(rows)
    }

    fn defects(&self, modules: &[Module]) -> String {
        let [width, length] =
            ["width", "length"].map(|name| self.cells(name, 0.3, SIZE, self.units[16]));
        let row = |cells: [&str; 6]| cells.map(String::from).to_vec();
        let mut rows = vec![row([
            "serial", "kind", &width[0], &length[0], "unit", "count",
        ])];
        for (serial, module) in modules.iter().enumerate() {
            let (count, repeats) = match self.has_counts {
                true => (module.spots.to_string(), 1),
                false => (String::new(), module.spots),
            };
            let kind = if self.has_labels {
                "White or dark spot"
            } else {
                "spot"
            };
            let spot = row([
                &format!("M{serial}"),
                kind,
                &width[1],
                &length[1],
                &width[2],
                &count,
            ]);
            rows.extend(std::iter::repeat_n(spot, repeats));
        }
        self.text(rows)
    }
}

fn style() -> impl Strategy<Value = Style> {
    let marks = (
        select(&[",", ";", "\t", "|"][..]),
        select(&[".", ","][..]),
        select(&["\n", "\r\n", "\r"][..]),
        select(&["", "\u{feff}Goods inwards, 5.7\" panels"][..]),
    );
    let unit_place = select(&[UnitPlace::Name, UnitPlace::Cell, UnitPlace::Column][..]);
    (marks, unit_place, any::<[usize; 17]>(), any::<[bool; 5]>()).prop_map(
        |(
            (delimiter, mark, line_end, title),
            unit_place,
            units,
            [is_wide, has_labels, has_counts, is_reversed, is_upper_case],
        )| Style {
            is_wide,
            delimiter,
            mark,
            line_end,
            title,
            unit_place,
            units,
            has_labels,
            has_counts,
            is_reversed,
            is_upper_case,
        },
    )
}

#[test]
fn no_layout_unit_or_separator_changes_a_verdict() {
    let is_bad = proptest::array::uniform3(proptest::bool::weighted(0.2));
    let module = (is_bad, 0..=7_usize).prop_map(|(is_bad, spots)| Module { is_bad, spots });
    let config = Config {
        cases: 500,
        failure_persistence: None,
        ..Config::default()
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let cases = (proptest::collection::vec(module, 1..4), style());
    let outcome = runner.run(&cases, |(modules, style)| {
        let (defects, readings) = (style.defects(&modules), style.readings(&modules));
        let found =
            judged(defects.as_bytes(), &[readings.as_bytes()]).map_err(TestCaseError::fail)?;
        prop_assert_eq!(found.len(), modules.len());
        for (found, module) in found.iter().zip(&modules) {
            let bad = BAD.iter().zip(module.is_bad).filter(|(_, is_bad)| *is_bad);
            let bad = bad.map(|((id, _), _)| *id);
            let failed: Vec<&str> = bad.chain((module.spots > 5).then_some("spot_2")).collect();
            let verdict = if failed.is_empty() { "pass" } else { "fail" };
            prop_assert_eq!(&found["failed"], &serde_json::json!(failed), "{}", readings);
            prop_assert_eq!(&found["verdict"], verdict, "{}", found["warnings"]);
        }
        Ok(())
    });
    outcome.unwrap();
}
