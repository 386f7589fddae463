//! Spreads quick mouse movements over several frames.
//!
//! egui finds what was pressed from where the pointer is at the end of a frame. If a press and a flick arrive together,
//! that is a neighbour of the knob. It also lets go when the pointer leaves the window, as it does from the corner.

use std::collections::VecDeque;

use egui::{Context, Event, Plugin, RawInput, Ui};

use super::panics::caught;

#[derive(Default)]
pub(super) struct Pacer {
    waiting: VecDeque<Event>,
    buttons_down: Vec<egui::PointerButton>,
    left_while_down: bool,
}

impl Pacer {
    /// A frame gets no movement after a button has changed, and no release after a drag.
    fn pace(&mut self, input: &mut RawInput) {
        self.waiting.extend(input.events.drain(..));
        let mut has_button = false;
        let mut has_drag = false;
        while let Some(event) = self.waiting.pop_front_if(|event| match event {
            Event::PointerMoved(_) | Event::PointerGone => !has_button,
            Event::PointerButton { .. } => !has_drag,
            _ => true,
        }) {
            match event {
                Event::PointerMoved(at) => {
                    has_drag |= !self.buttons_down.is_empty();
                    self.left_while_down &= input.screen_rect.is_none_or(|window| !window.contains(at));
                }
                Event::PointerButton { button, pressed, .. } => {
                    has_button = true;
                    self.buttons_down.retain(|&down| down != button);
                    self.buttons_down.extend(pressed.then_some(button));
                    if self.buttons_down.is_empty() && std::mem::take(&mut self.left_while_down) {
                        self.waiting.push_front(Event::PointerGone);
                    }
                }
                Event::PointerGone if !self.buttons_down.is_empty() => {
                    self.left_while_down = true;
                    continue;
                }
                _ => {}
            }
            input.events.push(event);
        }
    }
}

impl Plugin for Pacer {
    fn debug_name(&self) -> &'static str {
        "pointer pacer"
    }

    /// egui calls it before the frame, where nothing else would catch a panic.
    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        if caught(|| self.pace(input)).is_none() {
            *self = Self::default();
        }
    }

    fn on_end_pass(&mut self, ui: &mut Ui) {
        if !self.waiting.is_empty() {
            ui.ctx().request_repaint();
        }
    }
}
