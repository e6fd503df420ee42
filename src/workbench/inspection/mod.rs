//! The running inspection: a guided run for each panel, which is judged and saved as it goes.

mod bridge_state;
mod entries;
mod files;
mod metered;
mod open_run;
mod search;
mod timer;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

pub use self::bridge_state::BridgeState;
pub use self::entries::{EntryError, has_entries, is_optional, read_backlight, read_reading};
pub use self::files::{Earlier, RunExport, RunFile};
pub use self::open_run::{ColdWarning, OpenRun};
pub use self::search::{SearchCommand, kinds};
use super::Workbench;
use crate::inspection::{Direction, Position, Quantity, Run, RunStep, Unit, crosshair};
use crate::panel::Panel;
use crate::pattern::{FrameLoop, Picture};

#[derive(Clone, Debug, PartialEq)]
pub enum InspectCommand {
    Go(RunStep),
    Previous,
    Next,
    /// Goes on. In a search, that is the operator's word that the field has no more defects.
    FinishStep,
    /// Powers a real panel down, and starts a new run.
    NextModule,
    Resume(PathBuf),
    ResumeLatest,
    Browse(RunFile),
    SetUnit(Box<Unit>),
    TypeReceived(String),
    TypeBacklight(String),
    TypeReading(Quantity, String),
    Confirm(Quantity),
    /// Accepts the cells with this code, which were not understood, or takes that back.
    SetAccepted {
        code: String,
        accepted: bool,
    },
    /// Says which way the signal of the trace at this place in the list goes as the light grows.
    StateTraceLight(usize, Direction),
    StartTimer,
    RestartTimer,
    /// Fills the step's empty entries as a typical module would, if the bridge is simulated.
    Simulate,
    TakeSensor,
    Search(SearchCommand),
}

impl InspectCommand {
    pub(super) fn is_edit(&self) -> bool {
        matches!(
            self,
            Self::SetUnit(_)
                | Self::TypeReceived(_)
                | Self::TypeBacklight(_)
                | Self::TypeReading(..)
                | Self::Search(SearchCommand::TypeSizes(_) | SearchCommand::TypeNote(_))
        )
    }
}

/// Where the keyboard should go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FocusCue {
    /// It counts the cues, so that a view can tell a new one.
    pub count: u64,
    /// The page's first entry should have the keyboard. Otherwise no entry should.
    pub is_for_entry: bool,
}

pub(super) struct Inspections {
    /// The run of the chosen panel.
    open: OpenRun,
    /// The runs of other panels, by part number, so that a look at another panel ends none.
    others: HashMap<String, OpenRun>,
    /// The folder in which records are kept.
    folder: PathBuf,
    rendered: Option<RenderedStep>,
    focus: FocusCue,
    has_warned_of_loss: bool,
}

struct RenderedStep {
    step: RunStep,
    crosshair: Option<Position>,
    panel: Arc<Panel>,
    /// Some steps have no pattern.
    picture: Option<Picture>,
}

impl Inspections {
    pub fn new(panel: &Arc<Panel>, folder: Option<PathBuf>) -> Self {
        Self {
            open: OpenRun::new(Run::new(panel), None, panel.clone()),
            others: HashMap::new(),
            folder: folder.unwrap_or_else(|| "inspections".into()),
            rendered: None,
            focus: FocusCue::default(),
            has_warned_of_loss: false,
        }
    }

    pub fn picture(&self) -> Option<&Picture> {
        self.rendered.as_ref()?.picture.as_ref()
    }

    /// Turns to the run of `panel`, whose file or timing may also have changed.
    pub fn follow_panel(&mut self, panel: &Arc<Panel>) {
        if self.open.panel.name != panel.name {
            let next = self.others.remove(&panel.name);
            let next = next.unwrap_or_else(|| OpenRun::new(Run::new(panel), None, panel.clone()));
            let mut old = std::mem::replace(&mut self.open, next);
            old.timer.see_dark();
            self.others.insert(old.panel.name.clone(), old);
        }
        self.open.follow_panel(panel);
    }

    fn cue(&mut self, is_for_entry: bool) {
        self.focus = FocusCue {
            count: self.focus.count + 1,
            is_for_entry,
        };
    }

    fn go(&mut self, step: Option<RunStep>) {
        if let Some(step) = step {
            self.open.go(step);
            self.cue(self.open.awaits_entry());
        }
    }
}

impl Workbench {
    /// The run of the chosen panel.
    pub fn open_run(&self) -> &OpenRun {
        &self.inspections.open
    }

    pub fn focus_cue(&self) -> FocusCue {
        self.inspections.focus
    }

    /// What the bridge makes of the pattern of the run's step.
    pub fn bridge_state(&self) -> BridgeState {
        BridgeState::new(&self.connection, self.inspections.picture())
    }

