//! Every frame at its time, with its sound.

use crate::lab::Lab;

/// Frames whose grey level is 20 + 3 times their number.
pub fn counted(rate: &str, seconds: f64) -> String {
    format!("color=s=96x64:r={rate}:d={seconds},format=yuv420p,geq=lum=20+3*N:cb=128:cr=128")
}

pub fn numbers(lab: &Lab, file: &str) -> Vec<usize> {
    lab.raw(file, "yuv420p").chunks(96 * 96).map(|frame| (usize::from(frame[0]) - 19) / 3).collect()
}

/// Silence, then a tone from second 1 on.
const TONE: &str = "-f lavfi -i aevalsrc=gte(t\\,1)*sin(6000*t):d=2.5:s=44100";

fn onset(lab: &Lab, file: &str) -> f64 {
    let samples = lab.ffmpeg(&format!(
        "-copyts -i {file} -vn -af aresample=8000:async=1:min_hard_comp=0.001:first_pts=0 -ac 1 -f s8 -"
    ));
    samples.iter().position(|&sample| (sample as i8).unsigned_abs() > 50).unwrap() as f64 / 8000.0 - lab.times(file)[0]
}

#[test]
fn output_times_match_input_times() {
    let lab = Lab::new();
    let variable = format!(
        "{},settb=1/1000,setpts=PTS+gt(N\\,9)*317+mod(N\\,3)*9 -vsync passthrough -enc_time_base 1/1000",
        counted("25", 1.0)
    );
    for (recipe, input) in [
        (format!("{} -bf 3", counted("30000/1001", 2.0)), "in.mp4"),
        (variable.clone(), "in.mkv"),
        (variable, "in.mov"),
        (format!("{} -output_ts_offset 50000", counted("25", 1.0)), "in.ts"),
        (format!("{} -c:v mpeg4 -bf 2 -q:v 1", counted("10", 1.0)), "in.avi"),
    ] {
        lab.make(&format!("{recipe} {input}"));
        let wanted: Vec<f64> = lab
            .probe(input, "v", "frame=best_effort_timestamp_time")
            .iter()
            .map_while(|time| time.parse().ok())
            .collect();
        for output in ["out.mp4", "out.mkv"] {
            lab.ok(&format!("render scene.toml {input} -o {output} --quality 1"));
            assert_eq!(numbers(&lab, output), numbers(&lab, input), "{input}");
            let times = lab.times(output);
            assert!(
                times.iter().zip(&wanted).all(|(time, own)| (time - times[0] - (own - wanted[0])).abs() < 0.002),
                "{input} {times:?}"
            );
        }
    }
}

#[test]
fn duplicate_and_missing_timestamps_and_edit_lists_lose_no_frame() {
    let lab = Lab::new();
    lab.make(&format!("{} -c:v ffv1 even.mkv", counted("25", 1.0)));
    lab.ffmpeg("-i even.mkv -c copy -bsf:v setts=ts=if(eq(N\\,7)\\,PREV_INPTS\\,PTS) twice.mkv");
    lab.ffmpeg("-i even.mkv -crf 1 bare.h264 -crf 1 whole.mp4");
    lab.ffmpeg("-ss 0.4 -i whole.mp4 -c copy edited.mp4");
    for (input, first) in [("twice.mkv", 0), ("bare.h264", 0), ("edited.mp4", 10)] {
        lab.ok(&format!("render scene.toml {input} -o out.mp4 --quality 1"));
        assert_eq!(numbers(&lab, "out.mp4"), (first..25).collect::<Vec<_>>());
        assert!((lab.times("out.mp4").last().unwrap() - (24 - first) as f64 / 25.0).abs() < 0.002);
    }
}

#[test]
fn start_end_and_at_are_exact_to_the_frame() {
    let lab = Lab::new();
    for input in ["in.mp4", "in.mkv", "in.ts"] {
        lab.make(&format!("{} -g 12 -crf 1 {input}", counted("10", 7.5)));
        for (flags, wanted) in
            [("--start 6.1 --end 6.5", 61..65), ("--start 0.25 --end 0.41", 3..5), ("--at 7.4", 74..75)]
        {
            lab.ok(&format!("render scene.toml {input} {flags} -o out.mp4 --quality 1"));
            assert_eq!((numbers(&lab, "out.mp4"), lab.times("out.mp4")[0]), (wanted.collect(), 0.0), "{input} {flags}");
        }
    }
    lab.refuses("render scene.toml in.mp4 --at 9 -o late.png", &["no frame", "7.5"]);
    lab.refuses("render scene.toml in.mp4 --start 2 --end 1 -o out.mp4", &["--end"]);
}

#[test]
fn sound_stays_in_step_copied_or_encoded_whole_or_trimmed() {
    let lab = Lab::new();
    for (codec, input) in [("aac", "in.mp4"), ("pcm_s16le", "in.mov"), ("aac", "in.ts")] {
        lab.make(&format!("{} {TONE} -c:a {codec} {input}", counted("25", 2.5)));
        for (output, start) in [("out.mp4", 0.0), ("out.mp4", 0.6), ("out.mkv", 0.6), ("out.webm", 0.0)] {
            lab.ok(&format!("render scene.toml {input} --start {start} -o {output}"));
            let late = onset(&lab, output) + start - onset(&lab, input);
            assert!(late.abs() < 0.008, "{input} to {output} from {start}: {late}");
        }
    }
    lab.ok("render scene.toml in.mp4 -o out.mp4");
    let packets = |file: &str| lab.ffmpeg(&format!("-i {file} -map 0:a -c copy -f data -"));
    assert!(packets("in.mp4") == packets("out.mp4"));
    lab.ok("render scene.toml in.mov --end 1.2 -o out.mp4");
    assert!((lab.probe("out.mp4", "a", "stream=duration")[0].parse::<f64>().unwrap() - 1.2).abs() < 0.05);
}

#[test]
fn cover_art_data_and_subtitles_do_not_confuse_and_the_date_carries_over() {
    let lab = Lab::new();
    lab.road(640, 640);
    lab.write("words.srt", "1\n00:00:00,000 --> 00:00:01,000\nHello\n");
    lab.make(&format!(
        "{} -i road.png -i words.srt -map 1 -map 0 -map 2 -c:v:0 png -disposition:v:0 attached_pic -c:v:1 libx264 \
         -c:s mov_text -timecode 01:00:00:00 -metadata creation_time=2024-05-06T07:08:09Z in.mp4",
        counted("25", 1.0)
    ));
    lab.ok("render scene.toml in.mp4 -o out.mp4");
    assert_eq!(lab.probe("out.mp4", "v", "stream=width,nb_frames"), ["96", "25"]);
    assert!(lab.probe("out.mp4", "v", "format_tags=creation_time")[0].starts_with("2024-05-06T07:08:09"));
}
