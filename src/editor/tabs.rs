//! The pages' tabs. A dot marks each page that holds something in use.

use egui::{Rect, Role, Sense, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::controls::{self, button::Button};
use super::edits::Edits;
use super::pages::{BALANCE_PAGE, MACROS_PAGE, MOTION_PAGE, PAGES, params_in};
use super::theme;
use crate::engine::{Param, RouteSource};

const HEIGHT: f32 = 24.0;
/// The tabs share the spare room, up to this much on each.
const MOST_PADDING: f32 = 32.0;

/// The names of what a page holds that shapes the sound: controls that are moved and have an effect, or routed sources.
fn in_use(page: usize, edits: &Edits) -> Vec<&str> {
    if [MACROS_PAGE, MOTION_PAGE].contains(&page) {
        let mut sources: Vec<_> = edits.routes().iter().map(|route| route.source).collect();
        sources.dedup();
        sources.retain(|source| source.knob().is_some() == (page == MACROS_PAGE));
        return sources.into_iter().map(|source| edits.routing.name(source)).collect();
    }
    // A macro at rest moves nothing, and presets have many.
    let is_moved = |param| edits.heard.span(param) != [param.spec().default; 2];
    let used = params_in(PAGES[page].row).filter(|&param| is_moved(param) && edits.remedy(param).is_none());
    let solo = (page == BALANCE_PAGE && is_moved(Param::Solo)).then_some("Solo");
    used.map(|param| param.spec().name).chain(solo).collect()
}

/// A source that is dragged over a tab opens its page.
pub(super) fn show(ui: &Ui, bar: Rect, edits: &Edits, open: &mut Option<usize>) {
    let widths = PAGES.each_ref().map(|page| controls::LETTER_WIDTH * page.name.len() as f32);
    let padding = ((bar.width() - widths.iter().sum::<f32>()) / PAGES.len() as f32).min(MOST_PADDING);
    let mut left = bar.left();
    for (index, (page, width)) in PAGES.iter().zip(widths).enumerate() {
        let rect = Rect::from_min_size(pos2(left, bar.center().y - HEIGHT / 2.0), vec2(width + padding - 2.0, HEIGHT));
        left += width + padding;
        let is_open = *open == Some(index);
        let used = in_use(index, edits).join(", ");
        let mut help = page.help.to_owned();
        if !used.is_empty() {
            help += &format!("\nIn use: {used}.");
        }
        if is_open {
            help += "\nClick to fold the page away, for a larger display.";
        }
        let name = format!("{} page", page.name);
        let response = Button::text(page.name).named(&name).flat().lit(is_open, page.colour).show(ui, rect);
        controls::tooltip(&response, &help, None);
        if !used.is_empty() {
            let dot = Rect::from_center_size(rect.center_top() + vec2(width / 2.0 + 4.0, 6.0), Vec2::splat(6.0));
            ui.painter().circle_filled(dot.center(), dot.width() / 2.0, theme::SWARM);
            let mark = ui.interact(dot, response.id.with("in use"), Sense::hover());
            mark.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{} uses {used}", page.name)));
        }
        if response.clicked() {
            *open = (!is_open).then_some(index);
        } else if response.dnd_hover_payload::<RouteSource>().is_some() {
            *open = Some(index);
        }
    }
}
