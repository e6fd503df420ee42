//! The thread that keeps a bridge in step with the window.
//!
//! The window states what it wants and reads a report; neither waits for the port. Only the
//! newest wish is kept, so no queue can build up.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use bridge_core::message::{Identity, Power, Status};

use super::{Client, LinkError, ports};
use crate::panel::Panel;
use crate::pattern::FrameLoop;

const HEARTBEAT: Duration = Duration::from_millis(500);
const PROGRESS_EVERY: Duration = Duration::from_millis(100);
/// The bridge powers down this long after the last heartbeat.
const IDLE_OFF_S: u32 = 60;

/// A frame loop and the panel that it was rendered for.
#[derive(Clone, Debug)]
pub struct Picture {
    /// The panel.
    pub panel: Arc<Panel>,
    /// The loop.
    pub frames: Arc<FrameLoop>,
}

impl PartialEq for Picture {
    /// Each rendering is its own picture.
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.frames, &other.frames)
    }
}

/// What the worker last learnt.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Report {
    /// Who answers on the port.
    pub identity: Option<Identity<String>>,
    /// The bridge's state.
    pub status: Option<Status>,
    /// The picture whose checksum the bridge confirms.
    pub on_panel: Option<Picture>,
    /// A picture is on its way.
    pub sending: bool,
    /// How much of it has gone, from 0 to 1, once it has taken a tenth of a second.
    pub progress: Option<f32>,
    /// Why the last wish has not come true.
    pub error: Option<LinkError>,
}

/// Settings to hold the bridge at; `None` leaves one alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Levels {
    /// From 0, which is off, to 100.
    pub backlight_percent: Option<u8>,
    /// Ignored outside the configured panel's range.
    pub vcont_mv: Option<u16>,
}

enum Wish {
    Show(Picture),
    Off,
}

enum Message {
    Wish(Wish),
    Levels(Levels),
    OverrideTiming(Option<Arc<Panel>>),
}

/// Drives the bridge on one port. Dropping it powers down what it powered up.
pub struct Worker {
    wishes: Option<Sender<Message>>,
    report: Arc<Mutex<Report>>,
    cancel: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    /// Connects to `port`, and keeps trying. `wake` is called whenever the report changes.
    pub fn start(port: &str, wake: impl Fn() + Send + 'static) -> Self {
        let (wishes, inbox) = mpsc::channel();
        let (report, cancel) = (
            Arc::<Mutex<Report>>::default(),
            Arc::<AtomicBool>::default(),
        );
        let session = Session {
            port: port.to_owned(),
            published: report.clone(),
            cancel: cancel.clone(),
            wake: Arc::new(Mutex::new(wake)),
            overridden: None,
            report: Report::default(),
            wish: None,
            levels: Levels::default(),
            confirmed: None,
            powered: false,
        };
        let thread = Some(std::thread::spawn(move || session.run(&inbox)));
        Self {
            wishes: Some(wishes),
            report,
            cancel,
            thread,
        }
    }

    /// Asks for `picture` on the panel, in place of any earlier wish.
    pub fn show(&self, picture: Picture) {
        self.wish(Wish::Show(picture));
    }

    /// Asks for the panel to be powered down, in place of any earlier wish.
    pub fn power_off(&self) {
        self.wish(Wish::Off);
    }

    /// Holds the backlight and the contrast voltage at `levels`.
    pub fn set_levels(&self, levels: Levels) {
        self.post(Message::Levels(levels));
    }

    /// Lets that very `panel`, and no copy of it, be driven with a timing out of specification.
    /// A picture that was refused must be asked for again.
    pub fn override_timing(&self, panel: Option<Arc<Panel>>) {
        self.post(Message::OverrideTiming(panel));
    }

    /// What the worker last learnt.
    pub fn report(&self) -> Report {
        lock(&self.report).clone()
    }

    fn wish(&self, wish: Wish) {
        self.cancel.store(true, Ordering::SeqCst);
        self.post(Message::Wish(wish));
    }

