//! The search for defects: the crosshair, and what is marked with it.

use bevy_egui::egui::{self, Key, RichText, Ui, vec2};

use super::files::Request;
use super::session::Session;
use super::{form, map};
use crate::app::theme;
use crate::inspection::{Defect, Field, Kind, MAX_DEFECTS, Outcome, Position, Step};
use crate::numbers::{Unit, parse_in};
use crate::panel::Panel;

/// How many pixels an arrow moves with Shift.
const STRIDE_PIXELS: i32 = 10;

pub struct Search {
    pub at: Position,
    /// Hidden on each new field, so that it covers nothing until it is needed.
    pub crosshair: bool,
    pub kind: Kind,
    /// Width and length as typed.
    pub sizes: [String; 2],
    pub note: String,
    pub fault: Option<String>,
    /// What was assumed of the defect that was marked last.
    pub remark: Option<&'static str>,
    /// Each with its place in the list.
    pub removed: Vec<(usize, Defect)>,
}

/// The kinds that the panel's standard speaks of come first.
pub fn kinds(panel: &Panel) -> [(Kind, bool); 8] {
    let covered = |kind| panel.inspection.as_ref().is_none_or(|it| it.covers(kind));
    let mut kinds = Kind::ALL.map(|kind| (kind, covered(kind)));
    kinds.sort_by_key(|&(_, covered)| !covered);
    kinds
}

impl Search {
    pub fn new(panel: &Panel, step: Step) -> Self {
        let last = Position::last(panel);
        let mut search = Self {
            at: Position {
                dot: last.dot.div_ceil(2),
                row: last.row.div_ceil(2),
            },
            crosshair: false,
            kind: Kind::BrightDot,
            sizes: Default::default(),
            note: String::new(),
            fault: None,
            remark: None,
            removed: Vec::new(),
        };
        search.enter(panel, step);
        search
    }

    /// Offers the kind that `step` is likeliest to show.
    pub fn enter(&mut self, panel: &Panel, step: Step) {
        let likely = match step {
            Step::Search(Field::Black) => Kind::BrightDot,
            _ => Kind::BlackDot,
        };
        let kinds = kinds(panel);
        self.kind = if kinds.contains(&(likely, true)) {
            likely
        } else {
            kinds[0].0
        };
        (self.crosshair, self.fault) = (false, None);
        self.remark = None;
    }

    pub fn point(&mut self, at: Position) {
        (self.at, self.crosshair, self.fault) = (at, true, None);
        self.remark = None;
    }

    fn defect(&self, panel: &Panel) -> Result<Defect, String> {
        let size = |text: &String| match text.trim() {
            _ if self.kind.is_dot() => Ok(None),
            "" => Err("Give the width and the length.".to_owned()),
            text => parse_in(text, Unit::MM)
                .map(Some)
                .map_err(|error| format!("“{text}” {error}")),
        };
        let defect = Defect {
            kind: self.kind,
            at: Some(self.at),
            width_mm: size(&self.sizes[0])?,
            length_mm: size(&self.sizes[1])?,
            note: self.note.trim().to_owned(),
        };
        defect.check(panel).map(|()| defect)
    }
}

/// Returns whether `key` was used.
pub fn key(context: &egui::Context, session: &mut Session, key: Key, shift: bool) -> bool {
    let (search, panel) = (&mut session.search, &session.panel);
    let (dots, rows) = if shift {
        (3 * STRIDE_PIXELS, STRIDE_PIXELS)
    } else {
        (1, 1)
    };
    match key {
        Key::ArrowLeft => search.point(search.at.moved(panel, -dots, 0)),
        Key::ArrowRight => search.point(search.at.moved(panel, dots, 0)),
        Key::ArrowUp => search.point(search.at.moved(panel, 0, -rows)),
        Key::ArrowDown => search.point(search.at.moved(panel, 0, rows)),
        Key::H => search.crosshair ^= true,
        Key::K => {
            let ring = kinds(panel).into_iter().cycle().map(|(kind, _)| kind);
            let next = ring.skip_while(|&kind| kind != search.kind).nth(1);
            (search.kind, search.fault) = (next.unwrap_or(search.kind), None);
        }
        // Nothing is marked or removed at a place that the operator cannot see.
        Key::Space | Key::Delete if !search.crosshair => search.crosshair = true,
        Key::Space if search.kind.is_dot() => mark(session),
        Key::Space => form::focus(context, 0),
        Key::Delete => {
            let mut defects = session.run.defects.iter();
            if let Some(place) = defects.rposition(|defect| defect.at == Some(search.at)) {
                remove(session, place);
            }
        }
        Key::U => restore(session),
        Key::I => session.request = Some(Request::Defects),
        _ => return false,
    }
    true
}

pub fn mark(session: &mut Session) {
    let (search, defects) = (&mut session.search, &mut session.run.defects);
    let is_marked =
        |old: &Defect| old.kind.is_dot() && (old.kind, old.at) == (search.kind, Some(search.at));
    search.fault = match search.defect(&session.panel) {
        Err(cause) => Some(cause),
        Ok(_) if defects.iter().any(is_marked) => Some("This dot is marked already.".to_owned()),
        Ok(_) if defects.len() >= MAX_DEFECTS => {
            Some(format!("A run holds {MAX_DEFECTS} defects."))
        }
        Ok(mut defect) => {
            let is_swapped = defect.put_width_first();
            defects.push(defect);
            (search.sizes, search.note) = Default::default();
            search.remark = is_swapped.then_some("The smaller size was taken as the width.");
            None
        }
    };
    search.crosshair = true;
}

pub fn remove(session: &mut Session, place: usize) {
    let defect = session.run.defects.remove(place);
    session.search.removed.push((place, defect));
}

pub fn restore(session: &mut Session) {
    if let Some((place, defect)) = session.search.removed.pop() {
        let defects = &mut session.run.defects;
        defects.insert(place.min(defects.len()), defect);
    }
}

/// The map, under the broken rules.
pub fn page(ui: &mut Ui, session: &mut Session, field: Field) {
    let broken = session
        .verdict
        .with(Outcome::Fail)
        .filter(|f| !f.defects.is_empty());
    let broken: Vec<_> = broken.map(|finding| finding.sentence()).collect();
    let line = match &broken[..] {
        [] if !session.search.crosshair => {
            RichText::new("Click the map or press an arrow to bring up the crosshair.").weak()
        }
        [] => RichText::new("Click, drag or use the arrows; Shift strides. Space marks.").weak(),
        [only] => RichText::new(only).color(theme::BAD),
        [first, more @ ..] => {
            RichText::new(format!("{first}, and {} more", more.len())).color(theme::BAD)
        }
    };
    let room = ui.available_size() - vec2(0.0, 22.0);
    let pointer = session.search.crosshair.then_some(session.search.at);
    if let Some(at) = map::whole(ui, session, Some(field), pointer, room) {
        session.search.point(at);
    }
    ui.add(egui::Label::new(line).truncate());
}
