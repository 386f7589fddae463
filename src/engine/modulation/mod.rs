//! Modulation: the step from settings to settings in which the sources move the parameters.
//!
//! The sources run whether or not a route uses them, so that a new route starts from the right value and the editor
//! can draw them.

mod cycles;
mod envelope;
mod force_depths;
mod hits;

pub(crate) use cycles::Lfo;
pub(super) use force_depths::ForceDepths;

use super::listener::Listener;
use super::moment::Moment;
use super::settings::{CurveRate, Param, RouteSource, Settings, SourceValues};
use crate::math::Clock;
use cycles::LfoClock;
use envelope::{EnvelopeFollower, FollowerTimes};
use hits::Hits;

/// How far the envelopes hear ahead of the frame, which makes up for the glide of the controls.
const LEAD_SECONDS: f32 = 0.008;

/// The sources at one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sources {
    pub(crate) values: SourceValues,
    /// How many cycles have passed since the start of the song.
    pub(crate) lfo_cycles: f64,
    pub(crate) curve_cycles: f64,
    /// How many hits there have been. A display that looks seldom could miss a short one in `values`.
    pub(crate) hits: u32,
}

pub(super) struct Modulation {
    clock: Clock,
    lfo_clock: LfoClock,
    envelope: EnvelopeFollower,
    target_envelope: EnvelopeFollower,
    hits: Hits,
    sources: Sources,
    without_hit: Option<Settings>,
}

/// Which edges of the range a source moves. The source listens beyond those edges, or a sound outside the range could
/// never open it.
pub(super) fn edges_moved_by(source: RouteSource, settings: &Settings) -> [bool; 2] {
    Param::RANGE.map(|edge| settings.routing.depth_percent(source, edge).is_some_and(|depth| depth != 0.0))
}

impl Modulation {
    pub(super) fn new(clock: Clock) -> Self {
        Self {
            clock,
            lfo_clock: LfoClock::default(),
            envelope: EnvelopeFollower::default(),
            target_envelope: EnvelopeFollower::default(),
            hits: Hits::default(),
            sources: Sources::default(),
            without_hit: None,
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new(self.clock);
    }

    pub(super) fn sources(&self) -> Sources {
        self.sources
    }

    /// While a hit is at its top, the settings as they would be without it.
    pub(super) fn without_hit(&self) -> Option<&Settings> {
        self.without_hit.as_ref()
    }

    /// Moves the sources on by a hop, and the moment's settings by their routes.
    pub(super) fn apply(&mut self, moment: &mut Moment, input: &mut Listener, target: &Listener) {
        let Moment { settings, keyboard, input_beat, .. } = moment;
        let clock = self.clock;
        let mut values = self.sources.values;
        for (source, value) in RouteSource::MIDI.into_iter().zip(keyboard.source_values()) {
            values[source] = value;
        }

        // The sources' own controls can be routed too. They go by the last hop's LFO, curve, envelopes and hit.
        let (lfo, times, decay_seconds) = {
            let own = settings.routed_values(&values.with_macros(settings));
            (Lfo::new(&own), FollowerTimes::new(&own), own(Param::HitDecay) / 1000.0)
        };

        let lfo_cycles = self.lfo_clock.advance(&lfo, *input_beat, clock);
        values[RouteSource::Lfo] = lfo.value_at(lfo_cycles);
        let curve_cycles = *input_beat / settings.choice::<CurveRate>(Param::CurveRate).beats();
        values[RouteSource::Curve] = settings.curve().level_at((curve_cycles - curve_cycles.floor()) as f32);

        let lead_samples = (LEAD_SECONDS * clock.rate_hz) as usize;
        let input_power = if input.range().is_limited() && !settings.routing.uses(RouteSource::Envelope) {
            // No route uses the envelope, so it is only displayed. That is not worth another pass of the range's
            // filters.
            input.layer_powers().1.iter().sum()
        } else {
            input.inside_power_ahead(lead_samples, edges_moved_by(RouteSource::Envelope, settings))
        };
        values[RouteSource::Envelope] = self.envelope.follow(input_power, times, clock);
        values[RouteSource::TargetEnvelope] =
            self.target_envelope.follow(target.power_ahead(lead_samples), times, clock);
        values[RouteSource::Hit] = self.hits.follow(input.hit_ahead_samples(), decay_seconds, clock);

        self.sources =
            Sources { values: values.with_macros(settings), lfo_cycles, curve_cycles, hits: self.hits.count };
        let is_striking = self.hits.is_at_top() && settings.routing.uses(RouteSource::Hit);
        values[RouteSource::Hit] = 0.0;
        self.without_hit = is_striking.then(|| settings.routed(values));
        settings.apply_routes(&self.sources.values);
    }
}
