//! The graphics device, its textures, and one way to declare and run a pass.
//!
//! Every shader shares one binding layout, set out in `shaders/gpu/prelude.wgsl`: up to seven input
//! textures, a struct of parameters and two samplers. A filter pass is a fragment shader drawn over tiles:
//! declare it with [`pass!`], and run it with [`Canvas::run`].

mod canvas;
#[cfg(test)]
pub(crate) mod check;
mod declare;
mod draw;
mod texture;

pub(crate) use canvas::{Canvas, TILE, Tiles};
pub(crate) use declare::{Inputs, Params, Pass, Shader, pass, shader};
pub(crate) use draw::{Draw, Mesh};
pub(crate) use texture::{Texels, Texture};

use crate::{Error, Result};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// A device with its compiled passes and spare textures. Clones share them.
#[derive(Clone)]
pub(crate) struct Gpu(Arc<Shared>);

struct Shared {
    device: wgpu::Device,
    queue: wgpu::Queue,
    adapter: wgpu::AdapterInfo,
    bindings: draw::Bindings,
    pipelines: Mutex<HashMap<draw::Key, wgpu::RenderPipeline>>,
    spare: Mutex<Vec<(wgpu::Texture, wgpu::TextureView)>>,
    /// The first thing that went wrong. wgpu reports through callbacks; the next read-back returns it.
    failure: Arc<OnceLock<String>>,
}

impl Gpu {
    /// Opens the fastest adapter: a GPU where there is one, and else a software driver.
    pub(crate) fn open() -> Result<Self> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            flags: wgpu::InstanceFlags::empty(),
            ..wgpu::InstanceDescriptor::new_without_display_handle_from_env()
        });
        let options = wgpu::RequestAdapterOptions {
            power_preference: wgpu::PowerPreference::HighPerformance,
            ..Default::default()
        };
        let adapter = pollster::block_on(instance.request_adapter(&options)).map_err(|_| {
            Error::Gpu(
                "no graphics driver was found. Without a GPU, install Mesa's software Vulkan: \
                 `sudo apt-get install mesa-vulkan-drivers libvulkan1` on Debian or Ubuntu"
                    .into(),
            )
        })?;
        let descriptor = wgpu::DeviceDescriptor {
            required_limits: adapter.limits(),
            // In small blocks, so that what is freed goes back to the system.
            memory_hints: wgpu::MemoryHints::Manual { suballocated_device_memory_block_size: 2 << 20..2 << 20 },
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).map_err(|error| {
            Error::Gpu(format!("the graphics device cannot be opened ({error}); update its driver"))
        })?;
        let failure = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (failure.clone(), failure.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| drop(on_error.set(error.to_string()))));
        device.set_device_lost_callback(move |_, _| drop(on_loss.set("it was lost".into())));
        let bindings = draw::Bindings::new(&device);
        let (adapter, pipelines, spare) = (adapter.get_info(), Mutex::default(), Mutex::default());
        Ok(Self(Arc::new(Shared { device, queue, adapter, bindings, pipelines, spare, failure })))
    }

    /// The same, for work that must not hold up a live picture. On Linux this thread and the software driver's,
    /// which inherit from it, get a lower priority.
    pub(crate) fn open_behind() -> Result<Self> {
        #[cfg(target_os = "linux")]
        // SAFETY: the call takes no pointers, and changes only this thread's priority.
        unsafe {
            libc::nice(6);
        }
        Self::open()
    }

    /// The adapter's name, kind and driver.
    pub(crate) fn describe(&self) -> String {
        let info = &self.0.adapter;
        let kind = if info.device_type == wgpu::DeviceType::Cpu { "software" } else { "GPU" };
        format!("{} ({kind}, {:?}, {})", info.name, info.backend, info.driver_info)
    }

    /// Frees what a build has left behind: spare textures, and the shader compiler's heap.
    pub(crate) fn trim(&self) {
        locked(&self.0.spare).clear();
        self.0.device.poll(wgpu::PollType::Poll).ok();
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: the call takes no pointers, and touches only memory that is free.
        unsafe {
            libc::malloc_trim(0);
        }
    }

    /// Frees the compiled passes. On a software driver those that draw the layers hold over 20 MB.
    pub(crate) fn forget_passes(&self) {
        locked(&self.0.pipelines).clear();
    }

    /// Waits for all work so far, and reports any failure in it.
    pub(crate) fn finish(&self) -> Result<()> {
        let waited = match self.0.failure.get() {
            None => {
                self.0.device.poll(wgpu::PollType::wait_indefinitely()).map(drop).map_err(|error| error.to_string())
            }
            Some(_) => Ok(()),
        };
        self.0.failure.get().cloned().map_or(waited, Err).map_err(failed)
    }
}

fn failed(why: impl std::fmt::Display) -> Error {
    Error::Gpu(format!("the graphics device failed ({why}); run again, and if it recurs update the driver"))
}

/// The caches stay valid even if a thread panicked while it held one.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture::{Rect, Size};

    #[test]
    fn a_lost_device_is_one_clear_error() {
        let gpu = Gpu::open().unwrap();
        let size = Size::new(20, 20);
        let texture = gpu.texture(size, Texels::Bytes);
        gpu.0.device.destroy();
        let error = texture.read::<[u8; 4]>(Rect::whole(size)).unwrap_err();
        assert!(error.to_string().contains("the graphics device failed"), "{error}");
    }

    #[test]
    fn read_back_drops_the_row_padding() {
        let size = Size::new(67, 5);
        let pixels: Vec<[u8; 4]> = (0..size.area()).map(|at| [at as u8, (at >> 8) as u8, 7, 9]).collect();
        let texture = Gpu::open().unwrap().upload(size, Texels::Bytes, &pixels);
        assert_eq!(texture.read::<[u8; 4]>(Rect::whole(size)).unwrap(), pixels);
    }
}
