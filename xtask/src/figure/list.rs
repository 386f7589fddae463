//! What each picture shows. Those of the guide have the settings that their job's steps give: change both together.

use super::spectrogram::View;

pub struct Figure {
    /// Of its file in `docs/images`.
    pub name: &'static str,
    /// The demo's sounds that are mixed as the input, and the part of them that is used.
    pub input: &'static [&'static str],
    pub from_seconds: f32,
    pub seconds: usize,
    pub view: View,
    pub panel_height: usize,
    /// Titles and sounds, from the top.
    pub panels: &'static [(&'static str, Sound)],
}

pub enum Sound {
    Input,
    /// A demo's sound, or a layer that an earlier panel's `--stems` wrote.
    File(&'static str),
    /// The input through `sineswarm render`. `automation` is the text of a CSV file, or empty.
    Render {
        preset: &'static str,
        flags: &'static str,
        automation: &'static str,
    },
}

/// When the keys go down and come up, in tenths of a second, and their MIDI numbers.
pub const CHORDS: [([u8; 2], &[u8]); 3] = [([25, 35], &[62]), ([42, 54], &[58, 65]), ([60, 72], &[60, 64, 67])];

const NOTES: View =
    View { range_hz: [100.0, 5000.0], ticks_hz: &[200.0, 500.0, 1000.0, 3000.0], window: 4096, depth_db: 45.0 };
const HITS: View =
    View { range_hz: [35.0, 16_000.0], ticks_hz: &[50.0, 150.0, 1000.0, 10_000.0], window: 3072, depth_db: 50.0 };
const VOICE: Figure =
    Figure { name: "", input: &["phrase"], from_seconds: 0.0, seconds: 8, view: NOTES, panel_height: 170, panels: &[] };

const fn render(preset: &'static str, flags: &'static str, automation: &'static str) -> Sound {
    Sound::Render { preset, flags, automation }
}

pub const FIGURES: &[Figure] = &[
    Figure {
        name: "swarm",
        panels: &[
            ("Before: a sung phrase", Sound::Input),
            (
                "After: Attraction falls to 0% and rises to 100%",
                render("Default", "--set swarm=100", "time,attraction\n0.8,80\n2.5,0\n4,0\n6.5,100"),
            ),
        ],
        ..VOICE
    },
    Figure {
        name: "dissolve",
        input: &["beat", "phrase"],
        view: HITS,
        panels: &[
            ("Before: drums and a voice", Sound::Input),
            (
                "After: the effect starts at 150 Hz. Dissolve rises to 100%, and drops to 0% at 6 s",
                render("Transparent", "--set range_low=150", "time,dissolve\n0,0\n6,100\n6,0"),
            ),
        ],
        ..VOICE
    },
    Figure {
        name: "transition",
        panel_height: 140,
        panels: &[
            ("The track: a voice", Sound::Input),
            ("The sidechain: a pad", Sound::File("chords")),
            (
                "After: Transition rises from 0 to 100%",
                render("Transparent", "--sidechain chords.wav", "time,transition\n0,0\n8,100"),
            ),
        ],
        ..VOICE
    },
    Figure {
        name: "riser",
        input: &["chords"],
        panels: &[
            ("Before: a pad", Sound::Input),
            ("After: Cloud, as Attraction rises from 0 to 100%", render("Cloud", "", "time,attraction\n0,0\n8,100")),
        ],
        ..VOICE
    },
    Figure {
        name: "ducking",
        input: &["chords"],
        seconds: 4,
        view: View { depth_db: 30.0, ..NOTES },
        panels: &[
            ("Before: a pad", Sound::Input),
            ("After: the curve turns Output down on every beat", render("Transparent", "--route curve:output=-50", "")),
        ],
        ..VOICE
    },
    Figure {
        name: "talking-pad",
        input: &["chords"],
        seconds: 4,
        panel_height: 140,
        panels: &[
            ("The track: a pad", Sound::Input),
            ("The target: Talk", render("Transparent", "--target talk --set transition=100", "")),
            ("After: Talking pad", render("Talking pad", "", "")),
        ],
        ..VOICE
    },
    Figure {
        name: "frozen-keys",
        from_seconds: 4.0,
        panels: &[
            ("Before: one sung note", Sound::Input),
            (
                "After: Freeze at 1 s, Key gate at 2 s, and then one, two and three keys",
                render(
                    "Default",
                    "--midi chords.mid --set swarm=100 notes=100 attraction=95 repulsion=5 key_attack=250 \
                     key_release=800",
                    "time,freeze,key_gate\n0,off,off\n1,on,\n2,,on",
                ),
            ),
        ],
        ..VOICE
    },
    Figure {
        name: "in-key",
        input: &["beat"],
        seconds: 4,
        view: View { range_hz: [700.0, 6000.0], ticks_hz: &[1000.0, 2000.0, 4000.0], depth_db: 40.0, ..NOTES },
        panels: &[
            ("Before: a drum loop, from 700 Hz up", Sound::Input),
            ("After: In key, in F sharp minor pentatonic", render("In key", "--set key=f# scale=minor_pentatonic", "")),
            ("After: the same with Blur at 40%", render("In key", "--set key=f# scale=minor_pentatonic blur=40", "")),
        ],
        panel_height: 140,
        ..VOICE
    },
    Figure {
        name: "morph",
        input: &["beat"],
        seconds: 4,
        panel_height: 140,
        panels: &[
            ("The track: a drum loop", Sound::Input),
            ("The sidechain: a voice", Sound::File("phrase")),
            ("After: Talking rhythm", render("Talking rhythm", "--sidechain phrase.wav", "")),
        ],
        ..VOICE
    },
    Figure {
        name: "layers",
        input: &["beat", "phrase"],
        seconds: 4,
        view: View { depth_db: 62.0, ..HITS },
        panel_height: 100,
        panels: &[
            ("The main output: drums and a voice", render("Default", "--stems layers", "")),
            ("Sines", Sound::File("layers/sines")),
            ("Noise", Sound::File("layers/noise")),
            ("Transients", Sound::File("layers/transients")),
            ("Swarm", Sound::File("layers/swarm")),
        ],
        ..VOICE
    },
    // Kobayashi's figure 3, on the last long note.
    Figure {
        name: "gathering",
        from_seconds: 4.1,
        seconds: 3,
        view: View { range_hz: [150.0, 2200.0], ticks_hz: &[200.0, 500.0, 1000.0, 2000.0], ..NOTES },
        panel_height: 130,
        panels: &[
            ("A sung note", Sound::Input),
            (
                "1,000 equal partials at attraction=40",
                render("Default", "--set solo=swarm clarity=0 count=1000 repulsion=3 reach=100 attraction=40", ""),
            ),
            (
                "The same at attraction=85",
                render("Default", "--set solo=swarm clarity=0 count=1000 repulsion=3 reach=100 attraction=85", ""),
            ),
        ],
        ..VOICE
    },
];
