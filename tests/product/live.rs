//! Live sources without a window: an emulated webcam, servers on loopback, and looping files.

use crate::lab::{Lab, Outcome, Running, apart, is_blue, seen, until};
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

const ORANGE: &str = "color=0xc86e3c:s=320x240:r=25";

/// A folder whose `dev` is all that the product sees of /dev.
fn bench() -> Lab {
    let lab = Lab::new();
    std::fs::create_dir(lab.path("dev")).unwrap();
    Outcome::of(&mut lab.program("cc", "-shared -fPIC -o webcam.so $ROOT/tests/product/webcam.c -ldl")).is(0, &[]);
    for (name, encoding) in
        [("YUYV", "-pix_fmt yuyv422"), ("NV12", "-pix_fmt nv12"), ("MJPG", "-pix_fmt yuvj422p -c:v mjpeg")]
    {
        lab.make(&format!("{ORANGE} -frames:v 1 {encoding} -f rawvideo dev/{name}"));
    }
    lab
}

fn plugged(lab: &Lab, arguments: &str) -> Command {
    let mut command = lab.command(arguments);
    command.env("LD_PRELOAD", lab.path("webcam.so")).env("FAKE_DEV", lab.path("dev"));
    command
}

/// The times of a recording so far.
fn recorded(lab: &Lab, file: &str) -> Vec<f64> {
    lab.probe(file, "v", "packet=pts_time").iter().filter_map(|time| time.parse().ok()).collect()
}

#[track_caller]
fn shows_the_pipe(lab: &Lab, file: &str) {
    let frames = lab.frames(file);
    for frame in [&frames[0], &frames[frames.len() - 1]] {
        assert!(
            apart(frame[(5, 5)].0, [200, 110, 60]) < 7 && is_blue(seen(frame, [0.0, 11.0, -0.8])),
            "{:?}",
            frame[(5, 5)]
        );
    }
}

/// Loses the source for a while, and checks that the recording holds the gap and goes on after it.
fn survives_a_loss(lab: &Lab, command: &mut Command, lose: impl FnOnce(), restore: impl FnOnce()) -> String {
    let live = Running::start(command);
    until("the first frames", || recorded(lab, "out.mp4").len() > 10);
    lose();
    std::thread::sleep(Duration::from_millis(2500));
    let before = recorded(lab, "out.mp4").len();
    restore();
    until("frames after the loss", || recorded(lab, "out.mp4").len() > before + 40);
    live.signal("INT");
    let said = live.end().is(0, &["the picture is lost", "is back"]).err;
    assert!(recorded(lab, "out.mp4").windows(2).any(|pair| pair[1] - pair[0] > 1.5));
    shows_the_pipe(lab, "out.mp4");
    said
}

#[test]
fn every_webcam_format_and_rate_gives_the_right_colours() {
    let lab = bench();
    lab.write("dev/video3", "fine");
    Outcome::of(&mut plugged(&lab, "cameras"))
        .is(0, &["3: Bench Cam", "320x240@29.97 MJPEG", "320x240@30 NV12 (default)"]);
    let modes = [
        ("", "NV12 30"),
        ("--mode YUYV", "YUYV 30"),
        ("--mode 320x240@5:mjpeg", "MJPG 5"),
        ("--fps 29.97 --source bench", "NV12 30000"),
    ];
    for (flags, told) in modes {
        Outcome::of(&mut plugged(&lab, &format!("live scene.toml --record out.mkv --duration 0.7 {flags}"))).is(0, &[]);
        assert!(lab.text("dev/log").ends_with(&format!("autofocus 0\n{told}\n")), "{}", lab.text("dev/log"));
        shows_the_pipe(&lab, "out.mkv");
    }
    // The label says YUYV, and the bytes are a JPEG's.
    lab.write("dev/YUYV", lab.bytes("dev/MJPG"));
    Outcome::of(&mut plugged(
        &lab,
        "live scene.toml --record out.mkv --duration 0.5 --set video.mode=YUYV --set video.source=3",
    ))
    .is(0, &[]);
    shows_the_pipe(&lab, "out.mkv");
    Outcome::of(&mut plugged(&lab, "live --record out.mkv --size 640x480")).is(2, &["no such mode", "320x240@30 YUYV"]);
}

#[test]
fn a_webcam_that_cannot_be_used_says_why() {
    let lab = bench();
    for (mood, remedy) in [("busy", "close the other program"), ("denied", "usermod")] {
        lab.write("dev/video0", mood);
        Outcome::of(&mut plugged(&lab, "live --record out.mp4")).is(1, &["Bench Cam", remedy]);
    }
    Outcome::of(&mut plugged(&lab, "live --record out.mp4 --source 5")).is(2, &["not plugged in"]);
    assert!(!lab.path("out.mp4").exists());
}

#[test]
fn an_unplugged_webcam_is_found_again_under_another_number() {
    let lab = bench();
    lab.write("dev/video0", "fine");
    let unplug = || std::fs::remove_file(lab.path("dev/video0")).unwrap();
    survives_a_loss(&lab, &mut plugged(&lab, "live scene.toml --record out.mp4"), unplug, || {
        lab.write("dev/video2", "fine")
    });
}

