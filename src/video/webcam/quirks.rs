//! A camera's modes, from what nokhwa 0.10 reports of them on each system.
//!
//! On macOS, asked for the modes of one format, it gives those of all the others, and it calls every YUV format YUYV.
//! On Windows it leaves out each rate that is not a whole number, such as 30000/1001, but opens it as rate 0.

use super::mode::{Encoding, Mode};
use crate::picture::Size;
use nokhwa::utils::{CameraFormat, FrameFormat};

const NTSC: (u32, u32) = (1001, 30_000);
/// The sizes at which Windows is asked for a rate that it does not list.
const USUAL_SIZES: [(usize, usize); 6] = [(640, 480), (720, 480), (1280, 720), (1280, 960), (1920, 1080), (3840, 2160)];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum System {
    Mac,
    Windows,
    Other,
}

/// The two things that nokhwa can be asked.
pub(super) trait Driver {
    /// The width, height and rate of each mode that it lists for a format.
    fn listed(&mut self, format: FrameFormat) -> Vec<(u32, u32, u32)>;
    fn opens(&mut self, format: CameraFormat) -> bool;
}

fn frame_format(encoding: Encoding) -> FrameFormat {
    match encoding {
        Encoding::Nv12 => FrameFormat::NV12,
        Encoding::Yuyv => FrameFormat::YUYV,
        Encoding::Mjpeg => FrameFormat::MJPEG,
    }
}

pub(super) fn formats() -> [FrameFormat; 3] {
    Encoding::ALL.map(frame_format)
}

/// What to ask nokhwa for, to get a mode.
pub(super) fn request(mode: Mode) -> CameraFormat {
    let rate = if mode.interval.0 == 1 { mode.interval.1 } else { 0 };
    CameraFormat::new_from(mode.size.width as u32, mode.size.height as u32, frame_format(mode.format), rate)
}

impl System {
    pub const OWN: Self = match (cfg!(target_os = "macos"), cfg!(windows)) {
        (true, _) => Self::Mac,
        (_, true) => Self::Windows,
        _ => Self::Other,
    };

    pub fn modes(self, driver: &mut impl Driver) -> Vec<Mode> {
        // No Mac camera has the format that is asked for, so all modes come. The system converts each to YUYV.
        let questions = match self {
            Self::Mac => vec![(FrameFormat::RAWBGR, Encoding::Yuyv)],
            _ => Encoding::ALL.map(|encoding| (frame_format(encoding), encoding)).into(),
        };
        let mut modes = Vec::new();
        for (asked, format) in questions {
            let mut listed = driver.listed(asked);
            listed.sort_unstable();
            listed.dedup();
            let mode = |(width, height, rate): (u32, u32, u32)| Mode {
                size: Size::new(width as usize, height as usize),
                interval: (1, rate),
                format,
            };
            modes.extend(listed.into_iter().map(mode));
        }
        if self == Self::Windows {
            let sizes = USUAL_SIZES.map(|(width, height)| Size::new(width, height));
            for (size, format) in sizes.into_iter().flat_map(|size| Encoding::ALL.map(|format| (size, format))) {
                let mode = Mode { size, interval: NTSC, format };
                if !modes.iter().any(|own| own.size == size && own.format == format) && driver.opens(request(mode)) {
                    modes.push(mode);
                }
            }
        }
        modes
    }
}

#[cfg(test)]
mod tests {
    use super::super::Wish;
    use super::*;
    use FrameFormat::{MJPEG, YUYV};

    /// A camera's own modes, answered for as nokhwa's source does on a system.
    struct Listing(System, &'static [(u32, u32, f64, FrameFormat)]);

    impl Driver for Listing {
        fn listed(&mut self, asked: FrameFormat) -> Vec<(u32, u32, u32)> {
            let is_listed = |rate: f64, format: FrameFormat| match self.0 {
                System::Mac => format != asked,
                _ => format == asked && rate.fract() == 0.0,
            };
            let listed = self.1.iter().filter(|(.., rate, format)| is_listed(*rate, *format));
            listed.map(|&(width, height, rate, _)| (width, height, rate as u32)).collect()
        }

        fn opens(&mut self, asked: CameraFormat) -> bool {
            self.1.iter().any(|&(width, height, rate, format)| {
                (width, height, format) == (asked.width(), asked.height(), asked.format())
                    && [0.0, rate].contains(&asked.frame_rate().into())
            })
        }
    }

    fn chosen(mut camera: Listing) -> String {
        let mode = Wish::default().choose(&camera.0.modes(&mut camera), None).unwrap();
        assert!(camera.opens(request(mode)));
        mode.to_string()
    }

    #[test]
    fn a_mac_camera_that_has_only_yuv_lists_its_modes() {
        let built_in =
            &[(1920, 1080, 30.0, YUYV), (1280, 720, 15.0, YUYV), (1280, 720, 30.0, YUYV), (640, 480, 30.0, YUYV)];
        assert_eq!(chosen(Listing(System::Mac, built_in)), "1280x720@30 YUYV");
    }

    #[test]
    fn windows_offers_the_ntsc_rates_that_it_does_not_list() {
        let grabber = &[(1920, 1080, 29.97, MJPEG), (1280, 720, 29.97, MJPEG)];
        assert_eq!(chosen(Listing(System::Windows, grabber)), "1280x720@29.97 MJPEG");
        let mixed = &[(1280, 720, 10.0, YUYV), (1280, 720, 29.97, MJPEG)];
        assert_eq!(chosen(Listing(System::Windows, mixed)), "1280x720@29.97 MJPEG");
        let webcam = &[(1280, 720, 10.0, YUYV), (1280, 720, 30.0, MJPEG), (640, 480, 30.0, YUYV)];
        assert_eq!(chosen(Listing(System::Windows, webcam)), "1280x720@30 MJPEG");
    }
}
