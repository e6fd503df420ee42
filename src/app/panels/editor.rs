//! The panel editor: a form for the usual figures, and the file's text for all of them.

use std::path::{Path, PathBuf};

use bevy_egui::egui::{self, RichText, Ui};

use super::form;
use crate::app::bench::Bench;
use crate::app::connection::Connection;
use crate::app::{theme, widgets};
use crate::files::{self, FileError};
use crate::names::slug;
use crate::panel::import::{self, Import};
use crate::panel::validate::validate;
use crate::panel::{Panel, TimingReport, Verdict};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Page {
    Form,
    Text,
    Import,
}

pub struct PanelEditor {
    page: Page,
    /// The user's file that is being edited; `None` for a new panel.
    file: Option<PathBuf>,
    /// What will be saved, so that comments typed here are kept.
    text: String,
    /// What the form shows: the last that `text` stood for, or that the form made of it.
    panel: Panel,
    /// Why `text` cannot be saved, or what should be known about it.
    status: Result<Vec<String>, String>,
    pasted: String,
    edited: bool,
}

impl PanelEditor {
    fn new(panel: Panel, file: Option<PathBuf>) -> Self {
        let (text, status) = (panel.to_ron(), remarks(&panel));
        Self {
            page: Page::Form,
            file,
            text,
            panel,
            status,
            pasted: String::new(),
            edited: false,
        }
    }

    /// The bench's panel if it is the user's own, else a copy of it.
    pub fn edit(bench: &Bench) -> Self {
        let Some(file) = bench.panel_files.get(&bench.panel.name) else {
            return Self::copy(&bench.panel, bench);
        };
        let mut editor = Self::new(Panel::clone(&bench.panel), Some(file.clone()));
        let own_text = files::read_text(file)
            .ok()
            .filter(|text| Panel::parse(file, text).is_ok_and(|panel| panel == editor.panel));
        editor.text = own_text.unwrap_or(editor.text);
        editor
    }

    pub fn copy(original: &Panel, bench: &Bench) -> Self {
        let mut panel = original.clone();
        panel.name = unused_name(&format!("{} copy", original.name), bench);
        // Its figures must not pass for the datasheet's own.
        if !panel.specification.number.ends_with(", edited") {
            panel.specification.number += ", edited";
        }
        Self::new(panel, None)
    }

    pub fn import(bench: &Bench) -> Self {
        let status = Err(String::new());
        Self {
            page: Page::Import,
            status,
            ..Self::copy(&bench.panel, bench)
        }
    }

    pub fn from_device_tree(path: &Path, bench: &Bench) -> Result<Self, String> {
        let import = files::read_source_code(path)
            .and_then(|text| import::from_device_tree(path, &text, None));
        Self::imported(import.map_err(|error| error.to_string())?, bench)
    }

    fn imported(mut import: Import, bench: &Bench) -> Result<Self, String> {
        import.name = unused_name(&import.name, bench);
        let mut editor = Self::new(import.to_panel()?, None);
        if let Ok(remarks) = &mut editor.status {
            remarks.extend(
                import
                    .warnings
                    .iter()
                    .map(|warning| format!("In the source, {warning}.")),
            );
        }
        Ok(editor)
    }

    /// Returns whether it stays open.
    pub fn show(
        &mut self,
        context: &egui::Context,
        bench: &mut Bench,
        connection: &mut Connection,
    ) -> bool {
        let title = if self.file.is_some() {
            "Edit the panel"
        } else {
            "New panel"
        };
        let answer = widgets::modal(context, title, 880.0, |ui| {
            self.pages(ui, bench);
            ui.separator();
            ui.allocate_ui(egui::vec2(ui.available_width(), 52.0), |ui| {
                ui.set_min_height(52.0);
                egui::ScrollArea::vertical()
                    .id_salt("status")
                    .show(ui, |ui| match &self.status {
                        Ok(remarks) => remarks.iter().for_each(|remark| drop(ui.weak(remark))),
                        Err(error) => drop(ui.colored_label(theme::BAD, error)),
                    });
            });
            let mut answer = None;
            ui.horizontal(|ui| {
                widgets::from_right(ui, |ui| {
                    let save = ui.add_enabled(
                        self.status.is_ok(),
                        egui::Button::new("Save and use").selected(true),
                    );
                    let by_key = self.status.is_ok()
                        && ui.input_mut(|input| {
                            input.consume_key(egui::Modifiers::COMMAND, egui::Key::S)
                        });
                    let saved = save.on_hover_text("Ctrl+S").clicked() || by_key;
                    answer = (ui.button("Cancel").clicked() || saved).then_some(saved);
                    let place = self
                        .file
                        .clone()
                        .or_else(|| files::config_folder("panels"))
                        .unwrap_or_default();
                    let place = RichText::new(format!("Kept in {}", place.display()))
                        .small()
                        .weak();
                    widgets::from_left(ui, |ui| drop(ui.add(egui::Label::new(place).truncate())));
                });
            });
            answer
        });
        match answer {
            Some(Some(true)) => self
                .save(bench, connection)
                .map_err(|error| bench.toasts.error(error))
                .is_err(),
            Some(Some(false)) => false,
            Some(None) => true,
            // A stray Escape or click must not cost the edits.
            None => self.edited,
        }
    }

