//! The forms that a datasheet figure takes.

use serde::{Deserialize, Serialize};

/// The reason for a value that the user has put in place of another.
pub(crate) const CHOSEN: &str = "Chosen by the user.";

/// A minimum, a typical value and a maximum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Range<Typ> {
    pub min: Option<f64>,
    pub typ: Typ,
    pub max: Option<f64>,
}

/// A figure that must have a typical value.
pub type Rating = Range<f64>;
/// A figure of which any part may be missing.
pub type Limits = Range<Option<f64>>;

impl From<Rating> for Limits {
    fn from(Range { min, typ, max }: Rating) -> Self {
        Self {
            min,
            typ: Some(typ),
            max,
        }
    }
}

impl Limits {
    /// Whether there is a minimum or a maximum.
    pub fn is_bounded(self) -> bool {
        self.min.or(self.max).is_some()
    }

    /// Whether `value` is on or inside the limits.
    pub fn contains(self, value: f64) -> bool {
        self.min.is_none_or(|min| value >= min) && self.max.is_none_or(|max| value <= max)
    }
}

impl std::fmt::Display for Limits {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match (self.min, self.max) {
            (Some(min), Some(max)) if min == max => write!(f, "{min}"),
            (Some(min), Some(max)) => write!(f, "{min} to {max}"),
            (Some(min), None) => write!(f, "at least {min}"),
            (None, Some(max)) => write!(f, "at most {max}"),
            (None, None) => write!(f, "anything"),
        }
    }
}

/// A voltage at one temperature.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AtTemperature<Volts> {
    pub at_c: f64,
    pub volts: Volts,
}

/// A value that a datasheet may leave open.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Sourced<T> {
    /// The datasheet gives the value.
    Stated(T),
    /// The value is an interpretation of the datasheet, for the reason given.
    Inferred(T, String),
}

impl<T> Sourced<T> {
    pub fn value(&self) -> &T {
        let (Self::Stated(value) | Self::Inferred(value, _)) = self;
        value
    }

    /// Takes the user's `value`. If that differs from the present one, the figure becomes inferred.
    pub fn choose(&mut self, value: T)
    where
        T: PartialEq,
    {
        if *self.value() != value {
            *self = Self::Inferred(value, CHOSEN.to_owned());
        }
    }

    /// Takes the present value for the user's own.
    pub(crate) fn confirm(&mut self)
    where
        T: Copy,
    {
        *self = Self::Inferred(*self.value(), CHOSEN.to_owned());
    }

    /// Why the value was chosen, if it is inferred.
    pub fn reason(&self) -> Option<&str> {
        match self {
            Self::Stated(_) => None,
            Self::Inferred(_, reason) => Some(reason),
        }
    }
}
