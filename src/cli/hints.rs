//! Says when a file that was given cannot be heard with these settings, or when they lack one.

use super::arguments::Render;
use super::timeline::Timeline;
use crate::engine::{Param, Route, RouteSource};
use crate::files::Fault;

pub(super) fn idle_flags(render: &Render, timeline: &Timeline) -> Vec<Fault> {
    let moves = |param| timeline.lanes.iter().any(|lane| lane.param == param);
    let is_up = |param| moves(param) || timeline.steady(param) != Some(0.0);
    let is_routed = |source| timeline.settings.routing.uses(source);
    let may_be = |param: Param, choice| moves(param) || param.parse(choice) == Ok(timeline.settings.get(param));

    let mut hints = Vec::new();
    let hears_target = [Param::Transition, Param::Morph, Param::Timbre].into_iter().any(is_up)
        || is_routed(RouteSource::TargetEnvelope);
    for (flag, file, choice) in [("--sidechain", &render.sidechain, "sidechain"), ("--target", &render.target, "sound")]
    {
        if file.is_some() && !hears_target {
            hints.push(format!(
                "{flag} does nothing while `transition`, `morph` and `timbre` are 0; try --set morph=100"
            ));
        } else if file.is_some() && !may_be(Param::Target, choice) {
            hints.push(format!("{flag} does nothing unless `target` is {choice}"));
        }
    }
    if hears_target && timeline.target.is_none() && !moves(Param::Target) && may_be(Param::Target, "sound") {
        hints.push("`target` is sound, but there is none; try --target talk".into());
    }
    if is_up(Param::Transition) && render.sidechain.is_none() && !may_be(Param::Target, "sound") {
        hints.push("`transition` does nothing without a target; try --target chords, or --sidechain".into());
    }
    if is_up(Param::TargetBeats) && render.preset.is_none() && !may_be(Param::Target, "sound") {
        hints.push("`target_beats` fits only a stored sound, which --target gives".into());
    }
    if is_routed(RouteSource::TargetEnvelope) && render.sidechain.is_none() && !may_be(Param::Target, "sound") {
        hints.push(
            "the routes from `target_envelope` do nothing without a target; try --sidechain, or --target beat".into(),
        );
    }
    for route in
        render.route.iter().filter_map(|text| text.parse::<Route>().ok()).filter(|route| route.depth_percent != 0.0)
    {
        let value = timeline.settings.get(route.param);
        if let Some(knob) = route.source.knob().filter(|&knob| !is_up(knob)) {
            hints.push(format!("{route} does nothing while `{0}` is 0; try --set {0}=100", knob.id()));
        } else if timeline.steady(route.param) == Some(value)
            && [0.0, 1.0].contains(&route.param.spec().travel_of(value))
        {
            hints
                .push(format!("{route} does nothing while `{}` is at {value}, the end of its range", route.param.id()));
        }
    }
    let has_stand_in = timeline.target.as_ref().is_some_and(|sound| sound.stands_in_for_keys)
        && [Param::Morph, Param::Notes].into_iter().all(is_up);
    let midi_source = RouteSource::MIDI.into_iter().find(|&source| is_routed(source));
    // A preset may well offer a wheel that this render does not use.
    if let Some(source) = midi_source.filter(|_| render.midi.is_none() && render.preset.is_none()) {
        hints.push(format!("the routes from `{}` do nothing without --midi", source.id()));
    }
    if render.midi.is_none() && is_up(Param::KeyGate) && !has_stand_in {
        hints.push("`key_gate` keeps the effect silent without --midi".into());
    }
    let hears_keys = is_up(Param::Notes) || is_up(Param::KeyGate) || is_up(Param::Snap) && may_be(Param::Scale, "held");
    if render.midi.is_some() && !hears_keys && midi_source.is_none() {
        hints.push("--midi does nothing while `notes` is 0; try --set notes=100".into());
    }
    hints.into_iter().map(Fault::new).collect()
}
