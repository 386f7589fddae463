"""How well a system splits a sound into sines and noise and puts it together again."""

from typing import SupportsFloat

import numpy as np

import measures
import signals
from peers import Model, Render
from player import Player
from report import Figures, Targets
from signals import RATE_HZ, Audio

TARGETS: Targets = {
    "recordings SRR, dB": (">=", 27),
    "tone from noise, dB": (">=", 20),
    "vibrato SRR, dB": (">=", 48),
    "bass SRR, dB": (">=", 35),
    "noise taken for sines, dB": ("<=", -25),
    "spectral error, dB": ("<=", 0.85),
    "pre-echo, dB": ("<=", -75),
    "noise ripple, %": ("<=", 1.3),
    "speed, x real time": None,  # One pass, by the wall clock. The part `speed` has the target.
}
NEED_PHASE = list(TARGETS)[:4]


def sineswarm(play: Player, x: Audio) -> Render:
    """The model alone, with the swarm off."""
    full, seconds = play.timed(x, "swarm=0")
    return Render(signals.fit(play.layer(x, "sines", "swarm=0"), len(x)), signals.fit(full, len(x)), seconds)


def score(system: Model, tones: list[Audio], dense: list[Audio], seed: int) -> Figures:
    """The figures of one system, on the solo sounds and on the synthetic ones of `signals`.

    - Recordings SRR: the mean over the pitched sounds, of each against the system's sines.
    - Tone from noise: the same with white noise mixed in 10 dB below each. The sines are compared with the clean
      recording, so passing everything through scores 10.
    - Noise taken for sines: the sines' energy over the input's, when that is 30 s of white noise.
    - Spectral error: the mean over all solo sounds, of each against the whole output.
    - Pre-echo: on twelve hits out of silence. It depends on where they fall in a hop, and so on the noise that was
      drawn for the recordings before them.
    - Noise ripple: of the synthetic noise that the white noise gives.
    """
    rng = np.random.default_rng(seed)
    recordings = tones + dense
    renders = [system(x) for x in recordings]
    hiss = [rng.standard_normal(len(x)) * np.sqrt(np.mean(x**2) / 10) for x in tones]  # 10 dB below the tone
    vibrato, bass, white = signals.vibrato(rng), signals.bass(rng), signals.white(30, rng)
    hits, onsets = signals.hits(rng)
    minute = np.resize(np.concatenate(recordings), 60 * RATE_HZ)
    on_white, on_hits = system(white), system(hits)
    row: dict[str, SupportsFloat] = {
        "recordings SRR, dB": np.mean([measures.srr(x, y.sines) for x, y in zip(tones, renders, strict=False)]),
        "tone from noise, dB": np.mean(
            [measures.srr(x, system(x + n).sines) for x, n in zip(tones, hiss, strict=True)]
        ),
        "vibrato SRR, dB": measures.srr(vibrato, system(vibrato).sines),
        "bass SRR, dB": measures.srr(bass, system(bass).sines),
        "noise taken for sines, dB": measures.db(measures.energy(on_white.sines) / measures.energy(white)),
        "pre-echo, dB": measures.pre_echo(hits, on_hits.sines if on_hits.full is None else on_hits.full, onsets),
        "speed, x real time": 60 / system(minute).seconds,
    }
    if on_white.full is not None:
        fulls = [(x, y.full) for x, y in zip(recordings, renders, strict=True) if y.full is not None]
        row["spectral error, dB"] = np.mean([measures.spectral_error(x, full) for x, full in fulls])
        row["noise ripple, %"] = measures.ripple(on_white.full - on_white.sines)
    return {name: value for name, value in row.items() if on_white.keeps_phase or name not in NEED_PHASE}
