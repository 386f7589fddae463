//! Decodes Vorbis packets with lewton. Symphonia's decoder garbles channels that are coupled in a chain, or not at all.

use std::io;

use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use lewton::samples::InterleavedSamples;
use symphonia::core::packet::Packet;

use crate::files::audio::AudioShape;
use crate::files::audio::bytes::{after, part};
use crate::files::audio::channels::Layout;

const IDENT_BYTES: usize = 30;

pub(super) struct Vorbis {
    ident: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    layout: Layout,
    /// Before a short block, lewton gives samples that Ogg counts with the next packet.
    ahead: Vec<f32>,
    /// Samples past a page's end time. They are kept back, and played if the stream goes on, since that time was then
    /// inexact.
    padding: Vec<f32>,
}

impl Vorbis {
    /// `headers` is the identification header followed by the setup header.
    pub(super) fn new(headers: &[u8]) -> io::Result<Self> {
        let damaged = |_| io::Error::other("its Vorbis header is damaged");
        let ident = read_header_ident(part(headers, 0, IDENT_BYTES)).map_err(damaged)?;
        let sizes = (ident.blocksize_0, ident.blocksize_1);
        let setup = read_header_setup(after(headers, IDENT_BYTES), ident.audio_channels, sizes).map_err(damaged)?;
        let layout = Layout::of_vorbis(ident.audio_channels.into());
        Ok(Self { ident, setup, overlap: PreviousWindowRight::new(), layout, ahead: Vec::new(), padding: Vec::new() })
    }

    pub(super) fn shape(&self) -> AudioShape {
        let rate_hz = self.ident.audio_sample_rate;
        let channels = self.ident.audio_channels.into();
        AudioShape { rate_hz, channels, speakers: self.layout.speakers }
    }

    /// Appends the packet's samples, or returns `None` if it is damaged.
    pub(super) fn decode(&mut self, packet: &Packet, samples: &mut Vec<f32>) -> Option<()> {
        // An empty packet is allowed, and holds no sound.
        if packet.data.is_empty() {
            return Some(());
        }
        let decoded = read_audio_packet_generic(&self.ident, &self.setup, &packet.data, &mut self.overlap);
        let InterleavedSamples::<f32> { samples: mut decoded, .. } = decoded.ok()?;
        self.layout.reorder(&mut decoded);
        self.ahead.extend(decoded);

        let [lead_in, kept, padding] = [packet.trim_start, packet.dur, packet.trim_end]
            .map(|frames| frames.get() as usize * self.shape().channels);
        // The first packet only fills the overlap, so what it would have given is silence.
        let due = lead_in + kept + padding;
        self.ahead.splice(..0, std::iter::repeat_n(0.0, due.saturating_sub(self.ahead.len())));
        if kept > 0 {
            samples.append(&mut self.padding);
        }
        let mut due = self.ahead.drain(..due).skip(lead_in);
        samples.extend(due.by_ref().take(kept));
        self.padding.extend(due);
        Some(())
    }
}
