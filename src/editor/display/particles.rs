//! The swarm as sparks with trails.
//!
//! A spark's place from left to right is its partial's frequency. Sparks fill the space under the swarm's own
//! spectrum, so a scattered swarm is a low cloud, and one that has gathered stands in flames on the peaks.
//! A heavy partial is large and golden, and a light one is a small ember.

use egui::epaint::Vertex;
use egui::{Color32, ColorImage, Mesh, Painter, Pos2, Rect, TextureHandle, TextureOptions, Vec2, pos2, vec2};

use super::axis;
use crate::editor::plotting::{approach, place};
use crate::engine::settings::MAX_SWARM;
use crate::engine::snapshot::Snapshot;
use crate::math::rough_log2;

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
/// Of a swarm of `USUAL_COUNT`, no more sparks than this are drawn in one place, so that a crowd keeps its grain.
const CROWD: f32 = 130.0;
const USUAL_COUNT: f32 = 2048.0;
/// How much a band's neighbours count towards its crowd.
const NEIGHBOURS: [f32; 7] = [0.3, 0.6, 0.9, 1.0, 0.9, 0.6, 0.3];
/// A soft glow lies behind the swarm's strongest parts. There is one for this many bands.
const BANDS_PER_GLOW: usize = 4;
/// The weights that are drawn smallest and largest: -36 and +15 dB from an equal partial's.
const WEIGHTS_LOG2: [f32; 2] = [-12.0, 5.0];
const EMBER: Color32 = Color32::from_rgb(255, 104, 52);
const GOLD: Color32 = Color32::from_rgb(255, 208, 104);

/// Places are shares of the plot: across, and up.
#[derive(Clone, Copy, Default)]
struct Spark {
    head: Vec2,
    tail: Vec2,
    goal_across: f32,
    sounding: bool,
    speed: f32,
    light: f32,
    /// The partial's weight from 0 to 1: smoothed for drawing, and as the engine last gave it.
    drawn_weight: f32,
    goal_weight: f32,
}

/// The swarm's spectrum in one band.
#[derive(Clone, Copy, Default)]
struct SparkBand {
    height: f32,
    /// The number of sparks here, over the number that there is room for.
    crowding: f32,
    power_share: f32,
}

#[derive(Clone, Copy, Default)]
struct Glow {
    height: f32,
    light: f32,
}

#[derive(Default)]
pub(super) struct Particles {
    /// Indexed by the partial's ID.
    sparks: Vec<Spark>,
    glows: Vec<Glow>,
    lit: usize,
    /// The more partials, the smaller each spark.
    spark_scale: f32,
    clock_seconds: f32,
    sprite: Option<TextureHandle>,
}

