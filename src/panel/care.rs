//! What the datasheets ask of whoever drives a panel, beyond its timing.

use std::ops::RangeInclusive;
use std::time::Duration;

use bridge_core::config::Vcont;
use bridge_core::display::Connector;

use super::{AtTemperature, Backlight, Panel, Rating};

/// The TFTs' datasheets warn of an afterimage from a still picture that stands "for long hours".
pub const STILL_PICTURE_LIMIT: Duration = Duration::from_secs(3600);
pub const AFTERIMAGE: &str = "a still picture can leave an afterimage";
pub const ROOM_C: f64 = 25.0;

/// A temperature for which a panel's file gives no VCONT.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum AmbientError {
    #[error("{0} has no VCONT, which is all that the ambient temperature changes")]
    NoVcont(String),
    #[error("the datasheet of {panel} gives VCONT from {} to {} °C, and not at {ambient_c} °C", known_c.start(), known_c.end())]
    Outside {
        panel: String,
        known_c: RangeInclusive<f64>,
        ambient_c: f64,
    },
}

impl Panel {
    /// The warning if the display on `connector` has another size than this panel.
    pub(crate) fn size_mismatch(&self, connector: &Connector) -> Option<String> {
        let mode = connector.mode?;
        let width = mode.horizontal[0];
        let height = mode.vertical[0];
        let own = self.pixels;
        ((width, height) != (own.width, own.height)).then(|| {
            format!(
                "{} is {}×{}, but the display on {} is {width}×{height}, so it will scale or cut the picture and the pixels are not exact",
                self.name, own.width, own.height, connector.name
            )
        })
    }

    /// The datasheet's rows of VCONT, from the coldest to the warmest.
    fn vcont_rows(&self) -> Vec<AtTemperature<Rating>> {
        let bias = self.electrical.bias.as_ref();
        let mut rows = bias.map_or(Vec::new(), |bias| bias.vcont_v.clone());
        rows.sort_by(|a, b| a.at_c.total_cmp(&b.at_c));
        rows
    }

    /// The temperatures that the panel's VCONT is known for.
    pub(crate) fn vcont_known_c(&self) -> Option<RangeInclusive<f64>> {
        let rows = self.vcont_rows();
        Some(rows.first()?.at_c..=rows.last()?.at_c)
    }

    pub(crate) fn check_ambient(&self, ambient_c: f64) -> Result<(), AmbientError> {
        let panel = self.name.clone();
        match self.vcont_known_c() {
            None => Err(AmbientError::NoVcont(panel)),
            Some(known_c) if known_c.contains(&ambient_c) => Ok(()),
            Some(known_c) => Err(AmbientError::Outside {
                panel,
                known_c,
                ambient_c,
            }),
        }
    }

    /// VCONT's range, on a straight line between the datasheet's rows. Without a temperature it is
    /// the range in a room, since that is where a bench is.
    pub(crate) fn vcont_at(&self, ambient_c: Option<f64>) -> Option<Vcont> {
        let rows = self.vcont_rows();
        let ambient_c = ambient_c.unwrap_or(ROOM_C);
        let colder = rows.iter().rfind(|row| row.at_c <= ambient_c);
        let warmer = rows.iter().find(|row| row.at_c >= ambient_c);
        // Outside the table, its nearest row stands for both.
        let colder = colder.or(warmer)?;
        let warmer = warmer.unwrap_or(colder);
        let span_c = warmer.at_c - colder.at_c;
        let share = if span_c > 0.0 {
            (ambient_c - colder.at_c) / span_c
        } else {
            0.0
        };
        let mv = |part: fn(Rating) -> Option<f64>| {
            let [cold_v, warm_v] =
                [colder, warmer].map(|row| part(row.volts).unwrap_or(row.volts.typ));
            ((cold_v + share * (warm_v - cold_v)) * 1e3).round() as u16
        };
        Some(Vcont {
            min_mv: mv(|volts| volts.min),
            typ_mv: mv(|volts| Some(volts.typ)),
            max_mv: mv(|volts| volts.max),
        })
    }

    /// The warning about a backlight level at which the LEDs' mean current is too low for even light.
    pub(crate) fn uneven_light(&self, percent: u8) -> Option<String> {
        let (dimmest_ma, brightest_ma, even_from_ma) = match &self.backlight {
            Backlight::Led {
                current_ma,
                uniform_from_ma,
                ..
            } => (current_ma.typ / 100.0, current_ma.typ, *uniform_from_ma),
            Backlight::DrivenLed {
                dimmest, brightest, ..
            } => (
                dimmest.current_ma.typ,
                brightest.current_ma.typ,
                self.notes.backlight_uniform_from_ma?,
            ),
            Backlight::Cfl { .. } | Backlight::Unknown => return None,
        };
        let current_ma = |percent: u8| {
            let share = f64::from(percent - 1) / 99.0;
            crate::numbers::settled(dimmest_ma + share * (brightest_ma - dimmest_ma))
        };
        let is_even = |&percent: &u8| current_ma(percent) >= even_from_ma;
        if percent == 0 || is_even(&percent) {
            return None;
        }
        let advice = (1..=100)
            .find(is_even)
            .map(|least| format!(", which takes {least} %"));
        Some(format!(
            "at {percent} % the backlight gets {:.1} mA, and its light may be uneven below {even_from_ma} mA{}",
            current_ma(percent),
            advice.unwrap_or_default()
        ))
    }
}
