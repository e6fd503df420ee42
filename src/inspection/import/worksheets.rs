//! Goes through the grids of a file, and sees that each filled cell is used or named in a warning.

use std::collections::BTreeMap;

use super::entries::{Entries, row_words};
use super::grid::{Cell, Fault, Grid, Line, Place};
use super::header::{Header, Layout, Role};
use super::loose::{Loose, not_used};
use super::row::Row;
use super::table::{self, Table};
use super::vocabulary::{self, Fact, is_all_clear, is_placeholder};
use super::{SheetKind, defects, quoted, readings};
use crate::inspection::{Kind, Quantity, Warning};
use crate::names::{listed, listed_up_to};
use crate::numbers::Unit;
use crate::panel::Panel;

/// One pass over a file, for one kind of table.
#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub panel: &'a Panel,
    pub kind: SheetKind,
    /// Another pass reads the tables of the other kind.
    pub is_one_of_two: bool,
}

impl Pass<'_> {
    pub fn read(self, grids: &[Grid]) -> Result<Entries, Fault> {
        let mut entries = Entries::default();
        let mut worksheets = Vec::new();
        for grid in grids {
            let (titles, tables) = table::split(grid)?;
            entries.leave_module();
            let (own, others): (Vec<_>, Vec<_>) =
                (tables.iter()).partition(|table| table.header.layout.kind() == self.kind);
            match own.first() {
                Some(first) => {
                    let size_unit = self.read_titles(titles, first, &mut entries)?;
                    for table in &own {
                        self.read_table(table, size_unit, &mut entries)?;
                    }
                    if !entries.has_current_module() {
                        worksheets.extend(first.place.worksheet.as_deref().map(quoted));
                    }
                }
                None if others.is_empty() => entries.warnings.extend(unknown_worksheet(grid)),
                None => {}
            }
            let unread = others
                .iter()
                .filter(|it| !self.is_one_of_two && !it.rows.is_empty());
            entries.warnings.extend(unread.map(|table| {
                let words = table.header.layout.kind().contents();
                Warning::blocking(format!(
                    "{}: this table of {words} is not used",
                    table.place
                ))
            }));
        }
        if !has_table(grids, self.kind) {
            return Err(self.missing_header(grids));
        }
        if worksheets.len() > 1 {
            let names = listed(worksheets, "and");
            let text =
                format!("the worksheets {names} name no serial number, and are read as one module");
            entries.warnings.push(Warning::plain(text));
        }
        Ok(entries)
    }

    /// Returns the unit that the titles give for sizes.
    fn read_titles<'a>(
        self,
        titles: &'a [Line],
        table: &Table,
        entries: &mut Entries,
    ) -> Result<Option<&'a str>, Fault> {
        let loose =
            |line: &'a Line| Loose::new(line, line.filled().map(|(_, cell)| cell), self.kind);
        let mut titles: Vec<Loose> = titles.iter().map(loose).collect();
        // The rest of a title is about the module that it names.
        titles.sort_by_key(|title| !title.has_serial());
        for title in &titles {
            title.read(table.mark, self.panel, entries)?;
        }
        Ok(titles.iter().find_map(Loose::size_unit))
    }

    fn read_table(
        self,
        table: &Table,
        size_unit: Option<&str>,
        entries: &mut Entries,
    ) -> Result<(), Fault> {
        let mut unused: BTreeMap<usize, Vec<(usize, &Cell)>> = BTreeMap::new();
        let mut units = None;
        for line in table.rows {
            if table.is_row_of_units(line) {
                units = Some(line);
                continue;
            }
            let mut row = Row::new(table, line, units);
            // Where each row names its module, a row that stands apart is about them all.
            let has_serials = row.has(Role::Fact(Fact::Serial));
            if entries.maybe_for_all(has_serials, |entries| self.read_apart(&row, entries))? {
                continue;
            }
            row.refuse_overflow()?;
            self.read_facts(&mut row, entries)?;
            let is_known = match table.header.layout {
                Layout::Defects => defects::read(&mut row, size_unit, self.panel, entries)?,
                Layout::Long => readings::long(&mut row, self.panel, entries)?,
                Layout::Patches => readings::patch(&mut row, self.panel, entries)?,
                Layout::Wide => readings::wide(&mut row, self.panel, entries)?,
            };
            if !is_known {
                self.read_unknown(&mut row, entries)?;
                continue;
            }
            for (place, cell) in row.unused().filter(|(_, cell)| !is_placeholder(&cell.text)) {
                unused
                    .entry(place)
                    .or_default()
                    .push((line.place.row, cell));
            }
            for warning in row.warnings {
                entries.warn(&line.place, Warning::plain(warning));
            }
        }
        let columns = unused
            .iter()
            .map(|(&place, cells)| unused_column(table, place, cells));
        entries.warnings.extend(columns);
        Ok(())
    }

    /// Whether `row` is a comment, or sums the other rows up.
    fn is_aside(self, row: &Row) -> bool {
        let Some((place, first)) = row.line.filled().next() else {
            return false;
        };
        let after_hash = first.text.strip_prefix('#');
        let is_comment =
            after_hash.is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()));
        let is_under_serials = row.table.role(place) == Role::Fact(Fact::Serial);
        // Among single readings, a mean may be the one that is judged.
        let may_sum_up =
            is_under_serials || matches!(row.table.header.layout, Layout::Defects | Layout::Wide);
        let sums_up =
            vocabulary::is_total(&first.text) || may_sum_up && vocabulary::is_summary(&first.text);
        // A last line such as "End of report" must not become a module.
        let is_words = is_under_serials
            && row.line.filled().count() == 1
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
    fn read_apart(self, row: &Row, entries: &mut Entries) -> Result<bool, Fault> {
        if self.is_aside(row) {
            entries.warn(
                &row.line.place,
                not_used(row.unused().map(|(_, cell)| cell), false),
            );
            return Ok(true);
        }
        let Some((_, first)) = row.line.filled().next() else {
            return Ok(false);
        };
        if self.has_known_subject(row) || !starts_with_fact(&first.text) {
            return Ok(false);
        }
        let loose = Loose::new(row.line, row.unused().map(|(_, cell)| cell), self.kind);
        loose
            .read(row.table.mark, self.panel, entries)
            .map(|()| true)
    }

    fn read_facts(self, row: &mut Row, entries: &mut Entries) -> Result<(), Fault> {
        let (place, serial) = (&row.line.place, Role::Fact(Fact::Serial));
        if row.has(serial) && is_placeholder(row.peek(serial)) && entries.modules.len() > 1 {
            if row.table.header.layout == Layout::Wide
                && row.line.cells.iter().any(Cell::holds_number)
            {
                return Err(row.fault("has no serial number"));
            }
            let text = "no serial number is given, so the one above is taken";
            entries.warn(place, Warning::plain(text));
        }
        for fact in [
            Fact::Serial,
            Fact::Lot,
            Fact::Batch,
            Fact::Operator,
            Fact::Received,
            Fact::Panel,
        ] {
            entries.add_fact(place, fact, row.take(Role::Fact(fact)), self.panel)?;
        }
        Ok(())
    }

    /// A row whose subject is not known: a slip, a heading, or word that nothing was found.
    fn read_unknown(self, row: &mut Row, entries: &mut Entries) -> Result<(), Fault> {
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
            let note = row.peek(Role::Fact(Fact::Note));
            if is_all_clear(subject)
                || is_placeholder(subject) && (is_placeholder(note) || is_all_clear(note))
            {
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

    /// Blames the row that comes nearest to being the header.
    fn missing_header(self, grids: &[Grid]) -> Fault {
        let (layout, wanted) = match self.kind {
            SheetKind::Defects => (Layout::Defects, "kind,dot,row,width_mm,length_mm"),
            _ => (Layout::Long, "quantity,value"),
        };
        let lines = grids.iter().flat_map(|grid| grid.iter().take(100));
        let headers = lines.map(|line| (line, Header::laid_out(layout, &line.cells)));
        let nearest = headers.min_by_key(|(_, header)| std::cmp::Reverse(header.known_columns()));
        let cause = format!("the header {wanted} is missing");
        match nearest {
            Some((line, _)) if let Some(other) = Header::recognise(&line.cells) => {
                let words = other.layout.kind().contents();
                line.place
                    .fault(format!("{cause}; this is a table of {words}"))
            }
            Some((line, header)) => line.place.fault(cause + &header.unknown_headings()),
            None => Place::in_text(1).fault(cause),
        }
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

/// Whether any of `grids` has a table of this `kind`.
pub fn has_table(grids: &[Grid], kind: SheetKind) -> bool {
    let mut headers = grids
        .iter()
        .flatten()
        .filter_map(|line| Header::recognise(&line.cells));
    headers.any(|header| header.layout.kind() == kind)
}

fn unknown_worksheet(grid: &Grid) -> Option<Warning> {
    let name = grid.first()?.place.worksheet.as_deref()?;
    let mut cells = grid.iter().flat_map(|line| &line.cells);
    let text = format!(
        "the worksheet {} has no known header, and is not used",
        quoted(name)
    );
    Some(Warning::new(text, cells.any(Cell::holds_number)))
}

fn unused_column(table: &Table, place: usize, cells: &[(usize, &Cell)]) -> Warning {
    let name = match table.heading(place) {
        "" => format!("column {}, which has no heading,", place + 1),
        heading => format!("the column {}", quoted(heading)),
    };
    let has_numbers = cells.iter().any(|(_, cell)| cell.holds_number());
    // Units under an unknown heading would change what every number means.
    let is_unit = |(_, cell): &(usize, &Cell)| Unit::named(&cell.text).is_some_and(Unit::has_scale);
    let has_units = table.role(place) == Role::Unknown && cells.iter().all(is_unit);
    let rows: Vec<usize> = cells.iter().map(|(row, _)| *row).collect();
    let mut texts: Vec<String> = cells.iter().map(|(_, cell)| quoted(&cell.text)).collect();
    texts.dedup();
    let advice = if has_units {
        "; if those are units, call it unit"
    } else {
        ""
    };
    let text = format!(
        "{}{name} is not used, and holds {} in {}{advice}",
        table.place.prefix(),
        listed_up_to(texts, 3),
        row_words(&rows)
    );
    Warning::new(text, has_numbers || has_units)
}
