//! What is on the bench: a panel, a set, and the selected step rendered for that panel.

use std::sync::Arc;

use bevy::prelude::Resource;

use super::Launch;
use super::connection::Connection;
use super::document::Document;
use super::toasts::Toasts;
use crate::link::Picture;
use crate::panel::Panel;
use crate::pattern::Pattern;

#[derive(Resource)]
pub struct Bench {
    pub panels: Vec<Arc<Panel>>,
    pub panel: Arc<Panel>,
    pub document: Document,
    pub toasts: Toasts,
    rendered: Option<(Pattern, Picture)>,
}

impl Bench {
    pub fn new(launch: Launch) -> Option<Self> {
        let mut panels = launch.catalog.panels;
        if let Some(named) = launch
            .panel
            .as_ref()
            .filter(|named| !panels.contains(named))
        {
            panels.push(named.clone());
        }
        let chosen = panels
            .iter()
            .position(|panel| Some(panel) == launch.panel.as_ref());
        let panels: Vec<_> = panels.into_iter().map(Arc::new).collect();
        let mut toasts = Toasts::default();
        launch
            .catalog
            .problems
            .iter()
            .for_each(|problem| toasts.error(problem));
        Some(Self {
            panel: panels.get(chosen.unwrap_or(0))?.clone(),
            panels,
            document: Document::new(launch.set, launch.set_path),
            toasts,
            rendered: None,
        })
    }

    /// Puts another panel on the bench.
    pub fn choose_panel(&mut self, panel: Arc<Panel>, connection: &mut Connection) {
        self.panel = panel;
        connection.panel_changed(&mut self.toasts);
    }

    /// The selected step, freshly rendered for any panel.
    pub fn render_for(&self, panel: &Arc<Panel>) -> Option<Picture> {
        let frames = Arc::new(self.document.step()?.pattern.render(panel));
        Some(Picture {
            panel: panel.clone(),
            frames,
        })
    }

    /// The selected step on the chosen panel. It is rendered again only when either changes.
    pub fn picture(&mut self) -> Option<Picture> {
        let pattern = self.document.step()?.pattern;
        self.rendered
            .take_if(|(old, picture)| *old != pattern || !Arc::ptr_eq(&picture.panel, &self.panel));
        let (_, picture) = self.rendered.get_or_insert_with(|| {
            let frames = Arc::new(pattern.render(&self.panel));
            (
                pattern,
                Picture {
                    panel: self.panel.clone(),
                    frames,
                },
            )
        });
        Some(picture.clone())
    }
}
