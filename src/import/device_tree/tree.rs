//! A device tree's nodes, and the changes that source and overlays make to them.

use std::collections::{BTreeMap, HashMap};

use super::property::{Property, Reference};
use crate::import::c::{MAX_NESTING, Token, too_deep};
use crate::import::fields::Fields;
use crate::import::figures::Figure;
use crate::import::source::Fault;

const MAX_NODES: usize = 100_000;
pub const ROOT: usize = 0;

/// These nodes hold notes for whoever applies an overlay, and describe no hardware.
const BOOKKEEPING: [&str; 4] = [
    "__overrides__",
    "__symbols__",
    "__fixups__",
    "__local_fixups__",
];

#[derive(Default)]
struct NodeData {
    /// The node's name, with any `@address`. Names and labels are in lower case.
    name: String,
    offset: Option<usize>,
    parent: Option<usize>,
    depth: usize,
    labels: Vec<String>,
    properties: BTreeMap<String, Property>,
    children: Vec<usize>,
    /// A word in the node that is neither a child nor a property.
    stray: Option<Token>,
    /// A deleted node keeps its place among its siblings, in case it is written again.
    is_deleted: bool,
}

/// A device tree. Its nodes name one another by their place in `nodes`.
pub struct Tree {
    nodes: Vec<NodeData>,
    by_name: HashMap<(usize, String), usize>,
    /// The nodes by label and by phandle.
    by_reference: HashMap<Reference, usize>,
    /// The amendments to nodes that the source does not have, as an overlay's are.
    pub orphans: HashMap<Reference, usize>,
}

impl Tree {
    pub fn new() -> Self {
        Self {
            nodes: vec![NodeData::default()],
            by_name: HashMap::new(),
            by_reference: HashMap::new(),
            orphans: HashMap::new(),
        }
    }

    pub fn node(&self, index: usize) -> Node<'_> {
        Node { tree: self, index }
    }

    /// Every node that describes hardware, each before its children.
    pub fn walk(&self) -> impl Iterator<Item = Node<'_>> {
        let mut ahead = vec![self.node(ROOT)];
        std::iter::from_fn(move || {
            let node = ahead.pop()?;
            let children = node.children().rev();
            ahead.extend(children.filter(|child| !BOOKKEEPING.contains(&child.name())));
            Some(node)
        })
    }

    pub fn find(&self, reference: &Reference) -> Option<Node<'_>> {
        let Reference::Path(path) = reference else {
            let node = self.node(*self.by_reference.get(reference)?);
            return Some(node).filter(|node| !node.data().is_deleted);
        };
        // A path may start at a label.
        let mut names = path.split('/');
        let start = match names.next()? {
            "" => self.node(ROOT),
            label => self.find(&Reference::Label(label.to_owned()))?,
        };
        let mut names = names.filter(|name| !name.is_empty());
        names.try_fold(start, |node, name| node.child(name))
    }

    fn add(&mut self, data: NodeData) -> Result<usize, Fault> {
        let placed = |fault: Fault| Fault {
            offset: data.offset,
            ..fault
        };
        if data.depth > MAX_NESTING {
            return Err(placed(too_deep("nodes", 0)));
        }
        if self.nodes.len() == MAX_NODES {
            let cause = format!("the tree is over the limit of {MAX_NODES} nodes");
            return Err(placed(Fault::whole(cause)));
        }
        self.nodes.push(data);
        Ok(self.nodes.len() - 1)
    }

    /// The child of this name, which is made if there is none.
    pub fn open(
        &mut self,
        parent: usize,
        name: &str,
        offset: Option<usize>,
    ) -> Result<usize, Fault> {
        let key = (parent, name.to_lowercase());
        if let Some(&known) = self.by_name.get(&key) {
            self.nodes[known].is_deleted = false;
            return Ok(known);
        }
        let index = self.add(NodeData {
            name: key.1.clone(),
            offset,
            parent: Some(parent),
            depth: self.nodes[parent].depth + 1,
            ..NodeData::default()
        })?;
        self.nodes[parent].children.push(index);
        self.by_name.insert(key, index);
        Ok(index)
    }

    /// The node that `reference` names, or else the orphan that gathers what is said of it.
    pub fn amend(&mut self, reference: Reference, offset: usize) -> Result<usize, Fault> {
        let found = self.find(&reference).map(|node| node.index);
        if let Some(known) = found.or(self.orphans.get(&reference).copied()) {
            return Ok(known);
        }
        let orphan = self.add(NodeData {
            offset: Some(offset),
            ..NodeData::default()
        })?;
        self.orphans.insert(reference, orphan);
        Ok(orphan)
    }

    pub fn label(&mut self, index: usize, label: &str) {
        let label = label.to_lowercase();
        let reference = Reference::Label(label.clone());
        let earlier_owner = self.by_reference.insert(reference, index);
        if earlier_owner != Some(index) {
            self.nodes[index].labels.push(label);
        }
    }

    pub fn set(&mut self, index: usize, name: &str, property: Property) {
        let name = name.to_lowercase();
        if ["phandle", "linux,phandle"].contains(&name.as_str())
            && let Some(phandle @ Reference::Phandle(_)) = property.reference()
        {
            self.by_reference.insert(phandle, index);
        }
        self.nodes[index].properties.insert(name, property);
    }

    pub fn unset(&mut self, index: usize, name: &str) {
        self.nodes[index].properties.remove(&name.to_lowercase());
    }

    pub fn note_stray(&mut self, index: usize, word: &Token) {
        self.nodes[index].stray.get_or_insert_with(|| word.clone());
    }

    pub fn delete(&mut self, index: usize) {
        let data = &mut self.nodes[index];
        data.is_deleted = true;
        data.properties.clear();
        data.stray = None;
        for label in std::mem::take(&mut data.labels) {
            let reference = Reference::Label(label);
            if self.by_reference.get(&reference) == Some(&index) {
                self.by_reference.remove(&reference);
            }
        }
        for child in std::mem::take(&mut self.nodes[index].children) {
            let name = self.nodes[child].name.clone();
            self.by_name.remove(&(index, name));
            self.delete(child);
        }
    }

    /// Moves all that is in the node `from` over what is in `into`, which must not lie inside it.
    pub fn merge(&mut self, from: usize, into: usize) -> Result<(), Fault> {
        let data = &mut self.nodes[from];
        let labels = std::mem::take(&mut data.labels);
        let stray = data.stray.take();
        for (name, property) in std::mem::take(&mut data.properties) {
            self.set(into, &name, property);
        }
        for label in labels {
            self.label(into, &label);
        }
        if let Some(word) = stray {
            self.note_stray(into, &word);
        }
        let children: Vec<usize> = self.node(from).children().map(|c| c.index).collect();
        for child in children {
            let NodeData { name, offset, .. } = &self.nodes[child];
            let name = name.clone();
            let offset = *offset;
            let counterpart = self.open(into, &name, offset)?;
            self.merge(child, counterpart)?;
        }
        self.delete(from);
        Ok(())
    }
}

