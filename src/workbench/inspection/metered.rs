//! The run's readings that instruments take, and those that an oscilloscope's trace gives.

use std::collections::VecDeque;
use std::path::Path;

use super::{OpenRun, RunFile};
use crate::files::FileError;
use crate::inspection::{RunStep, Target, Trace};
use crate::instrument::{Placement, Sample};
use crate::workbench::Workbench;
use crate::workbench::instruments::Subject;

impl Workbench {
    pub(in crate::workbench) fn read_step(&mut self) {
        let open = self.open_run();
        let targets = open.run.step.targets(&open.panel);
        if open.run.step == RunStep::Response {
            return self.ask_for_run_file(RunFile::Trace);
        } else if targets.is_empty() {
            return self
                .notices
                .info("No instrument reads anything on this step.");
        }
        self.begin_targets(targets);
    }

    pub(in crate::workbench) fn read_unattended_steps(&mut self) {
        let panel = self.panel();
        let setup = &self.settings.instruments;
        let needs_no_operator = |targets: &Vec<Target>| {
            targets
                .iter()
                .all(|it| Placement::needs_no_operator(setup, &it.task(panel)))
        };
        let steps = RunStep::all().map(|step| step.targets(panel));
        self.begin_targets(steps.filter(needs_no_operator).flatten().collect());
    }

    pub(in crate::workbench) fn enter_target(
        &mut self,
        target: Target,
        sample: Option<Sample>,
        rest: VecDeque<Target>,
    ) {
        if let Some(sample) = sample {
            let floor_cd_m2 = self.settings.instruments.floor_cd_m2();
            let now = self.now();
            let level = self
                .connection
                .sets_backlight()
                .then_some(sample.backlight_percent);
            let open = &mut self.inspections.open;
            let changed =
                open.run
                    .take_sample(target, &sample, floor_cd_m2, open.timer.minutes(now), level);
            if changed.is_empty() {
                self.notices
                    .warning("A simulated reading does not replace a real one.");
            }
            open.forget_typed(&changed);
            self.settle_run();
        }
        self.read_next_target(rest);
    }

    fn begin_targets(&mut self, targets: Vec<Target>) {
        if !self.may_begin_reading() {
            return;
        }
        // A stray key must not change an entry that has just been filled.
        self.inspections.cue(false);
        let setup = &self.settings.instruments;
        let (named, unnamed): (VecDeque<_>, _) = targets
            .into_iter()
            .partition(|target| setup.named(target.role()).is_some());
        for target in unnamed {
            let what = target.role().instrument();
            self.notices.warning(format!(
                "No {what} is named under Instruments, so that is not read."
            ));
        }
        self.read_next_target(named);
    }

    fn read_next_target(&mut self, mut targets: VecDeque<Target>) {
        if let Some(target) = targets.pop_front() {
            let task = target.task(self.panel());
            self.acquire(Subject::Target(target, targets), task);
        }
    }
}

impl OpenRun {
    /// Returns what the trace has given.
    pub(super) fn load_trace(&mut self, path: &Path) -> Result<String, FileError> {
        let trace = Trace::load(path, &self.panel)?;
        let given: Vec<_> = trace
            .readings()
            .iter()
            .map(|&(quantity, _)| quantity)
            .collect();
        self.forget_typed(&given);
        let caption = trace.caption();
        self.run.add_trace(trace);
        self.sheets.push(path.to_owned());
        Ok(caption)
    }
}
