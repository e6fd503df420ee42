//! Draws the module into a texture, with `assets/shaders/glass.wgsl`.

use std::sync::Arc;

use bevy::asset::{RenderAssetUsages, uuid_handle};
use bevy::camera::{RenderTarget, ScalingMode, visibility::RenderLayers};
use bevy::image::ImageSampler;
use bevy::math::DVec2;
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, Extent3d, ShaderType, TextureDimension, TextureFormat,
};
use bevy::shader::ShaderRef;
use bevy::sprite_render::{Material2d, Material2dPlugin};
use bevy::window::RequestRedraw;
use bevy_egui::{EguiPostUpdateSet, EguiTextureHandle, EguiUserTextures, egui};

use crate::app::theme;
use crate::glass::{Glass, View};
use crate::link::Picture;
use crate::panel::{Panel, Size};
use crate::pattern::Frame;

const SHADER: Handle<Shader> = uuid_handle!("8c1f5a52-6d0b-4d5e-9a37-52b7c0e4f1a9");
/// The datasheets' inspection distance.
const EYE_DISTANCE_MM: f32 = 300.0;
/// Table entries from -90° to 90°: one every 2°.
const TABLE_CELLS: u32 = 91;
/// Frames drawn after a change. A new texture takes a frame to reach the GPU.
const SETTLING_FRAMES: u8 = 3;
const LAYER: RenderLayers = RenderLayers::layer(1);

pub fn plugin(app: &mut App) {
    let shader = Shader::from_wgsl(
        include_str!("../../../assets/shaders/glass.wgsl"),
        "glass.wgsl",
    );
    if let Err(error) = app
        .world_mut()
        .resource_mut::<Assets<Shader>>()
        .insert(&SHADER, shader)
    {
        error!("the glass shader cannot be loaded: {error}");
    }
    app.add_plugins(Material2dPlugin::<GlassMaterial>::default())
        .add_systems(Startup, spawn)
        .add_systems(PostUpdate, develop.after(EguiPostUpdateSet::EndPass));
}

/// Everything that the drawing depends on.
#[derive(Clone, PartialEq)]
pub struct Shot {
    pub picture: Picture,
    pub view: View,
    pub magnification: f32,
    pub size_px: [u32; 2],
}

#[derive(Resource)]
pub struct GlassScene {
    texture: egui::TextureId,
    target: Handle<Image>,
    material: Handle<GlassMaterial>,
    wanted: Option<Shot>,
    drawn: Option<Shot>,
    frames_left: u8,
}

impl GlassScene {
    /// Asks for `shot`, and returns the texture in which it appears.
    pub fn shoot(&mut self, shot: Shot) -> egui::TextureId {
        self.wanted = Some(shot);
        self.texture
    }
}

/// The shader's `Scene`.
#[derive(Clone, Default, ShaderType)]
struct SceneUniform {
    eye: Vec3,
    right: Vec3,
    up: Vec3,
    body: Vec3,
    half_opening: Vec2,
    half_active: Vec2,
    black: Vec3,
    primaries: Mat3,
    backdrop: Vec3,
}

#[derive(Asset, TypePath, AsBindGroup, Clone, Default)]
struct GlassMaterial {
    #[uniform(0)]
    scene: SceneUniform,
    #[texture(1)]
    picture: Option<Handle<Image>>,
    #[texture(2, dimension = "3d")]
    #[sampler(3)]
    table: Option<Handle<Image>>,
}

impl Material2d for GlassMaterial {
    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }
}

#[derive(Component)]
struct GlassCamera;

fn spawn(
    mut commands: Commands,
    mut images: ResMut<Assets<Image>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<GlassMaterial>>,
    mut textures: ResMut<EguiUserTextures>,
) {
    let target = images.add(Image::new_target_texture(
        1,
        1,
        TextureFormat::Rgba8UnormSrgb,
        None,
    ));
    let material = materials.add(GlassMaterial::default());
    commands.spawn((
        Mesh2d(meshes.add(Rectangle::new(1.0, 1.0))),
        MeshMaterial2d(material.clone()),
        LAYER,
    ));
    let scaling_mode = ScalingMode::Fixed {
        width: 1.0,
        height: 1.0,
    };
    commands.spawn((
        GlassCamera,
        Camera2d,
        Camera {
            order: -1,
            is_active: false,
            ..default()
        },
        Projection::Orthographic(OrthographicProjection {
            scaling_mode,
            ..OrthographicProjection::default_2d()
        }),
        RenderTarget::Image(target.clone().into()),
        Msaa::Off,
        LAYER,
    ));
    let texture = textures.add_image(EguiTextureHandle::Strong(target.clone()));
    commands.insert_resource(GlassScene {
        texture,
        target,
        material,
        wanted: None,
        drawn: None,
        frames_left: 0,
    });
}

