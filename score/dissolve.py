"""Whether a stem dissolves into true noise: evenly, with no artefact on the way, and only where it is asked to."""

import numpy as np
from scipy import ndimage, signal

import hearing
import measures
import signals
from player import Player
from recordings import Stems
from report import Figures, Targets
from signals import RATE_HZ, Audio

TARGETS: Targets = {
    "noise loops, %": ("<=", 15),
    "noise has lines, dB": ("<=", 1.3),
    "held note swings, dB": ("<=", 5),
    "chirps as a control moves, dB": ("<=", -55),
    "dissolved: harmony, %": ("<=", 6),
    "dissolved: colour from pink, dB": ("<=", 4),
    "whisper on the way: words, %": (">=", 60),
    "smallest quarter turn, %": (">=", 8),
    "loudness on the way, LU": ("<=", 1.5),
    "outside the range: SRR, dB": (">=", 35),
    "inside: dry left, %": ("<=", 10),
    "inside: level error, dB": ("<=", 1.5),
    "at the edge: level error, dB": ("<=", 1.5),
    "kick's pre-echo in a range, dB": None,
    "the same, dissolved, dB": None,
}
NO_PULL = ("swarm=100", "attraction=0")
MOVES = {
    "clarity": (90, 0),
    "swarm": (0, 100),
    "count": (2048, 200),
    "width": (0, 100),
    "reach": (100, 20),
    "resistance": (0, 90),
}
TURNS = (0, 25, 50, 75, 100)


def loops(y: Audio) -> float:
    """How far a narrow band's power repeats after 20 ms to 1 s, in the worst of six bands. Real noise scores about 10."""

    def repeat(low_hz: float) -> float:
        narrow = signal.butter(4, [low_hz, 1.12 * low_hz + 40], "band", fs=RATE_HZ, output="sos")
        power = np.abs(signal.hilbert(signal.sosfilt(narrow, y)))[RATE_HZ:-RATE_HZ] ** 2
        power = signal.resample_poly(power - power.mean(), 1, 21)
        match = signal.correlate(power, power)[len(power) - 1 :]
        return float(match[42:2100].max() / match[0])

    return 100 * max(repeat(hz) for hz in (300, 700, 1500, 3000, 6000, 11000))


def lines(y: Audio) -> float:
    """The ripple of the long-term spectrum from 1 to 14 kHz, in dB. Real noise scores about 0.7."""
    freqs, power = signal.welch(y[RATE_HZ:-RATE_HZ], RATE_HZ, nperseg=16384)
    level = 10 * np.log10(power + 1e-20)
    return float((level - ndimage.uniform_filter1d(level, 61))[(freqs > 1000) & (freqs < 14000)].std())


