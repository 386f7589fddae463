//! Windows' side of `screen.rs`: windows to hold editors, with the real screen, mouse and keyboard.

// Every call here is to the system, with handles that it gave and pointers to locals that outlive the call.
#![allow(clippy::undocumented_unsafe_blocks)]

use std::cell::{OnceCell, RefCell};
use std::mem::zeroed;
use std::process::Command;
use std::ptr::{null, null_mut};

use windows_sys::Win32::Foundation::{ERROR_FILE_NOT_FOUND, HWND, LPARAM, LRESULT, POINT, RECT, SetLastError, WPARAM};
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::Graphics::OpenGL::*;
use windows_sys::Win32::UI::HiDpi::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::core::{PCWSTR, w};

use super::rules::pump_messages;

const IS_OWN: &str = "SINESWARM_OWN_SCREEN";
const CLASS: PCWSTR = w!("Sineswarm test host");

thread_local! {
    static KEYS: RefCell<Vec<char>> = const { RefCell::new(Vec::new()) };
    static READER: OnceCell<HGLRC> = const { OnceCell::new() };
}

unsafe extern "system" fn note_keys(window: HWND, message: u32, key: WPARAM, details: LPARAM) -> LRESULT {
    // The codes of the space bar, the digits and the letters are those of their characters.
    if let (WM_KEYDOWN, symbol @ (' ' | '0'..='9' | 'A'..='Z')) = (message, char::from(key as u8)) {
        KEYS.with_borrow_mut(|keys| keys.push(symbol.to_ascii_lowercase()));
    }
    unsafe { DefWindowProcW(window, message, key, details) }
}

/// Only the low 32 bits of a window's handle count.
fn handle(window: u32) -> HWND {
    window as usize as HWND
}

fn press_and_release(chord: &str) {
    let code = |name: &str| match name {
        "ctrl" => VK_CONTROL as u8,
        "space" => VK_SPACE as u8,
        "Tab" => VK_TAB as u8,
        "Return" => VK_RETURN as u8,
        "Escape" => VK_ESCAPE as u8,
        _ => name.parse::<char>().expect("a key with no code here").to_ascii_uppercase() as u8,
    };
    let presses = chord.split('+').map(|name| (code(name), 0));
    for (key, flags) in presses.chain(chord.rsplit('+').map(|name| (code(name), KEYEVENTF_KEYUP))) {
        unsafe { keybd_event(key, MapVirtualKeyW(key.into(), MAPVK_VK_TO_VSC) as u8, flags, 0) };
        pump_messages();
    }
}

/// Reads from the editor in the top left corner, if there is one. Wine 8 on Xvfb lets a child window draw with OpenGL,
/// but never copies the result to the screen.
fn read_last_frame([left, top, right, bottom]: [i32; 4], bytes: &mut [u8]) -> bool {
    unsafe {
        let window = WindowFromPoint(POINT::default());
        let mut area = RECT::default();
        if GetParent(window).is_null() {
            return false;
        }
        GetClientRect(window, &mut area);
        // The editor's window has one context for its whole life, which is not ours to release.
        let canvas = GetDC(window);
        assert_ne!(wglMakeCurrent(canvas, READER.with(|reader| *reader.get_or_init(|| wglCreateContext(canvas)))), 0);
        // A software renderer swaps by copying, so the frame is still here.
        glReadBuffer(GL_BACK);
        let pixels = bytes.as_mut_ptr().cast();
        glReadPixels(left, area.bottom - bottom, right - left, bottom - top, GL_BGRA_EXT, GL_UNSIGNED_BYTE, pixels);
        wglMakeCurrent(null_mut(), null_mut());
    }
    true
}

pub struct Screen;

impl Screen {
    /// Runs the test called `name` again, alone in a process. The screen is shared, so such tests must take turns.
    pub fn own(name: &str, test: impl FnOnce(&Self)) {
        if std::env::var_os(IS_OWN).is_some() {
            unsafe {
                // Wine 8 has only the older call that tells this, and baseview reads "per monitor" there as "unaware".
                SetProcessDpiAwarenessContext(DPI_AWARENESS_CONTEXT_SYSTEM_AWARE);
                let white = WNDCLASSW { hbrBackground: GetStockObject(WHITE_BRUSH), ..zeroed() };
                RegisterClassW(&WNDCLASSW { lpfnWndProc: Some(note_keys), lpszClassName: CLASS, ..white });
            }
            return test(&Self);
        }
        let presets = tempfile::tempdir().unwrap();
        let mut again = Command::new(std::env::current_exe().unwrap());
        again.args([name, "--exact", "--ignored", "--nocapture"]).env(IS_OWN, "1");
        // Wine's background programs would inherit a pipe, and hold it open.
        let log = tempfile::NamedTempFile::new().unwrap();
        again.stdout(log.as_file().try_clone().unwrap()).stderr(log.as_file().try_clone().unwrap());
        let status = again.env("SINESWARM_PRESETS", presets.path()).status().unwrap();
        let report = String::from_utf8_lossy(&std::fs::read(&log).unwrap()).into_owned();
        println!("{report}");
        assert!(status.success() && report.contains(" 1 passed"), "{name} failed");
    }