    fn post(&self, message: Message) {
        if let Some(wishes) = &self.wishes {
            wishes.send(message).ok();
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.cancel.store(true, Ordering::SeqCst);
        self.wishes = None;
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}

struct Session {
    port: String,
    published: Arc<Mutex<Report>>,
    cancel: Arc<AtomicBool>,
    wake: Arc<Mutex<dyn Fn() + Send>>,
    overridden: Option<Arc<Panel>>,
    report: Report,
    wish: Option<Wish>,
    levels: Levels,
    /// The checksum of `report.on_panel`.
    confirmed: Option<u32>,
    powered: bool,
}

impl Session {
    fn run(mut self, inbox: &Receiver<Message>) {
        let mut client = None;
        let mut patience = Duration::ZERO;
        loop {
            let first = match inbox.recv_timeout(patience) {
                Err(RecvTimeoutError::Disconnected) => break,
                received => received.ok(),
            };
            self.cancel.store(false, Ordering::SeqCst);
            for message in first.into_iter().chain(inbox.try_iter()) {
                match message {
                    Message::Wish(wish) => (self.wish, self.report.error) = (Some(wish), None),
                    Message::Levels(levels) => self.levels = levels,
                    Message::OverrideTiming(panel) => self.overridden = panel,
                }
            }
            patience = HEARTBEAT;
            match self.advance(&mut client) {
                Ok(()) | Err(LinkError::Cancelled) => {}
                Err(error @ (LinkError::Lost { .. } | LinkError::Silent { .. })) => {
                    client = None;
                    self.report = Report {
                        error: Some(error),
                        ..Report::default()
                    };
                }
                Err(error) => {
                    // Asking a bridge that has answered again would only be refused again.
                    self.wish.take_if(|_| client.is_some());
                    self.report.sending = false;
                    self.report.error = Some(error);
                }
            }
            self.publish();
        }
        if let Some(client) = client.as_mut().filter(|_| self.powered) {
            self.cancel.store(false, Ordering::SeqCst);
            client.power_off().ok();
        }
    }

    fn advance(&mut self, client: &mut Option<Client>) -> Result<(), LinkError> {
        let client = match client {
            Some(client) => client,
            None => {
                let opened =
                    Client::over(&self.port, ports::open(&self.port)?, self.cancel.clone())?;
                self.report = Report {
                    identity: Some(opened.identity().clone()),
                    ..Report::default()
                };
                client.insert(opened)
            }
        };
        match &self.wish {
            Some(Wish::Show(picture)) if self.report.on_panel.as_ref() != Some(picture) => {
                let picture = picture.clone();
                (self.report.sending, self.report.on_panel, self.powered) = (true, None, true);
                self.publish();
                let overridden = self.overridden.as_ref();
                client.override_timing(overridden.is_some_and(|p| Arc::ptr_eq(p, &picture.panel)));
                client.on_progress(self.progress_publisher());
                let shown = client.show(&picture.panel, &picture.frames, IDLE_OFF_S)?;
                (self.confirmed, self.report.on_panel) = (Some(shown.checksum), Some(picture));
            }
            Some(Wish::Off) => {
                (self.report.sending, self.report.on_panel) = (false, None);
                if let Some(status) = self
                    .report
                    .status
                    .as_mut()
                    .filter(|status| status.power != Power::Off)
                {
                    status.power = Power::Falling;
                }
                self.publish();
                client.power_off()?;
                (self.wish, self.powered) = (None, false);
            }
            _ => {}
        }
        self.report.sending = false;
        let status = self.hold_levels(client)?;
        if status.power != Power::On || status.checksum != self.confirmed {
            self.report.on_panel = None;
        }
        self.report.status = Some(status);
        Ok(())
    }

    fn hold_levels(&self, client: &mut Client) -> Result<Status, LinkError> {
        let mut status = client.status()?;
        if let Some(percent) = self
            .levels
            .backlight_percent
            .filter(|&percent| percent != status.backlight_percent)
        {
            client.set_backlight(percent)?;
            status.backlight_percent = percent;
        }
        if let Some(range) = status.panel.and_then(|(config, _)| config.vcont)
            && let Some(mv) = self.levels.vcont_mv
            && (range.min_mv..=range.max_mv).contains(&mv)
            && status.vcont_mv.replace(mv) != Some(mv)
        {
            client.set_vcont(mv)?;
        }
        Ok(status)
    }

    /// The next [`Self::publish`] takes the progress away again.
    fn progress_publisher(&self) -> impl FnMut(u64, u64) + Send + 'static {
        let (published, wake) = (self.published.clone(), self.wake.clone());
        let mut told = Instant::now();
        move |done, total| {
            if told.elapsed() >= PROGRESS_EVERY {
                told = Instant::now();
                lock(&published).progress = Some(done as f32 / total as f32);
                lock(&wake)();
            }
        }
    }

    fn publish(&self) {
        let mut published = lock(&self.published);
        if *published != self.report {
            published.clone_from(&self.report);
            lock(&self.wake)();
        }
    }
}

fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
