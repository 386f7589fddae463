"""Whether the swarm can become the sound, and keeps its notes, words, colour and place on the way there."""

import numpy as np
from scipy import signal

import hearing
import measures
import signals
from player import CONDENSED, Player
from recordings import Stems
from report import Figures, Targets
from signals import RATE_HZ, Audio

TARGETS: Targets = {
    "condensed likeness": (">=", 4.35),
    "condensed harmony, %": (">=", 72),
    "harmony, default forces, %": (">=", 50),
    "words, default forces, %": (">=", 65),
    "colour, default forces, dB": ("<=", 1.5),
    "harmony with no pull, %": ("<=", 15),
    "smallest quarter turn, %": (">=", 12),
    "glide, %": (">=", 30),
    "bass side over mid, dB": ("<=", -25),
    "placement error, dB": ("<=", 2.0),
}


def glide(play: Player) -> float:
    """A tone steps from 300 to 450 Hz. The share of the next second's power that lies well between the two."""
    hz = np.repeat([300.0, 450.0], [3 * RATE_HZ, RATE_HZ])
    tone = 0.25 * np.sin(2 * np.pi * np.cumsum(hz) / RATE_HZ)
    y = play(tone, "swarm=100", "transients=-inf", "repulsion=0", "resistance=70")
    power = np.abs(np.fft.rfft(y[3 * RATE_HZ :] * signal.windows.tukey(RATE_HZ, 0.05))) ** 2
    return float(100 * power[325:425].sum() / power.sum())


def placement_error(x: Audio, y: Audio) -> float:
    """Mean error of the left-right balance, band by band and frame by frame. Balance counts up to 20 dB."""

    def balance(stereo: Audio) -> tuple[Audio, Audio]:
        left, right = (measures.band_levels(channel, 4096) + 1e-20 for channel in stereo.T)
        return np.clip(10 * np.log10(left / right), -20, 20), left + right

    (wanted, power), (got, _) = balance(x), balance(y)
    return float(np.abs(wanted - got)[power > 1e-4 * power.max()].mean())


def score(play: Player, stems: Stems, seed: int) -> Figures:
    """Harmony is a mean over the pitched stems, likeness and colour over all, and words are of the speech.

    - Default forces: only `swarm=100` is set. No pull adds `attraction=0`.
    - Smallest quarter turn: the share of harmony's rise in the least effective quarter of `attraction`.
    - Bass side over mid: under 120 Hz, for a mono bass at the default `swarm` and `width`.
    - Placement error: a bass on the left and a voice on the right, condensed with `width=0`.
    """
    play = play.using(f"seed={seed}")

    def harmony(*settings: str) -> float:
        return float(np.mean([hearing.harmony(x, play(x, *settings)) for x in stems.pitched]))

    sweep = np.array([harmony("swarm=100", f"attraction={percent}") for percent in (0, 25, 50, 75, 100)])
    bass, voice = stems.basses[0], signals.fit(stems.voices[0], len(stems.basses[0]))
    low = signal.sosfilt(signal.butter(4, 120, fs=RATE_HZ, output="sos"), play(np.c_[bass, bass]), axis=0)
    side, mid = low[:, 0] - low[:, 1], low.sum(axis=1)
    apart = np.c_[bass, voice]
    return {
        "condensed likeness": np.mean([hearing.likeness(x, play(x, *CONDENSED)) for x in stems.all]),
        "condensed harmony, %": harmony(*CONDENSED),
        "harmony, default forces, %": harmony("swarm=100"),
        "words, default forces, %": hearing.words(stems.speech, play(stems.speech, "swarm=100")),
        "colour, default forces, dB": np.mean([hearing.colour_error(x, play(x, "swarm=100")) for x in stems.all]),
        "harmony with no pull, %": sweep[0],
        "smallest quarter turn, %": 100 * np.diff(sweep).min() / (sweep[-1] - sweep[0]),
        "glide, %": glide(play),
        "bass side over mid, dB": measures.db(measures.energy(side) / measures.energy(mid)),
        "placement error, dB": placement_error(apart, play(apart, *CONDENSED, "width=0")),
    }
