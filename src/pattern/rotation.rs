//! Quarter turns, for a panel that is mounted on its side or upside down.

use std::borrow::Cow;

use image::DynamicImage;

/// How far a picture is turned clockwise before it is placed on the panel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Rotation {
    /// Not at all
    #[default]
    #[value(name = "0")]
    None,
    /// Its top goes to the panel's right
    #[value(name = "90", alias = "-270")]
    Quarter,
    /// Upside down
    #[value(name = "180", alias = "-180")]
    Half,
    /// Its top goes to the panel's left
    #[value(name = "270", alias = "-90")]
    ThreeQuarters,
}

impl Rotation {
    pub(crate) fn turn(self, image: &DynamicImage) -> Cow<'_, DynamicImage> {
        match self {
            Self::None => Cow::Borrowed(image),
            Self::Quarter => Cow::Owned(image.rotate90()),
            Self::Half => Cow::Owned(image.rotate180()),
            Self::ThreeQuarters => Cow::Owned(image.rotate270()),
        }
    }

    /// The size of a picture once it is turned.
    pub(crate) fn turn_size(self, [width, height]: [u32; 2]) -> [u32; 2] {
        match self {
            Self::None | Self::Half => [width, height],
            Self::Quarter | Self::ThreeQuarters => [height, width],
        }
    }
}
