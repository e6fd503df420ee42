//! What the nodes round a timing say of its panel. None of it is needed, so faults are warnings.

use super::tree::Node;
use crate::import::fields::Fields;
use crate::import::{Import, depth};

/// A node with more children or properties than this describes a bus, and not a panel.
pub const MAX_LOOKED_AT: usize = 64;

/// How a property gives the depth.
#[derive(Clone, Copy)]
enum Measure {
    BitsPerDot,
    BusWidth,
    MediaBusFormat,
    /// The number of a `MIPI_DSI_FMT_` name.
    DsiFormat,
    /// Only by name: its numbers differ from one driver to the next.
    Name,
}

/// From the most telling. A maker's prefix, as in `fsl,data-width`, does not count.
const DEPTH_PROPERTIES: [(&str, Measure); 12] = [
    ("bpc", Measure::BitsPerDot),
    ("bus-format-override", Measure::MediaBusFormat),
    ("bus-format", Measure::MediaBusFormat),
    ("bus-width", Measure::BusWidth),
    ("data-width", Measure::BusWidth),
    ("data-lines", Measure::BusWidth),
    ("data-bus-width", Measure::BusWidth),
    ("data-mapping", Measure::Name),
    ("interface-pix-fmt", Measure::Name),
    ("interface_pix_fmt", Measure::Name),
    ("out-face", Measure::Name),
    ("format", Measure::DsiFormat),
];
const FRAME_BUFFER_PROPERTIES: [(&str, Measure); 4] = [
    ("bits-per-pixel", Measure::BusWidth),
    ("bpp", Measure::BusWidth),
    ("default_bpp", Measure::BusWidth),
    ("pixel-format", Measure::Name),
];

pub fn read(timing: Node, import: &mut Import) {
    let nearby: Vec<Node> = with_owners(timing).collect();
    let holder = |name| nearby.iter().find(|node| node.has(name));
    let string = |name| holder(name)?.strings(name).into_iter().next();
    // A display controller's `compatible` is not the panel's.
    let compatible = string("compatible").filter(|_| timing.name().starts_with("panel-timing"));
    if let Some((_, model)) = compatible.as_ref().and_then(|name| name.split_once(',')) {
        import.call(model);
    }
    import.call(&string("label").unwrap_or_default());
    for names in [
        ["width-mm", "height-mm"],
        ["panel-width-mm", "panel-height-mm"],
    ] {
        if let Some(area_mm) = holder(names[0]).and_then(|node| import.lenient(node.pair(names))) {
            import.set_area(area_mm);
        }
    }
    let refresh = holder("refresh-rate").and_then(|node| import.lenient(node.get("refresh-rate")));
    if let Some(stated_hz) = refresh {
        import.compare_refresh(stated_hz.value as f64);
    }
    read_depth(&wired_to(&nearby), import);
}

/// `node`, and the two nodes round it.
fn with_owners(node: Node) -> impl Iterator<Item = Node> {
    let owners = node.ancestry().skip(1).take(2);
    std::iter::once(node).chain(owners.filter(|owner| !owner.is_root()))
}

/// The `nearby` nodes, and the ports and endpoints in them.
pub fn with_ports<'a>(nearby: &[Node<'a>]) -> Vec<Node<'a>> {
    let mut nodes = nearby.to_vec();
    let mut next = 0;
    while let Some(&node) = nodes.get(next).filter(|_| next < MAX_LOOKED_AT) {
        let is_wiring = |child: &Node| {
            ["ports", "port", "endpoint", "panel-info"].contains(&child.name_without_address())
        };
        nodes.extend(node.children().take(MAX_LOOKED_AT).filter(is_wiring));
        next += 1;
    }
    nodes
}

/// The nodes that describe the panel's bus, from the panel's own to its controller's.
fn wired_to<'a>(nearby: &[Node<'a>]) -> Vec<Node<'a>> {
    let mut nodes = with_ports(nearby);
    let remote_ends = nodes.iter().filter_map(|n| n.follow("remote-endpoint"));
    let controllers: Vec<Node> = remote_ends.take(4).flat_map(with_owners).collect();
    nodes.extend(controllers);
    nodes
}

fn read_depth(nodes: &[Node], import: &mut Import) {
    for (name, bits) in depths(nodes, &DEPTH_PROPERTIES) {
        import.set_depth(name, bits);
        if import.bits_per_dot.is_some() {
            return;
        }
    }
    if let Some((name, bits)) = depths(nodes, &FRAME_BUFFER_PROPERTIES).next() {
        import.guess_depth(name, bits);
    }
}

/// The name of each of the `known` properties in `nodes`, with the bits of a dot that it gives.
fn depths<'a>(
    nodes: &'a [Node<'a>],
    known: &'a [(&str, Measure)],
) -> impl Iterator<Item = (&'a str, Option<i64>)> {
    let in_node = move |&node: &Node<'a>| {
        known.iter().filter_map(move |&(plain_name, measure)| {
            let is_it = |name: &str| match measure {
                Measure::DsiFormat => name == "dsi,format",
                _ => name.rsplit(',').next() == Some(plain_name),
            };
            let mut properties = node.properties().take(MAX_LOOKED_AT);
            let (name, _) = properties.find(|(name, _)| is_it(name))?;
            Some((name, bits_per_dot(node, name, measure)))
        })
    };
    nodes.iter().flat_map(in_node)
}

fn bits_per_dot(node: Node, name: &str, measure: Measure) -> Option<i64> {
    let property = node.property(name)?;
    let words = property.strings().into_iter().next();
    if let Some(words) = words.as_deref().or(property.symbol()) {
        return depth::of_name(words);
    }
    let number = *property.numbers().ok()?.first()?;
    match measure {
        Measure::BitsPerDot => Some(number),
        // A pixel of 32 bits has 24 of colour.
        Measure::BusWidth => depth::of_bus_width(if number == 32 { 24 } else { number }),
        Measure::MediaBusFormat => depth::of_media_bus_format(number),
        Measure::DsiFormat => [8, 6, 6, 6].get(number as usize).copied(),
        Measure::Name => None,
    }
}
