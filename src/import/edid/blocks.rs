//! The bytes of an EDID, as VESA's E-EDID 1.4, CTA-861 and DisplayID lay them out.

use bridge_core::config::Level;

use super::Monitor;
use crate::import::Import;
use crate::import::figures::{Clock, Figure, Sweep, gather, unsupported};
use crate::import::source::Fault;
use crate::import::timings::{Candidate, limited};
use crate::panel::Wiring;

pub const BORDERS: &str = "the timing has borders, which are counted as part of the porches";
const CTA_861: u8 = 0x02;
const DISPLAY_ID: u8 = 0x70;

type Block = [u8; 128];
/// A detailed timing, or one of the other notes that take its place.
type Descriptor = [u8; 18];

pub fn read(bytes: &[u8]) -> Result<Vec<Candidate>, Fault> {
    let base = base_block(bytes)?;
    let mut monitor = monitor(bytes)?;
    let mut timings = detailed_timings(&base[54..126]);
    let (blocks, _) = bytes.as_chunks::<128>();
    for number in 1..=usize::from(base[126]) {
        match blocks.get(number) {
            None => {
                let warning = format!("its extension block {number} is missing");
                monitor.warnings.push(warning);
                break;
            }
            Some(block) if sum(block) != 0 => monitor.warnings.push(format!(
                "its extension block {number} has a wrong checksum, and is passed over"
            )),
            Some(block @ [CTA_861, _, start @ 4..=126, ..]) => {
                timings.extend(detailed_timings(&block[usize::from(*start)..127]));
            }
            Some(block @ [DISPLAY_ID, ..]) => timings.extend(display_id_timings(block)),
            Some(_) => {}
        }
    }
    if timings.is_empty() {
        return Err(Fault::whole("is an EDID that has no detailed timing"));
    }
    Ok(monitor.candidates(limited(timings.into_iter())?))
}

