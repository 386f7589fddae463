//! Moves the positions in a WAV file's chunks, for a sound that is some factor as long.

use super::fields::{TEMPO, scaled, stretched_ixml, stretched_value};
use super::xmp;
use crate::files::audio::bytes::little;
use crate::files::audio::chunks::{Chunk, places};

fn change(body: &mut [u8], at: usize, new: impl Fn(u64) -> u64) {
    if let Some(word) = body.get_mut(at..at + 4) {
        word.copy_from_slice(&u32::try_from(new(little(word, 0, 4))).unwrap_or(u32::MAX).to_le_bytes());
    }
}

pub(super) fn chunk(chunk: &mut Chunk, factor: f64) {
    let body = &mut chunk.body;
    let frames = |frames| scaled(frames, factor);
    let records = |start: usize, bytes: usize, count: u64| (start..body.len()).step_by(bytes).take(count as usize);
    match &chunk.id {
        b"cue " => records(4, 24, little(body, 0, 4)).for_each(|point| {
            change(body, point + 4, frames);
            change(body, point + 20, frames);
        }),
        b"plst" => records(4, 12, little(body, 0, 4)).for_each(|piece| change(body, piece + 4, frames)),
        b"smpl" => records(36, 24, little(body, 28, 4)).for_each(|looped| {
            change(body, looped + 8, frames);
            // A loop's last frame is part of it.
            change(body, looped + 12, |last| frames(last + 1).saturating_sub(1));
        }),
        // A timer that is not in use has no name.
        b"cart" => records(684, 8, 8).for_each(|timer| {
            if body[timer] != 0 {
                change(body, timer + 4, frames);
            }
        }),
        b"acid" => change(body, 20, |bpm| ((f64::from(f32::from_bits(bpm as u32)) / factor) as f32).to_bits().into()),
        b"LIST" if body.starts_with(b"adtl") => {
            let regions = places(body, 4).into_iter().filter(|(id, _)| id == b"ltxt");
            regions.for_each(|(_, region)| change(&mut body[region], 4, frames));
        }
        b"_PMX" => xmp::edit(body, "xmpDM:tempo", |bpm| stretched_value(TEMPO, bpm, factor)),
        b"iXML" => {
            if let Ok(xml) = str::from_utf8(body) {
                *body = stretched_ixml(xml, factor).into_bytes();
            }
        }
        _ => {}
    }
}
