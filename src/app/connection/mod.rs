//! The link to a bridge, and the rules for when a picture may go to a panel.

mod bar;

use std::sync::Arc;

use bevy::prelude::Resource;

use super::redraw::Waker;
use super::toasts::Toasts;
use crate::link::{Levels, Picture, PortInfo, Report, SIM_PORT, Worker, list_ports, only_bridge};
use crate::panel::Panel;

#[derive(Resource)]
pub struct Connection {
    port: String,
    worker: Option<Worker>,
    waker: Waker,
    /// The very panel whose timing may be sent although it is out of specification.
    overridden: Option<Arc<Panel>>,
    /// Undecided until the bridge has said whether it is a real one.
    live: Option<bool>,
    /// The picture last asked for.
    asked: Option<Picture>,
    levels: Levels,
    /// Listed while the picker is open.
    ports: Option<Vec<PortInfo>>,
    typed_port: String,
}

impl Connection {
    /// A real panel gets power unasked only if the user has named both it and its port.
    pub fn new(port: Option<&str>, named_both: bool, waker: Waker) -> Self {
        let mut connection = Self {
            port: String::new(),
            worker: None,
            waker,
            overridden: None,
            live: None,
            asked: None,
            levels: Levels::default(),
            ports: None,
            typed_port: String::new(),
        };
        match port {
            Some(port) => connection.connect(port),
            None => connection.connect(only_bridge(&list_ports()).unwrap_or(SIM_PORT)),
        }
        connection.live = named_both.then_some(true);
        connection
    }

    fn connect(&mut self, port: &str) {
        // The old worker powers its panel down, which the window must not wait for.
        let old = self.worker.take();
        std::thread::spawn(move || drop(old));
        let waker = self.waker.clone();
        self.worker = Some(Worker::start(port, move || waker.wake()));
        (self.port, self.live, self.asked) = (port.to_owned(), None, None);
        (self.levels, self.overridden) = (Levels::default(), None);
    }

    /// The port, unless it is the simulated bridge's.
    pub fn real_port(&self) -> Option<String> {
        Some(self.port.clone()).filter(|port| port != SIM_PORT)
    }

    pub fn overrides(&self, panel: &Arc<Panel>) -> bool {
        self.overridden
            .as_ref()
            .is_some_and(|overridden| Arc::ptr_eq(overridden, panel))
    }

    /// Lets `panel` be driven out of specification. Taking that back powers it down.
    pub fn override_timing(&mut self, panel: Option<Arc<Panel>>) {
        self.worker
            .iter()
            .for_each(|worker| worker.override_timing(panel.clone()));
        self.asked = None;
        if panel.is_none() {
            self.power_off();
        }
        self.overridden = panel;
    }

    /// Powers down what this window powered up, and waits for that.
    pub fn close(&mut self) {
        self.worker = None;
    }

    pub fn report(&self) -> Report {
        self.worker.as_ref().map(Worker::report).unwrap_or_default()
    }

    pub fn send(&mut self, picture: &Picture) {
        self.worker
            .iter()
            .for_each(|worker| worker.show(picture.clone()));
        self.asked = Some(picture.clone());
    }

    pub fn power_off(&mut self) {
        self.worker.iter().for_each(Worker::power_off);
        (self.live, self.asked) = (Some(false), None);
    }

    /// Another panel was picked, but the old one is still wired to a real bridge.
    pub fn panel_changed(&mut self, toasts: &mut Toasts) {
        (self.levels.vcont_mv, self.overridden) = (None, None);
        if let Some(worker) = &self.worker {
            worker.set_levels(self.levels);
            worker.override_timing(None);
        }
        let simulated = self
            .report()
            .identity
            .is_some_and(|identity| identity.simulated);
        if !simulated && (self.asked.is_some() || self.live == Some(true)) {
            self.power_off();
            toasts.notice(
                "Live is off. Once the panel is off too, connect the new one and switch Live on.",
            );
        }
    }

    /// Passes the picture on while Live is on.
    pub fn follow(&mut self, picture: Option<&Picture>) {
        self.live = self
            .live
            .or_else(|| Some(self.report().identity?.simulated));
        if let Some(picture) =
            picture.filter(|&p| self.live == Some(true) && self.asked.as_ref() != Some(p))
        {
            self.send(picture);
        }
    }

    pub fn toggle_live(&mut self) {
        let live = self.live != Some(true);
        self.asked.take_if(|_| live);
        self.live = Some(live);
    }
}
