//! Goes through the grids of a file, and sees that each filled cell is used or named in a warning.

use std::collections::BTreeMap;

use super::entries::{Entries, row_words};
use super::grid::{Cell, Fault, Grid, Line, Place};
use super::header::{Header, Layout, Role};
use super::loose::Loose;
use super::row::{Above, Row};
use super::table::{self, Table};
use super::unit_words::{Mention, mention};
use super::vocabulary::{Fact, is_placeholder};
use super::{SheetKind, defects, quoted, readings};
use crate::inspection::Warning;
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
        if !has_table(grids, self.kind) {
            return Err(self.missing_header(grids));
        }
        let mut entries = Entries::default();
        let mut worksheets = Vec::new();
        for grid in grids {
            entries.leave_module();
            if let Some(first) = self.read_grid(grid, &mut entries)?
                && !entries.has_current_module()
            {
                worksheets.extend(first.worksheet.as_deref().map(quoted));
            }
        }
        if worksheets.len() > 1 {
            let names = listed(worksheets, "and");
            let text =
                format!("the worksheets {names} name no serial number, and are read as one module");
            entries.warnings.push(Warning::plain(text));
        }
        Ok(entries)
    }

    /// Returns where the first table of this pass's kind is, if the grid has one.
    fn read_grid(self, grid: &Grid, entries: &mut Entries) -> Result<Option<Place>, Fault> {
        let (titles, tables) = table::split(grid)?;
        let is_own = |table: &Table| table.header.layout.kind() == self.kind;
        let first = tables.iter().find(|table| is_own(table));
        match first {
            Some(first) => self.read_titles(titles, first, entries)?,
            None if tables.is_empty() => entries.warnings.extend(unknown_worksheet(grid)),
            None => {}
        }
        let size_unit = self.size_unit(titles, &tables)?;
        for table in &tables {
            if is_own(table) {
                self.read_table(table, size_unit, entries)?;
                continue;
            }
            if !self.is_one_of_two && !table.rows.is_empty() {
                let (place, words) = (&table.place, table.header.layout.kind().contents());
                entries.warnings.push(Warning::blocking(format!(
                    "{place}: this table of {words} is not used"
                )));
            }
            // The line that names the next module stands at the end of the table before it.
            for line in table.rows.iter().filter(|_| first.is_some()) {
                if let Some(serial) = Loose::of_line(line, self.kind).serial() {
                    entries.add_fact(&line.place, Fact::Serial, serial, self.panel)?;
                }
            }
        }
        Ok(first.map(|table| table.place.clone()))
    }

    /// The unit that a line above, in or below the tables of defects gives for all their sizes.
    fn size_unit<'a>(
        self,
        titles: &'a [Line],
        tables: &[Table<'a>],
    ) -> Result<Option<&'a str>, Fault> {
        let mut lines: Vec<&Line> = titles.iter().collect();
        for table in tables
            .iter()
            .filter(|it| it.header.layout == Layout::Defects)
        {
            lines.extend(
                table
                    .rows
                    .iter()
                    .filter(|line| self.speaks_of_units(&Row::new(table, line, Above::default()))),
            );
        }
        let mut stated = None;
        for line in lines
            .into_iter()
            .filter(|_| self.kind == SheetKind::Defects)
        {
            if let Some(Mention::OfSizes(unit)) = mention(line) {
                let first = *stated.get_or_insert(unit);
                if Unit::named(first) != Unit::named(unit) {
                    return Err(line
                        .place
                        .fault(format!("sizes are said to be in both {first} and {unit}")));
                }
            }
        }
        Ok(stated)
    }

    fn read_titles(
        self,
        titles: &[Line],
        table: &Table,
        entries: &mut Entries,
    ) -> Result<(), Fault> {
        let mut titles: Vec<Loose> = titles
            .iter()
            .map(|line| Loose::of_line(line, self.kind))
            .collect();
        Loose::settle_serial(&mut titles);
        titles
            .iter()
            .try_for_each(|title| title.read(table.mark, self.panel, entries))
    }

    fn read_table(
        self,
        table: &Table,
        size_unit: Option<&str>,
        entries: &mut Entries,
    ) -> Result<(), Fault> {
        let mut unused: BTreeMap<usize, Vec<(usize, &Cell)>> = BTreeMap::new();
        let mut next = Above::default();
        for line in table.rows {
            let above = next.clone();
            next.pass(table, line);
            let mut row = Row::new(table, line, above);
            if table.is_row_of_units(line)
                && !matches!(mention(line), Some(Mention::OfSizes(_)) if self.speaks_of_units(&row))
            {
                next.row_of_units = Some(line);
                continue;
            }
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
