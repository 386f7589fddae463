//! Colours and type.

use egui::{Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Shadow, Stroke, TextStyle};

use super::source_controls::controls_of;
use crate::engine::settings::{Group, Param, RouteSource};

pub(crate) const BACKDROP: Color32 = Color32::from_rgb(8, 10, 17);
pub(crate) const PANEL: Color32 = Color32::from_rgb(19, 22, 32);
pub(crate) const WELL: Color32 = Color32::from_rgb(13, 15, 24);
pub(crate) const RAISED: Color32 = Color32::from_rgb(33, 38, 53);
pub(crate) const LINE: Color32 = Color32::from_rgb(46, 52, 71);
pub(crate) const TEXT: Color32 = Color32::from_rgb(234, 237, 245);
pub(crate) const MUTED: Color32 = Color32::from_rgb(163, 171, 192);
pub(crate) const FAINT: Color32 = Color32::from_rgb(122, 131, 155);

// These stay apart with each kind of colour blindness, and the display gives each its own shape too.
pub(crate) const SWARM: Color32 = Color32::from_rgb(255, 176, 59);
pub(crate) const SINES: Color32 = Color32::from_rgb(104, 204, 255);
pub(crate) const NOISE: Color32 = Color32::from_rgb(38, 166, 128);
pub(crate) const TRANSIENTS: Color32 = Color32::from_rgb(250, 245, 215);
pub(crate) const TARGET: Color32 = Color32::from_rgb(172, 98, 240);
pub(crate) const OUTPUT: Color32 = Color32::from_rgb(255, 255, 255);
pub(crate) const SCALE: Color32 = Color32::from_rgb(240, 120, 170);
pub(crate) const ALERT: Color32 = Color32::from_rgb(255, 104, 92);
pub(crate) const NEUTRAL: Color32 = Color32::from_rgb(186, 196, 220);

const STRONG: &str = "strong";

pub(crate) fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

pub(crate) fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

/// The colour of a source's rings. They are named too, wherever the pointer rests on one.
pub(super) fn source(source: RouteSource) -> Color32 {
    match source {
        RouteSource::Lfo => Color32::from_rgb(84, 230, 222),
        RouteSource::Curve => Color32::from_rgb(176, 232, 88),
        RouteSource::Envelope => Color32::from_rgb(116, 150, 255),
        RouteSource::TargetEnvelope => Color32::from_rgb(196, 140, 255),
        RouteSource::Hit => Color32::from_rgb(255, 98, 120),
        RouteSource::Macro1 => Color32::from_rgb(255, 128, 214),
        RouteSource::Macro2 => Color32::from_rgb(255, 232, 110),
        RouteSource::Macro3 => Color32::from_rgb(110, 235, 160),
        RouteSource::Macro4 => Color32::from_rgb(255, 148, 112),
        RouteSource::ModWheel => Color32::from_rgb(170, 210, 235),
        RouteSource::Pressure => Color32::from_rgb(214, 184, 226),
        RouteSource::Velocity => Color32::from_rgb(222, 204, 164),
    }
}

/// A control has the colour of what it moves in the display, or of the source that it belongs to.
pub(super) fn accent(param: Param) -> Color32 {
    let owns = |source: &&RouteSource| source.knob() == Some(param) || controls_of(**source).contains(&param);
    if let Some(&owner) = RouteSource::ALL.iter().find(owns) {
        return source(owner);
    }
    match (param, param.spec().group) {
        (Param::Sines, _) | (_, Group::Sines) => SINES,
        (Param::Noise, _) | (_, Group::Noise) => NOISE,
        (Param::Transients, _) => TRANSIENTS,
        (Param::Snap | Param::Key | Param::Scale | Param::Tuning, _) => SCALE,
        (Param::Notes | Param::KeyGate | Param::KeyAttack | Param::KeyRelease, _) => SWARM,
        (Param::Swarm | Param::Dissolve, _) | (_, Group::Swarm | Group::Motion) => SWARM,
        (_, Group::Morph) => TARGET,
        _ => NEUTRAL,
    }
}

/// Light that adds to whatever lies beneath it.
pub(super) fn glow(colour: Color32, strength: f32) -> Color32 {
    colour.gamma_multiply(strength.clamp(0.0, 1.0)).additive()
}

/// Call once for each window, before its first frame.
pub(crate) fn install(context: &Context) {
    let mut fonts = FontDefinitions::empty();
    let faces: [(&str, &[u8]); 2] = [
        ("plain", include_bytes!("../../assets/fonts/Inter-Medium.otf")),
        (STRONG, include_bytes!("../../assets/fonts/Inter-SemiBold.otf")),
    ];
    for (name, bytes) in faces {
        fonts.font_data.insert(name.to_owned(), FontData::from_static(bytes).into());
    }
    fonts.families.insert(FontFamily::Proportional, vec!["plain".to_owned()]);
    fonts.families.insert(FontFamily::Monospace, vec!["plain".to_owned()]);
    fonts.families.insert(FontFamily::Name(STRONG.into()), vec![STRONG.to_owned()]);
    context.set_fonts(fonts);

    context.set_theme(egui::Theme::Dark);
    // The zoom is saved with the project, so only the editor's own menu may change it.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.text_styles.insert(TextStyle::Body, font(12.5));
        style.interaction.tooltip_delay = 0.6;
        style.interaction.selectable_labels = false;
        style.spacing.tooltip_width = 280.0;
        style.spacing.menu_margin = 8.into();
        style.spacing.item_spacing = egui::vec2(4.0, 2.0);
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        let visuals = &mut style.visuals;
        visuals.override_text_color = Some(TEXT);
        visuals.weak_text_color = Some(FAINT);
        visuals.window_fill = PANEL;
        visuals.window_stroke = Stroke::new(1.0, LINE);
        visuals.menu_corner_radius = CornerRadius::same(8);
        visuals.popup_shadow = Shadow { offset: [0, 6], blur: 22, spread: 0, color: Color32::from_black_alpha(150) };
        visuals.extreme_bg_color = BACKDROP;
        visuals.selection.bg_fill = SWARM.gamma_multiply(0.35);
        visuals.selection.stroke = Stroke::new(1.0, SWARM);
        visuals.text_cursor.stroke = Stroke::new(1.5, SWARM);
        visuals.text_cursor.blink = false;
    });
}
