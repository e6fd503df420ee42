//! The pages on which readings are taken.

use bevy_egui::egui::{self, Align2, Color32, Key, RichText, Ui, vec2};
use egui_phosphor::regular as icon;

use super::files::Request;
use super::form::{self, Form};
use super::session::Session;
use super::{Bridge, reading, verdict};
use crate::app::{theme, widgets};
use crate::inspection::{Quantity, Reading, Source, Step, UNIFORMITY_ID, is_dimmed};
use crate::panel::Panel;

pub fn page(ui: &mut Ui, session: &mut Session, bridge: &Bridge) {
    let (step, mut form) = (session.run.step, Form::default());
    let side_width = (ui.available_width() * 0.32).clamp(230.0, 380.0);
    form::columns(ui, side_width, |ui, is_side| match (is_side, step) {
        (false, _) => widgets::card(ui, |ui| {
            for quantity in step.quantities(&session.panel) {
                reading::row(ui, &mut form, session, bridge, quantity);
            }
            if step == Step::WarmUp {
                reading::backlight_row(ui, &mut form, session);
            }
            if let Some(it) = session
                .verdict
                .finding(UNIFORMITY_ID)
                .filter(|_| step == Step::Brightness)
            {
                ui.weak(format!("Uniformity {}: {}.", it.found, it.note));
            }
            if step != Step::Supply {
                warn_of_dimming(ui, bridge);
            }
            if !matches!(step, Step::WarmUp | Step::Supply) {
                warn_of_cold(ui, session);
                if session.panel.optical.generic {
                    ui.weak(
                        "This panel's optical figures are generic, so readings are not judged.",
                    );
                } else if session.panel.optical.provisional {
                    ui.weak("The datasheet prints these limits as provisional.");
                }
            }
        }),
        (true, Step::WarmUp) => widgets::card(ui, |ui| {
            session.timer.show(ui, session.panel.optical.warm_up_min);
        }),
        (true, Step::Supply) => widgets::card(ui, |ui| sensor(ui, session, bridge)),
        (true, Step::Brightness) => points(ui, &session.panel),
        (true, Step::Colour(_)) => verdict::cie_plot(ui, session),
        (true, _) => {}
    });
    if form.finish(ui.ctx()) {
        session.turn(ui.ctx(), 1);
    }
}

/// Returns whether `key` was used.
pub fn key(session: &mut Session, bridge: &Bridge, key: Key) -> bool {
    match key {
        Key::I => session.request = Some(Request::Readings),
        Key::S if bridge.is_simulated() => simulate(session),
        Key::S if session.run.step == Step::Supply => take_sensor(session, bridge),
        _ => return false,
    }
    true
}

fn warn_of_dimming(ui: &mut Ui, bridge: &Bridge) {
    if let Some(percent) = bridge.backlight_percent().filter(|&it| is_dimmed(it)) {
        let text = format!(
            "The backlight is at {percent} %, so a reading of light is off condition. Set it to 100 % under Levels."
        );
        ui.colored_label(theme::CAUTION, text);
    }
}

/// Says so if light that is measured now, or has been, does not count.
fn warn_of_cold(ui: &mut Ui, session: &Session) {
    let (run, needed) = (&session.run, Quantity::WarmUp.limits(&session.panel));
    let quantities = run.step.quantities(&session.panel).into_iter();
    let times = quantities.filter_map(|quantity| run.readings.get(&quantity)?.warm_min);
    let text = match (times.reduce(f64::min), session.timer.minutes()) {
        _ if run.readings.contains_key(&Quantity::WarmUp) => return,
        (Some(taken), _) if !needed.contains(taken) => {
            format!("Taken after only {taken} min of warm-up. Enter these again once it has ended.")
        }
        (None, Some(now)) if !needed.contains(now) => {
            "The warm-up has not ended: a reading taken now is off condition.".to_owned()
        }
        (None, None) => "The warm-up timer is not running.".to_owned(),
        _ => return,
    };
    ui.colored_label(theme::CAUTION, text);
}

pub fn simulate_button(ui: &mut Ui, session: &mut Session, bridge: &Bridge) {
    let tip = "Fill the empty entries as a typical module would, to try the run out (S). Such a run cannot pass.";
    let label = format!("{} Simulate", icon::FLASK);
    if bridge.is_simulated() && ui.button(label).on_hover_text(tip).clicked() {
        simulate(session);
    }
}

fn simulate(session: &mut Session) {
    let quantities = session.run.step.quantities(&session.panel);
    for (quantity, reading) in Reading::simulated(&session.panel, &quantities) {
        session.drafts.readings.remove(&quantity);
        session.run.readings.entry(quantity).or_insert(reading);
    }
}

fn sensor_reading(bridge: &Bridge) -> Result<Reading, &'static str> {
    Reading::from_sensor(&bridge.report, bridge.picture.as_ref().ok_or("")?)
}

fn take_sensor(session: &mut Session, bridge: &Bridge) {
    if let Ok(reading) = sensor_reading(bridge) {
        session.drafts.readings.remove(&Quantity::Idd);
        session
            .run
            .set_reading(Quantity::Idd, reading, Default::default());
    }
}

fn sensor(ui: &mut Ui, session: &mut Session, bridge: &Bridge) {
    widgets::subheading(ui, "The bridge's sensor");
    match sensor_reading(bridge) {
        Ok(reading) => {
            ui.label(RichText::new(format!("{:.1} mA", reading.value)).font(theme::bold(32.0)));
            if reading.source == Source::Simulated {
                form::simulated_badge(ui);
            }
            if ui.button("Take as IDD").on_hover_text("S").clicked() {
                take_sensor(session, bridge);
            }
        }
        Err(cause) => drop(ui.weak(cause)),
    }
}

/// Which ring is which.
fn points(ui: &mut Ui, panel: &Panel) {
    let area = panel.active_area_mm();
    let shape = vec2(area.width as f32, area.height as f32);
    let size = shape * (ui.available_width() / shape.max_elem());
    let (rect, _) = ui.allocate_exact_size(size, egui::Sense::hover());
    let (painter, ink) = (ui.painter(), Color32::from_gray(0x20));
    painter.rect_filled(rect, 2, Color32::from_gray(0xc8));
    for (number, point) in (1..).zip(panel.optical.measuring_points.value()) {
        let centre = rect.min + vec2(point.x as f32, point.y as f32) * size;
        painter.circle_stroke(centre, 13.0, (1.5, ink));
        painter.text(
            centre,
            Align2::CENTER_CENTER,
            number,
            theme::bold(13.0),
            ink,
        );
    }
}
