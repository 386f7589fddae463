use std::path::Path;
use std::sync::Arc;

use egui::vec2;

use super::app_state::{AppState, SoundSource};
use super::player::{AppPlayer, BLOCK_FRAMES};
use super::toolbar::{self, Toolbar};
use crate::editor::Notice;
use crate::editor::tests::Screen;
use crate::engine::Settings;

const RATE_HZ: u32 = 48_000;

/// The app without its devices and its editor.
struct App {
    ui: Screen<(Toolbar, Option<Notice>)>,
    app_state: Arc<AppState>,
    player: AppPlayer,
}

impl App {
    fn new(settings: &[(&str, &str)]) -> Self {
        let start = Settings::of(settings);
        let app_state = Arc::new(AppState::new(&start, Arc::default()));
        let state = (Toolbar::new(app_state.clone()), None);
        let ui =
            Screen::new(vec2(940.0, 300.0), state, |ui, rect, (toolbar, notice): &mut (Toolbar, Option<Notice>)| {
                toolbar.show(ui, rect.with_max_y(toolbar::HEIGHT), notice);
                notice.take_if(|notice| notice.show(ui, rect));
            });
        Self { ui, player: AppPlayer::new(app_state.clone(), RATE_HZ).unwrap(), app_state }
    }

    /// The left channel of the next 0.4 seconds.
    fn listen(&mut self) -> Vec<f32> {
        let mut frames = vec![[0.0; 2]; 75 * BLOCK_FRAMES];
        frames.chunks_mut(BLOCK_FRAMES).for_each(|block| self.player.render(block));
        frames.iter().map(|frame| frame[0]).collect()
    }

    fn open(&mut self, typed: &str) {
        self.ui.enter("File…", typed);
        self.ui.wait_out("Reading the file");
    }
}

pub(super) fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

/// A thousand frames that rise from 0 to nearly a half.
pub(super) fn write_ramp(path: &Path) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE_HZ,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut file = hound::WavWriter::create(path, spec).unwrap();
    (0..1000).for_each(|frame| file.write_sample(frame as f32 / 2000.0).unwrap());
    file.finalize().unwrap();
}

#[test]
fn the_input_is_muted_until_the_user_says_otherwise() {
    let mut app = App::new(&[("mix", "0")]);
    let (mut microphone, input) = fixed_resample::resampling_channel(2, RATE_HZ, RATE_HZ, true, Default::default());
    app.player.input = Some(input);
    let mut speak = |app: &mut App| {
        let block = |_| {
            let mut block = [[0.25; 2]; BLOCK_FRAMES];
            microphone.push_interleaved(block.as_flattened());
            app.player.render(&mut block);
            block[0][0]
        };
        peak(&(0..100).map(block).collect::<Vec<_>>())
    };
    assert_eq!(speak(&mut app), 0.0);
    assert!(app.ui.says("Muted against feedback"));
    app.ui.click("Mute");
    assert_eq!(speak(&mut app), 0.25);
    app.ui.click("Demo beat");
    app.ui.click("Input");
    app.listen();
    assert_eq!(speak(&mut app), 0.0);
}

#[test]
fn each_demo_loop_plays_at_one_click() {
    let [voice, beat] = ["Demo voice", "Demo beat"].map(|source| {
        let mut app = App::new(&[]);
        app.ui.click(source);
        app.listen()
    });
    assert!(peak(&voice) > 0.05 && peak(&beat) > 0.05 && voice != beat);
}

#[test]
fn a_file_loops_and_a_missing_one_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("café loop.wav");
    let mut app = App::new(&[("mix", "0")]);
    app.open(&path.to_string_lossy());
    assert!(app.ui.says("café loop.wav"));
    assert_eq!(app.app_state.source(), SoundSource::Input);

    write_ramp(&path);
    app.open(&format!(" \"{}\" ", path.display()));
    let heard = app.listen().split_off(10_000);
    assert_eq!(heard[..1000], heard[1000..2000]);
    assert_eq!(peak(&heard), 999.0 / 2000.0);
}
