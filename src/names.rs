//! Names that users type.

/// A name that is not among the known ones.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no {kind} called {name:?}; {hint}")]
pub struct UnknownName {
    kind: &'static str,
    name: String,
    hint: Hint,
}

/// The known names that an error offers in place of an unknown one.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Hint {
    /// These names are so near that the unknown one is likely a slip.
    Near(Vec<String>),
    /// No name is near, so all are listed.
    All(Vec<String>),
}

impl std::fmt::Display for Hint {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Near(names) => write!(f, "did you mean {}?", names.join(" or ")),
            Self::All(names) => write!(f, "choose from {}", names.join(", ")),
        }
    }
}

impl UnknownName {
    /// Suggests the `known` names near to `name`, or lists them all if none is.
    pub fn new<'a>(kind: &'static str, name: &str, known: impl Iterator<Item = &'a str>) -> Self {
        let typed = name.trim().to_lowercase();
        let known: Vec<String> = known.map(str::to_owned).collect();
        let likeness = |known: &str| match known.to_lowercase() {
            known if typed.len() > 2 && known.contains(&typed) => 1.0,
            known => strsim::normalized_damerau_levenshtein(&typed, &known),
        };
        let mut near = known.clone();
        near.retain(|name| likeness(name) >= 0.6);
        near.sort_by(|a, b| likeness(b).total_cmp(&likeness(a)));
        let best = near.first().map_or(0.0, |best| likeness(best));
        near.retain(|name| likeness(name) > best - 0.1);
        let hint = if near.is_empty() {
            Hint::All(known)
        } else {
            Hint::Near(near)
        };
        Self {
            kind,
            name: name.to_owned(),
            hint,
        }
    }

    /// Whether the unknown name is near enough to a known one to be a slip.
    pub(crate) fn has_suggestion(&self) -> bool {
        matches!(self.hint, Hint::Near(_))
    }
}

/// Users' text as part of a file name: lower-case letters, digits and single hyphens.
pub fn slug(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words
        .collect::<Vec<_>>()
        .join("-")
        .to_lowercase()
        .chars()
        .take(48)
        .collect()
}

/// A built-in name as a heading: `image-sticking` is "Image sticking", and `burn-in` "Burn-in".
pub(crate) fn title(name: &str) -> String {
    let mut title = String::new();
    for word in name.to_ascii_lowercase().split('-') {
        if !title.is_empty() {
            title.push(if matches!(word, "in" | "up") {
                '-'
            } else {
                ' '
            });
        }
        title += word;
    }
    capitalised(&title)
}

/// `text` with a capital for its first letter.
pub(crate) fn capitalised(text: &str) -> String {
    let mut text = text.to_owned();
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    text
}

/// The items as a sentence lists them: "a, b and c", where `last_word` is "and".
pub(crate) fn listed(items: impl IntoIterator<Item = impl ToString>, last_word: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match &items[..] {
        [] => String::new(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} {last_word} {last}", others.join(", ")),
    }
}

/// As [`listed`] with "and", but past `most` items the rest are only counted.
pub(crate) fn listed_up_to(items: impl IntoIterator<Item = impl ToString>, most: usize) -> String {
    let mut items = items.into_iter();
    let mut named: Vec<String> = items.by_ref().take(most).map(|it| it.to_string()).collect();
    match items.count() {
        0 => {}
        more => named.push(format!("{more} more")),
    }
    listed(named, "and")
}

/// A name in any spelling: `Width (mm)` and `width-mm` are both `width_mm`.
pub(crate) fn key(text: &str) -> String {
    slug(text).replace('-', "_")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_near_name_is_a_suggestion_however_the_known_names_end() {
        let known = ["contrast", "passed?"];
        assert!(UnknownName::new("quantity", "contrst", known.into_iter()).has_suggestion());
        assert!(!UnknownName::new("quantity", "weight", known.into_iter()).has_suggestion());
    }
}
