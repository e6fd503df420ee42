//! Incoming inspection.
