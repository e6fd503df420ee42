//! One reading on its way: the operator is asked, the patch is confirmed, the meter is read, and
//! the patch is confirmed again.

use std::collections::VecDeque;
use std::sync::Arc;

use super::reader::{Order, Outcome};
use crate::inspection::Target;
use crate::instrument::{MeterError, Prompt, Sample, TRIES, Task, is_steady};
use crate::link::{Check, Report};
use crate::measure::Patch;
use crate::pattern::Picture;
use crate::workbench::Workbench;

/// What a reading is for.
pub enum Subject {
    Patch(Patch),
    /// With those of the inspection that come after it.
    Target(Target, VecDeque<Target>),
}

pub struct Acquisition {
    subject: Subject,
    task: Task,
    stage: Stage,
    /// The readings that did not count, because the patch had gone.
    lost: u32,
}

/// The numbers are those of the checks that are awaited.
enum Stage {
    Asking {
        prompt: Prompt,
        may_skip: bool,
    },
    Showing,
    Confirming(u64),
    Reading {
        before: Check,
    },
    Checking {
        before: Check,
        outcome: Outcome,
        number: u64,
    },
}

impl Acquisition {
    /// What the operator is to do, and whether the reading may be skipped instead.
    pub fn question(&self) -> Option<(&str, bool)> {
        match &self.stage {
            Stage::Asking { prompt, may_skip } => Some((&prompt.text, *may_skip)),
            _ => None,
        }
    }

    /// The name of its patch.
    pub fn name(&self) -> String {
        match &self.subject {
            Subject::Patch(patch) => patch.name(self.task.picture.panel.max_level()),
            Subject::Target(target, _) => target.name(),
        }
    }

    pub fn is_for_measurement(&self) -> bool {
        matches!(self.subject, Subject::Patch(_))
    }

    pub fn picture(&self) -> &Picture {
        match &self.stage {
            Stage::Asking { prompt, .. } => &prompt.picture,
            _ => &self.task.picture,
        }
    }

    fn is_shown(&self, report: &Report) -> bool {
        let vcont_mv = report.status.and_then(|status| status.vcont_mv);
        report.on_panel.as_ref() == Some(&self.task.picture)
            && self.task.vcont_mv.is_none_or(|mv| Some(mv) == vcont_mv)
    }

    fn has_stood(&self, before: &Check, after: &Check) -> bool {
        let states = before.report.status.zip(after.report.status);
        self.is_shown(&after.report)
            && before.uploads == after.uploads
            && states.is_some_and(|(before, after)| is_steady(&before, &after))
    }
}

impl Workbench {
    pub(in crate::workbench) fn acquire(&mut self, subject: Subject, task: Task) {
        let hands = &self.instruments.hands;
        let prompt = hands.prompt(&self.settings.instruments, &task);
        let stage = prompt.map_or(Stage::Showing, |prompt| Stage::Asking {
            prompt,
            may_skip: true,
        });
        self.instruments.acquisition = Some(Acquisition {
            subject,
            task,
            stage,
            lost: 0,
        });
    }

    /// What has been read is kept.
    pub(in crate::workbench) fn stop_reading(&mut self) {
        self.instruments.reader.cancel();
        let stopped = self.instruments.acquisition.take();
        if stopped.is_some_and(|it| it.is_for_measurement()) {
            self.end_measuring();
        }
    }

    pub(super) fn proceed(&mut self) {
        let instruments = &mut self.instruments;
        if let Some(acquisition) = instruments
            .acquisition
            .as_mut()
            .filter(|it| it.question().is_some())
        {
            instruments.hands.have_prepared(&acquisition.task);
            acquisition.stage = Stage::Showing;
        }
    }

    pub(super) fn skip_reading(&mut self) {
        let question = self
            .instruments
            .acquisition()
            .and_then(Acquisition::question);
        if question.is_some_and(|(_, may_skip)| may_skip) {
            self.deliver(None);
        }
    }

