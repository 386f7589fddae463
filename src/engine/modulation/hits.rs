//! The `hit` source. The analysis hears an onset well ahead of its frame, and this waits until it is due.

use arrayvec::ArrayVec;

use crate::math::Clock;

/// More onsets than fit into the longest lookahead.
const MOST_WAITING: usize = 8;

/// A hit stays at the top for about as long as the transients carry an attack.
const HOLD_SECONDS: f32 = 0.015;

#[derive(Default)]
pub(super) struct Hits {
    /// How far each onset that is not yet due lies after the frame's time, oldest first.
    waiting_samples: ArrayVec<i32, MOST_WAITING>,
    /// The time since the current hit's onset. It starts below zero, in the last frame before the onset.
    age_seconds: Option<f32>,
    pub(super) count: u32,
}

impl Hits {
    /// Moves on a hop. `heard_samples` is how far a new onset lay after the last frame's time.
    pub(super) fn follow(&mut self, heard_samples: Option<i32>, decay_seconds: f32, clock: Clock) -> f32 {
        self.waiting_samples.extend(heard_samples.filter(|_| !self.waiting_samples.is_full()));
        self.age_seconds = self.age_seconds.map(|age| age + clock.hop_seconds());
        self.waiting_samples.retain(|ahead| {
            *ahead -= clock.hop as i32;
            let is_due = *ahead <= clock.hop as i32;
            if is_due {
                // An onset that was detected after its time still gets its whole hold.
                self.age_seconds = Some((-*ahead as f32 / clock.rate_hz).min(0.0));
                self.count = self.count.wrapping_add(1);
            }
            !is_due
        });
        self.age_seconds.take_if(|age| *age >= HOLD_SECONDS + decay_seconds);
        self.age_seconds.map_or(0.0, |age| (1.0 - (age - HOLD_SECONDS).max(0.0) / decay_seconds).powi(2))
    }

    pub(super) fn is_at_top(&self) -> bool {
        self.age_seconds.is_some_and(|age| age < HOLD_SECONDS)
    }
}
