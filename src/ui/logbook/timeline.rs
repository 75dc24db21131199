//! A vessel's time from left to right: what it did, where it called, whom it dealt with, its findings and its speed.

use eframe::egui::{Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, StrokeKind, Ui, pos2, vec2};

use super::Moment;
use super::colours::activity_colour;
use crate::ais::Span;
use crate::detect::Finding;
use crate::logbook::{Activity, VesselLog};
use crate::ui::map::{colour, palette};
use crate::ui::theme::{SMALL, tokens};
use crate::ui::widgets;
use crate::words;

/// Points: the width of the rows' names, the height of a row and of the axis, and the least width of a bar.
const NAMES: f32 = 64.0;
const ROW: f32 = 24.0;
const AXIS: f32 = 18.0;
const THINNEST: f32 = 3.0;
/// The least points between two labels of the axis, and the seconds that may be between them.
const LABEL_ROOM: f32 = 90.0;
const TICKS_S: [f64; 10] =
    [600.0, 1800.0, 3600.0, 7200.0, 10_800.0, 21_600.0, 43_200.0, 86_400.0, 172_800.0, 604_800.0];

struct Bar {
    moment: Moment,
    /// On the bar, and under the pointer.
    label: String,
    tip: String,
    fill: Color32,
}

/// Returns what was clicked.
pub fn show(ui: &mut Ui, log: &VesselLog, findings: &[Finding], chosen: Option<Moment>) -> Option<Moment> {
    let (whole, response) = ui.allocate_exact_size(ui.available_size(), Sense::click());
    let (response, tokens, font) =
        (response.accessible_name("Timeline of the vessel"), tokens(ui), FontId::proportional(SMALL));
    let (plot, span) = (Rect::from_min_max(whole.min + vec2(NAMES, 0.0), whole.max - vec2(0.0, AXIS)), log.span());
    let x =
        |time: f64| plot.left() + plot.width() * ((time - span.start) / span.seconds().max(1.0)).clamp(0.0, 1.0) as f32;
    paint_axis(ui, plot, span, x);

    let (pointer, mut pointed) = (response.hover_pos().or(response.interact_pointer_pos()), None);
    let rows = rows(ui, log, findings);
    for (index, (name, bars)) in (0_u8..).zip(&rows) {
        let top = plot.top() + ROW * f32::from(index);
        ui.painter().text(pos2(whole.left(), top + 0.5 * ROW), Align2::LEFT_CENTER, name, font.clone(), tokens.weak);
        for bar in bars {
            let (left, right) = (x(bar.moment.span.start), x(bar.moment.span.end));
            let rect = Rect::from_min_max(pos2(left, top + 2.0), pos2(right.max(left + THINNEST), top + ROW - 2.0));
            paint_bar(ui, rect, bar, chosen == Some(bar.moment));
            if pointer.is_some_and(|pointer| rect.expand(1.0).contains(pointer)) {
                pointed = Some(bar);
            }
        }
    }
    let speeds = Rect::from_min_max(plot.min + vec2(0.0, ROW * rows.len() as f32 + 6.0), plot.max);
    paint_speed(ui, speeds, log, x);
    let Bar { moment, tip, .. } = pointed?;
    let tip = format!(
        "{tip}\n{}, {}",
        words::period(moment.span.start, moment.span.end),
        words::duration(moment.span.seconds())
    );
    response.on_hover_text_at_pointer(tip).clicked().then_some(*moment)
}

