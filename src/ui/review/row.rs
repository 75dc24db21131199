//! One row of the list: who, what, where, when, and how much it matters.

use eframe::egui::{Align2, Color32, FontId, Pos2, Response, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::ais::Traffic;
use crate::casebook::Verdict;
use crate::project::Listed;
use crate::ui::theme::{self, BODY, RADIUS, SMALL, tokens};
use crate::ui::{Cx, widgets};
use crate::words;

pub const HEIGHT: f32 = 52.0;
/// The scores of an empty bar and of a full one: once in 10 hours, and once in 100,000.
const METER_SCORES: [f64; 2] = [1.0, 5.0];
/// In a period of over half a year, a finding's year says more than its hour.
const YEAR_NEEDED_S: f64 = 183.0 * 86_400.0;

/// `folded` more findings of its vessel are hidden under it.
pub fn show(ui: &mut Ui, cx: &Cx, traffic: &Traffic, (listed, folded): (Listed, usize), selected: bool) -> Response {
    let (tokens, finding) = (tokens(ui), listed.finding);
    let vessel = finding.label_in(traffic);
    let judged = cx.project.casebook().case(finding);
    let verdict = judged.and_then(|judged| judged.verdict);
    let lowered = finding.moved.as_ref().map(|moved| finding.rate > moved.from_rate);
    let is_new = cx.project.is_new(finding);
    let live = cx.project.live().filter(|_| cx.is_live());
    let [is_open, is_withdrawn] =
        live.map_or([false; 2], |it| [&it.open, &it.withdrawn].map(|ids| ids.contains(&finding.id)));
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::CLICK);
    response.widget_info(|| {
        let verdict = verdict.map_or("unjudged".into(), |verdict| verdict.to_string());
        let new = [(is_new, ", new"), (is_open, ", open"), (is_withdrawn, ", withdrawn")]
            .iter()
            .find(|it| it.0)
            .map_or("", |it| it.1);
        let more = if folded > 0 { format!(", and {folded} more") } else { String::new() };
        let name = format!("Finding {}: {vessel}, {}, {verdict}{new}{more}", listed.rank, finding.kind.title());
        WidgetInfo::selected(Role::Button, true, selected, name)
    });
    let painter = ui.painter();
    if selected || response.hovered() {
        let ground = if selected { tokens.accent_wash } else { tokens.control.gamma_multiply(0.6) };
        painter.rect_filled(rect.shrink2(vec2(0.0, 1.0)), RADIUS, ground);
    }
    let small = FontId::proportional(SMALL);
    let gutter = rect.left() + 19.0;
    let rank_font = FontId::proportional(if listed.rank < 10_000 { SMALL } else { 9.0 });
    painter.text(pos2(gutter, rect.top() + 12.0), Align2::CENTER_CENTER, listed.rank, rank_font, tokens.weak);
    if let Some(verdict) = verdict {
        let (mark, colour) = if verdict == Verdict::Confirmed { ("✓", tokens.good) } else { ("✗", tokens.weak) };
        painter.text(pos2(gutter, rect.top() + 29.0), Align2::CENTER_CENTER, mark, theme::bold(BODY), colour);
    }
    let dismissed = is_withdrawn || verdict == Some(Verdict::Dismissed);
    let ink = |colour| if dismissed { tokens.weak } else { colour };
    let (left, right) = (rect.left() + 38.0, rect.right() - 10.0);
    let needs_year = cx.project.viewed().is_some_and(|view| view.summary.seconds() > YEAR_NEEDED_S);
    let time = words::time_as(finding.start, if needs_year { "%-d %b %Y" } else { "%-d %b %H:%M" });
    let time = painter.text(pos2(right, rect.top() + 5.0), Align2::RIGHT_TOP, time, small.clone(), tokens.weak);
    let name_at = pos2(left, rect.top() + 4.0);
    widgets::paint_line(ui, name_at, time.left() - left - 8.0, &vessel, theme::bold(BODY), ink(tokens.strong));
    let noted = judged.is_some_and(|judged| !judged.note.is_empty());
    let more = format!("+{} more", words::count(folded));
    let tags = [
        (folded > 0, more.as_str(), tokens.accent),
        (listed.zone.is_some(), "watched", tokens.forecast),
        (listed.watch_list.is_some(), "watch list", tokens.forecast),
        (listed.uncertain, "uncertain", tokens.warning),
        (lowered == Some(true), "lowered", tokens.weak),
        (lowered == Some(false), "raised", tokens.alarm),
        (noted, "note", tokens.accent),
        (is_new, "new", tokens.good),
        (is_open, "open", tokens.alarm),
        (is_withdrawn, "withdrawn", tokens.weak),
    ];
    let (y, mut end) = (rect.top() + 20.0, right);
    for (_, tag, colour) in tags.into_iter().filter(|tag| tag.0) {
        end = painter.text(pos2(end, y), Align2::RIGHT_TOP, tag, small.clone(), colour).left() - 6.0;
    }
    let taken =
        widgets::paint_line(ui, pos2(left, y), end - left, finding.kind.title(), small.clone(), ink(tokens.text));
    if end - left - taken > 40.0 {
        let rest = format!(" · {}", words::duration(finding.end - finding.start));
        widgets::paint_line(ui, pos2(left + taken, y), end - left - taken, &rest, small.clone(), tokens.weak);
    }
    let meter = score_meter(ui, pos2(right, rect.top() + 41.0), finding.score(), ink(tokens.alarm));
    let place = words::capitalised(words::place(finding.at));
    widgets::paint_line(ui, pos2(left, rect.top() + 34.0), meter - left - 6.0, &place, small, tokens.weak);
    response.on_hover_text(format!("{}. Score {:.1}.", cx.project.explain(finding), finding.score()))
}

/// Paints a score as a bar that ends at a point, and returns where it begins.
fn score_meter(ui: &Ui, end: Pos2, score: f64, ink: Color32) -> f32 {
    let whole = Align2::RIGHT_CENTER.anchor_size(end, vec2(36.0, 4.0));
    let share = ((score - METER_SCORES[0]) / (METER_SCORES[1] - METER_SCORES[0])).clamp(0.1, 1.0) as f32;
    ui.painter().rect_filled(whole, 2.0, tokens(ui).line);
    ui.painter().rect_filled(whole.with_max_x(whole.left() + share * whole.width()), 2.0, ink);
    whole.left()
}
