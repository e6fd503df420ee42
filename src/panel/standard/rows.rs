//! The standard in words.

use super::classes::Class;
use super::{Adjacent, Allowed, DotRules, Joined, OnLimit, Standard};
use crate::panel::{Panel, Sourced};

/// A rule, its limit in words, and the reason if the limit is inferred.
type Row = (String, String, Option<String>);

fn row(rule: impl ToString, limit: impl ToString, reason: Option<&str>) -> Row {
    let reason = reason.map(str::to_owned);
    (rule.to_string(), limit.to_string(), reason)
}

fn sourced<T>(rule: &str, figure: &Sourced<T>, words: impl Fn(&T) -> String) -> Row {
    row(rule, words(figure.value()), figure.reason())
}

impl Standard {
    /// Each rule, its limit in words, and the reason if it is inferred.
    pub fn rows(&self) -> Vec<(String, String, Option<String>)> {
        self.rows_with(None, self.classes())
    }

    /// As [`Self::rows`], with what the notes of `panel` add.
    pub fn rows_of(&self, panel: &Panel) -> Vec<(String, String, Option<String>)> {
        let reason = panel.notes.viewing_distance_inferred.as_deref();
        self.rows_with(reason, self.classes_of(panel))
    }

    fn rows_with(&self, viewing_reason: Option<&str>, classes: Vec<Class>) -> Vec<Row> {
        let mut rows = vec![
            row("Standard", format!("{}, {}", self.number, self.date), None),
            row("Viewing", self.viewing_words(), viewing_reason),
            self.ambient_row(),
            self.response_row(),
        ];
        rows.extend(self.lot_row());
        let outside = self.outside.iter();
        rows.extend(outside.map(|parts| row(parts, "no damage", None)));
        if let Some(dots) = &self.dots {
            rows.extend(dots.rows());
        }
        rows.push(self.on_limit_row());
        let classes = classes.into_iter();
        rows.extend(classes.map(|class| row(class.rule, class.allowed, class.reason)));
        rows
    }

    pub(crate) fn viewing_words(&self) -> String {
        let distance_mm = self.viewing.distance_mm;
        let min_lux = self.viewing.min_lux;
        format!("Head on from {distance_mm} mm, in at least {min_lux} lx")
    }

    pub(crate) fn ambient_row(&self) -> Row {
        sourced("Room temperature", &self.ambient_c, |&range| {
            format!("{} °C", crate::panel::Limits::from(range))
        })
    }

    pub(crate) fn response_row(&self) -> Row {
        sourced("Response time", &self.response_percent, |(from, to)| {
            format!("from {from} % to {to} % of the change")
        })
    }

    pub(crate) fn lot_row(&self) -> Option<Row> {
        let lot = self.lot.as_ref()?;
        Some(sourced("Lot code", &lot.layout, |layout| {
            format!("{layout}, for {} to {}", lot.first_year, lot.last_year)
        }))
    }

    pub(crate) fn on_limit_row(&self) -> Row {
        sourced("A size on a limit", &self.on_limit, |on_limit| {
            let class = match on_limit {
                OnLimit::SmallerClass => "smaller",
                OnLimit::LargerClass => "larger",
            };
            format!("belongs to the {class} class")
        })
    }
}

impl DotRules {
    fn rows(&self) -> Vec<Row> {
        let filter = format!("if seen through a {} % filter", self.filter_percent);
        let mut rows = vec![row("A bright dot counts", filter, None)];
        let at_most = |rule: &str, count| row(rule, Allowed::AtMost(count), None);
        for (name, limits) in [("Bright", &self.bright), ("Black", &self.black)] {
            rows.extend([
                at_most(&format!("{name} dots"), limits.count),
                at_most(&format!("{name} dots, joined pairs"), limits.pairs),
            ]);
        }
        rows.extend(self.spacing_rows());
        rows.push(at_most("Three or more joined dots", self.clusters));
        rows.push(at_most("Dot defects in all", self.total));
        rows.extend(self.joining_rows());
        rows
    }

    pub(crate) fn spacing_rows(&self) -> [Row; 2] {
        [("Bright", &self.bright), ("Black", &self.black)].map(|(name, limits)| {
            let rule = format!("{name} dots, spacing");
            sourced(&rule, &limits.spacing_mm, |mm| format!("at least {mm} mm"))
        })
    }

    pub(crate) fn joining_rows(&self) -> [Row; 2] {
        let adjacent = sourced("Dots are joined", &self.adjacent, |adjacent| {
            let touch = match adjacent {
                Adjacent::Side => "side",
                Adjacent::SideOrCorner => "side or corner",
            };
            format!("if of one kind and touching by {touch}")
        });
        let joined = sourced("Joined dots count", &self.joined, |joined| {
            let count = match joined {
                Joined::OneDefect => "as one defect",
                Joined::EachDot => "one by one",
            };
            count.to_owned()
        });
        [adjacent, joined]
    }
}
