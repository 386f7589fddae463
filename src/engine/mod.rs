//! The signal flow: what happens to each hop of input, stage by stage.

mod blocks;
mod controls;
mod mixer;
mod notes;
pub(crate) mod overlap_plot;
pub(crate) mod settings;
pub(crate) mod snapshot;
mod stages;
mod stretch;
#[cfg(test)]
mod tests;
mod transform;

pub(crate) use blocks::Rendered;
pub use blocks::{Engine, EngineError};
pub use notes::NoteEvent;
pub use settings::{Param, Settings, SettingsError};

use crate::analysis::peaks::Peak;
use crate::swarm::Sound;
use stages::Stages;

impl Stages {
    /// Splits the hop that ends at the frame's time into sines, transients and the rest.
    fn analyse(&mut self) {
        self.analyser.analyse(&self.history, self.controls.analysis);
        let age = self.resolution.lookahead_samples(self.clock);
        for (channel, sines) in self.locked_sines.iter_mut().enumerate().take(self.channels) {
            let tracks = self.analyser.tracks().iter().map(|track| track.knots(channel, self.clock));
            self.sine_synth.render(self.controls.engine, tracks, sines);
        }
        self.gate = [self.gate[1], self.analyser.transient_gate() * self.attack_share()];
        self.residual.split(&self.history, age, &self.locked_sines, self.gate);
    }

    /// Puts one hop together again from these peaks and the residual. `is_in_step` says that they are
    /// the very frame that was just analysed, and that the last hop was the frame before.
    fn synthesise(&mut self, peaks: &[Peak], is_in_step: bool) {
        let (controls, layers) = (&self.controls, &mut self.mixer.layers);
        self.memory.update(peaks, &self.residual.spectrum, controls.memory);
        self.voices.update(&self.memory, controls.voices, is_in_step);
        self.colour.update(&self.memory.noise, &self.sidechain.noise, controls.colour);

        self.voices.render(&mut self.sine_synth, controls.engine, &self.locked_sines, &mut layers.sines);
        self.noise_synth.render(
            controls.mix.needs_noise().then_some(&self.colour.noise),
            &controls.noise,
            &mut layers.noise,
        );
        layers.take_residual(is_in_step.then_some(&self.residual));
        self.mix();
        self.is_swarm_due = true;
    }

    /// Flies the swarm through the hop last synthesised. It is mixed with the next.
    fn fly(&mut self) {
        let input = Sound { lines: self.voices.lines(), noise: self.memory.steady_noise() };
        let sidechain = Sound { lines: &self.sidechain.lines, noise: &self.sidechain.noise };
        let power = self.model_power();
        let settings = self.controls.mix.needs_swarm().then_some(&self.controls.swarm);
        let reference = (input, sidechain, self.moment.keyboard.notes());
        self.swarm.fly(reference, power, self.forces, settings, &mut self.mixer.layers.swarm);
    }
}
