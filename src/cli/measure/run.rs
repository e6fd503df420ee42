//! Takes a record's readings at a terminal.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use bridge_core::message::Status;
use indicatif::{ProgressBar, ProgressStyle};

use super::Measure;
use crate::cli::drive::{self, Warnings};
use crate::cli::{Failure, say, warn};
use crate::instrument::{Hands, MeterError, Sample, Setup, Station, TRIES, Task, is_steady};
use crate::link::{Client, Connect, GiveUp, LinkError, Supervisor, bridge_ports, list_ports};
use crate::measure::{Record, Sweep};
use crate::panel::Panel;
use crate::pattern::Picture;

const TICK: Duration = Duration::from_millis(100);

struct Run<'a> {
    measure: &'a Measure,
    station: Station,
    link: Supervisor<Box<dyn Connect + 'a>>,
    warnings: Warnings,
    ambient_c: Option<f64>,
    hands: Hands,
    /// The lines of standard input, once the operator has been asked something.
    answers: Option<Receiver<String>>,
    bar: ProgressBar,
    /// The bridge's state when it last confirmed a picture.
    confirmed: Option<Status>,
    /// The panel has lost its picture since the last patch was read.
    has_break: bool,
}

/// Reads what `record` lacks, and saves it in `file` after each reading.
pub fn run(
    measure: &Measure,
    panel: &Arc<Panel>,
    setup: Setup,
    record: &mut Record,
    file: Option<&Path>,
) -> Result<(), Failure> {
    if record.next(panel).is_none() {
        return Ok(());
    }
    record.check_meter(&setup).map_err(Failure::Usage)?;
    let (port, ambient_c) = (&measure.target.port, record.plan.ambient_c);
    let station = Station::new(setup, bridge_ports(port, &list_ports()));
    let cancel = station.cancel.clone();
    ctrlc::set_handler(move || cancel.store(true, Ordering::Relaxed)).unwrap_or_else(warn);
    let style = ProgressStyle::with_template("{msg:24} {wide_bar} {pos}/{len}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let connect: Box<dyn Connect> = Box::new(|give_up: GiveUp| Client::open_unless(port, give_up));
    let mut link = Supervisor::connected(connect, &|| station.cancel.load(Ordering::Relaxed))?;
    prepare(link.client()?, measure, ambient_c)?;
    let mut run = Run {
        measure,
        warnings: Warnings::before_power(link.client()?, panel),
        link,
        station,
        ambient_c,
        hands: Hands::default(),
        answers: None,
        bar: ProgressBar::no_length().with_style(style),
        confirmed: None,
        has_break: false,
    };
    if record.plan.sweep == Sweep::Quick {
        run.hands.assume_centre();
    }
    record.note_later_sitting();
    let outcome = run.take_all(panel, record, file);
    if run.confirmed.is_some()
        && let Some(mv) = record.resting_vcont_mv(panel)
    {
        // A bridge that has gone has let go of its voltage too.
        run.link
            .client()
            .and_then(|client| client.set_vcont(mv))
            .ok();
    }
    outcome
}

fn prepare(
    client: &mut Client,
    measure: &Measure,
    ambient_c: Option<f64>,
) -> Result<(), LinkError> {
    measure.drive.prepare(client)?;
    client.set_ambient(ambient_c);
    Ok(())
}

impl Run<'_> {
    fn take_all(
        &mut self,
        panel: &Arc<Panel>,
        record: &mut Record,
        file: Option<&Path>,
    ) -> Result<(), Failure> {
        while let Some((patch, task)) = record.next(panel) {
            let (name, [done, all]) = (patch.name(panel.max_level()), record.progress(panel));
            self.bar.set_length(all as u64);
            self.bar.set_position(done as u64);
            self.bar.set_message(name.clone());
            let entered = self.take(&task).and_then(|sample| {
                record.note_backlight(self.warnings.sets_backlight());
                record.enter(patch, sample).map_err(Failure::Bridge)
            });
            if let Err(failure) = entered {
                let kept = file.filter(|file| file.exists()).map(|file| {
                    format!(". No reading is lost: `--resume {}` goes on, with the same port and instruments", file.display())
                });
                return Err(Failure::Bridge(format!(
                    "at the patch {name}: {failure}{}",
                    kept.unwrap_or_default()
                )));
            }
            if self.has_break {
                record.note_break(patch);
                self.has_break = false;
            }
            file.map(|file| record.save(file)).transpose()?;
        }
        Ok(())
    }

    /// `None` if the operator skips it.
    fn take(&mut self, task: &Task) -> Result<Option<Sample>, Failure> {
        if let Some(prompt) = self.hands.prompt(&self.station.setup, task) {
            self.show(&prompt.picture, task.vcont_mv)?;
            if !self.ask(&prompt.text, true)? {
                return Ok(None);
            }
        }
        self.hands.have_prepared(task);
        let mut tries = 0;
        while tries < TRIES {
            let before = self.show(&task.picture, task.vcont_mv)?;
            let client = self.link.client()?;
            let is_simulated = client.identity().simulated;
            let taken = client.keep_alive_during(|| self.station.take(task, &before, is_simulated));
            match taken {
                Err(MeterError::Cancelled) => return Err(stopped()),
                Err(MeterError::NeedsOperator(text)) => drop(self.ask(&text, false)?),
                _ if !self.has_picture_stood() => tries += 1,
                Ok(sample) => return Ok(Some(sample)),
                Err(error) => {
                    let what = task.role.instrument();
                    return Err(Failure::Bridge(format!("the {what} failed: {error}")));
                }
            }
        }
        Err(Failure::Bridge(
            "the patch does not stay on the panel".to_owned(),
        ))
    }

    /// Returns the bridge's state once it has confirmed `picture`. A bridge that has gone is waited for.
    fn show(&mut self, picture: &Picture, vcont_mv: Option<u16>) -> Result<Status, Failure> {
        if !self.has_picture_stood() {
            self.note_break();
        }
        let mut deadline = None;
        loop {
            self.check_stop()?;
            let error = match self.try_show(picture, vcont_mv) {
                Ok(status) => return Ok(status),
                Err(error) => error,
            };
            if !error.is_loss() {
                let advice = drive::advice(&error, &picture.panel);
                return Err(Failure::Bridge(format!("{error}{advice}")));
            }
            self.bar
                .suspend(|| warn(format_args!("{error}; waiting for the bridge")));
            self.note_break();
            self.link.note(&error);
            let timeout = self.station.setup.timeout();
            self.await_bridge(*deadline.get_or_insert(Instant::now() + timeout))?;
        }
    }

    /// Whether the bridge is as it was when it last confirmed a picture, if it has confirmed one.
    fn has_picture_stood(&mut self) -> bool {
        let Some(before) = self.confirmed else {
            return true;
        };
        let now = self.link.client().and_then(Client::status);
        now.is_ok_and(|now| is_steady(&before, &now))
    }

    fn note_break(&mut self) {
        if self.confirmed.is_some() && !self.has_break {
            self.has_break = true;
            self.bar
                .suspend(|| warn("the panel has lost its picture, and may be cooling"));
        }
    }

    /// Waits until the same bridge is back.
    fn await_bridge(&mut self, deadline: Instant) -> Result<(), Failure> {
        let cancel = self.station.cancel.clone();
        let give_up = || cancel.load(Ordering::Relaxed) || Instant::now() > deadline;
        while !give_up() && !self.link.resume(&give_up)? {
            std::thread::sleep(TICK);
        }
        self.check_stop()?;
        Ok(prepare(self.link.client()?, self.measure, self.ambient_c)?)
    }

    fn try_show(
        &mut self,
        Picture { panel, frames }: &Picture,
        vcont_mv: Option<u16>,
    ) -> Result<Status, LinkError> {
        let client = self.link.client()?;
        let shown = client.show(panel, frames, self.measure.drive.off_after)?;
        if let Some(mv) = vcont_mv {
            client.set_vcont(mv)?;
        }
        if self.confirmed.is_none() {
            self.bar
                .suspend(|| self.warnings.of_panel(client, panel, shown.achieved))?;
        }
        self.bar.suspend(|| self.warnings.of_link(client));
        let status = client.status()?;
        self.confirmed = Some(status);
        Ok(status)
    }

    /// Whether the operator goes on, and does not skip.
    fn ask(&mut self, text: &str, may_skip: bool) -> Result<bool, Failure> {
        let keys = if may_skip {
            "Enter goes on, S and Enter skips"
        } else {
            "Enter goes on"
        };
        self.bar.suspend(|| say(format_args!("{text}. {keys}.")));
        // On a thread, so that Ctrl-C is noticed meanwhile.
        let answers = self.answers.get_or_insert_with(|| {
            let (sender, answers) = mpsc::sync_channel(0);
            std::thread::spawn(move || {
                std::io::stdin()
                    .lines()
                    .map_while(Result::ok)
                    .try_for_each(|line| sender.send(line))
            });
            answers
        });
        self.link.client()?.keep_alive_during(|| {
            loop {
                match answers.recv_timeout(TICK) {
                    _ if self.station.cancel.load(Ordering::Relaxed) => return Err(stopped()),
                    Ok(line) => {
                        return Ok(!(may_skip && line.trim().to_lowercase().starts_with('s')));
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(Failure::Bridge(
                            "it needs an answer, and standard input has ended".to_owned(),
                        ));
                    }
                }
            }
        })
    }

    fn check_stop(&self) -> Result<(), Failure> {
        if self.station.cancel.load(Ordering::Relaxed) {
            Err(stopped())
        } else {
            Ok(())
        }
    }
}

fn stopped() -> Failure {
    Failure::Bridge("the measurement was stopped".to_owned())
}
