//! Requests about an X11 window, each on a connection of its own.

use std::error::Error;

use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt, EventMask};

/// As a window manager does when the user clicks the cross.
pub(super) fn ask_to_close(window: u32) -> Result<(), Box<dyn Error>> {
    let (connection, _) = x11rb::connect(None)?;
    let protocols = connection.intern_atom(false, b"WM_PROTOCOLS")?.reply()?.atom;
    let delete = connection.intern_atom(false, b"WM_DELETE_WINDOW")?.reply()?.atom;
    let message = ClientMessageEvent::new(32, window, protocols, [delete, 0, 0, 0, 0]);
    Ok(connection.send_event(false, window, EventMask::NO_EVENT, message)?.check()?)
}
