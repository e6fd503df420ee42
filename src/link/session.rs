//! A worker's side of the port: connects, reaches the goal, and watches that it stays reached.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use bridge_core::message::{Power, Status};

use super::worker::{Check, Goal, Shared, lock};
use super::{Client, Clock, Details, HEARTBEAT, Levels, LinkError, Report, Swap, Transport, ports};
use crate::pattern::Picture;

/// An upload that lasts longer shows its progress, this often, and gives way to a newer picture.
const LONG_UPLOAD: Duration = Duration::from_millis(100);
/// Two of the current sensor's conversions, and two of the bridge's looks at it.
const SUPPLY_SETTLING: Duration = Duration::from_millis(250);
/// The bridge powers down this long after the last heartbeat.
const IDLE_OFF_S: u32 = 60;
/// Between two tries to reach a bridge.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// The last try to reach a bridge.
struct Failed {
    at: Duration,
    pause: Duration,
    error: LinkError,
}

type Open = Box<dyn FnMut(&str) -> Result<Box<dyn Transport>, LinkError> + Send>;
/// Gives the USB serial number of the device on a port.
type UsbSerial = Box<dyn Fn(&str) -> Option<String> + Send>;

/// Does the work that a [`Worker`](super::Worker) is asked for.
pub struct Session {
    port: String,
    open: Open,
    pub(crate) usb_serial: UsbSerial,
    clock: Clock,
    shared: Arc<Shared>,
    client: Option<Client>,
    failed: Option<Failed>,
    report: Report,
    details: Details,
    goal: Option<Goal>,
    /// The checksum of the last picture that was confirmed, until that is known to have gone.
    confirmed: Option<u32>,
    confirmed_at: Duration,
    powered: bool,
    is_off_owed: bool,
    is_streamed: bool,
    uploads: u64,
}

impl Session {
    pub(super) fn new(port: &str, open: Open, clock: Clock, shared: Arc<Shared>) -> Self {
        Self {
            port: port.to_owned(),
            open,
            usb_serial: Box::new(ports::usb_serial),
            clock,
            shared,
            client: None,
            failed: None,
            report: Report::default(),
            details: Details::default(),
            goal: None,
            confirmed: None,
            confirmed_at: Duration::ZERO,
            powered: false,
            is_off_owed: false,
            is_streamed: false,
            uploads: 0,
        }
    }

    /// Steps on each goal and each heartbeat until the worker is dropped, then powers down.
    pub fn run(mut self) {
        while !lock(&self.shared.inbox).closed {
            self.step();
            let inbox = lock(&self.shared.inbox);
            let posted = &self.shared.posted;
            drop(posted.wait_timeout_while(inbox, HEARTBEAT, |inbox| !inbox.unread));
        }
        self.shared.cancel.store(false, Ordering::SeqCst);
        // A power-off that was asked for at the last moment holds even for a panel that another
        // program brought up.
        if self.is_off_owed || lock(&self.shared.inbox).is_off_owed {
            self.connect()
                .and_then(|mut client| client.power_off())
                .ok();
        } else if let Some(client) = self.client.as_mut().filter(|_| self.powered) {
            client.power_off().ok();
        }
    }

    /// Takes up the newest goal, tries once to reach it, and reports.
    pub fn step(&mut self) {
        let mut inbox = lock(&self.shared.inbox);
        if inbox.closed {
            return;
        }
        inbox.unread = false;
        self.shared.cancel.store(false, Ordering::SeqCst);
        let swaps_seen = inbox.swaps_seen;
        if swaps_seen != self.details.swaps.len() {
            inbox.goal = None;
        }
        if let Some(goal) = inbox.goal.take() {
            self.goal = Some(goal);
            self.report.error = None;
        } else if inbox.terms.is_once {
            self.goal = None;
        }
        self.is_off_owed |= std::mem::take(&mut inbox.is_off_owed);
        let (levels, ambient_c) = (inbox.levels, inbox.ambient_c);
        let (connector, checks) = (inbox.connector.clone(), inbox.checks);
        self.is_streamed = inbox.terms.is_streamed;
        let overridden = matches!((&self.goal, &inbox.overridden),
            (Some(Goal::Show(picture)), Some(panel)) if Arc::ptr_eq(panel, &picture.panel));
        drop(inbox);

        let outcome = self.connect().and_then(|mut client| {
            client.override_timing(overridden);
            client.set_ambient(ambient_c);
            let outcome = self.advance(&mut client, swaps_seen, levels, connector.as_deref());
            self.client = Some(client);
            outcome
        });
        match outcome {
            Ok(()) => drop(self.report.error.take_if(|error| error.is_retryable())),
            Err(LinkError::Cancelled) => {}
            Err(error @ (LinkError::Lost { .. } | LinkError::Silent { .. })) => {
                self.client = None;
                self.details.breaks += u64::from(self.confirmed.is_some());
                self.confirmed = None;
                self.details.health = None;
                self.details.facts = None;
                self.report = Report {
                    error: Some(error),
                    ..Report::default()
                };
            }
            Err(error) => {
                // Asking again would only be refused again.
                self.goal
                    .take_if(|_| self.client.is_some() && !error.is_retryable());
                self.report.sending = false;
                self.report.on_panel = None;
                self.report.error = Some(error);
            }
        }
        if self.details.check.number != checks {
            self.details.check = Check {
                number: checks,
                uploads: self.uploads,
                report: self.report.clone(),
            };
        }
        self.publish();
    }