#[test]
fn without_a_webcam_the_bundled_clip_plays_and_without_a_display_only_a_recording() {
    let lab = bench();
    Outcome::of(&mut plugged(&lab, "live")).is(1, &["no display", "--record"]);
    Outcome::of(&mut plugged(&lab, "live --record out.mp4 --duration 1")).is(0, &["No webcam", "bundled clip"]);
    assert!(lab.frames("out.mp4")[0].pixels().filter(|pixel| is_blue(pixel.0)).count() > 1500);
}

#[test]
fn a_file_loops_at_its_own_rate_and_a_killed_recording_plays() {
    let lab = Lab::new();
    lab.make(&format!("{ORANGE}:d=0.4 in.mp4"));
    lab.ok("live scene.toml --source in.mp4 --record out.mp4 --duration 2 --report report.json");
    let (times, report) = (recorded(&lab, "out.mp4"), lab.json("report.json"));
    assert!(
        report["frames"] == times.len() && (11..60).contains(&times.len()) && times[times.len() - 1] < 2.5,
        "{times:?}"
    );
    let earlier = lab.bytes("out.mp4");
    for (name, written) in [("out.mp4", "out.partial.mp4"), ("out.mkv", "out.mkv")] {
        let live = Running::start(&mut lab.command(&format!("live scene.toml --source in.mp4 --record {name}")));
        until("the first frames", || recorded(&lab, written).len() > 20);
        drop(live);
        shows_the_pipe(&lab, written);
    }
    assert!(lab.bytes("out.mp4") == earlier);
    lab.refuses("live scene.toml --source in.mp4 --record in.mp4", &["same file"]);
}

/// Answers HTTP or RTSP, then sends a transport stream at about its own rate for as long as `up` holds.
fn serve(mut client: TcpStream, clip: &[u8], up: &AtomicBool) -> std::io::Result<()> {
    let mut lines = BufReader::new(client.try_clone()?).lines().map_while(Result::ok);
    let rtsp = loop {
        let request: Vec<String> = lines.by_ref().take_while(|line| !line.is_empty()).collect();
        let method =
            request.first().and_then(|line| line.split(' ').next()).ok_or(std::io::ErrorKind::UnexpectedEof)?;
        let count = request.iter().find(|line| line.starts_with("CSeq")).cloned().unwrap_or_default();
        let body = if method == "DESCRIBE" { "v=0\r\ns=street\r\nm=video 0 RTP/AVP 33\r\n" } else { "" };
        let transport = "Session: 1\r\nTransport: RTP/AVP/TCP;unicast;interleaved=0-1";
        match method {
            "GET" => write!(client, "HTTP/1.0 200 OK\r\n\r\n"),
            _ => write!(
                client,
                "RTSP/1.0 200 OK\r\n{count}\r\n{transport}\r\nContent-Length: {}\r\n\r\n{body}",
                body.len()
            ),
        }?;
        if ["GET", "PLAY"].contains(&method) {
            break method == "PLAY";
        }
    };
    for (number, packets) in clip.chunks(7 * 188).enumerate().take_while(|_| up.load(Relaxed)) {
        let [length, number] = [12 + packets.len(), number].map(|value| (value as u16).to_be_bytes());
        let header = [&b"$\0"[..], &length, b"\x80\x21", &number, &[0; 8]].concat();
        client.write_all(&[if rtsp { &header[..] } else { &[] }, packets].concat())?;
        std::thread::sleep(Duration::from_secs(120) * packets.len() as u32 / clip.len() as u32);
    }
    Ok(())
}

#[test]
fn a_dropped_stream_reconnects_and_its_password_is_never_shown() {
    for scheme in ["http", "rtsp"] {
        let (lab, server, up) =
            (Lab::new(), TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(AtomicBool::new(true)));
        let clip = lab.ffmpeg(&format!("-f lavfi -i {ORANGE}:d=120 -preset ultrafast -g 10 -muxrate 400k -f mpegts -"));
        let (address, serving) = (server.local_addr().unwrap(), up.clone());
        std::thread::spawn(move || {
            server
                .incoming()
                .flatten()
                .filter(|_| serving.load(Relaxed))
                .for_each(|client| drop(serve(client, &clip, &serving)))
        });
        let mut command = lab.command(&format!(
            "-v live scene.toml --source {scheme}://me:hunter2@{address}/street --record out.mp4 --report report.json"
        ));
        let said = survives_a_loss(&lab, &mut command, || up.store(false, Relaxed), || up.store(true, Relaxed));
        assert!(
            said.contains(&format!("{scheme}://{address}/street"))
                && !(said + &lab.text("report.json")).contains("hunter2")
        );
    }
}

#[test]
fn a_silent_server_times_out() {
    let (lab, server) = (Lab::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    for scheme in ["http", "rtsp"] {
        let source = format!("{scheme}://me:hunter2@{}/", server.local_addr().unwrap());
        let said =
            lab.run(&format!("live scene.toml --source {source} --record out.mp4")).is(1, &["cannot be opened"]).err;
        assert!(!said.contains("hunter2"));
    }
}
