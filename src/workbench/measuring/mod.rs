//! The Measure tab's work: the plan of the next measurement, and the open one, which is saved as it goes.

mod files;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use self::files::MeasureFile;
pub(super) use self::files::is_measurement;
use super::Workbench;
use super::instruments::Subject;
use super::notices::sentence;
use crate::instrument::{OperatorPrompt, Sample};
use crate::measure::{AnglesError, Figures, Patch, Plan, PlanError, Record, Sweep, parse_angles};

use crate::panel::Panel;
use crate::panel::care::ROOM_C;
use crate::pattern::Picture;

#[derive(Clone, Debug, PartialEq)]
pub enum MeasureCommand {
    Choose(Choices),
    /// Begins a new record.
    Start,
    /// Reads what the open record lacks.
    Resume,
    Redo(Patch),
    Browse(MeasureFile),
    /// Lists the measured module as a panel, and shows it on the glass beside the datasheet's.
    UseAsPanel,
}

/// What the next measurement is to be.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Choices {
    pub serial: String,
    pub sweep: Sweep,
    pub warm_up_min: f64,
    /// As typed: pairs such as `0,-40`, with spaces between.
    pub angles: String,
    /// An STN is measured at the voltage that it has, with no search.
    pub keeps_vcont: bool,
}

/// Why a measurement is not started or resumed.
#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("the angles “{pair}” {error}")]
    Angles { pair: String, error: AnglesError },
    #[error(transparent)]
    Plan(#[from] PlanError),
    #[error("this measurement was begun at {begun_at_c} °C, so set that under Levels first")]
    OtherAmbient { begun_at_c: f64 },
}

pub struct OpenMeasurement {
    pub record: Record,
    pub figures: Figures,
    /// A record has no file until something is read.
    pub path: Option<PathBuf>,
    pub is_unsaved: bool,
    panel: Arc<Panel>,
    /// The record as it was before it was resumed, until that has given a reading.
    replaced: Option<Record>,
    has_warned_of_loss: bool,
}

/// The measured panel that the glass was last asked to show.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Comparison {
    /// It counts the requests, so that a view can tell a new one.
    pub count: u64,
    pub panel_name: String,
}

#[derive(Default)]
pub(super) struct Measuring {
    choices: Choices,
    open: Option<OpenMeasurement>,
    /// The aiming mark, which the panel shows while the tab waits.
    mark: Option<Picture>,
    comparison: Comparison,
    /// The connection's count of breaks when the present patch became due.
    breaks_before_patch: u64,
}

impl Choices {
    pub fn angles_deg(&self) -> Result<Vec<[i8; 2]>, StartError> {
        let text = self
            .angles
            .split(',')
            .map(str::trim)
            .collect::<Vec<_>>()
            .join(",");
        let pairs = text.split([' ', ';']).filter(|pair| !pair.is_empty());
        let parse = |pair: &str| {
            parse_angles(pair).map_err(|error| StartError::Angles {
                pair: pair.to_owned(),
                error,
            })
        };
        pairs.map(parse).collect()
    }
}

impl OpenMeasurement {
    fn new(record: Record, path: Option<&Path>, panel: &Arc<Panel>) -> Self {
        Self {
            figures: Figures::of(&record, panel),
            record,
            path: path.map(Path::to_owned),
            is_unsaved: false,
            panel: panel.clone(),
            replaced: None,
            has_warned_of_loss: false,
        }
    }

    /// Whether it has some of its patches, but not all.
    pub fn can_resume(&self) -> bool {
        let [done, all] = self.record.progress(&self.panel);
        (1..all).contains(&done)
    }
}

impl Measuring {
    pub fn mark(&self) -> Option<&Picture> {
        self.mark.as_ref()
    }

    pub fn render_mark(&mut self, panel: &Arc<Panel>) {
        self.mark.take_if(|old| !Arc::ptr_eq(&old.panel, panel));
        self.mark
            .get_or_insert_with(|| OperatorPrompt::aim_at_centre(panel).picture);
    }
}

impl Workbench {
    pub fn measure_choices(&self) -> &Choices {
        &self.measuring.choices
    }

    /// The open measurement, unless it is of another panel than the chosen one.
    pub fn measurement(&self) -> Option<&OpenMeasurement> {
        self.measuring
            .open
            .as_ref()
            .filter(|open| open.panel == *self.panel())
    }

    pub fn comparison(&self) -> &Comparison {
        &self.measuring.comparison
    }

