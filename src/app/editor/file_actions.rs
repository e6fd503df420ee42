//! Opening, saving and exporting, with the question before unsaved work is dropped.

use std::path::{Path, PathBuf};

use bevy_egui::egui::{self, RichText, Ui};
use egui_phosphor::regular as icon;
use image::RgbImage;

use super::document::Document;
use super::file_purpose::Purpose;
use crate::app::bench::Bench;
use crate::app::commands::FileCommand;
use crate::app::file_dialog::Dialog;
use crate::app::job::Job;
use crate::app::screen::Tab;
use crate::app::widgets;
use crate::files;
use crate::names::{slug, title};
use crate::outputs::{FileKind, Outputs};
use crate::panel::Panel;
use crate::pattern::{Content, Fit, PatternSet, PlacedPicture, Step, set_file_name};

#[derive(Default)]
pub struct FileActions {
    dialog: Option<(Dialog, Purpose)>,
    /// Where the last dialog ended.
    folder: Option<PathBuf>,
    /// Waits for the answer about unsaved work.
    asking: Option<FileCommand>,
    /// Follows once the set has been saved.
    after_save: Option<FileCommand>,
    export: Job<Result<String, String>>,
    pub quit: bool,
}

impl FileActions {
    pub fn is_modal(&self) -> bool {
        self.dialog.is_some() || self.asking.is_some()
    }

    /// From the right.
    pub fn buttons(ui: &mut Ui, bench: &mut Bench) {
        let Bench {
            commands, settings, ..
        } = bench;
        ui.menu_button(format!("{} File", icon::LIST), |ui| {
            use FileCommand::{AddPictures, ExportFrame, ExportSet, New, Open, Quit, Save, SaveAs};
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.set_min_width(250.0);
            for command in [
                New,
                Open,
                Save,
                SaveAs,
                AddPictures,
                ExportFrame,
                ExportSet,
                Quit,
            ] {
                commands.menu_entry(ui, command);
            }
        });
        commands.button(
            ui,
            true,
            egui::Button::new(format!("{} Save", icon::FLOPPY_DISK)),
            FileCommand::Save,
        );
        ui.menu_button(format!("{} Open", icon::FOLDER_OPEN), |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.set_min_width(250.0);
            commands.menu_entry(ui, FileCommand::Open);
            ui.separator();
            ui.label(RichText::new("Built-in sets").small().weak());
            for name in PatternSet::built_in_names() {
                let describe = |ui: &mut Ui| {
                    drop(ui.label(PatternSet::built_in(name).unwrap_or_default().description))
                };
                if ui.button(title(name)).on_hover_ui(describe).clicked() {
                    commands.push(FileCommand::OpenBuiltIn(name));
                }
            }
            if !settings.recent_sets.is_empty() {
                ui.separator();
                ui.label(RichText::new("Recent").small().weak());
            }
            for path in &settings.recent_sets {
                let name = path.file_name().unwrap_or_default().display().to_string();
                if ui
                    .button(name)
                    .on_hover_text(path.display().to_string())
                    .clicked()
                {
                    commands.push(FileCommand::OpenFile(path.clone()));
                }
            }
        });
    }

    pub fn request(&mut self, command: FileCommand, bench: &mut Bench) {
        use FileCommand::{New, Open, OpenBuiltIn, OpenFile, Quit};
        (self.dialog, self.after_save) = (None, None);
        match command {
            OpenFile(path) if !files::is_ron(&path) => add_picture(path, bench),
            New | Open | OpenFile(_) | OpenBuiltIn(_) | Quit if bench.document.is_unsaved() => {
                self.asking = Some(command)
            }
            _ => self.perform(command, bench),
        }
    }

    pub fn export_frame(&mut self, image: RgbImage, bench: &Bench) {
        let name = bench
            .document
            .step()
            .map(|step| slug(&step.name))
            .filter(|name| !name.is_empty());
        self.open_dialog(
            Purpose::ExportFrame(image),
            bench,
            &(name.unwrap_or("frame".to_owned()) + ".png"),
        );
    }

    fn open_dialog(&mut self, purpose: Purpose, bench: &Bench, name: &str) {
        let set = bench
            .document
            .path()
            .and_then(|path| std::path::absolute(path).ok());
        let folders = [
            set.as_deref().and_then(Path::parent),
            self.folder.as_deref(),
        ];
        let for_set = matches!(purpose, Purpose::OpenSet | Purpose::SaveSet);
        let folder = if for_set {
            folders[0].or(folders[1])
        } else {
            folders[1].or(folders[0])
        };
        self.dialog = Some((purpose.dialog(folder, name), purpose));
    }

    fn perform(&mut self, command: FileCommand, bench: &mut Bench) {
        let path = bench.document.path().map(Path::to_owned);
        let purpose = match (command, &path) {
            (FileCommand::New, _) => return bench.document = Document::default(),
            (FileCommand::Quit, _) => return self.quit = true,
            (FileCommand::OpenFile(path), _) => {
                return open(PatternSet::load(&path), Ok(path), bench);
            }
            (FileCommand::OpenBuiltIn(name), _) => {
                return open(PatternSet::built_in(name), Err(name.to_owned()), bench);
            }
            (FileCommand::Save, Some(path)) => return self.save(path, bench),
            (FileCommand::ExportFrame, _) => return,
            (FileCommand::Save | FileCommand::SaveAs, _) => Purpose::SaveSet,
            (FileCommand::Open, _) => Purpose::OpenSet,
            (FileCommand::AddPictures, _) => Purpose::AddPictures,
            (FileCommand::ReplacePicture, _) => Purpose::ReplacePicture,
            (FileCommand::ExportSet, _) => Purpose::ExportSet,
            (FileCommand::OpenPanel, _) => Purpose::OpenPanel,
        };
        let name = path.map_or("patterns.ron".to_owned(), |_| bench.document.title());
        self.open_dialog(purpose, bench, &name);
    }

    fn save(&mut self, path: &Path, bench: &mut Bench) {
        let next = self.after_save.take();
        match claim(path, FileKind::Set, bench).and_then(|()| bench.document.save(path)) {
            Ok(()) => {
                remember(path, bench);
                bench.toasts.notice(format!("Saved {}", path.display()));
                next.into_iter()
                    .for_each(|command| self.perform(command, bench));
            }
            Err(error) => bench.toasts.error(error),
        }
    }

    /// Shows the dialog or the question, if either is open.
    pub fn show(&mut self, context: &egui::Context, bench: &mut Bench) {
        if let Some(outcome) = self.export.take() {
            bench.toasts.report(outcome);
        }
        if let Some(command) = self.asking.take() {
            self.ask(context, command, bench);
        } else if let Some((mut dialog, purpose)) = self.dialog.take() {
            match dialog.show(context) {
                None => self.dialog = Some((dialog, purpose)),
                Some(paths) => {
                    paths
                        .into_iter()
                        .for_each(|path| self.picked(context, &purpose, path, bench));
                    self.after_save = None;
                }
            }
        }
    }

    fn picked(
        &mut self,
        context: &egui::Context,
        purpose: &Purpose,
        path: PathBuf,
        bench: &mut Bench,
    ) {
        self.folder = match purpose {
            Purpose::ExportSet => Some(path.clone()),
            _ => path.parent().map(Path::to_owned),
        };
        match purpose {
            Purpose::OpenSet => open(PatternSet::load(&path), Ok(path), bench),
            Purpose::SaveSet => self.save(&path, bench),
            Purpose::OpenPanel => bench.commands.push(FileCommand::OpenFile(path)),
            Purpose::AddPictures => add_picture(path, bench),
            Purpose::ReplacePicture => {
                if let Some(mut step) = bench.document.step().cloned() {
                    step.content
                        .files_mut()
                        .into_iter()
                        .for_each(|file| file.clone_from(&path));
                    bench.document.edit("file", step);
                }
            }
            Purpose::ExportFrame(image) => {
                let claimed = claim(&path, FileKind::Export, bench);
                bench.toasts.report(
                    claimed
                        .and_then(|()| files::save_image(&path, image))
                        .map(|()| format!("Exported {}", path.display())),
                );
            }
            Purpose::ExportSet => {
                let (set, panel) = (bench.document.to_set(), bench.panel.clone());
                // A new folder, so that no picture is written over unasked.
                let name = slug(&format!(
                    "{} {}",
                    bench.document.title().trim_end_matches(".ron"),
                    panel.name
                ));
                let folder = files::unused_path(&path, &name, "");
                self.export
                    .start(context, move || export_set(&set, &panel, &folder));
            }
        }
    }

    fn ask(&mut self, context: &egui::Context, command: FileCommand, bench: &mut Bench) {
        let answer = widgets::modal(
            context,
            &format!("Save the changes to {}?", bench.document.title()),
            400.0,
            |ui| {
                ui.weak("They will be lost if you do not.");
                widgets::answers(ui, ["Save", "Cancel", "Don’t save"])
            },
        );
        match answer {
            Some(None) => self.asking = Some(command),
            Some(Some(0)) => {
                self.after_save = Some(command);
                self.perform(FileCommand::Save, bench);
            }
            Some(Some(2)) => self.perform(command, bench),
            _ => {}
        }
    }
}

