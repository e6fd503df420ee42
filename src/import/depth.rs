//! The bits of a dot, from the many ways in which sources name a bus.

use super::Import;
use super::figures::Figure;
use super::source::pattern;
use crate::panel::TimingPart;

/// The bits of a dot on a bus of so many `lines`. A 16-bit bus has five bits of red and blue, but
/// is wired to a panel of six.
pub fn of_bus_width(lines: i64) -> Option<i64> {
    match lines {
        12 => Some(4),
        15 => Some(5),
        16 | 18 => Some(6),
        24 => Some(8),
        30 => Some(10),
        _ => None,
    }
}

/// The bits of a dot in such names as `MEDIA_BUS_FMT_RGB666_1X18`, `bgr666`, `rgb24`, `jeida-18`
/// and `16-bit`.
pub fn of_name(name: &str) -> Option<i64> {
    let by_colour = [
        ("101010", 10),
        ("888", 8),
        ("666", 6),
        ("565", 6),
        ("555", 5),
        ("444", 4),
    ];
    match by_colour.iter().find(|(digits, _)| name.contains(digits)) {
        Some(&(_, bits)) => Some(bits),
        None => of_bus_width(pattern!(r"\d+").find(name)?.as_str().parse().ok()?),
    }
}

/// The bits of a dot, from the number of one of Linux's `MEDIA_BUS_FMT_` names.
pub fn of_media_bus_format(code: i64) -> Option<i64> {
    match code {
        0x1001 | 0x1002 | 0x1016 => Some(4),
        0x1003 | 0x1004 => Some(5),
        0x1005..=0x1009 | 0x1010 | 0x1015 | 0x1017 | 0x101e | 0x1020 | 0x1022..=0x1024 => Some(6),
        0x100a..=0x100f | 0x1011..=0x1014 | 0x101b..=0x101d | 0x101f | 0x1021 => Some(8),
        0x1018 => Some(10),
        0x1019 => Some(12),
        _ => None,
    }
}

impl Import {
    /// Takes the `bits` of a dot that the field `name` stands for, or warns that it stands for none.
    pub(super) fn set_depth(&mut self, name: &str, bits: Option<i64>) {
        match bits {
            Some(bits @ 1..=8) => self.bits_per_dot = Some(bits as u8),
            Some(bits @ 9..=16) => {
                self.bits_per_dot = Some(8);
                self.warn(format!(
                    "{name} gives {bits} bits a dot; patterns have 8 at most"
                ));
            }
            _ => self.warn(format!(
                "{name} names no depth of an RGB panel, and is passed over"
            )),
        }
    }

    /// Guesses from the `bits` of a dot in a frame buffer, which need not be the panel's.
    pub(super) fn guess_depth(&mut self, name: &str, bits: Option<i64>) {
        self.set_depth(name, bits);
        if self.bits_per_dot.is_some() {
            let reason = format!("From {name}, which is the frame buffer's and not the panel's.");
            self.guess(TimingPart::Depth, reason);
        }
    }

    /// As [`Self::guess_depth`], from the bits of a whole pixel.
    pub(super) fn guess_depth_from_pixel(&mut self, bits_per_pixel: &Figure) {
        let colour_bits = bits_per_pixel.value.min(24);
        self.guess_depth(&bits_per_pixel.name, of_bus_width(colour_bits));
    }
}
