//! Keeps unsaved work on disk, and offers it back after a crash.
//!
//! Each window has a folder of its own, with a lock that lasts as long as the window's process.
//! A folder whose lock can be taken was therefore left by a window that died.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bevy_egui::egui;
use serde::{Deserialize, Serialize};

use super::Document;
use crate::app::bench::Bench;
use crate::app::widgets;
use crate::files::{self, FileError, Version};
use crate::pattern::PatternSet;

/// The most work that a crash can cost. It keeps a dragged slider from writing in every frame.
const INTERVAL: Duration = Duration::from_millis(500);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Origin {
    version: Version<1>,
    /// The file that the set came from.
    file: Option<PathBuf>,
    /// The name of a set that has no file.
    name: Option<String>,
}

struct Slot {
    folder: PathBuf,
    _lock: File,
}

impl Slot {
    fn lock(folder: PathBuf) -> Option<Self> {
        let lock = File::create(folder.join("lock")).ok()?;
        lock.try_lock().ok()?;
        Some(Self {
            folder,
            _lock: lock,
        })
    }

    fn create() -> Result<Self, FileError> {
        let root = files::config_folder("recovery").ok_or_else(|| {
            FileError::whole(Path::new("recovery"), "there is no settings folder")
        })?;
        files::make_folder(&root)?;
        let folder = tempfile::Builder::new()
            .prefix("set-")
            .tempdir_in(&root)
            .map_err(|error| FileError::whole(&root, error))?;
        Self::lock(folder.keep()).ok_or_else(|| FileError::whole(&root, "cannot be locked"))
    }

    fn write(&self, document: &Document) -> Result<(), FileError> {
        let file = document
            .path()
            .and_then(|path| std::path::absolute(path).ok())
            .filter(|path| path.to_str().is_some());
        let origin = files::to_tidy_ron(
            "Origin",
            &Origin {
                version: Version,
                file,
                name: document.name().map(str::to_owned),
            },
        )
        .unwrap_or_default();
        files::save(&self.folder.join("origin.ron"), origin.as_bytes())?;
        document.to_set().save(&self.folder.join("set.ron"))
    }

    /// The set as an unsaved change to the file that it came from.
    fn read(&self) -> Result<Document, FileError> {
        let (set, path) = (
            PatternSet::load(&self.folder.join("set.ron"))?,
            self.folder.join("origin.ron"),
        );
        let origin: Origin = files::parse_ron(&path, &files::read_text(&path)?)?;
        let saved = origin
            .file
            .as_deref()
            .and_then(|file| PatternSet::load(file).ok());
        let mut document = Document::new(
            saved.unwrap_or_default(),
            origin
                .file
                .ok_or(origin.name.unwrap_or("recovered".to_owned())),
        );
        document.replace(set);
        Ok(document)
    }

    fn remove(self) {
        let Self {
            folder,
            _lock: lock,
        } = self;
        // First, so that no other window offers it in the meantime.
        std::fs::remove_file(folder.join("set.ron")).ok();
        drop(lock);
        std::fs::remove_dir_all(folder).ok();
    }
}

pub struct Recovery {
    own: Option<Slot>,
    written_revision: u64,
    next_write: Instant,
    /// Left by windows that died, and not yet asked about.
    orphans: Vec<(Slot, Result<Document, FileError>)>,
}

impl Default for Recovery {
    fn default() -> Self {
        let entries = files::config_folder("recovery").and_then(|root| root.read_dir().ok());
        let folders = entries
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path());
        let slots = folders
            .filter(|folder| folder.join("set.ron").exists())
            .filter_map(Slot::lock);
        let orphans = slots
            .map(|slot| (slot.read(), slot))
            .map(|(document, slot)| (slot, document))
            .collect();
        Self {
            own: None,
            written_revision: 0,
            next_write: Instant::now(),
            orphans,
        }
    }
}

impl Recovery {
    pub fn is_asking(&self) -> bool {
        !self.orphans.is_empty()
    }

    pub fn update(&mut self, context: &egui::Context, bench: &mut Bench) {
        let document = &bench.document;
        if !document.is_unsaved() {
            return self.discard_own();
        }
        if document.revision() == self.written_revision {
            return;
        }
        if let Some(wait) = self.next_write.checked_duration_since(Instant::now()) {
            return context.request_repaint_after(wait);
        }
        (self.written_revision, self.next_write) = (document.revision(), Instant::now() + INTERVAL);
        let slot = self.own.take().map_or_else(Slot::create, Ok);
        if let Err(error) = slot.and_then(|slot| self.own.insert(slot).write(document)) {
            bench
                .toasts
                .error(format!("Unsaved work would not survive a crash. {error}"));
        }
    }

    pub fn discard_own(&mut self) {
        self.own.take().into_iter().for_each(Slot::remove);
    }

    pub fn ask(&mut self, context: &egui::Context, bench: &mut Bench) {
        let Some((slot, document)) = self.orphans.pop() else {
            return;
        };
        let document = match document {
            Ok(document) => document,
            Err(error) => {
                return bench
                    .toasts
                    .error(format!("Unsaved work cannot be recovered. {error}"));
            }
        };
        let answer = widgets::modal(context, "Recover unsaved work?", 420.0, |ui| {
            ui.label(format!(
                "{}, with {} steps, had unsaved changes when its window ended.",
                document.title(),
                document.steps().len()
            ));
            widgets::answers(ui, ["Recover", "Later", "Discard"])
        });
        match answer {
            Some(None) => self.orphans.push((slot, Ok(document))),
            Some(Some(0)) => {
                // Any others wait for the next start, since a window holds one set.
                self.orphans.clear();
                self.discard_own();
                (self.own, bench.document) = (Some(slot), document);
            }
            Some(Some(2)) => slot.remove(),
            _ => {}
        }
    }
}
