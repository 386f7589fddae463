//! What the editor needs of whoever owns the parameters.

use crate::engine::Param;

/// The plugin's host, or the standalone app. Values are in the parameter's own unit.
pub(crate) trait Host: Send + Sync {
    /// The value that the user or an automation lane last set. It may lag behind `set`.
    fn value(&self, param: Param) -> f32;

    /// The value with the host's modulation on top.
    fn modulated(&self, param: Param) -> f32 {
        self.value(param)
    }

    /// The user takes hold of a control.
    fn begin(&self, _param: Param) {}

    /// Only called between `begin` and `end`.
    fn set(&self, param: Param, value: f32);

    /// The user lets go.
    fn end(&self, _param: Param) {}

    /// Something that the project saves has changed, and it is no parameter.
    fn mark_unsaved(&self) {}
}
