//! A table of uniform random numbers, read from a new offset each time. That is far quicker than generating one for
//! each partial.

use super::settings::MAX_SWARM;
use crate::math::lanes::LANES;
use crate::math::{Random, Stream};

const PLACES: usize = 4 * MAX_SWARM;
/// One over the variance of a uniform number from 0 to 1.
pub(super) const PER_DIE_VARIANCE: f32 = 12.0;

pub(super) struct Dice(Vec<f32>);

impl Dice {
    pub(super) fn new() -> Self {
        let mut random = Random::new(0, Stream::Dice);
        Self((0..PLACES + MAX_SWARM + LANES).map(|_| random.uniform()).collect())
    }

    /// A uniform number from 0 up to 1 for every partial.
    pub(super) fn roll(&self, random: &mut Random) -> &[f32] {
        &self.0[random.below(PLACES)..]
    }
}
