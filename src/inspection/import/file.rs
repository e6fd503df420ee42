//! One file of defects or readings, in whichever format its content shows.

use std::path::Path;

use super::entries::Entries;
use super::grid::Grid;
use super::vocabulary;
use super::worksheets::{Pass, has_table};
use super::{SheetKind, delimited, ti3, workbook, workbook_extras};
use crate::files::{self, FileError, MAX_FILE_BYTES};
use crate::inspection::Warning;
use crate::inspection::export::is_batch_header;

pub struct File {
    content: Content,
    /// What was guessed or left out in opening it.
    warnings: Vec<Warning>,
}

enum Content {
    Grids(Vec<Grid>),
    Ti3(String),
}

impl File {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        Self::of_bytes(path, &files::read_bytes(path, workbook::MAX_BYTES)?)
    }

    fn of_bytes(path: &Path, bytes: &[u8]) -> Result<Self, FileError> {
        if workbook::is_workbook(bytes) {
            let grids = workbook::parse(bytes).map_err(|error| FileError::whole(path, error))?;
            return Ok(Self {
                content: Content::Grids(grids),
                warnings: workbook_extras::warnings(bytes),
            });
        }
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(FileError::too_large(path, MAX_FILE_BYTES));
        }
        let (text, guess) = files::decode_or_guess(bytes).ok_or_else(|| {
            FileError::whole(path, "is neither text nor an .xlsx or .ods workbook: it holds a zero byte or broken UTF-16")
        })?;
        let content = if ti3::is_ti3(&text) {
            Content::Ti3(text)
        } else {
            let grid = delimited::parse(&text).map_err(|fault| FileError::whole(path, fault))?;
            Content::Grids(vec![grid])
        };
        let warning =
            guess.map(|it| Warning::plain(format!("{it}; check its notes, or save it as UTF-8")));
        let warnings = warning.into_iter().collect();
        Ok(Self { content, warnings })
    }

    pub fn holds(&self, kind: SheetKind) -> bool {
        match &self.content {
            Content::Grids(grids) => has_table(grids, kind),
            Content::Ti3(_) => kind == SheetKind::Readings,
        }
    }

    pub fn read(&self, path: &Path, pass: Pass) -> Result<Entries, FileError> {
        let read = match &self.content {
            Content::Grids(grids) => pass.read(grids),
            Content::Ti3(text) if pass.kind == SheetKind::Readings => ti3::read(text, pass.panel),
            Content::Ti3(_) => {
                return Err(FileError::whole(
                    path,
                    "holds readings of colours, and no defects",
                ));
            }
        };
        let mut entries = read.map_err(|fault| FileError::whole(path, fault))?;
        entries.warnings.extend(self.warnings.clone());
        Ok(entries)
    }
}

/// What the file at `path` is to its user, if it is a sheet at all. It need not be a sound one.
pub fn describe(path: &Path) -> Option<&'static str> {
    const LOOKED_AT_BYTES: u64 = 256 << 10;
    let bytes = files::read_start(path, LOOKED_AT_BYTES).ok()?;
    if workbook::is_workbook(&bytes) {
        return Some("a workbook");
    }
    let (text, _) = files::decode_or_guess(&bytes)?;
    let first_line = text.lines().next()?;
    if is_batch_header(first_line)
        || first_line.starts_with("<!")
        || first_line.starts_with('{')
        || first_line.starts_with("[{")
    {
        return None;
    }
    // Without its quotation marks, a sheet that leaves one open is still known.
    let file = File::of_bytes(path, text.replace('"', "").as_bytes()).ok()?;
    let names = |is_known: fn(&str) -> bool| match &file.content {
        Content::Grids(grids) => grids.iter().flatten().any(|line| {
            let cells = || line.cells.iter();
            cells().any(|cell| cell.holds_number()) && cells().any(|cell| is_known(&cell.text))
        }),
        Content::Ti3(_) => false,
    };
    if file.holds(SheetKind::Defects) || names(|text| vocabulary::kind(text, None).is_some()) {
        Some("a defect list")
    } else if file.holds(SheetKind::Readings)
        || names(|text| vocabulary::with_unit(text, vocabulary::item).is_some())
    {
        Some("a sheet of readings")
    } else {
        None
    }
}
