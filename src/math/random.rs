//! Seeded randomness. Only the named generator's raw bits are used, so a seed keeps its sound.

use rand::rngs::Xoshiro128PlusPlus;
use rand::{Rng, SeedableRng};

/// Each user of randomness has its own stream, so that none disturbs another.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Noise,
    Offsets,
    Components,
    Swarm,
    Dice,
    Retrieval,
    Wander,
    /// The LFO's value in one cycle.
    Lfo(u32),
}

pub(crate) struct Random(Xoshiro128PlusPlus);

impl Random {
    pub(crate) fn new(seed: u32, stream: Stream) -> Self {
        let stream = match stream {
            Stream::Noise => 0,
            Stream::Offsets => 1,
            Stream::Components => 2,
            Stream::Swarm => 3,
            Stream::Dice => 4,
            Stream::Retrieval => 1 << 40,
            Stream::Wander => 2 << 40,
            Stream::Lfo(cycle) => 5 + u64::from(cycle),
        };
        Self(Xoshiro128PlusPlus::seed_from_u64(stream << 16 | u64::from(seed)))
    }

    #[inline(always)]
    pub(crate) fn bits(&mut self) -> u32 {
        self.0.next_u32()
    }

    /// From 0 up to 1.
    #[inline(always)]
    pub(crate) fn uniform(&mut self) -> f32 {
        (self.bits() >> 8) as f32 / 16_777_216.0
    }

    pub(crate) fn below(&mut self, limit: usize) -> usize {
        ((u64::from(self.bits()) * limit as u64) >> 32) as usize
    }
}
