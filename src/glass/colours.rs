//! The colours of a panel seen head on.

use glam::{DMat3, DVec3};

use super::Transmission;
use super::cie::{SRGB_FROM_XYZ, xyz_from_xy};
use crate::panel::{Chromaticity, Optical};

/// The four lights that every colour of a panel is a sum of, in a linear colour space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colours {
    /// What leaks through a black pixel.
    pub black: DVec3,
    /// What a fully lit red, green and blue dot each add to it.
    pub primaries: [DVec3; 3],
}

impl Colours {
    /// CIE XYZ in cd/m², such that each full field, leak included, has the datasheet's x and y.
    pub fn fit(optical: &Optical) -> Self {
        let unit = |Chromaticity { x, y }| xyz_from_xy([x.typ, y.typ]);
        let white = unit(optical.white) * optical.brightness_cd_m2.typ;
        let black =
            unit(*optical.black.value()) * optical.brightness_cd_m2.typ / optical.contrast.typ;
        // The three fields together hold the leak three times, and white holds it once.
        let fields = DMat3::from_cols(unit(optical.red), unit(optical.green), unit(optical.blue));
        let luminances = fields.inverse() * (white + 2.0 * black);
        Self {
            black,
            primaries: [0, 1, 2].map(|c| fields.col(c) * luminances[c] - black),
        }
    }

    /// The same lights in linear sRGB, scaled so that white just fits and keeps its tint.
    pub fn on_screen(&self) -> Self {
        let white = SRGB_FROM_XYZ * (self.black + self.primaries.iter().sum::<DVec3>());
        let convert = |xyz| SRGB_FROM_XYZ * xyz / white.max_element();
        Self {
            black: convert(self.black),
            primaries: self.primaries.map(convert),
        }
    }

    /// The light of a pixel whose red, green and blue dots pass `dots`.
    pub fn mix(&self, dots: [Transmission; 3]) -> DVec3 {
        let lights = dots.iter().zip(self.primaries);
        lights
            .map(|(dot, primary)| primary * dot.signal + self.black * dot.leak / 3.0)
            .sum()
    }
}
