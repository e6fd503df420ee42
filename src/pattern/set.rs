//! Pattern sets and their files.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Pattern;
use crate::files::{self, FileError, MAX_FILE_BYTES, Version};

/// The most steps in a set.
pub const MAX_STEPS: usize = 10_000;
const DATASHEET: &str = include_str!("../../patterns/datasheet.ron");

/// Patterns in the order in which they are stepped through. A set fits any panel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PatternSet {
    version: Version<1>,
    /// The steps.
    pub steps: Vec<Step>,
}

/// One entry of a set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    /// The user's name for it.
    pub name: String,
    /// What it shows.
    pub pattern: Pattern,
}

impl From<Pattern> for Step {
    fn from(pattern: Pattern) -> Self {
        let mut name = pattern.name().replace('-', " ");
        name[..1].make_ascii_uppercase();
        Self { name, pattern }
    }
}

impl PatternSet {
    /// The built-in set of the pictures that datasheets measure with.
    pub fn datasheet() -> Result<Self, FileError> {
        files::parse_ron(Path::new("datasheet.ron"), DATASHEET)
    }

    /// The set at `source`; failing that, the user's or built-in set of that name.
    pub fn find(source: &Path) -> Result<(Self, Option<std::path::PathBuf>), FileError> {
        let users = files::config_folder("patterns").map(|f| f.join(source).with_extension("ron"));
        let path = match users {
            _ if source.is_file() || source.components().count() > 1 => source.to_owned(),
            Some(users) if users.is_file() => users,
            _ if source.as_os_str().eq_ignore_ascii_case("datasheet") => {
                return Ok((Self::datasheet()?, None));
            }
            _ => source.to_owned(),
        };
        Ok((Self::load(&path)?, Some(path)))
    }

    /// Reads a set file.
    pub fn load(path: &Path) -> Result<Self, FileError> {
        let text = files::read_text(path)?;
        let set: Self = files::parse_ron(path, &text)?;
        if set.steps.len() > MAX_STEPS {
            let cause = format!(
                "has {} entries, and the limit is {MAX_STEPS}",
                set.steps.len()
            );
            return Err(FileError::at_field(path, &text, "steps", &cause));
        }
        Ok(set)
    }

    /// Writes a set file, atomically.
    pub fn save(&self, path: &Path) -> Result<(), FileError> {
        let style = ron::ser::PrettyConfig::new().depth_limit(2);
        let body =
            ron::ser::to_string_pretty(self, style).map_err(|e| FileError::whole(path, e))?;
        let text = format!("PatternSet{body}\n");
        if self.steps.len() > MAX_STEPS || text.len() as u64 > MAX_FILE_BYTES {
            return Err(FileError::whole(
                path,
                "the set is too large to be opened again",
            ));
        }
        files::save(path, text.as_bytes())
    }
}
