//! The swarm as sparks with trails.
//!
//! A spark's place from left to right is its partial's frequency. Sparks fill the space under the swarm's own
//! spectrum, so a scattered swarm is a low cloud, and one that has gathered stands in flames on the peaks.

use egui::epaint::Vertex;
use egui::{Color32, ColorImage, Mesh, Painter, Pos2, Rect, TextureHandle, TextureOptions, Vec2, pos2, vec2};

use super::{approach, axis};
use crate::editor::theme;
use crate::engine::settings::MAX_SWARM;
use crate::engine::snapshot::Snapshot;

/// Bands in which the swarm's spectrum is counted.
const BANDS: usize = 256;
/// How long a spark takes to reach its place across and up, and how far its trail lags.
const ACROSS_SECONDS: f32 = 0.03;
const UP_SECONDS: f32 = 0.09;
const TRAIL_SECONDS: f32 = 0.11;
const FADE_IN_SECONDS: f32 = 0.04;
const FADE_OUT_SECONDS: f32 = 0.15;
const DARK: f32 = 0.02;
const USUAL_PLOT_AREA: f32 = 1000.0 * 340.0;
const LONGEST_TRAIL_POINTS: f32 = 90.0;
/// More sparks than this in one band share their light, so that a crowd keeps its grain.
const CROWD: f32 = 26.0;
/// This many sparks also light the air around them.
const LANTERNS: usize = 160;
/// Sparks in flight are redder than those at rest.
const EMBER: Color32 = Color32::from_rgb(255, 112, 56);

/// Places are shares of the plot: across, and up.
#[derive(Clone, Copy, Default)]
struct Spark {
    head: Vec2,
    tail: Vec2,
    goal_across: f32,
    sounding: bool,
    speed: f32,
    light: f32,
    /// From 1 for a spark that is alone, towards 0 in a crowd.
    room: f32,
}

/// The swarm's spectrum in one band.
#[derive(Clone, Copy, Default)]
struct Band {
    height: f32,
    room: f32,
}

#[derive(Default)]
pub(super) struct Particles {
    /// Indexed by the partial's ID.
    sparks: Vec<Spark>,
    lit: usize,
    clock_seconds: f32,
    sprite: Option<TextureHandle>,
}

/// A share from 0 to 1 that stays with a spark, and is spread evenly over any run of IDs.
fn trait_of(id: usize, salt: u32) -> f32 {
    (id as u32 + 1).wrapping_mul(salt) as f32 / u32::MAX as f32
}

/// Nearly a sine of `turns`, at a fraction of the cost.
fn sway(turns: f32) -> f32 {
    let ramp = 2.0 * (turns - (turns as i32) as f32) - 1.0;
    4.0 * ramp * (1.0 - ramp.abs())
}

impl Particles {
    pub(super) fn is_visible(&self) -> bool {
        self.lit > 0
    }

    pub(super) fn follow(&mut self, snapshot: Option<&Snapshot>, seconds: f32) {
        self.clock_seconds = (self.clock_seconds + seconds) % 3600.0;
        self.sparks.iter_mut().for_each(|spark| spark.sounding = false);
        let skyline = snapshot.map_or([Band::default(); BANDS + 1], |snapshot| self.aim(snapshot));
        let [across, up, trail, fade_in, fade_out] =
            [ACROSS_SECONDS, UP_SECONDS, TRAIL_SECONDS, FADE_IN_SECONDS, FADE_OUT_SECONDS]
                .map(|lag| approach(seconds, lag));

        self.lit = 0;
        for (id, spark) in self.sparks.iter_mut().enumerate() {
            let band = spark.goal_across * (BANDS - 1) as f32;
            let (below, above, between) =
                (skyline[band as usize], skyline[band as usize + 1], band - (band as usize) as f32);
            let (ceiling, room) =
                (egui::lerp(below.height..=above.height, between), egui::lerp(below.room..=above.room, between));
            let (rank, pace) = (trait_of(id, 0x9e37_79b9), trait_of(id, 0xc13f_a9a9));
            let turns = self.clock_seconds * (0.15 + 0.35 * pace) + 7.0 * trait_of(id, 0x91e1_0da5);
            // A slight wander keeps sparks that share one frequency apart.
            let wander = vec2((0.016 - 0.0115 * room) * (1.1 - rank) * pace * sway(1.7 * turns), 0.035 * sway(turns));
            let goal = vec2(spark.goal_across + wander.x, ceiling * (0.04 + 0.94 * rank.sqrt() + wander.y));
            if spark.light == 0.0 {
                (spark.head, spark.tail, spark.room) = (goal, goal, room);
            }
            if spark.sounding {
                spark.head += (goal - spark.head) * vec2(across, up);
                spark.room += (room - spark.room) * up;
            }
            spark.tail += (spark.head - spark.tail) * trail;
            let light = if spark.sounding { (6.0 * ceiling).min(1.0) } else { 0.0 };
            spark.light += (light - spark.light) * if light > spark.light { fade_in } else { fade_out };
            if light < DARK && spark.light < DARK {
                spark.light = 0.0;
            }
            self.lit += usize::from(spark.light > 0.0);
        }
    }

