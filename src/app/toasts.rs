//! Passing messages. An error stays until it is dismissed.

use std::time::{Duration, Instant};

use bevy_egui::egui;
use egui_phosphor::regular as icon;

use super::theme;

const NOTICE_TIME: Duration = Duration::from_secs(5);
const WARNING_TIME: Duration = Duration::from_secs(15);

#[derive(Default)]
pub struct Toasts(Vec<Toast>);

struct Toast {
    text: String,
    colour: egui::Color32,
    /// When it goes by itself, if it does.
    until: Option<Instant>,
}

impl Toasts {
    pub fn notice(&mut self, text: impl ToString) {
        self.push(
            text.to_string(),
            theme::ACCENT,
            Some(Instant::now() + NOTICE_TIME),
        );
    }

    pub fn error(&mut self, text: impl ToString) {
        self.push(text.to_string(), theme::BAD, None);
    }

    pub fn warning(&mut self, text: impl ToString) {
        self.push(
            text.to_string(),
            theme::CAUTION,
            Some(Instant::now() + WARNING_TIME),
        );
    }

    pub fn report(&mut self, outcome: Result<String, impl ToString>) {
        match outcome {
            Ok(text) => self.notice(text),
            Err(error) => self.error(error),
        }
    }

    fn push(&mut self, text: String, colour: egui::Color32, until: Option<Instant>) {
        self.0.retain(|old| old.text != text);
        self.0.push(Toast {
            text,
            colour,
            until,
        });
    }

    pub fn show(&mut self, context: &egui::Context) {
        self.0
            .retain(|toast| toast.until.is_none_or(|until| Instant::now() < until));
        if let Some(soonest) = self.0.iter().filter_map(|toast| toast.until).min() {
            context.request_repaint_after(soonest.saturating_duration_since(Instant::now()));
        }
        let area =
            egui::Area::new("toasts".into()).anchor(egui::Align2::RIGHT_BOTTOM, [-14.0, -98.0]);
        area.order(egui::Order::Foreground).show(context, |ui| {
            self.0.retain(|Toast { text, colour, .. }| {
                let toast = theme::bar()
                    .corner_radius(5)
                    .stroke((1.0, *colour))
                    .show(ui, |ui| {
                        ui.horizontal(|ui| {
                            ui.vertical(|ui| {
                                ui.set_width(360.0);
                                ui.add_space(4.0);
                                ui.label(text);
                            });
                            ui.add(egui::Button::new(icon::X).small().frame(false))
                                .clicked()
                        })
                    });
                !toast.inner.inner
            });
        });
    }
}
