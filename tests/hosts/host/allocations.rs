//! Counts a thread's calls to the C allocator. The plugin is a library with an allocator of its own, so only glibc's
//! way of replacing `malloc` for the whole process can see them. Elsewhere the count stays at zero.

use std::cell::Cell;

pub const ARE_COUNTED: bool = cfg!(all(target_os = "linux", target_env = "gnu"));

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

pub fn count<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let before = CALLS.get();
    (work(), CALLS.get() - before)
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    use std::ffi::c_void;

    macro_rules! counted {
        ($($name:ident = $real:ident($($argument:ident: $type:ty),+) -> $result:ty;)+) => {$(
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($argument: $type),+) -> $result {
                unsafe extern "C" {
                    fn $real($($argument: $type),+) -> $result;
                }
                super::CALLS.set(super::CALLS.get() + 1);
                // SAFETY: it is the same function under its other name.
                unsafe { $real($($argument),+) }
            }
        )+};
    }

    counted! {
        malloc = __libc_malloc(bytes: usize) -> *mut c_void;
        calloc = __libc_calloc(count: usize, bytes: usize) -> *mut c_void;
        realloc = __libc_realloc(memory: *mut c_void, bytes: usize) -> *mut c_void;
        free = __libc_free(memory: *mut c_void) -> ();
    }
}
