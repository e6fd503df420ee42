//! Keeps a save from being cut short, which would leave its temporary file behind.

use std::sync::{PoisonError, RwLock};

static SAVING: RwLock<()> = RwLock::new(());

/// Does `work`, and lets Ctrl-C or a request to end take effect only afterwards.
pub(super) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _saving = SAVING.read().unwrap_or_else(PoisonError::into_inner);
    // A signal that is held back still ends the program as itself, which a shell's loop looks for.
    #[cfg(unix)]
    let earlier = {
        use nix::sys::signal::{SigSet, SigmaskHow, Signal};
        let held = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP];
        SigSet::from_iter(held).thread_swap_mask(SigmaskHow::SIG_BLOCK)
    };
    let done = work();
    #[cfg(unix)]
    if let Ok(earlier) = earlier {
        earlier.thread_set_mask().ok();
    }
    done
}

/// Waits for the saves of other threads. No other starts while the result is kept.
#[cfg(any(feature = "gui", not(unix)))]
pub(crate) fn finish_saves() -> std::sync::RwLockWriteGuard<'static, ()> {
    SAVING.write().unwrap_or_else(PoisonError::into_inner)
}
