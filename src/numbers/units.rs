//! The units that readings, sizes and settings come in.

use super::{NumberError, shortened, without_noise};
use crate::names::listed;

/// What a unit measures. Only units of one dimension convert into each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Dimension {
    None,
    Ratio,
    Count,
    Share,
    Current,
    Voltage,
    Power,
    Time,
    Frequency,
    Length,
    Luminance,
    Illuminance,
    Temperature,
    Angle,
    Pixels,
    Dots,
    Lines,
    Clocks,
}

/// A unit of measure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    symbol: &'static str,
    /// The unit's spellings as [`plain`] leaves them, with spaces between them.
    spellings: &'static str,
    dimension: Dimension,
    /// The size of this unit in its dimension's base unit.
    size: f64,
    /// What this unit reads where the base unit reads zero, such as 32 for °F.
    zero: f64,
}

const fn unit(
    symbol: &'static str,
    dimension: Dimension,
    size: f64,
    spellings: &'static str,
) -> Unit {
    Unit {
        symbol,
        spellings,
        dimension,
        size,
        zero: 0.0,
    }
}

/// A foot-lambert is 1/π candela on a square foot.
const FOOT_LAMBERT_CD_M2: f64 = std::f64::consts::FRAC_1_PI / (0.3048 * 0.3048);

/// Every unit that is understood. Letter case tells no two apart, so a file in capitals reads the
/// same.
const UNITS: &[Unit] = {
    use Dimension::*;
    &[
        Unit::PLAIN,
        Unit::RATIO,
        Unit::COUNT,
        Unit::PERCENT,
        Unit::MA,
        unit("A", Current, 1.0, "a amp amps ampere amperes adc"),
        unit("µA", Current, 1e-6, "ua uadc microamp microamps"),
        Unit::V,
        unit("mV", Voltage, 1e-3, "mv millivolt millivolts"),
        Unit::MW,
        unit("W", Power, 1.0, "w watt watts"),
        Unit::S,
        Unit::MS,
        Unit::US,
        Unit::MIN,
        unit("h", Time, 3600.0, "h hr hrs hour hours"),
        unit("ns", Time, 1e-9, "ns nsec"),
        Unit::HZ,
        unit("kHz", Frequency, 1e3, "khz"),
        Unit::MHZ,
        Unit::MM,
        unit(
            "µm",
            Length,
            1e-3,
            "um micron microns micrometre micrometer",
        ),
        unit("inch", Length, 25.4, "in inch inches \""),
        unit("mil", Length, 0.0254, "mil mils thou"),
        unit("cm", Length, 10.0, "cm"),
        unit("m", Length, 1e3, "m"),
        Unit::CD_M2,
        unit("nit", Luminance, 1.0, "nit nits nt"),
        unit(
            "fL",
            Luminance,
            FOOT_LAMBERT_CD_M2,
            "fl ftl ftlambert footlambert footlamberts",
        ),
        Unit::LUX,
        unit("klx", Illuminance, 1e3, "klx klux"),
        Unit::CELSIUS,
        Unit {
            zero: 32.0,
            ..unit("°F", Temperature, 5.0 / 9.0, "°f f degf fahrenheit")
        },
        Unit {
            zero: 273.15,
            ..unit("K", Temperature, 1.0, "k kelvin")
        },
        Unit::DEGREES,
        Unit::PIXELS,
        Unit::DOTS,
        Unit::LINES,
        Unit::CLOCKS,
    ]
};

impl Unit {
    pub const PLAIN: Self = unit("", Dimension::None, 1.0, "none na 1 cie cie1931 xy");
    pub const RATIO: Self = unit(":1", Dimension::Ratio, 1.0, ":1 x:1 n:1 ratio");
    pub const COUNT: Self = unit("pcs", Dimension::Count, 1.0, "pcs pc ea count x ×");
    pub const PERCENT: Self = unit("%", Dimension::Share, 1.0, "% percent pct");
    pub const MA: Self = unit("mA", Dimension::Current, 1e-3, "ma madc milliamp milliamps");
    pub const V: Self = unit("V", Dimension::Voltage, 1.0, "v vdc volt volts");
    pub const MW: Self = unit("mW", Dimension::Power, 1e-3, "mw");
    pub const S: Self = unit("s", Dimension::Time, 1.0, "s sec secs second seconds");
    pub const MS: Self = unit("ms", Dimension::Time, 1e-3, "ms msec milliseconds");
    pub const US: Self = unit("µs", Dimension::Time, 1e-6, "us usec microseconds");
    pub const MIN: Self = unit("min", Dimension::Time, 60.0, "min mins minute minutes");
    pub const HZ: Self = unit("Hz", Dimension::Frequency, 1.0, "hz");
    pub const MHZ: Self = unit("MHz", Dimension::Frequency, 1e6, "mhz");
    pub const MM: Self = unit("mm", Dimension::Length, 1.0, "mm millimetres millimeters");
    pub const CD_M2: Self = unit("cd/m²", Dimension::Luminance, 1.0, "cdm2 cdsqm cdqm");
    pub const LUX: Self = unit("lx", Dimension::Illuminance, 1.0, "lx lux");
    pub const CELSIUS: Self = unit("°C", Dimension::Temperature, 1.0, "°c c degc celsius");
    pub const DEGREES: Self = unit("°", Dimension::Angle, 1.0, "° deg degree degrees");
    pub const PIXELS: Self = unit("pixels", Dimension::Pixels, 1.0, "px pixel pixels");
    pub const DOTS: Self = unit("dots", Dimension::Dots, 1.0, "dot dots");
    pub const LINES: Self = unit("lines", Dimension::Lines, 1.0, "line lines row rows");
    pub const CLOCKS: Self = unit("clocks", Dimension::Clocks, 1.0, "clock clocks clk");

