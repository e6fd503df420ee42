//! A TFT's timing as display drivers state it.

use bridge_core::config::{Axis, Edge, Enable, Level};

use super::{Blanking, Departures, Panel, Timing};

/// A TFT's clock, size, blanking and polarities. In each pair, horizontal comes before vertical.
/// What the source leaves unsaid is `None`.
#[derive(Clone, Debug, PartialEq)]
pub struct VideoMode {
    pub clock_mhz: f64,
    pub size: [u16; 2],
    pub blanking: [Blanking; 2],
    pub sync_levels: [Option<Level>; 2],
    pub enable: Option<Enable>,
    pub sampling_edge: Option<Edge>,
}

impl VideoMode {
    /// The mode that `panel` is driven with, if it is a TFT.
    pub fn of(panel: &Panel) -> Option<Self> {
        let Timing::Tft(tft) = &panel.timing else {
            return None;
        };
        let scan = tft.scan(panel.pixels);
        Some(Self {
            clock_mhz: tft.driven_clock_mhz(),
            size: [panel.pixels.width, panel.pixels.height],
            blanking: [*tft.horizontal.value(), *tft.vertical.value()],
            sync_levels: [scan.horizontal, scan.vertical].map(|axis| Some(axis.sync_level)),
            enable: Some(scan.enable),
            sampling_edge: Some(scan.sampling_edge),
        })
    }

    /// `panel` with its limits kept, but driven with this mode; `None` if it is no TFT.
    pub fn applied_to(&self, panel: &Panel) -> Option<Panel> {
        let mut panel = panel.clone();
        panel.reshape(|pixels, _| [pixels.width, pixels.height] = self.size);
        let Timing::Tft(tft) = &mut panel.timing else {
            return None;
        };
        tft.horizontal.choose(self.blanking[0]);
        tft.vertical.choose(self.blanking[1]);
        if let Some(edge) = self.sampling_edge {
            tft.sampling_edge.choose(edge);
        }
        if let Some(enable) = self.enable.filter(|&enable| enable != tft.enable) {
            tft.enable = enable;
            panel.notes.enable_inferred = None;
        }
        tft.driven = Departures {
            clock_mhz: Some(self.clock_mhz).filter(|&mhz| mhz != tft.clock_mhz.typ),
            hsync_level: self.sync_levels[0].filter(|&level| level != tft.hsync_level),
            vsync_level: self.sync_levels[1].filter(|&level| level != tft.vsync_level),
        };
        Some(panel)
    }

    /// The horizontal and the vertical axis. A sync that has no stated polarity is active low.
    pub fn axes(&self) -> [Axis; 2] {
        [0, 1].map(|axis| {
            let Blanking {
                sync,
                back_porch,
                front_porch,
            } = self.blanking[axis];
            let sync_level = self.sync_levels[axis].unwrap_or(Level::Low);
            Axis {
                sync,
                back_porch,
                active: self.size[axis],
                front_porch,
                sync_level,
            }
        })
    }

    pub fn refresh_hz(&self) -> f64 {
        let [line, frame] = self.axes().map(|axis| f64::from(axis.total()));
        self.clock_mhz * 1e6 / (line * frame)
    }

    /// The mode as a line for `xorg.conf`.
    pub fn modeline(&self) -> String {
        let [h, v] = self.axes();
        let figures = |axis: Axis| {
            let sync_start = u32::from(axis.active) + u32::from(axis.front_porch);
            format!(
                "{} {sync_start} {} {}",
                axis.active,
                sync_start + u32::from(axis.sync),
                axis.total()
            )
        };
        let sign = |axis: Axis| {
            if axis.sync_level == Level::High {
                '+'
            } else {
                '-'
            }
        };
        let name = format!("{}x{}_{:.2}", h.active, v.active, self.refresh_hz());
        format!(
            "Modeline \"{name}\" {} {} {} {}hsync {}vsync",
            self.clock_mhz,
            figures(h),
            figures(v),
            sign(h),
            sign(v)
        )
    }
}