    pub(super) fn advance_acquisition(&mut self) {
        let outcome = self.instruments.reader.take();
        let Some(mut acquisition) = self.instruments.acquisition.take() else {
            return;
        };
        let progress = self
            .check_bench(&acquisition)
            .and_then(|()| self.next_stage(&mut acquisition, outcome));
        let name = acquisition.name();
        self.instruments.acquisition = Some(acquisition);
        match progress {
            Ok(None) => {}
            Ok(sample) => self.deliver(sample),
            Err(cause) => {
                self.stop_reading();
                self.notices.error(format!(
                    "The readings stopped at {name}: {cause}. Those before it are kept."
                ));
            }
        }
    }

    /// Says why no patch can come to the panel. A bridge that is unplugged is waited for.
    fn check_bench(&self, acquisition: &Acquisition) -> Result<(), String> {
        let report = self.connection.report();
        if !Arc::ptr_eq(&acquisition.task.picture.panel, self.panel()) {
            Err("the panel or its timing was changed".to_owned())
        } else if report.identity.is_some() && !self.connection.is_live() {
            Err("Live is off".to_owned())
        } else {
            Ok(())
        }
    }

    /// Returns the sample once it counts.
    fn next_stage(
        &mut self,
        acquisition: &mut Acquisition,
        outcome: Option<Outcome>,
    ) -> Result<Option<Sample>, String> {
        let connection = &mut self.connection;
        let next = match (&acquisition.stage, outcome) {
            (Stage::Showing, _)
                if acquisition.is_shown(connection.report())
                    && !self.instruments.reader.is_busy() =>
            {
                Stage::Confirming(connection.request_check())
            }
            (Stage::Showing, _) => {
                if let Some(mv) = acquisition
                    .task
                    .vcont_mv
                    .filter(|&mv| connection.levels().vcont_mv != Some(mv))
                {
                    connection.set_vcont(mv);
                }
                return Ok(None);
            }
            (Stage::Confirming(number), _) if let Some(check) = connection.check(*number) => {
                match check
                    .report
                    .status
                    .filter(|_| acquisition.is_shown(&check.report))
                {
                    Some(bridge) => {
                        let order = Order {
                            task: acquisition.task.clone(),
                            setup: self.settings.instruments.clone(),
                            bridge,
                            bridge_port: connection.port().to_owned(),
                            is_bridge_simulated: check
                                .report
                                .identity
                                .as_ref()
                                .is_some_and(|it| it.simulated),
                        };
                        self.instruments.reader.start(order, self.wake.clone());
                        Stage::Reading {
                            before: check.clone(),
                        }
                    }
                    None => Stage::Showing,
                }
            }
            (Stage::Reading { .. }, Some(Err(MeterError::NeedsOperator(text)))) => Stage::Asking {
                prompt: Prompt {
                    text,
                    picture: acquisition.task.picture.clone(),
                },
                may_skip: false,
            },
            (Stage::Reading { before }, Some(outcome)) => Stage::Checking {
                before: before.clone(),
                outcome,
                number: connection.request_check(),
            },
            (
                Stage::Checking {
                    before,
                    outcome,
                    number,
                },
                _,
            ) if let Some(after) = connection.check(*number) => {
                if acquisition.has_stood(before, after) {
                    let what = acquisition.task.role.instrument();
                    return outcome
                        .clone()
                        .map(Some)
                        .map_err(|error| format!("the {what} failed: {error}"));
                }
                acquisition.lost += 1;
                if acquisition.lost == TRIES {
                    return Err("the patch does not stay on the panel".to_owned());
                }
                Stage::Showing
            }
            _ => return Ok(None),
        };
        acquisition.stage = next;
        // The next stage may need no word from the bridge or the meter.
        (self.wake)();
        Ok(None)
    }

    /// Hands the reading over, or `None` if it was skipped, and goes on to the next.
    fn deliver(&mut self, sample: Option<Sample>) {
        let Some(Acquisition { subject, .. }) = self.instruments.acquisition.take() else {
            return;
        };
        match subject {
            Subject::Patch(patch) => self.enter_patch(patch, sample),
            Subject::Target(target, rest) => self.enter_target(target, sample, rest),
        }
        (self.wake)();
    }
}
