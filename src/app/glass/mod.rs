//! The Glass tab: orbiting, and the readings at the present angle.

pub mod cie_plot;
mod scene;

use bevy_egui::egui::{self, RichText, Sense, Ui};

use self::scene::Shot;
pub use self::scene::{GlassScene, plugin};
use super::bench::Bench;
use super::{theme, widgets};
use crate::glass::{Glass, View};
use crate::link::Picture;

/// This tab's keys and what they do.
pub const KEYS: &[(&str, &str)] = &[];
const MAX_ANGLE_DEG: f64 = 85.0;
const DEG_PER_POINT: f64 = 0.25;

#[derive(Default)]
pub struct GlassView {
    view: View,
    /// Doublings of the size that fits.
    zoom_stops: f32,
}

impl GlassView {
    pub fn show(&mut self, ui: &mut Ui, picture: &Picture, _bench: &Bench, scene: &mut GlassScene) {
        widgets::view_controls(ui, |ui| self.controls(ui, picture));
        egui::Panel::right("glass plots")
            .exact_size(260.0)
            .frame(theme::bar())
            .show(ui, |ui| cie_plot::show(ui, &picture.panel.optical, &[]));
        let (area, response) =
            ui.allocate_exact_size(ui.available_size(), Sense::CLICK | Sense::DRAG);
        // The module turns with the pointer, so the viewer goes the other way.
        let drag = response.drag_delta();
        let turn = |deg: f64, points: f32| {
            (deg + f64::from(points) * DEG_PER_POINT).clamp(-MAX_ANGLE_DEG, MAX_ANGLE_DEG)
        };
        self.view = View {
            h_deg: turn(self.view.h_deg, -drag.x),
            v_deg: turn(self.view.v_deg, drag.y),
        };
        if response.hovered() {
            self.zoom_stops = (self.zoom_stops
                + ui.input(|input| input.smooth_scroll_delta.y) / 200.0)
                .clamp(-1.0, 4.0);
        }
        let scale = ui.pixels_per_point();
        let size_px = (area.size() * scale).floor().max(egui::vec2(1.0, 1.0));
        let shot = Shot {
            picture: picture.clone(),
            view: self.view,
            magnification: self.zoom_stops.exp2(),
            size_px: [size_px.x as u32, size_px.y as u32],
        };
        let rect = egui::Rect::from_min_size((area.min * scale).round() / scale, size_px / scale);
        widgets::paint_texture(ui.painter(), scene.shoot(shot), rect);
        let hint = "Simulated glass from 300 mm  ·  drag to orbit, wheel to zoom";
        let place = area.left_bottom() + egui::vec2(12.0, -8.0);
        ui.painter().text(
            place,
            egui::Align2::LEFT_BOTTOM,
            hint,
            egui::FontId::proportional(11.0),
            theme::MUTED,
        );
    }

    fn controls(&mut self, ui: &mut Ui, picture: &Picture) {
        for (label, deg) in [
            ("Right", &mut self.view.h_deg),
            ("Above", &mut self.view.v_deg),
        ] {
            ui.weak(label);
            let value = egui::DragValue::new(deg).range(-MAX_ANGLE_DEG..=MAX_ANGLE_DEG);
            ui.add_sized([56.0, 26.0], value.suffix("°").max_decimals(0));
        }
        if ui.button("Head on").clicked() {
            *self = Self::default();
        }
        let glass = Glass::new(&picture.panel);
        let [white, black] = [glass.max_level(), 0].map(|level| glass.probe([level; 3], self.view));
        let contrast = white.luminance / black.luminance;
        let text = format!(
            "white {:.0} cd/m²   x {:.3} y {:.3}   contrast {contrast:.1}",
            white.luminance, white.x, white.y
        );
        widgets::from_right(ui, |ui| {
            ui.label(RichText::new(text).monospace())
                .on_hover_text("Simulated, at the centre of the glass");
        });
    }
}
