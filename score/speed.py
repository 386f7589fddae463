"""What Sineswarm costs beside two peers. Only the ratios have targets, since the times depend on the machine."""

import resource
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import peers
from jobs import ScoreError
from player import Player
from report import Figures, Targets
from signals import RATE_HZ, Audio

TARGETS: Targets = {
    "VST3, % of a core": None,
    "Signalsmith, % of a core": None,
    "VST3 over Signalsmith": ("<=", 1.3),
    "command, x real time": None,
    "SC-SMS, x real time": None,
    "command over SC-SMS": (">=", 2),
}
PASSES = 5
BLOCK_SAMPLES = 64


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def elapsed_s(clock_s: Callable[[], float], work: Callable[[], object]) -> float:
    start_s = clock_s()
    work()
    return clock_s() - start_s


def plugin_loads(bundles: Path, mix: Audio, rate_hz: int) -> tuple[float, float]:
    """The shares of a core that the VST3 and Signalsmith Stretch take on a stereo mix.

    The VST3 runs at its defaults in pedalboard, whose work for each block counts too. Signalsmith Stretch has its
    default preset, and transposes the whole mix by five semitones in one call. The two take turns, so that both meet
    the same machine, and each counts with its least CPU time.
    """
    import pedalboard
    from python_stretch import Signalsmith

    try:
        plugin = pedalboard.VST3Plugin(str(bundles / "Sineswarm.vst3"))
    except ImportError as error:
        raise ScoreError(f"cannot load Sineswarm.vst3 from {bundles}: {error}") from error
    audio = np.ascontiguousarray(mix.T, np.float32)
    host = partial(plugin.process, buffer_size=BLOCK_SAMPLES, reset=False)
    host(audio[:, :rate_hz], rate_hz)  # Activation is not timed.
    ours_s, theirs_s = [], []
    for _ in range(PASSES):
        stretcher = Signalsmith.Stretch()
        stretcher.preset(2, rate_hz)
        stretcher.setTransposeSemitones(5)
        ours_s.append(elapsed_s(time.process_time, partial(host, audio, rate_hz)))
        theirs_s.append(elapsed_s(time.process_time, partial(stretcher.process, audio)))
    mix_s = len(mix) / rate_hz
    return min(ours_s) / mix_s, min(theirs_s) / mix_s


def command_speeds(play: Player, solos: list[Audio]) -> tuple[float, float]:
    """How many times real time the command at `swarm=0` and SuperCollider's SMS run, on a minute of the solo sounds.

    Each counts with the least CPU time of its whole process, with its start and its files.
    """
    minute = np.resize(np.concatenate(solos), 60 * RATE_HZ)
    peers.supercollider_synthdef()  # Compiling it is not timed.
    ours_s, theirs_s = [], []
    for _ in range(PASSES):
        ours_s.append(elapsed_s(children_cpu_s, lambda: play(minute, "swarm=0")))
        theirs_s.append(elapsed_s(children_cpu_s, lambda: peers.supercollider(minute)))
    return 60 / min(ours_s), 60 / min(theirs_s)


def score(play: Player, bundles: Path, mixes: list[tuple[Audio, int]], solos: list[Audio]) -> Figures:
    """The plugin's figures are those of the mix with the worst ratio."""
    loads = [plugin_loads(bundles, mix, rate_hz) for mix, rate_hz in mixes]
    plugin, signalsmith = max(loads, key=lambda pair: pair[0] / pair[1])
    command, sms = command_speeds(play, solos)
    return {
        "VST3, % of a core": 100 * plugin,
        "Signalsmith, % of a core": 100 * signalsmith,
        "VST3 over Signalsmith": plugin / signalsmith,
        "command, x real time": command,
        "SC-SMS, x real time": sms,
        "command over SC-SMS": command / sms,
    }
