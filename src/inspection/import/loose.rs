//! Cells that belong to no table: titles, and footers such as `Inspector: QA 2`.

use super::SheetKind;
use super::decimal_mark::DecimalMark;
use super::entries::Entries;
use super::grid::{Cell, Fault, Line};
use super::quoted;
use super::row::number_fault;
use super::vocabulary::{self, Fact, Item, squeezed};
use crate::inspection::{Source, Warning};
use crate::names::listed_up_to;
use crate::numbers::{Figure, NumberError, Unit};
use crate::panel::Panel;

/// What a loose cell may name, with its value after a colon or in the next cell.
#[derive(Clone, Debug, PartialEq)]
enum Key {
    Fact(Fact),
    /// With any unit that its name has.
    Item(Item, Option<String>),
    Unit,
}

struct Pair<'a> {
    key: Key,
    name: &'a str,
    value: &'a str,
    is_exact: bool,
}

/// A line cut into what it names, and the cells that are left.
pub struct Loose<'a> {
    line: &'a Line,
    kind: SheetKind,
    pairs: Vec<Pair<'a>>,
    rest: Vec<&'a Cell>,
}

fn key(name: &str, kind: SheetKind) -> Option<Key> {
    let squeezed = squeezed(name);
    let fact = vocabulary::fact(&squeezed).map(|(fact, _)| Key::Fact(fact));
    fact.or_else(|| match kind {
        SheetKind::Defects => matches!(&*squeezed, "unit" | "units").then_some(Key::Unit),
        _ => {
            vocabulary::with_unit(name, vocabulary::item).map(|(item, unit)| Key::Item(item, unit))
        }
    })
}

impl<'a> Loose<'a> {
    pub fn new(line: &'a Line, cells: impl Iterator<Item = &'a Cell>, kind: SheetKind) -> Self {
        let (mut pairs, mut rest) = (Vec::new(), Vec::new());
        let mut cells = cells.peekable();
        while let Some(cell) = cells.next() {
            let (name, after_colon) = cell.text.split_once(':').unwrap_or((&cell.text, ""));
            let Some(key) = key(name, kind) else {
                rest.push(cell);
                continue;
            };
            let is_value = |next: &&Cell| !next.text.ends_with(':');
            let (value, is_exact) = match after_colon.trim() {
                "" => cells
                    .next_if(is_value)
                    .map_or(("", false), |it| (&it.text, it.is_exact)),
                value => (value, false),
            };
            if value.is_empty() || matches!(key, Key::Item(..)) && Figure::cut(value).is_none() {
                rest.push(cell);
                continue;
            }
            let name = name.trim();
            pairs.push(Pair {
                key,
                name,
                value,
                is_exact,
            });
        }
        Self {
            line,
            kind,
            pairs,
            rest,
        }
    }

    pub fn names_something(&self) -> bool {
        !self.pairs.is_empty()
    }

    pub fn has_serial(&self) -> bool {
        self.pairs
            .iter()
            .any(|pair| pair.key == Key::Fact(Fact::Serial))
    }

    /// The unit of a defect list's sizes, from `Unit: inch` or from words such as "sizes in µm".
    pub fn size_unit(&self) -> Option<&'a str> {
        let named = self.pairs.iter().find(|pair| pair.key == Key::Unit);
        let in_words = self.rest.iter().find_map(|cell| {
            let words: Vec<&str> = cell.text.split([' ', ',', ';', '.']).collect();
            words.windows(2).find_map(|pair| {
                let is_length = Unit::named(pair[1]).is_some_and(|unit| unit.is_like(Unit::MM));
                let is_marked = squeezed(pair[0]) == "in" || pair[1].starts_with(['(', '[']);
                (is_length && is_marked).then_some(pair[1])
            })
        });
        let unit = named.map(|pair| pair.value).or(in_words);
        unit.filter(|_| self.kind == SheetKind::Defects)
    }

    /// Adds what the line names, and a warning for the rest.
    pub fn read(
        &self,
        mark: DecimalMark,
        panel: &Panel,
        entries: &mut Entries,
    ) -> Result<(), Fault> {
        let place = &self.line.place;
        for pair in &self.pairs {
            match &pair.key {
                Key::Fact(Fact::Aside) => {
                    entries.add_fact(
                        place,
                        Fact::Note,
                        &format!("{} {}", pair.name, pair.value),
                        panel,
                    )?;
                }
                Key::Fact(fact) => entries.add_fact(place, *fact, pair.value, panel)?,
                Key::Item(item, unit) => {
                    let value = self.number(pair, mark, item.unit(), unit.as_deref());
                    let value = value
                        .map_err(|it| number_fault(self.line, &item.name(), pair.value, &it))?;
                    entries.add_item(place, (*item, value), Source::File, String::new(), panel)?;
                }
                Key::Unit => {}
            }
        }
        let is_bare_number = |cell: &&Cell| {
            let figure = Figure::cut(&cell.text).filter(|_| cell.holds_number());
            figure.is_some_and(|figure| Unit::named(figure.unit).is_some())
        };
        // A unit in a cell of its own would have changed the number before it.
        let has_number = self
            .pairs
            .iter()
            .any(|pair| matches!(pair.key, Key::Item(..)));
        if let ([only], Some(unit)) = (&self.rest[..], self.size_unit())
            && only.text.contains(unit)
        {
            let text = format!(
                "{} is used only for the unit of the sizes",
                quoted(&only.text)
            );
            entries.warn(place, Warning::plain(text));
        } else if !self.rest.is_empty() {
            let blocks = has_number || self.rest.iter().any(is_bare_number);
            entries.warn(place, not_used(self.rest.iter().copied(), blocks));
        }
        Ok(())
    }

    fn number(
        &self,
        pair: &Pair,
        mark: DecimalMark,
        wanted: Unit,
        named: Option<&str>,
    ) -> Result<f64, NumberError> {
        let figure = Figure::cut(pair.value).ok_or(NumberError::NotANumber)?;
        let mark = if pair.is_exact {
            DecimalMark::Shown('.')
        } else {
            mark
        };
        let number = mark.read(figure.number, self.line.between_commas.is_some())?;
        let named = named.map(|unit| wanted.alike(unit)).transpose()?;
        let unit = figure.unit_like(wanted)?.or(named).unwrap_or(wanted);
        unit.convert(number.value, wanted)
    }
}

/// The warning for some `cells` of one row.
pub fn not_used<'a>(cells: impl Iterator<Item = &'a Cell>, blocks_pass: bool) -> Warning {
    let texts: Vec<String> = cells.map(|cell| quoted(&cell.text)).collect();
    let verb = if texts.len() == 1 { "is" } else { "are" };
    Warning::new(
        format!("{} {verb} not used", listed_up_to(texts, 12)),
        blocks_pass,
    )
}
