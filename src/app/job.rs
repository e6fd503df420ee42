//! Work that would hold the window up.

use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::sync::{Mutex, PoisonError};

use bevy_egui::egui;

/// One piece of work at a time, on a thread of its own.
pub struct Job<T>(Option<Mutex<Receiver<T>>>);

impl<T> Default for Job<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> Job<T> {
    pub fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// The window is drawn again when `work` is done.
    pub fn start(&mut self, context: &egui::Context, work: impl FnOnce() -> T + Send + 'static) {
        let ((sender, receiver), context) = (mpsc::channel(), context.clone());
        std::thread::spawn(move || {
            sender.send(work()).ok();
            context.request_repaint();
        });
        self.0 = Some(Mutex::new(receiver));
    }

    /// The result, once.
    pub fn take(&mut self) -> Option<T> {
        let outcome = self
            .0
            .as_mut()?
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
            .try_recv();
        self.0
            .take_if(|_| !matches!(outcome, Err(TryRecvError::Empty)));
        outcome.ok()
    }
}
