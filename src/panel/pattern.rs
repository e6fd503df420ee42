//! A pattern as plain data, since a panel file names the one that its current is measured with.
//! The `pattern` module holds the library, and the methods that parse and draw one.

use serde::{Deserialize, Serialize};

/// The pattern that stands for the one that each panel's file names.
pub const CURRENT_CONSUMPTION: &str = "current-consumption";

/// A pattern that renders on any panel.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Pattern {
    /// The pattern's name, which is always one from the library.
    #[serde(skip)] // Otherwise serde would want to borrow it from the file.
    pub(crate) name: &'static str,
    /// A value for each of the pattern's parameters, in their order.
    pub(crate) values: Vec<Value>,
}

/// A parameter's value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Color(Color),
    Choice(&'static str),
}

/// Red, green and blue from 0 to 255. A panel takes the top bits of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Color(pub [u8; 3]);

impl Pattern {
    /// The name that files and the command line use.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether this pattern stands for the one that each panel's file names.
    pub fn is_current_consumption(&self) -> bool {
        self.name == CURRENT_CONSUMPTION
    }
}
