//! `render`, `preview` and `probe`.

use std::path::Path;

use image::RgbImage;

use super::args::{Export, Preview, Probe, Render};
use super::{Failure, say, warn};
use crate::bridges::Profile;
use crate::files;
use crate::glass::Glass;
use crate::names::listed_up_to;
use crate::outputs::{FileKind, Outputs};
use crate::panel::Panel;
use crate::pattern::{FrameLoop, PICTURE_EXTENSIONS};
use crate::workbench::export::save_set_pictures;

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
        if render.frame == 0 && frames.picture_count() > 1 && render.export.source.is_image() {
            say(format_args!(
                "note: the animation has {count} frames, and the first is shown; `--frame` chooses another"
            ));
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
    let panel = export.panel.load()?;
    let out = &export.output;
    let steps = export.source.steps()?;
    let inputs = export.source.files(&steps).into_iter();
    let mut outputs = Outputs::reading(inputs.chain([export.panel.file()]));
    let is_reduced = steps.iter().any(|step| step.reduce);
    let profile = if is_reduced || export.as_driven {
        Profile::default()
    } else {
        Profile::able_to_drive(&panel)
    };
    if !export.as_driven
        && let Some(note) = profile.depth_note(&panel)
    {
        say(format_args!("note: {note} `--as-driven` shows that."));
    }
    let picture = |index| {
        let mut frames = export.source.render(&steps, index, &panel, &profile)?;
        if export.as_driven {
            frames = profile.as_driven(&panel, frames);
        }
        draw(&panel, &frames)
    };
    if !export.source.is_set() {
        outputs.claim(out, FileKind::Export)?;
        return Ok(files::save_image(out, &picture(0)?)?);
    }
    save_set_pictures(&steps, out, &mut outputs, picture)?;
    let count = steps.len();
    let folder = out.display();
    say(format_args!(
        "Wrote {count} pictures into the folder {folder}"
    ));
    warn_of_stale_pictures(out, &outputs);
    Ok(())
}

/// Pictures left from an earlier export would pass for a part of this one.
fn warn_of_stale_pictures(folder: &Path, outputs: &Outputs) {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let stale = entries.filter(|entry| {
        let path = entry.path();
        files::has_extension(&path, PICTURE_EXTENSIONS)
            && !outputs.has_claimed(&path)
            && !outputs.is_input(&path)
    });
    let mut names: Vec<_> = stale
        .map(|it| it.file_name().display().to_string())
        .collect();
    names.sort();
    if !names.is_empty() {
        warn(format_args!(
            "{} also holds stale pictures, which are not from this export: {}",
            folder.display(),
            listed_up_to(names, 8)
        ));
    }
}

pub fn probe(probe: &Probe) -> Result<(), Failure> {
    let panel = probe.panel.load()?;
    let levels = probe.rgb.map(|value| value >> (8 - panel.level_bits()));
    let reading = Glass::new(&panel).probe(levels, probe.angles.view());
    let text = format!(
        "{:.2} cd/m²  x {:.4}  y {:.4}  (simulated)",
        reading.luminance, reading.x, reading.y
    );
    probe.output.print(serde_json::json!(reading), &text)
}
