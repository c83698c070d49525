//! Holding passes against their WGSL, by naga's reflection. It needs no device.

use super::draw::{PARAMS_BINDING, RESTRAINT_BINDING};
use super::{Inputs, Params, Pass};
use std::path::{Path, PathBuf};
use wgpu::naga::common::wgsl::TypeContext;
use wgpu::naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use wgpu::naga::{self, Block, Expression, Function, Handle, Module, Statement, TypeInner};

/// A Rust type that a parameter may have.
pub(crate) trait Wgsl {
    const NAME: &str;
}

macro_rules! wgsl_names {
    ($($type:ty => $name:literal,)+) => {
        $(impl Wgsl for $type {
            const NAME: &str = $name;
        })+
    };
}

wgsl_names! {
    f32 => "f32",
    u32 => "u32",
    glam::Vec2 => "vec2<f32>",
    glam::Vec3 => "vec3<f32>",
    [f32; 4] => "vec4<f32>",
    [[f32; 4]; 3] => "mat3x4<f32>",
    [[f32; 4]; 4] => "mat4x4<f32>",
}

/// One field of a struct of parameters. With the same types at the same offsets, two structs have one size.
#[derive(Debug, PartialEq)]
pub(crate) struct Field {
    name: String,
    kind: String,
    offset: usize,
    size: usize,
}

impl Field {
    pub(crate) fn of<T: Wgsl>(name: &str, offset: usize) -> Self {
        Self { name: name.into(), kind: T::NAME.into(), offset, size: size_of::<T>() }
    }
}

fn validated(source: &str) -> Result<(Module, ModuleInfo), String> {
    let module = naga::front::wgsl::parse_str(source).map_err(|error| error.emit_to_string(source))?;
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::default());
    let info = validator.validate(&module).map_err(|error| error.emit_to_string(source))?;
    let entries = module.entry_points.iter().map(|entry| &entry.function);
    for function in module.functions.iter().map(|(_, function)| function).chain(entries) {
        if conditions(&function.body).into_iter().any(|condition| source_of(function, condition) == Source::Params) {
            return Err(format!("{:?} branches on parameters alone; pass them through `per_pixel`", function.name));
        }
    }
    Ok((module, info))
}

/// The most changeable thing that a value is made from. A loop's counter counts as fixed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Fixed,
    Params,
    Pixel,
}

fn source_of(function: &Function, value: Handle<Expression>) -> Source {
    let parts = match function.expressions[value] {
        Expression::Literal(_) | Expression::Constant(_) | Expression::LocalVariable(_) => return Source::Fixed,
        Expression::GlobalVariable(_) => return Source::Params,
        Expression::Load { pointer: part }
        | Expression::AccessIndex { base: part, .. }
        | Expression::Unary { expr: part, .. }
        | Expression::As { expr: part, .. } => vec![part],
        Expression::Binary { left, right, .. } => vec![left, right],
        Expression::Math { arg, arg1, arg2, .. } => [arg].into_iter().chain(arg1).chain(arg2).collect(),
        _ => return Source::Pixel,
    };
    parts.into_iter().map(|part| source_of(function, part)).max().unwrap_or(Source::Fixed)
}

/// What decides each branch and ends each loop.
fn conditions(block: &Block) -> Vec<Handle<Expression>> {
    let of = |statement: &Statement| match statement {
        Statement::Block(inner) => conditions(inner),
        Statement::If { condition, accept, reject } => {
            [vec![*condition], conditions(accept), conditions(reject)].concat()
        }
        Statement::Loop { body, break_if, .. } => [Vec::from_iter(*break_if), conditions(body)].concat(),
        _ => Vec::new(),
    };
    block.iter().flat_map(of).collect()
}

fn fields_of(module: &Module, global: &naga::GlobalVariable) -> Vec<Field> {
    let TypeInner::Struct { members, .. } = &module.types[global.ty].inner else { return Vec::new() };
    let field = |member: &naga::StructMember| Field {
        name: member.name.clone().unwrap_or_default(),
        kind: module.to_ctx().type_to_string(member.ty),
        offset: member.offset as usize,
        size: module.types[member.ty].inner.size(module.to_ctx()) as usize,
    };
    members.iter().map(field).collect()
}

