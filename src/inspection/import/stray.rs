//! Rows of a table that are no reading and no defect: comments, sums, footers, and what is not known.

use super::SheetKind;
use super::entries::Entries;
use super::grid::{Cell, Fault};
use super::header::{Layout, Role};
use super::loose::{Loose, not_used};
use super::row::Row;
use super::unit_words::mention;
use super::vocabulary::{self, Fact, is_all_clear, is_placeholder};
use super::worksheets::Pass;
use crate::inspection::{Kind, Quantity};

impl Pass<'_> {
    /// Whether `row` is a comment, or sums the other rows up.
    fn is_aside(self, row: &Row) -> bool {
        let Some((place, first)) = row.line.filled().next() else {
            return false;
        };
        let is_under_serials = row.table.role(place) == Role::Fact(Fact::Serial);
        // A defect's number or a serial number may start with a hash too.
        let is_alone = row.line.filled().count() == 1;
        let is_comment = first.text.starts_with("# ")
            || first.text.starts_with('#') && is_alone && !is_under_serials;
        // Among single readings, a mean may be the one that is judged.
        let may_sum_up =
            is_under_serials || matches!(row.table.header.layout, Layout::Defects | Layout::Wide);
        let sums_up =
            vocabulary::is_total(&first.text) || may_sum_up && vocabulary::is_summary(&first.text);
        // A last line such as "End of report" must not become a module.
        let is_words = is_under_serials
            && is_alone
            && !could_be_serial(&first.text)
            && !starts_with_fact(&first.text);
        sums_up && is_under_serials
            || (is_comment || sums_up || is_words) && !self.has_known_subject(row)
    }

    fn has_known_subject(self, row: &Row) -> bool {
        let subject = row.peek(Role::Subject);
        !subject.starts_with("# ")
            && match row.table.header.layout {
                Layout::Defects => vocabulary::kind(subject, Some(self.panel)).is_some(),
                Layout::Long => vocabulary::with_unit(subject, vocabulary::item).is_some(),
                Layout::Patches => vocabulary::field(subject).is_some(),
                Layout::Wide => false,
            }
    }

    /// Reads a comment, a sum or a row such as `Operator: QA 2`, and says whether it was one.
    pub fn read_apart(self, row: &Row, entries: &mut Entries) -> Result<bool, Fault> {
        if self.speaks_of_units(row) || !self.has_known_subject(row) && self.starts_with_pair(row) {
            Loose::of_line(row.line, self.kind).read(row.table.mark, self.panel, entries)?;
        } else if self.is_aside(row) {
            // A total that is more than the rows add up to counts defects that are not listed.
            let total = row.peek(Role::Count).parse().unwrap_or(0);
            let is_short = total > entries.defect_count()
                && row
                    .line
                    .filled()
                    .next()
                    .is_some_and(|(_, first)| vocabulary::is_total(&first.text));
            entries.warn(
                &row.line.place,
                not_used(row.unused().map(|(_, cell)| cell), is_short),
            );
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Whether `row` starts with a name and its value, as `Backlight: 50 %` and `Serial A2` do.
    fn starts_with_pair(self, row: &Row) -> bool {
        let Some((place, first)) = row.line.filled().next() else {
            return false;
        };
        if starts_with_fact(&first.text) {
            return true;
        }
        let has_colon = first.text.contains(':');
        if row.table.role(place) == Role::Fact(Fact::Serial) && !has_colon {
            return false;
        }
        let loose = Loose::of_line(row.line, self.kind);
        loose.starts_with_pair() && (has_colon || loose.serial().is_some())
    }

    /// Whether `row` of a defect list is a sentence about units.
    pub fn speaks_of_units(self, row: &Row) -> bool {
        let is_sentence = row.line.filled().count() <= 2 && !self.has_known_subject(row);
        self.kind == SheetKind::Defects && is_sentence && mention(row.line).is_some()
    }

    /// A row whose subject is not known: a slip, a heading, or word that nothing was found.
    pub fn read_unknown(self, row: &mut Row, entries: &mut Entries) -> Result<(), Fault> {
        let (subject, place) = (row.peek(Role::Subject), &row.line.place);
        let loose = Loose::new(row.line, row.unused().map(|(_, cell)| cell), self.kind);
        if loose.names_something() && vocabulary::fact(&vocabulary::squeezed(subject)).is_some() {
            return loose.read(row.table.mark, self.panel, entries);
        }
        let is_figure = |&(at, cell): &(usize, &Cell)| {
            let is_aside = matches!(row.table.role(at), Role::RowNumber | Role::Fact(_));
            !is_aside
                && cell.holds_number()
                && (self.kind != SheetKind::Defects || cell.text != "0")
        };
        let has_figures = row.unused().any(|cell| is_figure(&cell));
        let mut blocks_pass = has_figures;
        if self.kind == SheetKind::Defects {
            let unknown = Kind::try_from(subject.to_owned()).err();
            if let Some(error) = unknown.filter(|it| has_figures || it.has_suggestion()) {
                return Err(row.fault(error));
            }
            let says_nothing = row
                .unused()
                .filter(|(at, _)| row.table.role(*at) == Role::Fact(Fact::Note))
                .all(|(_, note)| is_placeholder(&note.text) || is_all_clear(&note.text));
            if is_all_clear(subject) || is_placeholder(subject) && says_nothing {
                row.take(Role::Subject);
                row.take(Role::Count);
                entries.add_fact(place, Fact::Note, &row.take_notes().join("; "), self.panel)?;
            } else {
                // Words in a defect list may well describe a defect.
                blocks_pass = row
                    .unused()
                    .any(|(_, cell)| cell.text.contains(char::is_alphanumeric));
            }
        } else if let Err(error) = Quantity::try_from(subject.to_owned())
            && has_figures
            && error.has_suggestion()
            && row.table.header.layout == Layout::Long
        {
            return Err(row.fault(error));
        }
        let mut rest = row
            .unused()
            .map(|(_, cell)| cell)
            .filter(|it| !is_placeholder(&it.text))
            .peekable();
        if rest.peek().is_some() {
            entries.warn(place, not_used(rest, blocks_pass));
        }
        Ok(())
    }
}

fn starts_with_fact(text: &str) -> bool {
    let name = text.split(':').next().unwrap_or_default();
    vocabulary::fact(&vocabulary::squeezed(name)).is_some()
}

fn could_be_serial(text: &str) -> bool {
    match text.split_whitespace().count() {
        1 => text.contains(char::is_alphanumeric),
        words => words == 2 && text.contains(|c: char| c.is_ascii_digit()),
    }
}
