//! What a CLAP host hears of a drag in the editor.

use clack_host::events::spaces::CoreEventSpace;

use super::Rig;
use crate::editor::Host;
use crate::engine::{Param, Settings};

#[test]
fn qtractor_gets_the_values_of_a_drag_without_the_gesture_around_them() {
    for (host, expected) in [("Test host", "begin 0.25 0.75 end"), ("qtractorClapPlugin", "0.25 0.75")] {
        let mut rig = Rig::in_host(host, &Settings::default());
        let outbox = rig.links.outbox.clone();
        outbox.begin(Param::Swarm);
        for percent in [25.0, 75.0] {
            outbox.set(Param::Swarm, percent);
            rig.play(&[0.0]);
        }
        outbox.end(Param::Swarm);
        rig.play(&[0.0]);
        let heard = rig.edits.iter().filter_map(|event| match event.as_core_event()? {
            CoreEventSpace::ParamGestureBegin(_) => Some("begin".to_owned()),
            CoreEventSpace::ParamValue(change) => Some(change.value().to_string()),
            CoreEventSpace::ParamGestureEnd(_) => Some("end".to_owned()),
            _ => None,
        });
        assert_eq!(heard.collect::<Vec<_>>().join(" "), expected);
    }
}
