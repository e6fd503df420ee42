//! The time that a link runs on.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// Real time, or a simulated time that passes only in [`Clock::sleep`]. Clones keep the same time.
#[derive(Clone, Debug)]
pub enum Clock {
    /// Counts from this instant.
    Real(Instant),
    /// Nanoseconds. Hours of timeouts pass at once, and every run goes the same way.
    Simulated(Arc<AtomicU64>),
}

impl Default for Clock {
    fn default() -> Self {
        Self::Real(Instant::now())
    }
}

impl Clock {
    /// A simulated clock at zero.
    pub fn simulated() -> Self {
        Self::Simulated(Arc::default())
    }

    /// The time since the clock was made.
    pub fn now(&self) -> Duration {
        match self {
            Self::Real(start) => start.elapsed(),
            Self::Simulated(ns) => Duration::from_nanos(ns.load(Ordering::Relaxed)),
        }
    }

    /// Lets `duration` pass.
    pub fn sleep(&self, duration: Duration) {
        match self {
            Self::Real(_) => std::thread::sleep(duration),
            Self::Simulated(ns) => {
                ns.fetch_add(duration.as_nanos() as u64, Ordering::Relaxed);
            }
        }
    }
}