/// A share from 0 to 1 that stays with a spark, and is spread evenly over any run of IDs.
fn hash_of(id: usize, salt: u32) -> f32 {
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
        let skyline = snapshot.map_or([SparkBand::default(); BANDS + 1], |snapshot| self.aim(snapshot));
        let [across, up, trail, fade_in, fade_out] =
            [ACROSS_SECONDS, UP_SECONDS, TRAIL_SECONDS, FADE_IN_SECONDS, FADE_OUT_SECONDS]
                .map(|lag| approach(seconds, lag));

        self.glows.resize(BANDS / BANDS_PER_GLOW, Glow::default());
        for (glow, bands) in self.glows.iter_mut().zip(skyline.chunks(BANDS_PER_GLOW)) {
            let light = bands.iter().map(|band| band.power_share).sum::<f32>().sqrt();
            glow.light += (light - glow.light) * up;
            glow.height += (bands.iter().map(|band| band.height).fold(0.0, f32::max) - glow.height) * up;
        }

        self.lit = 0;
        for (id, spark) in self.sparks.iter_mut().enumerate() {
            let band = spark.goal_across * (BANDS - 1) as f32;
            let below = skyline[band as usize];
            let above = skyline[band as usize + 1];
            let between = band - (band as usize) as f32;
            let ceiling = egui::lerp(below.height..=above.height, between);
            let crowding = egui::lerp(below.crowding..=above.crowding, between);
            let shown = (5.0 - 4.0 * crowding * hash_of(id, 0xbb67_ae85)).clamp(0.0, 1.0);
            let light = if spark.sounding { (6.0 * ceiling).min(shown) } else { 0.0 };
            if light < DARK && spark.light < DARK {
                spark.light = 0.0;
                continue;
            }
            let rank = hash_of(id, 0x9e37_79b9);
            let pace = hash_of(id, 0xc13f_a9a9);
            let turns = self.clock_seconds * (0.15 + 0.35 * pace) + 7.0 * hash_of(id, 0x91e1_0da5);
            // A slight wander keeps sparks that share one frequency apart, in the shape of a flame.
            let spread = (0.004 + 0.018 * crowding.min(1.0).powi(2)) * (1.05 - rank);
            let wander = vec2(spread * pace * sway(1.7 * turns), 0.035 * sway(turns));
            let goal =
                vec2(spark.goal_across + wander.x, ceiling * (0.04 + 0.94 * rank * (1.5 - 0.5 * rank) + wander.y));
            if spark.light == 0.0 {
                (spark.head, spark.tail, spark.drawn_weight) = (goal, goal, spark.goal_weight);
            }
            if spark.sounding {
                spark.head += (goal - spark.head) * vec2(across, up);
                spark.drawn_weight += (spark.goal_weight - spark.drawn_weight) * up;
            }
            spark.tail += (spark.head - spark.tail) * trail;
            spark.light += (light - spark.light) * if light > spark.light { fade_in } else { fade_out };
            self.lit += 1;
        }
    }

    /// Tells each spark its frequency and its weight, and returns the swarm's spectrum.
    fn aim(&mut self, snapshot: &Snapshot) -> [SparkBand; BANDS + 1] {
        const EDGE: usize = NEIGHBOURS.len() / 2;
        let mut counts = [0.0f32; BANDS + 1 + 2 * EDGE];
        let mut weights = [0.0f32; BANDS + 1 + 2 * EDGE];
        for particle in snapshot.swarm.iter().filter(|particle| usize::from(particle.id) < MAX_SWARM) {
            let id = usize::from(particle.id);
            if id >= self.sparks.len() {
                self.sparks.resize(id + 1, Spark::default());
            }
            let spark = &mut self.sparks[id];
            let weight = particle.weight.max(1e-12);
            spark.goal_across = axis::across(particle.hz);
            spark.goal_weight = egui::remap_clamp(rough_log2(weight), WEIGHTS_LOG2[0]..=WEIGHTS_LOG2[1], 0.0..=1.0);
            spark.speed = particle.octaves_per_second.abs().min(2.0) / 2.0;
            spark.sounding = true;
            let band = (spark.goal_across * (BANDS - 1) as f32 + 0.5) as usize + EDGE;
            counts[band] += 1.0;
            weights[band] += weight;
        }
        let count = snapshot.swarm.len().max(1) as f32;
        self.spark_scale = (USUAL_COUNT / count.max(64.0)).powf(0.2);
        let power_each = 2.0 * snapshot.swarm_rms.powi(2) / count;
        let room = CROWD / self.spark_scale.powi(2);
        std::array::from_fn(|band| {
            let [below, weight, above] = [EDGE - 1, EDGE, EDGE + 1].map(|offset| weights[band + offset]);
            let power = (weight + 0.4 * (below + above)) * power_each;
            let crowd: f32 = counts[band..].iter().zip(NEIGHBOURS).map(|(count, share)| count * share).sum();
            let height = axis::up(10.0 * power.log10(), band as f32 / (BANDS - 1) as f32);
            SparkBand { height, crowding: crowd / room, power_share: weight / count }
        })
    }

    pub(super) fn paint(&mut self, painter: &Painter, plot: Rect, strength: f32) {
        if self.lit == 0 {
            return;
        }
        let sprite =
            self.sprite.get_or_insert_with(|| painter.ctx().load_texture("spark", sprite(), TextureOptions::LINEAR));
        let mut mesh = Mesh::with_texture(sprite.id());
        mesh.reserve_vertices(7 * self.lit + 4 * self.glows.len());
        mesh.reserve_triangles(3 * self.lit + 2 * self.glows.len());
        // In a small plot the sparks would run together.
        let scale = (plot.area() / USUAL_PLOT_AREA).sqrt().clamp(0.6, 1.3);

        for (index, glow) in self.glows.iter().enumerate().filter(|(_, glow)| glow.light > 3.0 * DARK) {
            let across = ((index as f32 + 0.5) * BANDS_PER_GLOW as f32 - 0.5) / (BANDS - 1) as f32;
            let centre = place(plot, across, 0.5 * glow.height);
            let size = glow.height * plot.height();
            add_glow(
                &mut mesh,
                centre,
                vec2(48.0 * scale, 0.8 * size),
                light(0.55, 0.3 * strength * glow.light.min(0.8)),
            );
        }
        for (id, spark) in self.sparks.iter().enumerate().filter(|(_, spark)| spark.light > 0.0) {
            let head = place(plot, spark.head.x, spark.head.y);
            let twinkle = hash_of(id, 0x6a09_e667).powi(2);
            let power = strength * spark.light * (0.5 + 0.2 * spark.drawn_weight + 0.3 * twinkle);
            let radius =
                3.6 * scale * self.spark_scale * (0.5 + 0.75 * spark.drawn_weight.powi(2)) * (0.8 + 0.45 * twinkle);
            add_glow(
                &mut mesh,
                head,
                Vec2::splat(radius),
                light(1.0 - spark.drawn_weight * (1.0 - 0.5 * spark.speed), power),
            );
            let behind = place(plot, spark.tail.x, spark.tail.y) - head;
            let length = behind.length_sq().sqrt();
            if length > radius {
                let tip = head + behind * (LONGEST_TRAIL_POINTS / length).min(1.0);
                add_trail(&mut mesh, head, tip, behind.rot90() * (0.7 * radius / length), light(0.9, 0.4 * power));
            }
        }
        painter.add(mesh);
    }
}

/// Light that adds up: where sparks overlap, gold burns to white.
fn light(redness: f32, power: f32) -> Color32 {
    let channel = |index: usize| (egui::lerp(f32::from(GOLD[index])..=f32::from(EMBER[index]), redness) * power) as u8;
    Color32::from_rgb_additive(channel(0), channel(1), channel(2))
}

fn add_glow(mesh: &mut Mesh, centre: Pos2, radius: Vec2, color: Color32) {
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

/// A bright core in a soft skirt, by the square of the distance from its centre.
pub(in crate::editor) fn spark_profile(square: f32) -> f32 {
    0.72 * (-9.0 * square).exp() + 0.28 * (1.0 - square).max(0.0).powi(2)
}

fn sprite() -> ColorImage {
    const SIDE: usize = 48;
    let pixel = |index: usize| {
        let from_centre = (vec2((index % SIDE) as f32, (index / SIDE) as f32) + Vec2::splat(0.5)) / (SIDE as f32 / 2.0)
            - Vec2::splat(1.0);
        Color32::from_white_alpha((255.0 * spark_profile(from_centre.length_sq())) as u8)
    };
    ColorImage::new([SIDE; 2], (0..SIDE * SIDE).map(pixel).collect())
}
