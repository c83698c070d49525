//! The files and streams of recorders and network cameras.

use crate::lab::{Lab, Running, is_blue, seen};
use crate::timing::{counted, numbers};
use std::io::{Read, Write};
use std::net::TcpListener;
use std::time::{Duration, Instant};

const H265: &str = "-c:v libx265 -preset ultrafast -crf 1 -x265-params log-level=none:bframes=0";

/// The seconds, from the first frame, at which a tone sets in.
fn onsets(lab: &Lab, file: &str) -> Vec<f64> {
    let filter = "aresample=8000:async=1:min_hard_comp=0.001:first_pts=0";
    let samples = lab.ffmpeg(&format!("-copyts -i {file} -vn -af {filter} -ac 1 -f s8 -"));
    let loud: Vec<usize> = (0..samples.len()).filter(|&at| (samples[at] as i8).unsigned_abs() > 50).collect();
    let starts = loud.iter().enumerate().filter(|&(index, at)| index == 0 || at - loud[index - 1] > 800);
    let first = lab.times(file)[0];
    starts.map(|(_, &at)| at as f64 / 8000.0 - first).collect()
}

/// Part `index` of a recording: 25 frames whose numbers go on, and sound with a beep at frame 10 that ends early.
fn part(lab: &Lab, index: usize, output: &str) {
    let frames = format!("{},trim=start={index}:duration=1,setpts=PTS-STARTPTS", counted("25", 3.0));
    let beep = "aevalsrc=between(t\\,0.4\\,0.6)*sin(6000*t):d=0.8:s=48000";
    lab.make(&format!("{frames} -f lavfi -i {beep} -crf 1 -g 5 -c:a aac {output}"));
}

#[track_caller]
fn runs_on(lab: &Lab, file: &str) {
    assert_eq!(numbers(lab, file), (0..75).collect::<Vec<_>>());
    let (times, beeps) = (lab.times(file), onsets(lab, file));
    assert!((0..75).all(|index| (times[index] - times[0] - index as f64 / 25.0).abs() < 0.003), "{times:?}");
    assert!(beeps.len() == 3 && (0..3).all(|index| (beeps[index] - index as f64 - 0.4).abs() < 0.03), "{beeps:?}");
}

#[test]
fn a_clock_that_jumps_either_way_is_mended_in_picture_and_sound() {
    let lab = Lab::new();
    for offsets in [[0, 7200, 40_000], [7200, 0, 0]] {
        (0..3).for_each(|index| part(&lab, index, &format!("-output_ts_offset {} {index}.ts", offsets[index])));
        lab.write("in.ts", ["0.ts", "1.ts", "2.ts"].map(|name| lab.bytes(name)).concat());
        for output in ["out.mp4", "out.mkv"] {
            lab.run(&format!("render scene.toml in.ts -o {output} --quality 1"))
                .is(0, &["in.ts: its clock jumps at 1.0"]);
            runs_on(&lab, output);
        }
    }
    for (name, offset) in [("0.ts", 9000), ("1.ts", 0)] {
        lab.make(&format!("{} -crf 1 -g 5 -output_ts_offset {offset} {name}", counted("5", 10.0)));
    }
    lab.write("in.ts", [lab.bytes("0.ts"), lab.bytes("1.ts")].concat());
    lab.ok("render scene.toml in.ts --start 17 --end 17.5 -o out.mp4 --quality 1");
    assert_eq!(numbers(&lab, "out.mp4"), [35, 36, 37]);
}

#[test]
fn pauses_and_time_lapses_keep_every_frame_in_an_mp4() {
    let lab = Lab::new();
    for (times, last) in [("PTS+gte(N\\,10)*7200/TB", 7200.76), ("N*3600/TB", 68_400.0), ("N*86400/TB", 410_400.0)] {
        lab.make(&format!("{},setpts={times} -vsync passthrough -c:v ffv1 in.mkv", counted("25", 0.8)));
        let said = lab.run("render scene.toml in.mkv -o out.mp4 --quality 1").is(0, &[]).err;
        assert_eq!(numbers(&lab, "out.mp4"), (0..20).collect::<Vec<_>>(), "{times}");
        assert!((lab.times("out.mp4")[19] - last).abs() < 0.01, "{:?}", lab.times("out.mp4"));
        assert_eq!(said.contains("pauses are shortened"), times.contains("86400"));
    }
}

