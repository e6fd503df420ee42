//! Damage on the wire and on the disk.
