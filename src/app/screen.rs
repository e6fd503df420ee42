//! Lays the window out.

use std::sync::Arc;

use bevy::prelude::*;
use bevy::window::{PrimaryWindow, RequestRedraw, WindowCloseRequested};
use bevy_egui::egui::{self, Key, Modifiers, RichText, Ui};
use bevy_egui::{EguiContexts, EguiGlobalSettings, EguiPrimaryContextPass, PrimaryEguiContext};
use egui_phosphor::regular as icon;

use super::bench::Bench;
use super::connection::Connection;
use super::file_actions::{Action, FileActions};
use super::glass::{GlassScene, GlassView};
use super::inspection::InspectionView;
use super::pixels_view::PixelsView;
use super::set_list::SetList;
use super::{datasheet_view, theme, widgets};

/// Frames drawn after input, in which egui settles its layout and the drawing reaches the screen.
const SETTLING_FRAMES: u8 = 3;

pub fn plugin(app: &mut App) {
    app.init_resource::<Screen>()
        .add_systems(Startup, spawn_camera)
        .add_systems(Update, (close, title))
        .add_systems(EguiPrimaryContextPass, draw);
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Tab {
    #[default]
    Pixels,
    Glass,
    Datasheet,
    Timing,
    Inspect,
}

const TABS: [(Tab, &str, &str, Key); 5] = [
    (Tab::Pixels, icon::GRID_FOUR, "Pixels", Key::Num1),
    (Tab::Glass, icon::CUBE, "Glass", Key::Num2),
    (Tab::Datasheet, icon::FILE_TEXT, "Datasheet", Key::Num3),
    (Tab::Timing, icon::WAVE_SQUARE, "Timing", Key::Num4),
    (Tab::Inspect, icon::CLIPBOARD_TEXT, "Inspect", Key::Num5),
];

#[derive(Resource, Default)]
struct Screen {
    themed: bool,
    frames_left: u8,
    tab: Tab,
    files: FileActions,
    list: SetList,
    pixels: PixelsView,
    glass: GlassView,
    inspection: InspectionView,
}

fn spawn_camera(mut commands: Commands, mut settings: ResMut<EguiGlobalSettings>) {
    // The glass has a camera too, which must not get the interface.
    settings.auto_create_primary_context = false;
    commands.spawn((Camera2d, Msaa::Off, PrimaryEguiContext));
}

fn close(
    mut requests: MessageReader<WindowCloseRequested>,
    mut screen: ResMut<Screen>,
    mut bench: ResMut<Bench>,
    mut connection: ResMut<Connection>,
    mut exit: MessageWriter<AppExit>,
) {
    if requests.read().count() > 0 {
        screen.files.request(Action::Quit, &mut bench);
    }
    if screen.files.quit {
        connection.close();
        exit.write(AppExit::Success);
    }
}

fn title(bench: Res<Bench>, mut window: Single<&mut Window, With<PrimaryWindow>>) {
    let mark = if bench.document.is_unsaved() { "*" } else { "" };
    let title = format!(
        "{}{mark} - {} - panelbench",
        bench.document.title(),
        bench.panel.name
    );
    if window.title != title {
        window.title = title;
    }
}

fn draw(
    mut contexts: EguiContexts,
    mut screen: ResMut<Screen>,
    mut bench: ResMut<Bench>,
    mut connection: ResMut<Connection>,
    mut scene: ResMut<GlassScene>,
    mut redraw: MessageWriter<RequestRedraw>,
) -> Result {
    let context = contexts.ctx_mut()?;
    if !screen.themed || context.input(|input| !input.events.is_empty()) {
        screen.frames_left = SETTLING_FRAMES;
    }
    if screen.frames_left > 0 {
        screen.frames_left -= 1;
        redraw.write(RequestRedraw);
    }
    if std::mem::replace(&mut screen.themed, true) {
        screen.show(context, &mut bench, &mut connection, &mut scene);
    } else {
        theme::install(context);
    }
    Ok(())
}

impl Screen {
    fn show(
        &mut self,
        context: &egui::Context,
        bench: &mut Bench,
        connection: &mut Connection,
        scene: &mut GlassScene,
    ) {
        if !self.files.is_modal()
            && !self.inspection.is_modal()
            && !context.egui_wants_keyboard_input()
            && !context.any_popup_open()
        {
            self.keys(context, bench, connection);
        }
        let root = egui::UiBuilder::new()
            .layer_id(egui::LayerId::background())
            .max_rect(context.viewport_rect());
        let ui = &mut Ui::new(context.clone(), "window".into(), root);

        egui::Panel::top("top")
            .resizable(false)
            .frame(theme::bar())
            .show(ui, |ui| {
                ui.horizontal(|ui| {
                    panel_picker(ui, bench, connection);
                    widgets::from_right(ui, |ui| {
                        self.files.buttons(ui, bench);
                        panel_summary(ui, &bench.panel);
                    });
                });
            });
        egui::Panel::bottom("connection")
            .resizable(false)
            .frame(theme::bar())
            .show(ui, |ui| {
                ui.horizontal(|ui| connection.show(ui, self.picture(bench).as_ref()));
            });
        let side = egui::Panel::left("set")
            .resizable(true)
            .default_size(280.0)
            .size_range(260.0..=420.0);
        if self.tab != Tab::Inspect {
            side.frame(theme::bar())
                .show(ui, |ui| self.list.show(ui, bench));
        }
        egui::Panel::top("tabs")
            .resizable(false)
            .frame(theme::bar())
            .show(ui, |ui| {
                ui.horizontal(|ui| self.tabs(ui, bench));
            });
        let picture = self.picture(bench);
        egui::CentralPanel::default()
            .frame(egui::Frame::new().fill(theme::BACKDROP))
            .show(ui, |ui| match (self.tab, &picture) {
                (Tab::Inspect, _) => self.inspection.show(ui, bench, connection),
                (Tab::Datasheet | Tab::Timing, _) => datasheet_view::show(ui, &bench.panel),
                (Tab::Pixels, Some(picture)) => self.pixels.show(ui, picture),
                (Tab::Glass, Some(picture)) => self.glass.show(ui, picture, bench, scene),
                (_, None) => drop(ui.centered_and_justified(|ui| {
                    ui.weak("This set is empty. Choose Add to put a pattern in it.")
                })),
            });
        self.files.show(context, bench);
        bench.toasts.show(context);
        connection.follow(picture.as_ref());
    }

    /// What belongs on the panel.
    fn picture(&mut self, bench: &mut Bench) -> Option<crate::link::Picture> {
        match self.tab {
            Tab::Inspect => self.inspection.picture(bench),
            _ => bench.picture(),
        }
    }

    fn keys(&mut self, context: &egui::Context, bench: &mut Bench, connection: &mut Connection) {
        if self.tab != Tab::Inspect {
            self.list.keys(context, &mut bench.document);
        }
        let pressed = |key| context.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        if let Some((tab, ..)) = TABS.into_iter().find(|&(.., key)| pressed(key)) {
            self.tab = tab;
        }
        if pressed(Key::L) {
            connection.toggle_live();
        }
    }

    fn tabs(&mut self, ui: &mut Ui, bench: &Bench) {
        for (tab, icon, label, key) in TABS {
            let tip = format!("Key {}", key.name());
            ui.selectable_value(&mut self.tab, tab, format!("{icon} {label}"))
                .on_hover_text(tip);
        }
        if let Some(step) = bench
            .document
            .step()
            .filter(|_| matches!(self.tab, Tab::Pixels | Tab::Glass))
        {
            let description = RichText::new(step.pattern.description()).weak();
            widgets::from_right(ui, |ui| {
                drop(ui.add(egui::Label::new(description).truncate()))
            });
        }
    }
}

fn panel_picker(ui: &mut Ui, bench: &mut Bench, connection: &mut Connection) {
    ui.weak("Panel");
    let name = RichText::new(&bench.panel.name).font(theme::bold(13.0));
    egui::ComboBox::from_id_salt("panel")
        .selected_text(name)
        .width(214.0)
        .height(400.0)
        .show_ui(ui, |ui| {
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            for panel in bench.panels.clone() {
                let chosen = Arc::ptr_eq(&panel, &bench.panel);
                let entry = egui::Button::selectable(chosen, &panel.name)
                    .right_text(RichText::new(&panel.summary).weak());
                if ui.add(entry.min_size(egui::vec2(480.0, 0.0))).clicked() && !chosen {
                    bench.choose_panel(panel, connection);
                }
            }
        });
}

/// Fills what room the bar has left.
fn panel_summary(ui: &mut Ui, panel: &crate::panel::Panel) {
    let pixels = panel.pixels;
    let text = format!(
        "{}  ·  {} × {}  ·  {}-bit dots",
        panel.summary, pixels.width, pixels.height, pixels.bits_per_dot
    );
    widgets::from_left(ui, |ui| {
        ui.add_space(14.0);
        ui.add(egui::Label::new(RichText::new(text).weak()).truncate());
    });
}