fn rows(ui: &Ui, log: &VesselLog, findings: &[Finding]) -> [(&'static str, Vec<Bar>); 4] {
    let (palette, quiet) = (palette(ui), tokens(ui).control_hovered);
    let bar = |span: Span, at, label: &str, tip: String, fill| Bar {
        moment: Moment { span, at },
        label: label.into(),
        tip,
        fill,
    };
    let entries = log.entries.iter().map(|entry| {
        let (title, fill) = (entry.activity.title(), activity_colour(entry.activity, palette));
        let fill = if entry.activity == Activity::NotHeard { quiet } else { fill };
        bar(entry.span, entry.at, title, format!("{title}: {}", entry.place), fill)
    });
    let calls = log.calls().into_iter().map(|call| bar(call.span, call.at, call.harbour, call.harbour.into(), quiet));
    let dealings = log.dealings.iter().map(|one| bar(one.span, one.at, &one.words(), one.words(), tokens(ui).weak));
    let findings = findings.iter().map(|one| {
        bar(
            one.span(),
            one.at,
            one.kind.title(),
            format!("{}: {}", one.kind.title(), one.reason),
            colour(palette.flagged),
        )
    });
    [
        ("Activity", entries.collect()),
        ("Calls", calls.collect()),
        ("Dealings", dealings.collect()),
        ("Findings", findings.collect()),
    ]
}

fn paint_bar(ui: &Ui, rect: Rect, bar: &Bar, is_chosen: bool) {
    /// Points under which a label would be little more than its ellipsis.
    const LEAST_LABEL: f32 = 44.0;
    ui.painter().rect_filled(rect, 2.0, bar.fill);
    if rect.width() >= LEAST_LABEL {
        let ink = if bar.fill.intensity() > 0.55 { Color32::BLACK } else { Color32::WHITE };
        widgets::paint_line(
            ui,
            rect.min + vec2(5.0, 3.0),
            rect.width() - 8.0,
            &bar.label,
            FontId::proportional(SMALL),
            ink,
        );
    }
    if is_chosen {
        ui.painter().rect_stroke(rect, 2.0, Stroke::new(2.0, colour(palette(ui).marking)), StrokeKind::Outside);
    }
}

fn paint_axis(ui: &Ui, plot: Rect, span: Span, x: impl Fn(f64) -> f32) {
    let least = span.seconds() * f64::from(LABEL_ROOM / plot.width().max(1.0));
    let longest = TICKS_S[TICKS_S.len() - 1];
    let step = TICKS_S.into_iter().find(|&step| step >= least).unwrap_or((least / longest).ceil() * longest);
    for tick in (span.start / step).ceil() as i64..=(span.end / step).floor() as i64 {
        let (time, tokens) = (tick as f64 * step, tokens(ui));
        ui.painter().vline(x(time), plot.y_range(), Stroke::new(1.0, tokens.line));
        let label = words::time_as(time, if time % 86_400.0 == 0.0 { "%-d %b" } else { "%H:%M" });
        let place = pos2(x(time).min(plot.right() - 18.0), plot.bottom() + 3.0);
        ui.painter().text(place, Align2::CENTER_TOP, label, FontId::proportional(SMALL), tokens.weak);
    }
    let corner = pos2(plot.left() - NAMES, plot.bottom() + 3.0);
    ui.painter().text(corner, Align2::LEFT_TOP, "UTC", FontId::proportional(SMALL), tokens(ui).weak);
}

fn paint_speed(ui: &Ui, plot: Rect, log: &VesselLog, x: impl Fn(f64) -> f32) {
    /// Knots by which the scale grows, and the most points that are drawn.
    const SCALE_STEP_KN: f32 = 5.0;
    const MOST_POINTS: usize = 4000;
    if plot.height() < ROW {
        return;
    }
    let fastest = log.track.iter().map(|report| report.sog).fold(1.0, f32::max);
    let (top, tokens) = ((fastest / SCALE_STEP_KN).ceil() * SCALE_STEP_KN, tokens(ui));
    let label = format!("Speed,\n0 to {top:.0} kn");
    ui.painter().text(
        plot.left_center() - vec2(NAMES, 0.0),
        Align2::LEFT_CENTER,
        label,
        FontId::proportional(SMALL),
        tokens.weak,
    );
    for heard in log.entries.split(|entry| entry.activity == Activity::NotHeard) {
        let Some(span) = Span::around(heard.iter().map(|entry| entry.span)) else { continue };
        let reports = log.track_during(span).iter().step_by(log.track.len() / MOST_POINTS + 1);
        let points: Vec<Pos2> =
            reports.map(|report| pos2(x(report.time), plot.bottom() - plot.height() * report.sog / top)).collect();
        ui.painter().line(points, Stroke::new(1.3, tokens.accent));
    }
}
