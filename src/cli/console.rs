//! Prints results, warnings and errors.

use std::io::{self, Write};

use crate::files::{Fault, Result};

/// A closed pipe is not an error: `head` closes it when it has seen enough.
pub(super) fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Fault::io("write", "the standard output".as_ref(), &error))
        }
        _ => Ok(()),
    }
}

pub(super) fn warn(warnings: &[Fault]) {
    warnings.iter().for_each(|warning| report("warning", warning));
}

pub(super) fn report(kind: &str, fault: &Fault) {
    let _ = writeln!(io::stderr(), "{kind}: {fault}");
}
