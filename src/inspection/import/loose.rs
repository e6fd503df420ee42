//! Cells that belong to no table: titles, and footers such as `Inspector: QA 2`.

use super::SheetKind;
use super::decimal_mark::DecimalMark;
use super::entries::Entries;
use super::grid::{Cell, Fault, Line};
use super::quoted;
use super::unit_words::{Mention, mention};
use super::vocabulary::{self, Fact, Item, rank, squeezed};
use crate::inspection::{Quantity, Source, Warning};
use crate::names::listed_up_to;
use crate::numbers::{Figure, NumberError, Unit};
use crate::panel::Panel;

/// What a loose cell may name, with its value after a colon or in the next cell.
#[derive(Clone, Debug, PartialEq)]
enum Key {
    Fact(Fact),
    /// With any unit that its name has.
    Item(Item, Option<String>),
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
    let fact = vocabulary::fact(&squeezed(name)).map(|(fact, _)| Key::Fact(fact));
    let item =
        vocabulary::with_unit(name, vocabulary::item).filter(|_| kind == SheetKind::Readings);
    fact.or(item.map(|(item, unit)| Key::Item(item, unit)))
}

/// A cell cut into a name and what follows it. Only a serial number can do without the colon.
fn name_and_value(text: &str) -> (&str, &str) {
    let is_serial = |(name, value): &(&str, &str)| {
        rank("serial serialno serialnumber sn", &squeezed(name)).is_some()
            && value.contains(|c: char| c.is_ascii_digit())
    };
    let cut = text
        .split_once(':')
        .or(text.rsplit_once(' ').filter(is_serial));
    cut.unwrap_or((text, ""))
}

/// Whether `cells` could be a reading or a defect, as "Bright dots found: 7" could and "Page 1" not.
fn could_be_finding(cells: &[&Cell]) -> bool {
    let is_number = |cell: &&Cell| {
        cell.holds_number() || Cell::of_text(name_and_value(&cell.text).1).holds_number()
    };
    let is_known = |name: &str| {
        vocabulary::item(&squeezed(name)).is_some() || vocabulary::kind(name, None).is_some()
    };
    let names_one = |cell: &&Cell| {
        let words: Vec<&str> = name_and_value(&cell.text).0.split_whitespace().collect();
        words.iter().any(|word| is_known(word))
            || words.windows(2).any(|two| is_known(&two.concat()))
    };
    let bare_numbers = cells.iter().filter(|cell| cell.holds_number()).count();
    cells.iter().any(is_number) && cells.iter().any(names_one) || bare_numbers > 1
}

impl<'a> Loose<'a> {
    pub fn new(line: &'a Line, cells: impl Iterator<Item = &'a Cell>, kind: SheetKind) -> Self {
        let (mut pairs, mut rest) = (Vec::new(), Vec::new());
        let mut cells = cells.peekable();
        while let Some(cell) = cells.next() {
            let (name, after_colon) = name_and_value(&cell.text);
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

    /// Whether the line's first cell names something.
    pub fn starts_with_pair(&self) -> bool {
        let first = self.line.filled().next().map_or("", |(_, cell)| &cell.text);
        self.pairs
            .first()
            .is_some_and(|pair| first.starts_with(pair.name))
    }

    pub fn of_line(line: &'a Line, kind: SheetKind) -> Self {
        Self::new(line, line.filled().map(|(_, cell)| cell), kind)
    }

    pub fn serial(&self) -> Option<&'a str> {
        Some(
            self.pairs
                .iter()
                .find(|pair| pair.key == Key::Fact(Fact::Serial))?
                .value,
        )
    }

    /// Of several titles that could give the serial number, such as "S/N" and "Sample", the
    /// likeliest does. It is put first, since the other titles are about the module that it names.
    pub fn settle_serial(titles: &mut [Self]) {
        let pairs = titles.iter_mut().flat_map(|title| &mut title.pairs);
        let mut serials: Vec<_> = pairs
            .filter(|pair| pair.key == Key::Fact(Fact::Serial))
            .collect();
        serials.sort_by_key(|pair| vocabulary::fact(&squeezed(pair.name)).map(|(_, rank)| rank));
        for other in serials.into_iter().skip(1) {
            other.key = Key::Fact(Fact::Aside);
        }
        titles.sort_by_key(|title| title.serial().is_none());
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
                // Between two tables, it may be about the module above it or the one below.
                Key::Fact(Fact::Panel) => {
                    entries.maybe_for_all(true, |entries| {
                        entries.add_fact(place, Fact::Panel, pair.value, panel)
                    })?;
                }
                Key::Fact(fact) => entries.add_fact(place, *fact, pair.value, panel)?,
                Key::Item(item, unit) => {
                    match self.number(pair, mark, item.unit(), unit.as_deref()) {
                        Ok(value) => entries.add_item(
                            place,
                            (*item, value),
                            Source::File,
                            String::new(),
                            panel,
                        )?,
                        Err(error) => {
                            // A run that lacks the room's temperature cannot pass in any case.
                            let blocks_pass = *item != Item::Reading(Quantity::Ambient);
                            let text = format!(
                                "{} is not used, since {} {error}",
                                pair.name,
                                quoted(pair.value)
                            );
                            entries.warn(place, Warning::new(text, blocks_pass));
                        }
                    }
                }
            }
        }
        let whole = || listed_up_to(self.line.filled().map(|(_, cell)| quoted(&cell.text)), 4);
        // A unit in a cell of its own would have changed the number before it.
        let has_number = self
            .pairs
            .iter()
            .any(|pair| matches!(pair.key, Key::Item(..)));
        let warning = match mention(self.line).filter(|_| self.kind == SheetKind::Defects) {
            Some(Mention::OfSizes(unit)) => {
                Warning::plain(format!("sizes are read in {unit}, going by {}", whole()))
            }
            Some(Mention::Doubtful) => Warning::blocking(format!(
                "the unit in {} is not applied; put it in the headings, as in width (µm) or x (mm)",
                whole()
            )),
            None if self.rest.is_empty() => return Ok(()),
            None => not_used(
                self.rest.iter().copied(),
                has_number || could_be_finding(&self.rest),
            ),
        };
        entries.warn(place, warning);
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
