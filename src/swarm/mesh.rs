//! Kobayashi's inverse-square sums (equations 5 and 6), for every place at once.
//!
//! Masses are shared out to the nodes of a mesh and convolved with the law by FFT, so all pairs cost
//! no more than a pass over the partials. The law is softened: `d / (d² + ε²)^1.5`.

use crate::math::{Complex, RealFft};

pub(super) const CELLS: usize = 512;

/// Lengths are in cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ForceLaw {
    pub(super) softening: f32,
    /// Nothing further away counts.
    pub(super) range: f32,
}

pub(super) struct Mesh {
    /// Whether the ends are mirrors. Then an even swarm feels no force, and does not pile up on them.
    has_walls: bool,
    law: Option<ForceLaw>,
    fft: RealFft,
    spectrum: Vec<Complex>,
    /// The transforms of the force and of its weight.
    kernels: [Vec<Complex>; 2],
    /// The mass at each node, with one to spare at the top.
    pub(super) mass: Vec<f32>,
    /// At each node, the sum of the pulls towards the masses.
    pub(super) force: Vec<f32>,
    /// The same sum without the factor `d`. `force / weight` is the distance to the masses' weighted centre.
    pub(super) weight: Vec<f32>,
}

impl Mesh {
    pub(super) fn new(has_walls: bool) -> Self {
        let bins = || vec![Complex::ZERO; CELLS + 1];
        Self {
            has_walls,
            law: None,
            fft: RealFft::new(2 * CELLS),
            spectrum: bins(),
            kernels: [bins(), bins()],
            mass: vec![0.0; CELLS + 2],
            force: vec![0.0; CELLS + 1],
            weight: vec![0.0; CELLS + 1],
        }
    }

    /// Shares a mass between the two nodes around it.
    #[inline(always)]
    pub(super) fn deposit(&mut self, place: f32, mass: f32) {
        let place = place.clamp(0.0, CELLS as f32);
        let node = place as i32;
        let upper = mass * (place - node as f32);
        self.mass[node as usize] += mass - upper;
        self.mass[node as usize + 1] += upper;
    }

    /// Sums the forces of what was deposited, and clears it.
    #[inline(always)]
    pub(super) fn solve(&mut self, law: ForceLaw) {
        if self.law.replace(law) != Some(law) {
            self.transform_kernels(law);
        }
        let (near, far) = self.fft.samples.split_at_mut(CELLS + 1);
        near.copy_from_slice(&self.mass[..=CELLS]);
        if self.has_walls {
            far.iter_mut().zip(self.mass[1..CELLS].iter().rev()).for_each(|(image, mass)| *image = *mass);
            near[0] *= 2.0;
            near[CELLS] *= 2.0;
        } else {
            far.fill(0.0);
        }
        self.mass.fill(0.0);
        self.fft.forward();
        self.spectrum.copy_from_slice(&self.fft.bins);
        for (kernel, sums) in self.kernels.iter().zip([&mut self.force, &mut self.weight]) {
            for ((bin, mass), kernel) in self.fft.bins.iter_mut().zip(&self.spectrum).zip(kernel) {
                *bin = mass * kernel;
            }
            self.fft.inverse();
            sums.copy_from_slice(&self.fft.samples[..=CELLS]);
        }
    }

    #[inline(always)]
    fn transform_kernels(&mut self, ForceLaw { softening, range }: ForceLaw) {
        for (kernel, is_force) in self.kernels.iter_mut().zip([true, false]) {
            for (n, sample) in self.fft.samples.iter_mut().enumerate() {
                // The distance from a node to the mass, which is minus the convolution's lag.
                let distance = (if n < CELLS { 0 } else { 2 * CELLS as i32 } - n as i32) as f32;
                let square = distance * distance + softening * softening;
                let weight =
                    if distance.abs() < range.min(CELLS as f32) { 1.0 / (square * square.sqrt()) } else { 0.0 };
                *sample = weight * if is_force { distance } else { 1.0 } / (2 * CELLS) as f32;
            }
            self.fft.forward();
            kernel.copy_from_slice(&self.fft.bins);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::{Random, Stream, interpolate};

    /// The mesh's force at each probe against the sum over all masses, relative to the RMS force.
    fn error(has_walls: bool, law: ForceLaw, masses: &[(f32, f32)], probes: &[f32], pull: impl Fn(f64) -> f64) -> f64 {
        let mut mesh = Mesh::new(has_walls);
        masses.iter().for_each(|&(place, mass)| mesh.deposit(place, mass));
        mesh.solve(law);
        let mut error = 0.0;
        let mut total = 0.0;
        for &probe in probes {
            let images = |place: f32| {
                [place, -place, 2.0 * CELLS as f32 - place].into_iter().take(if has_walls { 3 } else { 1 })
            };
            let pulls = masses.iter().flat_map(|&(place, mass)| images(place).map(move |image| (image - probe, mass)));
            let literal: f64 =
                pulls.filter(|(d, _)| d.abs() < law.range).map(|(d, mass)| f64::from(mass) * pull(d.into())).sum();
            error += (f64::from(interpolate(&mesh.force, probe)) - literal).powi(2);
            total += literal * literal;
        }
        (error / total).sqrt()
    }

    fn softened(softening: f64) -> impl Fn(f64) -> f64 {
        move |d| d / (d * d + softening * softening).powf(1.5)
    }

    #[test]
    fn attraction_is_equation_5_away_from_the_peaks() {
        let peaks = [(40.3, 1.0), (130.9, 0.2), (300.5, 0.6), (480.0, 0.05)];
        for range in [50.5, 600.0] {
            let is_clear = |probe: &f32| {
                peaks.iter().map(|(place, _)| (place - probe).abs()).all(|d| d > 20.0 && (d - range).abs() > 2.0)
            };
            let probes: Vec<f32> = (0..690).map(|n| n as f32 * 0.74).filter(is_clear).collect();
            let error = error(false, ForceLaw { softening: 2.0, range }, &peaks, &probes, |d| d.signum() / (d * d));
            assert!(error < 0.015, "{range}: {error}");
        }
    }

    #[test]
    fn repulsion_is_the_softened_sum_over_all_pairs() {
        let mut random = Random::new(1, Stream::Swarm);
        let clumps = [(3.0, 20.0), (100.0, 4.0), (0.0, 512.0), (400.0, 60.0)];
        let places: Vec<f32> =
            clumps.iter().cycle().take(1000).map(|(from, width)| from + width * random.uniform()).collect();
        let masses: Vec<_> = places.iter().map(|&place| (place, 1.0)).collect();
        for softening in [2.0, 6.0, 40.0] {
            let error =
                error(true, ForceLaw { softening, range: CELLS as f32 }, &masses, &places, softened(softening.into()));
            // Linear sharing errs with the square of a cell over the softening.
            assert!(error < 0.005 + 0.75 / f64::from(softening).powi(2), "{softening}: {error}");
        }
    }
}
