//! What the editor asks for a file for, and the dialog that goes with each.

use std::path::Path;

use image::RgbImage;

use crate::app::file_dialog::{Dialog, FileKind, Pick};

const SETS: FileKind = FileKind {
    name: "Pattern sets",
    extensions: &["ron"],
};
const PICTURES: FileKind = FileKind {
    name: "Pictures",
    extensions: crate::pattern::PICTURE_EXTENSIONS,
};
const PANELS: FileKind = FileKind {
    name: "Panels",
    extensions: &["ron", "dts", "dtsi", "dtso"],
};

pub enum Purpose {
    OpenSet,
    SaveSet,
    AddPictures,
    ReplacePicture,
    ExportFrame(RgbImage),
    ExportSet,
    OpenPanel,
}

impl Purpose {
    /// `name` is offered for a file that is to be written.
    pub fn dialog(&self, folder: Option<&Path>, name: &str) -> Dialog {
        let save = Pick::Save(name.to_owned());
        let (title, kind, pick) = match self {
            Self::OpenSet => ("Open a pattern set", SETS, Pick::File),
            Self::SaveSet => ("Save the pattern set", SETS, save),
            Self::AddPictures => ("Add pictures", PICTURES, Pick::Files),
            Self::ReplacePicture => ("Choose the picture", PICTURES, Pick::File),
            Self::ExportFrame(_) => ("Export the frame as PNG, BMP or PPM", PICTURES, save),
            Self::ExportSet => (
                "Export the set: choose where its folder goes",
                PICTURES,
                Pick::Folder,
            ),
            Self::OpenPanel => ("Open a panel file or a device tree", PANELS, Pick::File),
        };
        Dialog::open(title, kind, pick, folder)
    }
}