/// One node of a tree.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    pub index: usize,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl<'a> Node<'a> {
    fn data(self) -> &'a NodeData {
        &self.tree.nodes[self.index]
    }

    pub fn is_root(self) -> bool {
        self.index == ROOT
    }

    pub fn name(self) -> &'a str {
        &self.data().name
    }

    pub fn name_without_address(self) -> &'a str {
        self.name().split('@').next().unwrap_or_default()
    }

    pub fn offset(self) -> Option<usize> {
        self.data().offset
    }

    pub fn labels(self) -> &'a [String] {
        &self.data().labels
    }

    pub fn stray(self) -> Option<&'a Token> {
        self.data().stray.as_ref()
    }

    /// The node's path from the root, or from the label of a node that the source only refers to.
    pub fn path(self) -> String {
        match self.parent() {
            Some(parent) if !self.name().starts_with('&') => {
                format!("{}/{}", parent.path(), self.name())
            }
            _ => self.name().to_owned(),
        }
    }

    pub fn parent(self) -> Option<Self> {
        Some(self.tree.node(self.data().parent?))
    }

    /// This node, its parent, and so on.
    pub fn ancestry(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        let children = self.data().children.iter();
        let children = children.map(move |&index| self.tree.node(index));
        children.filter(|child| !child.data().is_deleted)
    }

    pub fn child(self, name: &str) -> Option<Self> {
        let index = self.tree.by_name.get(&(self.index, name.to_lowercase()))?;
        Some(self.tree.node(*index)).filter(|child| !child.data().is_deleted)
    }

    pub fn properties(self) -> impl Iterator<Item = (&'a str, &'a Property)> {
        let properties = self.data().properties.iter();
        properties.map(|(name, property)| (name.as_str(), property))
    }

    pub fn property(self, name: &str) -> Option<&'a Property> {
        self.data().properties.get(name)
    }

    pub fn has(self, name: &str) -> bool {
        self.property(name).is_some()
    }

    pub fn strings(self, name: &str) -> Vec<String> {
        self.property(name).map_or(Vec::new(), Property::strings)
    }

    /// The node's compatible strings, its name without the address, and its labels.
    pub fn titles(self) -> Vec<String> {
        let name = self.name_without_address().to_owned();
        let labels = self.labels().iter().take(8).cloned();
        let compatibles = self.strings("compatible").into_iter();
        compatibles.chain([name]).chain(labels).collect()
    }

    /// The node that the property `name` refers to.
    pub fn follow(self, name: &str) -> Option<Self> {
        self.tree.find(&self.property(name)?.reference()?)
    }

    /// Whether the node's own `status` lets it be used.
    pub fn is_okay(self) -> bool {
        let status = self.strings("status").pop().map(|word| word.to_lowercase());
        status.is_none_or(|status| status == "okay" || status == "ok")
    }
}

impl Fields for Node<'_> {
    fn get(&self, name: &str) -> Result<Option<Figure>, Fault> {
        let Some(property) = self.property(name) else {
            return Ok(None);
        };
        let unread = |cause| Figure::new(name, property.offset, 0).fault(cause);
        let values = property.numbers().map_err(unread)?;
        let figure = Figure::of_values(name, property.offset, &values);
        // A compiled tree has no lines, so the node's path must say where a fault is.
        let named = |figure: Figure| match property.offset {
            Some(_) => figure,
            None => figure.renamed(format!("{name} of {}", self.path())),
        };
        figure.map(named).map(Some)
    }

    fn lacks(&self, name: &str) -> Fault {
        let title = match self.labels().first() {
            _ if self.is_root() => String::new(),
            Some(label) => format!("{label} "),
            None if self.offset().is_some() => format!("{} ", self.name()),
            None => format!("{} ", self.path()),
        };
        Fault {
            offset: self.offset(),
            cause: format!("the timing {title}has no {name}"),
        }
    }
}
