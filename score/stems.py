"""The model on what producers have on their tracks: its sound, its attacks, and pitch and time."""

import numpy as np
from scipy import signal

import hearing
import measures
import signals
from peers import Shifter
from player import Player
from recordings import Stems
from report import Figures, Targets
from signals import RATE_HZ, Audio

TARGETS: Targets = {
    "likeness": (">=", 4.72),
    "worst likeness": (">=", 4.55),
    "likeness, live": (">=", 4.45),
    "pitched stems SRR, dB": (">=", 20),
    "true residual in noise, %": ("<=", 20),
    "pre-echo, faders moved, dB": ("<=", -60),
    "pitch there and back": (">=", 4.45),
    "pitched colour error, dB": ("<=", 1.0),
    "stretch there and back": (">=", 4.35),
}
MOVED = ["transients=-inf", "sines=-inf", "transients=12", "noise=12", "pitch=7", "swarm=50", "swarm=100"]


def stretch_and_back(shift: Shifter, stems: Stems) -> float:
    """The mean likeness of each stem, made 1.5 times as long and then short again."""
    back = [signals.fit(shift(shift(x, 0, 1.5), 0, 1 / 1.5), len(x)) for x in stems.all]
    return float(np.mean([hearing.likeness(x, y) for x, y in zip(stems.all, back, strict=True)]))


def transformed(shift: Shifter, stems: Stems) -> Figures:
    """Means over all stems. The pitch goes five semitones up and back.

    A round trip hides what was never moved, so the colour is checked one way, against resampling, in twelfths of an
    octave.
    """
    up = [shift(x, 5, 1) for x in stems.all]
    resampled = [signal.resample_poly(x, 749, 1000) for x in stems.all]  # five semitones up
    likeness = [hearing.likeness(x, shift(y, -5, 1)) for x, y in zip(stems.all, up, strict=True)]
    colour_db = [hearing.colour_error(x, y, 12) for x, y in zip(resampled, up, strict=True)]
    return {
        "pitch there and back": np.mean(likeness),
        "pitched colour error, dB": np.mean(colour_db),
        "stretch there and back": stretch_and_back(shift, stems),
    }


def score(play: Player, stems: Stems, seed: int) -> Figures:
    """With `swarm=0`. Each figure is a mean over the stems, unless it is the worst.

    - Live: with `resolution=live`.
    - True residual in noise: the correlation of the synthetic noise with the true residual, above 150 Hz.
    - Pre-echo: the worst of the settings in MOVED, on twelve hits out of silence. It cannot read under -150 dB.
    """
    play = play.using("swarm=0")

    def leak(x: Audio) -> float:
        above_150_hz = signal.butter(4, 150, "high", fs=RATE_HZ, output="sos")
        noises = [play.layer(x, "noise", f"residual={mode}") for mode in ("stochastic", "original")]
        pair = [signal.sosfilt(above_150_hz, noise) for noise in noises]
        return float(100 * abs(np.corrcoef(*pair)[0, 1]))

    likeness = [hearing.likeness(x, play(x)) for x in stems.all]
    hits, onsets = signals.hits(np.random.default_rng(seed))
    return {
        "likeness": np.mean(likeness),
        "worst likeness": min(likeness),
        "likeness, live": np.mean([hearing.likeness(x, play(x, "resolution=live")) for x in stems.all]),
        "pitched stems SRR, dB": np.mean([measures.srr(x, play.layer(x, "sines")) for x in stems.pitched]),
        "true residual in noise, %": np.mean([leak(x) for x in stems.all]),
        "pre-echo, faders moved, dB": max(measures.pre_echo(hits, play(hits, moved), onsets) for moved in MOVED),
        **transformed(play.shift, stems),
    }
