//! The set being edited.

use std::path::{Path, PathBuf};

use crate::files::FileError;
use crate::pattern::{MAX_STEPS, PatternSet, Step};

#[derive(Default)]
pub struct Document {
    set: PatternSet,
    saved: PatternSet,
    path: Option<PathBuf>,
    selected: usize,
}

impl Document {
    pub fn new(set: PatternSet, path: Option<PathBuf>) -> Self {
        Self {
            saved: set.clone(),
            set,
            path,
            selected: 0,
        }
    }

    pub fn steps(&self) -> &[Step] {
        &self.set.steps
    }

    pub fn selected(&self) -> usize {
        self.selected
    }

    pub fn step(&self) -> Option<&Step> {
        self.set.steps.get(self.selected)
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn title(&self) -> String {
        match self.path().and_then(Path::file_name) {
            Some(name) => name.to_string_lossy().into_owned(),
            None if self.saved.steps.is_empty() => "Untitled set".to_owned(),
            None => "Datasheet set".to_owned(),
        }
    }

    pub fn is_unsaved(&self) -> bool {
        self.set != self.saved
    }

    /// Selects the nearest step that exists.
    pub fn select(&mut self, index: usize) {
        self.selected = index.min(self.set.steps.len().saturating_sub(1));
    }

    pub fn is_full(&self) -> bool {
        self.set.steps.len() >= MAX_STEPS
    }

    /// Puts `step` after the selected one, and selects it.
    pub fn add(&mut self, step: Step) {
        self.selected = (self.selected + 1).min(self.set.steps.len());
        self.set.steps.insert(self.selected, step);
    }

    pub fn remove(&mut self) {
        if self.step().is_some() {
            self.set.steps.remove(self.selected);
            self.select(self.selected);
        }
    }

    /// Swaps the selected step with the one `by` places away, if there is one.
    pub fn shift(&mut self, by: isize) {
        if let Some(to) = self
            .selected
            .checked_add_signed(by)
            .filter(|&to| to < self.set.steps.len())
        {
            self.set.steps.swap(self.selected, to);
            self.selected = to;
        }
    }

    pub fn rename(&mut self, index: usize, name: &str) {
        if let Some(step) = self.set.steps.get_mut(index) {
            name.clone_into(&mut step.name);
        }
    }

    pub fn save(&mut self, path: &Path) -> Result<(), FileError> {
        self.set.save(path)?;
        self.saved = self.set.clone();
        self.path = Some(path.to_owned());
        Ok(())
    }
}
