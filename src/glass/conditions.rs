//! Which sample is on the bench, and how it is lit.

use super::Colours;
use crate::panel::{Optical, Rating};

/// What a reading depends on, besides the panel and the angle. The default is the datasheet's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conditions {
    /// Where in the datasheet's ranges the module lies.
    pub sample: Sample,
    /// The backlight's output, as a share of its rated output.
    pub backlight_percent: f64,
    /// Even D65 light falling on the glass.
    pub room_lux: f64,
}

impl Default for Conditions {
    fn default() -> Self {
        Self {
            sample: Sample::Typical,
            backlight_percent: 100.0,
            room_lux: 0.0,
        }
    }
}

/// A module out of those that the datasheet allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sample {
    /// Every figure is the typical one.
    Typical,
    /// The dimmest, flattest, palest and slowest that would still pass.
    WorstCase,
}

impl Sample {
    /// `optical`, with this sample's figures in the place of the typical ones.
    pub(super) fn figures(self, optical: &Optical) -> Optical {
        let mut figures = optical.clone();
        if self == Self::Typical {
            return figures;
        }
        let changes: [fn(&mut Optical); 4] = [
            |optical| {
                let brightness = &mut optical.brightness_cd_m2;
                brightness.typ = brightness.min.unwrap_or(brightness.typ);
            },
            |optical| {
                if let Some(min) = optical.contrast.min
                    && min > 1.0
                {
                    optical.contrast.typ = min;
                }
            },
            |optical| {
                for time in [&mut optical.rise_ms, &mut optical.fall_ms] {
                    time.typ = time.max.unwrap_or(time.typ);
                }
            },
            |optical| {
                for primary in [&mut optical.red, &mut optical.green, &mut optical.blue] {
                    approach(&mut primary.x, optical.white.x.typ);
                    approach(&mut primary.y, optical.white.y.typ);
                }
            },
        ];
        for change in changes {
            let mut changed = figures.clone();
            change(&mut changed);
            // A limit may be one that no real module could sit on, such as no brightness at all.
            if changed.brightness_cd_m2.typ > 0.0 && Colours::fit(&changed).is_sound() {
                figures = changed;
            }
        }
        figures
    }
}

/// Moves the typical value as near to `goal` as its limits let it.
fn approach(figure: &mut Rating, goal: f64) {
    let [min, max] = [figure.min, figure.max].map(|limit| limit.unwrap_or(figure.typ));
    figure.typ = goal.max(min).min(max);
}