    fn pages(&mut self, ui: &mut Ui, bench: &Bench) {
        let before = self.page;
        ui.horizontal(|ui| {
            ui.selectable_value(&mut self.page, Page::Form, "Figures");
            ui.selectable_value(&mut self.page, Page::Text, "Whole file");
            if self.file.is_none() {
                ui.selectable_value(&mut self.page, Page::Import, "Import a timing");
            }
        });
        if before == Page::Import && self.page != before && self.status.is_err() {
            self.status = remarks(&self.panel);
        }
        let height = (ui.ctx().viewport_rect().height() - 260.0).min(560.0);
        let area = egui::ScrollArea::vertical()
            .id_salt(self.page as u8)
            .min_scrolled_height(height)
            .max_height(height);
        area.auto_shrink(false).show(ui, |ui| {
            let code = |ui: &mut Ui, text: &mut String, hint: &str| {
                ui.add(
                    egui::TextEdit::multiline(text)
                        .code_editor()
                        .hint_text(hint)
                        .desired_rows(14)
                        .desired_width(f32::INFINITY),
                )
            };
            match self.page {
                Page::Form => {
                    let before = self.panel.clone();
                    form::show(ui, &mut self.panel);
                    if self.panel != before {
                        (self.text, self.status, self.edited) =
                            (self.panel.to_ron(), remarks(&self.panel), true);
                    }
                }
                Page::Text if code(ui, &mut self.text, "").changed() => {
                    let parsed = Panel::parse(Path::new("The file"), &self.text)
                        .map_err(|error| error.to_string());
                    self.edited = true;
                    self.status = parsed.and_then(|panel| {
                        self.panel = panel;
                        remarks(&self.panel)
                    });
                }
                Page::Text => {}
                Page::Import => self.paste(ui, bench, code),
            }
        });
    }

    fn paste(
        &mut self,
        ui: &mut Ui,
        bench: &Bench,
        code: impl Fn(&mut Ui, &mut String, &str) -> egui::Response,
    ) {
        ui.weak("Paste an X11 modeline, or a device tree with a panel-timing or display-timings node. All that it does not say is generic.");
        let field = code(
            ui,
            &mut self.pasted,
            "Modeline \"800x480\" 29.5 800 824 896 992 480 483 493 500 -hsync +vsync",
        );
        if self.pasted.is_empty() {
            field.request_focus();
        }
        if field.changed() {
            let import = if self.pasted.contains('{') {
                import::from_device_tree(Path::new("text"), &self.pasted, None)
                    .map_err(|error| error.to_string())
            } else {
                import::from_modeline(&self.pasted)
            };
            match import.and_then(|import| Self::imported(import, bench)) {
                Ok(new) => (self.panel, self.text, self.status) = (new.panel, new.text, new.status),
                Err(error) => self.status = Err(error),
            }
        }
    }

    fn save(&self, bench: &mut Bench, connection: &mut Connection) -> Result<(), FileError> {
        let name = &self.panel.name;
        let is_other = |old: &Panel| {
            self.file.is_none() || bench.panel_files.get(&old.name) != self.file.as_ref()
        };
        if bench
            .panels
            .iter()
            .any(|old| old.name.eq_ignore_ascii_case(name) && is_other(old))
        {
            return Err(FileError::whole(
                Path::new(name),
                "another panel already has this name",
            ));
        }
        let path = match (&self.file, files::config_folder("panels")) {
            (Some(file), _) => file.clone(),
            (None, Some(folder)) => {
                files::make_folder(&folder)?;
                files::unused_path(&folder, &slug(&format!("panel {name}")), "ron")
            }
            (None, None) => {
                return Err(FileError::whole(
                    Path::new(name),
                    "there is no settings folder to keep it in",
                ));
            }
        };
        files::save(&path, self.text.as_bytes())?;
        bench.toasts.notice(format!("Saved {}", path.display()));
        super::enlist(self.panel.clone(), &path, bench, connection);
        Ok(())
    }
}

fn unused_name(wanted: &str, bench: &Bench) -> String {
    let mut names =
        std::iter::once(wanted.to_owned()).chain((2..).map(|number| format!("{wanted} {number}")));
    names
        .find(|name| {
            !bench
                .panels
                .iter()
                .any(|panel| panel.name.eq_ignore_ascii_case(name))
        })
        .unwrap_or_default()
}

fn remarks(panel: &Panel) -> Result<Vec<String>, String> {
    validate(panel).map_err(|fault| fault.to_string())?;
    let (report, pixels) = (TimingReport::new(panel), panel.pixels);
    let mut remarks = vec![format!(
        "{} × {} at {:.2} Hz. {}",
        pixels.width,
        pixels.height,
        report.refresh_hz,
        report.on_bridge()
    )];
    remarks.extend(
        report
            .with_verdict(Verdict::Violation)
            .map(|check| format!("Out of specification: {check}.")),
    );
    Ok(remarks)
}
