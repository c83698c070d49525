//! Whole renders against a bare transcode, interleaved. `make bench` runs it.
//!
//! `CLIP` and `SCENE` name other footage, `OPENCV` a peer script, `ROUNDS` the repeats, and `ONLY` some of the rows.

use std::path::Path;
use std::process::Command;

/// Every-frame rows are slow, so they run on this many seconds of the clip.
const SHORT: &str = "5";

#[derive(Clone, Copy)]
struct Run {
    seconds: f64,
    megabytes: f64,
}

fn setting(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

fn words(program: &str, paths: &[(&str, &str)], template: &str) -> Vec<String> {
    let filled = |word: &str| paths.iter().find(|path| path.0 == word).map_or(word, |path| path.1).to_owned();
    std::iter::once(program).chain(template.split_whitespace()).map(filled).collect()
}

fn measure(command: &[String]) -> Run {
    let start = std::time::Instant::now();
    let output = Command::new("time").args(["-f", "%M"]).args(command).output().expect("GNU time is installed");
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} failed: {said}");
    let kilobytes: f64 = said.lines().last().and_then(|line| line.parse().ok()).expect("time gives the peak memory");
    Run { seconds: start.elapsed().as_secs_f64(), megabytes: kilobytes / 1000.0 }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() {
    let scratch = |name: &str| Path::new(env!("CARGO_TARGET_TMPDIR")).join(name).display().to_string();
    let [own, short, out, report, layers, still] =
        ["bench.mp4", "short.mp4", "out.mp4", "report.json", "layers", "still.png"].map(scratch);
    let (clip, scene) =
        (setting("CLIP").unwrap_or(own.clone()), setting("SCENE").unwrap_or("scenes/campus.toml".into()));
    let peer = setting("OPENCV").unwrap_or_default();
    let paths = [
        ("CLIP", &*clip),
        ("SHORT", &short),
        ("SCENE", &scene),
        ("OUT", &out),
        ("REPORT", &report),
        ("LAYERS", &layers),
        ("STILL", &still),
        ("PEER", &peer),
    ];
    let ffmpeg = |template: &str| words("ffmpeg", &paths, &format!("-v error -y {template}"));
    let ours = |template: &str| words(env!("CARGO_BIN_EXE_groundglass"), &paths, &format!("render SCENE {template}"));
    const X264: &str = "-c:v libx264 -preset veryfast -crf 18";
    if clip == own && !Path::new(&own).exists() {
        // The campus clip at 1440x1080, forward and then backward, at 30 frames a second.
        let graph = "split[a][b];[b]reverse[r];[a][r]concat,scale=1440:1080,setpts=N/30/TB";
        measure(&ffmpeg(&format!("-i demo/vtest.avi -filter_complex {graph} -r 30 {X264} CLIP")));
    }
    measure(&ffmpeg(&format!("-i CLIP -t {SHORT} {X264} SHORT")));
    measure(&ours("CLIP --at 0 -o STILL --layers LAYERS"));

    let render = |input: &str, flags: &str| ours(&format!("{input} -o OUT --report REPORT {flags}"));
    // Each row has the number of the transcode that it is held against.
    let mut rows = vec![
        ("transcode", 0, ffmpeg(&format!("-i CLIP {X264} -c:a copy OUT"))),
        ("short transcode", 1, ffmpeg(&format!("-i SHORT {X264} -c:a copy OUT"))),
        ("tunnel", 0, render("CLIP", "")),
        ("section", 0, render("CLIP", "--set cutaway.kind=section")),
        ("styled context", 0, render("CLIP", "--set context.style=abstraction")),
        ("short every-frame", 1, render("SHORT", "--set blend.refresh=every-frame")),
    ];
    if !peer.is_empty() {
        rows.push(("OpenCV cached", 0, words("python3", &paths, "PEER cached CLIP LAYERS OUT")));
        rows.push(("short OpenCV per-frame", 1, words("python3", &paths, "PEER per-frame SHORT LAYERS OUT")));
    }
    rows.retain(|row| {
        row.0.ends_with("transcode")
            || setting("ONLY").is_none_or(|only| only.split(',').any(|name| row.0.contains(name)))
    });
    let (mut runs, mut reports) = (vec![Vec::new(); rows.len()], vec![None; rows.len()]);
    for _ in 0..setting("ROUNDS").and_then(|rounds| rounds.parse().ok()).unwrap_or(3) {
        for (index, (_, _, command)) in rows.iter().enumerate() {
            runs[index].push(measure(command));
            reports[index] = std::fs::read(&report)
                .ok()
                .filter(|_| command.contains(&report))
                .and_then(|bytes| serde_json::from_slice::<serde_json::Value>(&bytes).ok());
        }
    }
    println!("{:<24} {:>8} {:>6} {:>8} {:>12}  CPU ms a frame", "", "seconds", "ratio", "peak MB", "first frame");
    for (((name, floor, _), own), report) in rows.iter().zip(&runs).zip(reports) {
        let ratio = median(own.iter().zip(&runs[*floor]).map(|(own, floor)| own.seconds / floor.seconds));
        print!(
            "{name:<24} {:>8.2} {ratio:>6.2} {:>8.0}",
            median(own.iter().map(|run| run.seconds)),
            median(own.iter().map(|run| run.megabytes))
        );
        if let Some(report) = report {
            print!(" {:>10.2} s ", report["first_frame_s"].as_f64().unwrap_or(f64::NAN));
            let stages = report["stages"].as_object().into_iter().flatten();
            stages.for_each(|(stage, time)| print!(" {stage} {:.2}", time["cpu_ms"].as_f64().unwrap_or(f64::NAN)));
        }
        println!();
    }
}
