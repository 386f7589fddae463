//! Audio files made and taken apart byte by byte, from their specifications.

use crate::common::{Audio, Desk, fixture};

/// Two stereo frames that every sample format holds exactly.
const SAMPLES: [f64; 4] = [0.5, -0.25, -1.0, 0.0078125];

pub fn expected() -> Audio {
    vec![vec![0.5, -1.0], vec![-0.25, 0.0078125]]
}

pub fn chunk(id: &str, body: &[u8]) -> Vec<u8> {
    [id.as_bytes(), &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

pub fn riff(chunks: &[&[u8]]) -> Vec<u8> {
    chunk("RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

pub fn format(tag: u16, bits: u16, extensible: bool) -> Vec<u8> {
    let words = |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let plain = words(&[if extensible { 0xfffe } else { tag }, 2, 8000, 0, 0, 0, bits / 4, bits]);
    let extension = words(&[22, bits, 3, 0, tag, 0, 0, 0x10, 0x80, 0xaa00, 0x3800, 0x719b]);
    chunk("fmt ", &[plain, if extensible { extension } else { vec![] }].concat())
}

pub fn samples(tag: u16, bits: u16) -> Vec<u8> {
    let bytes = |sample: &f64| match (tag, bits) {
        (3, 32) => (*sample as f32).to_le_bytes().to_vec(),
        (3, _) => sample.to_le_bytes().to_vec(),
        (_, 8) => vec![(sample * 128.0 + 128.0) as u8],
        _ => ((sample * 2f64.powi(31)) as i32).to_le_bytes()[4 - usize::from(bits / 8)..].to_vec(),
    };
    SAMPLES.iter().flat_map(bytes).collect()
}

/// The name says nothing of the content.
pub fn read(bytes: &[u8]) -> (Audio, String) {
    let desk = Desk::new();
    desk.put("sound.ogg", bytes);
    desk.render_with_warnings("sound.ogg --set bypass=on")
}

pub fn fixture_bytes(name: &str) -> Vec<u8> {
    std::fs::read(fixture(name)).unwrap()
}

pub fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// An ID3v2.3 tag of under 128 bytes, from the IDs and texts of its frames.
pub fn id3_chunk(frames: &[(&str, &str)]) -> Vec<u8> {
    let frame = |(id, text): &(&str, &str)| {
        [id.as_bytes(), &[0, 0, 0, text.len() as u8 + 1, 0, 0, 0], text.as_bytes()].concat()
    };
    let frames: Vec<_> = frames.iter().flat_map(frame).collect();
    chunk("id3 ", &[&b"ID3\x03\0\0\0\0\0"[..], &[frames.len() as u8], &frames].concat())
}

pub fn big_chunk(id: &str, body: &[u8]) -> Vec<u8> {
    [id.as_bytes(), &(body.len() as u32).to_be_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// 16-bit samples at 8000 Hz, with `others` between the format and the sound.
pub fn aiff(channels: u16, samples: &[i16], others: &[u8]) -> Vec<u8> {
    let frames = samples.len() as u32 / u32::from(channels);
    let common = [&channels.to_be_bytes()[..], &frames.to_be_bytes(), b"\0\x10\x40\x0b\xfa\0\0\0\0\0\0\0"].concat();
    let sound: Vec<_> = [0; 4].iter().chain(samples).flat_map(|sample| sample.to_be_bytes()).collect();
    big_chunk("FORM", &[b"AIFF", &big_chunk("COMM", &common)[..], others, &big_chunk("SSND", &sound)].concat())
}

/// The names and bodies of a WAV or AIFF file's chunks, which must fill it exactly.
pub fn chunks_of(file: &[u8]) -> Vec<(&[u8], &[u8])> {
    let number = if file.starts_with(b"FORM") { u32::from_be_bytes } else { u32::from_le_bytes };
    let length = |chunk: &[u8]| number(chunk[4..8].try_into().unwrap()) as usize;
    assert_eq!(length(file) + 8, file.len());
    let mut chunks = Vec::new();
    let mut rest = &file[12..];
    while !rest.is_empty() {
        chunks.push((&rest[..4], &rest[8..8 + length(rest)]));
        rest = &rest[8 + length(rest).next_multiple_of(2)..];
    }
    chunks
}

#[track_caller]
pub fn body_of<'a>(file: &'a [u8], id: &str) -> &'a [u8] {
    chunks_of(file).into_iter().find(|(found, _)| *found == id.as_bytes()).unwrap_or_else(|| panic!("no {id}")).1
}

pub fn contains(bytes: &[u8], part: impl AsRef<[u8]>) -> bool {
    bytes.windows(part.as_ref().len()).any(|window| window == part.as_ref())
}

/// Renders with `bypass=on` and without a word, and returns the file that was written.
#[track_caller]
pub fn convert(desk: &Desk, input: &str, output: &str, flags: &str) -> Vec<u8> {
    let run = desk.run(&format!("render {input} -o {output} --force {flags} --set bypass=on"));
    assert!(run.status.success() && run.stderr.is_empty(), "{input} to {output}: {run:?}");
    desk.bytes(output)
}
