//! Linux's `panel-timing` and `display-timings`, and Zephyr's `zephyr,panel-timing`.

use bridge_core::config::{Edge, Enable, Level};

use super::controller::{self, Board};
use super::tree::Node;
use super::{link, surroundings};
use crate::import::Import;
use crate::import::fields::Fields;
use crate::import::figures::{Clock, Sweep, gather, unsupported};
use crate::import::source::Fault;

const LEVELS: [Level; 2] = [Level::Low, Level::High];
/// The bindings name the edge on which data is driven. It is sampled on the other.
const SAMPLING_EDGES: [Edge; 2] = [Edge::Rising, Edge::Falling];

pub fn is_timing(node: Node) -> bool {
    let is_listed = node.parent().is_some_and(is_list);
    let has_figures = ["hactive", "hsync-len", "hfront-porch"].map(|name| node.has(name));
    is_listed || node.name().starts_with("panel-timing") || has_figures.contains(&true)
}

/// Whether the children of `node` are timings.
pub fn is_list(node: Node) -> bool {
    node.name().starts_with("display-timings")
}

/// Whether a driver would take the timing `node`: a list's `native-mode`, or else the list's first.
pub fn is_native(node: Node) -> bool {
    let Some(list) = node.parent().filter(|&parent| is_list(parent)) else {
        return true;
    };
    native_mode(list).or_else(|| list.children().next()) == Some(node)
}

fn native_mode(list: Node) -> Option<Node> {
    let native = list.follow("native-mode");
    native.filter(|native| native.parent() == Some(list))
}

/// Whether the timing `node` follows Zephyr's binding, which keeps the size in the controller's
/// node, and may leave the clock to the controller too.
pub fn is_zephyrs(node: Node) -> bool {
    let compatibles = node.strings("compatible");
    let is_named = |name: &String| name.eq_ignore_ascii_case("zephyr,panel-timing");
    compatibles.iter().any(is_named) || is_list(node) && !node.has("hactive")
}

pub fn read(node: Node, board: &Board) -> Result<Import, Fault> {
    for flag in ["interlaced", "doublescan", "doubleclk"] {
        if let Some(property) = node.property(flag) {
            return Err(Fault {
                offset: property.offset,
                cause: unsupported(flag),
            });
        }
    }
    let clock = match node.get("clock-frequency")? {
        Some(hz) => Clock::of_hz(hz)?,
        None if is_zephyrs(node) => Clock::unknown("there is no clock-frequency"),
        None => return Err(node.lacks("clock-frequency")),
    };
    let sweeps = gather([('h', "width"), ('v', "height")], |axis| sweep(node, axis))?;
    let mut import = Import::new(clock, sweeps);
    let mode = &mut import.mode;
    mode.sync_levels = gather(["hsync-active", "vsync-active"], |name| {
        node.flag(name, LEVELS)
    })?;
    mode.enable = node.flag("de-active", [Enable::ActiveLow, Enable::ActiveHigh])?;
    mode.sampling_edge = node.flag("pixelclk-active", SAMPLING_EDGES)?;
    let sync_edge = node.flag("syncclk-active", SAMPLING_EDGES)?;
    controller::follow(node, board, &mut import);
    import.check_sync_edge("syncclk-active", sync_edge);
    link::read(node, board, &mut import);
    surroundings::read(node, &mut import);
    warn_of_oddities(node, &mut import);
    Ok(import)
}

fn sweep(node: Node, (letter, side): (char, &str)) -> Result<Sweep, Fault> {
    let name = |part: &str| format!("{letter}{part}");
    let active = match (node.get(&name("active"))?, node.parent()) {
        (Some(active), _) => active,
        (None, Some(controller)) if is_zephyrs(node) => controller.get(side)?.ok_or_else(|| {
            node.lacks(&format!("size: Zephyr keeps {side} in the node round it"))
        })?,
        (None, _) => return Err(node.lacks(&name("active"))),
    };
    let [front, sync, back] = gather(["front-porch", "sync-len", "back-porch"], |part| {
        node.figure(&name(part))
    })?;
    Sweep::of_lengths([active, front, sync, back])
}

fn warn_of_oddities(node: Node, import: &mut Import) {
    if let Some(word) = node.stray() {
        import.warn(format!(
            "{:?} in the timing is no whole property, and is passed over",
            word.text
        ));
    }
    if let Some(list) = node.parent().filter(|list| list.has("native-mode"))
        && native_mode(list).is_none()
    {
        import.warn("native-mode names none of the timings beside it");
    }
}
