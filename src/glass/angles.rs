//! Calibrates a model cell to the datasheet's viewing angles, by stretching the angle on each side.

use glam::{DVec2, DVec3};

use super::cell::{Cell, MAX_SINE, STATES};
use super::{Colours, bisect};
use crate::panel::{Optical, Side};

/// A stretched sine levels off here, unless a limit lies further out.
const USUAL_CEILING: f64 = 1.15;
/// How far above a limit's sine the ceiling stays.
const HEADROOM: f64 = 1.08;
/// The sharpness of the ceiling: the higher it is, the later a stretched sine starts to level off.
const KNEE: i32 = 8;
const SEARCH_STEPS: u32 = 64;

/// A model cell, turned and stretched to fit one panel.
#[derive(Clone)]
pub struct Angles {
    cell: &'static Cell,
    /// A factor of 1, or of −1 to turn the cell round, so that its grays invert from above.
    turn: f64,
    /// Factors on the sine of the tilt: up, down, left and right.
    stretches: [f64; 4],
    ceiling: f64,
}

impl Angles {
    /// Brings the angle at which the cell first falls to the threshold to the stated one.
    pub fn fit(optical: &Optical) -> Self {
        let cell = Cell::of(optical.mode);
        let turn = match optical.gray_inversion.value() {
            Side::Below => 1.0,
            Side::Above => -1.0,
        };
        let colours = Colours::fit(optical);
        let limit_sines = [DVec2::Y, DVec2::NEG_Y, DVec2::NEG_X, DVec2::X].map(|side| {
            let fallen = |sine: f64| {
                let passed = cell.passed(side * turn * sine);
                let [black, white] = [0, STATES - 1].map(|state| colours.mix(passed[state]).y);
                white <= black * optical.viewing_contrast
            };
            let step = MAX_SINE / HEADROOM / f64::from(SEARCH_STEPS);
            let past = (1..SEARCH_STEPS).find(|&n| fallen(f64::from(n) * step));
            let past = f64::from(past.unwrap_or(SEARCH_STEPS)) * step;
            bisect(past - step, past, fallen)
        });
        let ceiling = limit_sines
            .iter()
            .fold(USUAL_CEILING, |ceiling, sine| ceiling.max(sine * HEADROOM));
        let stated = optical.viewing_deg.value();
        let stated_deg = [stated.up, stated.down, stated.left, stated.right];
        let stretches = std::array::from_fn(|side| {
            let sine = limit_sines[side];
            let unlevelled = sine / (1.0 - (sine / ceiling).powi(KNEE)).powf(1.0 / f64::from(KNEE));
            unlevelled / stated_deg[side].to_radians().sin()
        });
        Self {
            cell,
            turn,
            stretches,
            ceiling,
        }
    }

    /// What the dots pass in each state towards the unit vector `direction`.
    pub fn passed(&self, direction: DVec3) -> [DVec3; STATES] {
        let sine = direction.truncate();
        let azimuth = sine.normalize_or(DVec2::X);
        let [up, down, left, right] = self.stretches;
        let across = if azimuth.x < 0.0 { left } else { right };
        let along = if azimuth.y < 0.0 { down } else { up };
        // Weights of cos² and sin² pass from one side to the next with no crease.
        let stretched = sine * across.powf(azimuth.x.powi(2)) * along.powf(azimuth.y.powi(2));
        let excess = (stretched.length() / self.ceiling).powi(KNEE);
        let levelled = stretched / (1.0 + excess).powf(1.0 / f64::from(KNEE));
        self.cell.passed(levelled * self.turn)
    }
}
