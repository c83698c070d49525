//! Sizes, layouts, colours and names of the files that cameras make.

use crate::lab::{Lab, Outcome, apart, is_blue, mean_difference, seen};
use std::os::unix::ffi::OsStrExt;

const PIPE: [f64; 3] = [0.0, 11.0, -0.8];
/// An orange street, which any wrong matrix or range would shift.
const ORANGE: [u8; 3] = [200, 110, 60];

fn orange(size: &str) -> String {
    format!("color=0xc86e3c:s={size}:r=10:d=0.3,format=rgb24")
}

/// The pipe's colour on an orange photo, where no video conversion takes part.
fn pipe_colour(lab: &Lab, size: &str) -> [u8; 3] {
    lab.make(&format!("{} -frames:v 1 plain.png", orange(size)));
    lab.ok("render scene.toml plain.png -o plain-out.png");
    seen(&lab.photo("plain-out.png"), PIPE)
}

#[test]
fn awkward_sizes_come_out_unsheared() {
    let lab = Lab::new();
    for (width, height) in [(322, 182), (321, 181), (67, 51)] {
        lab.make(&format!("testsrc=s={width}x{height}:r=10:d=0.3 -pix_fmt yuv420p -c:v ffv1 in.mkv"));
        lab.ok("render scene.toml in.mkv --lossless -o out.mkv");
        lab.ok("render scene.toml in.mkv -o out.mp4");
        let [input, exact, lossy] = ["in.mkv", "out.mkv", "out.mp4"].map(|file| lab.frames(file));
        assert_eq!(input[2].as_raw()[..width * 9], exact[2].as_raw()[..width * 9]);
        assert_eq!((lossy.len(), lossy[0].width() as usize), (3, width.next_multiple_of(2)));
        let grey = |picture: &image::RgbImage| {
            image::imageops::grayscale(&*image::imageops::crop_imm(picture, 0, 0, width as u32, height))
        };
        assert!(mean_difference(&grey(&exact[2]), &grey(&lossy[2])) < 5.0, "{width}");
    }
}

#[test]
fn colours_and_tags_survive_every_matrix_and_range() {
    let lab = Lab::new();
    let pipe = pipe_colour(&lab, "480x270");
    for (matrix, tag) in [("bt601", "smpte170m"), ("bt709", "bt709"), ("bt2020", "bt2020nc")] {
        for range in ["tv", "pc"] {
            let convert = format!("scale=out_color_matrix={matrix}:out_range={range},format=yuv420p");
            let tags = format!("-colorspace {tag} -color_range {range} -color_primaries bt709 -color_trc bt709");
            lab.make(&format!("{},{convert} {tags} -crf 1 in.mp4", orange("480x270")));
            lab.ok("render scene.toml in.mp4 -o out.mp4 --quality 4");
            let tagged = |file| lab.probe(file, "v", "stream=color_range,color_space,color_transfer,color_primaries");
            assert_eq!(tagged("out.mp4"), tagged("in.mp4"));
            let out = &lab.frames("out.mp4")[1];
            assert!(apart(out[(5, 5)].0, ORANGE) <= 3 && apart(seen(out, PIPE), pipe) <= 9, "{matrix} {range}");
        }
    }
}

#[test]
fn untagged_files_follow_the_size_rule() {
    let lab = Lab::new();
    for (size, matrix) in [("640x480", "bt601"), ("1280x720", "bt709")] {
        lab.make(&format!("{},scale=out_color_matrix={matrix},format=yuv420p -c:v rawvideo in.avi", orange(size)));
        lab.ok("render scene.toml in.avi -o out.png");
        let out = lab.photo("out.png");
        assert!(apart(out[(5, 5)].0, ORANGE) <= 3 && apart(seen(&out, PIPE), pipe_colour(&lab, size)) <= 4);
    }
}

#[test]
fn every_pixel_layout_comes_out_right() {
    let lab = Lab::new();
    let raw =
        ["yuv422p", "yuv444p", "nv12", "gray", "rgb24", "yuyv422", "yuv420p10le"].map(|layout| (layout, "rawvideo"));
    for (layout, codec) in raw.into_iter().chain([("yuvj422p", "mjpeg"), ("pal8", "png")]) {
        lab.make(&format!("{} -pix_fmt {layout} -c:v {codec} in.nut", orange("320x180")));
        lab.ok("render scene.toml in.nut -o out.mp4");
        let (input, out) = (&lab.frames("in.nut")[2], &lab.frames("out.mp4")[2]);
        let mean = |picture: &image::RgbImage| image::imageops::thumbnail(picture, 20, 10)[(0, 0)].0;
        assert!(apart(mean(out), mean(input)) <= 5 && is_blue(seen(out, PIPE)), "{layout}");
        assert!(lab.probe("out.mp4", "v", "stream=pix_fmt")[0].ends_with("420p"));
    }
}

