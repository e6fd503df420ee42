//! One simulated module: its fitted glass and its dots, worked out again only when they must be.

use std::sync::Arc;

use super::material;
use super::scene::Stage;
use crate::glass::{Conditions, Glass, Player, Signal};
use crate::panel::Panel;

pub struct Module {
    pub glass: Glass,
    pub player: Player,
    pub conditions: Conditions,
}

impl Module {
    /// Brings `slot` and its stage up to date, and lets `time_ms` pass unless playing is paused.
    pub fn update<'a>(
        slot: &'a mut Option<Self>,
        stage: &mut Stage,
        signal: Signal,
        conditions: Conditions,
        time_ms: Option<f64>,
    ) -> &'a Self {
        let panel = signal.picture.panel.clone();
        let old = slot.take_if(|module| !Arc::ptr_eq(module.panel(), &panel));
        let mut changed = slot.is_none();
        let module = slot.get_or_insert_with(|| {
            let glass = Glass::under(&panel, conditions);
            if old.is_none_or(|old| old.panel().optical != panel.optical) {
                stage.new_table = Some(material::table(&glass));
            }
            Self {
                player: Player::new(&glass, signal.clone()),
                glass,
                conditions,
            }
        });
        if module.conditions != conditions {
            module.glass = Glass::under(&panel, conditions);
            module.conditions = conditions;
        }
        // Time passes first, or the dots would stand still under a stream, which changes every time.
        if !module.player.is_at_rest()
            && let Some(time_ms) = time_ms
        {
            module.player.advance(&module.glass, time_ms);
            changed = true;
        }
        match (*module.player.signal() == signal, time_ms) {
            (false, Some(_)) => module.player.change(&module.glass, signal),
            (false, None) => {
                module.player = Player::new(&module.glass, signal);
                changed = true;
            }
            (true, _) => {}
        }
        if changed {
            stage.new_dots = Some(material::dots(&module.player));
        }
        module
    }

    pub fn panel(&self) -> &Arc<Panel> {
        &self.player.signal().picture.panel
    }
}
