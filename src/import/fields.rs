//! Numbers that a source gives by name.

use std::collections::BTreeMap;

use super::figures::{Figure, Sweep, gather};
use super::source::{Fault, Span};

/// A node, a struct or a list of settings. Names are matched in any letter case.
pub trait Fields {
    fn get(&self, name: &str) -> Result<Option<Figure>, Fault>;

    /// The fault of lacking `name`.
    fn lacks(&self, name: &str) -> Fault;

    fn figure(&self, name: &str) -> Result<Figure, Fault> {
        self.get(name)?.ok_or_else(|| self.lacks(name))
    }

    fn figures<const N: usize>(&self, names: [&str; N]) -> Result<[Figure; N], Fault> {
        gather(names, |name| self.figure(name))
    }

    /// A line and a frame, from the names of their active parts, front porches, syncs and back porches.
    fn sweeps(&self, names: [[&str; 4]; 2]) -> Result<[Sweep; 2], Fault> {
        gather(names, |names| Sweep::of_lengths(self.figures(names)?))
    }

    /// What a field means, if it is there: the first of `meanings` for 0, and else the second.
    fn flag<T: Copy>(&self, name: &str, meanings: [T; 2]) -> Result<Option<T>, Fault> {
        Ok(self.get(name)?.map(|figure| figure.meaning(meanings)))
    }

    /// The values of two fields, if both are there.
    fn pair(&self, names: [&str; 2]) -> Result<Option<[i64; 2]>, Fault> {
        let both = self.get(names[0])?.zip(self.get(names[1])?);
        Ok(both.map(|(first, second)| [first.value, second.value]))
    }
}

/// Names and values in plain text, such as `hactive=480` or `x:480`.
pub struct Settings<'a> {
    /// What the settings belong to, as the subject of a sentence.
    owner: &'static str,
    start: Span<'a>,
    values: BTreeMap<String, Span<'a>>,
    /// The names that were given a second value, which counts.
    repeated: Vec<String>,
}

impl<'a> Settings<'a> {
    pub fn new(owner: &'static str, start: Span<'a>) -> Self {
        Self {
            owner,
            start,
            values: BTreeMap::new(),
            repeated: Vec::new(),
        }
    }

    pub fn with(mut self, pairs: impl Iterator<Item = [Span<'a>; 2]>) -> Self {
        for [name, value] in pairs {
            let name = name.text.to_ascii_lowercase();
            let earlier = self.values.insert(name.clone(), value);
            if earlier.is_some_and(|earlier| earlier.text != value.text) {
                self.repeated.push(name);
            }
        }
        self
    }

    pub fn text(&self, name: &str) -> Option<Span<'a>> {
        self.values.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(String::as_str)
    }

    pub fn warning(&self) -> Option<String> {
        let names = crate::names::listed_up_to(&self.repeated, 8);
        (!names.is_empty()).then(|| format!("it sets {names} more than once; the last counts"))
    }
}

impl Fields for Settings<'_> {
    fn get(&self, name: &str) -> Result<Option<Figure>, Fault> {
        let value = self.text(name);
        value.map(|word| Figure::parse(name, word)).transpose()
    }

    fn lacks(&self, name: &str) -> Fault {
        self.start.fault(format!("{} has no {name}", self.owner))
    }
}
