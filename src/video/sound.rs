//! Carrying the sound tracks over: copied where the container can hold them, and else encoded again.
//!
//! The input is opened a second time, so that sound is pulled as pictures are written and nothing queues up.

use super::chapters::Chapter;
use super::clock::Clock;
use super::graph::Graph;
use super::mux::{Outcome, drain, mux};
use super::{Container, demux};
use crate::{Error, Result};
use ffmpeg_next::format::{context, stream::Stream};
use ffmpeg_next::{ChannelLayout, Packet, Rational, codec, decoder, encoder, frame};
use std::collections::VecDeque;
use std::ops::Range;

pub(super) struct Sound {
    /// The files that are still to be read, each with its packets.
    chapters: VecDeque<(Chapter, context::Input)>,
    /// The byte at which a packet last lay.
    position: isize,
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
    /// The output's second at which the last packet starts.
    written: f64,
    /// The input's second at which it starts.
    reached: f64,
    recoder: Option<Recoder>,
}

struct Recoder {
    decoder: decoder::Audio,
    encoder: encoder::audio::Encoder,
    graph: Option<Graph>,
}

/// What must agree for a track to go on in the next chapter: its stream, codec, rate and time base.
fn kind_of(stream: &Stream) -> (usize, codec::Id, i32, Rational) {
    // SAFETY: a stream's parameters live as long as the stream.
    let rate = unsafe { (*stream.parameters().as_ptr()).sample_rate };
    (stream.index(), stream.parameters().id(), rate, stream.time_base())
}

impl Sound {
    /// Adds a stream to `output` for each track that can be carried over, and a note for each that cannot.
    pub fn new(
        chapters: &[Chapter],
        container: Container,
        output: &mut context::Output,
        notes: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        let open = |chapter: &Chapter| Ok::<_, Error>((chapter.clone(), demux::open(&chapter.path)?));
        let mut chapters = chapters.iter().map(open).collect::<Result<VecDeque<_>>>()?;
        let Some((first, input)) = chapters.front() else { return Ok(None) };
        let (mut tracks, kinds) = (Vec::new(), demux::sounds(input).map(|own| kind_of(&own)).collect::<Vec<_>>());
        // A track that is declared but holds nothing has no rate.
        for (number, stream) in (1..).zip(demux::sounds(input)).filter(|(_, stream)| kind_of(stream).2 > 0) {
            match Track::new(&stream, container, output) {
                Ok(track) => tracks.push(track),
                Err(error) => notes.push(format!(
                    "{}: sound track {number} ({}) is left out, since it cannot be carried over ({error})",
                    first.path.display(),
                    stream.parameters().id().name()
                )),
            }
        }
        chapters.retain_mut(|(chapter, input)| {
            let agrees = demux::sounds(input).map(|own| kind_of(&own)).eq(kinds.iter().copied());
            if !agrees {
                notes.push(format!(
                    "{}: its sound is not like the first chapter's, and is left out",
                    chapter.path.display()
                ));
            }
            demux::keep_only(input, &tracks.iter().map(|track| track.source).collect::<Vec<_>>());
            agrees
        });
        let edit_lists = container.is_quicktime();
        Ok((!tracks.is_empty()).then_some(Self { chapters, position: 0, tracks, edit_lists, held: None }))
    }

    fn read(&mut self) -> Option<(Packet, usize, f64)> {
        loop {
            let (chapter, input) = self.chapters.front_mut()?;
            let Some(mut packet) = demux::next_packet(input) else {
                self.chapters.pop_front();
                self.position = 0;
                continue;
            };
            let Some(index) = self.tracks.iter().position(|track| track.source == packet.stream()) else { continue };
            let track = &mut self.tracks[index];
            let tick = f64::from(track.tick);
            chapter.jumps.mend(&mut packet, tick, &mut self.position);
            let stamp = packet.pts().map(|ticks| ticks as f64 * tick - chapter.origin + chapter.start);
            // Where two files or stretches meet, their sound may overlap. Playing both would leave it late.
            let has_seams = chapter.start > 0.0 || !chapter.jumps.is_empty();
            if has_seams && stamp.is_some_and(|stamp| stamp < track.reached + track.length / 2.0) {
                continue;
            }
            track.reached = track.clock.next(stamp, track.length.max(0.001));
            track.length = packet.duration() as f64 * tick;
            return Some((packet, index, track.reached));
        }
    }

    /// Writes the sound up to the end of `seconds`, whose start is the output's second 0.
    pub fn copy(&mut self, seconds: Range<f64>, output: &mut context::Output) -> Outcome {
        while let Some((mut packet, index, second)) = self.held.take().or_else(|| self.read()) {
            if second >= seconds.end {
                self.held = Some((packet, index, second));
                break;
            }
            let (track, second) = (&mut self.tracks[index], second - seconds.start);
            // What lies in the part of a pause that is cut goes with it.
            if second <= track.written {
                continue;
            }
            track.written = second;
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
        let (_, id, rate, _) = kind_of(source);
        // Matroska needs AAC's header before the first packet, and a transport stream has none.
        let copied = container.holds(id, rate) && (headed || id != codec::Id::AAC || container != Container::Matroska);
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
            written: f64::MIN,
            reached: f64::MIN,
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
