//! The per-frame kernels, for `benches/kernels.rs`. Only the `bench` feature builds this.

use crate::motion::Segmenter;
use crate::overlay::{Front, Overlay};
use crate::picture::{Chroma, Encoding, Format, Frame, Plane, Rect, Size};
use std::hint::black_box;

const FORMAT: Format = Format { size: Size::new(1440, 1080), chroma: Chroma::Yuv420, encoding: Encoding::PHOTO };

/// The bytes of the frame that each kernel works on.
pub const FRAME_BYTES: usize = FORMAT.size.width * FORMAT.size.height * 3 / 2;

/// One kernel, ready to run on a whole frame.
pub struct Kernel {
    /// What it does.
    pub name: &'static str,
    /// Runs it once.
    pub run: Box<dyn FnMut()>,
}

/// A textured street, with a dark block at a place that depends on `step`.
fn street(step: usize) -> Frame {
    let (mut frame, mut random) = (Frame::new(FORMAT), fastrand::Rng::with_seed(step as u64));
    let block = |x: usize, y: usize| (x / 90, y / 270) == (2 * step, 2);
    frame.planes[0] = Plane::from_fn(
        FORMAT.size,
        |x, y| if block(x, y) { 30 } else { 100 + ((x / 40) ^ (y / 30)) as u8 % 8 * 9 } + random.u8(..4),
    );
    frame.planes[1..].iter_mut().for_each(|plane| plane.all_mut().fill(128));
    frame
}

/// A plain copy, and then each kernel.
pub fn kernels() -> Vec<Kernel> {
    let whole = Rect::whole(FORMAT.size);
    let kernel = |name: &'static str, mut work: Box<dyn FnMut(&mut Frame)>| {
        let mut frame = street(0);
        Kernel { name, run: Box::new(move || work(black_box(&mut frame))) }
    };
    let blend = |moving: u8| -> Box<dyn FnMut(&mut Frame)> {
        let overlay = Overlay::of_drawing(FORMAT, &vec![[40, 30, 20, 128]; FORMAT.size.area()], |region| {
            Plane::new(region.size())
        });
        let (matte, plate) = (Plane::from_fn(FORMAT.size, |_, _| moving), street(1));
        Box::new(move |frame| {
            overlay
                .iter()
                .for_each(|overlay| overlay.apply(frame, Some(Front { region: whole, matte: &matte, plate: &plate })))
        })
    };
    let (source, mut small, mut sums) = (street(1), Plane::new(FORMAT.size.reduced(4)), Vec::new());
    let (mut frames, mut segmenter, mut count) =
        ((0..7).map(street).collect::<Vec<_>>(), Segmenter::new(FORMAT, whole, 120.0), 0);
    segmenter.seed(frames.clone());
    let copy = move |frame: &mut Frame| {
        frame.planes.iter_mut().zip(&source.planes).for_each(|(to, from)| to.all_mut().copy_from_slice(from.all()))
    };
    let reduce = move |frame: &mut Frame| {
        frame.planes.iter().zip([4, 2, 2]).for_each(|(plane, factor)| {
            plane.reduce(Rect::whole(plane.size()), (factor, factor), &mut sums, &mut small)
        });
    };
    let segment = move |_: &mut Frame| {
        count += 1;
        frames[count % 7].time = count as f64 / 30.0;
        black_box(segmenter.segment(&frames[count % 7]));
    };
    vec![
        kernel("copy", Box::new(copy)),
        kernel("blend, nothing in front", blend(0)),
        kernel("blend, behind a matte", blend(128)),
        kernel("reduce to the model's grid", Box::new(reduce)),
        kernel("segment, with reduce", Box::new(segment)),
        kernel("YUV to RGBA", Box::new(|frame| drop(black_box(frame.to_rgba())))),
    ]
}
