//! The signs that a timing is not a plain parallel panel's, which several formats share.

use super::Import;
use super::source::pattern;
use crate::panel::Wiring;

/// The link that the name of a connector, a node or a setting shows, such as `eDP-1` or
/// `panel-lvds`. The last link in the name counts, since a converter such as `dsi_to_rgb` is named
/// after its output last.
pub fn of_name(name: &str) -> Option<Wiring> {
    let link = |word: &str| {
        let letters = word.trim_end_matches(|c: char| c.is_ascii_digit());
        match letters.rsplit('2').next()? {
            "dsi" | "mipi" => Some(Some(Wiring::Dsi)),
            "lvds" | "ldb" | "oldi" => Some(Some(Wiring::Lvds)),
            "edp" | "dp" | "displayport" => Some(Some(Wiring::Edp)),
            "dbi" => Some(Some(Wiring::OtherLink)),
            "rgb" | "dpi" | "ttl" | "parallel" | "decoder" => Some(None),
            _ => None,
        }
    };
    let name = name.to_ascii_lowercase();
    let mut words = name.rsplit(|c: char| !c.is_ascii_alphanumeric());
    words.find_map(link).flatten()
}

/// The link that such a name as `MEDIA_BUS_FMT_RGB888_3X8` or `jeida-24` shows.
pub fn of_bus_format(name: &str) -> Option<Wiring> {
    let signs = [
        (pattern!(r"spwg|jeida|vesa"), Wiring::Lvds),
        (pattern!(r"yu[vy]|uyv|vyu|yvy|ccir"), Wiring::OtherLink),
        (pattern!(r"_[2-4]X\d|_S888"), Wiring::SerialRgb),
    ];
    let (_, wiring) = signs.iter().find(|(sign, _)| sign.is_match(name))?;
    Some(*wiring)
}

/// The link that the number of one of Linux's `MEDIA_BUS_FMT_` names shows.
pub fn of_media_bus_format(code: i64) -> Option<Wiring> {
    match code {
        0x1001..=0x1008 | 0x100b | 0x100c | 0x101b..=0x101d => Some(Wiring::SerialRgb),
        0x1010..=0x1012 => Some(Wiring::Lvds),
        0x2000..=0x2fff => Some(Wiring::OtherLink),
        _ => None,
    }
}

/// The first of `names` that is that of a table of commands, of a way to send one, or of a
/// controller that needs one.
pub fn start_up_sign<'a>(mut names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let table = pattern!(r"(^|panel.|lcd.|vendor.*)init.(cmd|command|seq)|3wire_spi");
    let call = pattern!(r"^(mipi_dsi_(dcs|generic)_write|mipi_dbi_command|mipi_dcs_)");
    let controller = pattern!(
        r"st77(01|03|89|96)|gc95\d\d|nv305\d|ili9(3[24]\d|48\d|8\d\d)|hx83[5-9]\d|nt355\d\d|otm8009|hyperpixel"
    );
    names.find(|name| table.is_match(name) || call.is_match(name) || controller.is_match(name))
}

impl Import {
    /// Notes `wiring`, for the reason `sign`, which is a clause. A panel has one link,
    /// so the most telling sign must be given first.
    pub(super) fn note_wiring(&mut self, wiring: Option<Wiring>, sign: String) {
        let Some(wiring) = wiring else {
            return;
        };
        let is_link = |wiring: Wiring| wiring != Wiring::StartUpTable;
        let mut known = self.wiring.keys();
        if !known.any(|&known| is_link(known) == is_link(wiring)) {
            self.wiring.insert(wiring, sign);
        }
    }

    /// As [`Self::note_wiring`], for `words` that stand in the source.
    pub(super) fn note_wiring_from(&mut self, wiring: Option<Wiring>, words: &str) {
        self.note_wiring(wiring, format!("its source has {words:.60}"));
    }

    /// Takes the link from the name of a Linux connector. HDMI and VGA tell nothing of the panel
    /// behind them.
    pub(super) fn note_connector(&mut self, name: &str) {
        let spi = pattern!(r"^SPI\b").is_match(name);
        let wiring = of_name(name).or(spi.then_some(Wiring::OtherLink));
        self.note_wiring(wiring, format!("its connector is {name:.60}"));
    }

    /// Notes a start-up table, if there is a `name` in the source that shows one.
    pub(super) fn note_start_up_table(&mut self, name: Option<&str>) {
        if let Some(name) = name {
            self.note_wiring_from(Some(Wiring::StartUpTable), name);
        }
    }
}
