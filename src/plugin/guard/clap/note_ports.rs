//! The note input.
//!
//! Framework fault: the wrapper does not say that the port takes MPE, so a host may fold all channels into one.

use std::ffi::c_char;

use clap_sys::ext::note_ports::*;
use clap_sys::plugin::clap_plugin;

pub(super) static NOTE_PORTS: clap_plugin_note_ports = clap_plugin_note_ports { count: Some(count), get: Some(port) };

extern "C" fn count(_: *const clap_plugin, is_input: bool) -> u32 {
    is_input.into()
}

unsafe extern "C" fn port(_: *const clap_plugin, index: u32, is_input: bool, info: *mut clap_note_port_info) -> bool {
    let is_known = is_input && index == 0 && !info.is_null();
    if is_known {
        let mut name: [c_char; _] = [0; _];
        super::ports::append(&mut name, "Note Input");
        let supported_dialects = CLAP_NOTE_DIALECT_CLAP | CLAP_NOTE_DIALECT_MIDI | CLAP_NOTE_DIALECT_MIDI_MPE;
        // SAFETY: the host passes room for the answer.
        unsafe {
            info.write(clap_note_port_info {
                id: 0,
                supported_dialects,
                preferred_dialect: CLAP_NOTE_DIALECT_CLAP,
                name,
            })
        };
    }
    is_known
}
