//! The connection bar.

use bevy_egui::egui::{self, Color32, RichText, Ui};
use bridge_core::message::{Power, Status};
use egui_phosphor::regular as icon;

use super::Connection;
use crate::app::number_box::NumberBox;
use crate::app::{theme, widgets};
use crate::link::{LinkError, Picture, Report, SIM_PORT, list_ports};
use crate::numbers::Unit;

impl Connection {
    pub fn show(&mut self, ui: &mut Ui, picture: Option<&Picture>) {
        let report = self.report();
        ui.weak("Bridge");
        self.port_picker(ui);
        if report
            .identity
            .as_ref()
            .is_some_and(|identity| identity.simulated)
        {
            widgets::badge(ui, "SIMULATED", theme::CAUTION)
                .on_hover_text("No real panel is being driven");
        }
        ui.separator();
        let mut live = self.live == Some(true);
        if widgets::switch(
            ui,
            &mut live,
            "Live",
            "Send every click and edit to the panel (L)",
        ) {
            self.toggle_live();
        }
        let connected = report.identity.is_some();
        let send = egui::Button::new(format!("{} Send", icon::PAPER_PLANE_RIGHT));
        let send = ui
            .add_enabled(connected && picture.is_some(), send)
            .on_hover_text("Send this picture once (Ctrl+Enter)");
        if let Some(picture) = picture.filter(|_| send.clicked()) {
            self.send(picture);
        }
        let powered = report.sending || report.is_powered();
        let off = ui.add_enabled(
            powered,
            egui::Button::new(format!("{} Power off", icon::POWER)),
        );
        if off
            .on_hover_text("Power the panel down in its datasheet's order (F12)")
            .clicked()
        {
            self.power_off();
        }
        ui.add_enabled_ui(connected, |ui| {
            let keep_open = egui::containers::menu::MenuConfig::new()
                .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
            let menu = egui::containers::menu::MenuButton::new(format!("{} Levels", icon::SUN))
                .config(keep_open);
            menu.ui(ui, |ui| {
                report.status.map(|status| self.levels(ui, &status))
            });
        });
        ui.separator();
        widgets::from_right(ui, |ui| {
            if let Some(supply_ua) = report.status.and_then(|status| status.supply_ua) {
                ui.label(format!("{:.1} mA", f64::from(supply_ua) / 1e3))
                    .on_hover_text("The panel's supply current");
                ui.add_space(8.0);
            }
            if let Some((_, achieved)) = report
                .status
                .filter(|s| s.power == Power::On)
                .and_then(|s| s.panel)
            {
                let (mhz, hz) = (
                    f64::from(achieved.clock_hz) / 1e6,
                    f64::from(achieved.refresh_millihz) / 1e3,
                );
                ui.weak(format!("{mhz:.3} MHz  ·  {hz:.2} Hz"))
                    .on_hover_text("The clock and refresh that the bridge makes");
            }
            widgets::from_left(ui, |ui| {
                let (colour, text) = state(&report, picture);
                let (lamp, _) =
                    ui.allocate_exact_size(egui::vec2(12.0, 12.0), egui::Sense::hover());
                ui.painter().circle_filled(lamp.center(), 4.5, colour);
                let label = egui::Label::new(RichText::new(text).color(colour)).truncate();
                let label = ui.add(label.show_tooltip_when_elided(report.error.is_none()));
                if let Some(error) = &report.error {
                    label.on_hover_text(error.to_string());
                }
            });
        });
    }

    /// The backlight, and the contrast voltage inside the range that the bridge holds it to.
    fn levels(&mut self, ui: &mut Ui, status: &Status) {
        let before = self.levels;
        let mut percent = before.backlight_percent.unwrap_or(status.backlight_percent);
        // A level goes to a real panel, so only a finished number counts.
        let backlight =
            NumberBox::new(&mut percent, 0..=100, Unit::PERCENT).show_slider(ui, |slider| {
                slider
                    .update_while_editing(false)
                    .suffix(" %")
                    .text("Backlight")
            });
        if backlight.changed() {
            self.levels.backlight_percent = Some(percent);
        }
        if let Some(range) = status.panel.and_then(|(config, _)| config.vcont) {
            let volts = |mv: u16| f64::from(mv) / 1e3;
            let mut vcont_v = volts(before.vcont_mv.or(status.vcont_mv).unwrap_or(range.typ_mv));
            let range_v = volts(range.min_mv)..=volts(range.max_mv);
            let vcont = NumberBox::new(&mut vcont_v, range_v, Unit::V).show_slider(ui, |slider| {
                let slider = slider.update_while_editing(false).fixed_decimals(2);
                slider.suffix(" V").text("Contrast, VCONT")
            });
            if vcont.changed() {
                self.levels.vcont_mv = Some((vcont_v * 1e3).round() as u16);
            }
        }
        if self.levels != before {
            self.worker
                .iter()
                .for_each(|worker| worker.set_levels(self.levels));
        }
    }

