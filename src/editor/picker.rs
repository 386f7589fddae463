//! The target sound's picture, and the menu that chooses another: built in, from a file, or captured.

use std::sync::Arc;

use egui::{Align2, Mesh, Rect, RectAlign, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use super::controls::button::Button;
use super::controls::icon::Icon;
use super::controls::{self, CAPTION_HEIGHT, prompt};
use super::edits::Edits;
use super::notice::Notice;
use super::theme;
use crate::demo::TARGET_NAMES;
use crate::engine::settings::TargetSource;
use crate::engine::{Param, Sound};
use crate::files::Fault;
use crate::presets::StoredSound;
use crate::store::{self, Job, Source, Store, Taken, Tape};

const NAME: &str = "Target sound";
const HELP: &str = "Chooses the sound that loops as the target: a built-in one, an audio file, or a capture. \
                    It is saved with the project, and with a preset whose Target is Sound.";
const CAPTURE_HELP: &str = "Records up to 30 seconds, from the first sound that arrives. \
                            While the song plays, it is cut to whole bars and stays in time.";
const MENU_WIDTH: f32 = 170.0;
const COLUMNS: usize = 56;
const POLL_SECONDS: f32 = 0.05;

#[derive(Default)]
enum Work {
    #[default]
    None,
    Capturing(Arc<Tape>),
    /// It gives nothing if the dialog is cancelled.
    Reading(Job<Option<Taken>>),
    /// The outcome has yet to be shown.
    Done(Result<Option<Taken>, Fault>),
}

/// It outlasts the window, since hosts close that when another track is chosen.
#[derive(Default)]
pub(super) struct Picker {
    work: Work,
    is_typing: bool,
    typed_path: String,
    /// A sound, its length in seconds, and its peak in each column from 0 to 1.
    picture: Option<(StoredSound, f64, Vec<f32>)>,
}

impl Picker {
    pub(super) fn is_busy(&self) -> bool {
        !matches!(self.work, Work::None)
    }

    pub(super) fn remedy(edits: &Edits) -> Option<&'static str> {
        let is_unused = TargetSource::from(edits.value(Param::Target)) != TargetSource::Sound;
        edits.remedy(Param::Target).or(is_unused.then_some("choose a sound here, or set Target to Sound"))
    }

    /// Takes on what has been read or captured. Call it in every frame, on any page.
    pub(super) fn follow(&mut self, ui: &Ui, edits: &mut Edits, notice: &mut Option<Notice>) {
        edits.store.tidy();
        let outcome = match &mut self.work {
            Work::None => return,
            Work::Capturing(tape) if tape.is_full() => {
                self.stop_capture(edits);
                None
            }
            Work::Capturing(_) => None,
            Work::Reading(job) => job.outcome(),
            Work::Done(outcome) => Some(std::mem::replace(outcome, Ok(None))),
        };
        match outcome {
            None => return ui.ctx().request_repaint_after_secs(POLL_SECONDS),
            Some(Ok(None)) => {}
            Some(Ok(Some(Taken { sound, warning }))) => {
                choose(edits, sound);
                *notice = warning.map(Notice::warning);
            }
            Some(Err(fault)) => *notice = Some(Notice::error(fault)),
        }
        self.work = Work::None;
    }

    /// For a closed window: the sound that has been read or fully captured since. It gives each once.
    pub(super) fn finished_sound(&mut self, store: &Store) -> Option<StoredSound> {
        let outcome = match &mut self.work {
            Work::Capturing(tape) if tape.is_full() => {
                store.stop_capture();
                Taken::from_tape(tape).map(Some)
            }
            Work::Reading(job) => job.outcome()?,
            _ => return None,
        };
        let sound = outcome.iter().flatten().next().map(|taken| taken.sound.clone());
        self.work = Work::Done(outcome);
        sound
    }

    pub(super) fn give_up(&mut self, store: &Store) {
        if let Work::Capturing(_) = std::mem::take(&mut self.work) {
            store.stop_capture();
        }
    }

    fn stop_capture(&mut self, edits: &Edits) {
        if let Work::Capturing(tape) = std::mem::take(&mut self.work) {
            edits.store.stop_capture();
            self.work = Work::Reading(Job::start(move || Taken::from_tape(&tape).map(Some)));
        }
    }

    pub(super) fn show(&mut self, ui: &Ui, cell: Rect, edits: &mut Edits) {
        controls::caption(ui, cell, NAME, ui.rect_contains_pointer(cell));
        let rect = cell.with_min_y(cell.top() + CAPTION_HEIGHT + 3.0).with_max_y(cell.bottom() - 3.0);
        match &self.work {
            Work::Capturing(tape) => {
                let text = match tape.seconds() {
                    0.0 => format!("Waiting for the {}", tape.source.name()),
                    seconds => format!("Stop at {seconds:.1} s"),
                };
                let button = Button::text(&text).named("Stop the capture").flat().lit(true, theme::ALERT);
                if button.help(CAPTURE_HELP).show(ui, rect).clicked() {
                    self.stop_capture(edits);
                }
            }
            Work::Reading(_) => drop(Button::text("Opening…").enabled(false).show(ui, rect)),
            _ => {
                let response = ui.interact(rect, ui.scope_id().with(NAME), Sense::click());
                let sound = edits.store.target();
                response.widget_info(|| WidgetInfo {
                    current_text_value: Some(sound.name().to_owned()),
                    ..WidgetInfo::labeled(Role::ComboBox, true, NAME)
                });
                controls::tooltip(&response, HELP, Self::remedy(edits));
                self.paint(ui, rect, sound, response.hovered());
                self.menu(&response, edits);
                if self.is_busy() {
                    ui.ctx().request_repaint();
                }
            }
        }
    }

    fn paint(&mut self, ui: &Ui, rect: Rect, sound: StoredSound, is_hovered: bool) {
        self.picture.take_if(|picture| picture.0 != sound);
        let (sound, seconds, peaks) = self.picture.get_or_insert_with(|| {
            let (seconds, peaks) = sound.sound().map_or_else(Default::default, |it| (it.seconds(), peaks(&it)));
            (sound, seconds, peaks)
        });
        let painter = ui.painter();
        let edge = if is_hovered { theme::TARGET } else { theme::LINE };
        painter.rect(rect, 7, theme::BACKDROP, Stroke::new(1.0, edge), StrokeKind::Inside);
        let inner = rect.shrink2(vec2(9.0, 5.0));
        let (wave, words) = inner.split_top_bottom_at_y(inner.bottom() - 18.0);
        let mut bars = Mesh::default();
        for (column, peak) in peaks.iter().enumerate() {
            let centre = pos2(wave.left() + wave.width() * (column as f32 + 0.5) / COLUMNS as f32, wave.center().y);
            let size = vec2(0.7 * wave.width() / COLUMNS as f32, (peak * (wave.height() - 2.0)).max(1.0));
            bars.add_colored_rect(Rect::from_center_size(centre, size), theme::TARGET);
        }
        painter.add(bars);
        Icon::Open.paint(painter, words.right_center() - vec2(4.0, 0.0), theme::TARGET);
        let at = words.right_center() - vec2(14.0, 0.0);
        let length = format!("{seconds:.1} s");
        let length = painter.text(at, Align2::RIGHT_CENTER, length, theme::font(10.5), theme::MUTED);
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
                self.work = Work::Reading(Job::start(move || Taken::from_file(&path).map(Some)));
            }
        });
    }

    fn rows(&mut self, ui: &mut Ui, edits: &mut Edits) {
        let current = edits.store.target();
        for name in TARGET_NAMES {
            let sound = StoredSound::BuiltIn(name);
            let label = format!("{NAME}: {name}");
            let row = Button::text(name).named(&label).lit(sound == current, theme::TARGET);
            if row.show_as_row(ui, MENU_WIDTH).clicked() {
                choose(edits, sound);
                ui.close();
            }
        }
        let (_, gap) = ui.allocate_space(vec2(MENU_WIDTH, 7.0));
        ui.painter().hline(gap.x_range(), gap.center().y, Stroke::new(1.0, theme::LINE));
        if Button::text("Open an audio file…").show_as_row(ui, MENU_WIDTH).clicked() {
            let read = || store::choose_file("Choose the target sound")?.as_deref().map(Taken::from_file).transpose();
            self.work = Work::Reading(Job::start(read));
        }
        self.is_typing = Button::text("Type a file's path…").show_as_row(ui, MENU_WIDTH).clicked();
        for source in [Source::Input, Source::Sidechain] {
            let text = format!("Capture the {}", source.name());
            if Button::text(&text).help(CAPTURE_HELP).show_as_row(ui, MENU_WIDTH).clicked() {
                self.work = edits.store.start_capture(source).map_or_else(|why| Work::Done(Err(why)), Work::Capturing);
            }
        }
        if self.is_busy() {
            ui.close();
        }
    }
}

/// Whoever chooses a sound means to morph to it.
fn choose(edits: &mut Edits, sound: StoredSound) {
    edits.set_sound(sound);
    edits.set(Param::Target, f32::from(TargetSource::Sound as u8));
}

fn peaks(sound: &Sound) -> Vec<f32> {
    let channels = sound.steps().1;
    let peak = |column: usize| {
        let part = |samples: &Vec<i16>| {
            let part = &samples[samples.len() * column / COLUMNS..samples.len() * (column + 1) / COLUMNS];
            part.iter().map(|sample| sample.unsigned_abs()).max().unwrap_or(0)
        };
        f32::from(channels.iter().map(part).max().unwrap_or(0)) / f32::from(i16::MAX)
    };
    (0..COLUMNS).map(peak).collect()
}
