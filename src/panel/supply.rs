//! What a panel is fed with, and in what order.

use bridge_core::config::{Rail, Waits};
use serde::{Deserialize, Serialize};

use super::pattern::Pattern;
use super::{AtTemperature, Limits, Rating, Sourced};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Electrical {
    /// These figures come from no datasheet of this panel.
    #[serde(default)]
    pub generic: bool,
    pub vdd_v: Rating,
    pub vdd_absolute_v: Limits,
    pub idd_ma: Limits,
    pub ripple_mv: Option<Limits>,
    /// The input voltage that counts as low, as a share of VDD.
    pub input_low_vdd: Limits,
    /// The input voltage that counts as high, as a share of VDD.
    pub input_high_vdd: Limits,
    /// The picture with which the currents are measured.
    pub current_pattern: Sourced<Pattern>,
    pub bias: Option<Bias>,
}

/// The drive voltages of a passive panel.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bias {
    pub vee_v: Rating,
    pub iee_ma: Limits,
    pub power_mw: Limits,
    pub vcont_v: Vec<AtTemperature<Rating>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Backlight {
    /// A backlight of which nothing is known, and which is only switched on and off.
    Unknown,
    /// Bare strings that need a current source each.
    Led {
        strings: u8,
        current_ma: Rating,
        absolute_max_ma: f64,
        /// Below this current the light may be uneven.
        uniform_from_ma: f64,
        forward_v: Vec<AtTemperature<Limits>>,
        life_h: Limits,
    },
    /// LEDs with their driver on the module, dimmed by a voltage.
    DrivenLed {
        supply_v: Limits,
        supply_ma_at_3v3: Limits,
        supply_ma_at_5v: Limits,
        brightest: ControlPoint,
        dimmest: ControlPoint,
        life_h: Limits,
    },
    /// Cold-cathode tubes that need an inverter.
    Cfl {
        tubes: u8,
        current_ma_rms: Rating,
        running_v_rms: Limits,
        starting_v_rms: Vec<AtTemperature<Limits>>,
        frequency_khz: Limits,
        life_h: Limits,
    },
}

/// The LED current at one dimming voltage.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ControlPoint {
    pub control_v: f64,
    pub current_ma: Rating,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PowerStep {
    pub rail: Rail,
    /// What the rail is on this panel.
    pub pins: String,
    pub waits: Waits,
}
