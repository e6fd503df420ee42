//! The warm-up timer.

use std::time::{Duration, Instant};

use bevy_egui::egui::{self, RichText, Ui};
use bridge_core::message::Power;
use egui_phosphor::regular as icon;

use crate::app::theme;
use crate::inspection::is_dimmed;
use crate::link::Report;

#[derive(Default)]
pub struct Timer {
    since: Option<Instant>,
    /// A real bridge had the backlight at its rated current when last seen.
    lit: bool,
}

impl Timer {
    /// Starts when a real backlight comes on at its rated current, and stops when it is dimmed or off.
    pub fn follow(&mut self, report: &Report, on_bench: bool) {
        let real = report.identity.as_ref().is_some_and(|it| !it.simulated);
        let status = report.status.filter(|_| real && on_bench);
        let lit = status.is_some_and(|s| s.power == Power::On && !is_dimmed(s.backlight_percent));
        match (std::mem::replace(&mut self.lit, lit), lit) {
            (false, true) => self.start(),
            (true, false) => self.since = None,
            _ => {}
        }
    }

    pub fn start(&mut self) {
        self.since.get_or_insert_with(Instant::now);
    }

    /// Rounded down to a tenth, so that it never flatters.
    pub fn minutes(&self) -> Option<f64> {
        Some((self.since?.elapsed().as_secs() / 6) as f64 / 10.0)
    }

    /// What is left of `needed_min`, in whole `tick`s of seconds. Asks for a frame at the next.
    pub fn left(&self, context: &egui::Context, needed_min: f64, tick_s: f64) -> Option<u64> {
        let left_s = (needed_min * 60.0 - self.since?.elapsed().as_secs_f64()).max(0.0);
        if left_s > 0.0 {
            context.request_repaint_after(Duration::from_secs_f64(left_s % tick_s + 0.01));
        }
        Some((left_s / tick_s).ceil() as u64)
    }

    pub fn show(&mut self, ui: &mut Ui, needed_min: f64) {
        let (left_s, needed_s) = (self.left(ui.ctx(), needed_min, 1.0), needed_min * 60.0);
        let shown_s = left_s.unwrap_or(needed_s as u64);
        let (colour, text) = match left_s {
            None => (
                theme::MUTED,
                "The timer starts by itself when a real bridge lights the panel fully.",
            ),
            Some(0) => (theme::GOOD, "Warm. Optical readings count from now."),
            Some(_) => (
                theme::TEXT,
                "An optical reading taken before the end is off condition.",
            ),
        };
        let clock = format!("{:02}:{:02}", shown_s / 60, shown_s % 60);
        ui.label(RichText::new(clock).font(theme::bold(44.0)).color(colour));
        let share = 1.0 - shown_s as f32 / (needed_s as f32).max(1.0);
        ui.add(egui::ProgressBar::new(share).desired_height(6.0));
        ui.weak(text);
        if left_s.is_none() {
            let start = ui.button(format!("{} Start now", icon::PLAY));
            if start
                .on_hover_text("For a backlight with its own supply (T)")
                .clicked()
            {
                self.start();
            }
        } else if ui
            .button(format!("{} Start again", icon::ARROW_COUNTER_CLOCKWISE))
            .clicked()
        {
            self.since = Some(Instant::now());
        }
    }
}
