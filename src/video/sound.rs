//! Carrying the sound tracks over: copied where the container can hold them, and else encoded again.
//!
//! The input is opened a second time, so that sound is pulled as pictures are written and nothing queues up.

use super::clock::Clock;
use super::graph::Graph;
use super::mux::{Outcome, drain, mux};
use super::{Container, demux};
use crate::{Error, Result};
use ffmpeg_next::format::{context, stream::Stream};
use ffmpeg_next::{ChannelLayout, Packet, Rational, codec, decoder, encoder, frame};
use std::ops::Range;
use std::path::Path;

pub(super) struct Sound {
    input: context::Input,
    origin: f64,
    tracks: Vec<Track>,
    /// Whether the container can hide the part of a packet that lies before the start.
    edit_lists: bool,
    /// A packet that is not yet due, with its track and its second.
    held: Option<(Packet, usize, f64)>,
}

struct Track {
    source: usize,
    target: usize,
    tick: Rational,
    clock: Clock,
    /// The length of the last packet, in seconds.
    length: f64,
    recoder: Option<Recoder>,
}

struct Recoder {
    decoder: decoder::Audio,
    encoder: encoder::audio::Encoder,
    graph: Option<Graph>,
}

impl Sound {
    /// Adds a stream to `output` for each track of `path`.
    pub fn new(path: &Path, origin: f64, container: Container, output: &mut context::Output) -> Result<Self> {
        let mut input = demux::open(path)?;
        let track = |stream: Stream| {
            Track::new(&stream, container, output).map_err(|error| {
                let codec = stream.parameters().id().name();
                Error::file(
                    path,
                    format!("its {codec} sound cannot be carried over ({error}); convert or remove that track"),
                )
            })
        };
        // A track that is declared but holds nothing has no rate.
        // SAFETY: a stream's parameters live as long as the stream.
        let real = |stream: &Stream| unsafe { (*stream.parameters().as_ptr()).sample_rate } > 0 && stream.parameters().id() != codec::Id::None;
        let tracks: Vec<Track> = demux::sounds(&input).filter(real).map(track).collect::<Result<_>>()?;
        demux::keep_only(&mut input, &tracks.iter().map(|track| track.source).collect::<Vec<_>>());
        Ok(Self { input, origin, tracks, edit_lists: matches!(container, Container::Mp4 | Container::Mov), held: None })
    }

    fn read(&mut self) -> Option<(Packet, usize, f64)> {
        // The picture's reader reports damage; here it is only stepped over.
        let mut errors = 0;
        while errors < 200 {
            let mut packet = Packet::empty();
            match packet.read(&mut self.input) {
                Err(ffmpeg_next::Error::Eof) => break,
                Err(_) => errors += 1,
                Ok(()) => {
                    let index =
                        self.tracks.iter().position(|track| track.source == packet.stream() && packet.size() > 0);
                    let Some(index) = index else { continue };
                    let track = &mut self.tracks[index];
                    let stamp = packet.pts().map(|ticks| ticks as f64 * f64::from(track.tick) - self.origin);
                    let second = track.clock.next(stamp, track.length.max(0.001));
                    track.length = packet.duration() as f64 * f64::from(track.tick);
                    return Some((packet, index, second));
                }
            }
        }
        None
    }

