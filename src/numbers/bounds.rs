//! What one of the window's number boxes takes.

use std::ops::RangeInclusive;

use super::{NumberError, Unit, parse_in, parse_number, shortened};

/// The unit and the range of the numbers that a box takes.
#[derive(Clone, Debug)]
pub struct Bounds {
    pub unit: Unit,
    pub range: RangeInclusive<f64>,
    pub is_whole: bool,
}

/// Why a box does not take a text. Each message is worded to follow that text.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error(transparent)]
    Number(#[from] NumberError),
    #[error("is not a whole number")]
    NotWhole,
    #[error("is under the least, {}", .1.with(*.0))]
    TooSmall(f64, Unit),
    #[error("is over the most, {}", .1.with(*.0))]
    TooLarge(f64, Unit),
}

impl Bounds {
    /// The number that `text` stands for. One that is out of range is refused, and never clamped.
    pub fn read(&self, text: &str) -> Result<f64, Refusal> {
        let (min, max) = self.range.clone().into_inner();
        let converted = parse_in(text, self.unit)?;
        match parse_number(text).unwrap_or(shortened(converted)) {
            value if value < min => Err(Refusal::TooSmall(min, self.unit)),
            value if value > max => Err(Refusal::TooLarge(max, self.unit)),
            value if self.is_whole && value.fract() != 0.0 => Err(Refusal::NotWhole),
            value => Ok(value),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_converts_before_it_looks_at_its_range() {
        let bounds = Bounds {
            unit: Unit::S,
            range: 1.0..=600.0,
            is_whole: true,
        };
        let read = |text| bounds.read(text).map_err(|refusal| refusal.to_string());
        assert_eq!(read("2000 ms"), Ok(2.0));
        assert_eq!(read("11 min"), Err("is over the most, 600 s".to_owned()));
        assert_eq!(read("500 ms"), Err("is under the least, 1 s".to_owned()));
        assert_eq!(read("1.5"), Err("is not a whole number".to_owned()));
    }
}