/// Says how a pass's declaration differs from what its two entry points read.
pub(crate) fn compare<'a, P: Params, I: Inputs<'a>>(pass: &Pass<P, I>) -> Result<(), String> {
    let (module, info) = validated(pass.shader.source)?;
    let entry = |name: &str| {
        let index = module.entry_points.iter().position(|entry| entry.name == name);
        index.map(|index| info.get_entry_point(index)).ok_or(format!("there is no entry point `{name}`"))
    };
    let entries = [entry(pass.vertex)?, entry(pass.fragment)?];

    let mut fields = Vec::new();
    let mut missing = I::NAMES.to_vec();
    for (handle, global) in module.global_variables.iter() {
        let (Some(name), Some(place)) = (global.name.as_deref(), &global.binding) else { continue };
        let is_read = entries.iter().any(|entry| !entry[handle].is_empty());
        if I::NAMES.get(place.binding as usize) == Some(&name) {
            missing.retain(|&input| input != name);
        } else if is_read && place.binding < RESTRAINT_BINDING {
            return Err(format!("the shader reads `{name}` as input {}, of {:?}", place.binding, I::NAMES));
        }
        if is_read && place.binding == PARAMS_BINDING {
            fields = fields_of(&module, global);
        }
    }
    if !missing.is_empty() {
        return Err(format!("the shader has no {missing:?} at those bindings"));
    }
    if fields != P::fields() {
        return Err(format!("the shader reads {fields:?}, and the pass gives {:?}", P::fields()));
    }
    Ok(())
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
fn every_shader_is_valid_and_every_pass_is_checked() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let read = |path: &PathBuf| std::fs::read_to_string(path).unwrap();
    let path_of = |name: &str| root.join(format!("shaders/{name}.wgsl"));
    let mut shaders: Vec<Vec<PathBuf>> = Vec::new();
    for path in files_under(&root.join("src")) {
        if path.extension().is_none_or(|ending| ending != "rs") || path.ends_with(file!()) {
            continue;
        }
        let code = read(&path);
        assert!(path.ends_with("gpu/declare.rs") || !code.contains("Pass::declared"), "{path:?} must use `pass!`");
        for rest in code.split("shader!(").skip(1) {
            let names = rest.split(')').next().unwrap().split('"').skip(1).step_by(2);
            shaders.push(["gpu/prelude"].into_iter().chain(names).map(path_of).collect());
        }
    }
    assert!(!shaders.is_empty());
    // A file that is part of no `shader!` must stand alone.
    for path in files_under(&root.join("shaders")) {
        if !shaders.iter().any(|parts| parts.contains(&path)) {
            shaders.push(vec![path]);
        }
    }
    for parts in shaders {
        if let Err(error) = validated(&parts.iter().map(read).collect::<String>()) {
            panic!("{parts:?}: {error}");
        }
    }
}

mod sample {
    use super::*;
    use crate::gpu::{Shader, pass};

    const SOURCE: &str = "
        struct Params { shift: vec2f, gain: f32 }
        @group(0) @binding(8) var<uniform> params: Params;
        @group(0) @binding(0) var picture: texture_2d<f32>;
        @vertex fn tiles() -> @builtin(position) vec4f { return vec4f(); }
        @fragment fn paint() -> @location(0) vec4f { return params.gain * textureLoad(picture, vec2i(), 0); }";
    const SHADER: Shader = Shader { name: "sample", source: SOURCE };

    pass! {
        const PAINT = SHADER.paint;
        params PaintParams { shift: glam::Vec2, gain: f32 };
        inputs PaintInputs { picture };
    }

    #[test]
    fn a_shader_that_differs_from_its_pass_is_caught() {
        for (from, to, complaint) in [
            ("gain", "bias", "the pass gives"),
            ("shift: vec2f", "shift: vec2u", "the pass gives"),
            ("gain: f32", "@align(16) gain: f32", "the pass gives"),
            ("gain: f32", "gain: f32, more: f32", "the pass gives"),
            ("picture", "flow", "reads `flow`"),
            ("binding(0)", "binding(1)", "as input 1"),
            ("paint", "other", "no entry point"),
            ("return params", "if params.gain > 1.0 { discard; } return params", "parameters alone"),
            (
                "return params",
                "for (var x = 0.0; x < ceil(params.gain); x += 1.0) {} return params",
                "parameters alone",
            ),
        ] {
            let mut changed = PAINT;
            changed.shader.source = SOURCE.replace(from, to).leak();
            assert!(compare(&changed).is_err_and(|error| error.contains(complaint)), "{to}");
        }
    }
}
