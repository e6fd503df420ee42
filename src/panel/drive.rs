//! A panel in the terms that a bridge takes.

use bridge_core::config::{
    Axis, Config, Dimming, FULL_DUTY_PERMILLE, Rail, Scan, StnScan, TftScan,
};

use super::{Backlight, Blanking, ControlPoint, Limits, Panel, Pixels, TftTiming, Timing};

/// The bridge's backlight output at full duty.
const OUTPUT_HIGH_V: f64 = 3.3;

impl TftTiming {
    pub fn driven_clock_mhz(&self) -> f64 {
        self.driven.clock_mhz.unwrap_or(self.clock_mhz.typ)
    }

    /// The limits of the clock. Three equal numbers are none: that is how a driver writes one
    /// value, and no real clock could meet them.
    pub(crate) fn clock_limits_mhz(&self) -> Limits {
        let limits @ Limits { min, typ, max } = self.clock_mhz.into();
        if min != typ || max != typ {
            return limits;
        }
        Limits {
            typ,
            ..Limits::default()
        }
    }

    /// The signals that the panel is driven with.
    pub fn scan(&self, pixels: Pixels) -> TftScan {
        let axis = |blanking: &Blanking, active, sync_level| Axis {
            sync: blanking.sync,
            back_porch: blanking.back_porch,
            active,
            front_porch: blanking.front_porch,
            sync_level,
        };
        TftScan {
            clock_hz: (self.driven_clock_mhz() * 1e6).round() as u32,
            bits_per_dot: pixels.bits_per_dot,
            horizontal: axis(
                self.horizontal.value(),
                pixels.width,
                self.driven.hsync_level.unwrap_or(self.hsync_level),
            ),
            vertical: axis(
                self.vertical.value(),
                pixels.height,
                self.driven.vsync_level.unwrap_or(self.vsync_level),
            ),
            vsync_lead_clocks: *self.vsync_lead_clocks.value(),
            enable: self.enable,
            sampling_edge: *self.sampling_edge.value(),
        }
    }
}

impl Panel {
    /// The scan of a panel that is a dual-scan STN.
    pub(crate) fn stn_scan(&self) -> StnScan {
        StnScan {
            width: self.pixels.width,
            height: self.pixels.height,
            refresh_millihz: (self.refresh_hz() * 1e3).round() as u32,
        }
    }

    /// What a bridge is told about this panel.
    pub fn bridge_config(&self) -> Config {
        let waits = |rail| {
            self.power
                .value()
                .iter()
                .find(|step| step.rail == rail)
                .map(|step| step.waits)
        };
        Config {
            name: Config::pack_name(&self.name),
            scan: match &self.timing {
                Timing::Tft(tft) => Scan::Tft(tft.scan(self.pixels)),
                Timing::DualStn(_) => Scan::DualStn(self.stn_scan()),
            },
            power: Rail::ORDER.map(waits),
            dimming: dimming(&self.backlight),
            vcont: self.vcont_at(None),
        }
    }
}

fn dimming(backlight: &Backlight) -> Dimming {
    let duty = |point: &ControlPoint| {
        (point.control_v / OUTPUT_HIGH_V * f64::from(FULL_DUTY_PERMILLE)) as u16
    };
    let (dimmest_permille, brightest_permille) = match backlight {
        Backlight::Led { .. } => (FULL_DUTY_PERMILLE / 100, FULL_DUTY_PERMILLE),
        Backlight::DrivenLed {
            dimmest, brightest, ..
        } => (duty(dimmest), duty(brightest)),
        // The output is, or may be, an inverter's enable, which must not be chopped.
        Backlight::Cfl { .. } | Backlight::Unknown => (FULL_DUTY_PERMILLE, FULL_DUTY_PERMILLE),
    };
    Dimming {
        dimmest_permille,
        brightest_permille,
    }
}
