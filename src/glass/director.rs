//! How the liquid crystal lies across a cell: the least Frank–Oseen energy in an electric field.

use std::f64::consts::{PI, TAU};

/// The slices that a cell is cut into.
pub const SLICES: usize = 20;

/// Splay, twist and bend constants in pN, and relative permittivities, of a usual mixture.
const K_SPLAY: f64 = 12.0;
const K_TWIST: f64 = 6.5;
const PERMITTIVITY_ACROSS: f64 = 3.5;
const PERMITTIVITY_ANISOTROPY: f64 = 7.0;
const VACUUM_PF_PER_M: f64 = 8.854;

const MAX_SWEEPS: usize = 2000;
const SETTLED_RAD: f64 = 1e-6;
const OVER_RELAXATION: f64 = 1.6;

/// A twisted layer, held firmly at both walls.
pub struct Nematic {
    pub twist_deg: f64,
    pub pretilt_deg: f64,
    /// The gap over the mixture's natural pitch.
    pub gap_over_pitch: f64,
    pub bend_pn: f64,
}

/// Where the molecules of one slice point, in radians.
#[derive(Clone, Copy, Default)]
pub struct Director {
    /// The angle out of the plane of the glass.
    pub tilt: f64,
    /// The angle in that plane, from the azimuth at the middle of the cell.
    pub azimuth: f64,
}

/// The directors from the back wall to the front.
pub type Profile = [Director; SLICES];

impl Nematic {
    /// The profile at each of `drives`, which should fall, so that each starts from the last.
    ///
    /// A drive is the displacement field times the gap over ε₀, in volts: the voltage times the
    /// cell's effective permittivity. Unlike the voltage, it fixes one state of a steep cell.
    pub fn profiles(&self, drives: impl Iterator<Item = f64>) -> Vec<Profile> {
        let mut tilts: [f64; SLICES + 1] = std::array::from_fn(|wall| {
            self.pretilt_deg.to_radians() + (PI * wall as f64 / SLICES as f64).sin()
        });
        let solve = |drive| {
            for _ in 0..MAX_SWEEPS {
                if self.relax(&mut tilts, drive) < SETTLED_RAD {
                    break;
                }
            }
            let mut reached = -self.twist_deg.to_radians() / 2.0;
            let rates = self.twist_rates(&tilts);
            std::array::from_fn(|slice| {
                let turn = rates[slice] / SLICES as f64;
                reached += turn;
                Director {
                    tilt: tilts[slice].midpoint(tilts[slice + 1]),
                    azimuth: reached - turn / 2.0,
                }
            })
        };
        drives.map(solve).collect()
    }

    /// The twist in each slice, in radians a gap. The torque about the normal is the same in all.
    fn twist_rates(&self, tilts: &[f64; SLICES + 1]) -> [f64; SLICES] {
        let parts: [_; SLICES] = std::array::from_fn(|slice| {
            let cos2 = tilts[slice].midpoint(tilts[slice + 1]).cos().powi(2);
            let stiffness = cos2 * (K_TWIST * cos2 + self.bend_pn * (1.0 - cos2));
            let natural = K_TWIST * TAU * self.gap_over_pitch * cos2;
            (natural / stiffness, 1.0 / stiffness)
        });
        let (natural, compliance) = parts
            .iter()
            .fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1));
        let torque = (self.twist_deg.to_radians() * SLICES as f64 - natural) / compliance;
        parts.map(|(natural, compliance)| natural + torque * compliance)
    }

    /// One Gauss–Seidel sweep towards the balance of torques. Returns the largest change.
    fn relax(&self, tilts: &mut [f64; SLICES + 1], drive: f64) -> f64 {
        let rates = self.twist_rates(tilts);
        let bend = self.bend_pn;
        let slices = SLICES as f64;
        let field = drive * drive * VACUUM_PF_PER_M * PERMITTIVITY_ANISOTROPY / 2.0;
        let mut largest = 0.0_f64;
        for node in 1..SLICES {
            let mut torque = 0.0;
            let mut stiffness = 0.0;
            for (slice, sign) in [(node - 1, -1.0), (node, 1.0)] {
                let (sin, cos) = tilts[slice].midpoint(tilts[slice + 1]).sin_cos();
                let sin2 = sin * sin;
                let cos2 = cos * cos;
                let rate = rates[slice];
                let slope = (tilts[slice + 1] - tilts[slice]) * slices;
                let elastic = K_SPLAY * cos2 + bend * sin2;
                let electric =
                    field / (PERMITTIVITY_ACROSS + PERMITTIVITY_ANISOTROPY * sin2).powi(2);
                // The energy's derivative by sin² of the tilt.
                let gradient = (bend - K_SPLAY) * slope * slope / 2.0
                    + rate * rate * (bend * (cos2 - sin2) / 2.0 - K_TWIST * cos2)
                    + K_TWIST * TAU * self.gap_over_pitch * rate
                    - electric;
                torque += sign * elastic * slope * slices - sin * cos * gradient;
                stiffness += elastic * slices * slices + electric;
            }
            let change = OVER_RELAXATION * torque / stiffness;
            tilts[node] += change;
            largest = largest.max(change.abs());
        }
        largest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_twisted_cell_starts_to_tilt_at_the_freedericksz_threshold() {
        let cell = Nematic {
            twist_deg: 90.0,
            pretilt_deg: 0.0,
            gap_over_pitch: 0.0,
            bend_pn: 16.0,
        };
        // V = π √((K₁ + (K₃ − 2K₂) / 4) / (ε₀ Δε)) = π √(12.75 / 61.98)
        let threshold_v = 1.425;
        let drives = [1.05, 0.95].map(|share| share * threshold_v * PERMITTIVITY_ACROSS);
        let profiles = cell.profiles(drives.into_iter());
        let [above, below] = [0, 1].map(|index| profiles[index][SLICES / 2].tilt.to_degrees());
        assert!(above > 5.0 && below.abs() < 0.1, "{above}° and {below}°");
    }
}
