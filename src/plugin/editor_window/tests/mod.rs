//! The window's rules for sizes.

#[cfg(target_os = "linux")]
mod on_a_screen;

use nice_plug::editor::dpi::NativeSize;

use super::geometry::size_after_refusal;

#[test]
fn a_resize_that_gives_another_size_is_an_error_only_if_the_window_has_closed() {
    let size = Some(NativeSize::new(747, 480));
    assert_eq!(size_after_refusal(Ok::<_, &str>(()), size), Ok(None));
    assert_eq!(size_after_refusal(Err("another size"), size), Ok(size));
    assert_eq!(size_after_refusal(Err("no window"), None), Err("no window"));
}
