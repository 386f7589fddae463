//! What a guard shares with the plugin inside its wrapper.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use super::editor_link::EditorFactory;
use super::inbox::Inbox;
use super::layer_outputs::LayerOutputs;
use super::outbox::Outbox;
use super::parameters::Parameters;
use super::timing::Timing;
use super::worker::Worker;

pub(super) struct Links {
    pub(super) parameters: Arc<Parameters>,
    pub(super) timing: Timing,
    pub(super) inbox: Inbox,
    pub(super) layer_outputs: LayerOutputs,
    pub(super) outbox: Arc<Outbox>,
    pub(super) worker: Worker,
    /// Empty on a system that cannot show it.
    pub(super) editor: OnceLock<EditorFactory>,
}

thread_local! {
    /// nice-plug makes the plugin by `Default` and gives no access to it, so the links are passed through here.
    static NEXT: RefCell<Option<Arc<Links>>> = const { RefCell::new(None) };
}

impl Links {
    fn new() -> Arc<Self> {
        let parameters = Arc::<Parameters>::default();
        Arc::new(Self {
            timing: Timing::new(parameters.clone()),
            inbox: Inbox::new(),
            layer_outputs: LayerOutputs::default(),
            outbox: Arc::new(Outbox::new(parameters.clone())),
            worker: Worker::default(),
            editor: OnceLock::new(),
            parameters,
        })
    }

    /// Calls a wrapper's constructor, and returns the wrapper with the links to the plugin inside it.
    pub(super) fn wrap<W>(constructor: impl FnOnce() -> W) -> (W, Arc<Self>) {
        let links = Self::new();
        NEXT.set(Some(links.clone()));
        (constructor(), links)
    }

    /// For the plugin that is being made.
    pub(super) fn take() -> Arc<Self> {
        NEXT.take().unwrap_or_else(Self::new)
    }

    /// Call it before the wrapper saves. That reads the parameters before it calls the plugin, too early for a sound
    /// that has just finished to set Target.
    pub(super) fn before_save(&self) {
        self.parameters.shared.poll_pending_sound(Arc::new(self.outbox.clone()));
    }

    /// Call it before the instance goes. No thread of ours calls the host or the wrapper after it.
    pub(super) fn shut_down(&self) {
        self.parameters.shared.cancel_pending_sound();
        self.worker.catch_up();
    }

    /// Has an open editor show values that have changed. Any thread may call it.
    pub(super) fn repaint(&self) {
        if let Some(editor) = self.editor.get() {
            editor.repaint();
        }
    }
}
