//! Requests about an X11 window, each on a connection of its own.

use std::error::Error;

use raw_window_handle::{RawWindowHandle, XlibWindowHandle};
use x11rb::protocol::xproto::{AtomEnum, ClientMessageEvent, ConnectionExt, EventMask};

/// A window manager marks each window that it manages, and may put a frame of its own around it.
pub(super) fn top_level(mut window: u32) -> Result<RawWindowHandle, Box<dyn Error>> {
    let (connection, _) = x11rb::connect(None)?;
    let mark = connection.intern_atom(false, b"WM_STATE")?.reply()?.atom;
    loop {
        let tree = connection.query_tree(window)?.reply()?;
        let is_managed =
            connection.get_property(false, window, mark, AtomEnum::ANY, 0, 0)?.reply()?.type_ != x11rb::NONE;
        if is_managed || tree.parent == tree.root {
            return Ok(XlibWindowHandle::new(window.into()).into());
        }
        window = tree.parent;
    }
}

/// As a window manager does when the user clicks the cross.
pub(super) fn ask_to_close(window: u32) -> Result<(), Box<dyn Error>> {
    let (connection, _) = x11rb::connect(None)?;
    let protocols = connection.intern_atom(false, b"WM_PROTOCOLS")?.reply()?.atom;
    let delete = connection.intern_atom(false, b"WM_DELETE_WINDOW")?.reply()?.atom;
    let message = ClientMessageEvent::new(32, window, protocols, [delete, 0, 0, 0, 0]);
    Ok(connection.send_event(false, window, EventMask::NO_EVENT, message)?.check()?)
}
