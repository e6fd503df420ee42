//! Places and sizes in layers.

use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::numbers::parse_number;

/// The most that a length may be, either way.
pub(crate) const MAX_PIXELS: i64 = 4096;

/// Written as `12` or as `"50%"`. A negative one counts back from the right or the bottom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Length {
    /// A number of pixels, the same on any panel.
    Pixels(i16),
    /// A share of the panel's width or height, rounded down.
    Percent(f64),
}

impl Default for Length {
    fn default() -> Self {
        Self::Pixels(0)
    }
}

impl Length {
    /// The same place along a side of `whole` pixels, as a share if it was in pixels, and the
    /// other way round.
    #[cfg(feature = "gui")]
    pub(crate) fn in_other_unit(self, whole: u16) -> Self {
        let whole = f64::from(whole);
        match self {
            // A share is rounded down when it is drawn, so it is rounded up here.
            Self::Pixels(pixels) => {
                let percent = (f64::from(pixels) * 1e4 / whole).ceil() / 100.0;
                Self::Percent(percent.clamp(-100.0, 100.0))
            }
            Self::Percent(percent) => Self::Pixels((percent * whole / 100.0).floor() as i16),
        }
    }

    /// The length in pixels, along a side of `whole` pixels.
    pub(super) fn of(self, whole: i32) -> i32 {
        let pixels = match self {
            Self::Pixels(pixels) => pixels.into(),
            Self::Percent(percent) => (percent * f64::from(whole) / 100.0).floor() as i32,
        };
        if pixels < 0 { whole + pixels } else { pixels }
    }
}

impl Serialize for Length {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Pixels(pixels) => pixels.serialize(serializer),
            Self::Percent(percent) => format!("{percent}%").serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Length {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(LengthVisitor)
    }
}

struct LengthVisitor;

impl Visitor<'_> for LengthVisitor {
    type Value = Length;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "whole pixels up to {MAX_PIXELS}, or a share up to \"100%\""
        )
    }

    fn visit_i64<E: Error>(self, pixels: i64) -> Result<Length, E> {
        if (-MAX_PIXELS..=MAX_PIXELS).contains(&pixels) {
            Ok(Length::Pixels(pixels as i16))
        } else {
            Err(E::invalid_value(
                serde::de::Unexpected::Signed(pixels),
                &self,
            ))
        }
    }

    fn visit_u64<E: Error>(self, pixels: u64) -> Result<Length, E> {
        self.visit_i64(pixels.try_into().unwrap_or(i64::MAX))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Length, E> {
        let number = text.trim().strip_suffix('%');
        number
            .and_then(parse_number)
            .filter(|percent| (-100.0..=100.0).contains(percent))
            .map(Length::Percent)
            .ok_or_else(|| E::invalid_value(serde::de::Unexpected::Str(text), &self))
    }
}
