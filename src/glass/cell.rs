//! The two model cells, and a table of what they pass. Nothing here depends on a datasheet.

use std::f64::consts::FRAC_PI_2;
use std::sync::{LazyLock, OnceLock};

use glam::{DVec2, DVec3};

use super::bisect;
use super::director::{Director, Nematic, Profile, SLICES};
use super::jones::{Layer, Stack};
use crate::panel::Mode;

/// The number of states in the table. Head on, state n passes (n / (STATES − 1))² of white.
pub const STATES: usize = 25;
/// The longest sine in the table. One past 1 is a ray that real glass would keep inside.
pub const MAX_SINE: f64 = 1.4;

const SINE_STEP: f64 = 0.1;
/// Table nodes on each side of the normal, with two to spare for interpolation.
const HALF_NODES: usize = 16;
const NODES: usize = 2 * HALF_NODES + 1;
/// The pass bands of the red, green and blue filters.
const BANDS_NM: [[f64; 3]; 3] = [
    [590.0, 615.0, 640.0],
    [515.0, 545.0, 575.0],
    [440.0, 460.0, 485.0],
];
const BAND_WEIGHTS: DVec3 = DVec3::new(0.25, 0.5, 0.25);
/// The number of drives at which the director is solved. Those between are interpolated.
const DRIVES: usize = 33;
/// The share of white that scatters past the polarizers at a sine of 1. Without it, contrast would
/// stay in the hundreds along their axes, right to the edge.
const GRAZING_SCATTER: f64 = 0.04;
/// Seen from above, each state passes at least this many times what the last does.
const LEAST_STEP: f64 = 1.003;

/// A cell whose grays invert when it is seen from below.
pub struct Cell {
    /// The cell behind the red, the green and the blue filter.
    dots: [Dot; 3],
    /// What each state passes in each direction. It is filled as directions are asked for, so that
    /// one reading costs little.
    table: Vec<OnceLock<Box<[DVec3; STATES]>>>,
}

impl Cell {
    pub fn of(mode: Mode) -> &'static Self {
        static TWISTED: LazyLock<Cell> = LazyLock::new(twisted);
        static SUPERTWISTED: LazyLock<Cell> = LazyLock::new(supertwisted);
        match mode {
            Mode::NormallyWhite => &TWISTED,
            Mode::NormallyBlack => &SUPERTWISTED,
        }
    }

    /// `profiles` run from black to white, and `stack` puts one between its films.
    fn new(profiles: &[Profile], stack: impl Fn(&Profile) -> Stack) -> Self {
        let at = |drive: f64| {
            let place = drive * (profiles.len() - 1) as f64;
            let low = (place as usize).min(profiles.len() - 2);
            let between = |from: f64, to: f64| from + (to - from) * (place - low as f64);
            stack(&std::array::from_fn(|slice| {
                let from = profiles[low][slice];
                let to = profiles[low + 1][slice];
                Director {
                    tilt: between(from.tilt, to.tilt),
                    azimuth: between(from.azimuth, to.azimuth),
                }
            }))
        };
        Self {
            dots: BANDS_NM.map(|band_nm| Dot::new(band_nm, at)),
            table: vec![OnceLock::new(); NODES * NODES],
        }
    }

    /// What a red, green and blue dot pass in each state, from 0 for black head on to 1 for white.
    /// `sine` is the x and y of the unit vector to the viewer.
    pub fn passed(&self, sine: DVec2) -> [DVec3; STATES] {
        let place = sine.clamp_length_max(MAX_SINE) / SINE_STEP + HALF_NODES as f64;
        let taps = |place: f64| {
            let first = (place as usize).clamp(1, NODES - 3) - 1;
            let weights = catmull_rom(place - 1.0 - first as f64);
            (first..).zip(weights).filter(|&(_, weight)| weight != 0.0)
        };
        let mut sums = [DVec3::ZERO; STATES];
        for (row, row_weight) in taps(place.y) {
            for (column, weight) in taps(place.x) {
                for (sum, passed) in sums.iter_mut().zip(self.node(column, row)) {
                    *sum += *passed * (row_weight * weight);
                }
            }
        }
        let [black, white] = [0, 1].map(|end| self.dots.each_ref().map(|dot| dot.ends[end]).into());
        let full = above_black(white, black);
        let scattered = GRAZING_SCATTER * sine.length().powi(4);
        let passed = sums.map(|sum| above_black(sum, black) / full + scattered);
        keep_order_above(passed, sine)
    }

    fn node(&self, column: usize, row: usize) -> &[DVec3; STATES] {
        self.table[row * NODES + column].get_or_init(|| {
            let sine = (DVec2::new(column as f64, row as f64) - HALF_NODES as f64) * SINE_STEP;
            let sine = sine.clamp_length_max(MAX_SINE + SINE_STEP);
            Box::new(std::array::from_fn(|state| {
                self.dots
                    .each_ref()
                    .map(|dot| dot.passed(state, sine))
                    .into()
            }))
        })
    }
}

/// The cell behind one colour filter, with a drive for each state.
struct Dot {
    band_nm: [f64; 3],
    stacks: [Stack; STATES],
    /// The transmittances of black and white head on.
    ends: [f64; 2],
}

