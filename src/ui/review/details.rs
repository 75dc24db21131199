//! All that the inspector and the plots say about one voyage, worked out on a worker.

use std::borrow::Cow;

use strum::IntoEnumIterator;

use super::encounters::{Encounter, encounters};
use crate::ais::{Cadence, Traffic, Voyage, heard_runs, resample};
use crate::detect::Detector;
use crate::encounters::ranges;
use crate::error::Result;
use crate::geo::turn;
use crate::jobs::Progress;
use crate::lanes::Associator;
use crate::model::{Feature, Forecast, Outlook, Point};
use crate::project::Project;
use crate::words;

/// Letters of a ship's name that fit beside its plot.
const MOST_LETTERS: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Scale {
    #[default]
    Linear,
    /// The values are logarithms to base 10.
    Log,
    /// The values are courses, unwrapped so that the curve is continuous across north.
    Compass,
    /// The values are logarithms of metres.
    Range,
}

/// One plot. Its curves are pairs of time and value, broken wherever the value is NaN.
#[derive(Default)]
pub struct Strip {
    pub name: Cow<'static, str>,
    pub unit: &'static str,
    pub scale: Scale,
    /// The least height of the plot, in its own values, so that noise is not blown up to fill it.
    pub least_span: f64,
    pub curve: Vec<[f64; 2]>,
    pub forecast: Vec<[f64; 2]>,
    /// The band that holds nine tenths of ordinary traffic.
    pub normal: Option<[f64; 2]>,
}

