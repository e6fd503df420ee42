//! C's arithmetic on constants.

use std::rc::Rc;

use super::{Kind, Token};

/// The most words in one value, once its macros are replaced. It also bounds the nesting of
/// brackets.
pub const MAX_WORDS: usize = 200;

/// The binary operators by precedence, from the loosest to the tightest.
const RANKS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
const TYPES: [&str; 7] = ["int", "long", "short", "unsigned", "float", "double", "u32"];

/// Why an expression has no value. Each message is worded to follow the name of the field that
/// holds the expression.
#[derive(Debug, thiserror::Error)]
pub enum ExpressionError {
    #[error("is over the limit of {MAX_WORDS} words, once its macros are replaced")]
    TooLong,
    #[error("has {0:?} where an operator should be")]
    NoOperator(Rc<str>),
    #[error("has {found:?} where an operator or {mark} should be")]
    WrongMark { found: Rc<str>, mark: &'static str },
    #[error("lacks a {0}")]
    MissingMark(&'static str),
    #[error("lacks a number")]
    MissingNumber,
    #[error("has {0:?}, which is no number, and has no #define or other single value here")]
    UnknownName(String),
    #[error("has {0:?}, which is no number")]
    NotANumber(Rc<str>),
    #[error("overflows, or divides by zero")]
    Overflow,
}

/// The value of the expression in `tokens`. `names` gives the values of the names that no macro
/// stands for.
pub fn evaluate(
    tokens: &[Token],
    names: &dyn Fn(&str) -> Option<i64>,
) -> Result<i64, ExpressionError> {
    require_few_words(tokens)?;
    let mut parser = Parser { tokens, names };
    let value = parser.conditional()?;
    match parser.tokens.first() {
        Some(extra) => Err(ExpressionError::NoOperator(extra.text.clone())),
        None => value.whole(),
    }
}

/// Refuses more than [`MAX_WORDS`]. A macro that names itself would never end, and so is over the
/// limit too.
pub fn require_few_words(tokens: &[Token]) -> Result<(), ExpressionError> {
    if tokens.len() > MAX_WORDS || tokens.iter().any(|token| token.kind == Kind::Endless) {
        return Err(ExpressionError::TooLong);
    }
    Ok(())
}

/// A value in an expression. Both kinds are needed: clocks are written as `16.5 * 1000 * 1000`,
/// while whole numbers divide without a remainder.
#[derive(Clone, Copy)]
enum Number {
    Whole(i64),
    Real(f64),
}

impl Number {
    fn whole(self) -> Result<i64, ExpressionError> {
        match self {
            Self::Whole(value) => Ok(value),
            Self::Real(value) if value.abs() < 1e18 => Ok(value.round() as i64),
            Self::Real(_) => Err(ExpressionError::Overflow),
        }
    }

    fn real(self) -> f64 {
        match self {
            Self::Whole(value) => value as f64,
            Self::Real(value) => value,
        }
    }

    fn parse(word: &str) -> Option<Self> {
        let lower = word.to_ascii_lowercase().replace('\'', "");
        let digits = lower.trim_end_matches(['u', 'l']);
        let whole = |digits, radix| i64::from_str_radix(digits, radix).ok().map(Self::Whole);
        match digits.split_at_checked(2) {
            Some(("0x", hex)) => whole(hex, 16),
            Some(("0b", binary)) => whole(binary, 2),
            _ if digits.contains(['.', 'e']) => {
                digits.trim_end_matches('f').parse().ok().map(Self::Real)
            }
            _ => whole(digits, if digits.starts_with('0') { 8 } else { 10 }),
        }
    }
}

struct Parser<'a> {
    tokens: &'a [Token],
    names: &'a dyn Fn(&str) -> Option<i64>,
}

impl<'a> Parser<'a> {
    fn require(&mut self, mark: &'static str) -> Result<(), ExpressionError> {
        match self.tokens {
            [next, rest @ ..] if next.is(mark) => {
                self.tokens = rest;
                Ok(())
            }
            [other, ..] => Err(ExpressionError::WrongMark {
                found: other.text.clone(),
                mark,
            }),
            [] => Err(ExpressionError::MissingMark(mark)),
        }
    }

    fn conditional(&mut self) -> Result<Number, ExpressionError> {
        let condition = self.binary(0)?;
        match self.tokens {
            [next, rest @ ..] if next.is("?") => self.tokens = rest,
            _ => return Ok(condition),
        }
        let if_so = self.conditional()?;
        self.require(":")?;
        let if_not = self.conditional()?;
        Ok(if condition.real() == 0.0 {
            if_not
        } else {
            if_so
        })
    }

