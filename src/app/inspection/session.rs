//! One module's run while it is open: judged and saved whenever it changes.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use bevy_egui::egui;

use super::files::Request;
use super::identify::Earlier;
use super::search::Search;
use super::timer::Timer;
use super::{Bridge, form};
use crate::app::toasts::Toasts;
use crate::files::{self, FileError};
use crate::inspection::{Looked, Quantity, Run, Step, Verdict, judge};
use crate::names::slug;
use crate::panel::Panel;

pub struct Session {
    pub panel: Arc<Panel>,
    pub run: Run,
    pub verdict: Verdict,
    /// The run that `verdict` is of.
    judged: Run,
    /// `None` until something is entered.
    pub path: Option<PathBuf>,
    /// The last change is on no disk.
    pub unsaved: bool,
    pub drafts: Drafts,
    /// The files that have been loaded into it.
    pub sheets: Vec<PathBuf>,
    pub timer: Timer,
    pub search: Search,
    /// Read from the folder when first shown.
    pub earlier: Option<Vec<Earlier>>,
    /// The page was turned by a click, which takes the keyboard from any entry in that frame.
    pub awaits_focus: bool,
    /// What a page asks of the tab.
    pub request: Option<Request>,
}

/// What has been typed, whether or not it can be read.
#[derive(Default)]
pub struct Drafts {
    pub readings: HashMap<Quantity, String>,
    pub backlight: Option<String>,
    pub received: Option<String>,
}

/// Where records are kept.
pub fn folder() -> PathBuf {
    files::config_folder("inspections").unwrap_or_else(|| "inspections".into())
}

impl Session {
    pub fn new(panel: Arc<Panel>) -> Self {
        Self::of(Run::new(&panel), None, panel)
    }

    pub fn of(run: Run, path: Option<PathBuf>, panel: Arc<Panel>) -> Self {
        Self {
            verdict: judge(&panel, &run),
            judged: run.clone(),
            search: Search::new(&panel, run.step),
            run,
            path,
            unsaved: false,
            drafts: Drafts::default(),
            sheets: Vec::new(),
            timer: Timer::default(),
            earlier: None,
            awaits_focus: false,
            request: None,
            panel,
        }
    }

    /// An empty run for the same operator, batch and day of receipt.
    pub fn next(&self) -> Self {
        let mut run = Run::new(&self.panel);
        run.unit.operator.clone_from(&self.run.unit.operator);
        run.unit.batch.clone_from(&self.run.unit.batch);
        run.circumstances.received = self.run.circumstances.received;
        Self::of(run, None, self.panel.clone())
    }

    /// The panel's file may have been edited.
    pub fn follow_panel(&mut self, panel: &Arc<Panel>) {
        if !Arc::ptr_eq(&self.panel, panel) {
            self.verdict = judge(panel, &self.run);
            self.search = Search::new(panel, self.run.step);
            (self.panel, self.earlier) = (panel.clone(), None);
        }
    }

    pub fn go(&mut self, context: &egui::Context, step: Step) {
        self.run.step = step;
        self.search.enter(&self.panel, step);
        context.memory_mut(egui::Memory::stop_text_input);
        // A stray key must not replace what has been entered.
        let untouched = |quantity| !self.run.readings.contains_key(quantity);
        let empty = step.quantities(&self.panel).iter().all(untouched)
            && (step != Step::Identify || self.run.unit.serial.is_empty());
        if empty && form::has_entries(step, &self.panel) {
            form::focus(context, 0);
            self.awaits_focus = context.input(|input| input.pointer.any_click());
        }
        context.request_repaint();
    }

    /// The step `by` pages from this one.
    pub fn beside(&self, by: isize) -> Option<Step> {
        let here = Step::all().position(|step| step == self.run.step)?;
        Step::all().nth(here.checked_add_signed(by)?)
    }

    pub fn turn(&mut self, context: &egui::Context, by: isize) {
        if let Some(step) = self.beside(by) {
            self.go(context, step);
        }
    }

    /// Goes on. In a search, that is the operator's word that the field has no more defects.
    pub fn finish_step(&mut self, context: &egui::Context, bridge: &Bridge) {
        if let Step::Search(field) = self.run.step {
            if bridge.confirms_real_panel() {
                self.run.searched.insert(field, Looked::OnPanel);
            }
            self.run
                .searched
                .entry(field)
                .or_insert(Looked::Unconfirmed);
        }
        self.turn(context, 1);
    }

    /// Judges and saves what has changed, and says whether anything had. Leafing through a record
    /// does not write to it.
    pub fn settle(&mut self, toasts: &mut Toasts) -> bool {
        self.judged.step = self.run.step;
        if self.judged == self.run {
            return false;
        }
        let saved = self.save();
        if let Err(error) = &saved
            && !self.unsaved
        {
            toasts.error(format!("This run is not being saved. {error}"));
        }
        self.unsaved = saved.is_err();
        self.verdict = judge(&self.panel, &self.run);
        self.judged.clone_from(&self.run);
        true
    }

    pub fn save(&mut self) -> Result<(), FileError> {
        let path = match &self.path {
            Some(path) => path,
            None => {
                let folder = folder();
                files::make_folder(&folder)?;
                self.run.started = Run::new(&self.panel).started;
                let time = self.run.started.strftime("%Y%m%d-%H%M%S");
                let stem = format!("{}-{time}", slug(&self.panel.name));
                self.path.insert(files::unused_path(&folder, &stem, "ron"))
            }
        };
        self.run.save(path)
    }
}