    /// Writes the sound up to the end of `seconds`, whose start is the output's second 0.
    pub fn copy(&mut self, seconds: Range<f64>, output: &mut context::Output) -> Outcome {
        while let Some((mut packet, index, second)) = self.held.take().or_else(|| self.read()) {
            if second >= seconds.end {
                self.held = Some((packet, index, second));
                break;
            }
            let (track, second) = (&mut self.tracks[index], second - seconds.start);
            let ticks = Some((second / f64::from(track.tick)).round() as i64);
            packet.set_pts(ticks);
            packet.set_dts(ticks);
            match &mut track.recoder {
                Some(recoder) if second + track.length > -0.2 => recoder.recode(Some(&packet), track.target, output)?,
                None if second >= -1e-4 || (self.edit_lists && second + 2.0 * track.length > 0.0) => {
                    mux(packet, track.tick, track.target, output)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub fn finish(&mut self, seconds: Range<f64>, output: &mut context::Output) -> Outcome {
        self.copy(seconds, output)?;
        let mut recoded = self.tracks.iter_mut().filter_map(|track| Some((track.recoder.as_mut()?, track.target)));
        recoded.try_for_each(|(recoder, target)| recoder.recode(None, target, output))
    }
}

impl Track {
    fn new(source: &Stream, container: Container, output: &mut context::Output) -> Outcome<Self> {
        // SAFETY: a stream's parameters live as long as the stream.
        let headed = unsafe { (*source.parameters().as_ptr()).extradata_size } > 0;
        let id = source.parameters().id();
        // Matroska needs AAC's header before the first packet, and a transport stream has none.
        let copied = container.holds(id) && (headed || id != codec::Id::AAC || container != Container::Matroska);
        let recoder = (!copied).then(|| Recoder::new(source, container)).transpose()?;
        let mut target = output.add_stream(encoder::find(codec::Id::None))?;
        match &recoder {
            Some(recoder) => target.set_parameters(&recoder.encoder),
            None => target.set_parameters(source.parameters()),
        }
        // SAFETY: the stream is borrowed mutably. The old container's tag may mean nothing in the new one.
        unsafe { (*(*target.as_mut_ptr()).codecpar).codec_tag = 0 };
        if let Some(language) = source.metadata().get("language") {
            target.set_metadata(super::options(&[("language", language)]));
        }
        Ok(Self {
            source: source.index(),
            target: target.index(),
            tick: source.time_base(),
            clock: Clock::default(),
            length: 0.0,
            recoder,
        })
    }
}

impl Recoder {
    fn new(source: &Stream, container: Container) -> Outcome<Self> {
        let mut decoder = codec::Context::from_parameters(source.parameters())?.decoder();
        decoder.set_packet_time_base(source.time_base());
        let decoder = decoder.audio()?;
        let codec = encoder::find_by_name(if container == Container::Webm { "libopus" } else { "aac" });
        let codec = codec.ok_or(ffmpeg_next::Error::EncoderNotFound)?;
        let mut encoder = codec::Context::new_with_codec(codec).encoder().audio()?;
        let channels = i32::from(decoder.channels()).clamp(1, 2);
        encoder.set_rate(48_000);
        encoder.set_time_base((1, 48_000));
        encoder.set_channel_layout(ChannelLayout::default(channels));
        encoder.set_format(
            codec.audio()?.formats().and_then(|mut formats| formats.next()).ok_or(ffmpeg_next::Error::Bug)?,
        );
        encoder.set_bit_rate(96_000 * channels as usize);
        encoder.set_flags(codec::Flags::GLOBAL_HEADER);
        Ok(Self { decoder, encoder: encoder.open()?, graph: None })
    }

    /// Passes a packet through, or with none, the end of the track.
    fn recode(&mut self, packet: Option<&Packet>, stream: usize, output: &mut context::Output) -> Outcome {
        // A damaged packet leaves a gap, which the resampler fills with silence.
        match packet {
            Some(packet) => self.decoder.send_packet(packet).ok(),
            None => self.decoder.send_eof().ok(),
        };
        let mut samples = frame::Audio::empty();
        while self.decoder.receive_frame(&mut samples).is_ok() {
            let second = samples.timestamp().map(|ticks| ticks as f64 * f64::from(self.decoder.packet_time_base()));
            let rate = f64::from(samples.rate());
            samples.set_pts(second.map(|second| (second * rate).round() as i64));
            let channels = i32::from(samples.channels());
            samples.set_channel_layout(ChannelLayout::default(channels));
            let graph = match &mut self.graph {
                Some(graph) => graph,
                None => {
                    let (format, layout) =
                        (self.encoder.format().name(), if channels == 1 { "mono" } else { "stereo" });
                    let chain = format!(
                        "aresample=48000:async=1:first_pts=0,aformat=sample_fmts={format}:channel_layouts={layout},asetnsamples={}:p=0",
                        self.encoder.frame_size()
                    );
                    self.graph.insert(Graph::audio(
                        &samples,
                        &format!("{:#x}", samples.channel_layout().bits()),
                        &chain,
                    )?)
                }
            };
            // Sound that changes its layout in mid-stream is refused by the graph, and leaves a gap too.
            graph.push(Some(&mut samples)).ok();
        }
        if let (None, Some(graph)) = (packet, &mut self.graph) {
            graph.push(None)?;
        }
        while let Some(graph) = &mut self.graph {
            let mut samples = frame::Audio::empty();
            if graph.pop(&mut samples)?.is_none() {
                break;
            }
            self.encoder.send_frame(&samples)?;
            drain(&mut self.encoder, Rational(1, 48_000), stream, output, |_| {})?;
        }
        if packet.is_none() {
            self.encoder.send_eof()?;
        }
        drain(&mut self.encoder, Rational(1, 48_000), stream, output, |_| {})
    }
}
