//! The window. Nothing outside this module knows Bevy or egui.

mod bench;
mod chords;
mod connection;
mod datasheet_rows;
mod datasheet_view;
mod document;
mod file_actions;
mod glass;
mod inspection;
mod pixels_view;
mod screen;
mod set_list;
mod theme;
mod toasts;
mod widgets;

use std::path::PathBuf;
use std::time::Duration;

use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::window::WindowResizeConstraints;
use bevy::winit::{EventLoopProxyWrapper, UpdateMode, WinitSettings, WinitUserEvent};
use bevy_egui::EguiPlugin;

use crate::panel::{Catalog, Panel};
use crate::pattern::PatternSet;

/// What the window opens with.
pub struct Launch {
    pub catalog: Catalog,
    /// The panel that the user named.
    pub panel: Option<Panel>,
    pub set: PatternSet,
    pub set_path: Option<PathBuf>,
    /// The port that the user named.
    pub port: Option<String>,
}

/// Runs the window until it is closed.
pub fn run(launch: Launch) -> Result<(), &'static str> {
    let has = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(target_os = "linux") && !has("DISPLAY") && !has("WAYLAND_DISPLAY") {
        return Err("there is no display to open the window on");
    }
    let window = Window {
        title: "panelbench".to_owned(),
        name: Some("panelbench".to_owned()),
        resolution: (1280, 720).into(),
        resize_constraints: WindowResizeConstraints {
            min_width: 1000.0,
            min_height: 560.0,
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
    );
    let on_events = UpdateMode::Reactive {
        wait: Duration::from_secs(1),
        react_to_device_events: false,
        react_to_user_events: true,
        react_to_window_events: true,
    };
    let proxy = (**app.world().resource::<EventLoopProxyWrapper>()).clone();
    let wake =
        std::sync::Arc::new(move || proxy.send_event(WinitUserEvent::WakeUp).unwrap_or_default());
    let (port, named_panel) = (launch.port.as_deref(), launch.panel.is_some());
    app.insert_resource(WinitSettings {
        focused_mode: on_events,
        unfocused_mode: on_events,
    })
    .insert_resource(connection::Connection::new(port, named_panel, wake))
    .insert_resource(bench::Bench::new(launch).ok_or("there is no panel to show")?)
    .add_plugins((
        EguiPlugin::default(),
        chords::plugin,
        glass::plugin,
        screen::plugin,
    ))
    .run();
    Ok(())
}
