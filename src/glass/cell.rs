//! How much light a dot passes at an angle: an empirical shape pinned to the datasheet's figures.

use glam::{DVec2, DVec3};

use crate::panel::{Optical, Side};

/// The share of the backlight's brightness that is left at a grazing angle.
const GRAZING_BRIGHTNESS: f64 = 0.25;
/// The dark gray that turns darkest on the inverting side, as a share of the top level.
const INVERTED_LEVEL: f64 = 0.25;

/// What one dot passes, in the terms of [`super::Colours`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transmission {
    /// Its share of its primary: 1 at the top level head on.
    pub signal: f64,
    /// The leak: 1 head on.
    pub leak: f64,
}

/// `level` runs from 0 to 1.
pub fn transmission(optical: &Optical, level: f64, direction: DVec3) -> Transmission {
    let cosine = direction.z.clamp(0.0, 1.0);
    let tilt_deg = direction.truncate().normalize_or_zero() * cosine.acos().to_degrees();
    let limits = optical.viewing_deg.value();
    // The stated viewing angles lie where this has length 1.
    let reach = tilt_deg
        / DVec2::new(
            if tilt_deg.x < 0.0 {
                limits.left
            } else {
                limits.right
            },
            if tilt_deg.y < 0.0 {
                limits.down
            } else {
                limits.up
            },
        );
    let head_on = optical.contrast.typ;
    let fall = (optical.viewing_contrast - 1.0) / (head_on - 1.0);
    let contrast = 1.0 + (head_on - 1.0) * fall.powf(reach.length_squared());
    let white = GRAZING_BRIGHTNESS + (1.0 - GRAZING_BRIGHTNESS) * cosine * cosine;
    let black = white / contrast;

    let towards_inversion = match optical.gray_inversion.value() {
        Side::Above => reach.y,
        Side::Below => -reach.y,
    };
    // Grays darken towards the inverting side, and wash out away from it.
    let gamma = optical.gamma.value() * (0.7 * towards_inversion.clamp(-1.2, 1.2)).exp();
    // There the darkest state is no longer black but a dark gray.
    let near_darkest = (level / INVERTED_LEVEL * (1.0 - level / INVERTED_LEVEL).exp()).powi(2);
    let dip = 0.8 * towards_inversion.clamp(0.0, 1.0).powi(2) * near_darkest * (1.0 - level);
    let leak = black * (1.0 - dip);
    Transmission {
        signal: (white - black) * level.powf(gamma) / (1.0 - 1.0 / head_on),
        leak: leak * head_on,
    }
}
