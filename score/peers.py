"""The systems that Sineswarm is compared with: mono audio in, time-aligned audio out.

Each peer has one setting for all signals: a window near 46 ms where it has a choice, and up to
100 partials where it has a cap. Tuned to each sound, a peer would score higher.
Each imports its package when it is called, since only `--peers` installs them.
"""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy import signal

import jobs
from jobs import SCRATCH
from player import read, write
from signals import RATE_HZ, Audio, fit


@dataclass
class Render:
    sines: Audio
    full: Audio | None  # sines plus synthetic noise, where the system has both
    seconds: float  # wall time of the system's own work
    keeps_phase: bool = True  # waveform measures mean nothing without it


Model = Callable[[Audio], Render]
Shifter = Callable[[Audio, float, float], Audio]  # Takes audio, semitones and a factor for the length.


def sms_tools(x: Audio) -> Render:
    from smstools.models import spsModel

    window = signal.get_window("blackman", 2047, fftbins=False)
    start = time.perf_counter()
    with np.errstate(divide="ignore"):  # It takes the logarithm of silence.
        model = spsModel.spsModelAnal(x, RATE_HZ, window, 4096, 128, -90, 0.02, 100, 20, 0.02, 0.5)
    full, sines, _ = spsModel.spsModelSynth(*model, 512, 128, RATE_HZ)
    return Render(fit(sines, len(x)), fit(full, len(x)), time.perf_counter() - start)


def loris(x: Audio) -> Render:
    import loristrck

    start = time.perf_counter()
    partials = loristrck.analyze(x, RATE_HZ, resolution=50, windowsize=160)
    full = loristrck.synthesize(partials, RATE_HZ, start=0)
    seconds = time.perf_counter() - start
    for partial in partials:  # keep only each partial's sinusoidal share
        partial[:, 2] *= np.sqrt(1 - partial[:, 4])
        partial[:, 4] = 0
    return Render(fit(loristrck.synthesize(partials, RATE_HZ, start=0), len(x)), fit(full, len(x)), seconds)


def csound(x: Audio) -> Render:
    """The partials and sinsyn opcodes: live tracking and cubic-phase synthesis, with no noise model.

    The gain and the delay were calibrated on a steady sine.
    """
    write("in.wav", x)
    (SCRATCH / "job.csd").write_text(f"""<CsoundSynthesizer>
<CsInstruments>
sr={RATE_HZ}
ksmps=64
nchnls=1
0dbfs=1
gicosine ftgen 1,0,65536,9,1,1,90
instr 1
ain diskin2 "{SCRATCH}/in.wav"
ffreq,fphase pvsifd ain,2048,256,1
ftracks partials ffreq,fphase,.001,1,3,100
aout sinsyn ftracks,1.943,100,1
out aout
endin
</CsInstruments>
<CsScore>
i1 0 {len(x) / RATE_HZ + 0.2}
</CsScore>
</CsoundSynthesizer>
""")
    seconds = jobs.run("csound", "-d", "-m0", "-W", "-f", "-o", SCRATCH / "out.wav", SCRATCH / "job.csd")
    return Render(fit(read("out.wav"), len(x), 1280), None, seconds)


@cache
def supercollider_synthdef() -> Path:
    graph = "{ Out.ar(0, SMS.ar(In.ar(2), 100, 100, 8, 0.2, ampmult: 2.77)) }"
    script = f'SynthDef("sms", {graph}).writeDefFile("{SCRATCH}"); 0.exit;'
    (SCRATCH / "def.scd").write_text(script)
    headless = {"QT_QPA_PLATFORM": "offscreen", "QTWEBENGINE_DISABLE_SANDBOX": "1", "HOME": str(SCRATCH)}
    jobs.run("sclang", SCRATCH / "def.scd", env=os.environ | headless, timeout_s=60)
    return SCRATCH / "sms.scsyndef"


def supercollider(x: Audio) -> Render:
    """The SMS unit of sc3-plugins: live sines plus noise, on a fixed 23 ms window.

    The gain and the delay were calibrated on a steady sine. Its sines do not follow the input's waveform.
    """

    # Without a clock, the server takes its commands from a file of OSC bundles.
    def text(word: str) -> bytes:
        return word.encode().ljust(len(word) // 4 * 4 + 4, b"\0")

    def sized(data: bytes) -> bytes:
        return len(data).to_bytes(4, "big") + data

    def bundle(seconds: float, *messages: bytes) -> bytes:
        return sized(text("#bundle") + int(seconds * 2**32).to_bytes(8, "big") + b"".join(map(sized, messages)))

    load = text("/d_load") + text(",s") + text(str(supercollider_synthdef()))
    play = text("/s_new") + text(",siii") + text("sms") + b"".join(n.to_bytes(4, "big") for n in (1000, 0, 0))
    (SCRATCH / "job.osc").write_bytes(
        bundle(0, load, play) + bundle(len(x) / RATE_HZ + 0.2, text("/c_set") + text(","))
    )
    source = write("in.wav", np.pad(x, (0, RATE_HZ)))
    files = SCRATCH / "job.osc", source, SCRATCH / "out.wav"
    seconds = jobs.run("scsynth", "-i", 1, "-o", 2, "-N", *files, RATE_HZ, "WAV", "float")
    layers = read("out.wav")
    return Render(fit(layers[:, 0], len(x), 1088), fit(layers.sum(axis=1), len(x), 1088), seconds, keeps_phase=False)


def rubber_band(x: Audio, semitones: float, stretch: float) -> Audio:
    """The finer engine (R3), offline."""
    from pylibrb import Option, RubberBandStretcher

    options = Option.PROCESS_OFFLINE | Option.ENGINE_FINER
    stretcher = RubberBandStretcher(RATE_HZ, 1, options, stretch, 2 ** (semitones / 12))
    audio = x[None].astype(np.float32)
    stretcher.set_max_process_size(len(x))
    stretcher.study(audio, True)
    stretcher.process(audio, True)
    return fit(stretcher.retrieve_available()[0], round(len(x) * stretch))


def signalsmith(x: Audio, semitones: float, stretch: float) -> Audio:
    """Signalsmith Stretch with its default preset."""
    from python_stretch import Signalsmith

    stretcher = Signalsmith.Stretch()
    stretcher.preset(1, RATE_HZ)
    stretcher.setTransposeSemitones(semitones)
    stretcher.timeFactor = 1 / stretch
    return fit(stretcher.process(x[None].astype(np.float32))[0], round(len(x) * stretch))


SHIFTERS: dict[str, Shifter] = {"RubberBand": rubber_band, "Signalsmith": signalsmith}
MODELS: dict[str, Model] = {"sms-tools": sms_tools, "Loris": loris, "Csound": csound, "SC-SMS": supercollider}
