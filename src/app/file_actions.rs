//! New, Open, Save, Save As and Quit, with the question before unsaved work is dropped.

use std::path::Path;

use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers, Ui};
use egui_file_dialog::{DialogMode, DialogState, FileDialog};
use egui_phosphor::regular as icon;

use super::bench::Bench;
use super::document::Document;
use super::widgets;
use crate::pattern::PatternSet;

const SET_FILES: &str = "Pattern sets";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    New,
    Open,
    Save,
    SaveAs,
    Quit,
}

const BUTTONS: [(Action, &str, &str, KeyboardShortcut); 4] = [
    (
        Action::New,
        icon::FILE,
        "New",
        KeyboardShortcut::new(Modifiers::COMMAND, Key::N),
    ),
    (
        Action::Open,
        icon::FOLDER_OPEN,
        "Open",
        KeyboardShortcut::new(Modifiers::COMMAND, Key::O),
    ),
    (
        Action::Save,
        icon::FLOPPY_DISK,
        "Save",
        KeyboardShortcut::new(Modifiers::COMMAND, Key::S),
    ),
    (
        Action::SaveAs,
        icon::FLOPPY_DISK_BACK,
        "Save As",
        KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::S),
    ),
];

#[derive(Default)]
pub struct FileActions {
    dialog: Option<FileDialog>,
    /// Waits for the answer about unsaved work.
    asking: Option<Action>,
    /// Follows once the set has been saved.
    after_save: Option<Action>,
    pub quit: bool,
}

impl FileActions {
    pub fn is_modal(&self) -> bool {
        self.dialog.is_some() || self.asking.is_some()
    }

    pub fn buttons(&mut self, ui: &mut Ui, bench: &mut Bench) {
        // From the right. That order also tries Ctrl+Shift+S before Ctrl+S, which would match it.
        for (action, icon, label, shortcut) in BUTTONS.into_iter().rev() {
            let button = ui
                .button(format!("{icon} {label}"))
                .on_hover_text(ui.ctx().format_shortcut(&shortcut));
            if button.clicked()
                || !self.is_modal() && ui.input_mut(|input| input.consume_shortcut(&shortcut))
            {
                self.request(action, bench);
            }
        }
        let quit = KeyboardShortcut::new(Modifiers::COMMAND, Key::Q);
        if ui.input_mut(|input| input.consume_shortcut(&quit)) {
            self.request(Action::Quit, bench);
        }
    }

    pub fn request(&mut self, action: Action, bench: &mut Bench) {
        (self.dialog, self.after_save) = (None, None);
        if bench.document.is_unsaved() && !matches!(action, Action::Save | Action::SaveAs) {
            self.asking = Some(action);
        } else {
            self.perform(action, bench);
        }
    }

    fn perform(&mut self, action: Action, bench: &mut Bench) {
        match (action, bench.document.path().map(Path::to_owned)) {
            (Action::New, _) => bench.document = Document::default(),
            (Action::Quit, _) => self.quit = true,
            (Action::Open, path) => self
                .dialog
                .insert(dialog("Open a pattern set", path.as_deref()))
                .pick_file(),
            (Action::Save, Some(path)) => self.save(&path, bench),
            (Action::Save | Action::SaveAs, path) => {
                self.dialog
                    .insert(dialog("Save the pattern set", path.as_deref()))
                    .save_file();
            }
        }
    }

    fn save(&mut self, path: &Path, bench: &mut Bench) {
        let next = self.after_save.take();
        match bench.document.save(path) {
            Ok(()) => {
                bench.toasts.notice(format!("Saved {}", path.display()));
                next.into_iter()
                    .for_each(|action| self.perform(action, bench));
            }
            Err(error) => bench.toasts.error(error),
        }
    }

    /// Shows the dialog or the question, if either is open.
    pub fn show(&mut self, context: &egui::Context, bench: &mut Bench) {
        if let Some(mut dialog) = self.dialog.take() {
            dialog.update(context);
            match dialog.take_picked() {
                Some(path) if dialog.mode() == DialogMode::SaveFile => self.save_as(&path, bench),
                Some(path) => match PatternSet::load(&path) {
                    Ok(set) => bench.document = Document::new(set, Some(path)),
                    Err(error) => bench.toasts.error(error),
                },
                None if matches!(dialog.state(), DialogState::Open) => self.dialog = Some(dialog),
                None => self.after_save = None,
            }
        }
        if let Some(action) = self.asking {
            self.ask(context, action, bench);
        }
    }

    fn save_as(&mut self, typed: &Path, bench: &mut Bench) {
        let completed = typed.with_extension("ron");
        // The dialog asked about replacing only the name as it was typed.
        let complete = typed.extension().is_none() && !completed.exists();
        self.save(if complete { &completed } else { typed }, bench);
    }

    fn ask(&mut self, context: &egui::Context, action: Action, bench: &mut Bench) {
        let frame = egui::Frame::popup(&context.global_style()).inner_margin(18);
        let modal = egui::Modal::new("unsaved".into())
            .frame(frame)
            .show(context, |ui| {
                ui.set_width(380.0);
                ui.heading(format!("Save the changes to {}?", bench.document.title()));
                ui.weak("They will be lost if you do not.");
                ui.add_space(10.0);
                ui.horizontal(|ui| {
                    widgets::from_right(ui, |ui| {
                        let save = ui.add(egui::Button::new("Save").selected(true)).clicked();
                        if ui.button("Cancel").clicked() {
                            self.asking = None;
                        } else if ui.button("Don’t save").clicked() {
                            self.asking = None;
                            self.perform(action, bench);
                        } else if save || ui.input(|input| input.key_pressed(Key::Enter)) {
                            self.after_save = self.asking.take();
                            self.perform(Action::Save, bench);
                        }
                    });
                });
            });
        self.asking.take_if(|_| modal.should_close());
    }
}

fn dialog(title: &str, current: Option<&Path>) -> FileDialog {
    let current = current.and_then(|path| std::path::absolute(path).ok());
    let name = current
        .as_deref()
        .and_then(Path::file_name)
        .map(|name| name.to_string_lossy());
    let dialog = FileDialog::new()
        .title(title)
        .anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0])
        .default_size([760.0, 440.0])
        .add_file_filter_extensions(SET_FILES, vec!["ron", "RON"])
        .default_file_filter(SET_FILES)
        .default_file_name(name.as_deref().unwrap_or("patterns.ron"));
    match current.as_deref().and_then(Path::parent) {
        Some(folder) => dialog.initial_directory(folder.to_owned()),
        None => dialog,
    }
}
