//! Applies an overlay's fragments, and the amendments to nodes that the source does not have.
//!
//! The tree that an overlay is meant for is not at hand, so a target in it gets a node of its own.

use std::collections::HashMap;

use super::property::Reference;
use super::tree::{Node, ROOT, Tree};
use crate::import::source::Fault;

pub fn apply(tree: &mut Tree) -> Result<(), Fault> {
    take_symbols(tree);
    let orphans = std::mem::take(&mut tree.orphans).into_iter();
    let mut changes: Vec<_> = orphans.map(|(target, node)| (node, target)).collect();
    changes.extend(fragments(tree));
    // Nodes are numbered in the order in which they are written.
    changes.sort_by_key(|&(node, _)| node);
    for (node, target) in changes {
        let offset = tree.node(node).offset();
        let target = match tree.find(&target) {
            Some(known) => known.index,
            None => stand_in(tree, &target, offset)?,
        };
        if tree
            .node(target)
            .ancestry()
            .all(|outer| outer.index != node)
        {
            tree.merge(node, target)?;
        }
    }
    Ok(())
}

/// Gives nodes the labels that a compiled tree keeps in `__symbols__`.
fn take_symbols(tree: &mut Tree) {
    let symbols = tree.node(ROOT).child("__symbols__");
    let symbols = symbols.into_iter().flat_map(Node::properties);
    let labels = symbols.filter_map(|(label, property)| {
        let path = Reference::Path(property.strings().pop()?.to_lowercase());
        Some((tree.find(&path)?.index, label.to_owned()))
    });
    for (node, label) in labels.collect::<Vec<_>>() {
        tree.label(node, &label);
    }
}

/// Each `__overlay__` node, with its target.
fn fragments(tree: &Tree) -> Vec<(usize, Reference)> {
    let root = tree.node(ROOT);
    // A compiled overlay lists under each label of the other tree the places that refer to it.
    let mut fixups = HashMap::new();
    let lists = root.child("__fixups__").into_iter();
    for (label, places) in lists.flat_map(Node::properties) {
        let places = places.strings().into_iter();
        fixups.extend(places.map(|place| (place.to_lowercase(), label)));
    }
    let target = |fragment: Node| {
        if let Some(&label) = fixups.get(&format!("{}:target:0", fragment.path())) {
            return Some(Reference::Label(label.to_owned()));
        }
        match fragment.property("target") {
            Some(target) => target.reference(),
            None => Some(Reference::Path(
                fragment.strings("target-path").pop()?.to_lowercase(),
            )),
        }
    };
    let change = |fragment: Node| Some((fragment.child("__overlay__")?.index, target(fragment)?));
    root.children().filter_map(change).collect()
}

/// Makes a node for a `target` that the source does not have.
fn stand_in(tree: &mut Tree, target: &Reference, offset: Option<usize>) -> Result<usize, Fault> {
    let path = match target {
        Reference::Label(path) | Reference::Path(path) => path.clone(),
        Reference::Phandle(number) => format!("{number:#x}"),
    };
    let mut names = path.split('/');
    let mut node = ROOT;
    if let Some(label) = names.next().filter(|label| !label.is_empty()) {
        node = match tree.find(&Reference::Label(label.to_owned())) {
            Some(known) => known.index,
            None => tree.open(ROOT, &format!("&{label}"), offset)?,
        };
        tree.label(node, label);
    }
    for name in names.filter(|name| !name.is_empty()) {
        node = tree.open(node, name, offset)?;
    }
    Ok(node)
}
