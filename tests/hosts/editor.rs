//! The editor in its real window, inside the built bundles.

use crate::common::{band_db, tone};
use crate::host::screen::Screen;
use crate::host::session::{Session, TONE_HZ};
use crate::host::{DECLARED, FORMATS, Format, RATE_HZ, SECOND};

/// Threads, open files, and resident memory in KiB.
fn resources() -> [usize; 3] {
    let [threads, files] = ["task", "fd"].map(|list| std::fs::read_dir(format!("/proc/self/{list}")).unwrap().count());
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let resident = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    [threads, files, resident.trim_end_matches("kB").trim().parse().unwrap()]
}

#[test]
#[ignore = "needs Xvfb"]
fn a_hundred_opens_and_closes_leave_threads_files_and_memory_flat() {
    let log = Screen::own("editor::a_hundred_opens_and_closes_leave_threads_files_and_memory_flat", |screen| {
        for format in FORMATS {
            let mut session = Session::new(screen, format, "");
            let mut cycle = |times| {
                for _ in 0..times {
                    session.open(1.0);
                    session.close();
                }
                (0..30).for_each(|_| session.turn());
                resources()
            };
            // The first windows load the graphics driver and fill the allocator's pools.
            let (before, after) = (cycle(10), cycle(100));
            println!("{format:?}: threads, files and KiB: {before:?} before and {after:?} after");
            assert_eq!(before[..2], after[..2], "{format:?}");
            // One leaked editor holds more than a megabyte.
            assert!(after[2] < before[2] + 20 * 1024, "{format:?}");
        }
    });
    assert!(!log.contains("X11 thread disconnected"));
}

#[test]
#[ignore = "needs Xvfb"]
fn a_host_may_destroy_its_window_before_it_closes_the_editor() {
    Screen::own("editor::a_host_may_destroy_its_window_before_it_closes_the_editor", |screen| {
        for format in FORMATS {
            let mut session = Session::new(screen, format, "");
            for _ in 0..10 {
                session.open(1.0);
                screen.destroy(session.window);
                session.turn();
                session.host.plugin.close_editor();
                session.window = screen.window(session.size);
            }
            session.open(1.0);
            session.click("Bypass");
            session.until_shown("bypass", "on");
            session.close();
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn eight_editors_are_open_at_once_and_each_plays_its_own_plugin() {
    Screen::own("editor::eight_editors_are_open_at_once_and_each_plays_its_own_plugin", |screen| {
        let open = |index: usize| {
            let mut session = Session::new(screen, FORMATS[index % 2], "");
            session.open(1.0);
            session
        };
        let mut sessions: Vec<_> = (0..8).map(open).collect();
        while let Some(mut top) = sessions.pop() {
            assert!(top.host.shown("bypass").eq_ignore_ascii_case("off"));
            top.click("Bypass");
            top.until_shown("bypass", "on");
            top.host.plugin.close_editor();
            screen.hide(top.window);
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn a_drag_on_attraction_draws_the_swarm_onto_the_tone() {
    Screen::own("editor::a_drag_on_attraction_draws_the_swarm_onto_the_tone", |screen| {
        for format in FORMATS {
            let mut session = Session::new(screen, format, "swarm=100 attraction=0");
            let focus_db = |session: &mut Session| {
                let output = session.host.play(&vec![tone(TONE_HZ, 0.3, RATE_HZ, 512 * 300)]).remove(0);
                band_db(&output[2 * SECOND..], TONE_HZ, RATE_HZ) - band_db(&output[2 * SECOND..], 3000.0, RATE_HZ)
            };
            session.open(1.0);
            let loose_db = focus_db(&mut session);
            session.drag("Attraction", [0, -300]);
            session.until_shown("attraction", "100%");
            let tight_db = focus_db(&mut session);
            println!("{format:?}: the tone stood {loose_db:.1} dB over 3 kHz, and then {tight_db:.1} dB");
            assert!(tight_db > loose_db + 20.0, "{format:?}");
            session.host.plugin.close_editor();
        }
    });
}

#[test]
#[ignore = "needs Xvfb"]
fn the_mouse_alone_moves_every_parameter() {
    Screen::own("editor::the_mouse_alone_moves_every_parameter", |screen| {
        let mut session = Session::new(screen, Format::Clap, "");
        session.open(1.0);
        session.is_playing = false;
        for param in DECLARED.iter() {
            let id = param["id"].as_str().unwrap();
            let name = param["name"].as_str().unwrap();
            let info = session.host.info(id);
            if session.host.plugin.value(info.id) != info.default {
                continue;
            }
            let other = param["variants"].as_array().and_then(|ids| ids.iter().find(|id| **id != param["default"]));
            let title = other.and_then(|id| id.as_str()).map(|id| match id {
                "scatter" => "Throw".to_owned(),
                _ => id[..1].to_uppercase() + &id[1..].replace('_', " "),
            });
            let rows = title.iter().flat_map(|title| [format!("{name}: {title}"), format!("{name} {title}")]);
            // If no button gives another value, a switch is clicked and anything else gets the wheel.
            if let Some(row) = rows.into_iter().find(|row| session.route(row).is_some()) {
                session.click(&row);
            } else if id == "scatter" {
                // It springs back, so it is held until it has been seen.
                session.point_at(name);
                session.mouse("mousedown 1");
            } else if let Some((source, force)) = name.split_once(" to ") {
                // The depth of a route, which a source makes when it is dragged onto the force.
                let [x, y] = session.point_at(&(force[..1].to_uppercase() + &force[1..]));
                session.point_at(&format!("{source} source"));
                session.mouse(&format!("mousedown 1, mousemove {x} {y}, mouseup 1"));
            } else if info.steps == 1 {
                session.click(name);
            } else {
                session.point_at(name);
                session.mouse(if info.default < 0.5 { "click 4" } else { "click 5" });
            }
            session.until(&format!("{id} to move"), |session| session.host.plugin.value(info.id) != info.default);
            if id == "scatter" {
                session.mouse("mouseup 1");
                session.until("scatter to spring back", |session| session.host.plugin.value(info.id) == info.default);
            }
        }
        session.host.plugin.close_editor();
    });
}
