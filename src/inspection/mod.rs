//! Incoming inspection.

use serde::{Deserialize, Serialize};

use crate::panel::{Panel, validate::Fault};

/// A datasheet's inspection standard.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Standard {}

impl Standard {
    pub(crate) fn validate(&self, _panel: &Panel) -> Result<(), Fault> {
        Ok(())
    }
}
