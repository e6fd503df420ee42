//! Whether the step fits the bridge's memory, and the way out if it does not.

use bevy_egui::egui::{self, Ui};
use bridge_core::message::Refusal;

use crate::app::job::Job;
use crate::app::{theme, widgets};
use crate::link::{MAX_FRAMES, PICO_STORE_BYTES, Picture, footprint_bytes, plan};

type Footprint = (Picture, Result<u64, Refusal>);

#[derive(Default)]
pub struct MemoryGauge {
    /// Stays in view until the next is known, so that the gauge does not flicker under a slider.
    known: Option<Footprint>,
    job: Job<Footprint>,
}

impl MemoryGauge {
    /// Sets `reduce` when its button is clicked.
    pub fn show(&mut self, ui: &mut Ui, picture: &Picture, reduce: &mut bool) {
        self.known = self.job.take().or(self.known.take());
        if !self.job.is_running()
            && self
                .known
                .as_ref()
                .is_none_or(|(known, _)| known != picture)
        {
            let picture = picture.clone();
            self.job.start(ui.ctx(), move || {
                let bytes =
                    plan(&picture.panel).map(|_| footprint_bytes(&picture.panel, &picture.frames));
                (picture, bytes)
            });
        }
        let Some((measured, bytes)) = &self.known else {
            return;
        };
        let (frames, kb) = (&measured.frames, |bytes: u64| bytes as f64 / 1e3);
        let moving = frames.picture_count() > 1;
        let trouble = match *bytes {
            Err(refusal) => {
                return widgets::callout(
                    ui,
                    theme::CAUTION,
                    &format!("The bridge cannot drive this panel: {refusal}."),
                    |_| (),
                );
            }
            _ if frames.frame_count() > MAX_FRAMES => format!(
                "It has {} frames, and the bridge holds {MAX_FRAMES}.",
                frames.frame_count()
            ),
            Ok(bytes) if bytes > PICO_STORE_BYTES => format!(
                "It needs {}{:.1} kB of the bridge's memory, {:.1} kB more than there is.",
                if moving { "at least " } else { "" },
                kb(bytes),
                kb(bytes - PICO_STORE_BYTES)
            ),
            Ok(bytes) => {
                let row = widgets::field(ui, "Memory", |ui| {
                    let share = bytes as f32 / PICO_STORE_BYTES as f32;
                    ui.add(
                        egui::ProgressBar::new(share)
                            .desired_width(60.0)
                            .desired_height(6.0),
                    );
                    ui.weak(format!(
                        "{:.1} of {:.1} kB",
                        kb(bytes).max(0.1),
                        kb(PICO_STORE_BYTES)
                    ));
                });
                row.response
                    .on_hover_text("What this step takes of the bridge's memory");
                return;
            }
        };
        widgets::callout(ui, theme::BAD, &trouble, |ui| {
            let tip = "Takes the nearest picture that fits; every view then shows exactly that";
            *reduce |= !moving && ui.button("Reduce to fit").on_hover_text(tip).clicked();
        });
    }
}
