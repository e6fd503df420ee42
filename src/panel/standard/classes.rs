//! The size tables, as one flat list of classes.

use super::{Allowed, Kind, OnLimit, Standard};
use crate::names::key;
use crate::numbers::settled;
use crate::panel::Panel;

/// One line of a size table.
pub(crate) struct Class<'a> {
    /// The class's id, such as `spot_2`: the table's first kind, and the line's place in the table.
    pub id: String,
    pub rule: String,
    pub allowed: Allowed,
    pub reason: Option<&'a str>,
    kinds: &'a [Kind],
    /// The diameters of the class, or in a table of lines its widths.
    across: Span,
    /// The lengths of the class, in a table of lines.
    along: Option<Span>,
}

/// The sizes between two limits, of which either may be missing.
#[derive(Clone, Copy)]
struct Span {
    from_mm: Option<f64>,
    to_mm: Option<f64>,
    on_limit: OnLimit,
}

impl Span {
    fn holds(self, size_mm: f64) -> bool {
        let is_past = |limit_mm: f64| match self.on_limit {
            OnLimit::SmallerClass => settled(size_mm) > limit_mm,
            OnLimit::LargerClass => settled(size_mm) >= limit_mm,
        };
        self.from_mm.is_none_or(is_past) && !self.to_mm.is_some_and(is_past)
    }

    fn words(self, symbol: char) -> Option<String> {
        let (low, high, past) = match self.on_limit {
            OnLimit::SmallerClass => ('<', '≤', '>'),
            OnLimit::LargerClass => ('≤', '<', '≥'),
        };
        Some(match (self.from_mm, self.to_mm) {
            (Some(from), Some(to)) => format!("{from} {low} {symbol} {high} {to} mm"),
            (Some(from), None) => format!("{symbol} {past} {from} mm"),
            (None, Some(to)) => format!("{symbol} {high} {to} mm"),
            (None, None) => return None,
        })
    }
}

impl Class<'_> {
    pub fn holds(&self, kind: Kind, width_mm: f64, length_mm: f64) -> bool {
        self.kinds.contains(&kind)
            && match self.along {
                Some(along) => self.across.holds(width_mm) && along.holds(length_mm),
                None => self.across.holds(f64::midpoint(width_mm, length_mm)),
            }
    }
}

impl Standard {
    /// As [`Self::classes`], but where `panel` says which lines of a table are inferred, only those are.
    pub(crate) fn classes_of(&self, panel: &Panel) -> Vec<Class<'_>> {
        let is_named = |class: &Class| panel.notes.inferred_size_rules.contains(&class.id);
        let mut classes = self.classes();
        for table in classes.chunk_by_mut(|a, b| a.kinds == b.kinds) {
            if table.iter().any(is_named) {
                for class in table.iter_mut().filter(|class| !is_named(class)) {
                    class.reason = None;
                }
            }
        }
        classes
    }

    pub(crate) fn classes(&self) -> Vec<Class<'_>> {
        let id = |kinds: &[Kind], line: usize| {
            let kind = kinds.first().map_or("", |kind| kind.name());
            format!("{}_{}", key(kind), line + 1)
        };
        let rule = |name: &str, sizes: [Option<String>; 2]| {
            let parts = [Some(name.to_owned())].into_iter().chain(sizes).flatten();
            parts.collect::<Vec<_>>().join(", ")
        };
        let mut classes = Vec::new();
        for table in &self.round {
            let lines = self.spans(table.diameters.value(), |class| class.up_to_mm);
            classes.extend(lines.enumerate().map(|(line, (across, class))| Class {
                id: id(&table.kinds, line),
                rule: rule(&table.name, [across.words('d'), None]),
                allowed: class.allowed,
                reason: table.diameters.reason(),
                kinds: &table.kinds,
                across,
                along: None,
            }));
        }
        for table in &self.linear {
            let bands = self.spans(table.widths.value(), |band| band.up_to_mm);
            let lines = bands.flat_map(|(across, band)| {
                let lengths = self.spans(&band.lengths, |class| class.up_to_mm);
                lengths.map(move |(along, class)| (across, along, class.allowed))
            });
            classes.extend(
                lines
                    .enumerate()
                    .map(|(line, (across, along, allowed))| Class {
                        id: id(&table.kinds, line),
                        rule: rule(&table.name, [across.words('W'), along.words('L')]),
                        allowed,
                        reason: table.widths.reason(),
                        kinds: &table.kinds,
                        across,
                        along: Some(along),
                    }),
            );
        }
        classes
    }

    /// Each of `lines` with its sizes, which start where those of the line before it end.
    fn spans<'a, T>(
        &self,
        lines: &'a [T],
        end_mm: fn(&T) -> Option<f64>,
    ) -> impl Iterator<Item = (Span, &'a T)> + use<'a, T> {
        let on_limit = *self.on_limit.value();
        let starts_mm = std::iter::once(None).chain(lines.iter().map(end_mm));
        lines.iter().zip(starts_mm).map(move |(line, from_mm)| {
            let span = Span {
                from_mm,
                to_mm: end_mm(line),
                on_limit,
            };
            (span, line)
        })
    }
}
