//! `#define`, and the replacing of what it defines.

use std::collections::HashMap;
use std::rc::Rc;

use super::{Kind, MAX_NESTING, Token, too_deep};
use crate::import::source::Fault;

/// How many tokens the macros of one source may handle. A few lines could otherwise ask for billions.
const MAX_REPLACED_WORDS: usize = 1_000_000;

struct Macro {
    /// The names of the macro's parameters, or `None` if it takes no brackets.
    parameters: Option<Vec<Rc<str>>>,
    body: Vec<Token>,
}

#[derive(Default)]
pub struct Macros {
    defined: HashMap<Rc<str>, Rc<Macro>>,
    /// The macros that hold a struct's fields and have not been used, with where each is named.
    unused_structs: HashMap<Rc<str>, Token>,
    /// The macros that are being replaced, from the outermost.
    active: Vec<Rc<str>>,
    depth: usize,
    replaced_words: usize,
}

impl Macros {
    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    /// Defines the macro `name`. `rest` is what follows the name on its line.
    pub fn define(&mut self, name: &Token, rest: &[Token]) {
        let takes_brackets = rest.first().is_some_and(|t| t.is("(") && !t.is_spaced);
        let close = rest.iter().position(|token| token.is(")"));
        let (parameters, body) = match close {
            Some(close) if takes_brackets => {
                (Some(parameter_names(&rest[1..close])), &rest[close + 1..])
            }
            _ => (None, rest),
        };
        let has_fields = |pair: &[Token]| pair[0].is("{") && pair[1].is(".");
        if parameters.as_ref().is_none_or(Vec::is_empty) && body.windows(2).any(has_fields) {
            self.unused_structs.insert(name.text.clone(), name.clone());
        }
        let body = body.to_vec();
        let definition = Rc::new(Macro { parameters, body });
        self.defined.insert(name.text.clone(), definition);
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    /// Each unused macro that holds a struct, as `NAME = BODY;`. Headers keep a timing in that way
    /// for others to use.
    pub fn unused_structs(&mut self) -> Result<Vec<Token>, Fault> {
        let mut names: Vec<Token> = self.unused_structs.drain().map(|(_, name)| name).collect();
        names.sort_by_key(|name| name.offset);
        let mut tokens = Vec::new();
        for name in names {
            if let Some(definition) = self.defined.get(&name.text).cloned() {
                let mark = |text| name.replaced(Kind::Mark, text);
                tokens.extend([name.clone(), mark("=")]);
                let body = &definition.body;
                let first_brace = body.iter().position(|token| token.is("{")).unwrap_or(0);
                let last_brace = body.iter().rposition(|token| token.is("}")).unwrap_or(0);
                let fields = body.get(first_brace..=last_brace).unwrap_or_default();
                self.expand(fields, &mut tokens)?;
                tokens.push(mark(";"));
            }
        }
        Ok(tokens)
    }

    /// Appends `tokens` to `output`, with every macro replaced.
    pub fn expand(&mut self, mut tokens: &[Token], output: &mut Vec<Token>) -> Result<(), Fault> {
        while let Some((token, rest)) = tokens.split_first() {
            tokens = rest;
            let definition = match self.defined.get(&token.text) {
                Some(definition) if token.kind == Kind::Word => definition.clone(),
                _ => {
                    output.push(token.clone());
                    continue;
                }
            };
            if self.active.contains(&token.text) {
                output.push(token.replaced(Kind::Endless, &token.text));
                continue;
            }
            let mut arguments = Vec::new();
            if let Some(parameters) = &definition.parameters {
                if !rest.first().is_some_and(|next| next.is("(")) {
                    output.push(token.clone());
                    continue;
                }
                let unclosed = || Fault::at(token.offset, "this macro's bracket is never closed");
                (arguments, tokens) = split_call(rest, parameters.len()).ok_or_else(unclosed)?;
            }
            self.replace(token, &definition, &arguments, output)?;
        }
        Ok(())
    }

    fn replace(
        &mut self,
        name: &Token,
        definition: &Macro,
        arguments: &[&[Token]],
        output: &mut Vec<Token>,
    ) -> Result<(), Fault> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(too_deep("macros", name.offset));
        }
        self.unused_structs.remove(&name.text);
        let mut filled = self.fill(name, definition, arguments)?;
        if let Some(first) = filled.first_mut() {
            first.is_spaced = name.is_spaced;
        }
        self.active.push(name.text.clone());
        self.expand(&filled, output)?;
        self.active.pop();
        self.depth -= 1;
        Ok(())
    }

    /// The macro's body with its arguments put in, and with `#` and `##` carried out.
    fn fill(
        &mut self,
        name: &Token,
        definition: &Macro,
        arguments: &[&[Token]],
    ) -> Result<Vec<Token>, Fault> {
        let body = &definition.body;
        let mut filled = Vec::<Token>::new();
        let parameters = definition.parameters.as_deref().unwrap_or_default();
        for (index, token) in body.iter().enumerate() {
            let follows = |mark| index > 0 && body[index - 1].is(mark);
            let is_pasted = follows("##") || body.get(index + 1).is_some_and(|t| t.is("##"));
            let is_named_here =
                |parameter: &Rc<str>| token.kind == Kind::Word && *parameter == token.text;
            let place = parameters.iter().position(is_named_here);
            let argument = place.map(|place| arguments.get(place).copied().unwrap_or_default());
            let mut piece = Vec::new();
            match argument {
                None if token.is("##") => {}
                None => piece.push(Token {
                    offset: name.offset,
                    ..token.clone()
                }),
                Some(argument) if follows("#") => {
                    filled.pop();
                    let text: String = argument.iter().map(|token| &*token.text).collect();
                    piece.push(name.replaced(Kind::String, &text));
                }
                Some(argument) if is_pasted => piece.extend_from_slice(argument),
                Some(argument) => self.expand(argument, &mut piece)?,
            }
            if let Some(first) = piece.first_mut() {
                first.is_spaced = token.is_spaced;
                let is_word =
                    |last: &mut Token| last.kind == Kind::Word && first.kind == Kind::Word;
                if let Some(last) = filled.pop_if(|last| follows("##") && is_word(last)) {
                    *first = last.replaced(Kind::Word, &format!("{}{}", last.text, first.text));
                }
            }
            // Pasting can double a word's length at each step, so long words count as several.
            let words: usize = piece.iter().map(|token| 1 + token.text.len() / 64).sum();
            self.count(1 + words + parameters.len() / 64, name)?;
            filled.append(&mut piece);
        }
        Ok(filled)
    }

    fn count(&mut self, words: usize, name: &Token) -> Result<(), Fault> {
        self.replaced_words += words;
        if self.replaced_words > MAX_REPLACED_WORDS {
            let cause = format!("the macros are over the limit of {MAX_REPLACED_WORDS} words");
            return Err(Fault::at(name.offset, cause));
        }
        Ok(())
    }
}

fn parameter_names(list: &[Token]) -> Vec<Rc<str>> {
    let firsts = list.split(|token| token.is(",")).filter_map(<[_]>::first);
    let name = |first: &Token| match first.kind {
        Kind::Word => first.text.clone(),
        _ => "__VA_ARGS__".into(),
    };
    firsts.map(name).collect()
}

/// The arguments in the brackets that `tokens` start with, and what follows. The last of `count`
/// arguments takes any that are left over.
fn split_call(tokens: &[Token], count: usize) -> Option<(Vec<&[Token]>, &[Token])> {
    let mut arguments = Vec::new();
    let mut start = 1;
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        if depth == 0 || depth == 1 && token.is(",") && arguments.len() + 1 < count {
            arguments.push(&tokens[start..index]);
            start = index + 1;
        }
        if depth == 0 {
            return Some((arguments, &tokens[start..]));
        }
    }
    None
}