impl Strip {
    pub fn say(&self, value: f64) -> String {
        let value = match self.scale {
            Scale::Compass => return format!("{:03.0}°", value.round().rem_euclid(360.0)),
            Scale::Range => return words::distance(10_f64.powf(value)),
            Scale::Log => 10_f64.powf(value),
            Scale::Linear => value,
        };
        if self.unit == "m" && value.abs() >= 10_000.0 {
            return format!("{:.0} km", value / 1000.0);
        }
        let decimals = match value.abs() {
            size if size >= 100.0 || value == value.round() => 0,
            size if size >= 1.0 || self.scale == Scale::Linear => 1,
            size => (1.0 - size.log10().floor()).min(6.0) as usize,
        };
        format!("{value:.decimals$}{}{}", if matches!(self.unit, "°" | "") { "" } else { " " }, self.unit)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Sheet {
    #[default]
    Epistemic,
    Aleatoric,
    Motion,
    /// Only for a finding about two ships.
    Range,
}

pub struct VoyageDetails {
    /// By [`Sheet`].
    pub sheets: [Vec<Strip>; 4],
    pub outlooks: Vec<Outlook>,
    /// Each forecast's time, and its epistemic uncertainty as a multiple of the usual.
    pub levels: Vec<(f64, f32)>,
    /// The length of the steps of both.
    pub cadence: Cadence,
    pub encounters: Vec<Encounter>,
}

impl VoyageDetails {
    /// Encounters are sought within `span`.
    pub fn of(
        project: &Project,
        traffic: &Traffic,
        (voyage, partner): (&Voyage, Option<&Voyage>),
        span: [f64; 2],
        progress: &Progress,
    ) -> Result<Self> {
        let (encounters, shown) = (encounters(traffic, voyage, span), voyage.between(span[0], span[1]));
        progress.check()?;
        let range = partner.map(|other| between(traffic, voyage, other)).unwrap_or_default();
        let Some(learned) = project.learned() else {
            let cadence = Cadence::of(shown);
            let steps = resample(voyage, cadence.seconds()).into_iter().flatten();
            let points: Vec<Point> = steps.map(|step| Point { step, lane: None, forecast: None }).collect();
            let motion =
                motion(Steps { points: &points, cadence }, project.lanes().map(|lanes| Associator::new(lanes)));
            return Ok(Self {
                sheets: [Vec::new(), Vec::new(), motion, range],
                outlooks: Vec::new(),
                levels: Vec::new(),
                cadence,
                encounters,
            });
        };
        let chosen = project.settings.detector;
        let detector = if learned.detectors().contains(&chosen) { chosen } else { Detector::Combined };
        let cadence = learned.cadence(detector, shown);
        let (points, normal) =
            (&project.points(traffic, voyage, detector, cadence), learned.normal_range(detector, cadence));
        progress.check()?;
        let steps = Steps { points, cadence };
        let sheets = [
            uncertainty(steps, |forecast| forecast.epistemic, normal.epistemic),
            uncertainty(steps, |forecast| forecast.aleatoric, normal.aleatoric),
            motion(steps, project.lanes().map(|lanes| Associator::new(lanes))),
            range,
        ];
        let levels = points
            .iter()
            .filter_map(|point| Some((point.step.time, normal.epistemic_level(point.forecast.as_ref()?)?)));
        Ok(Self {
            sheets,
            levels: levels.collect(),
            outlooks: learned.outlooks(traffic, voyage, cadence),
            cadence,
            encounters,
        })
    }

    /// The latest forecast made at or just before a time.
    pub fn outlook_at(&self, time: f64) -> Option<&Outlook> {
        let latest = self.outlooks.partition_point(|outlook| outlook.from.time <= time).checked_sub(1)?;
        Some(&self.outlooks[latest]).filter(|outlook| time - outlook.from.time <= 2.0 * self.cadence.seconds())
    }
}

#[derive(Clone, Copy)]
struct Steps<'a> {
    points: &'a [Point],
    cadence: Cadence,
}

/// Broken where the vessel was unheard, since a step there is only interpolated.
fn curve(Steps { points, cadence }: Steps, mut value: impl FnMut(usize, &Point) -> Option<f64>) -> Vec<[f64; 2]> {
    let mut curve: Vec<[f64; 2]> = Vec::with_capacity(points.len());
    for (i, point) in points.iter().enumerate() {
        if let Some(&[last, _]) = curve.last().filter(|last| point.step.time - last[0] > cadence.longest_gap()) {
            curve.push([last, f64::NAN]);
        }
        let value = value(i, point).filter(|value| value.is_finite() && point.step.observed(cadence));
        curve.push([point.step.time, value.unwrap_or(f64::NAN)]);
    }
    curve
}

fn uncertainty(steps: Steps, pick: fn(&Forecast) -> [f32; 4], normal: [[f32; 3]; 4]) -> Vec<Strip> {
    let log = |value: f32| f64::from(value).log10();
    let strip = |feature: Feature| {
        let (i, [low, _, high]) = (feature as usize, normal[feature as usize]);
        Strip {
            name: ["Longitude", "Latitude", "Course", "Speed"][i].into(),
            unit: feature.unit(),
            scale: Scale::Log,
            least_span: 0.5,
            curve: curve(steps, |_, point| Some(log(pick(point.forecast.as_ref()?)[i]))),
            forecast: Vec::new(),
            normal: (low > 0.0).then(|| [log(low), log(high)]),
        }
    };
    Feature::iter().map(strip).collect()
}

fn motion(steps: Steps, lanes: Option<Associator>) -> Vec<Strip> {
    let points = steps.points;
    let unwrapped = points.iter().scan(0.0, |course, point| {
        *course += turn(*course, point.step.cog.into());
        Some(*course)
    });
    let courses: Vec<f64> = unwrapped.collect();
    let fix = |at, cog| lanes.as_ref()?.nearest(at, cog);
    let fixes: Vec<_> = points.iter().map(|point| fix(point.step.at, point.step.cog)).collect();
    // An offset from one lane does not join up with an offset from the next.
    let lane = |i: usize| fixes[i].filter(|fix| fixes[i.saturating_sub(1)].is_none_or(|last| last.edge == fix.edge));
    let forecast_offset = |i, point: &Point| {
        let expected = fix(point.forecast?.at, point.step.cog)?;
        (expected.edge == lane(i)?.edge).then_some(expected.offset.into())
    };
    vec![
        Strip {
            name: "Speed".into(),
            unit: "kn",
            least_span: 2.0,
            curve: curve(steps, |_, point| Some(point.step.sog.into())),
            forecast: curve(steps, |_, point| Some(point.forecast?.sog.into())),
            ..Strip::default()
        },
        Strip {
            name: "Course".into(),
            scale: Scale::Compass,
            least_span: 20.0,
            curve: curve(steps, |i, _| Some(courses[i])),
            forecast: curve(steps, |i, point| Some(courses[i] + turn(courses[i], point.forecast?.cog.into()))),
            ..Strip::default()
        },
        Strip {
            name: "Lane offset".into(),
            unit: "m",
            least_span: 200.0,
            curve: curve(steps, |i, _| Some(lane(i)?.offset.into())),
            forecast: curve(steps, forecast_offset),
            ..Strip::default()
        },
    ]
}

/// The range between two ships, and the speed of each.
fn between(traffic: &Traffic, own: &Voyage, other: &Voyage) -> Vec<Strip> {
    let speed = |voyage: &Voyage| {
        let runs = heard_runs(&voyage.reports).map(|run| {
            let points = run.iter().map(|report| [report.time, report.sog.into()]);
            points.chain([[run[run.len() - 1].time, f64::NAN]])
        });
        let name = traffic.vessel_of(voyage).label().chars().take(MOST_LETTERS).collect::<String>().into();
        Strip { name, unit: "kn", least_span: 2.0, curve: runs.flatten().collect(), ..Strip::default() }
    };
    let shared = own.span().shared_with(other.span());
    let curve = ranges(own, other, [shared.start, shared.end]);
    // On a logarithmic scale, 50 m can be told from 300 m beside ranges of miles.
    let curve = curve.into_iter().map(|[time, metres]| [time, metres.clamp(1.0, f64::MAX).log10()]).collect();
    let range = Strip { name: "Range".into(), scale: Scale::Range, least_span: 0.5, curve, ..Strip::default() };
    vec![range, speed(own), speed(other)]
}
