//! Puts a scene on frames that the program has itself. Here they are raw YUV, from standard input to standard output:
//!
//! ```sh
//! ffmpeg -i media/street.mp4 -s 640x360 -pix_fmt yuv420p -f rawvideo - |
//!     cargo run --release --example frames scenes/street.toml 640x360 |
//!     ffplay -f rawvideo -video_size 640x360 -
//! ```
//!
//! For RGB, use `Frame::from_rgb` and `Frame::to_rgb` instead.

use groundglass::picture::{Chroma, Encoding, Format, Frame, Matrix, Size};
use groundglass::{Engine, Pace, Scene};
use std::io::{BufWriter, Read, Write};

const FRAMES_A_SECOND: f64 = 25.0;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [scene, size] = &arguments[..] else { return Err("usage: frames SCENE WIDTHxHEIGHT".into()) };
    let size: Size = size.parse()?;
    let encoding = Encoding { matrix: Matrix::Bt709, full_range: false };
    let format = Format { size, chroma: Chroma::Yuv420, encoding };
    let mut engine = Engine::new(&Scene::open(scene, &[])?, format, Pace::Recorded)?;

    let colour_width = size.width.div_ceil(2);
    let (luma_length, colour_length) = (size.width * size.height, colour_width * size.height.div_ceil(2));
    let mut bytes = vec![0; luma_length + 2 * colour_length];
    let mut out = BufWriter::new(std::io::stdout().lock());
    let mut time = 0.0;
    while std::io::stdin().read_exact(&mut bytes).is_ok() {
        let (luma, colour) = bytes.split_at(luma_length);
        let (u, v) = colour.split_at(colour_length);
        let mut frame = Frame::from_yuv(format, [(luma, size.width), (u, colour_width), (v, colour_width)])?;
        frame.time = time;
        time += 1.0 / FRAMES_A_SECOND;

        for plane in engine.process(frame)?.planes() {
            (0..plane.size().height).try_for_each(|y| out.write_all(plane.row(y)))?;
        }
        engine.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    }
    Ok(out.flush()?)
}
