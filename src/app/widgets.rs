//! Small parts that more than one screen uses.

use bevy_egui::egui::{self, Color32, RichText, Ui};

use super::theme;

/// A short word on a tinted ground.
pub fn badge(ui: &mut Ui, text: &str, colour: Color32) -> egui::Response {
    let galley = ui
        .painter()
        .layout_no_wrap(text.to_owned(), theme::bold(10.5), colour);
    let (rect, response) =
        ui.allocate_exact_size(galley.size() + egui::vec2(12.0, 6.0), egui::Sense::hover());
    ui.painter()
        .rect_filled(rect, 3, colour.gamma_multiply(0.16));
    ui.painter()
        .galley(rect.center() - galley.size() / 2.0, galley, colour);
    response
}

/// A button that is only an icon. Returns whether it was clicked.
pub fn icon_button(ui: &mut Ui, enabled: bool, icon: &str, tip: &str) -> bool {
    let button = egui::Button::new(RichText::new(icon).size(15.0));
    ui.add_enabled(enabled, button).on_hover_text(tip).clicked()
}

/// A labelled on-off switch. Returns whether it was flipped.
pub fn switch(ui: &mut Ui, on: &mut bool, label: &str, tip: &str) -> bool {
    let (rect, knob) = ui.allocate_exact_size(egui::vec2(34.0, 18.0), egui::Sense::click());
    let text = ui.add(egui::Label::new(label).sense(egui::Sense::click()));
    let flipped = knob.union(text).on_hover_text(tip).clicked();
    *on ^= flipped;
    let (fill, x) = if *on {
        (theme::GOOD, rect.right() - 9.0)
    } else {
        (theme::LINE, rect.left() + 9.0)
    };
    ui.painter().rect_filled(rect, 9, fill);
    ui.painter()
        .circle_filled(egui::pos2(x, rect.center().y), 7.0, Color32::WHITE);
    flipped
}

/// The row of controls under a view.
pub fn view_controls(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    egui::Panel::bottom("view controls")
        .resizable(false)
        .frame(theme::bar())
        .show(ui, |ui| {
            ui.horizontal(contents);
        });
}

/// Lays `contents` out from the right edge.
pub fn from_right(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), contents);
}

/// Lays `contents` out from the left, in the room that [`from_right`] has not used.
pub fn from_left(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), contents);
}

/// Paints all of a texture into `rect`.
pub fn paint_texture(painter: &egui::Painter, texture: egui::TextureId, rect: egui::Rect) {
    let whole = egui::Rect::from_min_max(egui::Pos2::ZERO, egui::pos2(1.0, 1.0));
    painter.image(texture, rect, whole, Color32::WHITE);
}

/// Hands a picture to the GPU, to be drawn without smoothing.
pub fn load_texture(context: &egui::Context, image: &image::RgbImage) -> egui::TextureHandle {
    let size = [image.width() as usize, image.height() as usize];
    context.load_texture(
        "picture",
        egui::ColorImage::from_rgb(size, image),
        egui::TextureOptions::NEAREST,
    )
}
