//! Lays the window out, and hands each command to the part that it is for.

use bevy::prelude::*;
use bevy::window::{FileDragAndDrop, PrimaryWindow, WindowCloseRequested};
use bevy_egui::egui::{self, RichText, Ui};
use bevy_egui::{EguiContexts, EguiGlobalSettings, EguiPrimaryContextPass, PrimaryEguiContext};
use egui_phosphor::regular as icon;
use serde::{Deserialize, Serialize};

use super::bench::Bench;
use super::commands::{self, Command, FileCommand, StepCommand};
use super::connection::Connection;
use super::editor::{Editor, FileActions};
use super::glass::{GlassScene, GlassView};
use super::inspection::InspectionView;
use super::panels::{self, PanelEditor};
use super::pixels_view::PixelsView;
use super::redraw::Waker;
use super::timing::TimingView;
use super::{datasheet, theme, widgets};
use crate::link::Picture;
use crate::pattern::Content;

pub fn plugin(app: &mut App) {
    app.init_resource::<Screen>()
        .add_systems(Startup, spawn_camera)
        .add_systems(Update, (close, title, take_drops))
        .add_systems(EguiPrimaryContextPass, draw);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tab {
    Pixels,
    Glass,
    Datasheet,
    Timing,
    Inspect,
}

const TABS: [(Tab, &str); 5] = [
    (Tab::Pixels, icon::GRID_FOUR),
    (Tab::Glass, icon::CUBE),
    (Tab::Datasheet, icon::FILE_TEXT),
    (Tab::Timing, icon::WAVE_SQUARE),
    (Tab::Inspect, icon::CLIPBOARD_TEXT),
];

#[derive(Resource, Default)]
struct Screen {
    themed: bool,
    showing_keys: bool,
    /// A file is being dragged over the window.
    awaiting_drop: bool,
    files: FileActions,
    editor: Editor,
    panel_editor: Option<PanelEditor>,
    pixels: PixelsView,
    glass: GlassView,
    timing: TimingView,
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
    window: Single<&Window, With<PrimaryWindow>>,
    mut exit: MessageWriter<AppExit>,
) {
    if requests.read().count() > 0 {
        bench.commands.push(FileCommand::Quit);
    }
    if std::mem::take(&mut screen.files.quit) {
        screen.editor.close();
        let Bench {
            settings, panel, ..
        } = &mut *bench;
        (settings.panel, settings.port) = (Some(panel.name.clone()), connection.real_port());
        (settings.window_width, settings.window_height) =
            (window.width() as u32, window.height() as u32);
        settings.save().unwrap_or_else(crate::cli::warn);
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

fn take_drops(
    mut drops: MessageReader<FileDragAndDrop>,
    mut screen: ResMut<Screen>,
    mut bench: ResMut<Bench>,
    waker: Res<Waker>,
) {
    for drop in drops.read() {
        screen.awaiting_drop = matches!(drop, FileDragAndDrop::HoveredFile { .. });
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            bench.commands.push(FileCommand::OpenFile(path_buf.clone()));
        }
        waker.wake();
    }
}

fn draw(
    mut contexts: EguiContexts,
    mut screen: ResMut<Screen>,
    mut bench: ResMut<Bench>,
    mut connection: ResMut<Connection>,
    mut scene: ResMut<GlassScene>,
    waker: Res<Waker>,
) -> Result {
    let context = contexts.ctx_mut()?;
    // bevy_egui leaves egui to assume 2048, which is less than the largest panel and any GPU's limit.
    context.input_mut(|input| input.max_texture_side = 8192);
    if std::mem::replace(&mut screen.themed, true) {
        screen.show(context, &mut bench, &mut connection, &mut scene);
    } else {
        theme::install(context);
        waker.serve(context);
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
        self.keys(context, bench);
        self.obey(bench, connection);
        self.inspection.watch_backlight(bench, connection);
        self.editor
            .update(context, bench, connection.report().sending);
        let root = egui::UiBuilder::new()
            .layer_id(egui::LayerId::background())
            .max_rect(context.viewport_rect());
        let ui = &mut Ui::new(context.clone(), "window".into(), root);
        let bar = |panel: egui::Panel| panel.resizable(false).frame(theme::bar());
        let tab = bench.settings.tab;

        bar(egui::Panel::top("top")).show(ui, |ui| {
            ui.horizontal(|ui| {
                panels::picker(ui, bench, connection);
                widgets::from_right(ui, |ui| {
                    bench
                        .commands
                        .button(ui, true, widgets::icon(icon::KEYBOARD), Command::Help);
                    if tab != Tab::Inspect {
                        FileActions::buttons(ui, bench);
                    }
                    panels::summary(ui, bench);
                });
            });
        });
        bar(egui::Panel::bottom("connection")).show(ui, |ui| {
            ui.horizontal(|ui| connection.show(ui, self.picture(bench).as_ref()));
        });
        if tab != Tab::Inspect {
            let side = egui::Panel::left("set")
                .default_size(bench.settings.list_width.into())
                .size_range(270.0..=420.0);
            let shown = side
                .frame(theme::bar())
                .show(ui, |ui| self.editor.show_list(ui, bench));
            bench.settings.list_width = shown.response.rect.width() as u16;
        }
        bar(egui::Panel::top("tabs")).show(ui, |ui| ui.horizontal(|ui| tabs(ui, bench)));
        if tab == Tab::Pixels && bench.document.step().is_some() {
            let side = egui::Panel::right("step")
                .default_size(bench.settings.editor_width.into())
                .size_range(290.0..=560.0);
            let shown = side
                .frame(theme::bar())
                .show(ui, |ui| self.editor.show_step(ui, bench));
            bench.settings.editor_width = shown.response.rect.width() as u16;
        }
        let picture = self.picture(bench);
        egui::CentralPanel::default()
            .frame(egui::Frame::new().fill(theme::BACKDROP))
            .show(ui, |ui| match (tab, &picture) {
                (Tab::Inspect, _) => self.inspection.show(ui, bench, connection),
                (Tab::Datasheet, _) => datasheet::show(ui, bench),
                (Tab::Timing, _) => self.timing.show(ui, bench, connection),
                (Tab::Pixels, Some(picture)) => self.pixels.show(ui, picture),
                (Tab::Glass, Some(picture)) => self.glass.show(ui, picture, bench, scene),
                (_, None) => no_picture(ui, bench),
            });

        self.editor.show_dialogs(context, bench);
        self.panel_editor
            .take_if(|editor| !editor.show(context, bench, connection));
        self.files.show(context, bench);
        self.showing_keys = self.showing_keys && commands::show_keys(context);
        if self.awaiting_drop {
            widgets::veil(
                context,
                "Drop a picture, a set, a panel file or a device tree",
            );
        }
        super::number_box::explain_refusal(context);
        bench.toasts.show(context);
        connection.follow(self.picture(bench).as_ref());
        if !bench.commands.0.is_empty() || self.files.quit {
            context.request_repaint();
        }
    }

    /// What belongs on the panel.
    fn picture(&mut self, bench: &mut Bench) -> Option<Picture> {
        match bench.settings.tab {
            Tab::Inspect => self.inspection.picture(bench),
            _ => bench.picture(),
        }
    }

    fn keys(&self, context: &egui::Context, bench: &mut Bench) {
        let inspecting = bench.settings.tab == Tab::Inspect;
        let modal = self.files.is_modal()
            || self.editor.is_modal()
            || self.panel_editor.is_some()
            || self.showing_keys
            || inspecting && self.inspection.is_modal();
        let typing = context.egui_wants_keyboard_input() || context.any_popup_open();
        let pressed = commands::take_keys(context, |command| match command {
            Command::PowerOff => true,
            // A panel that is being edited would be lost.
            Command::File(FileCommand::Quit) => self.panel_editor.is_none(),
            _ if modal => false,
            Command::Step(_) | Command::File(_) if inspecting => false,
            // A reading that misses its entry must not change the picture being measured.
            Command::Show(_) if inspecting && self.inspection.takes_readings(bench) => false,
            Command::File(_)
            | Command::Send
            | Command::Help
            | Command::Step(StepCommand::Library) => true,
            _ => !typing,
        });
        bench.commands.0.extend(pressed);
    }

    fn obey(&mut self, bench: &mut Bench, connection: &mut Connection) {
        for command in std::mem::take(&mut bench.commands.0) {
            match command {
                Command::File(FileCommand::Quit) if self.panel_editor.is_some() => {
                    bench.toasts.notice("Save or cancel the panel first.")
                }
                Command::File(FileCommand::Quit) if self.inspection.holds_quit(bench) => {}
                Command::File(FileCommand::OpenFile(path)) if panels::is_panel_file(&path) => {
                    self.panel_editor =
                        panels::open(&path, bench, connection).or(self.panel_editor.take());
                }
                Command::File(FileCommand::ExportFrame) => {
                    let image = self
                        .picture(bench)
                        .map(|picture| self.pixels.image(&picture));
                    image
                        .into_iter()
                        .for_each(|image| self.files.export_frame(image, bench));
                }
                Command::File(command) => self.files.request(command, bench),
                Command::Step(command) => self.editor.obey(command, bench),
                Command::Show(tab) => bench.settings.tab = tab,
                Command::Live => connection.toggle_live(),
                Command::Send => self
                    .picture(bench)
                    .iter()
                    .for_each(|picture| connection.send(picture)),
                Command::PowerOff => connection.power_off(),
                Command::EditPanel => self.panel_editor = Some(PanelEditor::edit(bench)),
                Command::CopyPanel(panel) => {
                    self.panel_editor = Some(PanelEditor::copy(
                        panel.as_deref().unwrap_or(&bench.panel),
                        bench,
                    ))
                }
                Command::ImportPanel => self.panel_editor = Some(PanelEditor::import(bench)),
                Command::Help => self.showing_keys = true,
            }
        }
    }
}

fn tabs(ui: &mut Ui, bench: &mut Bench) {
    let shown = bench.settings.tab;
    for (tab, icon) in TABS {
        let button = egui::Button::selectable(tab == shown, format!("{icon} {tab:?}"));
        bench.commands.button(ui, true, button, Command::Show(tab));
    }
    // The Pixels tab has the step's editor, which says this and more.
    if let Some(step) = bench.document.step().filter(|_| shown == Tab::Glass) {
        let text = match &step.content {
            Content::Pattern(pattern) if step.note.is_empty() => pattern.description(),
            _ => &step.note,
        };
        widgets::from_right(ui, |ui| {
            drop(ui.add(egui::Label::new(RichText::new(text).weak()).truncate()))
        });
    }
}

fn no_picture(ui: &mut Ui, bench: &mut Bench) {
    let text = match bench.outcome() {
        Some(Err(error)) => RichText::new(error).color(theme::BAD),
        _ => RichText::new("This set is empty. Choose Add for a pattern, or drop a picture here.")
            .weak(),
    };
    egui::Frame::new()
        .inner_margin(40)
        .show(ui, |ui| ui.centered_and_justified(|ui| ui.label(text)));
}