impl Dot {
    /// `at` gives the stack at a drive from 0 for black to 1 for white.
    fn new(band_nm: [f64; 3], at: impl Fn(f64) -> Stack) -> Self {
        let head_on = |drive| {
            let passed = at(drive).transmittance(DVec2::ZERO, band_nm);
            passed.dot(BAND_WEIGHTS)
        };
        let black = head_on(0.0);
        let white = head_on(1.0);
        let signal = |passed| above_black(DVec3::splat(passed), DVec3::splat(black)).x;
        let stacks = std::array::from_fn(|state| {
            let wanted = signal(white) * (state as f64 / (STATES - 1) as f64).powi(2);
            at(bisect(0.0, 1.0, |drive| signal(head_on(drive)) >= wanted))
        });
        Self {
            band_nm,
            stacks,
            ends: [black, white],
        }
    }

    fn passed(&self, state: usize, sine: DVec2) -> f64 {
        let passed = self.stacks[state].transmittance(sine, self.band_nm);
        passed.dot(BAND_WEIGHTS)
    }
}

/// Takes the model's own head-on leak away, smoothly and never to below zero, since the
/// datasheet's leak takes its place.
fn above_black(passed: DVec3, black: DVec3) -> DVec3 {
    let above = (passed - black).max(DVec3::ZERO);
    above * above / (passed.abs() + black.abs() + 1e-12)
}

/// Keeps the grays in order when they are seen from above. Far above, the model's lightest grays
/// outshine its white by up to a tenth, but the datasheets name one inverting side only.
fn keep_order_above(passed: [DVec3; STATES], sine: DVec2) -> [DVec3; STATES] {
    let above = (sine.normalize_or_zero().y * 1.5).clamp(0.0, 1.0);
    let weight = above * above * (3.0 - 2.0 * above);
    let mut ordered = DVec3::ZERO;
    passed.map(|passed| {
        ordered = passed.max(ordered * LEAST_STEP);
        passed.lerp(ordered, weight)
    })
}

fn catmull_rom(t: f64) -> [f64; 4] {
    let u = 1.0 - t;
    let inner = |t: f64| 1.0 + t * t * (1.5 * t - 2.5);
    [-0.5 * t * u * u, inner(t), inner(u), -0.5 * u * t * t]
}

/// Drives in equal ratios from `high` to `low`.
fn falling(high: f64, low: f64) -> impl Iterator<Item = f64> {
    (0..DRIVES).map(move |step| high * (low / high).powf(step as f64 / (DRIVES - 1) as f64))
}

fn slices(profile: &Profile, middle: f64, retardation_nm: f64) -> impl Iterator<Item = Layer> {
    let each_nm = retardation_nm / SLICES as f64;
    let layer = move |slice: &Director| Layer::new(slice.tilt, middle + slice.azimuth, each_nm);
    profile.iter().map(layer)
}

/// A normally white 90° cell between two discotic wide-view films, driven from 4.6 V to 1.5 V.
fn twisted() -> Cell {
    let nematic = Nematic {
        twist_deg: 90.0,
        pretilt_deg: 3.0,
        gap_over_pitch: 0.06,
        bend_pn: 16.0,
    };
    let middle = -FRAC_PI_2;
    let [back, front] = [-45.0_f64, 45.0].map(|deg| middle + deg.to_radians());
    // From the film's base inwards, the discs lean over as the molecules at the cell's wall do.
    let film = |azimuth| {
        let discs = [78.5_f64, 65.5, 52.5, 39.5]
            .map(|tilt_deg| Layer::new(tilt_deg.to_radians(), azimuth, -30.0));
        std::iter::once(Layer::new(FRAC_PI_2, 0.0, -40.0)).chain(discs)
    };
    Cell::new(&nematic.profiles(falling(40.0, 6.5)), |profile| Stack {
        polarizer: back,
        layers: film(back)
            .chain(slices(profile, middle, 420.0))
            .chain(film(front).rev())
            .collect(),
    })
}

/// A normally black 240° cell under a film of the opposite twist, driven from 2.24 V to 2.35 V.
fn supertwisted() -> Cell {
    const RETARDATION_NM: f64 = 825.0;
    let nematic = Nematic {
        twist_deg: 240.0,
        pretilt_deg: 5.0,
        gap_over_pitch: 0.5,
        bend_pn: 18.0,
    };
    let middle = FRAC_PI_2;
    let mut profiles = nematic.profiles(falling(12.5, 8.25));
    profiles.reverse();
    // Head on, each slice of the film undoes one slice of the unselected cell.
    let undo = |slice: &Director| {
        let retardation_nm = RETARDATION_NM / SLICES as f64 * slice.tilt.cos().powi(2);
        Layer::new(0.0, middle + slice.azimuth + FRAC_PI_2, retardation_nm)
    };
    Cell::new(&profiles, |profile| Stack {
        polarizer: middle - 80.0_f64.to_radians(),
        layers: slices(profile, middle, RETARDATION_NM)
            .chain(profiles[0].iter().rev().map(undo))
            .chain([Layer::new(FRAC_PI_2, 0.0, 135.0)])
            .collect(),
    })
}
