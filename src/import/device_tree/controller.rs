//! The display controllers whose drivers put out something else than the timing's binding says.

use bridge_core::config::{Edge, Enable};

use super::timing;
use super::tree::{Node, Tree};
use crate::import::fields::Fields;
use crate::import::source::pattern;
use crate::import::{Import, wiring};
use crate::panel::{TimingPart, Wiring};

/// What the tree as a whole shows.
pub struct Board {
    is_rockchip: bool,
    /// Whether the chip is an RV1106 or an RV1103, on which Rockchip's driver inverts the clock.
    is_rv1106: bool,
    /// The name of a DSI host that is in use, and has a device on it.
    pub dsi_host: Option<String>,
}

impl Board {
    /// Finds out the chip and its DSI host. A fragment may show its chip only by its nodes' names,
    /// or by the files that it includes.
    pub fn of(tree: &Tree, missing_files: &[String]) -> Self {
        let mut names = missing_files.to_vec();
        for node in tree.walk() {
            names.extend(node.titles());
            let properties = node.properties().map(|(name, _)| name);
            names.extend(
                properties
                    .filter(|name| name.starts_with("rockchip,"))
                    .map(str::to_owned),
            );
        }
        let rockchip = pattern!(
            r"^rockchip,|rockchip\.h$|(^|/)(rk3\d{3}|rv11\d\d|px30).*\.dtsi?$|^&rgb$|^route.(rgb|lvds|dsi|edp|hdmi)|^vop[bl]?$|_in_(vop|vp\d)"
        );
        let rv1106 = pattern!(r"\brv110[36]");
        let is_dsi_host = |node: &Node| {
            let is_dsi = wiring::of_name(node.name_without_address()) == Some(Wiring::Dsi);
            let is_device = |child: Node| child.is_okay() && child.has("compatible");
            is_dsi && node.is_okay() && node.children().any(is_device)
        };
        Self {
            is_rockchip: names.iter().any(|name| rockchip.is_match(name)),
            is_rv1106: names.iter().any(|name| rv1106.is_match(name)),
            dsi_host: tree.walk().find(is_dsi_host).map(|it| it.name().to_owned()),
        }
    }
}

/// Makes the polarities of the timing `node` those that its controller's pins carry.
pub fn follow(node: Node, board: &Board, import: &mut Import) {
    let panel = node.ancestry().nth(2);
    if let Some(info) = panel.and_then(|panel| panel.child("panel-info")) {
        follow_tilcdc(info, import);
    } else if timing::is_zephyrs(node) && node.parent().is_some_and(is_ltdc) {
        follow_zephyrs_ltdc(import);
    } else if board.is_rockchip {
        follow_rockchip(board, import);
    } else if panel.is_some_and(is_mxsfb_display) && import.mode.sampling_edge.is_some() {
        let reason = "As mainline Linux reads pixelclk-active; NXP's own mxsfb driver puts out the other edge.";
        import.guess(TimingPart::Edge, reason);
    }
}

/// Linux's tilcdc driver takes the clock's edge from `panel-info`.
fn follow_tilcdc(info: Node, import: &mut Import) {
    let edge = [Edge::Falling, Edge::Rising][usize::from(info.has("invert-pxl-clk"))];
    let stated = import.mode.sampling_edge.replace(edge);
    if stated.is_some_and(|stated| stated != edge) {
        import.warn("the tilcdc driver goes by invert-pxl-clk and not by pixelclk-active, which says otherwise");
    }
    leave_enable_high("the tilcdc driver", import);
    if import.or_warn(info.flag("sync-ctrl", [false, true])) == Some(true) {
        let sync_edge = import.or_warn(info.flag("sync-edge", [Edge::Falling, Edge::Rising]));
        import.check_sync_edge("sync-edge", sync_edge);
    }
}

fn follow_rockchip(board: &Board, import: &mut Import) {
    leave_enable_high("Rockchip's VOP driver", import);
    let reason = match import.mode.sampling_edge {
        Some(_) if board.is_rv1106 => {
            "As pixelclk-active is defined; on an RV1106, Rockchip's driver inverts the clock."
        }
        Some(Edge::Falling) => {
            "As Rockchip's own driver reads pixelclk-active; mainline Linux always sets the other edge."
        }
        _ => return,
    };
    import.guess(TimingPart::Edge, reason);
}

/// Makes DE active high, as the chip starts, for a `driver` that never sets its polarity.
fn leave_enable_high(driver: &str, import: &mut Import) {
    let stated = import.mode.enable.replace(Enable::ActiveHigh);
    if stated == Some(Enable::ActiveLow) {
        import.warn(format!(
            "{driver} does not read de-active, and drives DE active high"
        ));
    }
    if stated != Some(Enable::ActiveHigh) {
        let reason = format!("The chip's own level, since {driver} does not read de-active.");
        import.guess(TimingPart::Enable, reason);
    }
}

fn is_ltdc(controller: Node) -> bool {
    let pins = controller.property("pinctrl-0").and_then(|it| it.symbol());
    let titles = controller.titles();
    let mut names = titles.iter().map(String::as_str).chain(pins);
    names.any(|name| name.contains("ltdc")) || controller.has("ext-sdram")
}

/// Inverts DE and the clock: Zephyr sets the LTDC's `DEPOL` and `PCPOL` bits for a 1, and Linux
/// sets them for a 0.
fn follow_zephyrs_ltdc(import: &mut Import) {
    let mode = &mut import.mode;
    mode.enable = mode.enable.map(|enable| match enable {
        Enable::ActiveLow => Enable::ActiveHigh,
        _ => Enable::ActiveLow,
    });
    mode.sampling_edge = mode.sampling_edge.map(|edge| match edge {
        Edge::Rising => Edge::Falling,
        Edge::Falling => Edge::Rising,
    });
    import.warn("Zephyr's STM32 driver puts out the opposite of what de-active and pixelclk-active mean elsewhere; what its pins carry is taken");
}

/// Whether `display` is a node of the i.MX's LCDIF, whose frame-buffer driver has both of these
/// properties beside its timings.
fn is_mxsfb_display(display: Node) -> bool {
    display.has("bits-per-pixel") && display.has("bus-width")
}
