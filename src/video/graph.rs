//! A chain of FFmpeg filters with one input and one output.

use super::AGAIN;
use ffmpeg_next::{Error, Frame, Rational, filter, frame};

pub(super) struct Graph {
    graph: filter::Graph,
}

impl Graph {
    /// A graph for pictures like `sample`, with timestamps in `tick`.
    pub fn video(sample: &frame::Video, tick: Rational, chain: &str) -> Result<Self, Error> {
        let pixel = ffmpeg_next::ffi::AVPixelFormat::from(sample.format()) as i32;
        let (width, height) = (sample.width(), sample.height());
        let source = format!("video_size={width}x{height}:pix_fmt={pixel}:time_base={tick}:pixel_aspect=1/1");
        Self::new(["buffer", "buffersink"], &source, chain)
    }

    /// A graph for sound like `sample`, with timestamps counted in samples.
    pub fn audio(sample: &frame::Audio, layout: &str, chain: &str) -> Result<Self, Error> {
        let (rate, format) = (sample.rate(), sample.format().name());
        let source = format!("time_base=1/{rate}:sample_rate={rate}:sample_fmt={format}:channel_layout={layout}");
        Self::new(["abuffer", "abuffersink"], &source, chain)
    }

    fn new([source, sink]: [&str; 2], arguments: &str, chain: &str) -> Result<Self, Error> {
        let mut graph = filter::Graph::new();
        graph.add(&filter::find(source).ok_or(Error::FilterNotFound)?, "in", arguments)?;
        graph.add(&filter::find(sink).ok_or(Error::FilterNotFound)?, "out", "")?;
        graph.output("in", 0)?.input("out", 0)?.parse(chain)?;
        graph.validate()?;
        Ok(Self { graph })
    }

    fn end(&mut self, name: &str) -> Result<filter::Context, Error> {
        self.graph.get(name).ok_or(Error::Bug)
    }

    /// Hands over a frame, which is left empty; or with none, the end of the input.
    pub fn push(&mut self, frame: Option<&mut Frame>) -> Result<(), Error> {
        let mut source = self.end("in")?;
        match frame {
            Some(frame) => source.source().add(frame),
            None => source.source().flush(),
        }
    }

    /// Fills an empty frame with the next result, if one is ready, and gives its time in seconds.
    pub fn pop(&mut self, frame: &mut Frame) -> Result<Option<f64>, Error> {
        let mut sink = self.end("out")?;
        match sink.sink().frame(frame) {
            Ok(()) => Ok(Some(frame.pts().unwrap_or(0) as f64 * f64::from(sink.sink().time_base()))),
            Err(AGAIN | Error::Eof) => Ok(None),
            Err(error) => Err(error),
        }
    }
}
