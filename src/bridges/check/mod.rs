//! A panel's timing against its datasheet's limits.
#![allow(
    missing_docs,
    reason = "the fields are the columns of the table that `timing` prints"
)]

mod figures;
mod report;

use serde::Serialize;

pub use self::report::TimingReport;
use crate::panel::Limits;

/// A figure outside the datasheet's limits.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{figure} is {}, and must be {limits}", rounded(*value))]
pub struct Violation {
    /// The panel file's field that holds the limits.
    pub figure: &'static str,
    pub value: f64,
    pub limits: Limits,
}

/// How one figure stands against its limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Grade {
    Pass,
    /// The panel comes to no harm, or the datasheet can be read both ways.
    Warning,
    Violation,
    /// The figure has no limit, or does not follow from the timing.
    Unchecked,
}

/// One figure beside its limits.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Check {
    /// The panel file's field that holds the limits.
    pub figure: &'static str,
    pub name: String,
    pub value: Option<f64>,
    pub unit: &'static str,
    #[serde(flatten)]
    pub limits: Limits,
    pub verdict: Grade,
    pub note: Option<String>,
}

fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}

fn check(
    figure: &'static str,
    name: &str,
    value: impl Into<f64>,
    unit: &'static str,
    limits: Limits,
) -> Check {
    let value = value.into();
    Check {
        figure,
        name: name.to_owned(),
        value: Some(value),
        unit,
        limits: Limits {
            max: limits.max.map(rounded),
            ..limits
        },
        verdict: if !limits.is_bounded() {
            Grade::Unchecked
        } else if limits.contains(value) {
            Grade::Pass
        } else {
            Grade::Violation
        },
        note: None,
    }
}

fn exactly(value: impl Into<f64>) -> Limits {
    let value = Some(value.into());
    Limits {
        min: value,
        typ: value,
        max: value,
    }
}

impl Check {
    fn noted(self, note: impl Into<String>) -> Self {
        Self {
            note: Some(note.into()),
            ..self
        }
    }

    /// Notes that the figure depends on where the bridge puts its edges.
    fn of_waveform(self) -> Self {
        self.noted("inferred from the bridge's waveform")
    }

    /// Makes a violation a warning, for a figure whose miss only moves the picture. `unit` is what
    /// it moves by, and `sides` are where to for too low and too high a value.
    fn shifts(self, unit: &str, sides: [&str; 2]) -> Self {
        let Some(by) = self
            .violation()
            .and_then(|miss| Some(miss.value - miss.limits.typ?))
        else {
            return self;
        };
        let plural = if by.abs() == 1.0 { "" } else { "s" };
        let side = sides[usize::from(by > 0.0)];
        Self {
            verdict: Grade::Warning,
            ..self.noted(format!(
                "shifts the picture {side} by {} {unit}{plural}",
                by.abs()
            ))
        }
    }

    fn violation(&self) -> Option<Violation> {
        if self.verdict != Grade::Violation {
            return None;
        }
        Some(Violation {
            figure: self.figure,
            value: self.value?,
            limits: self.limits,
        })
    }

    /// The value with its unit.
    pub fn found(&self) -> String {
        let shown = |value: f64| {
            if value > 1e4 {
                value.round()
            } else {
                rounded(value)
            }
        };
        let text = self
            .value
            .map(|value| format!("{} {}", shown(value), self.unit));
        text.map_or("–".to_owned(), |text| text.trim_end().to_owned())
    }

    /// The limits with their unit.
    pub fn allowed(&self) -> String {
        match self.limits {
            Limits {
                min: None,
                max: None,
                ..
            } => "no limit given".to_owned(),
            limits => format!("{limits} {}", self.unit).trim_end().to_owned(),
        }
    }
}

impl std::fmt::Display for Check {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let verb = if self.verdict == Grade::Violation {
            "must"
        } else {
            "should"
        };
        write!(
            f,
            "{} ({}) is {}, and {verb} be {}",
            self.name,
            self.figure,
            self.found(),
            self.allowed()
        )?;
        match &self.note {
            Some(note) => write!(f, ": {note}"),
            None => Ok(()),
        }
    }
}
