//! A report's maps: land and traffic as a picture, under lines and lettering that print sharply.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::html::{Html, html, path, px};
use crate::ais::Report;
use crate::chart::{self, Frame, Palette, Tracks, TrafficStyle};
use crate::error::Result;
use crate::export::Entry;
use crate::export::entry::Illustration;
use crate::geo::{Area, NAUTICAL_MILE};
use crate::lanes::LaneGraph;

/// The picture's pixels in one of the page's.
const ZOOM: f64 = 1.25;

pub struct Maps<'a> {
    pub tracks: Option<Tracks>,
    pub lanes: Option<&'a LaneGraph>,
}

impl Maps<'_> {
    /// The waters, with some findings marked by their ranks. The first are the last to be grouped.
    pub fn overview(&self, waters: Area, findings: &[(usize, &Entry)]) -> Result<Html> {
        let corners = [(waters.west, waters.south), (waters.east, waters.north)]
            .map(|(lon, lat)| crate::geo::LonLat::new(lon, lat));
        let places = findings.iter().map(|(_, entry)| entry.finding.at).chain(corners).chain([waters.centre()]);
        let frame = Frame::around(Area::around(places).unwrap_or(waters), [880.0, 480.0], 2.0 * NAUTICAL_MILE);
        let markers = chart::markers(findings.iter().map(|(_, entry)| frame.project(entry.finding.at)));
        let marks = markers.iter().rev().map(|marker| {
            let ((rank, entry), [x, y]) = (findings[marker.first], marker.centre.map(px));
            html!(
                concat!(
                    r##"<a href="#finding-{0}"><path class="leader" d="{1}"/><circle class="mark {2}" cx="{3}" cy="{4}" r="9"/>"##,
                    r#"<text class="rank" x="{3}" y="{4}">{0}</text><text class="more" x="{3}" y="{4}" dx="7" dy="-7">{5}</text></a>"#
                ),
                rank,
                path([[marker.place, marker.centre]]),
                entry.verdict_word().unwrap_or_default(),
                x,
                y,
                if marker.more > 0 { format!("+{}", marker.more) } else { String::new() }
            )
        });
        self.draw(&frame, 0.6, "The findings' places", marks.collect())
    }

    pub fn of_finding(&self, entry: &Entry, around: &Illustration) -> Result<Html> {
        let other = entry.partner.as_ref().map_or(&[][..], |partner| &partner.stretch);
        let area = Area::around(entry.stretch.iter().chain(other).map(|report| report.at).chain([entry.finding.at]));
        let Some(area) = area else { return Ok(Html::default()) };
        let mut frame = Frame::around(area, [400.0, 344.0], NAUTICAL_MILE);
        // Room for what the vessel did before and after.
        frame.scale *= 0.55;
        let marks = [
            track(&frame, &around.other_track, "other"),
            track(&frame, &around.track, "own"),
            track(&frame, other, "flagged"),
            ends(&frame, other),
            track(&frame, &entry.stretch, "flagged"),
            ends(&frame, &entry.stretch),
        ];
        self.draw(&frame, 0.5, "The flagged stretch", marks.into_iter().collect())
    }

    /// A vessel's whole track, with some places on it numbered from 1.
    pub fn of_track(&self, reports: &[Report], places: &[crate::geo::LonLat]) -> Result<Html> {
        let Some(area) = Area::around(reports.iter().map(|report| report.at)) else { return Ok(Html::default()) };
        let frame = Frame::around(area, [880.0, 420.0], NAUTICAL_MILE);
        let numbers = chart::markers(places.iter().map(|&at| frame.project(at))).into_iter().rev().map(|marker| {
            let [x, y] = marker.centre.map(px);
            html!(
                r#"<path class="leader" d="{0}"/><circle class="mark" cx="{1}" cy="{2}" r="9"/><text class="rank" x="{1}" y="{2}">{3}</text>"#,
                path([[marker.place, marker.centre]]),
                x,
                y,
                marker.first + 1
            )
        });
        let marks = [track(&frame, reports, "own"), ends(&frame, reports), numbers.collect()];
        self.draw(&frame, 0.5, "The vessel's track", marks.into_iter().collect())
    }

    fn draw(&self, frame: &Frame, traffic_opacity: f32, name: &str, marks: Html) -> Result<Html> {
        let fine = Frame { scale: frame.scale * ZOOM, size: frame.size.map(|side| side * ZOOM), ..*frame };
        let mut picture = chart::draw_land(&fine, &Palette::DAY, ZOOM);
        let style = TrafficStyle { palette: &Palette::DAY, density: false, unexplained_only: false, zoom: ZOOM };
        if let Some(traffic) = self.tracks.as_ref().and_then(|tracks| tracks.draw(&fine, None, style)) {
            picture.cover(&traffic, traffic_opacity);
        }
        // The eye cannot tell the lowest bits, and they make up much of a PNG.
        picture.rgba.iter_mut().for_each(|part| *part |= 3);
        let edges = self.lanes.iter().flat_map(|lanes| (0..lanes.edges.len()).map(|edge| lanes.ends(edge)));
        let lanes = edges.filter_map(|ends| {
            chart::clip(frame.project_line(ends).collect::<Vec<_>>().try_into().ok()?, frame.size, 0.0)
        });
        let ([width, height], (bar, miles)) = (frame.size, chart::scale_bar(frame, 110.0));
        Ok(html!(
            concat!(
                r#"<svg class="map" viewBox="0 0 {0} {1}" role="img" aria-label="{2}">"#,
                r#"<image width="{0}" height="{1}" href="data:image/png;base64,{3}"/>{4}<path class="lane" d="{5}"/>{6}"#,
                r#"<path class="bar" d="M{7} {8}v4h-{9}v-4"/><text class="miles" x="{7}" y="{10}">{11}</text></svg>"#
            ),
            width,
            height,
            name,
            BASE64_STANDARD.encode(picture.png()?),
            [graticule(frame), towns(frame)].into_iter().collect::<Html>(),
            path(lanes),
            marks,
            width - 10.0,
            height - 14.0,
            px(bar),
            height - 17.0,
            miles
        ))
    }
}

