use egui::{Pos2, vec2};

use super::Rig;
use super::controls::marks;
use crate::editor::pages::MOTION_PAGE;
use crate::editor::shown_route::DEPTH_PARAMS;
use crate::engine::{Curve, Param, Route, RouteSource, Settings};

impl Rig {
    fn drop_source(&mut self, source: &str, onto: &str) {
        if !self.ui.has("LFO source") {
            self.open_page(MOTION_PAGE);
        }
        let from = self.ui.rect(&format!("{source} source")).center();
        if !self.ui.has(onto) {
            // A macro's knob is on the one page that has no sources, and is reached by way of its tab.
            self.ui.press(from, true);
            self.ui.0.hover_at(self.ui.rect("Macros page").center());
            self.ui.0.run_steps(3);
            self.ui.press(self.ui.rect(onto).center(), false);
            return self.ui.pause();
        }
        self.ui.drag_from(from, self.ui.rect(onto).center() - from);
    }

    fn routes(&self) -> Vec<String> {
        self.settings().routes().iter().map(Route::to_string).collect()
    }

    fn take_unsaved(&self) -> bool {
        std::mem::take(&mut self.daw.lock().unwrap().is_unsaved)
    }

    fn curve_place(&self, time: f32, level: f32) -> Pos2 {
        self.ui.rect("Curve drawing").shrink(10.0).lerp_inside(vec2(time, 1.0 - level))
    }

    fn points(&self) -> Vec<[f32; 3]> {
        self.settings().curve().points().iter().map(|point| [point.time, point.level, point.bend]).collect()
    }

    fn click_at(&mut self, at: Pos2, times: usize) {
        (0..2 * times).for_each(|step| self.ui.press(at, step % 2 == 0));
        self.ui.pause();
    }
}

#[test]
fn any_source_can_be_dropped_on_any_continuous_knob_and_the_knob_stays() {
    let mut rig = Rig::new();
    let knobs = super::controls::numbers().filter(|param| param.is_continuous());
    let sources = RouteSource::ALL.iter().cycle();
    for (param, &source) in
        knobs.zip(sources).filter(|&(param, &source)| !DEPTH_PARAMS.iter().any(|it| (it.0, it.1) == (source, param)))
    {
        rig.reveal(param);
        rig.drop_source(source.name(), param.spec().name);
        let routes = rig.settings().routes().to_vec();
        assert!(
            matches!(routes[..], [route] if (route.source, route.param) == (source, param)),
            "{param:?}: {routes:?}"
        );
        assert!(rig.take_unsaved() && rig.gestures().is_empty());
        rig.ui.click("Undo");
        assert_eq!(rig.settings(), Settings::default());
    }
}

#[test]
fn the_ring_sets_the_depth_in_one_step_and_the_cap_still_turns_the_knob() {
    let mut rig = Rig::new();
    rig.drop_source("Hit", "Dissolve");
    rig.drop_source("Curve", "Mix");
    assert_eq!(rig.routes(), ["curve:mix=-50", "hit:dissolve=50"]);
    rig.ui.drag("Hit to Dissolve ring", vec2(0.0, -44.0));
    assert_eq!((rig.routes()[1].as_str(), rig.value(Param::Dissolve)), ("hit:dissolve=70", 0.0));
    rig.ui.drag("Dissolve", vec2(0.0, -44.0));
    assert_eq!((rig.routes()[1].as_str(), rig.value(Param::Dissolve)), ("hit:dissolve=70", 20.0));

    rig.drop_source("Macro 1", "Dissolve");
    rig.ui.drag("Macro 1 to Dissolve ring", vec2(0.0, 132.0));
    assert_eq!(rig.routes()[1..], ["hit:dissolve=70", "macro_1:dissolve=-10"]);
    rig.ui.click_times("Hit to Dissolve ring", 2);
    assert_eq!((rig.routes().len(), rig.value(Param::Dissolve)), (2, 20.0));
    (0..2).for_each(|_| rig.ui.click("Undo"));
    assert_eq!(rig.routes()[1..], ["hit:dissolve=70", "macro_1:dissolve=50"]);
}

