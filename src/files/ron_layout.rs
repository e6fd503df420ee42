//! Lays RON out as a person would: what is short on one line, and nothing about what is absent.

use serde::Serialize;

use super::ron_text::{to_ron, tokens};

const LINE_CHARS: usize = 110;

/// A value, or one field: the text before its brackets, and what is in them.
#[derive(Default)]
struct Item {
    head: String,
    brackets: Option<([char; 2], Vec<Item>)>,
}

/// `value` as the text of a file, with `name` before it. Fields that are `None` are left out.
pub fn to_tidy_ron(name: &str, value: &impl Serialize) -> Result<String, ron::Error> {
    let text = to_ron(value, ron::ser::PrettyConfig::new())?;
    let mut tidy = name.to_owned();
    for item in items(&mut tokens(&text).map(|(_, token)| token)) {
        item.write(0, &mut tidy);
    }
    Ok(tidy + "\n")
}

/// The items up to the bracket that closes them.
fn items<'a>(tokens: &mut impl Iterator<Item = &'a str>) -> Vec<Item> {
    let mut all = Vec::new();
    let mut item = Item::default();
    while let Some(token) = tokens.next() {
        match token {
            "(" => item.brackets = Some((['(', ')'], items(tokens))),
            "[" => item.brackets = Some((['[', ']'], items(tokens))),
            "{" => item.brackets = Some((['{', '}'], items(tokens))),
            ")" | "]" | "}" => break,
            "," => all.push(std::mem::take(&mut item)),
            ":" => item.head += ": ",
            // A whole number reads as a decimal one too.
            _ => item.head += token.strip_suffix(".0").unwrap_or(token),
        }
    }
    all.push(item);
    all.retain(|item| {
        item.brackets.is_some() || !(item.head.is_empty() || item.head.ends_with(": None"))
    });
    all
}

impl Item {
    /// The item on one line.
    fn flat(&self) -> String {
        let Some(([open, close], items)) = &self.brackets else {
            return self.head.clone();
        };
        let inside: Vec<_> = items.iter().map(Self::flat).collect();
        format!("{}{open}{}{close}", self.head, inside.join(", "))
    }

    /// Appends the item to `text`, on several lines if it is too long for one.
    fn write(&self, indent: usize, text: &mut String) {
        let flat = self.flat();
        let is_long = indent + flat.chars().count() > LINE_CHARS;
        let ([open, close], items) = match &self.brackets {
            Some(brackets) if is_long => brackets,
            _ => return text.push_str(&flat),
        };
        *text += &format!("{}{open}", self.head);
        if let [only] = &items[..] {
            only.write(indent, text);
        } else {
            for item in items {
                *text += &format!("\n{:1$}", "", indent + 4);
                item.write(indent + 4, text);
                text.push(',');
            }
            *text += &format!("\n{:indent$}", "");
        }
        text.push(*close);
    }
}
