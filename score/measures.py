"""Measures that compare a system's output with what went in."""

import numpy as np
from scipy import signal

from signals import RATE_HZ, Audio, Onsets


def db(power_ratio: float) -> float:
    return float(10 * np.log10(max(power_ratio, 1e-15)))


def energy(x: Audio) -> float:
    return float(np.sum(np.square(x))) + 1e-30


def srr(wanted: Audio, got: Audio) -> float:
    """Signal-to-residual ratio of the waveforms, in dB."""
    return db(energy(wanted) / energy(wanted - got))


def band(x: Audio, low_hz: float, high_hz: float) -> Audio:
    """What lies between two frequencies, with its phase kept."""
    freqs = np.fft.rfftfreq(len(x), 1 / RATE_HZ)
    gain = np.interp(freqs, [0.9 * low_hz - 1, low_hz, high_hz, 1.1 * high_hz], [0, 1, 1, 0])
    return np.fft.irfft(np.fft.rfft(x) * gain, len(x))


def splatter(x: Audio, y: Audio) -> float:
    """The peak of y above 5 kHz from its first second to its last, in dB against the peak of x."""
    highs = signal.sosfilt(signal.butter(12, 5000, "high", fs=RATE_HZ, output="sos"), y)[RATE_HZ:-RATE_HZ]
    return db((np.abs(highs).max() / np.abs(x).max()) ** 2)


def band_levels(x: Audio, frame: int) -> Audio:
    """Power in 32 bands, evenly spaced in mel from 40 Hz to 16 kHz, frame by frame."""
    freqs, _, spectra = signal.stft(x, RATE_HZ, nperseg=frame, noverlap=3 * frame // 4)
    mel = np.log1p(freqs / 700)
    edges = np.linspace(np.log1p(40 / 700), np.log1p(16000 / 700), 34)
    bank = [np.interp(mel, edges[i : i + 3], [0, 1, 0]) for i in range(32)]
    levels: Audio = np.array(bank) @ np.abs(spectra) ** 2
    return levels


def spectral_error(wanted: Audio, got: Audio, frame: int = 1024, depth_db: float = 60) -> float:
    """Mean band-level error in dB, wherever either signal is within depth_db of the input's peak."""
    a, b = band_levels(wanted, frame), band_levels(got, frame)
    floor = a.max() * 10 ** (-depth_db / 10)
    audible = (a > floor) | (b > floor)
    return float(np.abs(10 * np.log10(np.maximum(a, floor) / np.maximum(b, floor)))[audible].mean())


def pre_echo(wanted: Audio, got: Audio, onsets: Onsets) -> float:
    """Output energy 30 to 2 ms before each onset, in dB below the hits' first 30 ms."""
    span, gap = int(0.030 * RATE_HZ), int(0.002 * RATE_HZ)
    before = sum(energy(got[n - span : n - gap]) for n in onsets)
    return db(before / sum(energy(wanted[n : n + span]) for n in onsets))


def ripple(noise: Audio) -> float:
    """The deepest periodic swing of a noise's power between 10 Hz and 2 kHz, in percent.

    Half-overlapped Hann frames give 33. Thirty seconds of true white noise give about 0.9.
    """
    power = np.square(noise[RATE_HZ // 2 : -RATE_HZ // 2])
    window = signal.windows.tukey(len(power), 0.1)
    size = 4 * len(power)
    lines = np.abs(np.fft.rfft((power - power.mean()) * window, size))
    freqs = np.fft.rfftfreq(size, 1 / RATE_HZ)
    return float(200 * lines[(freqs > 10) & (freqs < 2000)].max() / (power.mean() * window.sum() + 1e-30))