#[test]
fn the_wheel_over_a_ring_sets_its_depth_and_the_newest_of_many_routes_has_a_ring() {
    let mut rig = Rig::new();
    ["LFO", "Curve", "Hit", "Wheel", "Velocity"]
        .into_iter()
        .for_each(|source| rig.drop_source(source, "Dissolve value"));
    assert!(rig.ui.says("+2"));
    rig.ui.turn_wheel("Velocity to Dissolve ring", 1);
    assert_eq!((rig.routes()[4].as_str(), rig.value(Param::Dissolve)), ("velocity:dissolve=52", 0.0));
}

#[test]
fn a_source_reaches_a_handle_of_the_range_and_by_way_of_a_tab_another_page() {
    let mut rig = Rig::new();
    rig.drop_source("Hit", "Range high edge");
    rig.ui.press(rig.ui.rect("Curve source").center(), true);
    rig.ui.0.hover_at(rig.ui.rect("Retune page").center());
    rig.ui.pause();
    rig.ui.press(rig.ui.rect("Pitch").center(), false);
    rig.ui.pause();
    rig.ui.right_click("Range low edge");
    rig.ui.click("Move with Wheel");
    assert_eq!(rig.routes(), ["curve:pitch=25", "hit:range_high=-25", "mod_wheel:range_low=25"]);
    assert_eq!(rig.gestures(), []);
}

#[test]
fn the_menu_makes_sets_and_removes_a_route_without_a_drag() {
    let mut rig = Rig::new();
    rig.reveal(Param::Noise);
    rig.ui.right_click("Noise");
    let button = rig.ui.rect("Move with Target env");
    rig.ui.click("Move with Target env");
    assert_eq!(rig.ui.rect("Move with Target env"), button, "the menu stays where it is");
    rig.ui.enter("Target env to Noise value", "-37.5");
    assert_eq!(rig.routes(), ["target_envelope:noise=-37.5"]);
    rig.ui.click("Remove Target env to Noise");
    assert_eq!(rig.settings(), Settings::default());
}

#[test]
fn the_motion_page_lists_the_routes_and_the_released_depths_are_among_them() {
    let mut rig = Rig::new();
    rig.open_page(MOTION_PAGE);
    assert!(rig.ui.says("Nothing is routed yet."));
    for (source, force, depth) in DEPTH_PARAMS {
        let label = format!("{} to {}", source.name(), force.spec().name);
        rig.drop_source(source.name(), force.spec().name);
        rig.ui.enter(&format!("{label} value"), "20");
        rig.ui.drag(&format!("{label} depth"), vec2(-30.0, 0.0));
        assert_eq!((rig.value(depth), rig.routes().len()), (-10.0, 0));
        assert!(rig.ui.has(&format!("{label} ring")));
        rig.drop_source("Macro 1", &format!("{label} depth"));
        assert_eq!(rig.routes(), [format!("macro_1:{}=50", depth.id())]);
        rig.ui.click(&format!("Remove {label}"));
        assert_eq!((rig.settings(), rig.gestures()), (Settings::default(), vec![depth; 4]));
    }
    rig.automate(Param::LfoRepulsion, -35.0);
    assert!(rig.ui.says("LFO → Repulsion") && rig.ui.says("−35%"));
}

#[test]
fn a_stepped_control_and_a_33rd_route_are_refused_with_the_cause() {
    let mut rig = Rig::new();
    rig.reveal(Param::Morph);
    for name in ["Target beats", "Morph sines"] {
        rig.drop_source("Hit", name);
        assert!(rig.ui.says(&format!("{name} cannot be modulated")) && rig.routes().is_empty());
    }
    let mut full = Settings::default();
    let params = Param::ALL.iter().filter(|param| param.is_continuous()).take(Settings::MAX_ROUTES);
    params.for_each(|&param| full.set_route(Route::new(RouteSource::Curve, param, 1.0).unwrap()).unwrap());
    rig.shared.store.set_routing(full.routing.clone());
    rig.drop_source("Hit", "Mix");
    assert!(rig.ui.says("at most 32 routes") && rig.settings() == full);
}

