//! Where a plugin may call its host from. Both test hosts fail when they end, if a call has come from elsewhere.

use std::cell::Cell;
use std::sync::Mutex;
use std::thread::{self, ThreadId};

/// The host's call into a plugin that this thread is in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    None,
    Activate,
    Process,
    /// Any other call, in which a host may hold a lock.
    Other,
}

thread_local! {
    static CALL: Cell<Call> = const { Cell::new(Call::None) };
}

pub fn inside<T>(call: Call, work: impl FnOnce() -> T) -> T {
    let outer = CALL.replace(call);
    let result = work();
    CALL.set(outer);
    result
}

/// The thread that makes it is the main thread.
pub struct Rules {
    main_thread: ThreadId,
    /// A panic could not pass through the plugin, so they wait here.
    broken: Mutex<Vec<String>>,
}

impl Default for Rules {
    fn default() -> Self {
        Self { main_thread: thread::current().id(), broken: Mutex::default() }
    }
}

impl Rules {
    /// `allowed` is told whether this is the main thread, and which call it is in.
    pub fn check(&self, what: &str, allowed: impl FnOnce(bool, Call) -> bool) {
        let is_main = thread::current().id() == self.main_thread;
        if !allowed(is_main, CALL.get()) {
            let thread = if is_main { "the main" } else { "another" };
            self.broken.lock().unwrap().push(format!("{what} on {thread} thread, inside {:?}", CALL.get()));
        }
    }

    /// On the main thread, and in no call of the host's.
    pub fn in_own_turn(&self, what: &str) {
        self.check(what, |is_main, call| is_main && call == Call::None);
    }

    pub fn take_broken(&self) -> Vec<String> {
        std::mem::take(&mut self.broken.lock().unwrap())
    }

    pub fn assert_kept(&self) {
        let broken = self.take_broken();
        assert!(broken.is_empty() || thread::panicking(), "the plugin called {broken:#?}");
    }
}

/// On Windows the framework reaches the main thread by its messages.
pub fn pump_messages() {
    #[cfg(windows)]
    {
        const WM_PAINT: u32 = 0xf;
        /// Room for an `MSG`.
        type Message = [usize; 8];
        #[link(name = "user32")]
        unsafe extern "system" {
            fn PeekMessageW(message: *mut Message, window: isize, first: u32, last: u32, remove: u32) -> i32;
            fn TranslateMessage(message: *const Message) -> i32;
            fn DispatchMessageW(message: *const Message) -> isize;
        }
        let mut message = Message::default();
        // SAFETY: the message outlives the calls. An editor that is drawing may never leave the queue empty.
        unsafe {
            for _ in 0..100 {
                if PeekMessageW(&mut message, 0, 0, 0, 1) == 0 {
                    break;
                }
                TranslateMessage(&message);
                DispatchMessageW(&message);
                if message[1] as u32 == WM_PAINT {
                    break;
                }
            }
        }
    }
}
