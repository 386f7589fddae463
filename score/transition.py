"""Whether one stem turns into another, all the way, as one sound and in time with the song."""

import numpy as np
from scipy import signal

import hearing
import measures
import signals
from morph import halfway
from player import CONDENSED, Player
from recordings import Stems
from report import Figures, Targets
from signals import RATE_HZ, Audio

TARGETS: Targets = {
    "arrives: likeness": (">=", 4.7),
    "arrives from silence: likeness": (">=", 4.7),
    "arrives in the swarm: likeness": (">=", 4.3),
    "halfway: one note, %": (">=", 90),
    "smallest quarter turn, %": (">=", 4),
    "loudness on the way, LU": ("<=", 1.5),
    "by way of noise: harmony, %": ("<=", 15),
    "timbre's loudness, LU": ("<=", 1.5),
    "target's seam, dB": ("<=", -60),
    "fitted target: off the grid, ms": ("<=", 3),
    "fitted target: on pitch, %": (">=", 90),
}
TURNS = (0, 25, 50, 75, 100)


def pairs(stems: Stems) -> list[tuple[Audio, Audio]]:
    """From and to, of one length and one loudness. Each role gives its first stem."""
    voice, chord, drums = stems.voices[0], stems.chords[0], stems.drums[0]
    chosen = [(voice, chord), (chord, voice), (drums, stems.speech), (chord, drums), (stems.basses[0], stems.mixes[0])]
    fitted = [(a, np.resize(b, len(a))) for a, b in chosen]
    return [(a, b * 10 ** ((hearing.loudness(a) - hearing.loudness(b)) / 20)) for a, b in fitted]


def fitted_target(play: Player) -> Figures:
    """A bar of four plucks at 120 BPM, in a song at 140: the worst of 16, and their power within 20 Hz of 700 Hz."""
    t = np.arange(RATE_HZ // 2) / RATE_HZ
    bar = np.tile(0.4 * np.sin(2 * np.pi * 700 * t) * np.exp(-t / 0.05), 4)
    y = play(np.zeros(8 * RATE_HZ), "swarm=0", "transition=100", "target_beats=4", target=bar, flags=("--bpm", 140))
    beats = np.round(np.arange(1, 17) * RATE_HZ * 60 / 140).astype(int)
    late = [np.argmax(np.abs(y[beat - RATE_HZ // 20 :][: RATE_HZ // 5]) > 0.1) - RATE_HZ // 20 for beat in beats]
    return {
        "fitted target: off the grid, ms": 1000 * np.abs(late).max() / RATE_HZ,
        "fitted target: on pitch, %": 100 * measures.energy(measures.band(y, 680, 720)) / (measures.energy(y) + 1e-9),
    }


def score(play: Player, stems: Stems, seed: int) -> Figures:
    """On the five pairs, with `swarm=0`. Timbre's loudness and the seam are at the default `swarm`.

    - Arrives: the mean likeness to the target at `transition=100`. From silence, the input is silent, and in the swarm
      it is condensed.
    - Smallest quarter turn: the least effective quarter's share of the move in likeness from the input to the target.
    - Loudness on the way: the largest change from the input, over each pair at each quarter.
    - By way of noise: the most harmony with either sound at `transition=50 via_noise=100`, for the voice and the chord.
    - Timbre's loudness: the mean size of the change at `timbre=100`. A single pair may be several LU off.
    - Target's seam: a dark chord under `timbre=100`, with a looped tone that is cut in mid-cycle.
    """
    play = play.using(f"seed={seed}")
    rng, ways = np.random.default_rng(seed), pairs(stems)
    takes = [[play(a, "swarm=0", f"transition={percent}", side=b) for percent in TURNS] for a, b in ways]
    distance = hearing.distance
    moves = [[distance(a, y) - distance(b, y) for y in row] for (a, b), row in zip(ways, takes, strict=True)]
    progress = np.mean(moves, axis=0)
    noisy = [play(a, "swarm=0", "transition=50", "via_noise=100", side=b) for a, b in ways[:2]]
    chord = signals.dark_chord(6, rng)
    tone = 0.3 * signal.sawtooth(2 * np.pi * 311 * np.arange(int(1.37 * RATE_HZ)) / RATE_HZ + 1, 0.5)
    tone = signal.sosfilt(signal.butter(12, 1500, fs=RATE_HZ, output="sos"), np.tile(tone, 2))[
        -RATE_HZ - RATE_HZ // 7 :
    ]
    return {
        "arrives: likeness": np.mean([hearing.likeness(b, row[-1]) for (_, b), row in zip(ways, takes, strict=True)]),
        "arrives from silence: likeness": np.mean(
            [hearing.likeness(b, play(0 * b, "swarm=0", "transition=100", side=b)) for _, b in ways]
        ),
        "arrives in the swarm: likeness": np.mean(
            [hearing.likeness(b, play(a, *CONDENSED, "transition=100", side=b)) for a, b in ways]
        ),
        "halfway: one note, %": halfway(play, rng, "swarm=0", "transition=50"),
        "smallest quarter turn, %": 100 * np.diff(progress).min() / (progress[-1] - progress[0] + 1e-9),
        "loudness on the way, LU": max(
            abs(hearing.loudness(y) - hearing.loudness(a)) for (a, _), row in zip(ways, takes, strict=True) for y in row
        ),
        "by way of noise: harmony, %": max(
            hearing.harmony(x, y) for way, y in zip(ways, noisy, strict=False) for x in way
        ),
        "timbre's loudness, LU": np.mean(
            [abs(hearing.loudness(play(a, "timbre=100", side=b)) - hearing.loudness(a)) for a, b in ways]
        ),
        "target's seam, dB": measures.splatter(chord, play(chord, "timbre=100", target=tone)),
        **fitted_target(play),
    }