    fn connect(&mut self) -> Result<Client, LinkError> {
        if let Some(client) = self.client.take() {
            return Ok(client);
        }
        let mut client = self.greet()?;
        client.usb_serial = (self.usb_serial)(&self.port);
        let bridge = client.fingerprint()?;
        self.report = Report {
            identity: Some(client.identity().clone()),
            ..Report::default()
        };
        let before = self.details.bridge.as_ref();
        if let Some(swap) = before.and_then(|before| before.swap(&bridge)) {
            // Another bridge's panel is not this session's to power down.
            self.powered &= !matches!(swap, Swap::Bridge { .. });
            self.note_swap(swap);
        }
        self.details.bridge = Some(bridge);
        self.details.profile = client.profile();
        Ok(client)
    }

    /// Gives up the picture, which was meant for another panel than may be there now.
    fn note_swap(&mut self, swap: Swap) {
        if matches!(self.goal, Some(Goal::Show(_))) || self.report.on_panel.is_some() {
            self.report.error = Some(swap.refusal(&self.port));
        }
        self.goal = None;
        self.details.swaps.push(swap);
    }

    /// Lists a Linux bridge's connectors anew, and gives back a display that has been swapped.
    fn watch_display(&mut self, client: &mut Client) -> Result<(), LinkError> {
        let bridge = client.fingerprint()?;
        let swap = client.display_swap(&bridge.connectors);
        self.details.bridge = Some(bridge);
        if let Some(swap) = swap {
            self.note_swap(swap);
            self.is_off_owed = true;
        }
        Ok(())
    }

    /// A port that must not be hammered is tried less and less often.
    fn greet(&mut self) -> Result<Client, LinkError> {
        if let Some(failed) = self
            .failed
            .as_ref()
            .filter(|failed| self.clock.now() < failed.at + failed.pause)
        {
            return Err(failed.error.clone());
        }
        let (cancel, clock) = (self.shared.cancel.clone(), self.clock.clone());
        let greeted = (self.open)(&self.port)
            .and_then(|transport| Client::with_clock(&self.port, transport, cancel, clock));
        let pause = self
            .failed
            .take()
            .map_or(ports::retry_pause(&self.port), |failed| {
                LONGEST_PAUSE.min(2 * failed.pause)
            });
        if let Err(error) = &greeted
            && *error != LinkError::Cancelled
        {
            self.failed = Some(Failed {
                at: self.clock.now(),
                pause,
                error: error.clone(),
            });
        }
        greeted
    }