#[test]
fn a_file_that_starts_between_key_frames_starts_at_its_first_whole_frame() {
    let lab = Lab::new();
    for (codec, input) in [
        (format!("{H265}:keyint=25:min-keyint=25:open-gop=0"), "in.mp4"),
        ("-crf 1 -g 25 -bf 0 -sc_threshold 0".into(), "in.ts"),
    ] {
        lab.make(&format!("{} {codec} whole.mp4", counted("25", 2.0)));
        lab.ffmpeg(&format!("-i whole.mp4 -ss 0.4 -c copy -copyinkf {input}"));
        lab.run(&format!("render scene.toml {input} -o out.mp4 --quality 1"))
            .is(0, &["between key frames", "15 frames"]);
        assert_eq!((numbers(&lab, "out.mp4"), lab.times("out.mp4")[0]), ((25..50).collect(), 0.0));
    }
}

#[test]
fn a_half_width_picture_is_widened_by_the_key_that_the_error_suggests() {
    let lab = Lab::new();
    lab.make("color=gray:s=160x180:d=0.2,setsar=0 in.mp4");
    lab.run("render scene.toml in.mp4 -o out.png").is(0, &["half its width", "video.pixel_aspect = 2"]);
    lab.refuses(
        "render scene.toml in.mp4 -o out.png --set camera.size=[1920,1080]",
        &["set `video.pixel_aspect = 2`; or"],
    );
    lab.road(160, 180);
    for input in ["in.mp4", "road.png"] {
        let flags = "--set camera.size=[1920,1080] --set video.pixel_aspect=2";
        assert_eq!(lab.run(&format!("render scene.toml {input} -o out.png {flags}")).is(0, &[]).err, "");
        let out = lab.photo("out.png");
        assert!(out.dimensions() == (320, 180) && is_blue(seen(&out, [1.5, 11.0, -0.8])));
    }
    lab.ok("init own.toml --from in.mp4 --pixel-aspect 2");
    lab.ok("render own.toml -o out.png");
    assert_eq!(lab.photo("out.png").dimensions(), (320, 180));
}

#[test]
fn a_bare_stream_without_timing_takes_its_rate_from_the_scene_or_warns() {
    let lab = Lab::new();
    lab.make(&format!("{} {H265}:vui-timing-info=0 untimed.h265", counted("10", 2.0)));
    lab.make(&format!("{} {H265} timed.h265", counted("10", 2.0)));
    lab.run("render scene.toml untimed.h265 -o out.mp4").is(0, &["holds no timing", "video.fps"]);
    for input in ["untimed.h265 --set video.fps=10", "timed.h265"] {
        assert_eq!(lab.run(&format!("render scene.toml {input} -o out.mp4")).is(0, &[]).err, "");
        let times = lab.times("out.mp4");
        assert!(times.len() == 20 && (times[19] - 1.9).abs() < 0.002, "{times:?}");
    }
}

#[test]
fn sound_that_cannot_be_copied_is_encoded_and_sound_that_cannot_be_decoded_is_left_out() {
    let lab = Lab::new();
    let source = format!("{} -f lavfi -i sine=d=1", counted("25", 1.0));
    lab.make(&format!("{source} -c:a libmp3lame -ar 8000 in.mkv"));
    lab.ok("render scene.toml in.mkv -o out.mp4");
    assert_eq!(lab.probe("out.mp4", "a", "stream=codec_name"), ["aac"]);
    lab.make(&format!("{source} -map 0 -map 1 -map 1 -c:a aac -c:a:1 alac two.mov"));
    for tag in [b"mhm1", b"apac"] {
        let mut movie = lab.bytes("two.mov");
        let index = movie.windows(4).rposition(|word| word == b"moov").unwrap();
        while let Some(at) = movie[index..].windows(4).position(|word| word == b"alac") {
            movie[index + at..][..4].copy_from_slice(tag);
        }
        lab.write("in.mov", movie);
        lab.run("render scene.toml in.mov -o out.mp4").is(0, &["in.mov: sound track 2", "left out"]);
        assert_eq!(lab.tool("ffprobe", "-v error -show_entries stream=codec_name -of csv=p=0 out.mp4"), "h264\naac\n");
    }
}

#[test]
fn h265_is_tagged_for_apple_players() {
    let lab = Lab::new();
    lab.make(&format!("{} in.mp4", counted("25", 0.2)));
    for output in ["out.mp4", "out.mov"] {
        lab.ok(&format!("render scene.toml in.mp4 -o {output} --encoder libx265 --quality 1"));
        assert_eq!(lab.probe(output, "v", "stream=codec_tag_string"), ["hvc1"]);
        assert_eq!(numbers(&lab, output), [0, 1, 2, 3, 4]);
    }
}

