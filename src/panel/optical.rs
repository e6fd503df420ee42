//! How a panel looks.

use serde::{Deserialize, Serialize};

use super::{Rating, Sourced};

/// Figures head on and at 25 °C, unless they are about angles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Optical {
    /// The datasheet prints these figures in brackets.
    #[serde(default)]
    pub provisional: bool,
    /// These figures are a typical LCD's, and come from no datasheet of this panel.
    #[serde(default)]
    pub generic: bool,
    pub mode: Mode,
    pub brightness_cd_m2: Rating,
    pub contrast: Rating,
    pub red: Chromaticity,
    pub green: Chromaticity,
    pub blue: Chromaticity,
    pub white: Chromaticity,
    pub black: Sourced<Chromaticity>,
    /// The contrast that is left at the viewing angles.
    pub viewing_contrast: f64,
    pub viewing_deg: Sourced<ViewingAngles>,
    /// The side from which grays invert.
    pub gray_inversion: Sourced<Side>,
    pub gamma: Sourced<f64>,
    /// The share of room light that the front polarizer gives back.
    pub reflectance_percent: Option<Sourced<f64>>,
    pub rise_ms: Rating,
    pub fall_ms: Rating,
    /// The diameter of the meter's spot.
    pub spot_mm: f64,
    pub warm_up_min: f64,
    pub measuring_points: Sourced<Vec<Point>>,
}

/// What an undriven cell looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mode {
    NormallyWhite,
    NormallyBlack,
}

/// CIE 1931 coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chromaticity {
    pub x: Rating,
    pub y: Rating,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ViewingAngles {
    pub up: f64,
    pub down: f64,
    pub left: f64,
    pub right: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Side {
    Above,
    Below,
}

/// A place on the picture, as shares of its width and height from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}
