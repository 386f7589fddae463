"""A folder of recordings, sorted into roles by how each file's name starts."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

import signals
from jobs import ScoreError
from signals import RATE_HZ, Audio

# Files are taken in the order of these starts, and then by name. The order matters: some figures use only the first
# of a role, and the noise that is drawn for a solo sound depends on those before it.
STEM_ROLES = {
    "voice": ("voice-low", "voice"),
    "speech": ("speech",),
    "bass": ("bass",),
    "chord": ("strings", "chord", "guitar"),
    "drums": ("drums",),
    "mix": ("mix",),
}
# The names before the last are those of the sounds that Sineswarm was tuned on, so that they need no renaming.
SOLO_ROLES = {
    "pitched": ("flute", "violin", "sax", "soprano", "speech-female", "piano", "vignesh", "pitched"),
    "dense": ("orchestra", "ocean", "mridangam", "bendir", "dense"),
}
# What editors and DAWs leave beside a recording, under its name.
SIDECARS = {".asd", ".csv", ".json", ".md", ".mid", ".pkf", ".reapeaks", ".sfk", ".txt"}
STEM_S, SOLO_S, MIX_S, SHORTEST_S = 4, 6, 20, 1
SILENT_PEAK = 1e-4  # -80 dBFS, which is over the dither of a silent 16-bit file.


@dataclass(frozen=True)
class Stems:
    voices: list[Audio]
    speech: Audio
    basses: list[Audio]
    chords: list[Audio]  # The first should be sustained.
    drums: list[Audio]
    mixes: list[Audio]

    @property
    def pitched(self) -> list[Audio]:
        return [*self.voices, self.speech, *self.basses, *self.chords]

    @property
    def all(self) -> list[Audio]:
        return self.pitched + self.drums + self.mixes


def read(path: Path, seconds: int) -> tuple[Audio, int]:
    """The start of a file, with a column for each channel, and its rate."""
    try:
        with soundfile.SoundFile(path) as file:
            # One second more keeps the resampler's edge out of what is used.
            audio, rate_hz = file.read((seconds + 1) * file.samplerate, always_2d=True), file.samplerate
    except soundfile.LibsndfileError as error:
        raise ScoreError(f"cannot read {path} as audio: {error.error_string}") from error
    except TypeError as error:  # soundfile raises this for a name that ends in .raw.
        raise ScoreError(f"cannot read {path} as audio: it has no header to give its rate") from error
    if len(audio) < SHORTEST_S * rate_hz:
        raise ScoreError(f"{path} is too short: it lasts {len(audio) / rate_hz:.2f} s, and {SHORTEST_S} s is needed")
    if not np.isfinite(audio).all():
        raise ScoreError(f"{path} has samples that are not finite numbers")
    if np.abs(audio[: seconds * rate_hz, 0]).max() < SILENT_PEAK:
        raise ScoreError(f"{path} is silent in the first {seconds} s of its first channel, which is what is scored")
    return audio, rate_hz


def load(path: Path, seconds: int) -> Audio:
    """The start of a recording's first channel, with its peak at -6 dBFS and silence on both sides."""
    audio, rate_hz = read(path, seconds)
    x = signal.resample_poly(audio[:, 0], RATE_HZ, rate_hz)[: seconds * RATE_HZ]
    return signals.padded(0.5 * x / np.abs(x).max())


class Recordings:
    """Reads a role when it is first asked for, so a folder needs only the roles of the parts that are run."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.used: dict[str, list[Path]] = {}

    def find(self, role: str, most: int | None = None) -> list[Path]:
        folder, starts = self.folder, (STEM_ROLES | SOLO_ROLES)[role]
        if role in STEM_ROLES and (folder / "stems").is_dir():
            folder = folder / "stems"
        try:
            files = sorted(path for path in folder.iterdir() if not path.is_dir())
        except OSError as error:
            raise ScoreError(f"cannot list {folder}: {error.strerror}") from error
        files = [path for path in files if path.suffix.lower() not in SIDECARS]
        found = dict.fromkeys(path for start in starts for path in files if path.name.lower().startswith(start))
        if not found:
            raise ScoreError(f"{folder} has no {role} recording: add a file whose name starts with '{role}'")
        self.used[role] = list(found)[:most]
        return self.used[role]

    @cached_property
    def stems(self) -> Stems:
        def role(name: str, most: int | None = None) -> list[Audio]:
            return [load(path, STEM_S) for path in self.find(name, most)]

        return Stems(role("voice"), role("speech", 1)[0], role("bass"), role("chord"), role("drums"), role("mix"))

    @cached_property
    def pitched_solos(self) -> list[Audio]:
        return [load(path, SOLO_S) for path in self.find("pitched")]

    @cached_property
    def dense_solos(self) -> list[Audio]:
        return [load(path, SOLO_S) for path in self.find("dense")]

    @cached_property
    def stereo_mixes(self) -> list[tuple[Audio, int]]:
        """Each mix that is stereo, looped or cut to MIX_S at its own level, with its own rate."""
        mixes = [read(path, MIX_S) for path in self.find("mix")]
        stereo = [(np.resize(x, (MIX_S * rate_hz, 2)), rate_hz) for x, rate_hz in mixes if x.shape[1] == 2]
        if not stereo:
            raise ScoreError(f"no mix in {self.folder} is stereo, and the part 'speed' needs one that is")
        return stereo
