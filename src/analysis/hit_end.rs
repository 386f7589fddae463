//! Ends an attack early once its hit has died away under held notes.
//!
//! The residual is then only the sines' estimation error, which would put an echo of the notes into the transients.

use crate::math::{MAX_CHANNELS, lanes, lerp, smoothstep};

/// The hit is over when the residual's energy is under both of these shares: of its own peak, and of the held notes'
/// energy.
const SPENT_SHARE: f32 = 0.05;
const HELD_SHARE: f32 = 0.5;
/// A second hit opens the gate again within this share of a hop.
const REOPENING_HOPS: f32 = 0.125;

#[derive(Clone, Copy, Default)]
pub(crate) struct HitEnd {
    /// Energies per hop: that of the sines before the attack, and the residual's highest during it.
    held_energy: f32,
    peak_energy: f32,
    is_over: bool,
}

impl HitEnd {
    /// Follows a hop that has no attack.
    pub(crate) fn rest(&mut self, sines: &[Vec<f32>]) {
        *self = Self { held_energy: sines.iter().map(|sines| lanes::energy(sines)).sum(), ..Self::default() };
    }

    /// Follows a hop of an attack, and lowers the transients' share of it if the hit is over.
    pub(crate) fn close(&mut self, input: [&[f32]; MAX_CHANNELS], sines: &[Vec<f32>], gate: &mut [f32]) {
        let left = |(input, sines): (&[f32], &Vec<f32>)| -> f32 {
            input.iter().zip(sines).map(|(input, sine)| (input - sine).powi(2)).sum()
        };
        let energy: f32 = input.into_iter().zip(sines).map(left).sum();
        self.peak_energy = self.peak_energy.max(energy);
        let is_over = energy < (SPENT_SHARE * self.peak_energy).min(HELD_SHARE * self.held_energy);
        let [from, to] = [std::mem::replace(&mut self.is_over, is_over), is_over].map(|is_over| f32::from(!is_over));
        let samples = gate.len() as f32 * if is_over { 1.0 } else { REOPENING_HOPS };
        (0u16..).zip(gate).for_each(|(n, gate)| *gate *= lerp(from, to, smoothstep(f32::from(n) / samples)));
    }

    pub(crate) fn is_over(&self) -> bool {
        self.is_over
    }
}
