//! The target as `transition` plays it: a whole frame, blurred and coloured as the input's is.
//!
//! `freeze` holds only the input, so that a frozen sound can turn into a live one.

use super::controls::Controls;
use super::frame::Frame;
use super::listener::Listener;
use super::transform::{Drone, Formant, Hold, HoldSettings, SineIds, range};
use crate::math::{Bands, Clock};

pub(super) struct Arrival {
    pub(super) frame: Frame,
    pub(super) hold: Hold,
    sine_ids: SineIds,
    formant: Formant,
    /// Applied to the frame for the swarm, after the layers have used it.
    pub(super) drone: Drone,
    is_blank: bool,
}

impl Arrival {
    pub(super) fn new(clock: Clock, channels: usize) -> Self {
        Self {
            frame: Frame::new(clock),
            hold: Hold::new(clock),
            sine_ids: SineIds::new(clock),
            formant: Formant::new(clock),
            drone: Drone::new(clock, channels),
            is_blank: true,
        }
    }

    pub(super) fn reset(&mut self) {
        if !std::mem::replace(&mut self.is_blank, true) {
            self.frame.silence();
            self.hold.reset();
            self.sine_ids.reset();
            self.formant.reset();
            self.drone.reset();
        }
    }

    /// Runs the steps that come before the transition on `frame`, which the target's listener has just filled.
    pub(super) fn prepare(&mut self, listener: &Listener, bands: &Bands, controls: &Controls) {
        self.is_blank = false;
        let frame = &mut self.frame;
        range::make_up_noise(frame, bands, listener.range());
        self.hold.apply(frame, HoldSettings { freeze: false, ..controls.hold });
        self.sine_ids.assign(frame, self.hold.is_holding().then_some(controls.analysis.most_tracks));
        self.formant.apply(frame, controls.formant, controls.warp);
    }
}
