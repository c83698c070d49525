//! The places where a transport stream's clock jumps, as it does when a recorder is set, restarts, or joins two files.
//!
//! They are found before any frame is read, so that picture and sound are moved alike and a seek finds the right frame.

use super::demux;
use ffmpeg_next::Packet;
use ffmpeg_next::format::{Flags, context::Input};
use std::ops::Range;

/// Seconds forward that are a jump and not a stall of the camera. FFmpeg's own command draws the line here too.
const FORWARD: f64 = 10.0;
/// Seconds back that are one.
const BACK: f64 = 0.5;
/// A time-lapse steps further than that with every frame, so a jump is also this many times the step before.
const UNUSUAL: f64 = 10.0;
/// Seconds within which a demuxer meets a jump, since it reads a little ahead.
const NEAR: f64 = 0.7;
/// Seconds by which sound may lie off its stretch's pictures.
const SOUND_OFF: f64 = 5.0;

/// Part of a file over which the clock runs on.
#[derive(Debug)]
struct Stretch {
    /// The byte at which its first picture lies.
    position: isize,
    stamps: Range<f64>,
    /// Seconds that are added to its stamps.
    shift: f64,
}

#[derive(Debug, Default)]
pub(super) struct Jumps {
    /// Empty unless the clock jumps.
    stretches: Vec<Stretch>,
}

impl Jumps {
    /// Reads all packets of a container whose clock may jump. Others are taken at their word, and are not read.
    pub fn find(mut input: Input) -> Self {
        let picture = demux::picture(&input).and_then(|index| input.stream(index));
        let Some(picture) = picture.filter(|_| demux::has_flag(&input, Flags::TS_DISCONT)) else {
            return Self::default();
        };
        let (index, tick) = (picture.index(), f64::from(picture.time_base()));
        let mut step = f64::from(demux::nominal_rate(&picture).invert());
        demux::keep_only(&mut input, &[index]);
        let (mut stretches, mut last) = (Vec::<Stretch>::new(), 0.0);
        while let Some(packet) = demux::next_packet(&mut input) {
            let Some(ticks) = packet.dts().or(packet.pts()).filter(|_| packet.stream() == index) else { continue };
            let (decoded, shown) = (ticks as f64 * tick, packet.pts().unwrap_or(ticks) as f64 * tick);
            let gone = decoded - std::mem::replace(&mut last, decoded);
            match stretches.last_mut() {
                Some(own) if (-BACK..FORWARD.max(UNUSUAL * step)).contains(&gone) => {
                    step = if gone > 0.0 { gone } else { step };
                    own.stamps.end = own.stamps.end.max(shown + step);
                }
                before => {
                    let shift = before.map_or(0.0, |before| before.stamps.end + before.shift - shown);
                    stretches.push(Stretch { position: packet.position(), stamps: shown..shown + step, shift });
                }
            }
        }
        Self { stretches: if stretches.len() > 1 { stretches } else { Vec::new() } }
    }

    pub fn is_empty(&self) -> bool {
        self.stretches.is_empty()
    }

    /// Whether the clock jumps within a few frames of a mended stamp.
    pub fn lie_near(&self, stamp: f64) -> bool {
        self.stretches.iter().skip(1).any(|stretch| (stretch.stamps.start + stretch.shift - stamp).abs() < NEAR)
    }

    /// The mended stamp at which the picture ends, if the clock jumps.
    pub fn end(&self) -> Option<f64> {
        self.stretches.last().map(|last| last.stamps.end + last.shift)
    }

    /// Moves a packet's times so that they run on. `position` is the latest byte that a packet was known to lie at.
    pub fn mend(&self, packet: &mut Packet, tick: f64, position: &mut isize) {
        *position = if packet.position() < 0 { *position } else { packet.position() };
        let Some(stamp) = packet.pts().or(packet.dts()).map(|ticks| ticks as f64 * tick) else { return };
        let own = self.stretches.partition_point(|stretch| stretch.position <= *position).saturating_sub(1);
        // Sound may lie a little before or after its pictures in the file.
        let near = [own, own + 1, own.saturating_sub(1)].into_iter().filter_map(|index| self.stretches.get(index));
        let distance =
            |Stretch { stamps, .. }: &&Stretch| (stamps.start - stamp).max(stamp - stamps.end).max(SOUND_OFF);
        if let Some(stretch) = near.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            let shift = (stretch.shift / tick).round() as i64;
            packet.set_pts(packet.pts().map(|ticks| ticks.saturating_add(shift)));
            packet.set_dts(packet.dts().map(|ticks| ticks.saturating_add(shift)));
        }
    }

    /// What to tell the user. `origin` is the stamp of second 0.
    pub fn describe(&self, origin: f64) -> Option<String> {
        let first = self.stretches.get(1)?;
        let more = match self.stretches.len() - 2 {
            0 => String::new(),
            count => format!(" and at {count} later places"),
        };
        let second = first.stamps.start + first.shift - origin;
        Some(format!("its clock jumps at {second:.2} s{more}; picture and sound go on there without a break"))
    }
}
