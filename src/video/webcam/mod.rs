//! Webcams. A scene file may name a mode, so modes are read in every build; capture needs the `webcam` feature.

#[cfg(feature = "webcam")]
mod device;
mod mode;
#[cfg(feature = "webcam")]
mod quirks;
#[cfg(feature = "webcam")]
mod unpack;
#[cfg(all(feature = "webcam", target_os = "linux"))]
mod v4l2;

#[cfg(feature = "webcam")]
pub(super) use device::Webcam;
#[cfg(feature = "webcam")]
pub(crate) use device::devices;
pub(crate) use mode::Wish;
