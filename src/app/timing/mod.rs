//! The Timing tab: the signals drawn, each limit checked, and other timings tried.

mod diagram;

use std::sync::Arc;

use bevy_egui::egui::{self, Align, RichText, Ui};
use bridge_core::config::Level;
use egui_phosphor::regular as icon;

use super::bench::Bench;
use super::commands::Command;
use super::connection::Connection;
use super::number_box::number;
use super::theme;
use super::widgets::{self, wide_field as field};
use crate::numbers::Unit;
use crate::panel::{Blanking, Panel, TimingReport, Verdict, VideoMode, import};

pub const LEVELS: [(Level, &str); 2] = [(Level::Low, "active low"), (Level::High, "active high")];

#[derive(Default)]
pub struct TimingView {
    trial: Option<Trial>,
}

/// A timing that is checked as it is typed, and reaches the panel only when asked to.
struct Trial {
    /// The bench's panel when the trial began.
    panel: Arc<Panel>,
    mode: Option<VideoMode>,
    report: TimingReport,
    modeline: String,
    modeline_error: Option<String>,
}

pub fn blanking_fields(ui: &mut Ui, blanking: &mut Blanking, unit: Unit) {
    for part in [
        &mut blanking.sync,
        &mut blanking.back_porch,
        &mut blanking.front_porch,
    ] {
        number(ui, part, 0..=u16::MAX, unit);
    }
}

impl TimingView {
    pub fn show(&mut self, ui: &mut Ui, bench: &mut Bench, connection: &mut Connection) {
        self.trial
            .take_if(|trial| !Arc::ptr_eq(&trial.panel, &bench.panel));
        let trial = self.trial.get_or_insert_with(|| Trial::new(&bench.panel));
        egui::ScrollArea::vertical()
            .id_salt("timing")
            .auto_shrink(false)
            .show(ui, |ui| {
                egui::Frame::new().inner_margin(14).show(ui, |ui| {
                    ui.spacing_mut().item_spacing.y = 10.0;
                    trial.verdict(ui, connection);
                    let tried = trial
                        .mode
                        .as_ref()
                        .and_then(|mode| mode.applied_to(&trial.panel));
                    widgets::card(ui, |ui| {
                        diagram::show(ui, tried.as_ref().unwrap_or(&trial.panel))
                    });
                    if let Some(tried) = tried {
                        widgets::card(ui, |ui| trial.controls(ui, tried, bench));
                    }
                    widgets::card(ui, |ui| table(ui, &trial.report));
                });
            });
    }
}

impl Trial {
    fn new(panel: &Arc<Panel>) -> Self {
        let mode = VideoMode::of(panel);
        let modeline = mode.as_ref().map(VideoMode::modeline).unwrap_or_default();
        Self {
            panel: panel.clone(),
            mode,
            report: TimingReport::new(panel),
            modeline,
            modeline_error: None,
        }
    }

    fn is_in_use(&self) -> bool {
        self.mode == VideoMode::of(&self.panel)
    }

    fn verdict(&self, ui: &mut Ui, connection: &mut Connection) {
        let count = |verdict| self.report.with_verdict(verdict).count();
        let broken = count(Verdict::Violation) + self.report.bridge_violations.len();
        ui.horizontal(|ui| {
            ui.heading(format!("{:.2} Hz", self.report.refresh_hz));
            match (broken, count(Verdict::Warning)) {
                (0, _) if let Some(cause) = self.report.unguarded() => {
                    widgets::badge(ui, "NO LIMIT GIVEN", theme::CAUTION)
                        .on_hover_text(format!("Take care: {cause}"))
                }
                (0, 0) => widgets::badge(ui, "WITHIN THE LIMITS", theme::GOOD),
                (0, _) => widgets::badge(ui, "WITHIN THE LIMITS, WITH WARNINGS", theme::CAUTION),
                _ => widgets::badge(ui, "OUT OF SPECIFICATION", theme::BAD),
            };
            let colour = if self.report.bridge.is_ok() {
                theme::MUTED
            } else {
                theme::CAUTION
            };
            ui.add(egui::Label::new(RichText::new(self.report.on_bridge()).color(colour)).wrap());
        });
        if broken > 0 && self.is_in_use() && self.report.bridge.is_ok() {
            let mut overridden = connection.overrides(&self.panel);
            let text = if overridden {
                "This timing is sent although it may harm the panel."
            } else {
                "The panel gets no power with this timing, because it may do harm."
            };
            widgets::callout(ui, theme::BAD, text, |ui| {
                if ui
                    .checkbox(
                        &mut overridden,
                        "Override: send it all the same, until the timing or the panel changes",
                    )
                    .changed()
                {
                    connection.override_timing(overridden.then(|| self.panel.clone()));
                }
            });
        }
    }

