//! Whole renders against a bare transcode of the same footage, interleaved. `make bench` runs it.
//!
//! `CLIP` and `SCENE` replace the benchmark clip. `SCENES` adds scenes, each on its own footage. `OPENCV` names a peer
//! script, `ROUNDS` the repeats, and `ONLY` words of the rows that are wanted, with commas.

use std::path::Path;
use std::process::Command;

const X264: &str = "-c:v libx264 -preset veryfast -crf 18";
/// The campus clip enlarged to 1440x1080, forward and then backward, at 30 frames a second.
const ENLARGED: &str = "split[a][b];[b]reverse[r];[a][r]concat,scale=1440:1080,setpts=N/30/TB";
/// A view that sways and pans over that, as from a hand.
const SWAYING: &str = "scale=1728:1296,rotate=0.01*sin(2*t),crop=1440:1080:144+110*sin(t/2):108+40*sin(1.3*t)";
/// Seconds of the clips for the rows that are slow.
const SHORT: u32 = 5;
const MOVING: u32 = 20;

#[derive(Clone, Copy)]
struct Run {
    seconds: f64,
    processor: f64,
    megabytes: f64,
}

struct Row {
    name: String,
    /// The footage. The row is held against its transcode.
    clip: String,
    command: Vec<String>,
    runs: Vec<Run>,
    report: Option<serde_json::Value>,
}

fn setting(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

fn scratch(name: &str) -> String {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name).display().to_string()
}

/// A command from a template, in which each `{}` is the next of `paths`.
fn words(template: &str, paths: &[&str]) -> Vec<String> {
    let mut paths = paths.iter().copied();
    let filled = |word| if word == "{}" { paths.next().expect("a path for each gap") } else { word };
    template.split_whitespace().map(filled).map(String::from).collect()
}

fn ffmpeg(input: &str, options: &str, output: &str) -> Vec<String> {
    words(&format!("ffmpeg -v error -y -i {{}} {options} {X264} {{}}"), &[input, output])
}

fn render(scene: &str, clip: &str, output: &str, flags: &str) -> Vec<String> {
    let paths = [env!("CARGO_BIN_EXE_groundglass"), scene, clip, &scratch(output), &scratch("report.json")];
    words(&format!("{{}} render {{}} {{}} -o {{}} --report {{}} {flags}"), &paths)
}

fn measure(command: &[String]) -> Run {
    let output =
        Command::new("time").args(["-f", "%e %U %S %M"]).args(command).output().expect("GNU time is installed");
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} failed: {said}");
    let figures: Vec<f64> = said.lines().last().unwrap_or_default().split(' ').flat_map(str::parse).collect();
    let [seconds, user, system, kilobytes] = figures[..] else { panic!("time said: {said}") };
    Run { seconds, processor: user + system, megabytes: kilobytes / 1000.0 }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

impl Row {
    fn new(name: &str, clip: &str, command: Vec<String>) -> Self {
        Self { name: name.into(), clip: clip.into(), command, runs: Vec::new(), report: None }
    }

    fn run(&mut self) {
        let report = scratch("report.json");
        self.runs.push(measure(&self.command));
        let bytes = std::fs::read(&report).ok().filter(|_| self.command.contains(&report));
        self.report = bytes.and_then(|bytes| serde_json::from_slice(&bytes).ok());
    }

    fn print(&self, floor: &Self) {
        let paired = |value: fn(&Run, &Run) -> f64| {
            median(self.runs.iter().zip(&floor.runs).map(|(own, floor)| value(own, floor)))
        };
        print!(
            "{:<24} {:>7.2} {:>6.2} {:>6.2} {:>8.0}",
            self.name,
            paired(|own, _| own.seconds),
            paired(|own, floor| own.seconds / floor.seconds),
            paired(|own, floor| own.processor / floor.processor),
            paired(|own, floor| own.megabytes - floor.megabytes),
        );
        if let Some(report) = &self.report {
            print!(" {:>10.2} s ", report["first_frame_s"].as_f64().unwrap_or(f64::NAN));
            for (stage, time) in report["stages"].as_object().into_iter().flatten() {
                print!(" {stage} {:.2}", time["cpu_ms"].as_f64().unwrap_or(f64::NAN));
            }
        }
        println!();
    }
}

fn rows() -> Vec<Row> {
    let [own, short, moving, out, layers] = ["bench.mp4", "short.mp4", "moving.mp4", "out.mp4", "layers"].map(scratch);
    let (clip, scene) =
        (setting("CLIP").unwrap_or(own.clone()), setting("SCENE").unwrap_or("scenes/campus.toml".into()));
    if clip == own && !Path::new(&own).exists() {
        measure(&ffmpeg("demo/vtest.avi", &format!("-filter_complex {ENLARGED} -r 30"), &own));
    }
    if clip == own && !Path::new(&moving).exists() {
        measure(&ffmpeg(&own, &format!("-t {MOVING} -vf {SWAYING}"), &moving));
    }
    measure(&ffmpeg(&clip, &format!("-t {SHORT}"), &short));
    let ours = |name: &str, clip: &str, flags: &str| Row::new(name, clip, render(&scene, clip, "out.mp4", flags));
    let mut rows = vec![
        ours("tunnel", &clip, ""),
        ours("section", &clip, "--set cutaway.kind=section"),
        ours("styled context", &clip, "--set context.style=abstraction"),
        ours("short every-frame", &short, "--set blend.refresh=every-frame"),
    ];
    rows.extend((clip == own).then(|| ours("moving camera", &moving, "")));
    for path in setting("SCENES").unwrap_or_default().split_whitespace() {
        let footage =
            groundglass::Scene::open(path, &[]).expect("the scene opens").input().expect("it names its footage");
        let (name, footage) =
            (Path::new(path).file_stem().unwrap_or_default().to_string_lossy(), footage.to_string_lossy());
        rows.push(Row::new(&name, &footage, render(path, &footage, "out.mp4", "")));
    }
    if let Some(peer) = setting("OPENCV") {
        measure(&[render(&scene, &clip, "still.png", "--at 0 --layers"), vec![layers.clone()]].concat());
        for (name, mode, clip) in [("OpenCV cached", "cached", &clip), ("short OpenCV per-frame", "per-frame", &short)]
        {
            rows.push(Row::new(name, clip, words("python3 {} {} {} {} {}", &[&peer, mode, clip, &layers, &out])));
        }
    }
    rows.retain(|row| setting("ONLY").is_none_or(|only| only.split(',').any(|word| row.name.contains(word))));
    rows
}

fn main() {
    let mut groups: Vec<(Row, Vec<Row>)> = Vec::new();
    for row in rows() {
        match groups.iter_mut().find(|(floor, _)| floor.clip == row.clip) {
            Some((_, own)) => own.push(row),
            None => groups.push((
                Row::new("transcode", &row.clip, ffmpeg(&row.clip, "-c:a copy", &scratch("out.mp4"))),
                vec![row],
            )),
        }
    }
    for _ in 0..setting("ROUNDS").and_then(|rounds| rounds.parse().ok()).unwrap_or(3) {
        groups.iter_mut().flat_map(|(floor, rows)| std::iter::once(floor).chain(rows)).for_each(Row::run);
    }
    println!("Medians. By the clock and by processor time, as ratios to the transcode above.");
    println!(
        "{:<24} {:>7} {:>6} {:>6} {:>8} {:>12}  CPU ms a frame",
        "", "seconds", "clock", "CPU", "MB more", "first frame"
    );
    for (floor, rows) in &groups {
        std::iter::once(floor).chain(rows).for_each(|row| row.print(floor));
    }
}
