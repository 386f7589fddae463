//! Real windows with injected faults, which the built bundles do not have. Run them under `xvfb-run`, one at a time.

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{Editor as _, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle};
use nice_plug::prelude::Params;
use nice_plug_egui::{EguiWindow, EguiWindowSettings, Frame};
use raw_window_handle::XlibWindowHandle;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{AtomEnum, ConnectionExt, ImageFormat, PropMode, WindowClass};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use crate::editor::tests::until;
use crate::editor::{FirstFrame, NativeWindow, Shared, theme};
use crate::plugin::editor_link::{EditorFactory, EditorLink};
use crate::plugin::editor_window::OpenWindow;
use crate::plugin::editor_window::closing::Closer;
use crate::plugin::links::Links;

const SIZE: [u16; 2] = [1120, 720];

/// It keeps its window as it is.
struct FixedHost;

impl HostCallbacks for FixedHost {
    fn request_resize(&mut self, _: Size, _: f64) -> Result<(), Box<dyn Error>> {
        Err("the size is fixed".into())
    }

    fn destroyed(&mut self) {}
}

impl HostMainThreadCaller for FixedHost {
    fn call_main_thread(&mut self) {}
}

struct Rig {
    screen: RustConnection,
    links: Arc<Links>,
    editor: EditorFactory,
}

impl Rig {
    fn new() -> Self {
        let links = Links::take();
        let editor = EditorLink::new(&links.parameters).editor(&links.parameters, &links.outbox).unwrap();
        Self { screen: x11rb::connect(None).unwrap().0, links, editor }
    }

    fn root(&self) -> u32 {
        self.screen.setup().roots[0].root
    }

    fn window_in(&self, parent: u32) -> u32 {
        let id = self.screen.generate_id().unwrap();
        let [width, height] = SIZE;
        let class = WindowClass::INPUT_OUTPUT;
        self.screen.create_window(0, id, parent, 0, 0, width, height, 0, class, 0, &Default::default()).unwrap();
        self.screen.map_window(id).unwrap().check().unwrap();
        id
    }

    fn open_in(&self, parent: u32) -> OpenWindow {
        let host = HostMethods { callbacks: Box::new(FixedHost), main_thread_caller: Box::new(FixedHost) };
        let window = self.editor.open(Some(ParentWindowHandle::XlibWindow(parent.into())), None, host).unwrap();
        window.show().unwrap();
        window
    }

    /// How many pixels have this colour.
    fn count(&self, colour: egui::Color32) -> usize {
        let image = self.screen.get_image(ImageFormat::Z_PIXMAP, self.root(), 0, 0, SIZE[0], SIZE[1], u32::MAX);
        let bytes = image.unwrap().reply().unwrap().data;
        bytes.chunks(4).filter(|pixel| pixel[..3] == [colour.b(), colour.g(), colour.r()]).count()
    }

    fn fail(&self, times: u32) {
        self.links.parameters.shared.injected_faults.store(times, Relaxed);
        self.editor.repaint();
    }
}

#[test]
#[ignore = "needs Xvfb"]
fn one_panic_brings_a_notice_and_endless_ones_a_plain_message_and_the_project_is_safe() {
    let rig = Rig::new();
    let parent = rig.window_in(rig.root());
    let window = rig.open_in(parent);
    until("the editor", || rig.count(theme::PANEL) > 0);
    let saved = rig.links.parameters.serialize_fields();
    let red_pixels = rig.count(theme::ALERT);

    rig.fail(1);
    until("the notice's red edge", || rig.count(theme::ALERT) > red_pixels + 500);
    assert_eq!(rig.links.parameters.serialize_fields(), saved);

    rig.fail(u32::MAX);
    until("the plain message", || rig.count(theme::PANEL) < 100 && rig.count(theme::TEXT) > 0);
    assert_eq!(rig.editor.size(), NativeSize::new(SIZE[0].into(), SIZE[1].into()));
    drop(window);

    rig.fail(0);
    let _window = rig.open_in(parent);
    until("a new editor", || rig.count(theme::PANEL) > 10_000);
}

#[test]
#[ignore = "needs Xvfb"]
fn a_panic_that_ends_the_windows_thread_does_not_reach_the_host_at_closing() {
    struct Unguarded(FirstFrame);

    impl nice_plug_egui::App for Unguarded {
        fn build(&mut self, _: egui::Context, frame: &mut Frame) -> Result<(), nice_plug_egui::baseview::HandlerError> {
            self.0.note(frame.baseview_window());
            Ok(())
        }

        fn ui(&mut self, _: &mut egui::Ui, _: &mut Frame) {
            panic!("an injected fault");
        }
    }

    let shared = Shared::default();
    let first_frame = FirstFrame::default();
    let (closer, _) = Closer::new();
    let window = EguiWindow::create(EguiWindowSettings::new(), Unguarded(first_frame.clone())).unwrap();
    window.show().unwrap();
    first_frame.prompt();
    until("the thread to end", || !window.is_open());
    closer.close(window, NativeWindow::default(), &shared);
    assert!(shared.take_notice().unwrap().text().contains("internal fault"));
}

#[test]
#[ignore = "needs Xvfb"]
fn a_dialogs_parent_is_the_hosts_window_and_not_the_window_managers_frame() {
    let rig = Rig::new();
    let frame = rig.window_in(rig.root());
    let hosts = rig.window_in(frame);
    let window = rig.open_in(rig.window_in(hosts));
    let parent = || window.geometry.window.load().top_level();
    assert_eq!(parent(), Some(XlibWindowHandle::new(frame.into()).into()));

    let mark = rig.screen.intern_atom(false, b"WM_STATE").unwrap().reply().unwrap().atom;
    rig.screen.change_property32(PropMode::REPLACE, hosts, mark, AtomEnum::CARDINAL, &[1]).unwrap().check().unwrap();
    assert_eq!(parent(), Some(XlibWindowHandle::new(hosts.into()).into()));
}
