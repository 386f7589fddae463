"""Whether the model is as good as a specialist at formants, timing, low notes, stretches and hits under chords."""

import numpy as np

import measures
import signals
from player import Player
from recordings import Stems
from report import Figures, Targets
from signals import RATE_HZ, Audio
from stems import stretch_and_back, transformed

TARGETS: Targets = {
    "locked formants: error, dB": ("<=", 3.0),
    "stretched hits: spread, ms": ("<=", 1.0),
    "low B: off its harmonics, %": ("<=", 5),
    "hits under a chord: SRR, dB": (">=", 17),
    "pitch there and back": (">=", 4.66),
    "pitched colour error, dB": ("<=", 1.0),
    "stretch there and back": (">=", 4.6),
    "stretch with the true residual": None,
    "locked formants at 330 Hz, dB": None,
    "locked formants at 440 Hz, dB": None,
}
RESONANCES_HZ = ((700, 90), (1200, 110), (2600, 160), (3400, 200), (4500, 250), (5500, 300), (6500, 400))


def spectrum(y: Audio) -> tuple[Audio, Audio]:
    """The power of the second and third seconds."""
    power = np.abs(np.fft.rfft(y[RATE_HZ : 3 * RATE_HZ] * np.hanning(2 * RATE_HZ))) ** 2
    return np.fft.rfftfreq(2 * RATE_HZ, 1 / RATE_HZ), power


def vowel_gain(hz: Audio) -> Audio:
    resonances = [centre**2 / np.abs(centre**2 - hz**2 + 1j * width * hz) for centre, width in RESONANCES_HZ]
    gain: Audio = np.prod(resonances, axis=0) / np.hypot(1, hz / 150)
    return gain


def formant_error(play: Player, f0_hz: float, semitones: float) -> float:
    """How far a transposed vowel's harmonics lie from its envelope up to 3.5 kHz, as a standard deviation in dB."""
    harmonics = f0_hz * np.arange(1, 7000 // f0_hz)
    x = vowel_gain(harmonics) @ np.sin(2 * np.pi * np.outer(harmonics, np.arange(4 * RATE_HZ) / RATE_HZ))
    freqs, power = spectrum(play(0.5 * x / np.abs(x).max(), "formant_lock=on", f"pitch={semitones}"))
    f0_hz *= 2 ** (semitones / 12)
    moved = f0_hz * np.arange(1, 3500 // f0_hz + 1)
    levels = np.array([measures.db(power[np.abs(freqs - hz) < f0_hz / 4].sum()) for hz in moved])
    return float(np.std(levels - 20 * np.log10(vowel_gain(moved))))


def spread(play: Player, factor: float, rng: np.random.Generator) -> float:
    """Where each of 23 even kicks first passes -16 dBFS, against where it belongs: the latest less the earliest."""
    kick = signals.kick(rng.uniform(0.45, 0.5))
    t = np.arange(len(kick)) / RATE_HZ
    kick += 0.2 * rng.standard_normal(len(t)) * np.exp(-t / 0.001)
    y, lead = play(np.tile(kick, 24), flags=("--stretch", factor)), RATE_HZ // 20
    arrivals = [np.argmax(np.abs(y[round(n * len(t) * factor) - lead :]) > 0.15) for n in range(1, 24)]
    return 1000 * float(np.ptp(arrivals)) / RATE_HZ


def off_harmonics(play: Player, rng: np.random.Generator) -> float:
    """A five-string bass's lowest note, a tone down: the share of the power more than 2 Hz from its harmonics."""
    freqs, power = spectrum(play(signals.harmonic(np.full(4 * RATE_HZ, 30.87), 12, rng), "pitch=-2"))
    f0_hz = 30.87 * 2 ** (-2 / 12)
    return 100 * float(power[np.abs(freqs - f0_hz * np.round(freqs / f0_hz)) > 2].sum() / power.sum())


def hits_under_chord(play: Player, rng: np.random.Generator) -> float:
    """Clicks 10 dB under a held chord, in noise 20 dB under it, against the transients' layer."""
    chord = np.sum([signals.harmonic(np.full(3 * RATE_HZ, hz), 11, rng) for hz in (220, 277.2, 329.6)], axis=0)
    hits = np.zeros(len(chord))
    for onset in (RATE_HZ * np.arange(0.55, 3, 0.37)).astype(int):
        hits[onset : onset + 882] = rng.standard_normal(882) * np.exp(-np.arange(882) / (0.003 * RATE_HZ))
    chord, hits = 0.05 * chord / chord.std(), 0.05 * 10**-0.5 * hits / hits.std()
    mixed = chord + hits + 0.005 * rng.standard_normal(len(chord))
    inner = slice(RATE_HZ // 2, -RATE_HZ // 2)
    return measures.srr(hits[inner], play.layer(mixed, "transients", "residual=original")[inner])


def score(play: Player, stems: Stems, seed: int) -> Figures:
    """With `swarm=0`.

    - Locked formants: the mean over vowels near 110, 150 and 220 Hz, five semitones each way. Two higher ones are
      reported apart, since they have few harmonics to show their resonances.
    - Stretched hits: the worst of 0.9, 1.01 and 1.5 times their length.
    - Pitch and stretch: as in the part `stems`, but with this seed and with stricter targets for the round trips.
    """
    play, rng = play.using(f"seed={seed}", "swarm=0"), np.random.default_rng(seed)
    vowels = [(f0_hz * rng.uniform(0.95, 1.05), step) for f0_hz in (110, 150, 220) for step in (-5, 5)]
    return {
        "locked formants: error, dB": np.mean([formant_error(play, *vowel) for vowel in vowels]),
        "stretched hits: spread, ms": max(spread(play, factor, rng) for factor in (0.9, 1.01, 1.5)),
        "low B: off its harmonics, %": off_harmonics(play, rng),
        "hits under a chord: SRR, dB": hits_under_chord(play, rng),
        **transformed(play.shift, stems),
        "stretch with the true residual": stretch_and_back(play.using("residual=original").shift, stems),
        "locked formants at 330 Hz, dB": np.mean([formant_error(play, 330, step) for step in (-5, 5)]),
        "locked formants at 440 Hz, dB": np.mean([formant_error(play, 440, step) for step in (-5, 5)]),
    }
