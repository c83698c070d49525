//! Nothing is lost, and each failure says what it is.

use crate::lab::{Lab, Outcome, Running, until};

fn lab_with_clip() -> Lab {
    let lab = Lab::new();
    lab.make("testsrc2=s=160x120:r=25:d=4 -g 10 -movflags +faststart in.mp4");
    lab
}

#[test]
fn an_output_that_is_an_input_is_refused_under_any_name() {
    let lab = lab_with_clip();
    let before = lab.bytes("in.mp4");
    std::os::unix::fs::symlink("in.mp4", lab.path("soft.mp4")).unwrap();
    std::fs::hard_link(lab.path("in.mp4"), lab.path("hard.mp4")).unwrap();
    for flags in ["-o ./in.mp4", "-o soft.mp4", "-o hard.mp4", "-o .", "-o out.mp4 --report scene.toml"] {
        lab.refuses(&format!("render scene.toml in.mp4 {flags}"), &["same file"]);
    }
    assert!(lab.bytes("in.mp4") == before);
}

#[test]
fn a_cut_off_input_gives_what_can_be_read_and_spares_an_earlier_output() {
    let lab = lab_with_clip();
    for container in ["mp4", "mkv", "avi"] {
        lab.ffmpeg(&format!("-i in.mp4 -g 10 -bf 0 -movflags +faststart whole.{container}"));
        let whole = lab.bytes(&format!("whole.{container}"));
        lab.write(&format!("cut.{container}"), &whole[..whole.len() / 2]);
        let render = format!("render scene.toml cut.{container} -o {container}.mp4");
        let said = lab.run(&render).is(1, &["cut off at", "frames are missing"]).err;
        let (frames, first) = (lab.times(&format!("{container}.mp4")).len(), lab.bytes(&format!("{container}.mp4")));
        assert_eq!(frames, lab.times(&format!("cut.{container}")).len());
        assert!((99 - frames..=101 - frames).any(|missing| said.contains(&format!(" {missing} frames are"))), "{said}");
        lab.run(&render).is(1, &[&format!("{container}.partial.mp4")]);
        assert!(lab.bytes(&format!("{container}.mp4")) == first);
    }
}

#[test]
fn damage_in_the_middle_is_reported_and_the_rest_is_kept() {
    let lab = lab_with_clip();
    let mut bytes = lab.bytes("in.mp4");
    let middle = bytes.len() / 2;
    bytes[middle..middle + 4000].fill(0xff);
    lab.write("in.mp4", bytes);
    lab.run("render scene.toml in.mp4 -o out.mp4").is(1, &["damaged", "missing"]);
    assert!((lab.times("out.mp4").last().unwrap() - 3.96).abs() < 0.002);
}

#[test]
fn a_signal_finishes_a_playable_partial_file() {
    let lab = Lab::new();
    lab.ffmpeg("-stream_loop 200 -i $ROOT/media/street.mp4 -c copy long.mp4");
    lab.write("out.mp4", "earlier");
    for (signal, partial) in [("INT", "out.partial.mp4"), ("TERM", "out.partial-2.mp4")] {
        let render = Running::start(&mut lab.command("render scene.toml long.mp4 -o out.mp4"));
        let written = |name: &String| name.ends_with(".tmp") && lab.bytes(name).len() > 1000;
        until("the first frames", || lab.names().iter().any(written));
        render.signal(signal);
        render.end().is(1, &["stopped", partial]);
        assert!(lab.times(partial).len() > 10);
    }
    assert_eq!(lab.names(), ["long.mp4", "out.mp4", "out.partial-2.mp4", "out.partial.mp4", "scene.toml"]);
    assert_eq!(lab.text("out.mp4"), "earlier");
}

#[test]
fn a_disk_without_room_is_one_message_and_the_earlier_file_survives() {
    let lab = Lab::new();
    lab.write("out.mkv", "earlier");
    let mut limited = lab.program("sh", "-c");
    limited.args(["ulimit -f 40000; exec \"$@\"", "sh"]).arg(lab.command("").get_program());
    limited.args(lab.command("render $ROOT/scenes/street.toml --lossless -o out.mkv").get_args());
    assert_eq!(Outcome::of(&mut limited).is(1, &["out.mkv", "disk"]).err.lines().count(), 1);
    assert_eq!((lab.text("out.mkv"), lab.names().len()), ("earlier".into(), 2));
}

