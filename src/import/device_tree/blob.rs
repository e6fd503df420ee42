//! Compiled device trees, `.dtb` and `.dtbo`, as the Devicetree Specification lays them out.
//!
//! The libraries for this either trust their input, or refuse the names of more than 31 letters
//! that most real trees have.

use super::property::{Property, PropertyValue};
use super::tree::{ROOT, Tree};
use crate::import::source::Fault;

const BEGIN_NODE: usize = 1;
const END_NODE: usize = 2;
const PROPERTY: usize = 3;
const NOTHING: usize = 4;
const END: usize = 9;
/// The oldest version that is read. Before it, a node was named by its whole path.
const FIRST_VERSION: usize = 16;
const MAX_NAME_BYTES: usize = 256;

struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Cursor<'a> {
    fn fault(&self, cause: &str) -> Fault {
        let at = self.at;
        Fault::whole(format!("is a damaged device tree: at byte {at}, {cause}"))
    }

    /// Takes the next `length` bytes, and the padding to a multiple of four that follows them.
    fn take(&mut self, length: usize) -> Result<&'a [u8], Fault> {
        let rest = self.bytes.get(self.at..).unwrap_or_default();
        let taken = rest.get(..length);
        let taken = taken.ok_or_else(|| self.fault("it reaches past its own end"))?;
        self.at += length.next_multiple_of(4);
        Ok(taken)
    }

    fn number(&mut self) -> Result<usize, Fault> {
        let digits = self.take(4)?.iter();
        Ok(digits.fold(0, |number, &byte| number << 8 | usize::from(byte)))
    }

    fn name(&mut self) -> Result<String, Fault> {
        let mut rest = self.bytes.iter().skip(self.at).take(MAX_NAME_BYTES);
        let length = rest.position(|&byte| byte == 0);
        let length = length.ok_or_else(|| self.fault("a name has no end"))?;
        Ok(String::from_utf8_lossy(&self.take(length + 1)?[..length]).into_owned())
    }
}

pub fn read(bytes: &[u8]) -> Result<Tree, Fault> {
    let field = |index: usize| {
        Cursor {
            bytes,
            at: 4 * index,
        }
        .number()
    };
    if field(1).ok().is_none_or(|length| length > bytes.len()) {
        let count = bytes.len();
        let cause = format!("is a compiled device tree that is cut off after {count} bytes");
        return Err(Fault::whole(cause));
    }
    let nodes_start = field(2)?;
    let names_start = field(3)?;
    let version = field(5)?;
    if version < FIRST_VERSION {
        return Err(Fault::whole(format!(
            "is a device tree of version {version}; `dtc -I dtb -O dts` makes source of it"
        )));
    }
    let mut cursor = Cursor {
        bytes,
        at: nodes_start,
    };
    let mut tree = Tree::new();
    let mut open = Vec::new();
    loop {
        match (cursor.number()?, open.last().copied()) {
            (BEGIN_NODE, None) => {
                let _root_name = cursor.name()?;
                open.push(ROOT);
            }
            (BEGIN_NODE, Some(parent)) => open.push(tree.open(parent, &cursor.name()?, None)?),
            (END_NODE, Some(_)) => open.truncate(open.len() - 1),
            (PROPERTY, Some(node)) => {
                let length = cursor.number()?;
                let name_start = cursor.number()?;
                let at = names_start.saturating_add(name_start);
                let property = Property {
                    offset: None,
                    value: PropertyValue::Compiled(cursor.take(length)?.to_vec()),
                };
                tree.set(node, &Cursor { bytes, at }.name()?, property);
            }
            (NOTHING, _) => {}
            (END, None) => return Ok(tree),
            _ => return Err(cursor.fault("neither a node nor a property comes next")),
        }
    }
}
