//! The small parts that views are made of.

pub mod acquisition;
pub mod cie_plot;
mod code_editor;
pub mod line_plot;
pub mod lists;
pub mod number_box;
mod outbox;
pub mod shortcuts;
mod tab_view;
pub mod theme;
pub mod thumbnails;
pub mod timing_fields;

use std::sync::Arc;

use bevy_egui::egui::{self, Color32, RichText, Ui};

pub use self::code_editor::CodeEditor;
pub use self::outbox::Outbox;
pub use self::tab_view::{KeyList, Sides, TabView, picture_or_reason};
use crate::pattern::Fit;

const BADGE_PADDING: egui::Vec2 = egui::vec2(12.0, 6.0);

fn badge_text(ui: &Ui, text: &str) -> Arc<egui::Galley> {
    let text = text.to_owned();
    let font = theme::bold(10.5);
    ui.painter()
        .layout_no_wrap(text, font, Color32::PLACEHOLDER)
}

pub fn badge_size(ui: &Ui, text: &str) -> egui::Vec2 {
    badge_text(ui, text).size() + BADGE_PADDING
}

/// A short word on a tinted ground.
pub fn badge(ui: &mut Ui, text: &str, colour: Color32) -> egui::Response {
    let galley = badge_text(ui, text);
    let (rect, response) =
        ui.allocate_exact_size(galley.size() + BADGE_PADDING, egui::Sense::hover());
    ui.painter()
        .rect_filled(rect, 3, colour.gamma_multiply(0.16));
    ui.painter()
        .galley(rect.center() - galley.size() / 2.0, galley, colour);
    name(&response, egui::WidgetType::Label, text);
    response
}

/// Gives a widget that has no text of its own a name, for screen readers and tests.
pub fn name(response: &egui::Response, kind: egui::WidgetType, name: &str) {
    response.widget_info(|| egui::WidgetInfo::labeled(kind, response.enabled(), name));
}

/// Gives a waker for a [`Job`](crate::workbench::Job) that has the window drawn again.
pub fn repaint(context: &egui::Context) -> impl FnOnce() + Send + 'static {
    let context = context.clone();
    move || context.request_repaint()
}

/// Shows an [`icon`], and returns whether it was clicked.
pub fn icon_button(ui: &mut Ui, enabled: bool, icon: &str, tip: &str) -> bool {
    let response = ui.add_enabled(enabled, self::icon(icon));
    name(&response, egui::WidgetType::Button, tip);
    response.on_hover_text(tip).clicked()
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
pub fn from_right<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) {
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), contents);
}

/// Lays `contents` out from the left, in the room that [`from_right`] has not used.
pub fn from_left<R>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> R) {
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

/// A button that is only an icon.
pub fn icon(icon: &str) -> egui::Button<'static> {
    egui::Button::new(RichText::new(icon).size(15.0))
}

pub fn subheading(ui: &mut Ui, text: &str) {
    ui.label(
        RichText::new(text)
            .font(theme::bold(13.0))
            .color(theme::ACCENT),
    );
}

/// A raised box, as wide as there is room.
pub fn card(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    theme::bar().corner_radius(6).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.spacing_mut().item_spacing = egui::vec2(6.0, 5.0);
        contents(ui);
    });
}

/// A message in a tinted box, with any controls that answer it.
pub fn callout<R>(
    ui: &mut Ui,
    colour: Color32,
    text: &str,
    controls: impl FnOnce(&mut Ui) -> R,
) -> R {
    let frame = egui::Frame::new()
        .fill(colour.gamma_multiply(0.12))
        .corner_radius(5)
        .inner_margin(8);
    let shown = frame.show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.add(egui::Label::new(RichText::new(text).color(colour)).wrap());
        controls(ui)
    });
    shown.inner
}

