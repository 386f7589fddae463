//! Small descriptions of a sine that the stages pass on, and the frequency map of `pitch` and `shift`.

/// A sine, with its mean square summed over the channels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub(crate) hz: f32,
    pub(crate) power: f32,
}

/// A partial at the edge between two hops.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Breakpoint {
    pub(crate) turns_per_hop: f32,
    pub(crate) phase_turns: f32,
    pub(crate) amplitude: f32,
}

/// Maps a frequency: `pitch` multiplies it, and `shift` then adds to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Warp {
    pub(crate) ratio: f32,
    pub(crate) shift_hz: f32,
}

impl Warp {
    pub(crate) const NONE: Self = Self { ratio: 1.0, shift_hz: 0.0 };

    #[inline(always)]
    pub(crate) fn hz(self, hz: f32) -> f32 {
        hz * self.ratio + self.shift_hz
    }
}
