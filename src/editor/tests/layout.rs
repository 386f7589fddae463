use std::collections::{BTreeMap, BTreeSet};

use egui::{Color32, Rect, Rgba, Shape, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::Rig;
use crate::editor::pages::{MAIN_ROW, MOTION_PAGE, PAGES, params_in};
use crate::editor::theme;
use crate::editor::view::{DEFAULT_POINTS, SMALLEST_POINTS, View};
use crate::engine::{Param, RouteSource, Settings};
use crate::store::Store;

#[test]
fn no_text_is_cut_off_or_lies_on_another_at_any_size_or_scale() {
    for (size, scale) in
        [(SMALLEST_POINTS, 1.0), (SMALLEST_POINTS, 1.5), (DEFAULT_POINTS, 2.0), (vec2(2400.0, 700.0), 1.0)]
    {
        let mut rig = Rig::open(size, Default::default(), Default::default());
        rig.ui.0.input_mut().viewports.values_mut().for_each(|screen| screen.native_pixels_per_point = Some(scale));
        rig.ui.pause();
        for param in [Param::Bypass, Param::Morph, Param::Snap, Param::Notes, Param::High, Param::Shift, Param::Count] {
            rig.automate(param, param.spec().range().1);
        }
        rig.shared
            .store
            .set_routing(Settings::of(&[("target_envelope:range_high", "-100"), ("hit:dissolve", "5")]).routing);
        let pages = PAGES.iter().rev().chain([&PAGES[MOTION_PAGE]]).map(|page| format!("{} page", page.name));
        let sources = RouteSource::ALL.iter().filter(|source| source.knob().is_none());
        for tab in pages.chain(sources.map(|source| format!("{} source", source.name()))) {
            rig.ui.click(&tab);
            let texts: Vec<_> = rig.ui.texts().into_iter().filter(|text| !text.0.is_empty()).collect();
            for (index, (words, rect, elided)) in texts.iter().enumerate() {
                assert!(!elided && Rect::from_min_size(Default::default(), size).contains_rect(*rect), "{words}");
                let clash = texts[..index].iter().find(|other| other.1.shrink(1.0).intersects(rect.shrink(1.0)));
                assert_eq!(clash, None, "{words} at {size}");
            }
        }
    }
}

#[test]
fn the_display_has_more_than_half_the_window_and_grows_when_the_page_is_folded() {
    let mut rig = Rig::new();
    let display = |rig: &Rig| rig.ui.rect("Force pad").top() - rig.ui.rect("Bypass").bottom();
    let open = display(&rig);
    rig.ui.click("Macros page");
    assert!(open > DEFAULT_POINTS.y / 2.0 && display(&rig) > open + 90.0);
}

#[test]
fn the_first_view_has_the_few_controls_that_the_plugin_is_for_and_none_is_dimmed() {
    let rig = Rig::new();
    let is_shown = |param: &&Param| rig.ui.has(param.spec().name) || rig.ui.has(&format!("{} name", param.spec().name));
    let shown: Vec<_> = Param::ALL.iter().filter(is_shown).map(|param| param.id()).collect();
    let wanted = "dissolve transition target attraction repulsion resistance macro_1 macro_2 macro_3 macro_4 mix output \
                  bypass freeze scatter";
    assert_eq!(BTreeSet::from_iter(shown), wanted.split(' ').collect());
    assert!(["Range low edge", "Target sound", "Force pad"].iter().all(|name| rig.ui.has(name)));

    // Dimming shows as text that is partly transparent.
    let dimmed = |rig: &Rig| {
        let texts = rig.ui.0.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
            Shape::Text(text) if text.opacity_factor < 1.0 || !text.fallback_color.is_opaque() => Some(text),
            _ => None,
        });
        texts.map(|text| text.galley.text().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(dimmed(&rig), [""; 0]);
    let mut rig = rig;
    rig.automate(Param::Swarm, 0.0);
    assert!(dimmed(&rig).contains(&"Attraction".to_owned()));
}

#[test]
fn no_parameter_is_in_two_places() {
    let rows = [MAIN_ROW].into_iter().chain(PAGES.iter().map(|page| page.row));
    let ids: Vec<_> = rows.flat_map(params_in).map(Param::id).collect();
    assert_eq!(BTreeSet::from_iter(&ids).len(), ids.len());
}

#[test]
fn a_tab_is_marked_while_its_page_holds_something_that_shapes_the_sound() {
    let marks = |pairs: &[(&str, &str)]| {
        let mut rig = Rig::new();
        let settings = Settings::of(pairs);
        rig.shared.store.set_routing(settings.routing.clone());
        rig.daw.lock().unwrap().settings = settings;
        rig.ui.pause();
        let marks = rig.ui.0.query_all_by_label_contains(" uses ");
        marks.map(|mark| mark.accesskit_node().value().unwrap_or_default()).collect::<Vec<_>>()
    };
    assert_eq!(marks(&[]), [""; 0]);
    // A key does nothing without Snap, and the main row is always on show.
    assert_eq!(marks(&[("key", "d"), ("dissolve", "10"), ("magnet_hz", "300")]), [""; 0]);
    assert_eq!(marks(&[("key", "d"), ("snap", "50"), ("blur", "5")]), ["Retune uses Snap, Key", "Smear uses Blur"]);
    assert_eq!(marks(&[("solo", "noise")]), ["Balance uses Solo"]);
    assert_eq!(marks(&[("hit:pitch", "10")]), ["Retune uses Pitch", "Modulate uses Hit"]);
    assert_eq!(marks(&[("lfo_attraction", "10")]), ["Modulate uses LFO"]);
    assert_eq!(marks(&[("macro_2:pitch", "10")]), ["Macros uses Macro 2"]);
    assert_eq!(marks(&[("macro_2:pitch", "10"), ("macro_2", "50")]), ["Macros uses Macro 2", "Retune uses Pitch"]);
}

#[test]
fn an_older_project_opens_on_the_page_that_has_its_controls() {
    for (old, new) in [
        ("Flight", "Steer swarm"),
        ("Swarm", "Steer swarm"),
        ("Tone", "Retune"),
        ("Sines", "Retune"),
        ("Breath", "Shape noise"),
        ("Noise", "Shape noise"),
        ("Motion", "Modulate"),
        ("Morph", "Morph"),
        ("Analysis", "Set up"),
    ] {
        let view = View::load(&BTreeMap::from([("editor_page".to_owned(), old.to_owned())]), &Store::default());
        assert_eq!(PAGES[view.page.unwrap()].name, new);
    }
}

#[test]
fn a_window_that_was_too_small_for_its_zoom_gets_it_back_when_the_corner_has_made_room() {
    let mut rig = Rig::new();
    rig.shared.view().size = View::smallest_window();
    assert_eq!(rig.shared.view().fitted_zoom(), 0.75);
    rig.ui.drag("Resize", vec2(200.0, 200.0));
    let view = rig.shared.view().clone();
    assert_eq!((view.size, view.fitted_zoom()), ((DEFAULT_POINTS + vec2(200.0, 200.0)) * 0.75, 1.0));
}

#[test]
fn the_zoom_and_the_corner_set_a_size_that_is_saved() {
    let mut rig = Rig::new();
    rig.ui.click("Zoom");
    rig.ui.click("150%");
    assert_eq!(rig.shared.view().size, DEFAULT_POINTS * 1.5);
    rig.ui.drag("Resize", vec2(-100.0, -400.0));
    rig.ui.click("Retune page");
    rig.ui.click("Next preset");
    let view = rig.shared.view().clone();
    let mut fields = BTreeMap::new();
    assert_eq!((view.size, view.zoom), (vec2(DEFAULT_POINTS.x - 100.0, SMALLEST_POINTS.y) * 1.5, 1.5));
    view.save(&mut fields);
    assert_eq!(View::load(&fields, &rig.shared.store), view);

    for wild in ["NaN", "-5", "1e30", "wide"] {
        fields.values_mut().for_each(|field| wild.clone_into(field));
        let View { size, zoom, .. } = View::load(&fields, &rig.shared.store);
        assert!((500.0..8000.0).contains(&size.x) && (400.0..8000.0).contains(&size.y) && (0.75..=2.0).contains(&zoom));
    }
}

/// CIE L*a*b* of a colour, after a matrix on its linear RGB.
fn lab(colour: Color32, eye: [[f32; 3]; 3]) -> [f32; 3] {
    const XYZ_OVER_WHITE: [[f32; 3]; 3] = [[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]];
    let apply =
        |matrix: [[f32; 3]; 3], v: [f32; 3]| matrix.map(|[a, b, c]| (a * v[0] + b * v[1] + c * v[2]).clamp(0.0, 1.0));
    let linear = Rgba::from(colour);
    let [x, y, z] = apply(XYZ_OVER_WHITE, apply(eye, [linear.r(), linear.g(), linear.b()])).map(f32::cbrt);
    [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
}

#[test]
fn the_layers_colours_stay_apart_with_each_kind_of_colour_blindness() {
    // Machado, Oliveira and Fernandes (2009), at full severity.
    let eyes = [
        ("protanopia", [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]]),
        ("deuteranopia", [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]]),
        ("tritanopia", [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]]),
    ];
    let colours = [theme::SWARM, theme::SINES, theme::NOISE, theme::TRANSIENTS, theme::TARGET];
    for (name, eye) in eyes {
        for (index, &one) in colours.iter().enumerate() {
            for &other in &colours[..index] {
                let squares = lab(one, eye).into_iter().zip(lab(other, eye)).map(|(a, b)| (a - b).powi(2));
                let distance = squares.sum::<f32>().sqrt();
                assert!(distance > 20.0, "{one:?} and {other:?} are {distance} apart with {name}");
            }
        }
    }
}
