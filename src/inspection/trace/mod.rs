//! An oscilloscope's trace of a photodiode, which gives the response times or the flicker.

mod csv;
mod edges;
#[cfg(test)]
mod tests;

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Quantity, Reading, ReadingDetails, Run, Source};
use crate::files::{FileError, is_default};
use crate::panel::{Mode, Panel};

/// A record keeps the lowest and the highest sample of this many stretches.
const STRETCHES: usize = 250;
const USUAL_THRESHOLDS_PERCENT: [f64; 2] = [10.0, 90.0];
/// An edge that takes fewer samples cannot be timed.
const MIN_EDGE_SAMPLES: f64 = 5.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Trace {
    /// Its file's name, without the folder.
    pub file: String,
    pub length_ms: f64,
    /// Evenly spread over its length, in thousandths of its highest sample.
    pub outline: Vec<i16>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rise_ms: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub fall_ms: Option<f64>,
    /// Only a trace with no edge has it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub flicker_percent: Option<f64>,
    /// What had to be assumed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub remarks: Vec<String>,
}

impl Trace {
    pub fn load(path: &Path, panel: &Panel) -> Result<Self, FileError> {
        let (mut samples, mut remarks) = csv::read(path)?;
        // Dark is taken to be near zero, so light is whichever way the signal goes further.
        if samples.iter().map(|[_, signal]| signal).sum::<f64>() < 0.0 {
            samples
                .iter_mut()
                .for_each(|[_, signal]| *signal = -*signal);
            remarks.push("its signal is negative, and is taken to fall with light".to_owned());
        }
        let [lowest, highest] = edges::range(&samples);
        if highest <= 0.0 {
            return Err(FileError::whole(path, "has no signal"));
        }
        if lowest < -highest / 3.0 {
            return Err(FileError::whole(
                path,
                "swings to both sides of zero; couple the input for DC, so that dark is near 0 V",
            ));
        }
        let length_ms = (samples[samples.len() - 1][0] - samples[0][0]) * 1e3;
        let mut trace = Self {
            file: path.file_name().unwrap_or_default().display().to_string(),
            length_ms,
            outline: outline(&samples, highest),
            rise_ms: None,
            fall_ms: None,
            flicker_percent: None,
            remarks,
        };
        if 2.0 * lowest > highest {
            trace.flicker_percent =
                Some(hundredths(200.0 * (highest - lowest) / (highest + lowest)));
            return Ok(trace);
        }
        let thresholds = panel
            .inspection
            .as_ref()
            .map_or(USUAL_THRESHOLDS_PERCENT, |standard| {
                <[u8; 2]>::from(*standard.response_percent.value()).map(f64::from)
            });
        let times = edges::times(&samples, thresholds).ok_or_else(|| {
            FileError::whole(path, "has so much ripple or noise that its edges cannot be timed; have the oscilloscope average several")
        })?;
        if times.smoothing_s > 0.0 {
            trace.remarks.push(format!(
                "it is smoothed over {} ms",
                hundredths(times.smoothing_s * 1e3)
            ));
        }
        let times_ms = times
            .edges_s
            .map(|time_s| time_s.map(|time_s| time_s * 1e3));
        let sample_ms = length_ms / (samples.len() - 1) as f64;
        if times_ms == [None; 2] {
            return Err(FileError::whole(
                path,
                "has no whole edge between dark and bright; record a longer stretch",
            ));
        } else if times_ms
            .iter()
            .flatten()
            .any(|time_ms| *time_ms < MIN_EDGE_SAMPLES * sample_ms)
        {
            return Err(FileError::whole(
                path,
                "has an edge that takes under five samples; sample faster, and keep the backlight at 100 %, where it does not pulse",
            ));
        }
        // Rise is the drive's, which darkens a normally white cell.
        let [brightening, darkening] = times_ms.map(|time_ms| time_ms.map(hundredths));
        (trace.rise_ms, trace.fall_ms) = match panel.optical.mode {
            Mode::NormallyBlack => (brightening, darkening),
            Mode::NormallyWhite => (darkening, brightening),
        };
        Ok(trace)
    }

    /// The response times that it has, in milliseconds.
    pub fn readings(&self) -> Vec<(Quantity, f64)> {
        let times = [
            (Quantity::Rise, self.rise_ms),
            (Quantity::Fall, self.fall_ms),
        ];
        times
            .into_iter()
            .filter_map(|(quantity, time_ms)| Some((quantity, time_ms?)))
            .collect()
    }

    /// Whether one that was read from a record can be drawn.
    pub fn is_drawable(&self) -> bool {
        !self.outline.is_empty()
            && self.length_ms > 0.0
            && self.length_ms <= csv::MAX_LENGTH_S * 1e3
    }

    /// Milliseconds, and the signal as a share of its highest.
    pub fn points(&self) -> Vec<[f64; 2]> {
        let step_ms = self.length_ms / self.outline.len().max(1) as f64;
        (0..)
            .zip(&self.outline)
            .map(|(count, &signal)| [f64::from(count) * step_ms, f64::from(signal) / 1e3])
            .collect()
    }

    pub fn caption(&self) -> String {
        let figures = [
            ("rise", self.rise_ms, "ms"),
            ("fall", self.fall_ms, "ms"),
            ("flicker", self.flicker_percent, "%, if dark is zero"),
        ];
        let found = figures
            .into_iter()
            .filter_map(|(name, value, unit)| Some(format!("{name} {} {unit}", value?)));
        format!(
            "{}, light by milliseconds: {}.",
            self.file,
            found
                .chain(self.remarks.clone())
                .collect::<Vec<_>>()
                .join("; ")
        )
    }
}

fn hundredths(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

fn outline(samples: &[[f64; 2]], highest: f64) -> Vec<i16> {
    let extremes = |stretch: &[[f64; 2]]| {
        let by_signal = |a: &&[f64; 2], b: &&[f64; 2]| a[1].total_cmp(&b[1]);
        let mut both: Vec<_> = stretch
            .iter()
            .min_by(by_signal)
            .into_iter()
            .chain(stretch.iter().max_by(by_signal))
            .collect();
        both.sort_by(|a, b| a[0].total_cmp(&b[0]));
        both.into_iter()
            .map(|[_, signal]| (1e3 * signal / highest).round() as i16)
            .collect::<Vec<_>>()
    };
    samples
        .chunks(samples.len().div_ceil(STRETCHES))
        .flat_map(extremes)
        .collect()
}

impl Run {
    /// Takes the trace's figures, and keeps it in the place of any that gave the same ones.
    pub(crate) fn add_trace(&mut self, trace: Trace) {
        for (quantity, time_ms) in trace.readings() {
            let details = ReadingDetails {
                instrument: format!("the oscilloscope's {}", trace.file),
                ..ReadingDetails::default()
            };
            self.set_reading(quantity, Reading::new(time_ms, Source::File), details);
        }
        let gives = |trace: &Trace| {
            [trace.rise_ms, trace.fall_ms, trace.flicker_percent].map(|figure| figure.is_some())
        };
        let traces = &mut self.circumstances.traces;
        traces.retain(|old| {
            gives(old)
                .into_iter()
                .zip(gives(&trace))
                .any(|(old, new)| old && !new)
        });
        traces.push(trace);
    }
}
