//! Handing packets of picture or sound to an output's muxer.

use super::AGAIN;
use ffmpeg_next::format::context;
use ffmpeg_next::{Packet, Rational, encoder};

/// The result of a call to FFmpeg, before it is known which file to blame.
pub(super) type Outcome<T = ()> = Result<T, ffmpeg_next::Error>;

/// Writes the packets that an encoder has ready to a stream, after `adjust` has seen each.
pub(super) fn drain(
    encoder: &mut encoder::Encoder,
    tick: Rational,
    stream: usize,
    output: &mut context::Output,
    mut adjust: impl FnMut(&mut Packet),
) -> Outcome {
    loop {
        let mut packet = Packet::empty();
        match encoder.receive_packet(&mut packet) {
            Err(AGAIN | ffmpeg_next::Error::Eof) => return Ok(()),
            outcome => outcome?,
        }
        adjust(&mut packet);
        mux(packet, tick, stream, output)?;
    }
}

/// Writes a packet whose times are in `tick`.
pub(super) fn mux(mut packet: Packet, tick: Rational, stream: usize, output: &mut context::Output) -> Outcome {
    packet.rescale_ts(tick, output.stream(stream).ok_or(ffmpeg_next::Error::StreamNotFound)?.time_base());
    packet.set_stream(stream);
    packet.set_position(-1);
    packet.write_interleaved(output)
}
