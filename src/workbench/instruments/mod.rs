//! The instruments in the window: choosing them, and taking the readings that a measurement or an
//! inspection asks for.

mod acquisition;
mod reader;

use std::path::Path;

pub use self::acquisition::PendingReading;
pub(super) use self::acquisition::Subject;
use self::reader::Reader;
use super::crash_copy::lasting_path;
use super::{Dialog, FilePurpose, Job, Tab, Workbench};
use crate::instrument::{MeterError, Placement, Setup};
use crate::link::{PortInfo, bridge_ports, list_ports};
use crate::names::capitalised;

/// The instruments that can be named, and why no colorimeter could be looked for, if so.
pub type Found = (Vec<PortInfo>, Option<MeterError>);
/// Looks among these ports, but not on those named.
pub type FindInstruments = fn(&[PortInfo], &[String]) -> Found;

#[derive(Clone, Debug, PartialEq)]
pub enum InstrumentCommand {
    ShowSetup,
    Set(Box<Setup>),
    Find,
    BrowseCorrection,
    /// Goes on after a question. Otherwise it fills the inspection's step, or measures.
    Read,
    /// Fills every step of the inspection that needs no hand.
    ReadAll,
    /// Passes over the patch that the operator is being asked about.
    Skip,
    Stop,
}

pub struct Instruments {
    acquisition: Option<PendingReading>,
    reader: Reader,
    placement: Placement,
    find: FindInstruments,
    search: Job<Found>,
    found: Option<Found>,
}

impl Instruments {
    pub(super) fn new(find: FindInstruments) -> Self {
        Self {
            acquisition: None,
            reader: Reader::default(),
            placement: Placement::default(),
            find,
            search: Job::default(),
            found: None,
        }
    }

    /// The reading that is being taken.
    pub fn acquisition(&self) -> Option<&PendingReading> {
        self.acquisition.as_ref()
    }

    pub fn is_searching(&self) -> bool {
        self.search.is_running()
    }

    /// What the last search found.
    pub fn found(&self) -> Option<&Found> {
        self.found.as_ref()
    }

    /// Lets every instrument go in order, and waits for that.
    pub(super) fn close(&mut self) {
        self.reader.close();
    }
}

impl Workbench {
    pub fn instruments(&self) -> &Instruments {
        &self.instruments
    }

    pub(super) fn dispatch_instrument(&mut self, command: InstrumentCommand) {
        let is_busy = self.instruments.acquisition.is_some();
        match command {
            InstrumentCommand::Stop => self.stop_reading(),
            InstrumentCommand::Skip => self.skip_reading(),
            InstrumentCommand::Read if is_busy => self.proceed(),
            InstrumentCommand::ReadAll if is_busy => {}
            _ if is_busy => self
                .notices
                .warning("The instruments are in use. Stop the readings first."),
            InstrumentCommand::ShowSetup => self.dialog = Some(Dialog::Instruments),
            InstrumentCommand::Set(setup) => self.set_instruments(*setup),
            InstrumentCommand::Find => self.find_instruments(),
            InstrumentCommand::BrowseCorrection => {
                self.ask_for_file(FilePurpose::Correction, None, None)
            }
            InstrumentCommand::Read if self.settings.tab == Tab::Measure => self.measure(),
            InstrumentCommand::Read if self.settings.tab == Tab::Inspect => self.read_step(),
            InstrumentCommand::ReadAll if self.settings.tab == Tab::Inspect => {
                self.read_unattended_steps()
            }
            InstrumentCommand::Read | InstrumentCommand::ReadAll => {}
        }
    }

    pub(super) fn use_correction(&mut self, path: &Path) {
        match lasting_path(path) {
            Some(path) => self.set_instruments(Setup {
                correction: Some(path),
                ..self.settings.instruments.clone()
            }),
            None => self.notices.error(format!(
                "{}: this name cannot be kept; rename the file",
                path.display()
            )),
        }
        self.dialog = Some(Dialog::Instruments);
    }

    /// Whether readings can be begun. If not, the user is told why.
    pub(super) fn may_begin_reading(&mut self) -> bool {
        let obstacle = match self.settings.instruments.check() {
            _ if self.instruments.acquisition.is_some() => "the instruments are in use".to_owned(),
            _ if self.instruments.is_searching() => {
                "wait until the search for instruments has ended".to_owned()
            }
            Err(cause) => format!("{cause}. Mend that under Instruments"),
            // Only the user gives a panel power.
            Ok(()) if !self.connection.is_live() => {
                "switch Live on first, since each patch goes to the panel".to_owned()
            }
            Ok(()) => {
                self.instruments.placement.assume_centre();
                return true;
            }
        };
        self.notices.warning(capitalised(&obstacle) + ".");
        false
    }

    /// A new module has the meter at its centre, as its first picture asks.
    pub(super) fn forget_placement(&mut self) {
        self.instruments.placement = Placement::default();
    }

    pub(super) fn update_instruments(&mut self) {
        if let Some(found) = self.instruments.search.take() {
            self.instruments.found = Some(found);
        }
        self.advance_acquisition();
    }

    fn set_instruments(&mut self, setup: Setup) {
        self.settings.instruments = setup;
        self.save_settings();
    }

    fn find_instruments(&mut self) {
        let instruments = &mut self.instruments;
        if instruments.is_searching() {
            return;
        }
        let find = instruments.find;
        let port = self.connection.port().to_owned();
        let wake = self.wake.clone();
        let multimeters = self.settings.instruments.multimeter_places();
        let mut old = std::mem::take(&mut instruments.reader);
        instruments.search.start(
            move || wake(),
            move || {
                // A meter that is held open would not be found.
                old.close();
                let ports = list_ports();
                find(&ports, &[bridge_ports(&port, &ports), multimeters].concat())
            },
        );
    }
}
