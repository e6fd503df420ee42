//! Follows files that other programs change: the set, and the pictures in it.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, SystemTime};

use bevy_egui::egui::{self, Ui};

use super::Document;
use crate::app::bench::Bench;
use crate::app::{theme, widgets};
use crate::pattern::{Content, PatternSet, Step};

/// Polling, unlike the system's notices, also works on network drives and across renames.
const POLL: Duration = Duration::from_millis(500);

/// When a file was written and how long it is; `None` if it is not there.
pub type Stamp = Option<(SystemTime, u64)>;

pub fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// All of a step that its pixels depend on.
#[derive(Clone, PartialEq)]
pub struct Look {
    content: Content,
    reduce: bool,
    pictures: Vec<(PathBuf, Stamp)>,
}

impl Look {
    pub fn of(step: &Step) -> Self {
        let mut content = step.content.clone();
        let pictures = content
            .files_mut()
            .into_iter()
            .map(|file| (file.clone(), stamp(file)))
            .collect();
        Self {
            content,
            reduce: step.reduce,
            pictures,
        }
    }
}

/// How the set's file differs from what was last read or written.
pub enum OnDisk {
    Same,
    /// And there is unsaved work, so the user must choose.
    Changed(PatternSet),
    Unreadable(String),
}

/// Wakes the window when a file changes. The window then looks for itself.
#[derive(Default)]
pub struct Watcher {
    watched: Vec<(PathBuf, Stamp)>,
    thread: Option<Sender<Vec<(PathBuf, Stamp)>>>,
}

impl Watcher {
    pub fn update(&mut self, context: &egui::Context, bench: &mut Bench) {
        let mut files = bench
            .document
            .step()
            .map(|step| Look::of(step).pictures)
            .unwrap_or_default();
        if let Some(path) = bench.document.path().map(Path::to_owned) {
            let now = stamp(&path);
            // Some editors remove a file before they write it anew.
            if now.is_some() && std::mem::replace(&mut bench.document.stamp, now) != now {
                reload(&path, bench);
            }
            files.push((path, now));
        }
        if files != self.watched {
            self.watched.clone_from(&files);
            self.thread
                .get_or_insert_with(|| watch(context.clone()))
                .send(files)
                .ok();
        }
    }
}

fn watch(context: egui::Context) -> Sender<Vec<(PathBuf, Stamp)>> {
    let (sender, lists) = mpsc::channel::<Vec<(PathBuf, Stamp)>>();
    std::thread::spawn(move || {
        let mut files = Vec::new();
        loop {
            match lists.recv_timeout(POLL) {
                Ok(list) => files = list,
                Err(RecvTimeoutError::Disconnected) => return,
                Err(_) if files.iter().any(|(path, seen)| stamp(path) != *seen) => {
                    context.request_repaint()
                }
                Err(_) => {}
            }
        }
    });
    sender
}

fn reload(path: &Path, bench: &mut Bench) {
    let document = &mut bench.document;
    document.on_disk = match PatternSet::load(path) {
        Err(error) => OnDisk::Unreadable(error.to_string()),
        Ok(set) if document.was_saved_as(&set) => OnDisk::Same,
        Ok(set) if document.is_unsaved() => OnDisk::Changed(set),
        Ok(set) => {
            document.rebase(set.steps.clone());
            document.replace(set);
            bench.toasts.notice(format!(
                "{} changed on disk, and was reloaded.",
                document.title()
            ));
            OnDisk::Same
        }
    };
}

pub fn banner(ui: &mut Ui, document: &mut Document) {
    let choice = match &document.on_disk {
        OnDisk::Same => return,
        OnDisk::Unreadable(error) => {
            let text =
                format!("The file changed on disk, and saving would replace that change. {error}");
            return widgets::callout(ui, theme::BAD, &text, |_| ());
        }
        OnDisk::Changed(_) => widgets::callout(
            ui,
            theme::CAUTION,
            "The file changed on disk, and you have unsaved work.",
            |ui| {
                ui.horizontal(|ui| {
                    let reload = ui
                        .button("Reload")
                        .on_hover_text("Undo brings your work back")
                        .clicked();
                    (ui.button("Keep mine").clicked() || reload).then_some(reload)
                })
                .inner
            },
        ),
    };
    if let Some(reload) = choice
        && let OnDisk::Changed(set) = std::mem::replace(&mut document.on_disk, OnDisk::Same)
    {
        document.rebase(set.steps.clone());
        if reload {
            document.replace(set);
        }
    }
}
