//! A folder in which a test runs the product and FFmpeg.

use image::{Rgb32FImage, RgbImage};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// The camera of the generated street.
pub const CAMERA: &str = "[camera]\nposition = [0, 0, 5]\ntilt = 28\nfov = 60\n";
/// A thick water main across the middle of its view.
pub const MAIN: &str = "[[pipe]]\nutility = \"water\"\ndiameter = 0.5\npath = [[-2, 11, -0.8], [2, 11, -0.8]]\n";
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Lab(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// A process that ends with the test.
pub struct Running {
    pub child: Child,
    /// What it says goes to a file. A pipe that nobody reads would fill, and stop it.
    said: tempfile::NamedTempFile,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(!err.contains("panicked"), "{err}");
        Self { status: output.status.code().unwrap_or(-1), out, err }
    }

    /// Checks the exit status, and that the output holds all of `words`.
    #[track_caller]
    pub fn is(self, status: i32, words: &[&str]) -> Self {
        let said = |word: &&str| self.err.contains(word) || self.out.contains(word);
        assert!(self.status == status && words.iter().all(said), "wanted {status} and {words:?}: {self:#?}");
        self
    }
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let said = tempfile::NamedTempFile::new().unwrap();
        Self { child: command.stdin(Stdio::null()).stderr(said.reopen().unwrap()).spawn().unwrap(), said }
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn end(mut self) -> Outcome {
        let status = self.child.wait().unwrap().code().unwrap_or(-1);
        Outcome { status, out: String::new(), err: std::fs::read_to_string(&self.said).unwrap() }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

/// Waits for something that must happen.
#[track_caller]
pub fn until(what: &str, mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < Duration::from_secs(120), "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(40));
    }
}

impl Lab {
    /// A folder with `scene.toml`, which holds the camera and the main.
    pub fn new() -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        lab.scene(MAIN);
        lab
    }

    pub fn scene(&self, rest: &str) {
        self.write("scene.toml", format!("{CAMERA}{rest}"));
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }

    pub fn program(&self, name: &str, arguments: &str) -> Command {
        let mut command = Command::new(name);
        command.current_dir(self.0.path()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command.env("XDG_DATA_HOME", self.path("data"));
        command.args(arguments.split_whitespace().map(|word| word.replace("$ROOT", ROOT)));
        command
    }

    pub fn command(&self, arguments: &str) -> Command {
        self.program(env!("CARGO_BIN_EXE_groundglass"), arguments)
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        self.run(arguments).is(0, &[]).out
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        self.run(arguments).is(2, words);
    }

    #[track_caller]
    pub fn numbers(&self, arguments: &str) -> Vec<f64> {
        self.ok(arguments).split_whitespace().map(|number| number.parse().unwrap()).collect()
    }

    #[track_caller]
    pub fn check(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&format!("check --json {arguments}"))).unwrap()
    }

    /// Runs another program, which must succeed.
    #[track_caller]
    pub fn tool(&self, name: &str, arguments: &str) -> String {
        Outcome::of(&mut self.program(name, arguments)).is(0, &[]).out
    }

    #[track_caller]
    pub fn ffmpeg(&self, arguments: &str) -> Vec<u8> {
        let output = self.program("ffmpeg", &format!("-v error -y {arguments}")).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    /// Makes a file from one of FFmpeg's test sources.
    #[track_caller]
    pub fn make(&self, arguments: &str) {
        self.ffmpeg(&format!("-f lavfi -i {arguments}"));
    }

    /// A plain grey photo, `road.png`.
    pub fn road(&self, width: u32, height: u32) {
        RgbImage::from_pixel(width, height, [120; 3].into()).save(self.path("road.png")).unwrap();
    }

    /// The values that ffprobe gives for some entries of a stream, `v` or `a`.
    pub fn probe(&self, file: &str, stream: &str, entries: &str) -> Vec<String> {
        let arguments =
            format!("-v error -select_streams {stream}:0 -show_entries {entries} -of default=nw=1:nk=1 {file}");
        Outcome::of(&mut self.program("ffprobe", &arguments)).out.lines().map(String::from).collect()
    }

    pub fn times(&self, file: &str) -> Vec<f64> {
        self.probe(file, "v", "frame=best_effort_timestamp_time").iter().map(|time| time.parse().unwrap()).collect()
    }

    /// Every frame's samples in one of FFmpeg's layouts.
    pub fn raw(&self, file: &str, layout: &str) -> Vec<u8> {
        self.ffmpeg(&format!("-i {file} -map 0:v:0 -vsync passthrough -sws_flags accurate_rnd+full_chroma_int -pix_fmt {layout} -f rawvideo -"))
    }

    pub fn frames(&self, file: &str) -> Vec<RgbImage> {
        let size: Vec<u32> =
            self.probe(file, "v", "stream=width,height").iter().map(|side| side.parse().unwrap()).collect();
        let raw = self.raw(file, "rgb24");
        let frame = |bytes: &[u8]| RgbImage::from_raw(size[0], size[1], bytes.into()).unwrap();
        raw.chunks_exact((size[0] * size[1] * 3) as usize).map(frame).collect()
    }

    pub fn photo(&self, name: &str) -> RgbImage {
        image::open(self.path(name)).unwrap().into_rgb8()
    }

    /// A layer that `--layers layers` wrote.
    pub fn layer(&self, name: &str) -> Rgb32FImage {
        image::open(self.path(&format!("layers/{name}.png"))).unwrap().into_rgb32f()
    }
}

/// The pixel of a place for [`CAMERA`], by the pinhole formula.
pub fn pixel_of([x, y, z]: [f64; 3], (width, height): (u32, u32)) -> (u32, u32) {
    let (sin, cos) = 28_f64.to_radians().sin_cos();
    let (ahead, down) = (y * cos + (5.0 - z) * sin, (5.0 - z) * cos - y * sin);
    let focal = f64::from(width) / 2.0 / 30_f64.to_radians().tan();
    ((f64::from(width) / 2.0 + focal * x / ahead) as u32, (f64::from(height) / 2.0 + focal * down / ahead) as u32)
}

pub fn seen(picture: &RgbImage, place: [f64; 3]) -> [u8; 3] {
    picture[pixel_of(place, picture.dimensions())].0
}

pub fn is_blue([red, green, blue]: [u8; 3]) -> bool {
    i32::from(blue) > i32::from(red) + 35 && blue > green
}

/// The largest difference in any channel.
pub fn apart(a: [u8; 3], b: [u8; 3]) -> u8 {
    (0..3).map(|channel| a[channel].abs_diff(b[channel])).max().unwrap()
}

pub fn mean_difference(a: &[u8], b: &[u8]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

#[test]
fn a_process_that_says_more_than_a_pipe_holds_is_not_stopped() {
    let lab = Lab::new();
    let talker = Running::start(Command::new("sh").args(["-c", "seq 99999 >&2; touch done"]).current_dir(lab.path("")));
    until("the end of its talk", || lab.path("done").exists());
    talker.end().is(0, &["\n99999\n"]);
}
