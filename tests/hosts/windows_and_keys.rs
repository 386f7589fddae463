//! The editor's size and scale in the host's window, and whose keys are whose.

use crate::host::FORMATS;
use crate::host::screen::Screen;
use crate::host::session::Session;

/// Those that a host may choose. Windows has its own, which these tests need to be 100%.
const SCALES: &[f64] = if cfg!(windows) { &[1.0] } else { &[1.0, 1.5, 2.0] };

fn times(size: [u32; 2], factor: f64) -> [u32; 2] {
    size.map(|pixels| (f64::from(pixels) * factor).round() as u32)
}

/// With controls at the top right and at the bottom left.
#[track_caller]
fn assert_takes_clicks(session: &mut Session) {
    for (control, id) in [("Bypass", "bypass"), ("Solo Sines", "solo")] {
        let before = session.host.shown(id);
        session.click(control);
        session.until(&format!("{id} to change"), |session| session.host.shown(id) != before);
    }
}

#[test]
#[ignore = "needs Xvfb"]
fn at_each_scale_a_resized_editor_fills_its_window_takes_clicks_and_reopens_so() {
    let name = "windows_and_keys::at_each_scale_a_resized_editor_fills_its_window_takes_clicks_and_reopens_so";
    Screen::own(name, |screen| {
        let mut first = Session::new(screen, FORMATS[0], "");
        let points = first.open(1.0);
        first.close();
        for (format, scale) in FORMATS.into_iter().flat_map(|format| SCALES.iter().map(move |scale| (format, *scale))) {
            println!("{format:?} at {scale}");
            let mut session = Session::new(screen, format, "");
            assert_eq!(session.open(scale), times(points, scale));
            session.size = times(points.map(|length| length + 40), scale);
            let size = session.size;
            session.host.plugin.resize_editor(size);
            screen.resize(session.window, size);
            session.until_drawn(size);
            assert_takes_clicks(&mut session);
            session.close();
            assert_eq!(session.open(scale), size);
            session.close();

            let mut reopened = Session::new(screen, format, "");
            assert!(reopened.host.plugin.load(&session.host.plugin.save()));
            assert_eq!(reopened.open(scale), size);
            reopened.close();
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn the_corner_and_the_zoom_resize_the_hosts_window_on_opening_and_on_reopening() {
    let name = "windows_and_keys::the_corner_and_the_zoom_resize_the_hosts_window_on_opening_and_on_reopening";
    Screen::own(name, |screen| {
        let scales = [1, 2].into_iter().filter(|scale| SCALES.contains(&f64::from(*scale)));
        for (format, scale) in scales.flat_map(|scale| FORMATS.map(|format| (format, scale))) {
            println!("{format:?} at {scale}");
            let mut session = Session::new(screen, format, "");
            session.is_playing = false;
            let mut size = session.open(scale.into());
            for (zoom, factor) in [("75%", 0.75), ("100%", 1.0 / 0.75)] {
                // At 75%, these are whole points too.
                session.drag("Resize", [24 * scale, 12 * scale]);
                size = [size[0] + 24 * scale as u32, size[1] + 12 * scale as u32];
                session.until_drawn(size);
                session.choose("Zoom", zoom);
                size = times(size, factor);
                session.until_drawn(size);

                let pixels_per_point = session.pixels_per_point * factor;
                session.close();
                assert_eq!(session.open(scale.into()), size);
                session.pixels_per_point = pixels_per_point;
            }
            assert_takes_clicks(&mut session);
            session.close();
        }
    });
}

/// `cargo xtask cross` runs it at 100% and at 200%.
#[cfg(windows)]
#[test]
#[ignore = "needs a screen"]
fn the_editor_takes_the_scale_that_windows_has() {
    Screen::own("windows_and_keys::the_editor_takes_the_scale_that_windows_has", |screen| {
        for format in FORMATS {
            let mut session = Session::new(screen, format, "");
            let size = times([1120, 720], screen.scale());
            println!("{format:?} at {}", screen.scale());
            assert_eq!(session.open(screen.scale()), size);
            assert_takes_clicks(&mut session);
            session.close();
            assert_eq!(session.open(screen.scale()), size);
            session.close();
        }
    });
}

#[cfg(windows)]
#[test]
#[ignore = "needs a screen"]
fn a_click_is_safe_when_no_window_has_the_focus_or_none_can_take_it() {
    Screen::own("windows_and_keys::a_click_is_safe_when_no_window_has_the_focus_or_none_can_take_it", |screen| {
        for format in FORMATS {
            let mut session = Session::new(screen, format, "");
            session.open(1.0);
            for is_enabled in [false, true] {
                screen.set_enabled(session.window, is_enabled);
                screen.click_without_focus(session.window);
            }
            assert!(screen.has_focus_within(session.window));
            assert_takes_clicks(&mut session);
            session.close();
        }
    });
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs Xvfb"]
fn the_systems_scale_wins_and_the_host_is_asked_for_the_room() {
    Screen::own("windows_and_keys::the_systems_scale_wins_and_the_host_is_asked_for_the_room", |screen| {
        let mut first = Session::new(screen, FORMATS[0], "");
        let size = times(first.open(1.0), 2.0);
        first.close();
        screen.set_scale(2.0);
        for format in FORMATS {
            let mut session = Session::new(screen, format, "");
            // This host goes by requests alone.
            session.host.plugin.open_editor(session.window, 1.0);
            session.until_drawn(size);
            session.close();
            assert_eq!(session.open(1.0), size);
            session.pixels_per_point = 2.0;
            assert_takes_clicks(&mut session);
            session.close();
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn keys_reach_the_host_except_for_undo_and_while_a_value_is_typed() {
    Screen::own("windows_and_keys::keys_reach_the_host_except_for_undo_and_while_a_value_is_typed", |screen| {
        // A last key shows that those before it have had their time. One in the frame of a Return is still typing.
        const LAST_KEYS: [char; 3] = ['q', 'w', 'e'];
        let mut last_keys = LAST_KEYS.into_iter().cycle();
        let mut heard = |session: &mut Session, keys: &str| {
            let last = last_keys.next().unwrap();
            session.mouse(keys);
            let mut heard = Vec::new();
            session.until("the last key", |session| {
                session.mouse(&format!("key {last}"));
                heard.extend(session.screen.keys());
                heard.contains(&last)
            });
            heard.into_iter().filter(|key| key.is_ascii() && !LAST_KEYS.contains(key)).collect::<String>()
        };
        for format in FORMATS {
            let mut session = Session::new(screen, format, "attraction=20");
            session.open(1.0);
            session.drag("Attraction", [0, -300]);
            session.until_shown("attraction", "100%");
            let values = session.host.values();
            assert_eq!(heard(&mut session, "key space z Tab Tab Tab space ctrl+s"), " z s");
            assert_eq!(session.host.values(), values);
            assert_eq!(heard(&mut session, "key ctrl+z"), "");
            session.until_shown("attraction", "20%");

            session.start_typing("Attraction value");
            assert_eq!(heard(&mut session, "key 3 7 space, key Return"), "");
            session.until_shown("attraction", "37%");
            session.close();
        }
    });
}