    pub(super) fn dispatch_measure(&mut self, command: MeasureCommand) {
        match command {
            MeasureCommand::Choose(choices) => self.measuring.choices = choices,
            MeasureCommand::Start => self.start_measurement(),
            MeasureCommand::Resume => self.resume_measurement(None),
            MeasureCommand::Redo(patch) => self.resume_measurement(Some(patch)),
            MeasureCommand::Browse(purpose) => self.ask_for_measure_file(purpose),
            MeasureCommand::UseAsPanel => self.use_as_panel(),
        }
    }

    /// Goes on with a measurement that is not complete, or else begins one.
    pub(super) fn measure(&mut self) {
        match self.measurement() {
            Some(open) if open.can_resume() => self.resume_measurement(None),
            _ => self.start_measurement(),
        }
    }

    /// A `sample` of `None` stands for a patch that was skipped.
    pub(super) fn enter_patch(&mut self, patch: Patch, sample: Option<Sample>) {
        let Some(open) = &mut self.measuring.open else {
            return;
        };
        open.record.note_backlight(self.connection.sets_backlight());
        if let Err(cause) = open.record.enter(patch, sample) {
            self.notices
                .error(format!("The readings stopped, since {cause}."));
            return self.end_measuring();
        }
        open.replaced = None;
        if self.connection.breaks() != self.measuring.breaks_before_patch {
            open.record.note_break(patch);
        }
        open.figures = Figures::of(&open.record, &open.panel);
        self.save_measurement();
        self.read_next_patch();
    }

    fn start_measurement(&mut self) {
        if !self.may_begin_reading() {
            return;
        }
        match self.new_record() {
            Ok(_) if !self.may_leave_measurement() => {}
            Ok(record) => {
                self.measuring.open = Some(OpenMeasurement::new(record, None, self.panel()));
                self.read_next_patch();
            }
            Err(error) => self.notices.warning(sentence(error)),
        }
    }

    fn new_record(&self) -> Result<Record, StartError> {
        let choices = &self.measuring.choices;
        let panel = self.panel();
        let connection = &self.connection;
        let ambient_c = panel.vcont_known_c().and(connection.ambient_c());
        let present_mv = connection
            .report()
            .status
            .and_then(|status| status.vcont_mv);
        let kept = if choices.keeps_vcont {
            panel.vcont_at(ambient_c)
        } else {
            None
        };
        let plan = Plan {
            sweep: choices.sweep,
            warm_up_min: choices.warm_up_min,
            angles_deg: choices.angles_deg()?,
            vcont_mv: kept.map(|range| present_mv.unwrap_or(range.typ_mv)),
            ambient_c,
            currents: Vec::new(),
        };
        let mut record = Record::new(panel, plan, &self.settings.instruments);
        choices.serial.trim().clone_into(&mut record.serial);
        record.check(panel)?;
        Ok(record)
    }

    fn resume_measurement(&mut self, redo: Option<Patch>) {
        let Some(mut record) = self.measurement().map(|open| open.record.clone()) else {
            return;
        };
        redo.into_iter().for_each(|patch| record.forget(patch));
        if let Err(error) = self.check_resuming(&record) {
            return self.notices.warning(sentence(error));
        }
        if self.may_begin_reading()
            && let Some(open) = &mut self.measuring.open
        {
            record.note_later_sitting();
            open.replaced = Some(std::mem::replace(&mut open.record, record));
            self.read_next_patch();
        }
    }

    fn check_resuming(&self, record: &Record) -> Result<(), StartError> {
        record.check_meter(&self.settings.instruments)?;
        let [then, now] = [record.plan.ambient_c, self.connection.ambient_c()];
        if self.panel().vcont_at(then) == self.panel().vcont_at(now) {
            return Ok(());
        }
        Err(StartError::OtherAmbient {
            begun_at_c: then.unwrap_or(ROOM_C),
        })
    }

    fn read_next_patch(&mut self) {
        if let Some((patch, task)) = self
            .measurement()
            .and_then(|open| open.record.next(self.panel()))
        {
            self.measuring.breaks_before_patch = self.connection.breaks();
            self.acquire(Subject::Patch(patch), task);
        } else {
            self.end_measuring();
        }
    }

    /// Takes back a redo that gave no reading, and leaves an STN at no voltage of the search's.
    pub(super) fn end_measuring(&mut self) {
        let Some(open) = &mut self.measuring.open else {
            return;
        };
        if let Some(record) = open.replaced.take() {
            open.record = record;
        }
        if Arc::ptr_eq(&open.panel, self.shelf.chosen())
            && let Some(mv) = open.record.resting_vcont_mv(&open.panel)
        {
            self.connection.set_vcont(mv);
        }
    }
}
