//! The instruments' thread, since a meter may take seconds to answer.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use bridge_core::message::Status;

use crate::instrument::{MeterError, Sample, Setup, Station, Task};
use crate::link::{bridge_ports, list_ports};
use crate::workbench::{Job, Wake};

pub type Outcome = Result<Sample, MeterError>;

/// All that one reading is taken with.
pub struct Order {
    pub task: Task,
    pub setup: Setup,
    pub bridge: Status,
    pub bridge_port: String,
    pub is_bridge_simulated: bool,
}

#[derive(Default)]
pub struct Reader {
    /// It goes to the thread for each reading, and comes back with its colorimeter still open.
    station: Option<Mutex<Station>>,
    job: Job<(Station, Outcome)>,
    cancel: Arc<AtomicBool>,
}

impl Reader {
    pub fn is_busy(&self) -> bool {
        self.job.is_running()
    }

    pub fn start(&mut self, order: Order, wake: Wake) {
        self.cancel = Arc::default();
        let old = self.station.take();
        let cancel = self.cancel.clone();
        let work = move || {
            let keep_off = bridge_ports(&order.bridge_port, &list_ports());
            let old = old.and_then(|old| old.into_inner().ok());
            let kept = old.filter(|old| old.is_for(&order.setup, &keep_off));
            let mut station = kept.unwrap_or_else(|| Station::new(order.setup, keep_off));
            station.cancel = cancel;
            let outcome = station.take(&order.task, &order.bridge, order.is_bridge_simulated);
            (station, outcome)
        };
        self.job.start(move || wake(), work);
    }

    /// The outcome of the last order, once, unless that was cancelled.
    pub fn take(&mut self) -> Option<Outcome> {
        let (station, outcome) = self.job.take()?;
        self.station = Some(Mutex::new(station));
        let is_cancelled = self.cancel.load(Ordering::Relaxed);
        (!is_cancelled).then_some(outcome)
    }

    pub fn cancel(&self) {
        self.cancel.store(true, Ordering::Relaxed);
    }

    pub fn close(&mut self) {
        self.cancel();
        self.job.wait();
        self.station = None;
    }
}