    /// An expression whose operators have at least this rank.
    fn binary(&mut self, least_rank: usize) -> Result<Number, ExpressionError> {
        let mut value = self.operand()?;
        while let Some((operator, rest)) = self.tokens.split_first()
            && let Some(rank) = RANKS
                .iter()
                .position(|all| all.iter().any(|m| operator.is(m)))
            && rank >= least_rank
        {
            self.tokens = rest;
            value = apply(&operator.text, value, self.binary(rank + 1)?)?;
        }
        Ok(value)
    }

    fn operand(&mut self) -> Result<Number, ExpressionError> {
        let (token, rest) = self
            .tokens
            .split_first()
            .ok_or(ExpressionError::MissingNumber)?;
        self.tokens = rest;
        let zero = Number::Whole(0);
        match (token.kind, &*token.text) {
            (Kind::Mark, "(") => {
                if let Some(after) = after_cast(rest) {
                    self.tokens = after;
                    return self.operand();
                }
                let value = self.conditional()?;
                self.require(")")?;
                Ok(value)
            }
            (Kind::Mark, sign @ ("+" | "-")) => apply(sign, zero, self.operand()?),
            (Kind::Mark, "!") => apply("==", zero, self.operand()?),
            (Kind::Mark, "~") => Ok(Number::Whole(!self.operand()?.whole()?)),
            (Kind::Character, _) => {
                let code = token.unescaped().first().copied().unwrap_or_default();
                Ok(Number::Whole(code.into()))
            }
            (Kind::Word, "static_cast") => {
                let close = rest.iter().position(|token| token.is(">"));
                self.tokens = &rest[close.map_or(0, |close| close + 1)..];
                self.operand()
            }
            _ if token.is_name() => {
                let name = self.whole_name(token);
                let value = (self.names)(&name).map(Number::Whole);
                value.ok_or(ExpressionError::UnknownName(name))
            }
            (Kind::Word, text) => {
                Number::parse(text).ok_or_else(|| ExpressionError::NotANumber(token.text.clone()))
            }
            _ => Err(ExpressionError::NotANumber(token.text.clone())),
        }
    }

    /// `first` with the members that follow it, as in `lcd.hsync`.
    fn whole_name(&mut self, first: &'a Token) -> String {
        let mut name = first.text.to_string();
        while let [dot, member, rest @ ..] = self.tokens
            && (dot.is(".") || dot.is("->"))
        {
            name = format!("{name}.{}", member.text);
            self.tokens = rest;
        }
        name
    }
}

/// What follows a cast such as `(uint32_t)`, if `tokens` are the rest of one after its bracket.
fn after_cast(tokens: &[Token]) -> Option<&[Token]> {
    let is_type = |token: &&Token| {
        let word = token.text.to_ascii_lowercase();
        token.is_name() && (word.ends_with("_t") && word.len() > 4 || TYPES.contains(&&*word))
    };
    let count = tokens.iter().take_while(is_type).count();
    match &tokens[count..] {
        [close, next, ..] if count > 0 && close.is(")") && !next.is(")") => {
            Some(&tokens[count + 1..])
        }
        _ => None,
    }
}

fn apply(operator: &str, left: Number, right: Number) -> Result<Number, ExpressionError> {
    if !matches!((left, right), (Number::Whole(_), Number::Whole(_))) {
        let a = left.real();
        let b = right.real();
        match operator {
            "+" => return Ok(Number::Real(a + b)),
            "-" => return Ok(Number::Real(a - b)),
            "*" => return Ok(Number::Real(a * b)),
            "/" => return Ok(Number::Real(a / b)),
            _ => {}
        }
    }
    let a = left.whole()?;
    let b = right.whole()?;
    let truth = |holds: bool| Some(i64::from(holds));
    let shift = u32::try_from(b).ok();
    let value = match operator {
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "*" => a.checked_mul(b),
        "/" => a.checked_div(b),
        "%" => a.checked_rem(b),
        "<<" => shift.and_then(|bits| a.checked_shl(bits)),
        ">>" => shift.and_then(|bits| a.checked_shr(bits)),
        "&" => Some(a & b),
        "|" => Some(a | b),
        "^" => Some(a ^ b),
        "<" => truth(a < b),
        ">" => truth(a > b),
        "<=" => truth(a <= b),
        ">=" => truth(a >= b),
        "==" => truth(a == b),
        "!=" => truth(a != b),
        "&&" => truth(a != 0 && b != 0),
        _ => truth(a != 0 || b != 0),
    };
    value.map(Number::Whole).ok_or(ExpressionError::Overflow)
}
