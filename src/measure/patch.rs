//! The things that are read, one at a time.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::glass::View;
use crate::instrument::{Role, Task};
use crate::panel::Panel;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Patch {
    /// White, this many intervals into the warm-up.
    WarmUp(u32),
    /// White or black in the search for an STN's best contrast voltage.
    Vcont {
        mv: u16,
        is_white: bool,
    },
    /// A full field of these levels.
    Field([u8; 3]),
    /// The middle square of a checkerboard, whose squares are a quarter of each side.
    Checker {
        is_white: bool,
    },
    /// Gray, with bars that lie in line with the centre.
    Crosstalk(Bars),
    /// White at one of the datasheet's points, counted from 1.
    Point(u8),
    Angle {
        h_deg: i8,
        v_deg: i8,
        is_white: bool,
    },
    Current(Role),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Bars {
    /// Black, above and below the centre.
    Above,
    /// Black, left and right of it.
    Beside,
    Without,
}

/// Which dots a curve lights, and what it is called.
pub const CHANNELS: [([bool; 3], &str); 4] = [
    ([true; 3], "gray"),
    ([true, false, false], "red"),
    ([false, true, false], "green"),
    ([false, false, true], "blue"),
];

impl Patch {
    pub fn field(lit: [bool; 3], level: u8) -> Self {
        Self::Field(lit.map(|is_lit| if is_lit { level } else { 0 }))
    }

    /// What users call it, on a panel whose top level is `top`.
    pub fn name(self, top: u8) -> String {
        let shade = |is_white| if is_white { "white" } else { "black" };
        match self {
            Self::WarmUp(count) => format!("warm-up-{count}"),
            Self::Vcont { mv, is_white } => format!("vcont-{mv}-{}", shade(is_white)),
            Self::Field([0, 0, 0]) => "black".to_owned(),
            Self::Field(levels) if levels == [top; 3] => "white".to_owned(),
            Self::Field(levels @ [red, green, blue]) => {
                let level = red.max(green).max(blue);
                match CHANNELS
                    .iter()
                    .find(|(lit, _)| Self::field(*lit, level) == self)
                {
                    Some((_, name)) if level == top => (*name).to_owned(),
                    Some((_, name)) => format!("{name}-{level}"),
                    None => levels.map(|level| level.to_string()).join("-"),
                }
            }
            Self::Checker { is_white } => format!("checker-{}", shade(is_white)),
            Self::Crosstalk(bars) => format!("crosstalk-{bars:?}").to_lowercase(),
            Self::Point(number) => format!("point-{number}"),
            Self::Angle {
                h_deg,
                v_deg,
                is_white,
            } => {
                let direction = crate::names::slug(&view(h_deg, v_deg).words());
                format!("{direction}-{}", shade(is_white))
            }
            Self::Current(role) => format!("{role:?}").to_lowercase(),
        }
    }

    /// Whether it is a white or a gray that other readings are compared with.
    pub(super) fn is_reference(self, top: u8) -> bool {
        match self {
            Self::WarmUp(_) | Self::Point(_) | Self::Crosstalk(_) => true,
            Self::Vcont { is_white, .. }
            | Self::Checker { is_white }
            | Self::Angle { is_white, .. } => is_white,
            Self::Field(levels) => levels == [top; 3],
            Self::Current(_) => false,
        }
    }

    pub(super) fn task(self, panel: &Arc<Panel>) -> Task {
        let top = panel.max_level();
        let shade = |is_white: bool| [if is_white { top } else { 0 }; 3];
        let mut task = match self {
            Self::WarmUp(_) => Task::light(panel, |_| shade(true)),
            Self::Point(number) => Task::point(number, panel),
            Self::Vcont { is_white, .. } | Self::Angle { is_white, .. } => {
                Task::light(panel, |_| shade(is_white))
            }
            Self::Field(levels) => Task::light(panel, |_| levels),
            Self::Checker { is_white } => Task::light(panel, |at| {
                let [column, row] = at.map(|share| (4.0 * share + 0.5) as u32);
                shade(((column + row) % 2 == 0) == is_white)
            }),
            Self::Crosstalk(bars) => Task::light(panel, |at| {
                let [across, down] = at.map(|share| (share - 0.5).abs());
                let is_bar = match bars {
                    Bars::Above => across < 0.125 && down > 0.25,
                    Bars::Beside => down < 0.125 && across > 0.25,
                    Bars::Without => false,
                };
                [if is_bar { 0 } else { top.div_ceil(2) }; 3]
            }),
            Self::Current(role) => Task::current(role, panel),
        };
        if let Self::Angle { h_deg, v_deg, .. } = self {
            task.place.view = view(h_deg, v_deg);
        }
        task
    }
}

pub fn view(h_deg: i8, v_deg: i8) -> View {
    View {
        h_deg: h_deg.into(),
        v_deg: v_deg.into(),
    }
}