/// Text in a column of a table.
pub fn cell(ui: &mut Ui, width: f32, align: egui::Align, text: RichText) {
    ui.allocate_ui_with_layout(
        egui::vec2(width, 17.0),
        egui::Layout::top_down(align),
        |ui| {
            ui.set_width(width);
            ui.add(egui::Label::new(text).truncate());
        },
    );
}

/// A row of a narrow form. The response is its label's.
pub fn field<R>(
    ui: &mut Ui,
    label: &str,
    controls: impl FnOnce(&mut Ui) -> R,
) -> egui::InnerResponse<R> {
    labelled(ui, 76.0, label, controls)
}

/// A row of a form with long labels.
pub fn wide_field<R>(
    ui: &mut Ui,
    label: &str,
    controls: impl FnOnce(&mut Ui) -> R,
) -> egui::InnerResponse<R> {
    labelled(ui, 132.0, label, controls)
}

fn labelled<R>(
    ui: &mut Ui,
    width: f32,
    label: &str,
    controls: impl FnOnce(&mut Ui) -> R,
) -> egui::InnerResponse<R> {
    let row = ui.horizontal(|ui| {
        let (rect, response) =
            ui.allocate_exact_size(egui::vec2(width, number_box::SIZE.y), egui::Sense::hover());
        ui.painter().text(
            rect.left_center(),
            egui::Align2::LEFT_CENTER,
            label,
            egui::FontId::proportional(13.0),
            theme::MUTED,
        );
        name(&response, egui::WidgetType::Label, label);
        egui::InnerResponse::new(controls(ui), response)
    });
    row.inner
}

/// A drop-down list of `options`, each with its label.
pub fn choose<T: Copy + PartialEq>(ui: &mut Ui, id: &str, value: &mut T, options: &[(T, &str)]) {
    let shown = options
        .iter()
        .find(|(option, _)| option == value)
        .map_or("", |(_, label)| label);
    egui::ComboBox::from_id_salt(id)
        .selected_text(shown)
        .width(120.0)
        .height(400.0)
        .show_ui(ui, |ui| {
            for &(option, label) in options {
                if lists::option(ui, *value == option, egui::Button::new(label)) {
                    *value = option;
                }
            }
        });
}

/// Shows a dialog that has the window to itself. Returns whether the user has dismissed it.
pub fn modal(
    context: &egui::Context,
    title: &str,
    width: f32,
    contents: impl FnOnce(&mut Ui),
) -> bool {
    let frame = egui::Frame::popup(&context.global_style()).inner_margin(18);
    let mut is_closed = false;
    let shown = egui::Modal::new(title.to_owned().into())
        .frame(frame)
        .show(context, |ui| {
            ui.set_width(width);
            ui.horizontal(|ui| {
                from_right(ui, |ui| {
                    let cross = ui.add(icon(egui_phosphor::regular::X).frame(false));
                    name(&cross, egui::WidgetType::Button, "Close");
                    is_closed = cross.clicked();
                    from_left(ui, |ui| {
                        ui.add(egui::Label::new(RichText::new(title).heading()).truncate())
                    });
                });
            });
            contents(ui);
        });
    is_closed || shown.should_close()
}

/// Dims the whole window behind one line of text.
pub fn veil(context: &egui::Context, text: &str) {
    let painter = context.layer_painter(egui::LayerId::new(egui::Order::Foreground, "veil".into()));
    let area = context.viewport_rect();
    painter.rect_filled(area, 0, Color32::from_black_alpha(200));
    painter.text(
        area.center(),
        egui::Align2::CENTER_CENTER,
        text,
        theme::bold(20.0),
        theme::TEXT,
    );
}

/// The choice of what is done with a picture of another size than its place.
pub fn sizing(ui: &mut Ui, fit: &mut Fit) {
    const FITS: [(Fit, &str); 4] = [
        (Fit::Fit, "Scale to fit"),
        (Fit::Crop, "Scale and crop"),
        (Fit::Center, "Centre"),
        (Fit::Tile, "Tile"),
    ];

    field(ui, "Sizing", |ui| choose(ui, "fit", fit, &FITS));
}
