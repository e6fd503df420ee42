//! Steps through the set by itself.

use std::time::{Duration, Instant};

use bevy_egui::egui::{self, Ui};
use egui_phosphor::regular as icon;

use super::Document;
use crate::app::bench::Bench;
use crate::app::commands::StepCommand;
use crate::app::widgets;
use crate::pattern::{DEFAULT_DWELL_S, Step};

#[derive(Default)]
pub struct Player {
    /// The step that is dwelling, and since when.
    playing: Option<(usize, Instant)>,
}

fn dwell(step: &Step) -> Duration {
    Duration::from_secs_f64(step.dwell_s.unwrap_or(DEFAULT_DWELL_S))
}

impl Player {
    /// At the end of the set, playing starts again from the top.
    pub fn toggle(&mut self, document: &mut Document) {
        if self.playing.take().is_none() {
            if document.selected() + 1 == document.steps().len() {
                document.select(0);
            }
            self.playing = Some((document.selected(), Instant::now()));
        }
    }

    /// A dwell counts from when the picture is on the panel, so it waits while `sending`.
    pub fn update(
        &mut self,
        context: &egui::Context,
        document: &mut Document,
        looping: bool,
        sending: bool,
    ) {
        let (Some((index, since)), Some(step)) = (&mut self.playing, document.step()) else {
            return self.playing = None;
        };
        if sending || *index != document.selected() {
            (*index, *since) = (document.selected(), Instant::now());
        }
        let next = *index + 1;
        match dwell(step).checked_sub(since.elapsed()) {
            // On the second, for the clock.
            Some(left) => {
                context.request_repaint_after(Duration::from_nanos(left.subsec_nanos().into()))
            }
            None if next < document.steps().len() || looping => {
                document.select(next % document.steps().len());
                self.playing = Some((document.selected(), Instant::now()));
                context.request_repaint();
            }
            None => self.playing = None,
        }
    }

    pub fn show(&self, ui: &mut Ui, bench: &mut Bench) {
        let Bench {
            document,
            commands,
            settings,
            ..
        } = bench;
        let count = document.steps().len();
        ui.horizontal(|ui| {
            let label = if self.playing.is_some() {
                format!("{} Pause", icon::PAUSE)
            } else {
                format!("{} Play", icon::PLAY)
            };
            commands.button(
                ui,
                count > 0,
                egui::Button::new(label).min_size(egui::vec2(72.0, 0.0)),
                StepCommand::Play,
            );
            commands.button(
                ui,
                true,
                widgets::icon(icon::REPEAT).selected(settings.loop_sets),
                StepCommand::Loop,
            );
            let text = match self.playing.zip(document.step()) {
                Some(((_, since), step)) => format!(
                    "next in {}",
                    clock(dwell(step).saturating_sub(since.elapsed()))
                ),
                None => {
                    let total = clock(document.steps().iter().map(|step| dwell(step)).sum());
                    format!(
                        "{count} step{}  ·  {total}",
                        if count == 1 { "" } else { "s" }
                    )
                }
            };
            widgets::from_right(ui, |ui| {
                drop(ui.add(egui::Label::new(egui::RichText::new(text).small().weak()).truncate()))
            });
        });
    }
}

fn clock(time: Duration) -> String {
    match time.as_secs_f64().ceil() as u64 {
        s @ ..60 => format!("{s} s"),
        s @ ..3600 => format!("{}:{:02} min", s / 60, s % 60),
        s => format!("{}:{:02} h", s / 3600, s / 60 % 60),
    }
}