/// Brings the material up to date, and runs the camera only while there is something new to draw.
fn develop(
    mut scene: ResMut<GlassScene>,
    mut images: ResMut<Assets<Image>>,
    mut materials: ResMut<Assets<GlassMaterial>>,
    mut camera: Single<&mut Camera, With<GlassCamera>>,
    mut redraw: MessageWriter<RequestRedraw>,
) {
    if let Some(shot) = scene
        .wanted
        .take()
        .filter(|shot| scene.drawn.as_ref() != Some(shot))
        && let Some(mut material) = materials.get_mut(&scene.material)
    {
        let (old, panel) = (scene.drawn.as_ref(), &shot.picture.panel);
        if old.is_none_or(|old| !Arc::ptr_eq(&old.picture.panel, panel)) {
            material.table = Some(images.add(table(&Glass::new(panel))));
        }
        if old.is_none_or(|old| old.picture != shot.picture) {
            material.picture = Some(images.add(levels(shot.picture.frames.picture())));
        }
        if old.is_none_or(|old| old.size_px != shot.size_px)
            && let Some(mut target) = images.get_mut(&scene.target)
        {
            target.resize(extent(shot.size_px[0], shot.size_px[1], 1));
        }
        material.scene = uniform(panel, &shot);
        (scene.drawn, scene.frames_left) = (Some(shot), SETTLING_FRAMES);
    }
    camera.is_active = scene.frames_left > 0;
    if camera.is_active {
        scene.frames_left -= 1;
        redraw.write(RequestRedraw);
    }
}

fn extent(width: u32, height: u32, depth_or_array_layers: u32) -> Extent3d {
    Extent3d {
        width,
        height,
        depth_or_array_layers,
    }
}

fn levels(frame: &Frame) -> Image {
    let pixels = (0..frame.height()).flat_map(|y| frame.row(y));
    let bytes = pixels.flat_map(|&[r, g, b]| [r, g, b, 0]).collect();
    let size = extent(frame.width(), frame.height(), 1);
    Image::new(
        size,
        TextureDimension::D2,
        bytes,
        TextureFormat::Rgba8Unorm,
        RenderAssetUsages::RENDER_WORLD,
    )
}

fn table(glass: &Glass) -> Image {
    let tilt_rad =
        |cell: u32| (f64::from(cell) / f64::from(TABLE_CELLS - 1) - 0.5) * std::f64::consts::PI;
    let directions: Vec<_> = (0..TABLE_CELLS * TABLE_CELLS)
        .map(|cell| {
            let tilt = DVec2::new(tilt_rad(cell % TABLE_CELLS), tilt_rad(cell / TABLE_CELLS));
            (tilt.normalize_or_zero() * tilt.length().sin()).extend(tilt.length().cos())
        })
        .collect();
    let bytes = (0..=glass.max_level())
        .flat_map(|level| {
            directions
                .iter()
                .map(move |&direction| glass.transmission(level, direction))
        })
        .flat_map(|dot| [dot.signal, dot.leak])
        .flat_map(|value| half::f16::from_f64(value).to_le_bytes())
        .collect();
    let size = extent(TABLE_CELLS, TABLE_CELLS, u32::from(glass.max_level()) + 1);
    let usage = RenderAssetUsages::RENDER_WORLD;
    Image {
        sampler: ImageSampler::linear(),
        ..Image::new(
            size,
            TextureDimension::D3,
            bytes,
            TextureFormat::Rg16Float,
            usage,
        )
    }
}

fn uniform(panel: &Panel, shot: &Shot) -> SceneUniform {
    let half = |size: Size| Vec2::new(size.width as f32, size.height as f32) / 2.0;
    let (half_outline, half_active) = (
        half(panel.mechanical.outline_mm),
        half(panel.active_area_mm()),
    );
    let to_eye = shot.view.direction().as_vec3();
    let right = Vec3::Y.cross(to_eye).normalize();
    let size_px = UVec2::from(shot.size_px).as_vec2();
    // The margin leaves room for the near edge to grow as the module turns.
    let half_view = size_px * (1.28 * half_outline / size_px).max_element() / shot.magnification;
    let colours = Glass::new(panel).colours().on_screen();
    let [red, green, blue] = colours.primaries.map(|primary| primary.as_vec3());
    SceneUniform {
        // A module too large to take in from the usual distance is seen from further off.
        eye: to_eye * EYE_DISTANCE_MM.max(2.0 * half_outline.length()),
        right: right * half_view.x,
        up: to_eye.cross(right) * half_view.y,
        body: half_outline.extend(panel.mechanical.depth_mm as f32),
        half_opening: panel.mechanical.viewing_area_mm.map_or(half_active, half),
        half_active,
        black: colours.black.as_vec3(),
        primaries: Mat3::from_cols(red, green, blue),
        backdrop: Vec3::splat(egui::Rgba::from(theme::BACKDROP).r()),
    }
}
