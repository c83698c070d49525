//! Listing, opening and reading webcams, through nokhwa.
//!
//! Its `Camera` is not `Send` and its callback camera swallows errors, so a camera is opened and read on one
//! thread. Its `Closest` request needs an exact size, so the mode is chosen here and asked for exactly.

use super::mode::{Encoding, Mode, Wish};
use super::quirks::{self, Driver, System};
use super::unpack;
#[cfg(target_os = "linux")]
use super::v4l2;
use crate::picture::Size;
use crate::{Error, Result};
use crossbeam_channel::Receiver;
use nokhwa::Camera;
use nokhwa::utils::{
    ApiBackend, CameraFormat, CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType, Resolution,
};
use std::time::{Duration, Instant, SystemTime};

/// How long a camera may take over a frame, or over waking up.
const PATIENCE: Duration = Duration::from_secs(5);
/// Torn frames in a row after which a camera is given up.
const MOST_TORN: usize = 60;

/// Gives each frame's bytes, with the time since 1970 at which it was taken if the driver says.
pub(super) type Capture = Box<dyn FnMut() -> Result<(Box<[u8]>, Option<Duration>), String>>;

struct Captured {
    bytes: Box<[u8]>,
    stamp: Option<Duration>,
    /// The bytes to a row, where the driver says.
    stride: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Device {
    pub index: u32,
    pub name: String,
}

/// The webcams that are plugged in, by number.
pub(crate) fn devices() -> Vec<Device> {
    // macOS lists and opens nothing until the user has been asked. Elsewhere this returns at once.
    let (answer, asked) = crossbeam_channel::bounded(1);
    nokhwa::nokhwa_initialize(move |granted| answer.try_send(granted).unwrap_or(()));
    asked.recv_timeout(Duration::from_secs(60)).ok();
    // It panics on a name in /dev that starts with "video" and has no number.
    let found = crate::guard::guarded(|| nokhwa::query(ApiBackend::Auto)).ok().and_then(Result::ok).unwrap_or_default();
    let device = |(order, info): (usize, &nokhwa::utils::CameraInfo)| Device {
        index: info.index().as_index().unwrap_or(order as u32),
        name: info.human_name(),
    };
    let mut devices: Vec<Device> = found.iter().enumerate().map(device).collect();
    devices.sort_by_key(|device| device.index);
    devices
}

/// A camera whose modes are being listed. It is closed while another mode is tried.
struct Listing<'a> {
    device: &'a Device,
    camera: Option<Camera>,
}

impl Driver for Listing<'_> {
    fn listed(&mut self, format: FrameFormat) -> Vec<(u32, u32, u32)> {
        let sizes = self.camera.as_mut().and_then(|camera| camera.compatible_list_by_resolution(format).ok());
        let modes = |(size, rates): (Resolution, Vec<u32>)| {
            rates.into_iter().map(move |rate| (size.width(), size.height(), rate))
        };
        sizes.into_iter().flatten().flat_map(modes).collect()
    }

    fn opens(&mut self, format: CameraFormat) -> bool {
        self.camera = None;
        self.device.request(RequestedFormatType::Exact(format)).is_ok()
    }
}

impl Device {
    fn trouble(&self, why: impl std::fmt::Display) -> Error {
        let why = why.to_string();
        let says = |words: [&str; 2]| words.iter().any(|word| why.to_lowercase().contains(word));
        let advice = match () {
            () if says(["busy", "in use"]) => "it is busy; close the other program that uses it".into(),
            () if says(["permission", "denied"]) || !nokhwa::nokhwa_check() => {
                "permission is denied; on Linux run `sudo usermod -aG video $USER` and log in again, \
                 elsewhere allow the camera in the privacy settings"
                    .into()
            }
            () if says(["no such device", "no such file"]) => {
                "it is not plugged in; `groundglass cameras` lists those that are".into()
            }
            () => format!("{why}; plug it in again, or choose another mode from `groundglass cameras`"),
        };
        Error::Video(format!("camera {} ({}): {advice}", self.index, self.name))
    }

    fn request(&self, request: RequestedFormatType) -> Result<Camera> {
        Camera::new(CameraIndex::Index(self.index), RequestedFormat::with_formats(request, &quirks::formats()))
            .map_err(|why| self.trouble(why))
    }

    /// Its modes in MJPEG, YUYV and NV12. A node that only gives a camera's metadata has none.
    pub(crate) fn modes(&self) -> Result<Vec<Mode>> {
        #[cfg(target_os = "linux")]
        if let modes @ [_, ..] = &v4l2::modes(self.index).map_err(|why| self.trouble(why))?[..] {
            return Ok(modes.into());
        }
        let (camera, refusal) = match self.request(RequestedFormatType::None) {
            Ok(camera) => (Some(camera), None),
            Err(error) => (None, Some(error)),
        };
        let modes = System::OWN.modes(&mut Listing { device: self, camera });
        // On Linux the node has been opened above, so it is one without pictures.
        refusal.filter(|_| modes.is_empty() && !cfg!(target_os = "linux")).map_or(Ok(modes), Err)
    }

