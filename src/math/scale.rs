//! Keys and scales, as sets of pitch classes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    Major,
    Minor,
    MajorPentatonic,
    MinorPentatonic,
    Chromatic,
    Held,
    HarmonicMinor,
    Dorian,
    Phrygian,
    Lydian,
    Mixolydian,
    Blues,
    WholeTone,
    MajorTriad,
    MinorTriad,
    Fifths,
}

/// A bit for each of the twelve notes, from C.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PitchClasses(u16);

impl PitchClasses {
    /// Of these MIDI keys.
    pub(crate) fn of(keys: impl Iterator<Item = i32>) -> Self {
        Self(keys.fold(0, |bits, key| bits | 1 << key.rem_euclid(12)))
    }

    pub(crate) fn has(self, key: i32) -> bool {
        self.0 >> key.rem_euclid(12) & 1 == 1
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl Scale {
    /// `tonic` counts semitones from C.
    pub(crate) fn classes(self, tonic: i32, held: PitchClasses) -> PitchClasses {
        let semitones: &[i32] = match self {
            Self::Major => &[0, 2, 4, 5, 7, 9, 11],
            Self::Minor => &[0, 2, 3, 5, 7, 8, 10],
            Self::MajorPentatonic => &[0, 2, 4, 7, 9],
            Self::MinorPentatonic => &[0, 3, 5, 7, 10],
            Self::Chromatic => &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
            Self::Held => return held,
            Self::HarmonicMinor => &[0, 2, 3, 5, 7, 8, 11],
            Self::Dorian => &[0, 2, 3, 5, 7, 9, 10],
            Self::Phrygian => &[0, 1, 3, 5, 7, 8, 10],
            Self::Lydian => &[0, 2, 4, 6, 7, 9, 11],
            Self::Mixolydian => &[0, 2, 4, 5, 7, 9, 10],
            Self::Blues => &[0, 3, 5, 6, 7, 10],
            Self::WholeTone => &[0, 2, 4, 6, 8, 10],
            Self::MajorTriad => &[0, 4, 7],
            Self::MinorTriad => &[0, 3, 7],
            Self::Fifths => &[0, 7],
        };
        PitchClasses::of(semitones.iter().map(|step| tonic + step))
    }
}

/// Equal temperament, from the frequency of A4.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tuning {
    pub(crate) a4_hz: f32,
}

impl Tuning {
    /// The frequency of a MIDI key, or of a pitch between two.
    pub(crate) fn key_hz(self, key: f32) -> f32 {
        self.a4_hz * ((key - 69.0) / 12.0).exp2()
    }

    pub(crate) fn key_at(self, hz: f32) -> f32 {
        69.0 + 12.0 * (hz.max(1.0) / self.a4_hz).log2()
    }
}