    pub(super) fn dispatch_inspect(&mut self, command: InspectCommand) {
        // A held arrow key gives many moves in a frame, and only the last one is worth a picture.
        if !matches!(command, InspectCommand::Search(_)) {
            self.render_inspection();
        }
        let bridge = self.bridge_state();
        let now = self.now();
        let inspections = &mut self.inspections;
        let open = &mut inspections.open;
        match command {
            InspectCommand::Go(step) => inspections.go(Some(step)),
            InspectCommand::Previous => inspections.go(inspections.open.previous_step()),
            InspectCommand::Next => inspections.go(inspections.open.next_step()),
            InspectCommand::FinishStep => {
                open.sign_off(&bridge);
                inspections.go(inspections.open.next_step());
            }
            InspectCommand::NextModule => {
                let next = open.next_module();
                if self.replace_run(next) {
                    self.inspections.go(Some(RunStep::Identify));
                }
            }
            InspectCommand::Resume(path) => self.resume(&path),
            InspectCommand::ResumeLatest => self.resume_latest(),
            InspectCommand::Browse(purpose) => self.ask_for_run_file(purpose),
            InspectCommand::SetUnit(unit) => open.run.unit = *unit,
            InspectCommand::TypeReceived(text) => open.type_received(text),
            InspectCommand::TypeBacklight(text) => open.type_backlight(text),
            InspectCommand::TypeReading(quantity, text) => {
                open.type_reading(quantity, text, &bridge, now)
            }
            InspectCommand::Confirm(quantity) => {
                open.run.confirm(quantity);
            }
            InspectCommand::SetAccepted { code, accepted } => {
                open.run
                    .set_accepted(accepted, |unread| unread.code == code);
            }
            InspectCommand::StateTraceLight(index, light) => {
                open.run.state_trace_light(index, light);
                open.forget_typed(&[Quantity::Rise, Quantity::Fall]);
            }
            InspectCommand::StartTimer => open.timer.start(now),
            InspectCommand::RestartTimer => open.timer.restart(now),
            InspectCommand::Simulate if bridge.is_simulated => open.simulate(),
            InspectCommand::Simulate => {}
            InspectCommand::TakeSensor => open.take_sensor(&bridge),
            InspectCommand::Search(command) => {
                if open.dispatch_search(command) == search::Needs::Sizes {
                    inspections.cue(true);
                }
            }
        }
        self.settle_run();
    }

    pub(super) fn update_inspections(&mut self) {
        self.inspections.follow_panel(self.shelf.chosen());
        let is_lit = self.bridge_state().lights_real_panel_fully();
        self.inspections.open.timer.follow(is_lit, self.clock.now());
    }

    pub(super) fn render_inspection(&mut self) {
        self.inspections.follow_panel(self.shelf.chosen());
        self.list_earlier_runs();
        let Inspections { open, rendered, .. } = &mut self.inspections;
        let panel = &open.panel;
        let step = open.run.step;
        let at = match step {
            RunStep::Search(_) => open.search.crosshair(),
            _ => None,
        };
        let is_current = |old: &RenderedStep| {
            old.step == step && old.crosshair == at && Arc::ptr_eq(&old.panel, panel)
        };
        if rendered.as_ref().is_some_and(is_current) {
            return;
        }
        let frames = match (step, at) {
            (RunStep::Search(field), Some(at)) => {
                Some(FrameLoop::new(panel, crosshair(panel, field, at)))
            }
            _ => step.render(panel),
        };
        let picture = frames.map(|frames| Picture {
            panel: panel.clone(),
            frames: Arc::new(frames),
        });
        *rendered = Some(RenderedStep {
            step,
            crosshair: at,
            panel: panel.clone(),
            picture,
        });
    }

    /// Whether no run would be lost by quitting. A loss is told once, and the next try goes through.
    pub(super) fn may_leave_inspections(&mut self) -> bool {
        let Inspections {
            open,
            others,
            folder,
            has_warned_of_loss,
            ..
        } = &mut self.inspections;
        let unsaved = others
            .values_mut()
            .chain([open])
            .filter(|run| run.is_unsaved);
        let errors: Vec<_> = unsaved.filter_map(|run| run.save(folder).err()).collect();
        if *has_warned_of_loss {
            return true;
        }
        let Some(error) = errors.first() else {
            return true;
        };
        *has_warned_of_loss = true;
        self.notices.error(format!(
            "An inspection run is not saved. Export it, or quit again to lose it. {error}"
        ));
        false
    }

    fn settle_run(&mut self) {
        let Inspections { open, folder, .. } = &mut self.inspections;
        let was_unsaved = open.is_unsaved;
        if let Err(error) = open.settle(folder)
            && !was_unsaved
        {
            self.notices
                .error(format!("This run is not being saved. {error}"));
        }
    }

    /// Turns to another module's run, unless that would lose one. Returns whether it did.
    fn replace_run(&mut self, new: OpenRun) -> bool {
        let Inspections { open, others, .. } = &self.inspections;
        let would_be_lost = |old: &OpenRun| old.panel.name == new.panel.name && old.is_unsaved;
        if would_be_lost(open) || others.values().any(would_be_lost) {
            // The operator means to change the module all the same.
            self.change_module(self.panel().clone());
            self.notices.error(
                "The open run is not saved. Choose Record on its verdict to save it elsewhere.",
            );
            return false;
        }
        self.change_module(new.panel.clone());
        self.inspections.open = new;
        true
    }
}
