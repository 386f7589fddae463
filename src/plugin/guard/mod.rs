//! The exported entry points, with a guard between the host and each of nice-plug's wrappers.
//!
//! Each guard has a line that begins "Framework fault". It names what nice-plug 0.4 or baseview 0.4 does wrong, and
//! the guard can go when that is mended.

mod bus;
mod clap;
mod staging;
mod vst3;

#[cfg(test)]
pub(super) use clap::{clap_entry, links_of};
