//! What the nodes round a timing say of its panel. None of it is needed, so faults are warnings.

use super::tree::Node;
use crate::import::fields::Fields;
use crate::import::{Import, depth};

/// A node with more children or properties than this describes a bus, and not a panel.
pub const MAX_LOOKED_AT: usize = 64;

/// How a property gives the depth.
#[derive(Clone, Copy)]
enum DepthForm {
    BitsPerDot,
    BusWidth,
    MediaBusFormat,
    /// The number of a `MIPI_DSI_FMT_` name.
    DsiFormat,
    /// A word such as `rgb24`. The numbers of such a property differ from one driver to the next.
    Name,
}

/// The properties that give the panel's depth, from the most telling. A maker's prefix, as in
/// `fsl,data-width`, does not count.
const DEPTH_PROPERTIES: [(&str, DepthForm); 12] = [
    ("bpc", DepthForm::BitsPerDot),
    ("bus-format-override", DepthForm::MediaBusFormat),
    ("bus-format", DepthForm::MediaBusFormat),
    ("bus-width", DepthForm::BusWidth),
    ("data-width", DepthForm::BusWidth),
    ("data-lines", DepthForm::BusWidth),
    ("data-bus-width", DepthForm::BusWidth),
    ("data-mapping", DepthForm::Name),
    ("interface-pix-fmt", DepthForm::Name),
    ("interface_pix_fmt", DepthForm::Name),
    ("out-face", DepthForm::Name),
    ("format", DepthForm::DsiFormat),
];
const FRAME_BUFFER_PROPERTIES: [(&str, DepthForm); 4] = [
    ("bits-per-pixel", DepthForm::BusWidth),
    ("bpp", DepthForm::BusWidth),
    ("default_bpp", DepthForm::BusWidth),
    ("pixel-format", DepthForm::Name),
];

pub fn read(timing: Node, import: &mut Import) {
    let nearby: Vec<Node> = with_owners(timing).collect();
    let holder = |name| nearby.iter().find(|node| node.has(name));
    let string = |name| holder(name)?.strings(name).into_iter().next();
    // A display controller's `compatible` is not the panel's.
    if timing.name().starts_with("panel-timing")
        && let Some(compatible) = string("compatible")
        && let Some((_, model)) = compatible.split_once(',')
    {
        import.set_name(model);
    }
    import.set_name(&string("label").unwrap_or_default());
    for names in [
        ["width-mm", "height-mm"],
        ["panel-width-mm", "panel-height-mm"],
    ] {
        if let Some(node) = holder(names[0])
            && let Some(area_mm) = import.or_warn(node.pair(names))
        {
            import.set_area(area_mm);
        }
    }
    if let Some(node) = holder("refresh-rate")
        && let Some(stated_hz) = import.or_warn(node.get("refresh-rate"))
    {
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
    while next < MAX_LOOKED_AT
        && let Some(&node) = nodes.get(next)
    {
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
    known: &'a [(&str, DepthForm)],
) -> impl Iterator<Item = (&'a str, Option<i64>)> {
    let in_node = move |&node: &Node<'a>| {
        known.iter().filter_map(move |&(plain_name, form)| {
            let is_wanted = |name: &str| match form {
                DepthForm::DsiFormat => name == "dsi,format",
                _ => name.rsplit(',').next() == Some(plain_name),
            };
            let mut properties = node.properties().take(MAX_LOOKED_AT);
            let (name, _) = properties.find(|(name, _)| is_wanted(name))?;
            Some((name, bits_per_dot(node, name, form)))
        })
    };
    nodes.iter().flat_map(in_node)
}

fn bits_per_dot(node: Node, name: &str, form: DepthForm) -> Option<i64> {
    let property = node.property(name)?;
    let words = property.strings().into_iter().next();
    if let Some(words) = words.as_deref().or(property.symbol()) {
        return depth::of_name(words);
    }
    let number = *property.numbers().ok()?.first()?;
    match form {
        DepthForm::BitsPerDot => Some(number),
        // A pixel of 32 bits has 24 of colour.
        DepthForm::BusWidth => depth::of_bus_width(if number == 32 { 24 } else { number }),
        DepthForm::MediaBusFormat => depth::of_media_bus_format(number),
        DepthForm::DsiFormat => [8, 6, 6, 6].get(number as usize).copied(),
        DepthForm::Name => None,
    }
}
