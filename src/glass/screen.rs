//! Shows a panel's light on an sRGB screen.

use glam::{DMat3, DVec3};

use super::Glass;
use super::cie::{SRGB_FROM_XYZ, SRGB_WHITE, srgb_from_linear, xyz_from_xy};

/// The cone responses of the Bradford adaptation, column by column.
const CONES_FROM_XYZ: DMat3 = DMat3::from_cols_array(&[
    0.8951, -0.7502, 0.0389, 0.2664, 1.7135, -0.0685, -0.1614, 0.0367, 1.0296,
]);

/// How a panel's white is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum White {
    /// The white keeps its own tint.
    #[default]
    Measured,
    /// The white becomes the screen's, as an eye that has got used to the panel sees it.
    Adapted,
}

/// The way from a panel's XYZ to the screen's colours.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Screen {
    /// The matrix from XYZ to linear sRGB, still in cd/m².
    adapted_from_xyz: DMat3,
    /// The light that takes the screen to its top.
    pub full_scale_cd_m2: f64,
}

impl Screen {
    /// A screen that is exposed for a typical sample at full backlight, so that a dimmer one looks
    /// dimmer.
    pub fn new(glass: &Glass, white: White) -> Self {
        let rated = glass.rated_white;
        let gains = match white {
            White::Measured => DVec3::ONE,
            White::Adapted => {
                CONES_FROM_XYZ * xyz_from_xy(SRGB_WHITE) / (CONES_FROM_XYZ * rated / rated.y)
            }
        };
        let adapted_from_xyz =
            SRGB_FROM_XYZ * CONES_FROM_XYZ.inverse() * DMat3::from_diagonal(gains) * CONES_FROM_XYZ;
        let brightest = rated + glass.room * glass.reflectance;
        Self {
            adapted_from_xyz,
            full_scale_cd_m2: (adapted_from_xyz * brightest).max_element(),
        }
    }

    /// The matrix from XYZ to linear sRGB, in which a colour outside the gamut has a part below
    /// zero.
    pub fn linear_from_xyz(&self) -> DMat3 {
        self.adapted_from_xyz / self.full_scale_cd_m2
    }

    /// The screen's colour for a light, clipped to what it can show.
    pub fn encode(&self, xyz: DVec3) -> [u8; 3] {
        srgb_from_linear(self.linear_from_xyz() * xyz)
    }
}
