//! What nokhwa cannot do on Linux, through the V4L2 crate beneath it.
//!
//! nokhwa lists modes only after it has set one, which fails while the camera is busy. It drops every interval
//! that is not one over a whole number, such as 1001/30000, and cannot open a camera that was left in one.

use super::mode::{Encoding, Mode};
use crate::picture::Size;
use std::io::Result;
use v4l::frameinterval::FrameIntervalEnum;
use v4l::framesize::FrameSizeEnum;
use v4l::io::traits::CaptureStream;
use v4l::video::Capture;
use v4l::{Device, FourCC};

fn fourcc(format: Encoding) -> FourCC {
    FourCC::new(match format {
        Encoding::Nv12 => b"NV12",
        Encoding::Yuyv => b"YUYV",
        Encoding::Mjpeg => b"MJPG",
    })
}

pub(super) fn modes(index: u32) -> Result<Vec<Mode>> {
    let (device, mut modes) = (Device::new(index as usize)?, Vec::new());
    let offered = device.enum_formats().unwrap_or_default();
    for format in Encoding::ALL.into_iter().filter(|&format| offered.iter().any(|own| own.fourcc == fourcc(format))) {
        let sizes =
            device.enum_framesizes(fourcc(format)).unwrap_or_default().into_iter().flat_map(|sizes| match sizes.size {
                FrameSizeEnum::Discrete(size) => vec![(size.width, size.height)],
                FrameSizeEnum::Stepwise(range) => [(640, 480), (1280, 720), (1920, 1080)]
                    .map(|size| size.min((range.max_width, range.max_height)))
                    .into(),
            });
        for (width, height) in sizes {
            let intervals = device.enum_frameintervals(fourcc(format), width, height).unwrap_or_default();
            modes.extend(intervals.into_iter().map(|intervals| {
                let interval = match intervals.interval {
                    FrameIntervalEnum::Discrete(own) => (own.numerator, own.denominator),
                    FrameIntervalEnum::Stepwise(range) => {
                        (1, (range.min.denominator / range.min.numerator.max(1)).clamp(1, 30))
                    }
                };
                Mode { size: Size::new(width as usize, height as usize), interval, format }
            }));
        }
    }
    modes.dedup();
    Ok(modes)
}

/// Sets the mode, and locks the focus if the camera allows, since refocusing changes the focal length.
/// Gives the bytes to a row too.
pub(super) fn prepare(index: u32, mode: Mode) -> Result<(Device, usize)> {
    let device = Device::new(index as usize)?;
    let format =
        device.set_format(&v4l::Format::new(mode.size.width as u32, mode.size.height as u32, fourcc(mode.format)))?;
    // A camera with one rate may refuse to be told it.
    device.set_params(&v4l::video::capture::Parameters::new(v4l::Fraction::new(mode.interval.0, mode.interval.1))).ok();
    device
        .set_control(v4l::Control { id: v4l::v4l_sys::V4L2_CID_FOCUS_AUTO, value: v4l::control::Value::Boolean(false) })
        .ok();
    Ok((device, format.stride as usize))
}

/// Captures without nokhwa.
pub(super) fn capture(device: &Device) -> Result<super::device::Capture> {
    let mut stream = v4l::prelude::MmapStream::new(device, v4l::buffer::Type::VideoCapture)?;
    Ok(Box::new(move || {
        stream.next().map(|(bytes, _)| (bytes.to_vec().into(), None)).map_err(|error| error.to_string())
    }))
}
