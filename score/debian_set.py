"""The recordings that anyone can get: files from Debian's packages, copied under the names of their roles.

Each was chosen for its role before it was scored, and Sineswarm was tuned on none. Keep it so: a file that is swapped
for one that scores better makes the set worthless. `xtask/src/score.rs` unpacks the packages.
"""

import gzip
import io
from pathlib import Path

import soundfile

from jobs import SCRATCH, ScoreError
from recordings import MIX_S
from signals import Audio

CSOUND = "usr/share/doc/csound-doc/html/examples"
LMMS = "usr/share/lmms/samples"
SONIC_PI = "usr/share/sonic-pi/samples"
SONGS = "usr/share/games/fretsonfire/data/songs/sectoid"

FILES = {
    "voice-1-low": f"{CSOUND}/sing.wav.gz",
    "voice-2-high": f"{CSOUND}/singFemale.aif.gz",
    "speech": f"{CSOUND}/fox.wav.gz",
    "bass": f"{LMMS}/bassloops/tb303_01.ogg",
    "strings": f"{LMMS}/stringsnpads/strings01.ogg",
    "guitar": f"{LMMS}/latin/latin_guitar03.ogg",
    "drums-acoustic": f"{SONIC_PI}/loop_amen_full.flac",
    "drums-electronic": f"{LMMS}/beats/909beat01.ogg",
    "pitched-flute": f"{CSOUND}/flute.aiff.gz",
    "pitched-oboe": f"{CSOUND}/oboe.aiff.gz",
    "pitched-piano": f"{LMMS}/instruments/piano02.ogg",
    "pitched-speech": f"{CSOUND}/finneganswake1.flac.gz",
    "pitched-violin": f"{LMMS}/instruments/violin_fingered01.ogg",
    "pitched-voice-high": f"{CSOUND}/singFemale.aif.gz",
    "pitched-voice-low": f"{CSOUND}/sing.wav.gz",
    "dense-choir": f"{SONIC_PI}/ambi_choir.flac",
    "dense-crowd": f"{LMMS}/misc/raving_crowd01.ogg",
    "dense-percussion": f"{SONIC_PI}/loop_perc1.flac",
    "dense-safari": f"{SONIC_PI}/loop_safari.flac",
}
MIXES = {"mix-feelings": f"{SONGS}/Feelings", "mix-war-of-freedom": f"{SONGS}/War of freedom"}
INTRO_S = 30  # Skipped, so that the whole band plays.


def read(path: Path, start_s: int = 0) -> tuple[Audio, int]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise ScoreError(f"cannot read {path}: {error.strerror}. The set is that of Debian 12's packages") from error
    with soundfile.SoundFile(io.BytesIO(gzip.decompress(data) if path.suffix == ".gz" else data)) as file:
        file.seek(start_s * file.samplerate)
        return file.read(MIX_S * file.samplerate), file.samplerate


def gather(packages: Path) -> Path:
    """Makes a folder of recordings from the folder that the packages are unpacked in."""
    folder = SCRATCH / "debian"
    folder.mkdir()
    for name, source in FILES.items():
        soundfile.write(folder / f"{name}.wav", *read(packages / source), "FLOAT")
    for name, song in MIXES.items():
        # The game keeps the guitar apart from the rest of the band.
        (band, rate_hz), (guitar, _) = (read(packages / song / track, INTRO_S) for track in ("song.ogg", "guitar.ogg"))
        soundfile.write(folder / f"{name}.wav", (band + guitar) / 2, rate_hz, "FLOAT")
    return folder