    fn port_picker(&mut self, ui: &mut Ui) {
        let mut chosen = None;
        let shown = if self.port == SIM_PORT {
            "sim (built in)"
        } else {
            &self.port
        };
        let picker = egui::ComboBox::from_id_salt("port")
            .selected_text(shown)
            .width(150.0)
            .truncate();
        let picker = picker.close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
        let open = ui.scope(|ui| {
            ui.set_max_width(190.0);
            picker.show_ui(ui, |ui| {
                ui.set_min_width(330.0);
                for port in self.ports.get_or_insert_with(list_ports) {
                    let label = format!("{}  ·  {}", port.name, port.description);
                    if ui.selectable_label(port.name == self.port, label).clicked() {
                        chosen = Some(port.name.clone());
                    }
                }
                let typed = ui.add(
                    egui::TextEdit::singleline(&mut self.typed_port)
                        .hint_text("Another path, then Enter"),
                );
                if typed.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
                    chosen = Some(self.typed_port.trim().to_owned());
                }
                if chosen.is_some() {
                    ui.close();
                }
            })
        });
        self.ports.take_if(|_| open.inner.inner.is_none());
        if let Some(port) = chosen.filter(|port| !port.is_empty() && *port != self.port) {
            self.connect(&port);
        }
    }
}

/// "On panel" is said only of the very picture in view, and only on the bridge's checksum.
fn state(report: &Report, picture: Option<&Picture>) -> (Color32, String) {
    let powered = report.is_powered();
    let checksum = report.status.and_then(|status| status.checksum);
    match (&report.error, &report.identity, checksum) {
        (Some(error), ..) => (theme::BAD, in_brief(error)),
        (_, None, _) => (theme::MUTED, "Connecting…".to_owned()),
        _ if report
            .status
            .is_some_and(|status| status.power == Power::Falling)
            && !report.sending =>
        {
            (theme::CAUTION, "Powering down…".to_owned())
        }
        _ if report.sending => {
            let share = report
                .progress
                .map(|share| format!(" {:.0} %", share * 100.0));
            (
                theme::CAUTION,
                format!("Sending…{}", share.unwrap_or_default()),
            )
        }
        (_, Some(identity), Some(checksum))
            if picture.is_some() && report.on_panel.as_ref() == picture =>
        {
            let simulated = if identity.simulated {
                " (simulated)"
            } else {
                ""
            };
            (
                theme::GOOD,
                format!("On panel{simulated}  ·  checksum {checksum:08x}"),
            )
        }
        _ if powered && picture.is_none() => (theme::CAUTION, "The panel is on".to_owned()),
        _ if powered => (
            theme::CAUTION,
            "The panel is on, but not showing this picture".to_owned(),
        ),
        _ => (theme::MUTED, "Connected; the panel is off".to_owned()),
    }
}

/// What the bar has room for, with the way out first.
fn in_brief(error: &LinkError) -> String {
    let text = match error {
        LinkError::Missing { .. } | LinkError::NoBridge | LinkError::Lost { .. } => {
            "Waiting for the bridge to be plugged in"
        }
        LinkError::Silent { .. } => "No bridge answers on this port; still trying",
        LinkError::Busy { .. } => "Another program has this port open",
        LinkError::OutOfSpecification(_) => "Not powered: see the Timing tab",
        LinkError::TooLarge { .. }
        | LinkError::FarTooLarge { .. }
        | LinkError::TooManyFrames { .. } => "Too large for the bridge: see the Pixels tab",
        _ => return error.to_string(),
    };
    text.to_owned()
}
