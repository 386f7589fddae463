"""Measures that stand in for a listener. Each takes mono audio at RATE_HZ."""

import numpy as np
from scipy import ndimage, signal

from signals import RATE_HZ, Audio


def likeness(wanted: Audio, got: Audio) -> float:
    """Zimtohrli's estimate of a mean opinion score, from 1 to 5."""
    import zimtohrli

    at_48k = [signal.resample_poly(x, 160, 147).astype(np.float32) for x in (wanted, got)]
    return float(zimtohrli.mos_from_signals(*at_48k))


def distance(a: Audio, b: Audio) -> float:
    """How far apart two sounds are: 0 for the same sound."""
    return 5 - likeness(a, b)


def loudness(x: Audio) -> float:
    """Gated loudness by ITU-R BS.1770, in LUFS."""
    import pyloudnorm

    return max(-70.0, float(pyloudnorm.Meter(RATE_HZ).integrated_loudness(x)))


def words(speech: Audio, got: Audio) -> float:
    """Extended short-time objective intelligibility (ESTOI), in percent."""
    from pystoi import stoi

    return 100 * float(stoi(speech, got, RATE_HZ, extended=True))


def harmony(wanted: Audio, got: Audio) -> float:
    """How alike the peaks and valleys are from 80 Hz to 5 kHz, with the colour taken out, in percent.

    The same notes in any colour score high. Noise of the same colour scores about 0.
    """

    def ripple(x: Audio) -> tuple[Audio, Audio]:
        freqs, _, spectra = signal.stft(x, RATE_HZ, nperseg=4096, noverlap=3072)
        power = np.abs(spectra) ** 2
        level = 10 * np.log10(power + 1e-6 * power.max(axis=0) + 1e-20)
        return (level - ndimage.uniform_filter1d(level, 41, axis=0))[(freqs > 80) & (freqs < 5000)], power.sum(axis=0)

    (a, power), (b, heard) = ripple(wanted), ripple(got)
    sounding = (power > 1e-3 * power.max()) & (heard > 1e-3 * heard.max())
    return 100 * float(np.corrcoef(a[:, sounding].ravel(), b[:, sounding].ravel())[0, 1])


def colour_error(wanted: Audio, got: Audio, per_octave: int = 3) -> float:
    """Mean difference in dB of the long-term spectra from 50 Hz to 14 kHz, down to 60 dB under the top band."""
    edges = 50 * 2 ** np.arange(0, np.log2(14000 / 50), 1 / per_octave)

    def bands(x: Audio) -> Audio:
        below = np.cumsum(np.abs(np.fft.rfft(x)) ** 2)
        shares: Audio = np.diff(np.interp(edges, np.fft.rfftfreq(len(x), 1 / RATE_HZ), below / below[-1]))
        return shares

    a, b = bands(wanted), bands(got)
    floor = 1e-6 * a.max()
    return float(np.abs(10 * np.log10((a + floor) / (b + floor))).mean())


def on_pitch(x: Audio, pitches_hz: Audio) -> float:
    """The percentage of the power from 300 Hz to 4 kHz within 20 cents or 10 Hz of one of these pitches."""
    freqs, power = np.fft.rfftfreq(len(x), 1 / RATE_HZ), np.abs(np.fft.rfft(x)) ** 2
    band = (freqs > 300) & (freqs < 4000)
    freqs, power = freqs[band], power[band]
    near = np.abs(freqs[:, None] - pitches_hz).min(axis=1) < np.maximum(10, freqs * (2 ** (20 / 1200) - 1))
    return 100 * float(power[near].sum() / (power.sum() + 1e-30))
