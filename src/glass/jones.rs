//! Light through birefringent layers at any angle: the extended Jones method, in its form for
//! small birefringence. The state is kept as a Stokes vector, which each layer only turns.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

/// The refractive index of the glass, the films and the liquid crystal alike.
pub const INDEX: f64 = 1.55;
/// Cauchy's coefficient of dispersion: birefringence goes as 1 + this / λ².
const CAUCHY_NM2: f64 = 15_000.0;
const REFERENCE_NM: f64 = 550.0;

/// A uniaxial layer.
#[derive(Clone, Copy)]
pub struct Layer {
    axis: DVec3,
    /// Δn·d at 550 nm, negative in a discotic film.
    retardation_nm: f64,
}

impl Layer {
    /// A layer whose optic axis rises `tilt` out of the plane, towards `azimuth`; both are in
    /// radians.
    pub fn new(tilt: f64, azimuth: f64, retardation_nm: f64) -> Self {
        Self {
            axis: (DVec2::from_angle(azimuth) * tilt.cos()).extend(tilt.sin()),
            retardation_nm,
        }
    }
}

/// Layers, from the back, between crossed polarizers.
pub struct Stack {
    /// The azimuth of the back polarizer's absorbing axis.
    pub polarizer: f64,
    pub layers: Vec<Layer>,
}

impl Stack {
    /// The share of polarized light that passes at each wavelength. `sine` is the x and y of the
    /// ray's unit vector in air; its length must be under [`INDEX`].
    pub fn transmittance(&self, sine: DVec2, wavelengths_nm: [f64; 3]) -> DVec3 {
        let inside = sine / INDEX;
        let ray = inside.extend((1.0 - inside.length_squared()).sqrt());
        let (first, second) = ray.any_orthonormal_pair();
        // The linear polarization along `axis` as the ray sees it, and sin² of the angle between.
        let seen = |axis: DVec3| {
            let x = axis.dot(first);
            let y = axis.dot(second);
            let across = (x * x + y * y).max(1e-30);
            (DVec3::new(x * x - y * y, 2.0 * x * y, 0.0) / across, across)
        };
        let dispersion = |nm: f64| 1.0 + CAUCHY_NM2 / (nm * nm);
        let phases_per_nm =
            wavelengths_nm.map(|nm| TAU * dispersion(nm) / dispersion(REFERENCE_NM) / nm / ray.z);

        let absorbing = DVec2::from_angle(self.polarizer);
        let mut states = [-seen(absorbing.extend(0.0)).0; 3];
        for layer in &self.layers {
            let (pole, across) = seen(layer.axis);
            for (state, phase_per_nm) in states.iter_mut().zip(phases_per_nm) {
                let (sin, cos) = (phase_per_nm * layer.retardation_nm * across).sin_cos();
                let along = pole * pole.dot(*state);
                *state = along + (*state - along) * cos + pole.cross(*state) * sin;
            }
        }
        let (absorbed, _) = seen(absorbing.perp().extend(0.0));
        states.map(|state| (1.0 - state.dot(absorbed)) / 2.0).into()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

    use super::*;

    #[test]
    fn an_undriven_twisted_cell_follows_gooch_and_tarry() {
        for retardation_nm in [200.0, 400.0, 476.3, 700.0] {
            let slice = |n| FRAC_PI_2 * (f64::from(n) + 0.5) / 200.0;
            let layers = (0..200).map(|n| Layer::new(0.0, slice(n), retardation_nm / 200.0));
            let stack = Stack {
                polarizer: 0.0,
                layers: layers.collect(),
            };
            let root = (2.0 * retardation_nm / 550.0).hypot(1.0);
            let wanted = 1.0 - ((FRAC_PI_2 * root).sin() / root).powi(2);
            let got = stack.transmittance(DVec2::ZERO, [550.0; 3]).x;
            assert!((got - wanted).abs() < 1e-4, "{got}, not {wanted}");
        }
    }

    #[test]
    fn crossed_polarizers_leak_between_their_axes() {
        let stack = |polarizer| Stack {
            polarizer,
            layers: Vec::new(),
        };
        let leak = |polarizer| stack(polarizer).transmittance(DVec2::X * 0.9, [550.0; 3]).x;
        // The axes seem to open to an angle whose cosine is sin²θ / (2 − sin²θ), θ being inside.
        let sin2 = (0.9_f64 / 1.55).powi(2);
        assert!((leak(FRAC_PI_4) - (sin2 / (2.0 - sin2)).powi(2)).abs() < 1e-9);
        assert!(leak(0.0) < 1e-9);
    }
}
