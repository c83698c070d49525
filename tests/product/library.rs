//! The library, as another program uses it.

use crate::lab::{Lab, is_blue, seen, until};
use groundglass::picture::{Chroma, Encoding, Format, Frame, Matrix, Size};
use groundglass::{Engine, Job, Pace, Scene};

const FORMAT: Format = Format {
    size: Size::new(320, 180),
    chroma: Chroma::Yuv420,
    encoding: Encoding { matrix: Matrix::Bt601, full_range: false },
};

fn frame(bytes: &[u8], time: f64) -> Frame {
    let (luma, colour) = bytes.split_at(320 * 180);
    let mut frame = Frame::from_yuv(FORMAT, [(luma, 320), (colour, 160), (&colour[160 * 90..], 160)]).unwrap();
    frame.time = time;
    frame
}

#[test]
fn the_engine_gives_a_program_the_frames_that_render_writes() {
    let lab = Lab::new();
    lab.ffmpeg("-i $ROOT/media/street.mp4 -t 4 -r 10 -s 320x180 -colorspace smpte170m -c:v ffv1 in.mkv");
    lab.ok("render scene.toml in.mkv -o out.mkv --lossless --set motion.sample_ahead=false");
    let scene = Scene::open(lab.path("scene.toml"), &[]).unwrap();
    let (mut engine, mut results) = (Engine::new(&scene, FORMAT, Pace::Recorded).unwrap(), Vec::new());
    for (bytes, time) in lab.raw("in.mkv", "yuv420p").chunks(320 * 270).zip(lab.times("in.mkv")) {
        for plane in engine.process(frame(bytes, time)).unwrap().planes() {
            results.extend((0..plane.size().height).flat_map(|y| plane.row(y)));
        }
    }
    assert!(crate::lab::mean_difference(&results, &lab.raw("out.mkv", "yuv420p")) < 0.01);
    assert!(crate::lab::mean_difference(&results, &lab.raw("in.mkv", "yuv420p")) > 0.1);
}

#[test]
fn a_live_engine_catches_up_and_wrong_frames_are_errors() {
    let scene = Scene::open(Lab::new().path("scene.toml"), &[]).unwrap();
    let (mut engine, grey) = (Engine::new(&scene, FORMAT, Pace::Live).unwrap(), vec![128; 320 * 270]);
    until("the pipe", || is_blue(seen(&engine.process(frame(&grey, 0.0)).unwrap().to_rgb(), [0.0, 11.0, -0.8])));
    assert!(engine.process(Frame::from_rgb(&image::RgbImage::new(64, 64))).is_err());
    assert!(engine.process(frame(&grey, f64::NAN)).is_err());
    assert!(Frame::from_yuv(FORMAT, [(&grey, 320), (&grey[..100], 160), (&grey, 160)]).is_err());
}

#[test]
fn errors_name_fields_and_not_flags() {
    let lab = Lab::new();
    lab.make("testsrc2=s=160x120:d=1 in.mp4");
    let scene = Scene::open(lab.path("scene.toml"), &[]).unwrap();
    let changes: [fn(&mut Job); 5] = [
        |job| job.start = Some(-1.0),
        |job| job.layers = Some("layers".into()),
        |job| job.encoder.name = Some("h264_nothing".into()),
        |job| job.encoder.quality = Some(200),
        |job| job.encoder.lossless = true,
    ];
    let failures = changes.map(|change| {
        let mut job = Job::new(lab.path("in.mp4"), lab.path("out.mp4"));
        change(&mut job);
        groundglass::render(&scene, &job, &|_| {}).unwrap_err()
    });
    for error in failures.into_iter().chain(Scene::open(lab.path("scene.toml"), &["look.x=1".into()]).err()) {
        assert!(!error.to_string().contains("--"), "{error}");
    }
}
