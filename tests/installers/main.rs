//! The install scripts, run in a temporary folder beside stand-ins for the bundles, for a user whose name needs quoting.

mod files;
#[cfg(unix)]
mod unix;
#[cfg(any(windows, target_os = "linux"))]
mod windows;
