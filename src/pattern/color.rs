//! Colours as users write them.

use std::str::FromStr;

use super::Color;

const NAMED: [(&str, Color); 9] = [
    ("white", Color::WHITE),
    ("yellow", Color::YELLOW),
    ("cyan", Color::CYAN),
    ("green", Color::GREEN),
    ("magenta", Color::MAGENTA),
    ("red", Color::RED),
    ("blue", Color::BLUE),
    ("black", Color::BLACK),
    ("gray", Color::GRAY),
];

#[allow(missing_docs, reason = "each is named after its colour")]
impl Color {
    pub const WHITE: Self = Self([255; 3]);
    pub const YELLOW: Self = Self([255, 255, 0]);
    pub const CYAN: Self = Self([0, 255, 255]);
    pub const GREEN: Self = Self([0, 255, 0]);
    pub const MAGENTA: Self = Self([255, 0, 255]);
    pub const RED: Self = Self([255, 0, 0]);
    pub const BLUE: Self = Self([0, 0, 255]);
    pub const BLACK: Self = Self([0; 3]);
    pub const GRAY: Self = Self([128; 3]);

    /// The colour in levels of `bits` bits.
    pub fn levels(self, bits: u8) -> [u8; 3] {
        self.0.map(|value| value >> (8 - bits))
    }

    /// `level` in each channel that this colour has at all.
    pub(super) fn at_level(self, level: u8) -> [u8; 3] {
        self.0.map(|value| if value > 0 { level } else { 0 })
    }
}

/// Text that names no colour.
#[derive(Debug, thiserror::Error)]
#[error("{0:?} is no colour; write a name such as red, a gray from 0 to 255, R,G,B or #rrggbb")]
pub(super) struct NoColor(String);

impl FromStr for Color {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse(text).map_err(|error| error.to_string())
    }
}

impl Color {
    pub(super) fn parse(text: &str) -> Result<Self, NoColor> {
        let typed = text.trim().to_lowercase().replace("grey", "gray");
        let named = NAMED.iter().find(|(name, _)| *name == typed);
        let hex = || {
            let digits = typed.strip_prefix('#')?;
            let whole = digits.len() == 6 && digits.bytes().all(|b| b.is_ascii_hexdigit());
            let [_, rgb @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
            whole.then_some(rgb)
        };
        let numbers = || {
            let parts = typed
                .split([',', ';'])
                .map(|part| part.trim().parse::<u8>().ok());
            match parts.collect::<Option<Vec<u8>>>()?[..] {
                [gray] => Some([gray; 3]),
                [r, g, b] => Some([r, g, b]),
                _ => None,
            }
        };
        let rgb = named
            .map(|(_, color)| color.0)
            .or_else(hex)
            .or_else(numbers);
        rgb.map(Self).ok_or_else(|| NoColor(text.to_owned()))
    }
}

impl std::fmt::Display for Color {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match (NAMED.iter().find(|(_, color)| color == self), self.0) {
            (Some((name, _)), _) => f.write_str(name),
            (None, [r, g, b]) if r == g && g == b => write!(f, "{r}"),
            (None, [r, g, b]) => write!(f, "{r},{g},{b}"),
        }
    }
}

impl TryFrom<String> for Color {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Color> for String {
    fn from(color: Color) -> Self {
        color.to_string()
    }
}
