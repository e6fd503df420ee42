//! The Inspect tab.

use bevy_egui::egui::Ui;

use super::bench::Bench;
use super::connection::Connection;
use crate::link::Picture;

/// This tab's keys and what they do.
pub const KEYS: &[(&str, &str)] = &[];

#[derive(Default)]
pub struct InspectionView {}

impl InspectionView {
    /// What should be on the panel while this tab is in view.
    pub fn picture(&mut self, _bench: &Bench) -> Option<Picture> {
        None
    }

    /// Whether a dialog of this tab has the keyboard.
    pub fn is_modal(&self) -> bool {
        false
    }

    pub fn show(&mut self, ui: &mut Ui, bench: &mut Bench, _connection: &mut Connection) {
        ui.weak(format!("{} has no inspection standard.", bench.panel.name));
    }
}
