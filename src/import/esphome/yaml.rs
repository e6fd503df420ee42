//! YAML as ESPHome reads it, with anchors, merges and `substitutions`.

use std::collections::HashMap;

use saphyr_parser::{Event, Parser};

use crate::import::c::{MAX_NESTING, too_deep};
use crate::import::source::{Fault, pattern};

/// No setting of a timing is longer, even with its substitutions.
const MAX_TEXT_BYTES: usize = 256;
/// How many mappings one may take its keys from.
const MAX_MERGES: usize = 8;

enum Content {
    Text(String),
    List(Vec<usize>),
    /// The nodes of the values, by their lower-case keys.
    Mapping(HashMap<String, usize>),
}

/// A parsed YAML text. An alias is one more mention of a node and no copy of it, so a document
/// cannot grow.
pub struct Document {
    /// Every node, each with its offset.
    nodes: Vec<(usize, Content)>,
    substitutions: Option<usize>,
}

/// A list or a mapping that has not ended.
struct OpenCollection {
    node: usize,
    /// The key whose value comes next.
    key: Option<String>,
}

impl Document {
    pub fn parse(text: &str) -> Result<Self, Fault> {
        // The parser counts characters, and offsets count bytes.
        let starts: Vec<usize> = text.char_indices().map(|(start, _)| start).collect();
        let offset_of = |index: usize| starts.get(index).copied().unwrap_or(text.len());
        let mut document = Self {
            nodes: Vec::new(),
            substitutions: None,
        };
        let mut open = Vec::<OpenCollection>::new();
        let mut anchors = HashMap::new();
        for event in Parser::new_from_str(text) {
            let (event, span) = event.map_err(|error| {
                let cause = format!("this is not YAML: {}", error.info());
                Fault::at(offset_of(error.marker().index()), cause)
            })?;
            let offset = offset_of(span.start.index());
            let (content, anchor) = match event {
                Event::Scalar(text, _, anchor, _) => (Content::Text(text.into_owned()), anchor),
                Event::SequenceStart(anchor, _) => (Content::List(Vec::new()), anchor),
                Event::MappingStart(anchor, _) => (Content::Mapping(HashMap::new()), anchor),
                Event::SequenceEnd | Event::MappingEnd => {
                    open.pop();
                    continue;
                }
                Event::Alias(anchor) => {
                    if let Some((&node, parent)) = anchors.get(&anchor).zip(open.last_mut()) {
                        document.attach(node, parent);
                    }
                    continue;
                }
                _ => continue,
            };
            let node = document.nodes.len();
            let is_text = matches!(content, Content::Text(_));
            document.nodes.push((offset, content));
            anchors.insert(anchor, node);
            if let Some(parent) = open.last_mut() {
                document.attach(node, parent);
            }
            if !is_text {
                if open.len() == MAX_NESTING {
                    return Err(too_deep("lists and mappings", offset));
                }
                open.push(OpenCollection { node, key: None });
            }
        }
        let top = document.items().next();
        document.substitutions = top.and_then(|top| Some(top.child("substitutions")?.index));
        Ok(document)
    }

    fn attach(&mut self, node: usize, parent: &mut OpenCollection) {
        let as_key = match &self.nodes[node].1 {
            Content::Text(text) if text.len() <= MAX_TEXT_BYTES => text.to_lowercase(),
            _ => String::new(),
        };
        match (&mut self.nodes[parent.node].1, parent.key.take()) {
            (Content::List(elements), _) => elements.push(node),
            (Content::Mapping(entries), Some(key)) => {
                entries.insert(key, node);
            }
            _ => parent.key = Some(as_key),
        }
    }

    /// Every node, in the order in which they start.
    pub fn items(&self) -> impl Iterator<Item = Item<'_>> {
        (0..self.nodes.len()).map(|index| Item {
            document: self,
            index,
        })
    }
}

#[derive(Clone, Copy)]
pub struct Item<'a> {
    document: &'a Document,
    index: usize,
}

impl<'a> Item<'a> {
    fn at(self, index: usize) -> Self {
        Self { index, ..self }
    }

    fn content(self) -> &'a Content {
        &self.document.nodes[self.index].1
    }

    pub fn offset(self) -> usize {
        self.document.nodes[self.index].0
    }

    pub fn elements(self) -> impl Iterator<Item = Self> {
        let elements = match self.content() {
            Content::List(elements) => &elements[..],
            _ => &[],
        };
        elements.iter().map(move |&index| self.at(index))
    }

    fn own_child(self, key: &str) -> Option<Self> {
        match self.content() {
            Content::Mapping(entries) => Some(self.at(*entries.get(key)?)),
            _ => None,
        }
    }

    /// The value of `key`, in this mapping or in one that it merges with `<<`.
    pub fn child(self, key: &str) -> Option<Self> {
        let mut mappings = vec![self];
        for next in 0..MAX_MERGES {
            let mapping = *mappings.get(next)?;
            if let Some(found) = mapping.own_child(key) {
                return Some(found);
            }
            if let Some(merged) = mapping.own_child("<<") {
                mappings.push(merged);
                mappings.extend(merged.elements().take(MAX_MERGES));
            }
        }
        None
    }

    pub fn text(self, key: &str) -> Option<String> {
        self.child(key)?.own_text()
    }

    /// The item's text, with each `$name` and `${name}` replaced that the document defines.
    pub fn own_text(self) -> Option<String> {
        let mut text = self.plain_text()?.to_owned();
        let substitutions = self.document.substitutions.map(|index| self.at(index));
        // One substitution may name another.
        for _ in 0..MAX_MERGES {
            if text.len() > MAX_TEXT_BYTES || !text.contains('$') {
                break;
            }
            let value = |found: &regex::Captures| {
                let name = found[0].trim_matches(['$', '{', '}', ' ']).to_lowercase();
                let value = substitutions.and_then(|all| all.child(&name)?.plain_text());
                value.unwrap_or(&found[0]).to_owned()
            };
            let replaced = pattern!(r"\$\w+|\$\{ *\w+ *\}").replace_all(&text, value);
            text = replaced.into_owned();
        }
        Some(text)
    }

    fn plain_text(self) -> Option<&'a str> {
        match self.content() {
            Content::Text(text) if text.len() <= MAX_TEXT_BYTES => Some(text),
            _ => None,
        }
    }
}