def swing(y: Audio) -> float:
    """The loudest 50 ms over the softest, in dB."""
    power = np.mean(y[RATE_HZ : 7 * RATE_HZ].reshape(-1, RATE_HZ // 20) ** 2, axis=1)
    return measures.db(power.max() / power.min())


def chirps(play: Player, chord: Audio) -> float:
    """A dark chord at the default forces, while each control steps and ramps, there and back."""

    def lanes(name: str, start: int, end: int, seconds: float) -> str:
        return f"time,{name} 1.5,{start} {1.5 + seconds},{end} 4,{end} {4 + seconds},{start}"

    return max(
        measures.splatter(chord, play(chord, lanes=lanes(name, *ends, seconds)))
        for name, ends in MOVES.items()
        for seconds in (0, 2)
    )


def in_range(play: Player, stems: Stems, rng: np.random.Generator) -> Figures:
    """On the drums, basses and mixes. Each measure stays an octave away from the edge, but for the last.

    - Outside: the output against the input, with `range_low=200` and with `range_high=1000`, as a median.
    - Dry left: the correlation with the input inside the range, as a median over the same renders.
    - Inside level error: the mean change of energy from 2 to 12 kHz, with `swarm=100 range_low=1000`.
    - At the edge: the worst third of an octave around `range_low=1000` with `swarm=0`, on the first chord and on
      white noise.
    """
    outside, dry, level = [], [], []
    for x in stems.drums + stems.basses + stems.mixes:
        for edge, kept, changed in (
            ("range_low=200", (20, 100), (400, 12000)),
            ("range_high=1000", (2000, 12000), (20, 500)),
        ):
            y = play(x, *NO_PULL, "transients=-inf", edge)
            outside.append(measures.srr(measures.band(x, *kept), measures.band(y, *kept)))
            dry.append(100 * abs(np.corrcoef(measures.band(x, *changed), measures.band(y, *changed))[0, 1]))
        highs = [
            measures.energy(measures.band(audio, 2000, 12000)) for audio in (x, play(x, "swarm=100", "range_low=1000"))
        ]
        level.append(abs(measures.db(highs[1] / highs[0])))
    thirds = [(hz * 2 ** (-1 / 6), hz * 2 ** (1 / 6)) for hz in 1000 * 2 ** (np.arange(-4, 5) / 6)]
    at_edge = []
    for x in (stems.chords[0], signals.white(6, rng)):
        y = play(x, "swarm=0", "range_low=1000")
        at_edge += [
            abs(measures.db(measures.energy(measures.band(y, *hz)) / measures.energy(measures.band(x, *hz))))
            for hz in thirds
        ]
    return {
        "outside the range: SRR, dB": np.median(outside),
        "inside: dry left, %": np.median(dry),
        "inside: level error, dB": np.mean(level),
        "at the edge: level error, dB": max(at_edge),
    }


def kick_pre_echo(play: Player, *settings: str) -> float:
    """Kicks out of silence that fall through an edge at 150 Hz. What comes early is the edge's own ringing."""
    kicks = np.tile(np.pad(signals.kick(0.75), (RATE_HZ // 4, 0)), 4)
    return measures.pre_echo(kicks, play(kicks, "range_low=150", *settings), RATE_HZ // 4 + RATE_HZ * np.arange(4))


def score(play: Player, stems: Stems, seed: int) -> Figures:
    """At the default settings, with `dissolve` at each quarter on each pitched stem.

    - Noise loops, and has lines: the worst of four noises that the swarm makes from white noise and from a saw.
    - Held note swings: the worst of four sines near 220 to 1,760 Hz.
    - Dissolved: means at `dissolve=100`. Whisper on the way: the speech at `dissolve=50`.
    - Smallest quarter turn: the least effective quarter's share of the fall in likeness from 0 to 100%.
    - Loudness on the way: the largest change from `dissolve=0`.
    """
    play, rng = play.using(f"seed={seed}"), np.random.default_rng(seed)
    white, saw = signals.white(10, rng), signals.harmonic(np.full(10 * RATE_HZ, rng.uniform(200, 240)), 70, rng)
    noises = [play(white, "swarm=100"), play(white, *NO_PULL), play(saw, *NO_PULL), play(saw, "dissolve=100")]
    notes = [signals.harmonic(np.full(8 * RATE_HZ, hz * rng.uniform(0.9, 1.1)), 1, rng) for hz in (220, 440, 880, 1760)]
    pink = np.fft.irfft(np.fft.rfft(white) / np.sqrt(1 + np.fft.rfftfreq(len(white), 1 / RATE_HZ) / 20))

    takes = [[play(x, f"dissolve={percent}") for percent in TURNS] for x in stems.pitched]
    away = np.mean([[hearing.distance(x, y) for y in row] for x, row in zip(stems.pitched, takes, strict=True)], axis=0)
    return {
        "noise loops, %": max(map(loops, noises)),
        "noise has lines, dB": max(map(lines, noises)),
        "held note swings, dB": max(swing(play(x)) for x in notes),
        "chirps as a control moves, dB": chirps(play, signals.dark_chord(8, rng)),
        "dissolved: harmony, %": np.mean(
            [hearing.harmony(x, row[-1]) for x, row in zip(stems.pitched, takes, strict=True)]
        ),
        "dissolved: colour from pink, dB": np.mean([hearing.colour_error(pink, row[-1]) for row in takes]),
        "whisper on the way: words, %": hearing.words(stems.speech, play(stems.speech, "dissolve=50")),
        "smallest quarter turn, %": 100 * np.diff(away).min() / (away[-1] - away[0] + 1e-9),
        "loudness on the way, LU": max(
            abs(hearing.loudness(y) - hearing.loudness(row[0])) for row in takes for y in row
        ),
        **in_range(play, stems, rng),
        "kick's pre-echo in a range, dB": kick_pre_echo(play),
        "the same, dissolved, dB": kick_pre_echo(play, "dissolve=100"),
    }