#[test]
fn chapters_render_as_one_recording() {
    let lab = Lab::new();
    for kind in ["mp4", "ts"] {
        (0..3).for_each(|index| part(&lab, index, &format!("{index}.{kind}")));
        lab.ok(&format!("render scene.toml 0.{kind} 1.{kind} 2.{kind} -o out.mp4 --quality 1"));
        assert_eq!(numbers(&lab, "out.mp4"), (0..75).collect::<Vec<_>>());
        let (times, beeps) = (lab.times("out.mp4"), onsets(&lab, "out.mp4"));
        assert!((0..3).all(|index| (beeps[index] + times[0] - times[25 * index + 10]).abs() < 0.03), "{beeps:?}");
    }
    lab.ok("render scene.toml 0.mp4 1.mp4 2.mp4 -o out.mp4 --quality 1");
    runs_on(&lab, "out.mp4");
    lab.refuses("render scene.toml 0.mp4 1.mp4 -o 1.mp4", &["same file"]);
    lab.make("color=s=64x64:d=0.2 other.mp4");
    lab.refuses("render scene.toml 0.mp4 other.mp4 -o out.mp4", &["other.mp4", "not chapters", "folder"]);
}

#[test]
fn the_street_is_not_learnt_again_at_a_chapter() {
    let lab = Lab::new();
    lab.ffmpeg("-i $ROOT/media/street.mp4 -t 6 -s 320x180 -g 75 -sc_threshold 0 whole.mp4");
    lab.ffmpeg("-i whole.mp4 -c copy -f segment -segment_frames 75 -reset_timestamps 1 %d.mp4");
    for (inputs, output) in [("whole.mp4", "whole.mkv"), ("0.mp4 1.mp4", "joined.mkv")] {
        lab.ok(&format!("render scene.toml {inputs} --lossless -o {output} --set motion.sample_ahead=false"));
    }
    assert!(lab.raw("whole.mkv", "yuv420p") == lab.raw("joined.mkv", "yuv420p"));
}

#[test]
fn an_mjpeg_camera_sets_its_own_pace() {
    let (lab, server) = (Lab::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let blocks = "color=s=16x1:r=60,format=gray,geq=255*mod(floor(N/pow(2\\,X))\\,2),scale=128:96:flags=neighbor";
    let jpegs = lab.ffmpeg(&format!("-f lavfi -i {blocks} -frames:v 3600 -pix_fmt yuvj420p -q 3 -f mjpeg -"));
    let address = server.local_addr().unwrap();
    let command = format!("live scene.toml --source http://{address}/ --record out.mkv --duration 3");
    let live = Running::start(&mut lab.command(&command));
    let mut client = server.accept().unwrap().0;
    assert!(client.read(&mut [0; 4096]).unwrap() > 0);
    client.write_all(b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=f\r\n\r\n").unwrap();
    let (start, mut rest, mut sent) = (Instant::now(), &jpegs[..], Vec::new());
    while let Some(end) = rest.windows(2).position(|pair| pair == b"\xff\xd9") {
        let jpeg = rest.split_off(..end + 2).unwrap();
        std::thread::sleep((Duration::from_secs(sent.len() as u64) / 60).saturating_sub(start.elapsed()));
        sent.push(start.elapsed().as_secs_f64());
        let head = format!("--f\r\nContent-Type: image/jpeg\r\nContent-Length: {}\r\n\r\n", jpeg.len());
        if client.write_all(&[head.as_bytes(), jpeg, b"\r\n"].concat()).is_err() {
            break;
        }
    }
    live.end().is(0, &[]);
    // The recording and the camera agree on how long it took. At an assumed 25 a second they would differ 2.4 times.
    let number = |frame: &image::RgbImage| -> usize {
        (0..16).map(|bit| usize::from(frame[(8 * bit + 4, 2)][0] > 128) << bit).sum()
    };
    let (frames, times) = (lab.frames("out.mkv"), lab.times("out.mkv"));
    let taken = sent[number(frames.last().unwrap())] - sent[number(&frames[0])];
    let recorded = times.last().unwrap() - times[0];
    assert!((0.7..1.4).contains(&(recorded / taken)), "{recorded} s for {taken}");
}