    /// The unit that `text` spells. A dash stands for no unit.
    pub fn named(text: &str) -> Option<Self> {
        let plain = plain(text);
        if plain.is_empty() {
            return Some(Self::PLAIN);
        }
        let spells = |unit: &Self| unit.spellings.split(' ').any(|known| known == plain);
        UNITS.iter().copied().find(spells)
    }

    /// The unit that `text` spells, which must measure the same as this one.
    pub fn alike(self, text: &str) -> Result<Self, NumberError> {
        let given = Self::named(text).ok_or_else(|| NumberError::UnknownUnit {
            given: text.trim().to_owned(),
            wanted: self,
        })?;
        match (given.dimension, self.dimension) {
            (Dimension::Angle, Dimension::Temperature) => Ok(Self::CELSIUS),
            (Dimension::None, Dimension::Ratio | Dimension::Count) => Ok(self),
            _ => given.convert(0.0, self).map(|_| given),
        }
    }

    /// `value` of this unit, in `wanted`.
    pub fn convert(self, value: f64, wanted: Self) -> Result<f64, NumberError> {
        if self == wanted {
            return Ok(value);
        }
        if self.dimension != wanted.dimension {
            return Err(NumberError::WrongUnit {
                given: self,
                wanted,
            });
        }
        let converted = (value - self.zero) * self.size / wanted.size + wanted.zero;
        if !converted.is_finite() {
            return Err(NumberError::NotANumber);
        }
        Ok(without_noise(converted))
    }

    /// `value` followed by this unit's symbol.
    pub fn with(self, value: f64) -> String {
        let gap = if self.symbol.starts_with(':') || self == Self::DEGREES {
            ""
        } else {
            " "
        };
        format!("{}{gap}{}", shortened(value), self.symbol)
            .trim_end()
            .to_owned()
    }

    /// Whether this unit measures the same as `other`.
    pub fn is_like(self, other: Self) -> bool {
        self.dimension == other.dimension
    }

    /// Whether there are other units of this one's dimension, so that a bare number is in doubt.
    pub fn has_scale(self) -> bool {
        self.siblings().next().is_some()
    }

    /// The other units of this one's dimension.
    fn siblings(self) -> impl Iterator<Item = Self> {
        let units = UNITS.iter().copied();
        units.filter(move |unit| unit.is_like(self) && *unit != self)
    }

    /// What may be written where this unit is wanted.
    pub(super) fn advice(self) -> String {
        match self.dimension {
            Dimension::None | Dimension::Count => "it takes no unit".to_owned(),
            Dimension::Ratio => "write a ratio as 480 or 480:1".to_owned(),
            _ => {
                let units = [self].into_iter().chain(self.siblings());
                format!("use {}", listed(units, "or"))
            }
        }
    }
}

impl std::fmt::Display for Unit {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(match self.dimension {
            Dimension::None => "no unit",
            Dimension::Ratio => "a ratio",
            _ => self.symbol,
        })
    }
}

/// A unit without its letter case, brackets, spaces and slashes, and with one form of each sign.
fn plain(text: &str) -> String {
    let mut plain = String::new();
    for c in text.to_lowercase().chars() {
        match c {
            'µ' | 'μ' => plain.push('u'),
            '²' => plain.push('2'),
            'º' | '˚' => plain.push('°'),
            '″' | '”' => plain.push('"'),
            '％' => plain.push('%'),
            '℃' => plain += "°c",
            '℉' => plain += "°f",
            '㎡' => plain += "m2",
            '㎜' => plain += "mm",
            _ if c.is_whitespace() || "()[]（）/^*·._-–—".contains(c) => {}
            _ => plain.push(c),
        }
    }
    plain
}