#[test]
fn what_can_be_known_at_the_start_is_refused_before_the_graphics_device_is_needed() {
    let lab = lab_with_clip();
    lab.make("sine=d=1 sound.mp4");
    lab.make("color=s=64x48 -frames:v 0 none.avi");
    lab.make("color=s=12000x16 -frames:v 1 -c:v ffv1 wide.mkv");
    lab.write("words.mp4", "not a video");
    lab.write("empty.mp4", "");
    for (flags, words) in [
        ("in.mp4 -o absent/out.mp4", "does not exist"),
        ("in.mp4 -o out.mp4 --encoder h264_nothing", "libx264"),
        ("in.mp4 -o out.avi", ".mp4"),
        ("in.mp4 -o out.mp4 --lossless", ".mkv"),
        ("in.mp4 -o out.mp4 --layers layers", "--at"),
        ("absent.mp4 -o out.mp4", "no such file"),
        ("words.mp4 -o out.mp4", "not a video"),
        ("empty.mp4 -o out.mp4", "not a video"),
        ("sound.mp4 -o out.mp4", "no video stream"),
        ("none.avi -o out.mp4", "none.avi"),
        ("wide.mkv -o out.mp4", "10240"),
    ] {
        Outcome::of(lab.command(&format!("render scene.toml {flags}")).env("WGPU_BACKEND", "noop")).is(2, &[words]);
    }
    assert!(!lab.names().iter().any(|name| name.starts_with("out") || name.starts_with('.')));
}

#[test]
fn a_playlist_opens_neither_files_nor_addresses() {
    let lab = lab_with_clip();
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    lab.ffmpeg("-i in.mp4 -c copy in.ts");
    let playlist = |entry: &str| format!("#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\n{entry}\n#EXT-X-ENDLIST\n");
    let address = format!("http://{}/in.ts", server.local_addr().unwrap());
    for text in [playlist(&address), playlist("in.ts"), "ffconcat version 1.0\nfile in.mp4\n".into()] {
        for name in ["list.m3u8", "list.mp4"] {
            lab.write(name, &text);
            lab.refuses(&format!("render scene.toml {name} -o out.mp4"), &[name]);
        }
    }
    assert!(server.accept().is_err());
}

#[test]
fn a_batch_goes_on_past_a_bad_file_and_skips_what_is_done() {
    let lab = lab_with_clip();
    lab.write("bad.mp4", "junk");
    lab.write("last.mov", lab.bytes("in.mp4"));
    lab.run("render scene.toml in.mp4 bad.mp4 last.mov -o done")
        .is(1, &["in.mp4: 100 frames", "bad.mp4: failed", "last.mov: 100"]);
    lab.write("done/in.mp4", "kept");
    lab.run("render scene.toml in.mp4 last.mov -o done --skip-existing").is(0, &["skipped"]);
    assert_eq!(lab.text("done/in.mp4"), "kept");
    lab.refuses("render scene.toml in.mp4 done/in.mp4 -o both", &["both be written"]);
}

#[test]
fn no_two_outputs_may_be_one_file() {
    let lab = lab_with_clip();
    std::os::unix::fs::symlink(".", lab.path("here")).unwrap();
    for command in [
        "render scene.toml in.mp4 -o out.mp4 --report ./out.mp4",
        "render scene.toml in.mp4 -o out.mp4 --report here/out.mp4",
        "render scene.toml in.mp4 -o out/ --report out/../out/in.mp4",
        "render scene.toml in.mp4 -o out.png --layers out --report out/plate.png",
        "render scene.toml in.mp4 -o out/plate.png --layers out",
        "live scene.toml --source in.mp4 --duration 1 --record out.mp4 --report ./out.mp4",
    ] {
        lab.refuses(command, &["same file as the output"]);
    }
    assert_eq!(lab.names(), ["here", "in.mp4", "scene.toml"]);
}

#[test]
fn a_picture_from_a_damaged_input_spares_an_earlier_one() {
    let lab = lab_with_clip();
    let mut bytes = lab.bytes("in.mp4");
    let middle = bytes.len() / 2;
    bytes[middle..middle + 4000].fill(0xff);
    lab.write("in.mp4", bytes);
    for (command, extension) in [
        ("render scene.toml in.mp4", "png"),
        ("render scene.toml in.mp4", "mp4"),
        ("stylize in.mp4 --style xdog", "jpg"),
        ("stylize in.mp4 --style diffusion", "svg"),
        ("brief scene.toml in.mp4", "html"),
    ] {
        lab.write(&format!("out.{extension}"), "earlier");
        lab.run(&format!("{command} --at 3 -o out.{extension}"))
            .is(1, &["damaged", &format!("out.partial.{extension}")]);
        assert_eq!(lab.text(&format!("out.{extension}")), "earlier");
    }
    lab.write("plate.png", "earlier");
    lab.run("render scene.toml in.mp4 --at 3 -o new.png --layers .").is(1, &["damaged"]);
    assert_eq!(lab.text("plate.png"), "earlier");
    assert!(lab.path("plate.partial.png").exists());
}