    fn advance(
        &mut self,
        client: &mut Client,
        swaps_seen: usize,
        mut levels: Levels,
        connector: Option<&str>,
    ) -> Result<(), LinkError> {
        // A stream has no time to spare, and its next frame is refused if the display has gone.
        // An idle board is left alone, since listing its connectors opens its card.
        let is_flowing = self.is_streamed && self.report.on_panel.is_some();
        let has_goal = matches!(self.goal, Some(Goal::Show(_)));
        if !is_flowing && (has_goal || self.report.is_powered()) {
            self.watch_display(client)?;
        }
        if self.is_off_owed {
            self.power_off(client)?;
        }
        if swaps_seen == self.details.swaps.len() {
            client.choose_connector(connector)?;
        } else {
            levels = Levels::default();
        }
        if let Some(Goal::Show(picture)) = &self.goal
            && (self.report.on_panel.as_ref() != Some(picture)
                || !self.is_configured_for(client, picture))
        {
            self.show(client, picture.clone())?;
        }
        self.report.sending = false;
        let is_settled = self.clock.now() >= self.confirmed_at + SUPPLY_SETTLING;
        // The status comes last, so that it tells of a reset that came meanwhile.
        if !self.is_streamed || self.details.facts.is_none() {
            self.details.facts = client.facts()?;
        }
        let status = hold_levels(client, levels)?;
        if status.power != Power::On || status.checksum != self.confirmed {
            self.report.on_panel = None;
            self.details.breaks += u64::from(self.confirmed.is_some());
            self.confirmed = None;
        }
        self.report.status = Some(status);
        self.details.health = client.health();
        self.details.facts.take_if(|_| status.power != Power::On);
        self.report.supply_is_settled = is_settled;
        Ok(())
    }

    /// Another ambient temperature makes another configuration of the same panel.
    fn is_configured_for(&self, client: &Client, picture: &Picture) -> bool {
        let configured = self.report.status.and_then(|status| status.panel);
        configured.is_none_or(|(config, _)| config == client.config(&picture.panel))
    }

    fn show(&mut self, client: &mut Client, picture: Picture) -> Result<(), LinkError> {
        self.report.sending = true;
        self.report.on_panel = None;
        self.powered = true;
        self.uploads += 1;
        self.publish();
        let (shared, clock) = (self.shared.clone(), self.clock.clone());
        let (mut told_at, is_streamed) = (clock.now(), self.is_streamed);
        client.set_streaming(is_streamed);
        client.on_progress(move |done, total| {
            if clock.now() < told_at + LONG_UPLOAD || done == total {
                return;
            }
            told_at = clock.now();
            // The next `publish` takes it away again.
            lock(&shared.report).progress = Some(done as f32 / total as f32);
            lock(&shared.wake)();
            let inbox = lock(&shared.inbox);
            let is_next_frame = is_streamed && inbox.terms.is_streamed;
            shared
                .cancel
                .fetch_or(inbox.goal.is_some() && !is_next_frame, Ordering::SeqCst);
        });
        let shown = client.show(&picture.panel, &picture.frames, IDLE_OFF_S)?;
        // The bridge's word is enough; where only the picture changed, its status need not be awaited.
        let unchanged = |status: &&mut Status| {
            status.power == Power::On
                && status.panel == Some((client.config(&picture.panel), shown.achieved))
        };
        let known = self.report.status.as_mut().filter(unchanged);
        let known = known
            .map(|status| status.checksum = Some(shown.checksum))
            .is_some();
        if is_streamed {
            lock(&self.shared.streamed).push((picture.clone(), shown.picture_bytes));
        }
        self.confirmed = Some(shown.checksum);
        self.report.on_panel = Some(picture);
        self.confirmed_at = self.clock.now();
        self.report.supply_is_settled = false;
        if known {
            self.report.sending = false;
            self.publish();
        }
        Ok(())
    }

    fn power_off(&mut self, client: &mut Client) -> Result<(), LinkError> {
        self.report.sending = false;
        self.report.on_panel = None;
        self.confirmed = None;
        let status = self.report.status.as_mut();
        if let Some(status) = status.filter(|status| status.power != Power::Off) {
            status.power = Power::Falling;
        }
        self.publish();
        client.power_off()?;
        self.is_off_owed = false;
        self.powered = false;
        Ok(())
    }

    fn publish(&self) {
        let old_details = std::mem::replace(&mut *lock(&self.shared.details), self.details.clone());
        let old = std::mem::replace(&mut *lock(&self.shared.report), self.report.clone());
        if old != self.report || old_details != self.details {
            lock(&self.shared.wake)();
        }
    }
}

fn hold_levels(client: &mut Client, levels: Levels) -> Result<Status, LinkError> {
    let mut status = client.status()?;
    if let Some(percent) = levels.backlight_percent
        && std::mem::replace(&mut status.backlight_percent, percent) != percent
    {
        client.set_backlight(percent)?;
    }
    if let Some(range) = status.panel.and_then(|(config, _)| config.vcont)
        && let Some(mv) = levels.vcont_mv
        && (range.min_mv..=range.max_mv).contains(&mv)
        && status.vcont_mv.replace(mv) != Some(mv)
    {
        client.set_vcont(mv)?;
    }
    Ok(status)
}