#[test]
fn a_knob_shows_where_its_route_has_it_and_wakes_what_it_can_reach() {
    let mut rig = Rig::new();
    assert!(rig.ui.0.state().edits.remedy(Param::ViaNoise).is_some());
    rig.drop_source("Hit", "Transition");
    assert_eq!((marks(&rig, "Transition"), rig.ui.0.state().edits.remedy(Param::ViaNoise)), (vec![], None));
    for (hit, side) in [(1.0, 0.0), (0.4, -1.0)] {
        rig.play(2, |now| now.sources.values[RouteSource::Hit] = hit);
        let across = marks(&rig, "Transition")[0].x - rig.ui.rect("Transition").center().x;
        assert!((across / 10.0).round().clamp(-1.0, 1.0) == side, "{across} at {hit}");
    }
}

#[test]
fn a_macro_takes_a_name_that_is_shown_wherever_it_is() {
    let mut rig = Rig::new();
    rig.open_page(MOTION_PAGE);
    rig.drop_source("Macro 2", "Dissolve");
    rig.ui.click("Macro 2 source");
    rig.ui.enter("Name Macro 2", "Melt");
    assert!(rig.ui.says("Melt") && !rig.ui.says("Macro 2"));
    rig.open_page(MOTION_PAGE);
    assert_eq!(rig.settings().source_name(RouteSource::Macro2), "Melt");
    assert!(rig.ui.says("Melt → Dissolve") && !rig.ui.says("Macro 2"));
    rig.reveal(Param::Macro2);
    rig.ui.enter("Name Macro 2", "A name that goes on and on");
    assert!(rig.settings().source_name(RouteSource::Macro2) == "A name that goes on");
}

#[test]
fn the_curve_is_drawn_on_its_grid_bent_and_cleared_one_step_at_a_time() {
    let mut rig = Rig::new();
    rig.open_page(MOTION_PAGE);
    rig.ui.click("Curve source");
    rig.ui.click("Shapes");
    rig.ui.click("Shape: Riser");
    assert_eq!(rig.settings().curve(), &Curve::shape("riser").unwrap());
    assert_eq!(Param::CurveRate.spec().format(rig.value(Param::CurveRate)), "8/1");

    // A double click on an empty place makes a point, and does not take it away again.
    rig.click_at(rig.curve_place(0.26, 0.74), 2);
    assert_eq!(rig.points(), [[0.0, 0.0, -0.25], [0.25, 0.75, 0.0], [1.0, 1.0, 0.0]]);
    let from = rig.curve_place(0.25, 0.75);
    rig.ui.drag_from(from, rig.curve_place(0.51, 0.02) - from);
    assert_eq!(rig.points()[1], [0.5, 0.0, 0.0]);
    let from = rig.curve_place(0.75, 0.5);
    rig.ui.drag_from(from, rig.curve_place(0.75, 0.8) - from);
    assert!((rig.settings().curve().level_at(0.75) - 0.8).abs() < 0.01);
    let bent = rig.points();

    rig.ui.click("Grid");
    rig.ui.click("No grid");
    rig.click_at(rig.curve_place(0.26, 0.74), 1);
    assert_eq!(rig.points()[1], [0.26, 0.74, 0.0]);
    rig.ui.click("Undo");
    assert_eq!(rig.points(), bent);
    rig.click_at(rig.curve_place(0.5, 0.0), 2);
    assert_eq!(rig.settings().curve(), &Curve::shape("riser").unwrap());
    (0..5).for_each(|_| rig.ui.click("Undo"));
    assert_eq!(rig.settings(), Settings::default());
}

#[test]
fn routes_go_with_a_and_b_and_with_presets() {
    let mut rig = Rig::new();
    rig.drop_source("Hit", "Dissolve");
    assert!(rig.ui.says("*"));
    rig.ui.click("B");
    rig.drop_source("Curve", "Mix");
    rig.ui.click("A");
    assert_eq!(rig.routes(), ["hit:dissolve=50"]);
    rig.ui.click("Copy to the other side");
    rig.ui.click("B");
    assert_eq!(rig.routes(), ["hit:dissolve=50"]);
    rig.ui.click("Undo");
    let both = rig.settings();
    assert_eq!(both.routes().len(), 2);

    rig.ui.enter("Save preset", "Moving");
    assert!(!rig.ui.says("*"));
    rig.ui.click("Next preset");
    assert!(rig.routes().is_empty());
    rig.ui.click("Previous preset");
    assert_eq!(rig.settings(), both);
}
