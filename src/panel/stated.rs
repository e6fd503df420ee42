//! Which figures of a generic `optical` or `mechanical` are the panel's own.

use serde::{Deserialize, Serialize};

use super::Panel;

/// An optical or mechanical figure that the user can state by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PanelFigure {
    /// The dot pitch, and with it the active area.
    DotPitch,
    DotOrder,
    Brightness,
    Contrast,
    Red,
    Green,
    Blue,
    White,
    ViewingAngles,
    ViewingContrast,
    GrayInversion,
    Gamma,
    /// What an undriven cell looks like.
    Mode,
    Rise,
    Fall,
}

impl Panel {
    /// Whether `figure` is a generic one, which neither a source nor the user has stated.
    pub fn is_assumed(&self, figure: PanelFigure) -> bool {
        use PanelFigure::{Blue, DotOrder, DotPitch, Gamma, Green, Red, White};
        let notes = &self.notes;
        let is_generic = match figure {
            DotPitch => self.mechanical.generic && !notes.active_area_is_stated,
            DotOrder => self.mechanical.generic,
            Red | Green | Blue | White => self.optical.generic && !notes.colours_are_stated,
            Gamma => self.optical.generic && self.optical.gamma.reason().is_some(),
            _ => self.optical.generic,
        };
        is_generic && !notes.stated.contains(&figure)
    }

    /// Takes the present value of `figure` for the panel's own. Its group stays generic, so an
    /// inspection still judges no optical reading.
    pub fn state(&mut self, figure: PanelFigure) {
        if !self.is_assumed(figure) {
            return;
        }
        self.notes.stated.insert(figure);
        // These figures carry a reason of their own, which would go on calling them generic.
        match figure {
            PanelFigure::ViewingAngles => self.optical.viewing_deg.confirm(),
            PanelFigure::GrayInversion => self.optical.gray_inversion.confirm(),
            PanelFigure::Gamma => self.optical.gamma.confirm(),
            _ => {}
        }
    }
}
