//! A measurement, as the library offers it.

use std::path::Path;
use std::sync::Arc;

use super::sitting::{Operator, Reply, Sitting, SittingError};
use super::{Figures, Plan, Record};
use crate::files::FileError;
use crate::instrument::{Setup, SetupError};
use crate::link::LinkError;
use crate::panel::Panel;

/// If the caller dies, the bridge powers the panel down after this long.
const IDLE_OFF_S: u32 = 60;

/// A module's measured light. A figure is `None` if its readings do not give it.
pub struct Measurement {
    record: Record,
    figures: Figures,
    warnings: Vec<String>,
}

/// Why a measurement could not be taken.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MeasureError {
    /// The meter's name stands for no colorimeter.
    #[error(transparent)]
    Setup(Box<dyn std::error::Error + Send + Sync>),
    /// The bridge has failed, or cannot drive the panel.
    #[error(transparent)]
    Link(#[from] LinkError),
    /// The meter has failed, or a patch did not stay on the panel.
    #[error(transparent)]
    Reading(Box<dyn std::error::Error + Send + Sync>),
    /// The operator has declined what the meter asked for.
    #[error("the measurement was stopped")]
    Stopped,
}

impl From<SetupError> for MeasureError {
    fn from(error: SetupError) -> Self {
        Self::Setup(error.into())
    }
}

impl From<SittingError> for MeasureError {
    fn from(error: SittingError) -> Self {
        match error {
            SittingError::Link(error) => Self::Link(error),
            SittingError::Stopped | SittingError::NoAnswer => Self::Stopped,
            SittingError::Acquisition(_) | SittingError::Unlike(_) => Self::Reading(error.into()),
        }
    }
}

/// Puts the meter's questions to a function, which says whether to go on.
struct Asking<F>(F);

impl<F: FnMut(&str) -> bool> Operator for Asking<F> {
    fn ask(&mut self, question: &str, _may_skip: bool) -> Result<Reply, SittingError> {
        if (self.0)(question) {
            Ok(Reply::Done)
        } else {
            Err(SittingError::Stopped)
        }
    }
}

impl Measurement {
    /// Powers `panel` up through the bridge on `port`, takes a quick sweep at its centre with the
    /// colorimeter `meter`, and powers it down. Both are named as on the command line. A Linux
    /// bridge only gives its display back, and its board may go on powering the panel.
    ///
    /// A meter may need the operator, as for a calibration. `ask` is then given its request, and
    /// returns true once that is done, or false to stop.
    pub fn take(
        panel: &Panel,
        port: &str,
        meter: &str,
        ask: impl FnMut(&str) -> bool,
    ) -> Result<Self, MeasureError> {
        let setup = Setup {
            meter: meter.to_owned(),
            ..Setup::default()
        };
        setup.check()?;
        let panel = Arc::new(panel.clone());
        let mut record = Record::new(&panel, Plan::default(), &setup);
        let operator = Asking(ask);
        let mut sitting = Sitting::begin(
            &mut record,
            port,
            IDLE_OFF_S,
            setup,
            operator,
            Arc::default(),
        )?;
        let mut outcome = Ok(());
        while outcome.is_ok()
            && let Some((patch, task)) = record.next(&panel)
        {
            outcome = sitting.read(&mut record, patch, task);
        }
        let powered_down = sitting.client().and_then(|client| client.power_off());
        outcome?;
        powered_down?;
        let figures = Figures::of(&record, &panel);
        Ok(Self {
            warnings: record.cautions(&panel, &figures),
            record,
            figures,
        })
    }

    /// The luminance of full white.
    pub fn white_cd_m2(&self) -> Option<f64> {
        self.figures.white_cd_m2
    }

    /// White over black. If black is below the meter's floor, the true ratio is higher.
    pub fn contrast(&self) -> Option<f64> {
        self.figures.contrast.map(|contrast| contrast.ratio)
    }

    /// The exponent that fits the grays best.
    pub fn gamma(&self) -> Option<f64> {
        self.figures.curves[0].gamma
    }

    /// The CIE 1931 x and y of white.
    pub fn white_xy(&self) -> Option<[f64; 2]> {
        self.figures.colours[0]
    }

    /// Whether the meter or the bridge was simulated, so that the figures are of no real module.
    pub fn is_simulated(&self) -> bool {
        self.record.is_simulated()
    }

    /// What should be known before the figures are trusted, each in a sentence.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Saves the record of every reading, which the window opens and `measure --resume` exports.
    pub fn save(&self, path: &Path) -> Result<(), FileError> {
        self.record.save(path)
    }
}
