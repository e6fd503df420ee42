//! What is on the bench: a panel, a set, and the selected step rendered for that panel.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use bevy::prelude::Resource;

use super::Launch;
use super::commands::Queue;
use super::connection::Connection;
use super::editor::{Document, Look};
use super::settings::Settings;
use super::toasts::Toasts;
use crate::link::Picture;
use crate::panel::Panel;

#[derive(Resource)]
pub struct Bench {
    pub panels: Vec<Arc<Panel>>,
    /// The files of the user's own panels, by the panel's name.
    pub panel_files: HashMap<String, PathBuf>,
    pub panel: Arc<Panel>,
    pub document: Document,
    pub settings: Settings,
    pub toasts: Toasts,
    pub commands: Queue,
    rendered: Option<(Look, Arc<Panel>, Outcome)>,
}

/// A step's picture with the notices about it, or why it has none.
pub type Outcome = Result<(Picture, Vec<String>), String>;

impl Bench {
    pub fn new(launch: Launch, mut settings: Settings, mut toasts: Toasts) -> Option<Self> {
        let Launch {
            catalog,
            panel: named,
            ..
        } = launch;
        let mut panels = catalog.panels;
        panels.extend(named.clone().filter(|named| !panels.contains(named)));
        let chosen = panels.iter().position(|panel| match &named {
            Some(named) => panel == named,
            None => Some(&panel.name) == settings.panel.as_ref(),
        });
        let panels: Vec<_> = panels.into_iter().map(Arc::new).collect();
        catalog
            .problems
            .iter()
            .for_each(|problem| toasts.error(problem));
        launch
            .set_source
            .iter()
            .for_each(|path| settings.remember_set(path));
        Some(Self {
            panel: panels.get(chosen.unwrap_or(0))?.clone(),
            panels,
            panel_files: catalog.files,
            document: Document::new(launch.set, launch.set_source),
            settings,
            toasts,
            commands: Queue::default(),
            rendered: None,
        })
    }

    /// Puts another panel on the bench.
    pub fn choose_panel(&mut self, panel: Arc<Panel>, connection: &mut Connection) {
        self.panel = panel;
        connection.panel_changed(&mut self.toasts);
    }

    /// The panel on the bench as it is listed: without any timing that is being tried on it.
    pub fn listed_panel(&self) -> &Arc<Panel> {
        let same = self
            .panels
            .iter()
            .find(|panel| Arc::ptr_eq(panel, &self.panel));
        same.or_else(|| {
            self.panels
                .iter()
                .rfind(|panel| panel.name == self.panel.name)
        })
        .unwrap_or(&self.panel)
    }

    fn render(&self, panel: &Arc<Panel>) -> Option<Outcome> {
        let rendered = self
            .document
            .step()?
            .render(panel)
            .map_err(|error| error.to_string());
        Some(rendered.map(|rendered| {
            (
                Picture {
                    panel: panel.clone(),
                    frames: Arc::new(rendered.frames),
                },
                rendered.notices,
            )
        }))
    }

    /// The selected step, freshly rendered for any panel.
    pub fn render_for(&self, panel: &Arc<Panel>) -> Option<Picture> {
        Some(self.render(panel)?.ok()?.0)
    }

    /// The selected step on the chosen panel. It is rendered again only when either changes.
    pub fn outcome(&mut self) -> Option<&Outcome> {
        let look = Look::of(self.document.step()?);
        self.rendered
            .take_if(|(old, panel, _)| *old != look || !Arc::ptr_eq(panel, &self.panel));
        if self.rendered.is_none() {
            self.rendered = Some((look, self.panel.clone(), self.render(&self.panel)?));
        }
        self.rendered.as_ref().map(|(.., outcome)| outcome)
    }

    pub fn picture(&mut self) -> Option<Picture> {
        Some(self.outcome()?.as_ref().ok()?.0.clone())
    }
}
