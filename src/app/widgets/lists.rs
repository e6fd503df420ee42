//! The entries of menus and drop-down lists, and their keys.
//!
//! egui closes a list for a click but not for Enter, and its arrows wander to whatever lies under it.

use bevy_egui::egui::{self, Button, Id, Key, Modifiers, Response, Ui};

/// A place in the open list at which the arrows stop.
#[derive(Clone, Copy)]
struct Stop {
    id: Id,
    is_selected: bool,
}

fn stops_id() -> Id {
    Id::new("stops of the open list")
}

/// Makes a widget of the open list one that the arrows stop at.
pub fn add_stop(response: &Response, is_selected: bool) {
    let stop = Stop {
        id: response.id,
        is_selected,
    };
    response.ctx.data_mut(|data| {
        data.get_temp_mut_or_default::<Vec<Stop>>(stops_id())
            .push(stop)
    });
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
}

/// Takes a widget as an entry of the open list, and returns whether it was chosen.
pub fn is_chosen(ui: &Ui, response: &Response, is_selected: bool) -> bool {
    add_stop(response, is_selected);
    if response.clicked() {
        ui.close();
    }
    response.clicked()
}

/// Shows an entry of a menu, and returns whether it was chosen.
pub fn entry(ui: &mut Ui, button: Button) -> bool {
    let response = ui.add(button);
    is_chosen(ui, &response, false)
}

/// Shows an entry of a drop-down list, and returns whether it was chosen.
pub fn option(ui: &mut Ui, is_selected: bool, button: Button) -> bool {
    let response = ui.add(
        button
            .selected(is_selected)
            .frame_when_inactive(is_selected),
    );
    is_chosen(ui, &response, is_selected)
}

/// Gives the arrows, Tab and Enter to the list that is open, if one is. It is called before a frame.
pub fn steer(context: &egui::Context) {
    let stops = context.data_mut(|data| data.remove_temp::<Vec<Stop>>(stops_id()));
    if !egui::Popup::is_any_open(context) {
        return;
    }
    let Some(stops) = stops else {
        return;
    };
    let presses = |modifiers, key| {
        context.input_mut(|input| input.count_and_consume_key(modifiers, key)) as isize
    };
    let back = presses(Modifiers::NONE, Key::ArrowUp) + presses(Modifiers::SHIFT, Key::Tab);
    let ahead = presses(Modifiers::NONE, Key::ArrowDown) + presses(Modifiers::NONE, Key::Tab);
    let focused = context.memory(egui::Memory::focused);
    let focused = stops.iter().position(|stop| Some(stop.id) == focused);
    if back + ahead > 0 {
        let from = focused.or_else(|| stops.iter().position(|stop| stop.is_selected));
        let from = from.map_or(-1, |place| place as isize);
        let to = (from + ahead - back).clamp(0, stops.len() as isize - 1) as usize;
        context.memory_mut(|memory| {
            memory.move_focus(egui::FocusDirection::None);
            memory.request_focus(stops[to].id);
        });
    } else if focused.is_none() && presses(Modifiers::NONE, Key::Enter) > 0 {
        egui::Popup::close_all(context);
    }
}