#[test]
fn hdr_is_not_washed_out() {
    let lab = Lab::new();
    for curve in ["smpte2084", "arib-std-b67"] {
        let to_hdr = format!("zscale=tin=bt709:pin=bt709:min=gbr:rin=pc:t={curve}:p=bt2020:m=bt2020nc:r=tv:npl=203");
        let tags = format!("-color_trc {curve} -color_primaries bt2020 -colorspace bt2020nc");
        lab.make(&format!("{},format=gbrp,{to_hdr},format=yuv420p10le {tags} -c:v ffv1 in.mkv", orange("320x180")));
        lab.ok("render scene.toml in.mkv -o out.mp4");
        let [red, green, blue] = lab.frames("out.mp4")[0][(5, 5)].0;
        assert!(apart([red, green, blue], ORANGE) < 45 && red - blue > 120, "{curve}: {red} {green} {blue}");
        assert_eq!(lab.probe("out.mp4", "v", "stream=color_transfer"), ["bt709"]);
    }
}

#[test]
fn rotated_video_and_photos_are_taken_as_people_see_them() {
    let lab = Lab::new();
    lab.make("testsrc=s=320x180:r=10:d=0.2 -pix_fmt yuv420p flat.mp4");
    for degrees in [90, 180, 270] {
        lab.ffmpeg(&format!("-i flat.mp4 -c copy -metadata:s:v rotate={degrees} in.mp4"));
        lab.ffmpeg("-i in.mp4 -c:v ffv1 upright.mkv");
        lab.ok("render scene.toml in.mp4 --lossless -o out.mkv");
        lab.ok("render scene.toml upright.mkv --lossless -o wanted.mkv");
        assert!(lab.frames("out.mkv") == lab.frames("wanted.mkv"), "{degrees}");
    }
    lab.ffmpeg("-i flat.mp4 -frames:v 1 flat.jpg");
    let exif = b"\xff\xe1\0\x22Exif\0\0MM\0\x2a\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    lab.write("in.jpg", [b"\xff\xd8", &exif[..], &lab.bytes("flat.jpg")[2..]].concat());
    lab.ok("render scene.toml in.jpg -o out.png");
    assert_eq!(
        lab.photo("out.png").as_raw()[..9000],
        image::imageops::rotate90(&lab.photo("flat.jpg")).as_raw()[..9000]
    );
}

#[test]
fn wide_pixels_are_made_square_and_fields_are_merged() {
    let lab = Lab::new();
    lab.make(&format!("{},setsar=4/3 -pix_fmt yuv420p in.mp4", orange("240x180")));
    lab.ok("render scene.toml in.mp4 -o out.mp4 --set camera.size=[1280,720]");
    assert_eq!(lab.probe("out.mp4", "v", "stream=width,height,sample_aspect_ratio"), ["320", "180", "1:1"]);

    let bar = "geq=lum='if(between(X,8*N,8*N+40),220,40)':cb=128:cr=128";
    lab.make(&format!("color=s=320x180:r=50:d=0.4,{bar},interlace -flags +ildct+ilme -c:v mpeg2video -q:v 2 in.ts"));
    lab.ok("render scene.toml in.ts -o out.mp4");
    let comb = |file: &str| {
        let frames = lab.frames(file);
        (frames.len(), mean_difference(&frames[5].as_raw()[9600..10_560], &frames[5].as_raw()[10_560..11_520]))
    };
    assert!(comb("in.ts").1 > 5.0 && comb("out.mp4").1 < 1.0 && comb("out.mp4").0 == 10);
}

#[test]
fn a_change_of_size_in_mid_stream_keeps_every_frame() {
    let lab = Lab::new();
    let part = |size: &str| lab.ffmpeg(&format!("-f lavfi -i {} -pix_fmt yuv420p -f h264 -", orange(size)));
    lab.write("in.h264", [part("320x180"), part("640x360")].concat());
    lab.ok("render scene.toml in.h264 -o out.mp4");
    let out = lab.frames("out.mp4");
    assert!(out.len() == 6 && out[5].width() == 320 && is_blue(seen(&out[5], PIPE)));
}