fn sum(block: &Block) -> u8 {
    block.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

fn base_block(bytes: &[u8]) -> Result<&Block, Fault> {
    let cut_off = format!("the EDID ends after {} of its 128 bytes", bytes.len());
    let base = bytes.first_chunk().ok_or(Fault::whole(cut_off))?;
    match sum(base) {
        0 => Ok(base),
        excess => Err(Fault::whole(format!(
            "the EDID is damaged: its checksum, byte 127, is {:#04x}, but the bytes before it call for {:#04x}",
            base[127],
            base[127].wrapping_sub(excess)
        ))),
    }
}

pub fn monitor(bytes: &[u8]) -> Result<Monitor, Fault> {
    let base = base_block(bytes)?;
    let (descriptors, _) = base[54..126].as_chunks::<18>();
    let tagged = |tag: u8| descriptors.iter().rfind(|it| it[..4] == [0, 0, 0, tag]);
    // Only from version 1.4 on does a digital input state its depth and its interface.
    let input = (base[20] & 0x80 != 0 && base[19] >= 4).then_some(base[20]);
    let depth_code = input.map(|input| input >> 4 & 7);
    let area_cm = [base[21], base[22]];
    Ok(Monitor {
        name: name(base, tagged(0xfc).or(tagged(0xfe))),
        // If one of the two is 0, the other is an aspect ratio.
        area_mm: area_cm.map(|cm| {
            if area_cm.contains(&0) {
                0
            } else {
                i64::from(cm) * 10
            }
        }),
        bits_per_dot: depth_code
            .filter(|code| (1..=6).contains(code))
            .map(|code| 4 + 2 * i64::from(code)),
        gamma: (base[23] != 0xff).then(|| (f64::from(base[23]) + 100.0) / 100.0),
        colours: colours(base),
        max_clock_mhz: tagged(0xfd)
            .map(|limits| f64::from(limits[9]) * 10.0)
            .filter(|&mhz| mhz > 0.0),
        link: match input.map(|input| input & 0xf) {
            Some(4) => Some(Wiring::OtherLink),
            Some(5) => Some(Wiring::Edp),
            _ => None,
        },
        warnings: Vec::new(),
    })
}

/// The product's name, or the last free text, which on a laptop's panel is its part number.
fn name(base: &Block, descriptor: Option<&Descriptor>) -> String {
    let text = descriptor.map_or(&[][..], |descriptor| &descriptor[5..]);
    let printable = text.iter().take_while(|byte| (b' '..=b'~').contains(byte));
    let text: String = printable.map(|&byte| char::from(byte)).collect();
    if !text.trim().is_empty() {
        return text;
    }
    let maker = u16::from_be_bytes([base[8], base[9]]);
    let letters = [10, 5, 0].map(|shift| char::from(b'@' + (maker >> shift & 0x1f) as u8));
    let product = u16::from_le_bytes([base[10], base[11]]);
    format!("{}{product:04X}", String::from_iter(letters))
}

/// The x and y of red, green, blue and white. Each coordinate has ten bits: two in the first pair
/// of bytes, and eight in a byte of its own.
fn colours(base: &Block) -> Option<[[f64; 2]; 4]> {
    let low_bits = u16::from_be_bytes([base[25], base[26]]);
    let coordinate = |index: usize| {
        let steps = u16::from(base[27 + index]) << 2 | low_bits >> (14 - 2 * index) & 3;
        (f64::from(steps) / 1024.0 * 1e4).round() / 1e4
    };
    let colours = [0, 2, 4, 6].map(|index| [coordinate(index), coordinate(index + 1)]);
    (colours != [[0.0; 2]; 4]).then_some(colours)
}

fn detailed_timings(bytes: &[u8]) -> Vec<Result<Import, Fault>> {
    let descriptors = bytes.as_chunks().0.iter();
    // Unused descriptors are sometimes filled with ones.
    let is_timing = |it: &&Descriptor| it[..2] != [0, 0] && it[..8] != [1; 8];
    descriptors.filter(is_timing).map(detailed_timing).collect()
}

pub fn detailed_timing(bytes: &Descriptor) -> Result<Import, Fault> {
    let flags = bytes[17];
    if flags & 0x80 != 0 {
        return Err(Fault::whole(unsupported("interlace")));
    }
    // A field's upper bits share a byte with those of others.
    let twelve = |low: usize, high: usize, shift: u8| {
        u16::from(bytes[low]) | u16::from(bytes[high] >> shift & 0xf) << 8
    };
    let upper = |shift: u8| u16::from(bytes[11] >> shift & 3);
    // A border lies in the blanking, between the picture and each porch.
    let line = [
        twelve(2, 4, 4),
        twelve(3, 4, 0),
        (u16::from(bytes[8]) | upper(6) << 8) + u16::from(bytes[15]),
        u16::from(bytes[9]) | upper(4) << 8,
    ];
    let frame = [
        twelve(5, 7, 4),
        twelve(6, 7, 0),
        (u16::from(bytes[10] >> 4) | upper(2) << 4) + u16::from(bytes[16]),
        u16::from(bytes[10] & 0xf) | upper(0) << 4,
    ];
    let mhz = f64::from(u16::from_le_bytes([bytes[0], bytes[1]])) / 100.0;
    let sweeps = sweeps([line, frame].map(|axis| axis.map(i64::from)))?;
    let mut import = Import::new(Clock::of_mhz(mhz), sweeps);
    import.set_area([twelve(12, 14, 4), twelve(13, 14, 0)].map(i64::from));
    match flags >> 3 & 3 {
        0b11 => import.mode.sync_levels = [level(flags >> 1), level(flags >> 2)],
        0b10 => import.mode.sync_levels[0] = level(flags >> 1),
        _ => {}
    }
    if bytes[15..17] != [0, 0] {
        import.warn(BORDERS);
    }
    Ok(import)
}

/// The sync level that the lowest of `bits` stands for.
fn level(bits: u8) -> Option<Level> {
    Some([Level::Low, Level::High][usize::from(bits & 1)])
}

/// A line and a frame, each from its active part, all of its blanking, its front porch and its
/// sync.
fn sweeps([line, frame]: [[i64; 4]; 2]) -> Result<[Sweep; 2], Fault> {
    gather(
        [("horizontal", line), ("vertical", frame)],
        |(axis, values)| {
            let [active, blanking, front, sync] = values;
            let figure = |name, value| Figure::new(&format!("the {axis} {name}"), None, value);
            Sweep::of_lengths([
                figure("size", active),
                figure("front porch", front),
                figure("sync", sync),
                figure("back porch", blanking - front - sync),
            ])
        },
    )
}

/// The timings of types I and VII, which a panel uses when its clock is too fast for a descriptor.
fn display_id_timings(block: &Block) -> Vec<Result<Import, Fault>> {
    let mut timings = Vec::new();
    let mut rest = &block[5..(5 + usize::from(block[2])).min(127)];
    while let [tag, _, length, after @ ..] = rest
        && let Some((payload, after)) = after.split_at_checked(usize::from(*length))
    {
        let unit_hz = match tag {
            0x03 => Some(10_000),
            0x22 => Some(1000),
            _ => None,
        };
        let descriptors = payload.as_chunks().0.iter();
        timings.extend(descriptors.filter_map(|it| Some(display_id_timing(it, unit_hz?))));
        rest = after;
    }
    timings
}

/// One timing of a DisplayID block, in which every number is stored as one less than it is.
fn display_id_timing(bytes: &[u8; 20], unit_hz: i64) -> Result<Import, Fault> {
    if bytes[3] & 0x10 != 0 {
        return Err(Fault::whole(unsupported("interlace")));
    }
    let field = |at: usize| i64::from(u16::from_le_bytes([bytes[at], bytes[at + 1] & 0x7f])) + 1;
    let units = i64::from(u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0])) + 1;
    let clock = Clock::in_units(Figure::new("the clock", None, units), unit_hz)?;
    let axes = [[4, 6, 8, 10], [12, 14, 16, 18]].map(|axis| axis.map(field));
    let mut import = Import::new(clock, sweeps(axes)?);
    import.mode.sync_levels = [level(bytes[9] >> 7), level(bytes[17] >> 7)];
    Ok(import)
}
