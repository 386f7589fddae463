//! Readdresses the host's keys to the parent window, before baseview's own hook can take them from the host's loop.

use std::cell::RefCell;
use std::ptr::null;

use egui::Key;
use raw_window_handle::RawWindowHandle;

use super::claim::Claim;
use crate::editor::caught;

const WH_GETMESSAGE: i32 = 3;
const WM_KEYDOWN: u32 = 0x100;
const WM_KEYUP: u32 = 0x101;
const WM_SYSKEYDOWN: u32 = 0x104;
const WM_SYSKEYUP: u32 = 0x105;
const VK_CONTROL: i32 = 0x11;
const VK_ESCAPE: usize = 0x1b;
const VK_Z: usize = 0x5a;

/// The fields that `MSG` begins with.
#[repr(C)]
struct Message {
    window: isize,
    kind: u32,
    key: usize,
}

type Hook = unsafe extern "system" fn(i32, usize, isize) -> isize;

#[link(name = "user32")]
unsafe extern "system" {
    fn SetWindowsHookExW(kind: i32, hook: Hook, module: *const u8, thread: u32) -> isize;
    fn UnhookWindowsHookEx(hook: isize) -> i32;
    fn CallNextHookEx(hook: isize, code: i32, removal: usize, message: isize) -> isize;
    safe fn GetParent(window: isize) -> isize;
    safe fn GetKeyState(key: i32) -> i16;
}

#[link(name = "kernel32")]
unsafe extern "system" {
    safe fn GetCurrentThreadId() -> u32;
}

thread_local! {
    static CLAIMS: RefCell<Vec<(isize, Claim)>> = const { RefCell::new(Vec::new()) };
}

fn readdress(message: &mut Message) {
    if matches!(message.kind, WM_KEYDOWN | WM_KEYUP | WM_SYSKEYDOWN | WM_SYSKEYUP)
        && let Some((_, claim)) = CLAIMS.with_borrow(|all| all.iter().copied().find(|one| one.0 == message.window))
    {
        let key = [(VK_Z, Key::Z), (VK_ESCAPE, Key::Escape)].into_iter().find(|key| key.0 == message.key);
        let parent = GetParent(message.window);
        if parent != 0 && !claim.takes(key.map(|key| key.1), GetKeyState(VK_CONTROL) < 0) {
            message.window = parent;
        }
    }
}

unsafe extern "system" fn hook(code: i32, removal: usize, message: isize) -> isize {
    if code >= 0 {
        // SAFETY: with a code that is not negative, Windows passes a message that the hook may change.
        caught(|| readdress(unsafe { &mut *(message as *mut Message) }));
    }
    // SAFETY: these are the system's own arguments.
    unsafe { CallNextHookEx(0, code, removal, message) }
}

/// It lives on the window's thread.
pub(in crate::editor) struct Forwarder {
    window: isize,
    hook: Option<isize>,
}

impl Forwarder {
    pub(in crate::editor) fn new(window: RawWindowHandle) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = window else { return None };
        Some(Self { window: handle.hwnd.get(), hook: None })
    }

    /// Call it after each frame.
    pub(in crate::editor) fn follow(&mut self, claim: Claim) {
        // The newest hook is called first, and by the first frame baseview has set its own.
        // SAFETY: the hook is removed before the library can be unloaded.
        self.hook
            .get_or_insert_with(|| unsafe { SetWindowsHookExW(WH_GETMESSAGE, hook, null(), GetCurrentThreadId()) });
        CLAIMS.with_borrow_mut(|claims| {
            claims.retain(|one| one.0 != self.window);
            claims.push((self.window, claim));
        });
    }
}

impl Drop for Forwarder {
    fn drop(&mut self) {
        let _ = CLAIMS.try_with(|claims| claims.borrow_mut().retain(|one| one.0 != self.window));
        // SAFETY: the hook is ours.
        self.hook.map(|hook| unsafe { UnhookWindowsHookEx(hook) });
    }
}
