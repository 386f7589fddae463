"""Whether one sound can take another's words, notes or key, and be one clear sound on the way."""

import struct
from pathlib import Path

import numpy as np

import hearing
from jobs import SCRATCH
from player import CONDENSED, Player
from recordings import Stems
from report import Figures, Targets
from signals import RATE_HZ, Audio

TARGETS: Targets = {
    "talking chord: words, %": (">=", 78),
    "talking chord: harmony, %": (">=", 65),
    "talking swarm: words, %": (">=", 72),
    "full morph: harmony, %": (">=", 65),
    "halfway: one note, %": (">=", 80),
    "speech on keys: words, %": (">=", 75),
    "speech on keys: on pitch, %": (">=", 75),
    "snapped voice: on pitch, %": (">=", 85),
    "snapped voice: words, %": (">=", 72),
    "snapped drums: on pitch, %": (">=", 75),
}
CHORD = (48, 55, 64)
SNAP = ("snap=100", "key=c", "scale=minor_pentatonic")


def hz(note: Audio) -> Audio:
    return 440 * 2 ** ((note - 69) / 12)


def held_chord() -> Path:
    """A MIDI file that holds CHORD for eight seconds."""
    track = b"".join(bytes([0, 0x90, key, 100]) for key in CHORD) + b"\xbc\x00\xb0\x7b\x00" + b"\x00\xff\x2f\x00"
    path = SCRATCH / "chord.mid"
    path.write_bytes(b"MThd" + struct.pack(">IHHH", 6, 0, 1, 480) + b"MTrk" + struct.pack(">I", len(track)) + track)
    return path


def halfway(play: Player, rng: np.random.Generator, *settings: str) -> float:
    """Between a mellow note and a hollow one a tritone up: the power on the best one series strictly between."""
    f0_hz, t = rng.uniform(200, 240), np.arange(3 * RATE_HZ) / RATE_HZ

    def note(f: float, levels: Audio) -> Audio:
        partials = [level * np.cos(2 * np.pi * (k * f * t + rng.random())) for k, level in enumerate(levels, 1)]
        total: Audio = np.sum(partials, axis=0)
        return 0.1 * total

    k = np.arange(1, 13)
    y = play(note(f0_hz, k**-1.2), *settings, side=note(f0_hz * 2**0.5, np.where(k % 2, 1, 0.3) * k**-0.5))
    between_hz = f0_hz * 2 ** np.arange(0.15, 0.35, 0.002)
    return max(hearing.on_pitch(y[RATE_HZ : 2 * RATE_HZ], f * np.arange(1, 20)) for f in between_hz)


def score(play: Player, stems: Stems, seed: int) -> Figures:
    """With the first chord and the first voice. The swarm is condensed, but for the talking chord.

    - Talking chord: the chord with `swarm=0 timbre=100`, and the speech as the target. Its harmony is with the chord.
    - Talking swarm: the same in the swarm.
    - Full morph: the chord with `morph=100` and the voice as the target. Its harmony is with the voice.
    - Speech on keys: `notes=100` on C3, G3 and E4.
    - Snapped: `snap=100` to C minor pentatonic. Words are of the speech, and the drums have `transients=-inf`.
    """
    play = play.using(f"seed={seed}")
    speech, voice = stems.speech, stems.voices[0]
    chord = stems.chords[0][RATE_HZ // 4 : -RATE_HZ // 4]
    carrier = np.resize(chord, len(speech))
    talking = play(carrier, "swarm=0", "timbre=100", side=speech)
    on_keys = play(speech, *CONDENSED, "notes=100", flags=("--midi", held_chord()))
    snapped = play(speech, *CONDENSED, *SNAP)
    snapped_drums = [play(x, *CONDENSED, *SNAP, "transients=-inf") for x in stems.drums]
    morphed = play(np.resize(chord, len(voice)), *CONDENSED, "morph=100", side=voice)
    keys_hz = np.outer(hz(np.array(CHORD)), np.arange(1, 32)).ravel()
    scale = hz(np.array([note for note in range(128) if note % 12 in (0, 3, 5, 7, 10)]))
    return {
        "talking chord: words, %": hearing.words(speech, talking),
        "talking chord: harmony, %": hearing.harmony(carrier, talking),
        "talking swarm: words, %": hearing.words(speech, play(carrier, *CONDENSED, "timbre=100", side=speech)),
        "full morph: harmony, %": hearing.harmony(voice, morphed),
        "halfway: one note, %": halfway(play, np.random.default_rng(seed), *CONDENSED, "morph=50"),
        "speech on keys: words, %": hearing.words(speech, on_keys),
        "speech on keys: on pitch, %": hearing.on_pitch(on_keys, keys_hz),
        "snapped voice: on pitch, %": hearing.on_pitch(play(voice, *CONDENSED, *SNAP), scale),
        "snapped voice: words, %": hearing.words(speech, snapped),
        "snapped drums: on pitch, %": np.mean([hearing.on_pitch(y, scale) for y in snapped_drums]),
    }
