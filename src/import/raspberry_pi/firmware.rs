//! `dpi_timings` and `hdmi_timings`, which the firmware reads.

use std::collections::HashMap;

use bridge_core::config::{Edge, Level};

use super::Line;
use crate::import::Import;
use crate::import::figures::{Clock, Figure, Sweep, unsupported};
use crate::import::source::Fault;
use crate::import::timings::{Candidate, Standing};
use crate::panel::TimingPart;

pub fn candidates<'a>(lines: &'a [Line]) -> impl Iterator<Item = Candidate> + 'a {
    let is_format = |line: &&Line| line.key.is("dpi_output_format") && line.is_enabled();
    let formats = lines.iter().filter(is_format);
    let formats: HashMap<&str, Line> = formats.map(|line| (line.filter, *line)).collect();
    let last_format = lines.iter().rfind(is_format).copied();
    let is_timing = |line: &&Line| {
        let key = line.key.text.split(':').next().unwrap_or_default();
        key.eq_ignore_ascii_case("dpi_timings") || key.eq_ignore_ascii_case("hdmi_timings")
    };
    // A later line replaces an earlier one. Before `dpi_timings` existed, `hdmi_timings` served.
    let used = lines.iter().filter(is_timing).filter(|it| it.is_enabled());
    let used = used.max_by_key(|line| line.key.is("dpi_timings"));
    let used_offset = used.map(|line| line.key.offset);
    lines.iter().filter(is_timing).map(move |&line| {
        let format = formats.get(line.filter).copied().or(last_format);
        let standing = if Some(line.key.offset) == used_offset {
            Standing::Native
        } else {
            Standing::Other
        };
        Candidate {
            is_enabled: line.is_enabled(),
            ..Candidate::new(line.names(line.key.text), standing, read(line, format))
        }
    })
}

fn read(line: Line, format: Option<Line>) -> Result<Import, Fault> {
    let row = line.key;
    let words = &mut line.value.list_items();
    let mut axis = |letter: char| {
        let names = [
            "active",
            "sync_polarity",
            "front_porch",
            "sync_pulse",
            "back_porch",
        ];
        let names = names.map(|name| format!("{letter}_{name}"));
        let [active, polarity, front, sync, back] =
            Figure::parse_row(names.each_ref().map(String::as_str), words, row)?;
        let is_inverted = polarity.within(0..=1)? == 1;
        Ok((Sweep::of_lengths([active, front, sync, back])?, is_inverted))
    };
    let (horizontal, inverts_hsync) = axis('h')?;
    let (vertical, inverts_vsync) = axis('v')?;
    let names = [
        "v_sync_offset_a",
        "v_sync_offset_b",
        "pixel_rep",
        "frame_rate",
        "interlaced",
        "pixel_freq",
    ];
    let [offset_a, offset_b, repeat, rate, interlaced, hz] = Figure::parse_row(names, words, row)?;
    if interlaced.value != 0 {
        return Err(Fault::at(row.offset, unsupported("interlaced")));
    }
    if words.nth(1).is_some() {
        return Err(row.fault(format!("{} has more than its 17 numbers", row.text)));
    }
    let refresh_hz = rate.value as f64;
    let clock = Clock::of_hz(hz)?.or_for_refresh(Some(refresh_hz));
    let mut import = Import::new(clock, [horizontal, vertical]);
    import.compare_refresh(refresh_hz);
    for unused in [offset_a, offset_b, repeat]
        .iter()
        .filter(|it| it.value != 0)
    {
        import.warn(format!("{} is not 0, and is passed over", unused.name));
    }
    let mut inverts = [inverts_hsync, inverts_vsync];
    if let Some(format) = format {
        let format = Figure::parse("dpi_output_format", format.value)?;
        inverts[0] ^= format.has_bit(16);
        inverts[1] ^= format.has_bit(17);
        read_output_format(&format, &mut import);
    }
    let level = |is_inverted| Some([Level::High, Level::Low][usize::from(is_inverted)]);
    import.mode.sync_levels = inverts.map(level);
    for part in [TimingPart::Hsync, TimingPart::Vsync] {
        let reason = "The source only says whether it is inverted. Inverted is taken for active low, as in the kernel's overlay.";
        import.guess(part, reason);
    }
    Ok(import)
}

fn read_output_format(format: &Figure, import: &mut Import) {
    let bits = match format.value & 0xf {
        1..=6 => Some(6),
        7 => Some(8),
        _ => None,
    };
    import.set_depth(&format.name, bits);
    let edge = [Edge::Falling, Edge::Rising][usize::from(format.has_bit(9))];
    import.mode.sampling_edge = Some(edge);
    let reason = "As dpi_output_format is documented; the firmware's source is not public.";
    import.guess(TimingPart::Edge, reason);
    if format.has_bit(8) {
        import.warn("dpi_output_format puts combined syncs on the DE pin; here it carries DE");
    }
    // Makers of boards whose panels take DE active high set this bit, so it settles nothing.
    if format.has_bit(18) {
        import.warn("dpi_output_format inverts DE, but the firmware's documentation does not say from which level");
    }
}
