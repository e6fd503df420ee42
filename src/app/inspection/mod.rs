//! The Inspect tab: a guided run, one page for each step.

mod files;
mod form;
mod identify;
mod keys;
mod map;
mod marking;
mod measure;
mod reading;
mod search;
mod session;
mod steps;
mod timer;
mod verdict;

use std::collections::HashMap;
use std::sync::Arc;

use bevy_egui::egui::Ui;

use self::files::{Files, Request};
pub use self::keys::KEYS;
use self::keys::TypedAhead;
use self::session::Session;
use super::bench::Bench;
use super::connection::Connection;
use crate::inspection::{Position, Step, crosshair, is_dimmed};
use crate::link::{Picture, Report};
use crate::pattern::FrameLoop;

#[derive(Default)]
pub struct InspectionView {
    /// By part number, so that a look at another panel does not end a run.
    sessions: HashMap<String, Session>,
    rendered: Option<(Step, Option<Position>, Picture)>,
    files: Files,
    typed_ahead: TypedAhead,
    warned_of_loss: bool,
}

/// What the bridge makes of the step's pattern.
struct Bridge {
    report: Report,
    picture: Option<Picture>,
}

impl Bridge {
    fn is_simulated(&self) -> bool {
        let identity = self.report.identity.as_ref();
        identity.is_some_and(|identity| identity.simulated)
    }

    fn shows_pattern(&self) -> bool {
        self.picture.is_some() && self.report.on_panel == self.picture
    }

    fn confirms_real_panel(&self) -> bool {
        self.shows_pattern() && !self.is_simulated()
    }

    /// The level at which it lights the panel. A simulated bridge can dim a run, but cannot vouch
    /// for one.
    fn backlight_percent(&self) -> Option<u8> {
        let status = self.report.status.filter(|_| self.report.is_powered())?;
        Some(status.backlight_percent).filter(|&percent| is_dimmed(percent) || !self.is_simulated())
    }
}

impl InspectionView {
    fn session(&mut self, bench: &Bench) -> &mut Session {
        let entry = self.sessions.entry(bench.panel.name.clone());
        let session = entry.or_insert_with(|| Session::new(bench.panel.clone()));
        session.follow_panel(&bench.panel);
        session
    }

    /// What should be on the panel while this tab is in view.
    pub fn picture(&mut self, bench: &Bench) -> Option<Picture> {
        let (panel, session) = (&bench.panel, self.session(bench));
        let step = session.run.step;
        let pointer = matches!(step, Step::Search(_)) && session.search.crosshair;
        let at = pointer.then_some(session.search.at);
        self.rendered.take_if(|(old_step, old_at, picture)| {
            (*old_step, *old_at) != (step, at) || !Arc::ptr_eq(&picture.panel, panel)
        });
        if self.rendered.is_none() {
            let frames = Arc::new(match (step, at) {
                (Step::Search(field), Some(at)) => {
                    FrameLoop::new(panel, crosshair(panel, field, at))
                }
                _ => step.render(panel)?,
            });
            let panel = panel.clone();
            self.rendered = Some((step, at, Picture { panel, frames }));
        }
        self.rendered.as_ref().map(|(.., picture)| picture.clone())
    }

    /// Keeps the warm-up timers true. Called whichever tab is in view.
    pub fn watch_backlight(&mut self, bench: &Bench, connection: &Connection) {
        let report = connection.report();
        for (name, session) in &mut self.sessions {
            session.timer.follow(&report, *name == bench.panel.name);
        }
    }

    /// Whether a run would be lost by quitting. That is said once, and the next try goes through.
    pub fn holds_quit(&mut self, bench: &mut Bench) -> bool {
        let unsaved = self.sessions.values_mut().filter(|session| session.unsaved);
        let lost = unsaved.filter_map(|session| session.save().err()).next();
        let Some(error) = lost.filter(|_| !std::mem::replace(&mut self.warned_of_loss, true))
        else {
            return false;
        };
        bench.toasts.error(format!(
            "An inspection run is not saved. Export it, or quit again to lose it. {error}"
        ));
        true
    }

    /// Whether the page in view is one on which numbers are typed.
    pub fn takes_readings(&self, bench: &Bench) -> bool {
        let session = self.sessions.get(&bench.panel.name);
        session.is_some_and(|it| {
            it.run.step != Step::Identify && form::has_entries(it.run.step, &it.panel)
        })
    }

    /// Whether a dialog of this tab has the keyboard.
    pub fn is_modal(&self) -> bool {
        self.files.is_open()
    }

    pub fn show(&mut self, ui: &mut Ui, bench: &mut Bench, connection: &mut Connection) {
        let bridge = Bridge {
            report: connection.report(),
            picture: self.picture(bench),
        };
        let context = &ui.ctx().clone();
        // Any dialog, this tab's or not, lies over the middle of the window.
        let on_top = context.layer_id_at(context.viewport_rect().center());
        let covered = on_top.is_some_and(|layer| layer != ui.layer_id());
        let has_keys = !covered && !self.is_modal() && !context.any_popup_open();

        if has_keys {
            self.typed_ahead.pace(context);
        } else {
            self.typed_ahead = TypedAhead::default();
        }
        let session = self.session(bench);
        if std::mem::take(&mut session.awaits_focus) {
            form::focus(context, 0);
        }
        if has_keys {
            keys::take(context, session, &bridge);
            session.settle(&mut bench.toasts);
        }
        steps::show(ui, session, &bridge);
        if let Some(request) = session.request.take() {
            self.request(context, request, bench, connection);
        }
        if let Some((request, path)) = self.files.picked(context) {
            if request == Request::Open {
                self.resume(&path, bench, connection);
            } else {
                files::transfer(&request, &path, self.session(bench), &mut bench.toasts);
            }
        }
        let changed = self.session(bench).settle(&mut bench.toasts);
        if changed || self.picture(bench) != bridge.picture {
            context.request_repaint();
        }
    }
}
