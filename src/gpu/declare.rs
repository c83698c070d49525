//! Declaring a pass: its shader, its parameters and its input textures, all by name.
//!
//! [`pass!`] also writes the test that holds the declaration against the WGSL, so no pass goes unchecked.

use super::{Draw, Mesh, Texture};
use bytemuck::Pod;
use std::marker::PhantomData;

/// WGSL source with the prelude in front.
#[derive(Clone, Copy)]
pub(crate) struct Shader {
    pub name: &'static str,
    pub source: &'static str,
}

/// Declares a shader from files under `shaders/`, shared parts first.
macro_rules! shader {
    ($($file:literal),+) => {
        $crate::gpu::Shader {
            name: concat!($($file, " "),+),
            source: concat!(
                include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/gpu/prelude.wgsl")),
                $(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $file, ".wgsl"))),+
            ),
        }
    };
}
pub(crate) use shader;

/// The struct that a pass reads at `@binding(8)`, or `()`.
pub(crate) trait Params: Pod {
    #[cfg(test)]
    fn fields() -> Vec<super::check::Field> {
        Vec::new()
    }
}

impl Params for () {}

/// The textures that a pass reads at `@binding(0)` and up, or `()`.
pub(crate) trait Inputs<'a> {
    #[cfg(test)]
    const NAMES: &'static [&'static str] = &[];

    fn textures(self) -> Vec<&'a Texture>;
}

impl<'a> Inputs<'a> for () {
    fn textures(self) -> Vec<&'a Texture> {
        Vec::new()
    }
}

/// A fragment shader with the types of what it reads. Declare one with [`pass!`].
pub(crate) struct Pass<P, I> {
    pub(super) shader: Shader,
    pub(super) vertex: &'static str,
    pub(super) fragment: &'static str,
    reads: PhantomData<(P, I)>,
}

impl<'a, P: Params, I: Inputs<'a>> Pass<P, I> {
    /// For [`pass!`] alone; a test sees that nothing else calls it.
    pub(crate) const fn declared(shader: Shader, vertex: &'static str, fragment: &'static str) -> Self {
        Self { shader, vertex, fragment, reads: PhantomData }
    }

    /// The draw call for a mesh.
    pub(crate) fn on(&self, mesh: &'a Mesh, params: &'a P, inputs: I) -> Draw<'a> {
        Draw {
            shader: self.shader,
            entries: (self.vertex, self.fragment),
            mesh,
            params: bytemuck::bytes_of(params),
            inputs: inputs.textures(),
            restraint: None,
        }
    }
}

/// Declares a pass, the structs that it reads, and its test.
///
/// ```text
/// pass! {
///     const GAUSSIAN = SMOOTH.gaussian;
///     params GaussianParams { direction: Vec2, sigma: f32 };
///     inputs GaussianInputs { values };
/// }
/// ```
///
/// `SMOOTH` is a [`shader!`] and `gaussian` its fragment entry point. The vertex entry point is `tiles`, unless
/// `after NAME` follows. A struct without braces is one that another pass has declared, and `()` is none.
/// Put the widest fields first, since WGSL would leave gaps before them. The n-th input is `@binding(n)`.
macro_rules! pass {
    (
        $(#[$doc:meta])*
        const $name:ident = $shader:ident . $fragment:ident $(after $vertex:ident)?;
        params $params:tt $({ $($(#[$field_doc:meta])* $field:ident: $type:ty),+ $(,)? })?;
        inputs $inputs:tt $({ $($(#[$input_doc:meta])* $input:ident),+ $(,)? })?;
    ) => {
        $(#[$doc])*
        const $name: $crate::gpu::Pass<$params, $inputs> =
            $crate::gpu::Pass::declared($shader, [$(stringify!($vertex),)? "tiles"][0], stringify!($fragment));

        $(
            #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
            #[repr(C)]
            struct $params {
                $($(#[$field_doc])* $field: $type),+
            }

            impl $crate::gpu::Params for $params {
                #[cfg(test)]
                fn fields() -> Vec<$crate::gpu::check::Field> {
                    use $crate::gpu::check::Field;
                    vec![$(Field::of::<$type>(stringify!($field), std::mem::offset_of!(Self, $field))),+]
                }
            }
        )?

        $(
            #[derive(Clone, Copy)]
            struct $inputs<'a> {
                $($(#[$input_doc])* $input: &'a $crate::gpu::Texture),+
            }

            impl<'a> $crate::gpu::Inputs<'a> for $inputs<'a> {
                #[cfg(test)]
                const NAMES: &'static [&'static str] = &[$(stringify!($input)),+];

                fn textures(self) -> Vec<&'a $crate::gpu::Texture> {
                    vec![$(self.$input),+]
                }
            }
        )?

        #[cfg(test)]
        #[allow(non_snake_case)]
        mod $name {
            #[test]
            fn matches_its_shader() {
                assert_eq!($crate::gpu::check::compare(&super::$name), Ok(()));
            }
        }
    };
}
pub(crate) use pass;
