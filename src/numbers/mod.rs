//! Numbers, units and dates as people write them.

#[cfg(feature = "gui")]
mod bounds;
mod date;
mod units;

#[cfg(feature = "gui")]
pub use bounds::Bounds;
pub use date::{DateError, parse_date};
pub use units::Unit;

/// Reads a finite number with a decimal point or comma. Spaces and apostrophes may group its
/// digits, and so may the other mark where both appear.
pub fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim().replace('−', "-");
    let decimal = text.rfind(['.', ',']).unwrap_or(text.len());
    let (whole, fraction) = text.split_at(decimal);
    let is_gap = |c: char| c.is_whitespace() || "'’.,".contains(c) && !fraction.starts_with(c);
    let groups: Vec<&str> = whole.split(is_gap).collect();
    if groups.iter().skip(1).any(|group| group.len() != 3) {
        return None;
    }
    let plain = groups.concat() + &fraction.replace(',', ".");
    // Adding zero turns -0 into 0.
    let number = plain.parse::<f64>().ok()? + 0.0;
    number.is_finite().then_some(number)
}

/// Whether `text` is one or more digits and nothing else.
pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The mark in a number such as `1,050`, which may be a decimal one or may group thousands.
pub fn doubtful_mark(number: &str) -> Option<char> {
    let number = number.trim_start_matches(['+', '-', '−']);
    let (whole, fraction) = number.split_once(['.', ','])?;
    let is_doubtful = whole.len() <= 3
        && !whole.starts_with('0')
        && fraction.len() == 3
        && is_digits(whole)
        && is_digits(fraction);
    if !is_doubtful {
        return None;
    }
    number[whole.len()..].chars().next()
}

/// Drops the last bits of a calculated figure, so that (0.35 + 0.45) / 2 is on a limit of 0.4.
pub fn settled(value: f64) -> f64 {
    (value * 1e9).round() / 1e9
}

/// Drops the noise that arithmetic leaves in the last digits, so that 0.195 A is on a limit of 195 mA.
pub fn without_noise(value: f64) -> f64 {
    format!("{value:.11e}").parse().unwrap_or(value)
}

/// `value` to as many digits as any instrument gives, for showing a converted reading.
pub fn shortened(value: f64) -> f64 {
    format!("{value:.6e}").parse().unwrap_or(value)
}

/// Why a text is not a number in the unit that was wanted. Each message is worded to follow the
/// name of that text.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum NumberError {
    #[error("is not a number")]
    NotANumber,
    #[error(
        "can be read in two ways; write {} for thousands, or {}0 for decimals",
        .0.replace(['.', ','], ""),
        .0
    )]
    TwoWays(String),
    #[error("has the unknown unit {given:?}; {}", wanted.advice())]
    UnknownUnit { given: String, wanted: Unit },
    #[error("is in {given}; {}", wanted.advice())]
    WrongUnit { given: Unit, wanted: Unit },
}

/// A text that starts with a number, cut where the number ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Figure<'a> {
    pub number: &'a str,
    /// What follows the number, which may be nothing.
    pub unit: &'a str,
}

impl<'a> Figure<'a> {
    /// Cuts `152 mA` into its parts. The ratio `1:480` is cut as `480:1` is.
    pub fn cut(text: &'a str) -> Option<Self> {
        let text = text.trim();
        if let Some(("1", number)) = text.split_once(':').map(|(a, b)| (a.trim(), b.trim()))
            && number != "1"
            && parse_number(number).is_some()
        {
            return Some(Self { number, unit: ":1" });
        }
        let in_number = |&(at, c): &(usize, char)| {
            let rest = &text[at + c.len_utf8()..];
            let exponent = rest.strip_prefix(['+', '-']).unwrap_or(rest);
            c.is_ascii_digit()
                || c.is_whitespace()
                || "+-−.,'’".contains(c)
                || matches!(c, 'e' | 'E') && exponent.starts_with(|c: char| c.is_ascii_digit())
        };
        let end = text.char_indices().find(|next| !in_number(next));
        let (number, unit) = text.split_at(end.map_or(text.len(), |(at, _)| at));
        let number = number.trim_end();
        parse_number(number).map(|_| Self { number, unit })
    }

    /// The unit that is written with the number, if any. It must measure the same as `wanted`.
    pub fn unit_like(self, wanted: Unit) -> Result<Option<Unit>, NumberError> {
        if self.unit.is_empty() {
            return Ok(None);
        }
        wanted.alike(self.unit).map(Some)
    }
}

/// A typed number in `wanted`, which is also its unit if it names none. A point is always the
/// decimal mark, since numbers are shown with one.
pub fn parse_in(text: &str, wanted: Unit) -> Result<f64, NumberError> {
    let figure = Figure::cut(text).ok_or(NumberError::NotANumber)?;
    if doubtful_mark(figure.number) == Some(',') {
        return Err(NumberError::TwoWays(figure.number.to_owned()));
    }
    let number = parse_number(figure.number).ok_or(NumberError::NotANumber)?;
    let given = figure.unit_like(wanted)?.unwrap_or(wanted);
    given.convert(number, wanted)
}

/// Tries the same `cases` of a property on every run.
#[cfg(test)]
pub fn seeded_runner(cases: u32) -> proptest::test_runner::TestRunner {
    use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
    let config = Config {
        cases,
        failure_persistence: None,
        ..Config::default()
    };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::XorShift))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typed_unit_is_converted() {
        for (text, wanted, value) in [
            ("500 ms", Unit::S, 0.5),
            ("2 min", Unit::S, 120.0),
            ("1,5h", Unit::MIN, 90.0),
            ("0.195 A", Unit::MA, 195.0),
            ("3200 μA", Unit::MA, 3.2),
            ("1.52E-01 A", Unit::MA, 152.0),
            ("26100 mV", Unit::V, 26.1),
            ("0.02\"", Unit::MM, 0.508),
            ("200um", Unit::MM, 0.2),
            ("77 °F", Unit::CELSIUS, 25.0),
            ("24°", Unit::CELSIUS, 24.0),
            // A foot-lambert is 1/π candela on a square foot of 0.3048² m².
            ("100 fL", Unit::CD_M2, 342.625909964),
            ("1 020,5 CD/M^2", Unit::CD_M2, 1020.5),
            ("480 : 1", Unit::RATIO, 480.0),
            ("1:480", Unit::RATIO, 480.0),
            ("25175 kHz", Unit::MHZ, 25.175),
            ("25.175", Unit::MHZ, 25.175),
            ("−40 deg", Unit::DEGREES, -40.0),
        ] {
            assert_eq!(parse_in(text, wanted), Ok(value), "{text}");
        }
    }

    #[test]
    fn what_cannot_be_converted_says_why() {
        for (text, wanted, cause) in [
            ("5 kg", Unit::S, "unknown unit \"kg\"; use s, ms"),
            ("5 V", Unit::MA, "is in V; use mA, A or µA"),
            ("5 mm", Unit::PLAIN, "is in mm; it takes no unit"),
            ("1:30", Unit::MIN, "use min"),
            ("1,050", Unit::CD_M2, "write 1050 for thousands, or 1,0500"),
            ("1e308 A", Unit::MA, "not a number"),
            ("1-2", Unit::MM, "not a number"),
            ("<0.1", Unit::MM, "not a number"),
        ] {
            let error = parse_in(text, wanted).expect_err(text).to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
}
