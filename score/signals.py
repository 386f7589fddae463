"""Test signals whose right answer is known. All are mono float64 at RATE_HZ."""

import numpy as np
from numpy.typing import NDArray
from scipy import signal

Audio = NDArray[np.floating]  # Also spectra and other rows of real numbers.
Onsets = NDArray[np.int64]  # In samples.

RATE_HZ = 44100  # The one rate at which every peer runs.


def fit(y: Audio, length: int, delay: int = 0) -> Audio:
    """Drops the first `delay` samples, and cuts or pads the rest to `length`."""
    return np.pad(np.asarray(y, float)[delay:], (0, length))[:length]


def padded(x: Audio) -> Audio:
    return np.pad(x, RATE_HZ // 4)


def harmonic(f0_hz: Audio, count: int, rng: np.random.Generator) -> Audio:
    """Harmonics falling as 1/k on the pitch curve f0_hz, faded in and out over 50 ms."""
    phase = 2 * np.pi * np.cumsum(f0_hz) / RATE_HZ
    x = np.sum([np.cos(k * phase + rng.uniform(0, 2 * np.pi)) / k for k in range(1, count + 1)], axis=0)
    x *= signal.windows.tukey(len(x), 0.1 * RATE_HZ / len(x))
    return padded(0.5 * x / np.abs(x).max())


def vibrato(rng: np.random.Generator) -> Audio:
    """A singer's vibrato: 20 harmonics, half a semitone each way, about 6 Hz."""
    t = np.arange(3 * RATE_HZ) / RATE_HZ
    swing = 0.5 / 12 * np.sin(2 * np.pi * rng.uniform(5.5, 6.5) * t)
    return harmonic(rng.uniform(300, 360) * 2**swing, 20, rng)


def bass(rng: np.random.Generator) -> Audio:
    """A steady note near A1, whose harmonics are about 55 Hz apart."""
    return harmonic(np.full(3 * RATE_HZ, rng.uniform(52, 58)), 30, rng)


def hits(rng: np.random.Generator) -> tuple[Audio, Onsets]:
    """Twelve struck sounds (a noise burst over a damped tone) after silence, and their onsets."""
    onsets = (np.arange(1, 13) * 0.5 * RATE_HZ + rng.integers(0, 2000, 12)).astype(int)
    t = np.arange(RATE_HZ // 4) / RATE_HZ
    x = np.zeros(7 * RATE_HZ)
    for onset in onsets:
        burst = 0.12 * rng.standard_normal(len(t)) * np.exp(-t / 0.008)
        tone = 0.25 * np.sin(2 * np.pi * rng.uniform(150, 900) * t) * np.exp(-t / 0.025)
        x[onset : onset + len(t)] = burst + tone
    return x, onsets


def dark_chord(seconds: float, rng: np.random.Generator) -> Audio:
    """A minor triad with nothing above 1.5 kHz."""
    root = rng.uniform(140, 160)
    notes = [harmonic(np.full(int(seconds * RATE_HZ), root * 2 ** (step / 12)), 6, rng) for step in (0, 3, 7)]
    return (notes[0] + notes[1] + notes[2]) / 2


def kick(seconds: float) -> Audio:
    """A sine that falls from 170 to 50 Hz and dies away."""
    t = np.arange(int(seconds * RATE_HZ)) / RATE_HZ
    phase = 2 * np.pi * (50 * t + 2.4 * (1 - np.exp(-t / 0.02)))
    x: Audio = 0.7 * np.sin(phase) * np.exp(-t / 0.07)
    return x


def white(seconds: float, rng: np.random.Generator) -> Audio:
    return 0.1 * rng.standard_normal(int(seconds * RATE_HZ))
