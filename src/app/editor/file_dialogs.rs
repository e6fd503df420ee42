//! The file dialogs, by what each is for.

use std::path::{Path, PathBuf};

use bevy_egui::egui;
use egui_file_dialog::{DialogState, FileDialog, Filter};
use image::RgbImage;

const PICTURES: &[&str] = &[
    "png", "bmp", "jpg", "jpeg", "pnm", "ppm", "pgm", "pbm", "pam",
];

pub enum Purpose {
    OpenSet,
    SaveSet,
    AddPictures,
    ReplacePicture,
    ExportFrame(RgbImage),
    ExportSet,
    OpenPanel,
}

pub struct Dialog {
    pub purpose: Purpose,
    dialog: FileDialog,
}

impl Dialog {
    /// `name` is offered for a file that is to be written.
    pub fn open(purpose: Purpose, folder: Option<&Path>, name: &str) -> Self {
        let (title, kind, extensions, start): (_, _, &[&str], fn(&mut FileDialog)) = match purpose {
            Purpose::OpenSet => (
                "Open a pattern set",
                "Pattern sets",
                &["ron"],
                FileDialog::pick_file,
            ),
            Purpose::SaveSet => (
                "Save the pattern set",
                "Pattern sets",
                &["ron"],
                FileDialog::save_file,
            ),
            Purpose::AddPictures => (
                "Add pictures",
                "Pictures",
                PICTURES,
                FileDialog::pick_multiple,
            ),
            Purpose::ReplacePicture => (
                "Choose the picture",
                "Pictures",
                PICTURES,
                FileDialog::pick_file,
            ),
            Purpose::ExportFrame(_) => (
                "Export the frame as PNG, BMP or PPM",
                "Pictures",
                PICTURES,
                FileDialog::save_file,
            ),
            Purpose::ExportSet => (
                "Export the set: choose where its folder goes",
                "Pictures",
                PICTURES,
                FileDialog::pick_directory,
            ),
            Purpose::OpenPanel => (
                "Open a panel file or a device tree",
                "Panels",
                &["ron", "dts", "dtsi", "dtso"],
                FileDialog::pick_file,
            ),
        };
        let filter = Filter::new(move |path: &Path| {
            path.extension().is_some_and(|its| {
                extensions
                    .iter()
                    .any(|known| its.eq_ignore_ascii_case(known))
            })
        });
        let mut dialog = FileDialog::new()
            .title(title)
            .anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0])
            .default_size([760.0, 440.0])
            .add_file_filter(kind, filter)
            .default_file_filter(kind)
            .default_file_name(name);
        if let Some(folder) = folder {
            dialog = dialog.initial_directory(folder.to_owned());
        }
        start(&mut dialog);
        Self { purpose, dialog }
    }

    /// `None` while it is open; then what was picked, which is nothing if it was cancelled.
    pub fn show(&mut self, context: &egui::Context) -> Option<Vec<PathBuf>> {
        match self.dialog.update(context).state() {
            DialogState::Open => None,
            DialogState::Picked(path) => Some(vec![path.clone()]),
            DialogState::PickedMultiple(paths) => Some(paths.clone()),
            _ => Some(Vec::new()),
        }
    }
}

/// `typed` with `extension` if it has none. The dialog asked about replacing only the name as typed.
pub fn completed(typed: &Path, extension: &str) -> PathBuf {
    let completed = typed.with_extension(extension);
    if typed.extension().is_none() && !completed.exists() {
        completed
    } else {
        typed.to_owned()
    }
}
