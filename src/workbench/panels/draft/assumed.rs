//! Which rows of the panel editor's form hold assumed values, and when they cease to.

use crate::panel::{CHOSEN, Chromaticity, Panel, PanelFigure, Timing, TimingPart};

const GENERIC: &str = "Generic, and not this panel's own.";

/// A row of the form whose value may be assumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FormRow {
    Figure(PanelFigure),
    Timing(TimingPart),
    VsyncLead,
    FirstDot,
}

impl FormRow {
    /// Why the row's value is assumed, unless a source or the user has stated it.
    pub fn assumption(self, panel: &Panel) -> Option<&str> {
        let reason = match (self, &panel.timing) {
            (Self::Figure(figure), _) if panel.is_assumed(figure) => Some(GENERIC),
            (Self::Figure(PanelFigure::DotOrder), _) => panel.notes.dot_order_inferred.as_deref(),
            (Self::Figure(PanelFigure::ViewingAngles), _) => panel.optical.viewing_deg.reason(),
            (Self::Figure(PanelFigure::GrayInversion), _) => panel.optical.gray_inversion.reason(),
            (Self::Figure(PanelFigure::Gamma), _) => panel.optical.gamma.reason(),
            (Self::Timing(part), _) => panel.assumption(part),
            (Self::VsyncLead, Timing::Tft(tft)) => tft.vsync_lead_clocks.reason(),
            (Self::FirstDot, Timing::DualStn(stn)) => stn.first_dot.reason(),
            _ => None,
        };
        reason.filter(|&reason| reason != CHOSEN)
    }

    /// Takes the row's present value for the user's own.
    pub fn confirm(self, panel: &mut Panel) {
        match (self, &mut panel.timing) {
            (Self::VsyncLead, Timing::Tft(tft)) => tft.vsync_lead_clocks.confirm(),
            (Self::FirstDot, Timing::DualStn(stn)) => stn.first_dot.confirm(),
            (Self::VsyncLead | Self::FirstDot, _) => {}
            (Self::Timing(part), _) => panel.assume(part, CHOSEN),
            (Self::Figure(figure), _) => {
                panel.state(figure);
                match figure {
                    PanelFigure::DotOrder => {
                        panel.notes.dot_order_inferred = Some(CHOSEN.to_owned());
                    }
                    PanelFigure::ViewingAngles => panel.optical.viewing_deg.confirm(),
                    PanelFigure::GrayInversion => panel.optical.gray_inversion.confirm(),
                    PanelFigure::Gamma => panel.optical.gamma.confirm(),
                    _ => {}
                }
            }
        }
    }
}

/// Whether any optical figure of the form is still a generic one.
pub(super) fn has_generic_optics(panel: &Panel) -> bool {
    let is_optical = |figure| !matches!(figure, PanelFigure::DotPitch | PanelFigure::DotOrder);
    let mut figures = boxes(panel).into_iter();
    figures.any(|(figure, _)| is_optical(figure) && panel.is_assumed(figure))
}

/// The boxes that the user has typed in, each by its row and its place in that.
#[derive(Default)]
pub struct TypedBoxes(Vec<(FormRow, usize)>);

impl TypedBoxes {
    /// Takes note of the boxes of `panel` that differ from those of `before`. A row is stated only
    /// once all of its boxes have been typed: a typed x does not vouch for a generic y.
    pub fn state_typed(&mut self, before: &Panel, panel: &mut Panel) {
        for typed in changed_boxes(before, panel) {
            if !self.0.contains(&typed) {
                self.0.push(typed);
            }
        }
        for (row, values) in rows(panel) {
            let is_whole = (0..values.len()).all(|place| self.0.contains(&(row, place)));
            match row {
                FormRow::Figure(figure) if is_whole => panel.state(figure),
                // The form takes any change of a blanking for the user's choice of all of it.
                FormRow::Timing(part)
                    if !is_whole
                        && panel.part_in_words(part) != before.part_in_words(part)
                        && let Some(reason) = before.assumption(part) =>
                {
                    panel.assume(part, reason);
                }
                _ => {}
            }
        }
    }

    /// Forgets the boxes in which `merged` does not have what the user left in `edited`.
    pub fn forget_replaced(&mut self, edited: &Panel, merged: &Panel) {
        let replaced = changed_boxes(edited, merged);
        self.0.retain(|typed| !replaced.contains(typed));
    }
}

fn changed_boxes(before: &Panel, after: &Panel) -> Vec<(FormRow, usize)> {
    let mut changed = Vec::new();
    for ((row, old), (_, new)) in rows(before).into_iter().zip(rows(after)) {
        let places = (0..new.len()).filter(|&place| old[place] != new[place]);
        changed.extend(places.map(|place| (row, place)));
    }
    changed
}

/// The values of each row whose boxes are told apart: the figures, and a TFT's blanking.
fn rows(panel: &Panel) -> Vec<(FormRow, Vec<f64>)> {
    let figures = boxes(panel).map(|(figure, values)| (FormRow::Figure(figure), values));
    let mut rows = Vec::from(figures);
    if let Timing::Tft(tft) = &panel.timing {
        for (part, blanking) in [
            (TimingPart::Line, &tft.horizontal),
            (TimingPart::Frame, &tft.vertical),
        ] {
            let blanking = blanking.value();
            let values = [blanking.sync, blanking.back_porch, blanking.front_porch];
            rows.push((FormRow::Timing(part), values.map(f64::from).into()));
        }
    }
    rows
}

/// The typical values of each figure. A choice is given as its place in its list.
fn boxes(panel: &Panel) -> [(PanelFigure, Vec<f64>); 15] {
    let optical = &panel.optical;
    let pitch_mm = panel.mechanical.dot_pitch_mm;
    let deg = optical.viewing_deg.value();
    let xy = |colour: Chromaticity| vec![colour.x.typ, colour.y.typ];
    let choice = |place: u8| vec![f64::from(place)];
    [
        (PanelFigure::DotPitch, vec![pitch_mm.width, pitch_mm.height]),
        (
            PanelFigure::DotOrder,
            choice(panel.mechanical.dot_order as u8),
        ),
        (PanelFigure::Brightness, vec![optical.brightness_cd_m2.typ]),
        (PanelFigure::Contrast, vec![optical.contrast.typ]),
        (PanelFigure::Red, xy(optical.red)),
        (PanelFigure::Green, xy(optical.green)),
        (PanelFigure::Blue, xy(optical.blue)),
        (PanelFigure::White, xy(optical.white)),
        (
            PanelFigure::ViewingAngles,
            vec![deg.up, deg.down, deg.left, deg.right],
        ),
        (PanelFigure::ViewingContrast, vec![optical.viewing_contrast]),
        (
            PanelFigure::GrayInversion,
            choice(*optical.gray_inversion.value() as u8),
        ),
        (PanelFigure::Gamma, vec![*optical.gamma.value()]),
        (PanelFigure::Mode, choice(optical.mode as u8)),
        (PanelFigure::Rise, vec![optical.rise_ms.typ]),
        (PanelFigure::Fall, vec![optical.fall_ms.typ]),
    ]
}
