//! Keeps a save from being cut short, which would leave its temporary file behind.

use std::sync::{PoisonError, RwLock};

static SAVING: RwLock<()> = RwLock::new(());

/// Does `work`, and lets Ctrl-C or a request to end take effect only afterwards.
pub(super) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _saving = SAVING.read().unwrap_or_else(PoisonError::into_inner);
    // A signal that is held back still ends the program as itself, which a shell's loop looks for.
    #[cfg(unix)]
    let earlier_mask = {
        use nix::sys::signal::{SigSet, SigmaskHow, Signal};
        let held = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP];
        SigSet::from_iter(held).thread_swap_mask(SigmaskHow::SIG_BLOCK)
    };
    let result = work();
    #[cfg(unix)]
    if let Ok(earlier_mask) = earlier_mask {
        earlier_mask.thread_set_mask().ok();
    }
    result
}

/// Waits for the saves of other threads. No save starts while the returned guard is kept.
#[cfg(any(feature = "gui", not(unix)))]
pub(crate) fn finish_saves() -> std::sync::RwLockWriteGuard<'static, ()> {
    SAVING.write().unwrap_or_else(PoisonError::into_inner)
}
