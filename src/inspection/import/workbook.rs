//! Excel and OpenDocument workbooks.

use std::io::Cursor;
use std::rc::Rc;

use calamine::{Data, Range, Reader};

use super::grid::{Cell, Fault, Grid, Line, Place};
use crate::numbers::without_noise;

/// Photographs of defects make a workbook far larger than its cells do.
pub const MAX_BYTES: u64 = 64 << 20;
const MAX_UNPACKED_BYTES: u128 = 256 << 20;

#[derive(Debug, thiserror::Error)]
pub enum WorkbookError {
    #[error(
        "cannot be read as a workbook: it is damaged, locked by a password, or of another kind"
    )]
    Unreadable,
    #[error("unpacks to more than the limit of {} MiB", MAX_UNPACKED_BYTES >> 20)]
    TooLarge,
    #[error("worksheet {0:?} cannot be read: {1}")]
    Worksheet(String, calamine::Error),
    #[error(transparent)]
    Row(#[from] Fault),
}

/// Whether `bytes` start as .xlsx and .ods do, or as the older .xls does.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// Every worksheet, the hidden ones too.
pub fn parse(bytes: &[u8]) -> Result<Vec<Grid>, WorkbookError> {
    let archive = zip::ZipArchive::new(Cursor::new(bytes)).ok();
    if archive.and_then(|archive| archive.decompressed_size()) > Some(MAX_UNPACKED_BYTES) {
        return Err(WorkbookError::TooLarge);
    }
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes))
        .map_err(|_| WorkbookError::Unreadable)?;
    let mut grids = Vec::new();
    for sheet in book.sheets_metadata().to_vec() {
        if sheet.typ != calamine::SheetType::WorkSheet {
            continue;
        }
        let failed = |error| WorkbookError::Worksheet(sheet.name.clone(), error);
        let mut values = book.worksheet_range(&sheet.name).map_err(failed)?;
        let formulas = book.worksheet_formula(&sheet.name).map_err(failed)?;
        show_bare_formulas(&mut values, &formulas);
        grids.push(grid(&sheet.name, &values)?);
    }
    Ok(grids)
}

/// A script may save a formula without its result, and that cell must not pass for an empty one.
fn show_bare_formulas(values: &mut Range<Data>, formulas: &Range<String>) {
    let (top, left) = formulas.start().unwrap_or_default();
    for (row, column, formula) in formulas.used_cells() {
        let at = (top + row as u32, left + column as u32);
        let is_inside = values
            .start()
            .is_some_and(|(top, left)| at.0 >= top && at.1 >= left);
        if is_inside && values.get_value(at).is_none_or(|it| *it == Data::Empty) {
            values.set_value(at, Data::String(format!("={formula}")));
        }
    }
}

fn grid(name: &str, values: &Range<Data>) -> Result<Grid, Fault> {
    let (top, left) = values.start().unwrap_or_default();
    let (name, mut grid) = (Rc::<str>::from(name), Grid::new());
    for (row, data) in (top as usize + 1..).zip(values.rows()) {
        let Some(last) = data.iter().rposition(|data| *data != Data::Empty) else {
            continue;
        };
        let margin = std::iter::repeat_n(Cell::default(), left as usize);
        let line = Line {
            place: Place {
                worksheet: Some(name.clone()),
                row,
            },
            cells: margin.chain(data[..=last].iter().map(cell)).collect(),
            between_commas: None,
        };
        line.add_to(&mut grid)?;
    }
    Ok(grid)
}

fn cell(data: &Data) -> Cell {
    let exact = |text: String| Cell {
        text,
        is_exact: true,
    };
    match data {
        // A long serial number must keep every digit.
        Data::Float(number) if number.fract() == 0.0 => exact(number.to_string()),
        Data::Float(number) => exact(without_noise(*number).to_string()),
        Data::Int(number) => exact(number.to_string()),
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            let date = format!("{year}-{month:02}-{day:02}");
            let clock = format!("{hour:02}:{minute:02}:{second:02}");
            Cell::of_text(&match time.as_f64() {
                days if days < 1.0 => clock,
                days if days.fract() == 0.0 => date,
                _ => format!("{date} {clock}"),
            })
        }
        other => Cell::of_text(&other.to_string()),
    }
}