    /// Pixels to a point.
    pub fn scale(&self) -> f64 {
        f64::from(unsafe { GetDpiForSystem() }) / f64::from(USER_DEFAULT_SCREEN_DPI)
    }

    /// A white window in the top left corner, above all others.
    pub fn window(&self, size: [u32; 2]) -> u32 {
        let [width, height] = size.map(|pixels| pixels as i32);
        let style = WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN;
        unsafe {
            let none = null_mut();
            let window =
                CreateWindowExW(WS_EX_TOPMOST, CLASS, null(), style, 0, 0, width, height, none, none, none, none);
            assert!(!window.is_null(), "{}", std::io::Error::last_os_error());
            SetForegroundWindow(window);
            window as u32
        }
    }

    pub fn resize(&self, window: u32, [width, height]: [u32; 2]) {
        assert_ne!(unsafe { MoveWindow(handle(window), 0, 0, width as i32, height as i32, 1) }, 0);
    }

    pub fn hide(&self, window: u32) {
        unsafe { ShowWindow(handle(window), SW_HIDE) };
    }

    /// Clicks in the editor while no window has the focus, and while the thread has an old error on record.
    pub fn click_without_focus(&self, window: u32) {
        unsafe {
            let editor = GetWindow(handle(window), GW_CHILD);
            SetFocus(null_mut());
            SetLastError(ERROR_FILE_NOT_FOUND);
            SendMessageW(editor, WM_LBUTTONDOWN, 0, 0);
            SendMessageW(editor, WM_LBUTTONUP, 0, 0);
        }
    }

    pub fn has_focus_within(&self, window: u32) -> bool {
        unsafe { GetFocus() == GetWindow(handle(window), GW_CHILD) }
    }

    /// As a dialog does to the window behind it.
    pub fn set_enabled(&self, window: u32, is_enabled: bool) {
        unsafe { EnableWindow(handle(window), is_enabled.into()) };
    }

    /// Of the editor's own window.
    pub fn size_within(&self, window: u32) -> Option<[u32; 2]> {
        let mut area = RECT::default();
        let is_there = unsafe { GetClientRect(GetWindow(handle(window), GW_CHILD), &mut area) } != 0;
        is_there.then_some([area.right as u32, area.bottom as u32])
    }

    /// The symbols of the keys that have been pressed in the host's windows since the last call.
    pub fn keys(&self) -> Vec<char> {
        KEYS.take()
    }

    /// The pixels from a left and a top edge to a right and a bottom one.
    pub fn picture(&self, [left, top, right, bottom]: [i32; 4]) -> Vec<u8> {
        let (width, height) = (right - left, bottom - top);
        let mut bytes = vec![0; (4 * width * height) as usize];
        if read_last_frame([left, top, right, bottom], &mut bytes) {
            return bytes;
        }
        unsafe {
            let screen = GetDC(null_mut());
            let canvas = CreateCompatibleDC(screen);
            let bitmap = CreateBitmap(width, height, 1, 32, null());
            SelectObject(canvas, bitmap);
            assert_ne!(BitBlt(canvas, 0, 0, width, height, screen, left, top, SRCCOPY), 0);
            DeleteDC(canvas);
            assert_eq!(GetBitmapBits(bitmap, bytes.len() as i32, bytes.as_mut_ptr().cast()), bytes.len() as i32);
            DeleteObject(bitmap);
            ReleaseDC(null_mut(), screen);
        }
        bytes
    }

    /// Red, green and blue.
    pub fn pixel(&self, [x, y]: [u32; 2]) -> [u8; 3] {
        let bytes = self.picture([x, y, x + 1, y + 1].map(|edge| edge as i32));
        [bytes[2], bytes[1], bytes[0]]
    }

    /// Takes those of xdotool's commands that the tests use.
    pub fn xdotool(&self, commands: &str) {
        let mut words = commands.split(' ').filter(|word| *word != "--");
        while let Some(command) = words.next() {
            if command == "key" {
                return words.for_each(press_and_release);
            }
            let mut number = || words.next().unwrap().parse::<i32>().unwrap();
            let send = |flags, wheel| unsafe { mouse_event(flags, 0, 0, wheel, 0) };
            match (command, number()) {
                ("mousemove" | "mousemove_relative", x) => unsafe {
                    let mut from = POINT::default();
                    if command == "mousemove_relative" {
                        GetCursorPos(&mut from);
                    }
                    SetCursorPos(from.x + x, from.y + number());
                },
                ("mousedown", 1) => {
                    send(MOUSEEVENTF_LEFTDOWN, 0);
                    // Unlike X11, Windows sends a window nothing from outside it until it has seen the press.
                    pump_messages();
                }
                ("mouseup", 1) => send(MOUSEEVENTF_LEFTUP, 0),
                ("click", 1) => send(MOUSEEVENTF_LEFTDOWN | MOUSEEVENTF_LEFTUP, 0),
                ("click", 4) => send(MOUSEEVENTF_WHEEL, WHEEL_DELTA as i32),
                ("click", 5) => send(MOUSEEVENTF_WHEEL, -(WHEEL_DELTA as i32)),
                _ => panic!("{commands} has no meaning here"),
            }
        }
    }
}
