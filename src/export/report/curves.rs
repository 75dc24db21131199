//! A finding's curves: the range to a second vessel, speed, course, and the epistemic uncertainty of each feature.

use strum::IntoEnumIterator;

use super::html::{Html, html, path, px};
use crate::ais::heard_runs;
use crate::detect::Finding;
use crate::export::entry::Illustration;
use crate::geo::{NAUTICAL_MILE, turn, wrap_360};
use crate::model::{Feature, Point};
use crate::words;

/// The plotting area's sides, in a picture of 230 by 112.
const LEFT: f64 = 34.0;
const RIGHT: f64 = 224.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 96.0;

/// Unbroken runs of time and value.
type Runs = Vec<Vec<[f64; 2]>>;

struct Curve {
    title: String,
    runs: Runs,
    /// Values that the axis must hold as well.
    holds: [f64; 2],
    normal: Option<[f64; 2]>,
    is_course: bool,
}

pub fn of(finding: &Finding, around: &Illustration) -> Html {
    let heard = || heard_runs(&around.track);
    let speeds = heard().map(|run| run.iter().map(|report| [report.time, report.sog.into()]).collect()).collect();
    let first = around.track.first().map_or(0.0, |report| f64::from(report.cog));
    let mut course = first;
    let mut unwrapped = |cog: f32| {
        course += turn(course, cog.into());
        course
    };
    let courses = heard().map(|run| run.iter().map(|report| [report.time, unwrapped(report.cog)]).collect()).collect();
    let motion = [
        Curve { title: "Speed (kn)".into(), runs: speeds, holds: [0.0, 1.0], normal: None, is_course: false },
        Curve {
            title: "Course (°)".into(),
            runs: courses,
            holds: [first - 10.0, first + 10.0],
            normal: None,
            is_course: true,
        },
    ];
    let uncertainties = Feature::iter().map(|feature| {
        let value = |point: &Point| Some([point.step.time, point.forecast?.epistemic[feature as usize].into()]);
        let values: Vec<[f64; 2]> =
            around.points.iter().filter_map(value).filter(|[_, value]| value.is_finite()).collect();
        let normal = around
            .normal
            .map(|normal| normal.epistemic[feature as usize])
            .filter(|range| range[2] > 0.0)
            .map(|[low, _, high]| [low.into(), high.into()]);
        Curve {
            title: format!("Uncertainty of {feature} ({})", feature.unit()),
            runs: values
                .chunk_by(|before, after| after[0] - before[0] <= around.cadence.seconds())
                .map(<[_]>::to_vec)
                .collect(),
            holds: [0.0, normal.map_or(0.0, |[_, high]| high)],
            normal,
            is_course: false,
        }
    });
    let range = (!around.ranges.is_empty()).then(|| Curve {
        title: "Range between the two (NM)".into(),
        runs: (around.ranges.split(|[_, metres]| metres.is_nan()))
            .map(|run| run.iter().map(|&[time, metres]| [time, metres / NAUTICAL_MILE]).collect())
            .collect(),
        holds: [0.0, 0.1],
        normal: None,
        is_course: false,
    });
    // The page has room for six.
    range.into_iter().chain(motion).chain(uncertainties).take(6).map(|curve| curve.draw(finding, around.span)).collect()
}

impl Curve {
    fn draw(mut self, finding: &Finding, [start, end]: [f64; 2]) -> Html {
        self.runs.iter_mut().for_each(|run| run.retain(|[time, _]| (start..=end).contains(time)));
        let values = || self.runs.iter().flatten().map(|point| point[1]).chain(self.holds);
        let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
        let unit = match most - least {
            span if !self.is_course => 10_f64.powf(span.max(1e-6).log10().floor()) / 2.0,
            ..60.0 => 10.0,
            ..180.0 => 30.0,
            _ => 90.0,
        };
        let (low, high) = ((least / unit).floor() * unit, ((most / unit).floor() + 1.0) * unit);
        if self.is_course && high - low >= 360.0 {
            self.title = format!("Course (°), on an axis of {}°", high - low);
        }
        let x = |time: f64| px(LEFT + (RIGHT - LEFT) * ((time - start) / (end - start).max(1.0)).clamp(0.0, 1.0));
        let y = |value: f64| px(BOTTOM - (BOTTOM - TOP) * (value - low) / (high - low));
        let figure = |value: f64| match self.is_course {
            true => format!("{:03.0}", wrap_360(value).abs()),
            false => ((value * 1e7).round() / 1e7).to_string(),
        };
        let normal = self.normal.map(|[low, high]| {
            html!(r#"<path class="normal" d="M{0} {2}H{1}V{3}H{0}Z"/>"#, LEFT, RIGHT, y(low), y(high))
        });
        let lines = self.runs.iter().map(|run| thinned(run.iter().map(|&[time, value]| [x(time), y(value)])));
        let clock = |time| words::time_as(time, if end - start > 86_400.0 { "%d %b %H:%M" } else { "%H:%M" });
        let empty = self
            .runs
            .iter()
            .all(Vec::is_empty)
            .then(|| html!(r#"<text x="129" y="60" text-anchor="middle">No forecast here</text>"#));
        html!(
            concat!(
                r#"<svg class="curve" viewBox="0 0 230 112" role="img" aria-label="{4}"><text class="title" x="{0}" y="13">{4}</text>"#,
                r#"{5}<path class="event" d="M{6} {2}H{7}V{3}H{6}Z"/><path class="axis" d="M{0} {2}V{3}H{1}"/><path class="line" d="{8}"/>"#,
                r#"<g text-anchor="end"><text x="{0}" dx="-3" y="{2}" dy="6">{9}</text><text x="{0}" dx="-3" y="{3}">{10}</text>"#,
                r#"<text x="{1}" y="108">{12}</text></g><text x="{0}" y="108">{11}</text>{13}</svg>"#
            ),
            LEFT,
            RIGHT,
            TOP,
            BOTTOM,
            self.title,
            normal.unwrap_or_default(),
            x(finding.start),
            x(finding.end).max(x(finding.start) + 1.5),
            path(lines),
            figure(high),
            figure(low),
            clock(start),
            clock(end),
            empty.unwrap_or_default()
        )
    }
}

/// Without the points that lie within half a pixel of the one before.
fn thinned(line: impl Iterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
    let mut line: Vec<_> = line.collect();
    line.dedup_by(|point, kept| (point[0] - kept[0]).abs() + (point[1] - kept[1]).abs() < 0.5);
    line
}
