//! Restarts the editor after a panic, which would otherwise abort the host.
//!
//! A panic in the window library itself, such as a failed buffer swap, cannot be caught on Windows and macOS.

use std::sync::Arc;

use egui::{Align2, Context, Popup, Ui};

use super::panics::caught;
use super::{Shared, theme};

const STOPPED: &str = "The editor met an internal fault and has stopped.\n\
                       The sound goes on, and you can still save your project.\n\
                       Close this window and open it again.";
/// After this many panics in a row, the editor is not started again.
const MOST_FAULTS: u32 = 3;
/// A good frame this long after a fault shows that the editor works again.
const PROVING_SECONDS: f64 = 1.0;

/// Owns an editor, and puts a new one in the place of one that has panicked.
pub(crate) struct Supervisor<E> {
    shared: Arc<Shared>,
    make: Box<dyn Fn() -> E + Send>,
    editor: Option<E>,
    faults_in_a_row: u32,
    last_fault_seconds: f64,
}

impl<E> Supervisor<E> {
    pub(crate) fn new(shared: Arc<Shared>, make: impl Fn() -> E + Send + 'static) -> Self {
        Self { shared, make: Box::new(make), editor: None, faults_in_a_row: 0, last_fault_seconds: 0.0 }
    }

    /// Makes the editor if there is none. Returns whether `work` came to its end.
    fn run(&mut self, work: impl FnOnce(&mut E)) -> bool {
        if self.shared.guarded(|| work(self.editor.get_or_insert_with(&self.make))).is_some() {
            return true;
        }
        self.close();
        self.faults_in_a_row += 1;
        if self.faults_in_a_row > 1 {
            caught(|| self.shared.forget_page_and_work());
        }
        false
    }

    /// Draws a frame with `draw`, or a plain message if the editor keeps on failing.
    pub(crate) fn show(&mut self, ui: &mut Ui, draw: impl FnOnce(&mut E, &mut Ui)) {
        let now = ui.input(|input| input.time);
        if self.faults_in_a_row >= MOST_FAULTS {
            caught(|| show_stopped(ui));
        } else if !self.run(|editor| draw(editor, ui)) {
            self.last_fault_seconds = now;
            caught(|| abandon_frame(ui.ctx()));
        } else if now - self.last_fault_seconds >= PROVING_SECONDS {
            self.faults_in_a_row = 0;
        }
    }

    /// Drops the editor, which ends its gestures and hands on a pending sound. The next frame makes a new one.
    pub(crate) fn close(&mut self) {
        let editor = self.editor.take();
        self.shared.guarded(|| drop(editor));
    }
}

impl<E> Drop for Supervisor<E> {
    fn drop(&mut self) {
        self.close();
    }
}

/// The next editor must not go on with the drag, the menu or the typing that the last one failed in.
fn abandon_frame(context: &Context) {
    context.request_discard("the frame is half drawn");
    context.request_repaint();
    context.stop_dragging();
    Popup::close_all(context);
    context.memory_mut(|memory| {
        memory.stop_text_input();
        memory.data.clear();
    });
}

fn show_stopped(ui: &Ui) {
    let middle = ui.ctx().content_rect().center();
    ui.painter().text(middle, Align2::CENTER_CENTER, STOPPED, theme::font(15.0), theme::TEXT);
}
