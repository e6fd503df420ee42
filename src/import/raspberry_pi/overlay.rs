//! The kernel's overlay `vc4-kms-dpi-generic`, and its parameters.

use bridge_core::config::{Edge, Enable, Level};

use super::Line;
use crate::import::fields::{Fields, Settings};
use crate::import::figures::{Clock, Figure, Sweep, gather, unsupported};
use crate::import::source::{Fault, Span, pattern};
use crate::import::timings::{Candidate, Standing};
use crate::import::{Import, depth, wiring};
use crate::names::{listed, listed_up_to};
use crate::panel::TimingPart;

const NAME: &str = "vc4-kms-dpi-generic";
/// The most characters of a line that the firmware reads.
const MAX_LINE_CHARS: usize = 98;

// The parameters of the timing, each with the overlay's default.
const CLOCK: (&str, i64) = ("clock-frequency", 29_500_000);
const LINE: [(&str, i64); 4] = [("hactive", 800), ("hfp", 24), ("hsync", 72), ("hbp", 96)];
const FRAME: [(&str, i64); 4] = [("vactive", 480), ("vfp", 3), ("vsync", 10), ("vbp", 7)];
const INVERTS: [&str; 4] = ["hsync-invert", "vsync-invert", "de-invert", "pixclk-invert"];
const OTHERS: [&str; 5] = [NAME, "width-mm", "height-mm", "bus-format", "interlaced"];

pub fn candidates<'a>(lines: &'a [Line]) -> impl Iterator<Item = Candidate> + 'a {
    // A `dtparam` line belongs to the overlay above it.
    let groups = lines.chunk_by(|_, next| !next.key.is("dtoverlay"));
    groups.filter_map(|group| {
        let is_part = |line: &&Line| line.key.is("dtoverlay") || line.key.is("dtparam");
        let own: Vec<Line> = group.iter().filter(is_part).copied().collect();
        let first = *own.first()?;
        let used = own
            .iter()
            .filter(|it| it.is_enabled() || !first.is_enabled());
        let parameter = pattern!(r"([^\s,;:=]+)(?:\h*=\h*([^\s,;]*))?");
        let pairs = used.flat_map(|line| line.value.captures(parameter));
        let settings = Settings::new("the overlay", first.key).with(pairs);
        // What is pasted may be the parameters alone.
        let sign = if first.key.is("dtoverlay") {
            NAME
        } else {
            "hactive"
        };
        settings.text(sign)?;
        let import = read(&settings).map(|mut import| {
            warn_of_long_lines(&own, &mut import);
            import
        });
        Some(Candidate {
            is_enabled: first.is_enabled(),
            ..Candidate::new(first.names(NAME), Standing::Native, import)
        })
    })
}

fn read(settings: &Settings) -> Result<Import, Fault> {
    if let Some(value) = settings.text("interlaced").filter(|&value| !is_off(value)) {
        return Err(value.fault(unsupported("interlaced")));
    }
    let figure = |(name, default)| {
        let given = settings.get(name)?;
        Ok(given.unwrap_or(Figure::new(name, None, default)))
    };
    let sweeps = gather([LINE, FRAME], |axis| {
        Sweep::of_lengths(gather(axis, figure)?)
    })?;
    let mut import = Import::new(Clock::of_hz(figure(CLOCK)?)?, sweeps);
    let [hsync, vsync, enable, edge] =
        INVERTS.map(|name| usize::from(settings.text(name).is_some()));
    let mode = &mut import.mode;
    mode.sync_levels = [hsync, vsync].map(|place| Some([Level::High, Level::Low][place]));
    mode.enable = Some([Enable::ActiveHigh, Enable::ActiveLow][enable]);
    mode.sampling_edge = Some([Edge::Falling, Edge::Rising][edge]);
    match (
        settings.get("bus-format")?,
        settings.names().find(|it| is_format(it)),
    ) {
        (Some(code), _) => {
            import.set_depth(&code.name, depth::of_media_bus_format(code.value));
            let sign = format!("bus-format={:#x}", code.value);
            import.note_wiring_from(wiring::of_media_bus_format(code.value), &sign);
        }
        (None, Some(name)) => import.set_depth(name, depth::of_name(name)),
        // The overlay puts out 18 bits unless it is told otherwise.
        (None, None) => import.bits_per_dot = Some(6),
    }
    if let Some(area_mm) = import.or_warn(settings.pair(["width-mm", "height-mm"])) {
        import.set_area(area_mm);
    }
    note_defaults(settings, &mut import);
    warn_of_oddities(settings, &mut import);
    Ok(import)
}

fn is_format(name: &str) -> bool {
    pattern!(r"^(rgb|bgr)(565|666|888)(-padhi)?$").is_match(name)
}

fn is_off(value: Span) -> bool {
    ["0", "off", "no", "false"]
        .iter()
        .any(|word| value.is(word))
}

fn note_defaults(settings: &Settings, import: &mut Import) {
    let parts = [
        (TimingPart::Clock, &[CLOCK][..]),
        (TimingPart::Line, &LINE),
        (TimingPart::Frame, &FRAME),
    ];
    let mut defaults = Vec::new();
    for (part, parameters) in parts {
        for (name, value) in parameters.iter().filter(|it| settings.text(it.0).is_none()) {
            import.guess(part, format!("The overlay's default for {name}."));
            defaults.push(format!("{name}={value}"));
        }
    }
    if !defaults.is_empty() {
        let defaults = listed(defaults, "and");
        import.warn(format!("the overlay's defaults are taken: {defaults}"));
    }
}

fn warn_of_oddities(settings: &Settings, import: &mut Import) {
    for name in INVERTS
        .iter()
        .filter(|it| settings.text(it).is_some_and(is_off))
    {
        import.warn(format!(
            "{name} inverts whatever value it is given; leave it out for no inversion"
        ));
    }
    let numbers = [&[CLOCK][..], &LINE, &FRAME].concat();
    let is_known = |name: &&str| {
        let is_number = numbers.iter().any(|(known, _)| known == name);
        is_number || INVERTS.contains(name) || OTHERS.contains(name) || is_format(name)
    };
    let others = listed_up_to(settings.names().filter(|name| !is_known(name)), 8);
    if !others.is_empty() {
        import.warn(format!("these parameters are passed over: {others}"));
    }
    import.warnings.extend(settings.warning());
}

fn warn_of_long_lines(lines: &[Line], import: &mut Import) {
    let length =
        |line: &Line| line.value.offset + line.value.text.trim_end().len() - line.key.offset;
    if lines.iter().any(|line| length(line) > MAX_LINE_CHARS) {
        import.warn(format!(
            "a line is read whole here, but a Raspberry Pi reads only its first {MAX_LINE_CHARS} characters"
        ));
    }
}