    fn controls(&mut self, ui: &mut Ui, tried: Panel, bench: &mut Bench) {
        let (in_use, Some(mode)) = (self.is_in_use(), &mut self.mode) else {
            return;
        };
        let before = mode.clone();
        widgets::subheading(ui, "Try a timing: sync, back porch, front porch");
        for (axis, label) in ["Line, clocks", "Frame, lines"].into_iter().enumerate() {
            field(ui, label, |ui| {
                blanking_fields(
                    ui,
                    &mut mode.blanking[axis],
                    [Unit::CLOCKS, Unit::LINES][axis],
                );
                mode.sync_levels[axis]
                    .iter_mut()
                    .for_each(|level| widgets::choose(ui, label, level, &LEVELS));
                if axis == 0 {
                    ui.weak("   Clock, MHz");
                    number(ui, &mut mode.clock_mhz, 0.001..=4000.0, Unit::MHZ);
                }
            });
        }
        if *mode != before {
            (self.modeline, self.modeline_error) = (mode.modeline(), None);
        }
        field(ui, "As a modeline", |ui| {
            let text =
                egui::TextEdit::singleline(&mut self.modeline).font(egui::TextStyle::Monospace);
            if ui
                .add(
                    text.margin(egui::vec2(6.0, 5.0))
                        .desired_width(f32::INFINITY),
                )
                .changed()
            {
                let pasted = import::from_modeline(&self.modeline);
                self.modeline_error = pasted.as_ref().err().cloned();
                let completed = pasted
                    .ok()
                    .and_then(|import| VideoMode::of(&import.mode.applied_to(&self.panel)?));
                completed
                    .into_iter()
                    .for_each(|completed| *mode = completed);
            }
        });
        self.modeline_error
            .iter()
            .for_each(|error| drop(ui.colored_label(theme::BAD, error)));
        if *mode != before {
            TimingReport::of_mode(&self.panel, mode)
                .into_iter()
                .for_each(|report| self.report = report);
        }

        let (listed, mode) = (bench.listed_panel().clone(), mode.clone());
        ui.horizontal_wrapped(|ui| {
            let drive = ui.add_enabled(
                !in_use && tried.pixels == listed.pixels,
                egui::Button::new("Drive the panel with it").selected(!in_use),
            );
            if drive
                .on_hover_text("Until another panel is chosen; nothing is saved")
                .clicked()
            {
                bench.panel = Arc::new(tried.clone());
            }
            if ui
                .add_enabled(tried != *listed, egui::Button::new("Keep as a new panel…"))
                .clicked()
            {
                bench
                    .commands
                    .push(Command::CopyPanel(Some(Box::new(tried.clone()))));
            }
            if ui
                .add_enabled(
                    tried != *listed,
                    egui::Button::new("Back to the panel's own"),
                )
                .clicked()
            {
                *self = Self::new(&listed);
                bench.panel = listed.clone();
            }
            for (label, text) in [
                ("Modeline", mode.modeline()),
                ("Device tree", mode.device_tree()),
            ] {
                let button = ui
                    .button(format!("{} {label}", icon::COPY))
                    .on_hover_text(RichText::new(&text).monospace());
                if button.clicked() {
                    ui.ctx().copy_text(text);
                    bench.toasts.notice("Copied.");
                }
            }
        });
    }
}

fn table(ui: &mut Ui, report: &TimingReport) {
    ui.spacing_mut().interact_size.y = 0.0;
    widgets::subheading(ui, "Against the datasheet");
    let mut checks: Vec<_> = report.checks.iter().collect();
    checks.sort_by_key(|check| {
        (
            check.verdict != Verdict::Violation,
            check.verdict != Verdict::Warning,
        )
    });
    for check in checks {
        let (mark, colour) = match check.verdict {
            Verdict::Pass => (icon::CHECK, theme::GOOD),
            Verdict::Warning => (icon::WARNING, theme::CAUTION),
            Verdict::Violation => (icon::X, theme::BAD),
            Verdict::Unchecked => (icon::MINUS, theme::MUTED),
        };
        let ink = if check.verdict == Verdict::Pass {
            theme::TEXT
        } else {
            colour
        };
        ui.horizontal(|ui| {
            widgets::cell(ui, 18.0, Align::Min, RichText::new(mark).color(colour));
            widgets::cell(ui, 160.0, Align::Min, RichText::new(&check.name).color(ink));
            widgets::cell(
                ui,
                100.0,
                Align::Max,
                RichText::new(check.found()).color(ink),
            );
            ui.add_space(14.0);
            widgets::cell(ui, 150.0, Align::Min, RichText::new(check.allowed()).weak());
            ui.add(
                egui::Label::new(RichText::new(check.note.as_deref().unwrap_or_default()).weak())
                    .truncate(),
            );
        });
    }
}
