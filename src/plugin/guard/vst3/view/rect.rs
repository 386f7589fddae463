//! VST3's rectangles as the framework's sizes, and back.

use nice_plug::editor::dpi::NativeSize;
use vst3::Steinberg::{ViewRect, int32};

pub(super) fn size_of(rect: &ViewRect) -> NativeSize<u32> {
    let length = |from: int32, to: int32| to.saturating_sub(from).max(0) as u32;
    NativeSize::new(length(rect.left, rect.right), length(rect.top, rect.bottom))
}

pub(super) fn rect_of(left: int32, top: int32, size: NativeSize<u32>) -> ViewRect {
    let right = left.saturating_add_unsigned(size.width);
    let bottom = top.saturating_add_unsigned(size.height);
    ViewRect { left, top, right, bottom }
}
