//! Tells HE-AAC from plain AAC. A plain decoder would leave out its upper half, and say nothing.

use crate::files::audio::bytes::big;

/// Chance makes about one packet in a hundred look like HE-AAC, so one kind must lead the other by this many.
const DECIDING_LEAD: i8 = 6;
/// Shorter packets are silence, which repeats, and which encoders put first whatever follows.
const TELLING_BYTES: usize = 16;

/// Whether the configuration says so: by its kind, or in an extension that plain decoders pass over.
pub(super) fn is_declared(configuration: &[u8]) -> bool {
    matches!(big(configuration, 0, 1) >> 3, 5 | 29) || matches!(configuration, [_, _, 0x56, 0xe5, 0x80..=0xff, ..])
}

/// A stream need not say so, and then only its packets show it.
#[derive(Default)]
pub(super) struct HighBand {
    /// The packets with a high band, less those without.
    lead: i8,
}

impl HighBand {
    /// Takes each packet in turn.
    pub(super) fn is_shown_by(&mut self, packet: &[u8]) -> bool {
        if self.lead.abs() < DECIDING_LEAD && packet.len() >= TELLING_BYTES {
            self.lead += if has_high_band(packet) { 1 } else { -1 };
        }
        self.lead == DECIDING_LEAD
    }
}

/// The high band is a fill element of type 13 or 14, just before the three set bits that end the packet.
fn has_high_band(packet: &[u8]) -> bool {
    let Some(last) = packet.iter().rposition(|&byte| byte != 0) else { return false };
    let end = (8 * last + 8 - packet[last].trailing_zeros() as usize).saturating_sub(3);
    let bits = |at: usize, count: usize| big(packet, at / 8, 4) >> (32 - at % 8 - count) & ((1 << count) - 1);
    (1..270u64).any(|bytes| {
        let (head, head_bits) = if bytes < 15 { (0x60 | bytes, 7) } else { (0x6f00 | (bytes - 14), 15) };
        let at = end.checked_sub(8 * bytes as usize + head_bits);
        at.is_some_and(|at| bits(at, head_bits) == head && matches!(bits(at + head_bits, 4), 13 | 14))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packet(bits: &str) -> Vec<u8> {
        let bits = bits.replace(' ', "");
        let byte = |bits: &[u8]| u8::from_str_radix(&format!("{:0<8}", str::from_utf8(bits).unwrap()), 2).unwrap();
        bits.as_bytes().chunks(8).map(byte).collect()
    }

    #[test]
    fn the_high_band_is_told_from_plain_filling() {
        assert!(has_high_band(&packet("00101 110 0010 1101 0000 00000001 111")));
        assert!(has_high_band(&packet(&format!("0 110 1111 00000110 1110 0000 {} 111", "01010101".repeat(19)))));
        assert!(!has_high_band(&packet("00101 110 0010 0001 0000 10100101 111")));
        assert!(!has_high_band(&packet("111")) && !has_high_band(&[]));
    }

    #[test]
    fn a_few_packets_of_the_other_kind_decide_nothing() {
        let high = packet(&format!("{} 110 0010 1101 0000 00000001 111", "0".repeat(128)));
        let plain = vec![7; 20];
        let silent = vec![0, 0xd0, 0, 7];
        let is_shown = |runs: &[(&Vec<u8>, usize)]| {
            let mut band = HighBand::default();
            runs.iter().any(|&(packet, count)| (0..count).any(|_| band.is_shown_by(packet)))
        };
        assert!(is_shown(&[(&silent, 200), (&plain, 2), (&high, 8)]));
        assert!(!is_shown(&[(&high, 2), (&plain, 8), (&high, 200)]));
    }
}