    /// Tells each spark its frequency, and returns the swarm's spectrum.
    fn aim(&mut self, snapshot: &Snapshot) -> [Band; BANDS + 1] {
        let mut counts = [0.0f32; BANDS + 3];
        for particle in snapshot.swarm.iter().filter(|particle| usize::from(particle.id) < MAX_SWARM) {
            let id = usize::from(particle.id);
            if id >= self.sparks.len() {
                self.sparks.resize(id + 1, Spark::default());
            }
            let spark = &mut self.sparks[id];
            spark.goal_across = axis::across(particle.hz);
            spark.speed = particle.octaves_per_second.abs().min(2.0) / 2.0;
            spark.sounding = true;
            counts[(spark.goal_across * (BANDS - 1) as f32 + 1.5) as usize] += 1.0;
        }
        let power_each = 2.0 * snapshot.swarm_rms.powi(2) / snapshot.swarm.len().max(1) as f32;
        std::array::from_fn(|band| {
            let count = counts[band + 1] + 0.4 * (counts[band] + counts[band + 2]);
            let height = axis::up(10.0 * (count.max(0.2) * power_each).log10(), band as f32 / (BANDS - 1) as f32);
            Band { height, room: (CROWD / count.max(CROWD)).powf(0.55) }
        })
    }

    pub(super) fn paint(&mut self, painter: &Painter, plot: Rect, strength: f32) {
        let sprite =
            self.sprite.get_or_insert_with(|| painter.ctx().load_texture("spark", sprite(), TextureOptions::LINEAR));
        let mut mesh = Mesh::with_texture(sprite.id());
        mesh.reserve_vertices(7 * self.lit + 4 * LANTERNS);
        mesh.reserve_triangles(3 * self.lit + 2 * LANTERNS);
        // The more sparks, the smaller each. In a small plot they would run together.
        let scale = (plot.area() / USUAL_PLOT_AREA).sqrt().clamp(0.6, 1.3);
        let radius = 3.6 * scale * (2048.0 / self.lit.max(64) as f32).powf(0.2);

        let lit = self.sparks.iter().enumerate().filter(|(_, spark)| spark.light > 0.0);
        for (order, (id, spark)) in lit.enumerate() {
            let head = axis::place(plot, spark.head.x, spark.head.y);
            if order < LANTERNS {
                add_glow(&mut mesh, head, 46.0 * scale, light(0.6, 0.1 * strength * spark.light * spark.room));
            }
            let size = trait_of(id, 0x6a09_e667).powi(3);
            let power = strength * spark.light * (0.6 * spark.room + 0.4 * size * spark.room.sqrt());
            let radius = radius * (0.6 + 0.2 * spark.room + 0.8 * size);
            add_glow(&mut mesh, head, radius, light(0.7 * spark.speed, power));
            let behind = axis::place(plot, spark.tail.x, spark.tail.y) - head;
            let length = behind.length_sq().sqrt();
            if length > radius {
                let tip = head + behind * (LONGEST_TRAIL_POINTS / length).min(1.0);
                add_trail(&mut mesh, head, tip, behind.rot90() * (0.7 * radius / length), light(0.8, 0.5 * power));
            }
        }
        painter.add(mesh);
    }
}

/// Light that adds up: where sparks crowd, amber burns to white.
fn light(redness: f32, power: f32) -> Color32 {
    let channel =
        |index: usize| (egui::lerp(f32::from(theme::SWARM[index])..=f32::from(EMBER[index]), redness) * power) as u8;
    Color32::from_rgb_additive(channel(0), channel(1), channel(2))
}

fn add_glow(mesh: &mut Mesh, centre: Pos2, radius: f32, color: Color32) {
    let first = mesh.vertices.len() as u32;
    let corner =
        |u: f32, v: f32| Vertex { pos: centre + radius * vec2(2.0 * u - 1.0, 2.0 * v - 1.0), uv: pos2(u, v), color };
    mesh.vertices.extend([corner(0.0, 0.0), corner(1.0, 0.0), corner(0.0, 1.0), corner(1.0, 1.0)]);
    mesh.indices.extend([first, first + 1, first + 2, first + 2, first + 1, first + 3]);
}

/// Half of the sprite, drawn out to a point.
fn add_trail(mesh: &mut Mesh, head: Pos2, tip: Pos2, side: Vec2, color: Color32) {
    let first = mesh.vertices.len() as u32;
    let corners = [(head + side, pos2(0.5, 0.0)), (head - side, pos2(0.5, 1.0)), (tip, pos2(0.8, 0.5))];
    mesh.vertices.extend(corners.map(|(pos, uv)| Vertex { pos, uv, color }));
    mesh.indices.extend([first, first + 1, first + 2]);
}

/// A bright core in a soft skirt.
fn sprite() -> ColorImage {
    const SIDE: usize = 48;
    let pixel = |index: usize| {
        let from_centre = (vec2((index % SIDE) as f32, (index / SIDE) as f32) + Vec2::splat(0.5)) / (SIDE as f32 / 2.0)
            - Vec2::splat(1.0);
        let square = from_centre.length_sq();
        let level = 0.72 * (-9.0 * square).exp() + 0.28 * (1.0 - square).max(0.0).powi(2);
        Color32::from_white_alpha((255.0 * level) as u8)
    };
    ColorImage::new([SIDE; 2], (0..SIDE * SIDE).map(pixel).collect())
}
