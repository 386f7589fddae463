//! The noise's windows and the ripple that they leave, for a display.

use super::Settings;
use super::controls::overlap;

/// One hop of the noise's overlap-add as the current settings shape it.
#[derive(Debug, Default)]
pub(crate) struct OverlapPlot {
    /// Each offset group's window over its two hops, and how late it starts, in hops from 0 to 1.
    pub(crate) windows: Vec<(f32, Vec<f32>)>,
    /// The noise's power over one hop, with a mean of 1.
    pub(crate) power: Vec<f32>,
}

impl OverlapPlot {
    pub(crate) fn new(settings: &Settings) -> Self {
        const HOP: usize = 96;
        let overlap = overlap(settings);
        let mut window = vec![0.0; 2 * HOP];
        overlap.fill_window(&mut window);
        let offsets = overlap.offsets_samples(HOP).into_iter().take(overlap.groups);
        let windows = offsets.map(|offset| (offset as f32 / HOP as f32, window.clone())).collect();
        Self { windows, power: overlap.power(&window) }
    }
}
