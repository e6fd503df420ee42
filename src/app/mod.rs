//! The window. Nothing outside this module knows Bevy or egui.

mod bench;
mod chords;
mod commands;
mod connection;
mod datasheet;
mod editor;
mod file_dialog;
mod glass;
mod inspection;
mod job;
mod number_box;
mod panels;
mod pixels_view;
mod redraw;
mod screen;
mod settings;
mod theme;
mod timing;
mod toasts;
mod widgets;

use std::path::PathBuf;

use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::window::WindowResizeConstraints;
use bevy_egui::EguiPlugin;

use self::settings::{MIN_WINDOW, Settings};
use crate::link::list_ports;
use crate::panel::{Catalog, Panel};
use crate::pattern::PatternSet;

/// What the window opens with.
pub struct Launch {
    pub catalog: Catalog,
    /// The panel that the user named.
    pub panel: Option<Panel>,
    pub set: PatternSet,
    /// The set's file, or else its name.
    pub set_source: Result<PathBuf, String>,
    /// The port that the user named.
    pub port: Option<String>,
}

/// Runs the window until it is closed. If it cannot be opened, `give_up` is told why.
pub fn run(launch: Launch, give_up: fn(&str) -> !) {
    let has = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux") && !has("DISPLAY") && !has("WAYLAND_DISPLAY") {
        give_up(NO_DISPLAY);
    }
    explain_start_up_panics(give_up);
    let mut toasts = toasts::Toasts::default();
    let settings = Settings::load(&mut toasts);
    let window = Window {
        title: "panelbench".to_owned(),
        name: Some("panelbench".to_owned()),
        resolution: settings.window_size().into(),
        resize_constraints: WindowResizeConstraints {
            min_width: MIN_WINDOW[0] as f32,
            min_height: MIN_WINDOW[1] as f32,
            ..default()
        },
        ..default()
    };
    let mut app = App::new();
    app.add_plugins(
        DefaultPlugins
            // Closing goes through the question about unsaved work.
            .set(WindowPlugin {
                primary_window: Some(window),
                close_when_requested: false,
                ..default()
            })
            // The window draws only on events, so a shader must be ready in the frame that needs it.
            .set(RenderPlugin {
                synchronous_pipeline_compilation: true,
                ..default()
            })
            .set(bevy::log::LogPlugin {
                level: bevy::log::Level::ERROR,
                ..default()
            }),
    )
    .add_plugins((
        EguiPlugin::default(),
        redraw::plugin,
        chords::plugin,
        glass::plugin,
        screen::plugin,
    ));

    let waker = app.world().resource::<redraw::Waker>().clone();
    // A remembered port is not one that the user named, so it never switches Live on.
    let named_both = launch.panel.is_some() && launch.port.is_some();
    let remembered = settings
        .port
        .clone()
        .filter(|name| list_ports().iter().any(|port| port.name == *name));
    let port = launch.port.clone().or(remembered);
    let connection = connection::Connection::new(port.as_deref(), named_both, waker);
    let Some(bench) = bench::Bench::new(launch, settings, toasts) else {
        give_up("there is no panel to show");
    };
    app.insert_resource(connection).insert_resource(bench).run();
}

const NO_DISPLAY: &str = "there is no display to open the window on";

/// Bevy reports a dead display and a missing GPU only by panicking.
fn explain_start_up_panics(give_up: fn(&str) -> !) {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match panic.payload_as_str() {
        Some(text) if text.contains("Failed to build event loop") => give_up(NO_DISPLAY),
        Some(text) if text.contains("Unable to find a GPU") => give_up(
            "the window needs a GPU driver (on Debian, mesa-vulkan-drivers has one that runs anywhere)",
        ),
        _ => usual(panic),
    }));
}