#[test]
fn image_sequences_play_in_natural_order() {
    let lab = Lab::new();
    std::fs::create_dir(lab.path("shots")).unwrap();
    for number in 8..12_u8 {
        image::RgbImage::from_pixel(64, 48, [number * 20; 3].into())
            .save(lab.path(&format!("shots/f{number}.png")))
            .unwrap();
    }
    for input in ["shots", "shots/f%d.png"] {
        lab.ok(&format!("render scene.toml {input} -o out.mp4 --set video.fps=2"));
        assert_eq!(lab.times("out.mp4"), [0.0, 0.5, 1.0, 1.5]);
        assert!((8..).zip(lab.frames("out.mp4")).all(|(number, frame)| apart(frame[(0, 0)].0, [number * 20; 3]) < 5));
    }
}

#[test]
fn any_name_is_only_a_name() {
    let lab = Lab::new();
    lab.make("testsrc=s=64x48:r=10:d=0.3 -f lavfi -i sine=d=0.3 in.mp4");
    for name in [&b"a b"[..], b"concat:in", b"50%d", b"-dash", b"\xff\xfe"] {
        let [input, output] =
            [b".mp4", b".mkv"].map(|end| std::ffi::OsStr::from_bytes(&[name, end].concat()).to_owned());
        std::fs::copy(lab.path("in.mp4"), lab.path("").join(&input)).unwrap();
        Outcome::of(lab.command("render scene.toml -o").arg(&output).arg("--").arg(&input)).is(0, &[]);
        std::fs::rename(lab.path("").join(&output), lab.path("out.mkv")).unwrap();
        assert_eq!(
            (lab.times("out.mkv").len(), lab.probe("out.mkv", "a", "stream=codec_name")),
            (3, vec!["aac".into()])
        );
    }
}

#[test]
fn every_output_format_shows_the_pipe() {
    let lab = Lab::new();
    lab.make(&format!("{} -f lavfi -i sine=d=0.3 -pix_fmt yuv420p in.mp4", orange("320x180")));
    let kinds = [
        ("mp4", "h264"),
        ("mkv", "h264"),
        ("mov", "h264"),
        ("webm", "vp9"),
        ("gif", "gif"),
        ("png", "png"),
        ("jpg", "mjpeg"),
    ];
    for (index, (extension, codec)) in kinds.into_iter().enumerate() {
        let file = format!("out.{extension}");
        lab.ok(&format!("render scene.toml in.mp4 -o {file}"));
        let frames = lab.frames(&file);
        assert_eq!(
            (frames.len(), lab.probe(&file, "v", "stream=codec_name")),
            (if index < 5 { 3 } else { 1 }, vec![codec.into()])
        );
        assert!(apart(frames[0][(5, 5)].0, ORANGE) < 7 && is_blue(seen(&frames[0], PIPE)), "{file}");
        assert_eq!(lab.probe(&file, "a", "stream=codec_type").len(), usize::from(index < 4));
    }
    let place = |atom: &[u8]| lab.bytes("out.mp4").windows(4).position(|bytes| bytes == atom).unwrap();
    assert!(place(b"moov") < place(b"mdat"));
    // x264 records its settings. With open groups of pictures, a player cannot start cleanly at every keyframe.
    assert!(lab.bytes("out.mp4").windows(10).any(|bytes| bytes == b"open_gop=0"));
    lab.ok("render scene.toml in.mp4 -o small.mp4 --quality 45");
    assert!(lab.bytes("small.mp4").len() < lab.bytes("out.mp4").len());
    lab.ok("render scene.toml in.mp4 -o other.mp4 --encoder mpeg4");
    assert_eq!(lab.probe("other.mp4", "v", "stream=codec_name"), ["mpeg4"]);
}

#[test]
fn four_k_works() {
    let lab = Lab::new();
    lab.make(&format!("{} -pix_fmt yuv420p -preset ultrafast in.mp4", orange("3840x2160")));
    lab.ok("render scene.toml in.mp4 -o out.mp4");
    let out = lab.frames("out.mp4");
    assert!(out.len() == 3 && out[2].width() == 3840 && is_blue(seen(&out[2], PIPE)));
}
