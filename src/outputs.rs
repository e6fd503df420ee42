//! What an output may replace: never an input, and no user's file of another kind.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::files::{self, FileError};
use crate::inspection::import;

/// What a file is, as far as replacing it goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Panel,
    Set,
    Record,
    Measurement,
    /// With what it is called.
    Sheet(&'static str),
    /// A picture, a report, JSON or a batch, which can be made again.
    Export,
}

impl FileKind {
    /// Goes by the content, which may be faulty: a file with a slip in it is still someone's work.
    fn of(path: &Path) -> Self {
        let text = files::read_source_code(path).unwrap_or_default();
        match files::ron_kind(&text) {
            Some(files::RonKind::Panel) => Self::Panel,
            Some(files::RonKind::Set) => Self::Set,
            Some(files::RonKind::Record) => Self::Record,
            Some(files::RonKind::Measurement) => Self::Measurement,
            None if crate::measure::is_exported_readings(&text) => Self::Export,
            None => import::describe(path).map_or(Self::Export, Self::Sheet),
        }
    }

    fn words(self) -> &'static str {
        match self {
            Self::Panel => "a panel file",
            Self::Set => "a pattern set",
            Self::Record => "an inspection record",
            Self::Measurement => "a measurement's record",
            Self::Sheet(words) => words,
            Self::Export => "an export",
        }
    }
}

/// The files that one job reads, and those that it has been allowed to write.
#[derive(Default)]
pub struct Outputs {
    inputs: HashSet<PathBuf>,
    /// As [`files::resolved`] gives them.
    claimed: HashSet<PathBuf>,
}

impl Outputs {
    pub fn reading(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let mut outputs = Self::default();
        outputs.add_inputs(inputs);
        outputs
    }

    pub fn add_inputs(&mut self, inputs: impl IntoIterator<Item = impl Into<PathBuf>>) {
        self.inputs.extend(inputs.into_iter().map(Into::into));
    }

    pub fn is_input(&self, path: &Path) -> bool {
        let mut inputs = self.inputs.iter();
        path.is_file() && inputs.any(|input| files::is_same_file(input, path))
    }

    /// Says why a file of this `kind` must not be written to `path`. A job claims every output
    /// before it writes the first, so that a refusal changes nothing.
    pub fn claim(&mut self, path: &Path, kind: FileKind) -> Result<(), FileError> {
        let refuse = |cause: &str| Err(FileError::whole(path, cause));
        if self.is_input(path) {
            return refuse("is an input, and is not replaced");
        }
        if !self.claimed.insert(files::resolved(path)) {
            return refuse("is named for two outputs, and can hold only one");
        }
        match path.is_file().then(|| FileKind::of(path)) {
            Some(old) if old != kind && old != FileKind::Export => refuse(&format!(
                "is {}, and is not replaced with {}; choose another name",
                old.words(),
                kind.words()
            )),
            _ => Ok(()),
        }
    }

    /// Whether `path` is among the outputs.
    pub fn has_claimed(&self, path: &Path) -> bool {
        self.claimed.contains(&files::resolved(path))
    }
}
