//! Sets as folders of pictures.

use crate::names::slug;

/// The file for step `index` of `count`, counted from 0. Such names sort in the set's order.
pub fn set_file_name(index: usize, count: usize, step_name: &str) -> String {
    let digits = count.to_string().len().max(2);
    slug(&format!("{:0digits$} {step_name}", index + 1)) + ".png"
}
