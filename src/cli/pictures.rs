//! `render`, `preview` and `probe`.

use image::RgbImage;

use super::Failure;
use super::args::{Export, Preview, Probe, Render};
use crate::files::{self, FileError};
use crate::glass::Glass;
use crate::names::slug;
use crate::panel::Panel;
use crate::pattern::FrameLoop;

pub fn render(render: &Render) -> Result<(), Failure> {
    export(&render.export, |_, frames| {
        let count = frames.frame_count();
        // In a set, still steps stand beside loops, and look the same in every frame.
        if render.frame >= count && !render.export.source.is_set() {
            let last = count - 1;
            return Err(Failure::Usage(format!(
                "there is no frame {}: this pattern's last is {last}",
                render.frame
            )));
        }
        Ok(frames.frame(render.frame).to_image())
    })
}

pub fn preview(preview: &Preview) -> Result<(), Failure> {
    export(&preview.export, |panel, frames| {
        Ok(Glass::new(panel).preview(frames.picture(), preview.angles.view()))
    })
}

fn export(
    export: &Export,
    draw: impl Fn(&Panel, &FrameLoop) -> Result<RgbImage, Failure>,
) -> Result<(), Failure> {
    let (panel, out) = (export.panel.load()?, &export.output);
    let steps = export.source.slides(&panel)?;
    let is_set = export.source.is_set();
    if is_set {
        std::fs::create_dir_all(out)
            .map_err(|error| FileError::whole(out, format!("cannot be made a folder: {error}")))?;
    }
    let digits = steps.len().to_string().len().max(2);
    for (number, step) in (1..).zip(&steps) {
        let name = slug(&format!("{number:0digits$} {}", step.name));
        let path = if is_set {
            out.join(name + ".png")
        } else {
            out.clone()
        };
        files::save_image(&path, &draw(&panel, &(step.render)())?)?;
    }
    Ok(())
}

pub fn probe(probe: &Probe) -> Result<(), Failure> {
    let panel = probe.panel.load()?;
    let levels = probe.rgb.map(|value| value >> (8 - panel.level_bits()));
    let reading = Glass::new(&panel).probe(levels, probe.angles.view());
    let text = format!(
        "{:.2} cd/m²  x {:.4}  y {:.4}  (simulated)",
        reading.luminance, reading.x, reading.y
    );
    probe.output.print(serde_json::json!(reading), &text);
    Ok(())
}
