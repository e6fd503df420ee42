//! A timing that is tried on a panel, whose limits stay as they are.

use crate::bridges::{Profile, TimingReport};
use crate::panel::{Panel, Timing, VideoMode};

#[derive(Clone, Debug, PartialEq)]
pub enum TrialTiming {
    Tft(VideoMode),
    /// An STN's clock follows from its frame rate.
    Stn {
        refresh_hz: f64,
    },
}

impl TrialTiming {
    /// The timing that `panel` is driven with.
    pub fn of(panel: &Panel) -> Self {
        match VideoMode::of(panel) {
            Some(mode) => Self::Tft(mode),
            None => Self::Stn {
                refresh_hz: panel.refresh_hz(),
            },
        }
    }

    /// `panel` driven with this timing, unless it is of the other kind.
    pub fn applied_to(&self, panel: &Panel) -> Option<Panel> {
        match (self, &panel.timing) {
            (Self::Tft(mode), _) => mode.applied_to(panel),
            (&Self::Stn { refresh_hz }, Timing::DualStn(stn)) => {
                let mut tried = panel.clone();
                tried.notes.driven_refresh_hz =
                    Some(refresh_hz).filter(|&hz| hz != stn.refresh_hz.typ);
                Some(tried)
            }
            (Self::Stn { .. }, Timing::Tft(_)) => None,
        }
    }

    /// This timing against the limits of `panel`, on the bridge of `profile`.
    pub fn report(&self, profile: &Profile, panel: &Panel) -> TimingReport {
        let tried = match self {
            _ if *self == Self::of(panel) => None,
            Self::Tft(mode) => TimingReport::of_mode_on(profile, panel, mode),
            Self::Stn { .. } => self
                .applied_to(panel)
                .map(|tried| TimingReport::on(profile, &tried)),
        };
        tried.unwrap_or_else(|| TimingReport::on(profile, panel))
    }
}
