//! Rebuilds when a built-in panel or set is added or changed, which `include_dir!` cannot see by itself.

fn main() {
    println!("cargo::rerun-if-changed=panels");
    println!("cargo::rerun-if-changed=patterns");
}
