//! The 16 MIDI channels: their wheels, pedals and pressure, and the MPE zones that join them.

use super::{NoteEvent, Origin};

const MIDI_CHANNELS: usize = 16;
const BEND_SEMITONES: f32 = 2.0;
const MEMBER_BEND_SEMITONES: f32 = 48.0;
/// The master channels of MPE's lower and upper zone.
const MASTERS: [u8; 2] = [0, 15];
/// Registered parameters, as their two halves.
const BEND_RANGE_RPN: [u8; 2] = [0, 0];
const ZONE_RPN: [u8; 2] = [0, 6];
const NO_RPN: [u8; 2] = [127; 2];
pub(super) const RESET_CONTROLLERS: u8 = 121;

/// When a key or a pedal went down, and who pressed it.
#[derive(Clone, Copy, Default)]
pub(super) struct Press {
    pub(super) hop: u64,
    pub(super) origin: Origin,
}

impl Press {
    pub(super) fn is_of_song_until(self, hop: u64) -> bool {
        self.origin == Origin::Song && self.hop <= hop
    }
}

#[derive(Clone, Copy)]
struct Channel {
    bend: f32,
    pedal: Option<Press>,
    pressure: f32,
    /// The registered parameter that data entry sets.
    rpn: [u8; 2],
}

impl Default for Channel {
    fn default() -> Self {
        Self { bend: 0.0, pedal: None, pressure: 0.0, rpn: NO_RPN }
    }
}

/// What the registered parameters have set. A keyboard sends them only once, so the plugin keeps this for its next
/// engine.
#[derive(Clone, Copy)]
pub(crate) struct ChannelSetup {
    bend_ranges_semitones: [f32; MIDI_CHANNELS],
    /// How many member channels each zone has.
    zone_members: [u8; 2],
}

impl Default for ChannelSetup {
    fn default() -> Self {
        Self { bend_ranges_semitones: [BEND_SEMITONES; MIDI_CHANNELS], zone_members: [0; 2] }
    }
}

impl ChannelSetup {
    /// If the channel is a member of a zone, that zone's master.
    fn master_of(&self, channel: u8) -> Option<u8> {
        let mut zones = MASTERS.into_iter().zip(self.zone_members);
        zones.find(|&(master, members)| (1..=members).contains(&channel.abs_diff(master))).map(|(master, _)| master)
    }

    /// The other zone gives up the channels that this one takes.
    fn set_zone(&mut self, zone: usize, members: u8) {
        let before = *self;
        self.zone_members[zone] = members.min(15);
        if members > 0 {
            self.zone_members[1 - zone] = self.zone_members[1 - zone].min(14u8.saturating_sub(members));
        }
        for channel in all() {
            let master = self.master_of(channel);
            if master != before.master_of(channel) || master.unwrap_or(channel) == MASTERS[zone] {
                let semitones = if master.is_some() { MEMBER_BEND_SEMITONES } else { BEND_SEMITONES };
                self.bend_ranges_semitones[index(channel)] = semitones;
            }
        }
    }

    /// The members of a zone share one range.
    fn set_bend_range(&mut self, channel: u8, semitones: f32) {
        let master = self.master_of(channel);
        for other in all() {
            if other == channel || master.is_some() && self.master_of(other) == master {
                self.bend_ranges_semitones[index(other)] = semitones;
            }
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Channels {
    pub(super) setup: ChannelSetup,
    channels: [Channel; MIDI_CHANNELS],
}

impl Channels {
    /// The channel whose wheel and pedal act on this one's notes: its zone's master, or else itself.
    pub(super) fn leader(&self, channel: u8) -> u8 {
        self.setup.master_of(channel).unwrap_or(channel)
    }

    /// Whether a message to `sender` is for the notes of `channel`.
    pub(super) fn reaches(&self, sender: u8, channel: u8) -> bool {
        sender == channel || sender == self.leader(channel)
    }

    pub(super) fn bend(&mut self, channel: u8, amount: f32) {
        self.channels[index(channel)].bend = amount;
    }

    pub(super) fn press(&mut self, channel: u8, amount: f32) {
        self.channels[index(channel)].pressure = amount;
    }

    pub(super) fn set_pedal(&mut self, channel: u8, pedal: Option<Press>) {
        self.channels[index(channel)].pedal = pedal;
    }

    pub(super) fn lift_song_pedals(&mut self, until_hop: u64) {
        for channel in &mut self.channels {
            channel.pedal.take_if(|press| press.is_of_song_until(until_hop));
        }
    }

    pub(super) fn control(&mut self, channel: u8, number: u8, value: u8) {
        let rpn = &mut self.channels[index(channel)].rpn;
        match (number, *rpn) {
            (101, _) => rpn[0] = value,
            (100, _) => rpn[1] = value,
            (98 | 99, _) => *rpn = NO_RPN,
            (6, BEND_RANGE_RPN) => self.setup.set_bend_range(channel, value.min(127).into()),
            (38, BEND_RANGE_RPN) => {
                let whole = self.setup.bend_ranges_semitones[index(channel)].floor();
                self.setup.set_bend_range(channel, whole + f32::from(value.min(99)) / 100.0);
            }
            (6, ZONE_RPN) if MASTERS.contains(&channel) => self.setup.set_zone(usize::from(channel > 0), value),
            // MIDI's recommended practice leaves the registered parameters as they are.
            (RESET_CONTROLLERS, _) => {
                for other in all() {
                    if self.reaches(channel, other) {
                        self.channels[index(other)] = Channel::default();
                    }
                }
            }
            _ => {}
        }
    }

    pub(super) fn bend_semitones(&self, channel: u8) -> f32 {
        self.channels[index(channel)].bend * self.setup.bend_ranges_semitones[index(channel)]
    }

    /// The bend of one note, which only a zone's members have.
    pub(super) fn member_bend_semitones(&self, channel: u8) -> f32 {
        self.setup.master_of(channel).map_or(0.0, |_| self.bend_semitones(channel))
    }

    pub(super) fn is_sustained(&self, channel: u8) -> bool {
        [channel, self.leader(channel)].iter().any(|&channel| self.channels[index(channel)].pedal.is_some())
    }

    pub(super) fn pressure(&self, channel: u8) -> f32 {
        self.channels[index(channel)].pressure.max(self.channels[index(self.leader(channel))].pressure)
    }

    pub(super) fn hardest_pressure(&self) -> f32 {
        self.channels.iter().map(|channel| channel.pressure).fold(0.0, f32::max)
    }
}

/// Whether these events set up an MPE zone at any time.
pub(crate) fn sets_up_a_zone(mut events: impl Iterator<Item = NoteEvent>) -> bool {
    let mut channels = Channels::default();
    events.any(|event| {
        if let NoteEvent::Controller { channel, number, value } = event {
            channels.control(channel, number, value);
        }
        channels.setup.zone_members != [0; 2]
    })
}

fn all() -> std::ops::Range<u8> {
    0..MIDI_CHANNELS as u8
}

fn index(channel: u8) -> usize {
    usize::from(channel) % MIDI_CHANNELS
}
