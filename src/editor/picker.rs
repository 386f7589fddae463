//! The target: the sidechain or a stored sound, and the menu that chooses a built-in sound, a file or a capture.

use std::sync::Arc;

use egui::{Align2, Painter, Rect, RectAlign, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use super::controls::button::Button;
use super::controls::icon::Icon;
use super::controls::{self, CAPTION_HEIGHT, choice, prompt};
use super::edits::Edits;
use super::locks::Lock;
use super::native::NativeWindow;
use super::notice::Notice;
use super::theme;
use super::waveform::WaveformView;
use crate::demo::{self, TARGET_NAMES};
use crate::engine::Param;
use crate::engine::settings::TargetSource;
use crate::engine::snapshot::Snapshot;
use crate::files::Fault;
use crate::presets::StoredSound;
use crate::store::{self, Capture, CaptureSource, Job, NewTarget, Store, beats};

const NAME: &str = "Target sound";
const HELP: &str = "Chooses the sound that loops as the target: a built-in one, an audio file, or a capture. \
                    It is saved with the project, and with a preset whose Target is Sound.";
const CAPTURE_HELP: &str = "Records up to 30 seconds, from the first sound that arrives. \
                            While the song plays, it is cut to whole bars and stays in time.";
const MENU_WIDTH: f32 = 170.0;
const FIT_HELP: &str =
    "Stretches the sound to the song's tempo, at its own pitch. Set Target beats if it has another number.";
const STOP_HELP: &str = "Keeps the present sound. A file dialog that is still open then has no effect.";
pub(super) const POLL_SECONDS: f32 = 0.05;

/// It holds no sound if the file dialog was cancelled.
type PickOutcome = Result<Option<NewTarget>, Fault>;

#[derive(Default)]
enum Work {
    #[default]
    None,
    Capturing(Arc<Capture>),
    Reading(Job<Option<NewTarget>>),
    /// A capture could not start, and the user has yet to be told.
    Failed(Fault),
}

/// What the display offers when the target is silent.
#[derive(Clone, Copy)]
pub(super) enum Offer {
    StoredSound,
    File,
}

/// The picker outlasts the window, so that a capture goes on when the host closes it, as on choosing another track.
#[derive(Default)]
pub(super) struct Picker {
    work: Work,
    is_typing: bool,
    typed_path: String,
    waveform: Option<WaveformView>,
    playing_seconds: Option<f32>,
    /// The song's tempo, once audio has flowed.
    bpm: Option<f64>,
}

impl Picker {
    #[cfg(test)]
    pub(super) fn wait_for(&mut self, job: Job<Option<NewTarget>>) {
        self.work = Work::Reading(job);
    }

    pub(super) fn is_busy(&self) -> bool {
        !matches!(self.work, Work::None)
    }

    fn bpm(&self) -> f64 {
        self.bpm.unwrap_or(demo::BPM)
    }

    pub(super) fn take(&mut self, offer: Offer, ui: &Ui, edits: &mut Edits) {
        let sound = edits.store.target();
        match offer {
            Offer::StoredSound if sound.is_built_in() && sound.trim() == [None; 2] => choose(edits, sound, demo::BEATS),
            Offer::StoredSound => choose(edits, sound, edits.value(Param::TargetBeats) as u32),
            Offer::File if self.is_busy() => {}
            Offer::File => self.open_dialog(ui),
        }
    }

    fn open_dialog(&mut self, ui: &Ui) {
        let window = NativeWindow::noted_in(ui.ctx());
        self.work = Work::Reading(Job::start(move || {
            let path = store::choose_file("Choose the target sound", window.top_level())?;
            path.as_deref().map(NewTarget::from_file).transpose()
        }));
        ui.ctx().request_repaint();
    }

    /// Takes on what has been read or captured. Call it in every frame, on any page.
    pub(super) fn follow(
        &mut self,
        ui: &Ui,
        snapshot: Option<&Snapshot>,
        edits: &mut Edits,
        notice: &mut Option<Notice>,
    ) {
        self.playing_seconds = snapshot.and_then(|now| now.target_seconds);
        self.bpm = snapshot.map(|now| now.bpm.into()).filter(|&bpm| bpm > 0.0).or(self.bpm);
        edits.store.tidy();
        if matches!(&self.work, Work::Capturing(capture) if capture.is_full()) {
            self.stop_capture(edits);
        }
        // A capture that fills just now waits for the next frame, so that this one does not stall on it.
        let outcome = if matches!(self.work, Work::Capturing(_)) { None } else { self.take_outcome(&edits.store) };
        if let Some(outcome) = outcome {
            *notice = self.apply(outcome, edits).or(notice.take());
        } else if self.is_busy() {
            ui.ctx().request_repaint_after_secs(POLL_SECONDS);
        }
    }

    /// Ends the work if it is finished. A full capture is turned into a sound on this thread.
    pub(super) fn take_outcome(&mut self, store: &Store) -> Option<PickOutcome> {
        let outcome = match &mut self.work {
            Work::Capturing(capture) if capture.is_full() => {
                store.stop_capture();
                NewTarget::from_capture(capture).map(Some)
            }
            Work::Reading(job) => job.outcome()?,
            Work::Failed(fault) => Err(fault.clone()),
            Work::None | Work::Capturing(_) => return None,
        };
        self.work = Work::None;
        Some(outcome)
    }

    /// Makes the new sound the target, and returns what to tell the user.
    pub(super) fn apply(&self, outcome: PickOutcome, edits: &mut Edits) -> Option<Notice> {
        let NewTarget { sound, beats, warning } = match outcome {
            Ok(taken) => taken?,
            Err(fault) => return Some(Notice::error(fault)),
        };
        let by_length = || sound.sound().map(|sound| beats::by_length(sound.seconds(), self.bpm()));
        let beats = beats.or_else(by_length).unwrap_or(0);
        let fitted = if beats > 0 { format!(", fitted to {} of the song", beats_text(beats)) } else { String::new() };
        let remark =
            Notice::remark(format_args!("Your sound is the target{fitted}. It is locked, so presets keep it."));
        choose(edits, sound, beats);
        edits.set_lock(Lock::Target, true);
        Some(warning.map_or(remark, Notice::warning))
    }

    pub(super) fn cancel(&mut self, store: &Store) {
        if let Work::Capturing(_) = std::mem::take(&mut self.work) {
            store.stop_capture();
        }
    }

    fn stop_capture(&mut self, edits: &Edits) {
        if let Work::Capturing(capture) = std::mem::take(&mut self.work) {
            edits.store.stop_capture();
            self.work = Work::Reading(Job::start(move || NewTarget::from_capture(&capture).map(Some)));
        }
    }

    pub(super) fn show(&mut self, ui: &Ui, cell: Rect, edits: &mut Edits) {
        choice::show_inline(ui, cell.with_max_y(cell.top() + CAPTION_HEIGHT), edits, Param::Target);
        let rect = cell.with_min_y(cell.top() + CAPTION_HEIGHT + 5.0);
        match &self.work {
            Work::Capturing(capture) => {
                let text = match capture.seconds() {
                    0.0 => format!("Waiting for the {}", capture.source.name()),
                    seconds => format!("Stop at {seconds:.1} s"),
                };
                let button = Button::text(&text).named("Stop the capture").flat().lit(true, theme::ALERT);
                if button.help(CAPTURE_HELP).show(ui, rect).clicked() {
                    self.stop_capture(edits);
                }
            }
            Work::Reading(_) => {
                Button::text("Opening…").enabled(false).show(ui, rect);
                let corner = Rect::from_center_size(rect.right_center() - vec2(18.0, 0.0), vec2(22.0, 22.0));
                if Button::icon(Icon::Close, "Stop waiting").help(STOP_HELP).show(ui, corner).clicked() {
                    self.cancel(&edits.store);
                }
            }
            _ => {
                let response = ui.interact(rect, ui.scope_id().with(NAME), Sense::click());
                let sound = edits.store.target();
                response.widget_info(|| WidgetInfo {
                    current_text_value: Some(sound.name().to_owned()),
                    ..WidgetInfo::labeled(Role::ComboBox, true, NAME)
                });
                controls::tooltip(&response, HELP, edits.remedy(Param::Target));
                let edge = if response.hovered() { theme::TARGET } else { theme::LINE };
                ui.painter().rect(rect, 7, theme::BACKDROP, Stroke::new(1.0, edge), StrokeKind::Inside);
                let inner = rect.shrink2(vec2(9.0, 6.0));
                let (above, words) = inner.split_top_bottom_at_y(inner.bottom() - 18.0);
                Icon::Open.paint(ui.painter(), words.right_center() - vec2(4.0, 0.0), theme::TARGET);
                let words = words.with_max_x(words.right() - 14.0);
                match TargetSource::from(edits.value(Param::Target)) {
                    TargetSource::Sidechain => paint_sidechain(ui.painter(), above, words, edits.has_sidechain),
                    TargetSource::Sound => self.show_sound(ui, above, words, &sound, edits),
                }
                self.menu(&response, edits);
                if self.is_busy() {
                    ui.ctx().request_repaint();
                }
            }
        }
    }

    fn show_sound(&mut self, ui: &Ui, above: Rect, words: Rect, sound: &StoredSound, edits: &mut Edits) {
        let fitted_beats = edits.value(Param::TargetBeats) as u32;
        let is_unfitted = fitted_beats == 0;
        let (wave, fit) = above.split_top_bottom_at_y(above.bottom() - if is_unfitted { 22.0 } else { 2.0 });
        self.waveform.take_if(|waveform| !waveform.is_of(sound));
        let waveform = self.waveform.get_or_insert_with(|| WaveformView::of(sound));
        waveform.show(ui, wave, edits, self.playing_seconds);
        let seconds = waveform.looped_seconds(sound);
        if is_unfitted {
            let own_beats = (seconds * demo::BPM / 60.0).round().max(1.0) as u32;
            let beats = if sound.is_built_in() { own_beats } else { beats::nearest(seconds, self.bpm()) };
            let text = format!("Fit to {}", beats_text(beats));
            let place = Rect::from_center_size(fit.center(), vec2(100.0, 17.0));
            if Button::text(&text).named("Fit to the song").small().help(FIT_HELP).show(ui, place).clicked() {
                edits.set(Param::TargetBeats, beats as f32);
            }
        }

        let painter = ui.painter();
        let length = if is_unfitted { format!("{seconds:.1} s") } else { beats_text(fitted_beats) };
        let length = painter.text(words.right_center(), Align2::RIGHT_CENTER, length, theme::font(10.5), theme::MUTED);
        let name = words.with_max_x(length.left() - 4.0);
        controls::fitted_text(painter, name, Align2::LEFT_CENTER, sound.name(), theme::font(12.0), theme::TEXT);
    }

    fn menu(&mut self, opener: &Response, edits: &mut Edits) {
        self.is_typing &= !opener.clicked();
        prompt::popup(opener).align(RectAlign::TOP_START).show(|ui| {
            if !self.is_typing {
                self.rows(ui, edits);
            } else if prompt::show(ui, "Path of an audio file", &mut self.typed_path, "Open", false) {
                let path = store::path_from(&self.typed_path);
                self.work = Work::Reading(Job::start(move || NewTarget::from_file(&path).map(Some)));
            }
        });
    }

    fn rows(&mut self, ui: &mut Ui, edits: &mut Edits) {
        let current = edits.store.target();
        let is_stored = TargetSource::from(edits.value(Param::Target)) == TargetSource::Sound;
        for sound in TARGET_NAMES.into_iter().filter_map(StoredSound::built_in) {
            let name = sound.name();
            let label = format!("{NAME}: {name}");
            let row =
                Button::text(name).named(&label).lit(is_stored && sound.is_same_recording(&current), theme::TARGET);
            if row.show_as_row(ui, MENU_WIDTH).clicked() {
                // Target was locked when the user brought in their own sound, so replacing that sound unlocks it.
                if !current.is_built_in() {
                    edits.set_lock(Lock::Target, false);
                }
                choose(edits, sound, demo::BEATS);
                ui.close();
            }
        }
        let (_, gap) = ui.allocate_space(vec2(MENU_WIDTH, 7.0));
        ui.painter().hline(gap.x_range(), gap.center().y, Stroke::new(1.0, theme::LINE));
        if Button::text("Open an audio file…").show_as_row(ui, MENU_WIDTH).clicked() {
            self.open_dialog(ui);
        }
        self.is_typing = Button::text("Type a file's path…").show_as_row(ui, MENU_WIDTH).clicked();
        for source in [CaptureSource::Input, CaptureSource::Sidechain] {
            let text = format!("Capture the {}", source.name());
            if Button::text(&text).help(CAPTURE_HELP).show_as_row(ui, MENU_WIDTH).clicked() {
                self.work = edits.store.start_capture(source).map_or_else(Work::Failed, Work::Capturing);
            }
        }
        if self.is_busy() {
            ui.close();
        }
    }
}

fn paint_sidechain(painter: &Painter, above: Rect, words: Rect, has_sidechain: bool) {
    let (text, colour) = match has_sidechain {
        true => ("The sidechain is the target", theme::TEXT),
        false => ("Nothing on the sidechain yet", theme::MUTED),
    };
    painter.text(above.center(), Align2::CENTER_CENTER, text, theme::font(12.0), colour);
    painter.text(words.left_center(), Align2::LEFT_CENTER, "Choose a sound or a file", theme::font(12.0), theme::TEXT);
}

fn beats_text(beats: u32) -> String {
    format!("{beats} {}", if beats == 1 { "beat" } else { "beats" })
}

/// Choosing a sound also switches Target to it, since that is what the user means.
fn choose(edits: &mut Edits, sound: StoredSound, beats: u32) {
    edits.set(Param::TargetBeats, beats as f32);
    edits.set_sound(sound);
    edits.set(Param::Target, f32::from(TargetSource::Sound as u8));
}
