"""Whether the paper's swarm of equal partials is playable: it finds the sound, has travel and holds its level."""

import numpy as np

import measures
import signals
from player import FULL_PULL, Player
from report import Figures, Targets
from signals import RATE_HZ, Audio

TARGETS: Targets = {
    "match at full pull, dB": ("<=", 4.0),
    "span of attraction, dB": (">=", 8),
    "smallest quarter turn, %": (">=", 8),
    "worst level error, dB": ("<=", 2.0),
    "harmonic level error, dB": ("<=", 1.5),
}
ALONE = ("swarm=100", "transients=-inf", "follow=level", "clarity=0")


def distance(x: Audio, y: Audio) -> float:
    return measures.spectral_error(x, y, frame=4096, depth_db=40)


def harmonic_levels(x: Audio, f0_hz: float) -> Audio:
    """The levels in dB of the first five harmonics over the third second."""
    second = x[2 * RATE_HZ : 3 * RATE_HZ] * np.hanning(RATE_HZ)
    power = np.abs(np.fft.rfft(second)) ** 2  # bins are 1 Hz apart
    return np.array([measures.db(power[int(k * f0_hz) - 20 : int(k * f0_hz) + 21].sum()) for k in range(1, 6)])


def score(play: Player, tones: list[Audio], seed: int) -> Figures:
    """On the pitched solo sounds, with `attraction` at each quarter.

    - Match at full pull: the mean distance from the input.
    - Span of attraction: how far that distance falls from 0 to 100%, with the other forces at their defaults.
    - Smallest quarter turn: the share of that fall in the knob's least effective quarter.
    - Worst level error: the largest change of energy over that sweep.
    - Harmonic level error: the RMS error in the levels of five steady harmonics at full pull, over six seeds.
    """
    play, rng = play.using(*ALONE), np.random.default_rng(seed)
    sweep = [[play(x, f"attraction={percent}") for x in tones] for percent in (0, 25, 50, 75, 100)]
    distances = np.array([np.mean([distance(x, y) for x, y in zip(tones, takes, strict=True)]) for takes in sweep])
    span = distances[0] - distances[-1]
    f0_hz = rng.uniform(200, 300)
    steady = signals.harmonic(np.full(4 * RATE_HZ, f0_hz), 5, rng)
    takes = [play(steady, *FULL_PULL, f"seed={seed + n}") for n in range(6)]
    return {
        "match at full pull, dB": np.mean([distance(x, play(x, *FULL_PULL)) for x in tones]),
        "span of attraction, dB": span,
        "smallest quarter turn, %": 100 * np.min(-np.diff(distances)) / max(span, 1e-9),
        "worst level error, dB": max(
            abs(measures.db(measures.energy(y) / measures.energy(x)))
            for row in sweep
            for x, y in zip(tones, row, strict=True)
        ),
        "harmonic level error, dB": np.sqrt(
            np.mean([(harmonic_levels(y, f0_hz) - harmonic_levels(steady, f0_hz)) ** 2 for y in takes])
        ),
    }