fn towns(frame: &Frame) -> Html {
    let town = |(name, [x, y]): (&str, [f64; 2])| {
        html!(
            r#"<circle class="town" cx="{0}" cy="{1}" r="1.8"/><text class="town" x="{0}" y="{1}" dx="4" dy="3">{2}</text>"#,
            px(x),
            px(y),
            name
        )
    };
    chart::town_names(frame).into_iter().map(town).collect()
}

fn graticule(frame: &Frame) -> Html {
    let [meridians, parallels] = chart::graticule(frame, 100.0);
    let meridians =
        meridians.into_iter().filter(|line| (0.0..frame.size[0] - 60.0).contains(&line.pixel)).filter_map(|line| {
            Some(html!(
                r#"<path class="grid" d="M{0} 0V{1}"/><text x="{0}" dx="3" y="11">{2}</text>"#,
                px(line.pixel),
                frame.size[1],
                line.label?
            ))
        });
    let parallels =
        parallels.into_iter().filter(|line| (28.0..frame.size[1]).contains(&line.pixel)).filter_map(|line| {
            Some(html!(
                r#"<path class="grid" d="M0 {0}H{1}"/><text x="3" y="{0}" dy="-3">{2}</text>"#,
                px(line.pixel),
                frame.size[0],
                line.label?
            ))
        });
    meridians.chain(parallels).collect()
}

fn track(frame: &Frame, reports: &[Report], class: &str) -> Html {
    let (lines, gaps) = chart::strokes(frame, reports);
    html!(
        r#"<path class="casing" d="{0}"/><path class="{1}" d="{0}"/><path class="{1} gap" d="{2}"/>"#,
        path(lines),
        class,
        path(gaps)
    )
}

/// A ring where the stretch begins, and a hull where it ends.
fn ends(frame: &Frame, stretch: &[Report]) -> Html {
    let (Some(first), Some(last)) = (stretch.first(), stretch.last()) else { return Html::default() };
    let ([x, y], [end_x, end_y]) = (frame.project(first.at).map(px), frame.project(last.at).map(px));
    html!(
        r#"<circle class="begins" cx="{}" cy="{}" r="3.5"/><path class="hull" d="M0-9 4-1V7H-4V-1Z" transform="translate({} {}) rotate({})"/>"#,
        x,
        y,
        end_x,
        end_y,
        last.cog.round()
    )
}
