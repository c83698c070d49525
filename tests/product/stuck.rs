//! No patch of street stays marked, and a recording's mattes are steadied by the frames that follow.

use crate::lab::Lab;
use std::ops::Range;

const WIDTH: usize = 400;
const HEIGHT: usize = 226;
const H264: &str = "-an -c:v libx264 -threads 1 -preset veryfast -pix_fmt yuv420p";
const BOTH_WAYS: [&str; 2] = ["", "--no-sample-ahead"];

/// Which pixels are marked in the last matte of `in.mp4`.
fn last_marks(lab: &Lab, area: usize) -> Vec<bool> {
    lab.ok("segment in.mp4 -o matte.mkv");
    let mattes = lab.raw("matte.mkv", "gray");
    mattes[mattes.len() - area..].iter().map(|&alpha| alpha > 127).collect()
}

fn share(marks: &[bool]) -> f64 {
    marks.iter().filter(|&&mark| mark).count() as f64 / marks.len() as f64
}

/// Mattes of a still street at ten frames a second. `paint` gives a luma from the frame, x, y and the street's.
fn mattes(frames: usize, flags: &str, paint: impl Fn(usize, usize, usize, u8) -> u8) -> Vec<Vec<u8>> {
    let (lab, mut random) = (Lab::new(), fastrand::Rng::with_seed(1));
    let street =
        lab.ffmpeg(&format!("-i $ROOT/media/street.mp4 -frames:v 1 -s {WIDTH}x{HEIGHT} -pix_fmt gray -f rawvideo -"));
    let pixels = (0..frames).flat_map(|frame| street.iter().enumerate().map(move |(at, &luma)| (frame, at, luma)));
    let painted = pixels.map(|(frame, at, luma)| paint(frame, at % WIDTH, at / WIDTH, luma));
    lab.write("in.raw", painted.map(|luma| luma.saturating_add(random.u8(0..3))).collect::<Vec<_>>());
    lab.ffmpeg(&format!(
        "-f rawvideo -pix_fmt gray -s {WIDTH}x{HEIGHT} -r 10 -i in.raw -pix_fmt yuv420p -c:v ffv1 in.mkv"
    ));
    lab.ok(&format!("segment in.mkv -o matte.mkv {flags}"));
    let mattes: Vec<_> = lab.raw("matte.mkv", "gray").chunks(WIDTH * HEIGHT).map(Vec::from).collect();
    assert_eq!(mattes.len(), frames);
    mattes
}

/// The pixels of a matte that are marked, of those that `within` picks.
fn marked(matte: &[u8], within: impl Fn(usize, usize) -> bool) -> usize {
    matte.iter().enumerate().filter(|&(at, &alpha)| alpha > 127 && within(at % WIDTH, at / WIDTH)).count()
}

fn block(columns: Range<usize>, rows: Range<usize>) -> impl Fn(usize, usize) -> bool {
    move |x, y| columns.contains(&x) && rows.contains(&y)
}

#[test]
fn the_smears_of_a_long_group_of_pictures_do_not_stick() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("-i $ROOT/media/street.mp4 -t 4 {H264} -crf 23 -bf 0 -g 250 in.mp4"));
    let share = share(&last_marks(&lab, 640 * 360));
    assert!((0.01..0.04).contains(&share), "{share}");
}

#[test]
fn a_start_between_key_frames_leaves_the_empty_street_unmarked() {
    let lab = Lab::new();
    lab.ffmpeg(&format!("-i $ROOT/media/street.mp4 -t 4 -s 320x180 {H264} -crf 14 base.mp4"));
    // At its usual quality x265 leaves trails behind the walkers, and they change with its threads.
    let keys = "log-level=none:crf=14:pools=none:frame-threads=1:bframes=0:keyint=25:min-keyint=25:open-gop=0";
    lab.ffmpeg(&format!("-i base.mp4 -c:v libx265 -preset ultrafast -x265-params {keys} whole.mp4"));
    lab.ffmpeg("-i whole.mp4 -ss 0.4 -c copy -copyinkf in.mp4");
    let marks = last_marks(&lab, 320 * 180);
    assert!((0.01..0.04).contains(&share(&marks)), "{}", share(&marks));
    // By now nobody is in the left quarter or the bottom third.
    assert!(marks.chunks(320).all(|row| !row[..80].contains(&true)) && !marks[320 * 120..].contains(&true));
}

#[test]
fn a_wall_whose_light_alone_has_changed_is_street_and_someone_who_waits_is_not() {
    let (wall, person) = (block(290..380, 100..200), block(150..170, 120..180));
    for flags in BOTH_WAYS {
        let mattes = mattes(100, flags, |frame, x, y, luma| match frame {
            70.. if person(x, y) => 30,
            70.. if wall(x, y) => luma.saturating_add(luma / 4),
            _ => luma,
        });
        assert!(marked(&mattes[71], &wall) > 4500, "the light is too slight to tell");
        assert_eq!(marked(&mattes[85], &wall), 0);
        assert!(marked(&mattes[99], &person) > 1160);
    }
}

#[test]
fn someone_close_by_who_stands_and_then_walks_off_leaves_no_wall_of_street() {
    const AREA: usize = 90 * 196;
    let left = |frame: usize| 60 + 4 * frame.saturating_sub(55);
    for flags in BOTH_WAYS {
        let person = |frame: usize| block(left(frame)..left(frame) + 90, 30..HEIGHT);
        let mattes = mattes(100, flags, |frame, x, y, luma| match person(frame)(x, y) {
            true => 25 + ((x - left(frame)) / 15 + y / 20) as u8 % 2 * 15,
            false => luma,
        });
        for (frame, matte) in mattes.iter().enumerate() {
            // Without sampling ahead, what they uncover is new, and must be seen twice to be known as street.
            let most = if flags.is_empty() || frame > 82 {
                AREA / 30
            } else if frame > 60 {
                AREA / 8
            } else {
                AREA / 4
            };
            let wrong = marked(matte, |x, y| !person(frame)(x, y));
            assert!(wrong < most, "{wrong} in frame {frame} {flags}");
        }
        assert!(marked(&mattes[90], person(90)) > AREA * 97 / 100);
    }
}

#[test]
fn looking_ahead_drops_a_flicker_and_leaves_a_fast_car_whole() {
    let car = |frame: usize| block(70 * (frame % 5)..70 * (frame % 5) + 50, 170..200);
    let band = block(100..340, 120..145);
    // A glow that fades out to the left. For one frame it is brighter by less than noise, and so is marked further.
    let glow = |frame: usize, x: usize| (x - 100) as u8 / 7 + if frame == 42 { 4 } else { 0 };
    let [ahead, live] = BOTH_WAYS.map(|flags| {
        mattes(50, flags, |frame, x, y, luma| match frame {
            40..45 if car(frame)(x, y) => 20,
            41..44 if band(x, y) => luma.saturating_add(glow(frame, x)),
            _ => luma,
        })
    });
    let flicker = |mattes: &Vec<Vec<u8>>| marked(&mattes[42], &band).saturating_sub(marked(&mattes[43], &band));
    let [steadied, flickering] = [&ahead, &live].map(flicker);
    assert!(2 * steadied < flickering, "{steadied} against {flickering}");
    for (frame, matte) in ahead.iter().enumerate().take(45).skip(40) {
        assert!(marked(matte, car(frame)) > 1450);
        assert!(marked(matte, |x, y| y > 150 && !car(frame)(x, y)) < 150);
    }
}
