//! The keyboard. Keys take effect in the order in which they came, however slow the frame, so
//! that a scanner or a meter can type a whole row of entries.

use bevy_egui::egui::{Context, Event, FocusDirection, Key, Modifiers};

use super::files::Request;
use super::session::Session;
use super::{Bridge, form, identify, measure, search, verdict};
use crate::inspection::Step;

/// This tab's keys and what they do.
pub const KEYS: &[(&str, &str)] = &[
    ("Enter", "Next entry, or step done"),
    ("Page Down  Page Up", "Next or previous step"),
    ("Escape", "Leave an entry"),
    ("Arrows", "Crosshair; Shift strides"),
    ("H", "Show or hide it"),
    ("K  Space", "Kind of defect; mark it"),
    ("Delete  U", "Remove it; bring it back"),
    ("I", "Load a sheet"),
    ("T", "Start the timer"),
    ("S", "Take the sensor, or simulate"),
    ("R  J  B", "Export report, JSON, batch"),
    ("C  O  N", "Continue, open, next module"),
];

/// What was typed for an entry or a page that is not in view yet.
#[derive(Default)]
pub struct TypedAhead(Vec<Event>);

fn pressed(event: &Event) -> Option<Key> {
    match event {
        Event::Key {
            key, pressed: true, ..
        } => Some(*key),
        _ => None,
    }
}

/// Where a Tab among this frame's events sends the focus.
fn tab_direction(context: &Context) -> Option<FocusDirection> {
    context.input(|input| {
        input.events.iter().find_map(|event| match event {
            Event::Key {
                key: Key::Tab,
                pressed: true,
                modifiers,
                ..
            } if modifiers.shift_only() => Some(FocusDirection::Previous),
            Event::Key {
                key: Key::Tab,
                pressed: true,
                modifiers,
                ..
            } if !modifiers.any() => Some(FocusDirection::Next),
            _ => None,
        })
    })
}

impl TypedAhead {
    /// Leaves this frame the keys for one entry, and keeps the rest for the next.
    pub fn pace(&mut self, context: &Context) {
        let arrived = tab_direction(context);
        context.input_mut(|input| {
            let is_typing = |event: &mut Event| matches!(event, Event::Key { .. } | Event::Text(_));
            self.0.extend(input.events.extract_if(.., is_typing));
            let end = (0..)
                .zip(&self.0)
                .find_map(|(place, event)| match pressed(event)? {
                    Key::Enter => Some(place + 1),
                    // What comes before it belongs to the page or the entry that it leaves.
                    Key::PageDown | Key::PageUp | Key::Tab => Some(place.max(1)),
                    _ => None,
                });
            input
                .events
                .extend(self.0.drain(..end.unwrap_or(self.0.len())));
        });
        // egui has taken note of a Tab as it arrived, which need not be its turn.
        if let Some(direction) = tab_direction(context).or(arrived.and(Some(FocusDirection::None)))
        {
            context.memory_mut(|memory| memory.move_focus(direction));
        }
        if !self.0.is_empty() {
            context.request_repaint();
        }
    }
}

/// Acts on this tab's keys, and hides them from the widgets.
pub fn take(context: &Context, session: &mut Session, bridge: &Bridge) {
    let mut events = context.input_mut(|input| std::mem::take(&mut input.events));
    let typing = context.egui_wants_keyboard_input();
    events.retain(|event| match *event {
        // The letter that opens a dialog or an entry must not be typed into it.
        Event::Text(_) => typing,
        Event::Key {
            key,
            pressed: true,
            repeat,
            modifiers,
            ..
        } if modifiers.matches_logically(Modifiers::NONE) => {
            // A key that is held must not sign off one field after another.
            let held = repeat && !typing && matches!(key, Key::Enter | Key::Space);
            !held && !act(context, session, bridge, key, modifiers.shift)
        }
        _ => true,
    });
    context.input_mut(|input| input.events = events);
}

/// Returns whether `key` was used.
fn act(context: &Context, session: &mut Session, bridge: &Bridge, key: Key, shift: bool) -> bool {
    let step = session.run.step;
    match (key, step) {
        (Key::PageDown, _) => session.turn(context, 1),
        (Key::PageUp, _) => session.turn(context, -1),
        _ if context.egui_wants_keyboard_input() => return false,
        (Key::Enter, _) if form::has_entries(step, &session.panel) => form::focus(context, 0),
        (Key::Enter, _) => session.finish_step(context, bridge),
        (Key::O, _) => session.request = Some(Request::Open),
        (Key::T, _) => session.timer.start(),
        (_, Step::Identify) => return identify::key(session, key),
        (_, Step::Search(_)) => return search::key(context, session, key, shift),
        (_, Step::Verdict) => return verdict::key(session, key),
        _ => return measure::key(session, bridge, key),
    }
    true
}
