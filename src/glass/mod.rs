//! The optical model, fitted from a panel file. `docs/glass.md` says what is given and what is
//! assumed. `probe` and `preview` call it directly; the shader reads it from a table.

mod cell;
pub mod cie;
mod colours;

use glam::DVec3;
use image::RgbImage;

pub use cell::Transmission;
pub use colours::Colours;

use crate::panel::{Optical, Panel};
use crate::pattern::Frame;

/// Where the viewer is. Positive angles are to the right and above.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct View {
    /// The turn about the panel's vertical axis.
    pub h_deg: f64,
    /// The elevation after that turn.
    pub v_deg: f64,
}

impl View {
    /// The unit vector to the viewer: x right, y up, z out of the glass.
    pub fn direction(self) -> DVec3 {
        let (h, v) = (self.h_deg.to_radians(), self.v_deg.to_radians());
        DVec3::new(h.sin() * v.cos(), v.sin(), h.cos() * v.cos())
    }
}

/// What a colorimeter reads.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Reading {
    /// In cd/m².
    pub luminance: f64,
    /// CIE 1931 x.
    pub x: f64,
    /// CIE 1931 y.
    pub y: f64,
}

/// One panel's simulated glass.
#[derive(Clone, Debug)]
pub struct Glass {
    optical: Optical,
    colours: Colours,
    max_level: u8,
}

impl Glass {
    /// Fits the model to a panel's typical figures.
    pub fn new(panel: &Panel) -> Self {
        Self {
            optical: panel.optical.clone(),
            colours: Colours::fit(&panel.optical),
            max_level: panel.max_level(),
        }
    }

    /// The light head on.
    pub fn colours(&self) -> &Colours {
        &self.colours
    }

    /// The top level.
    pub fn max_level(&self) -> u8 {
        self.max_level
    }

    /// What a dot at `level` passes towards the unit vector `direction`.
    pub fn transmission(&self, level: u8, direction: DVec3) -> Transmission {
        cell::transmission(
            &self.optical,
            f64::from(level) / f64::from(self.max_level),
            direction,
        )
    }

    /// Measures a full field of `levels`.
    pub fn probe(&self, levels: [u8; 3], view: View) -> Reading {
        let xyz = self
            .colours
            .mix(levels.map(|level| self.transmission(level, view.direction())));
        Reading {
            luminance: xyz.y,
            x: xyz.x / xyz.element_sum(),
            y: xyz.y / xyz.element_sum(),
        }
    }

    /// `picture` pixel for pixel in sRGB, as a distant viewer sees it.
    pub fn preview(&self, picture: &Frame, view: View) -> RgbImage {
        let passed: Vec<_> = (0..=self.max_level)
            .map(|level| self.transmission(level, view.direction()))
            .collect();
        let screen = self.colours.on_screen();
        RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
            let linear = screen.mix(picture.pixel(x, y).map(|level| passed[usize::from(level)]));
            cie::srgb_from_linear(linear).into()
        })
    }
}