    /// Captures on a thread of its own, since a driver may wait for a frame for ever. It ends with the receiver.
    fn start(&self, mode: Mode) -> Result<Receiver<Result<Captured>>> {
        let (device, (sender, frames)) = (self.clone(), crossbeam_channel::bounded(0));
        let run = move || {
            let (mut capture, stride) = match device.capture(mode) {
                Ok(started) => started,
                Err(error) => return drop(sender.send(Err(error))),
            };
            let mut next = || capture().map(|(bytes, stamp)| Captured { bytes, stamp, stride });
            while sender.send(next().map_err(|why| device.trouble(why))).is_ok() {}
            // The V4L2 crate panics if a camera that has failed will not stop.
            crate::guard::guarded(|| drop(capture)).ok();
        };
        std::thread::Builder::new().name("webcam".into()).spawn(run).map_err(|why| self.trouble(why))?;
        Ok(frames)
    }

    /// Also gives the bytes to a row, where the driver says.
    fn capture(&self, mode: Mode) -> Result<(Capture, Option<usize>)> {
        #[cfg(not(target_os = "linux"))]
        let stride = None;
        #[cfg(target_os = "linux")]
        let stride = match v4l2::prepare(self.index, mode).map_err(|why| self.trouble(why))? {
            (_, stride) if mode.interval.0 == 1 => Some(stride),
            (device, stride) => return Ok((v4l2::capture(&device).map_err(|why| self.trouble(why))?, Some(stride))),
        };
        let mut camera = self.request(RequestedFormatType::Exact(quirks::request(mode)))?;
        camera.open_stream().map_err(|why| self.trouble(why))?;
        let capture = move || {
            camera
                .frame()
                .map(|frame| (frame.buffer().into(), frame.capture_timestamp()))
                .map_err(|error| error.to_string())
        };
        Ok((Box::new(capture), stride))
    }
}

pub(crate) struct Webcam {
    pub device: Device,
    pub mode: Mode,
    frames: Receiver<Result<Captured>>,
    unpacker: unpack::Unpacker,
}

impl Webcam {
    /// Opens a camera by its number or a part of its name; with an empty name, the first.
    pub fn open(name: &str, wish: Wish, calibrated: Option<Size>) -> Result<Self> {
        let (number, part) = (name.trim_start_matches("/dev/video").parse::<u32>().ok(), name.to_lowercase());
        let mut found: Vec<Device> = devices()
            .into_iter()
            .filter(|own| number.map_or(own.name.to_lowercase().contains(&part), |number| own.index == number))
            .collect();
        found.extend(number.filter(|_| found.is_empty()).map(|index| Device { index, name: "unlisted".into() }));
        let mut trouble =
            Error::input(name, "there is no such file, and no camera of that name; `groundglass cameras` lists them");
        for device in found {
            let modes = match device.modes() {
                Ok(modes) if modes.is_empty() && number.is_none() => continue,
                Ok(modes) => modes,
                Err(error) => {
                    trouble =
                        if device.name == "unlisted" { Error::input(format!("source {name}"), error) } else { error };
                    continue;
                }
            };
            let offered = || modes.iter().map(Mode::to_string).collect::<Vec<_>>().join(", ");
            let mode = wish.choose(&modes, calibrated);
            let mode = mode.ok_or_else(|| {
                Error::input(format!("camera {}", device.index), format!("it has no such mode; it has: {}", offered()))
            })?;
            return Ok(Self { frames: device.start(mode)?, device, mode, unpacker: unpack::Unpacker::new() });
        }
        Err(trouble)
    }

    /// The next picture, and when it was taken.
    pub fn next(&mut self) -> Result<(ffmpeg_next::frame::Video, Instant)> {
        for _ in 0..MOST_TORN {
            let silent = |_| self.device.trouble(format!("it has given no picture for {} s", PATIENCE.as_secs()));
            let Captured { bytes, stamp, stride } = self.frames.recv_timeout(PATIENCE).map_err(silent)??;
            let age = stamp
                .and_then(|stamp| SystemTime::UNIX_EPOCH.checked_add(stamp)?.elapsed().ok())
                .filter(|age| age.as_secs() < 1);
            let taken = age.and_then(|age| Instant::now().checked_sub(age)).unwrap_or_else(Instant::now);
            let is_nv12 = self.mode.format == Encoding::Nv12;
            if let Some(picture) = self.unpacker.picture(&bytes, self.mode.size, is_nv12, stride) {
                return Ok((picture, taken));
            }
        }
        Err(self.device.trouble("its frames cannot be read"))
    }
}
