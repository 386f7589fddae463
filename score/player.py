"""The `sineswarm render` command as a function from audio to audio."""

from dataclasses import dataclass
from pathlib import Path

import soundfile

import jobs
from jobs import SCRATCH
from signals import RATE_HZ, Audio

FULL_PULL = ("attraction=100", "repulsion=0", "resistance=0", "inertia=0", "reach=100")
CONDENSED = ("swarm=100", *FULL_PULL, "clarity=100")


def write(name: str, audio: Audio) -> Path:
    soundfile.write(SCRATCH / name, audio, RATE_HZ, "FLOAT")
    return SCRATCH / name


def read(name: str) -> Audio:
    audio: Audio = soundfile.read(SCRATCH / name)[0]
    return audio


@dataclass(frozen=True)
class Player:
    """Each setting is `ID=VALUE`, and a later one wins. The command refuses one that it does not have."""

    command: Path
    settings: tuple[str, ...] = ()

    def using(self, *settings: str) -> "Player":
        return Player(self.command, (*self.settings, *settings))

    def timed(self, x: Audio, *settings: str, flags: tuple[object, ...] = ()) -> tuple[Audio, float]:
        """The output, and the command's wall time in seconds."""
        sets = [word for setting in (*self.settings, *settings) for word in ("--set", setting)]
        files = write("in.wav", x), "-o", SCRATCH / "out.wav"
        wall_s = jobs.run(self.command, "render", *files, "--force", *sets, *flags)
        return read("out.wav"), wall_s

    def __call__(
        self,
        x: Audio,
        *settings: str,
        side: Audio | None = None,
        target: Audio | None = None,
        lanes: str | None = None,
        flags: tuple[object, ...] = (),
    ) -> Audio:
        """`side` is the sidechain, `target` a stored sound, and `lanes` automation as CSV with spaces between rows."""
        if side is not None:
            flags = (*flags, "--sidechain", write("sidechain.wav", side))
        if target is not None:
            flags = (*flags, "--target", write("target.wav", target))
        if lanes:
            (SCRATCH / "lanes.csv").write_text("\n".join(lanes.split()))
            flags = (*flags, "--automation", SCRATCH / "lanes.csv")
        return self.timed(x, *settings, flags=flags)[0]

    def layer(self, x: Audio, name: str, *settings: str) -> Audio:
        """One of the files that `--stems` writes: sines, noise, transients or swarm."""
        self(x, *settings, flags=("--stems", SCRATCH / "layers"))
        return read(f"layers/{name}.wav")

    def shift(self, x: Audio, semitones: float, stretch: float) -> Audio:
        return self(x, f"pitch={semitones}", flags=("--stretch", stretch) if stretch != 1 else ())