fn open(
    set: Result<PatternSet, files::FileError>,
    source: Result<PathBuf, String>,
    bench: &mut Bench,
) {
    match set {
        Ok(set) => {
            source.iter().for_each(|path| remember(path, bench));
            bench.document = Document::new(set, source);
            reveal_set(bench);
        }
        Err(error) => bench.toasts.error(error),
    }
}

/// Says why a file of this `kind` must not be written to `path`, with the open set's pictures in mind.
fn claim(path: &Path, kind: FileKind, bench: &Bench) -> Result<(), files::FileError> {
    let steps = bench.document.steps().iter();
    Outputs::reading(steps.flat_map(|step| step.content.files())).claim(path, kind)
}

fn reveal_set(bench: &mut Bench) {
    if bench.settings.tab != Tab::Glass {
        bench.settings.tab = Tab::Pixels;
    }
}

fn remember(path: &Path, bench: &mut Bench) {
    bench.settings.remember_set(path);
    bench
        .settings
        .save()
        .unwrap_or_else(|error| bench.toasts.error(error));
}

fn add_picture(file: PathBuf, bench: &mut Bench) {
    let step = Step::new(Content::Picture(PlacedPicture {
        file,
        fit: Fit::default(),
    }));
    match step.render(&bench.panel) {
        Ok(_) => {
            bench.document.add(step, &mut bench.toasts);
            // That tab has the notice about scaling, and the button to reduce.
            bench.settings.tab = Tab::Pixels;
        }
        Err(error) => bench.toasts.error(error),
    }
}

fn export_set(set: &PatternSet, panel: &Panel, folder: &Path) -> Result<String, String> {
    files::make_folder(folder).map_err(|error| error.to_string())?;
    for (index, step) in set.steps.iter().enumerate() {
        let rendered = step
            .render(panel)
            .map_err(|error| format!("The export stopped at step {}: {error}", index + 1))?;
        let path = folder.join(set_file_name(index, set.steps.len(), &step.name));
        files::save_image(&path, &rendered.frames.frame(0).to_image())
            .map_err(|error| error.to_string())?;
    }
    Ok(format!(
        "Exported {} pictures to {}",
        set.steps.len(),
        folder.display()
    ))
}
