use super::Rig;
use crate::editor::locks::Lock;
use crate::engine::Param;

fn mutate(rig: &mut Rig) {
    rig.ui.click("Mutate");
    while rig.ui.0.state().browser.mutator.is_busy() {
        std::thread::sleep(std::time::Duration::from_millis(5));
        rig.ui.0.step();
    }
    rig.ui.pause();
}

#[test]
fn each_click_is_one_step_within_the_locks_that_undo_takes_back() {
    let mut rig = Rig::new();
    let locked = [(Param::Mix, 90.0), (Param::RangeLow, 60.0), (Param::RangeHigh, 15_000.0)];
    locked.into_iter().for_each(|(param, value)| rig.automate(param, value));
    rig.toggle_locks(&[Lock::Mix, Lock::Range]);
    let mut states = vec![rig.settings()];
    for _ in 0..3 {
        mutate(&mut rig);
        assert!(rig.ui.says("Moved a little towards") && !states.contains(&rig.settings()));
        assert_eq!(locked.map(|(param, _)| (param, rig.value(param))), locked);
        states.push(rig.settings());
    }
    for state in states.iter().rev().skip(1) {
        rig.ui.click("Undo");
        assert_eq!(rig.settings(), *state);
    }
}

#[test]
fn a_sound_that_is_turned_down_to_silence_stays_so() {
    let mut rig = Rig::new();
    rig.automate(Param::Swarm, 0.0);
    [Param::Sines, Param::Noise, Param::Transients]
        .into_iter()
        .for_each(|layer| rig.automate(layer, f32::NEG_INFINITY));
    mutate(&mut rig);
    assert!(rig.ui.says("Mutate found no step"));
    assert_eq!(rig.gestures(), []);
}
