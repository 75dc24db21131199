//! Plots as plain data, so that the same numbers are drawn, pictured and written as CSV.

use std::sync::mpsc::{Receiver, channel};

use eframe::egui::{Color32, Context, FontId, Frame, Rect, RichText, Sense, Shape, Stroke, Ui, UiBuilder, Vec2, vec2};
use egui_plot::{GridInput, GridMark, HoverPosition, Line, LineStyle, Plot, Points, VLine};

use crate::chart::Picture;
use crate::error::{Error, Result};
use crate::project::write_bytes;
use crate::ui::Cx;
use crate::ui::theme::{self, BODY, PADDING, SMALL, tokens};
use crate::words::inert;

/// Plots shown together. Series of the same name and look share one entry in its legend.
pub struct Figure {
    pub caption: String,
    pub charts: Vec<Chart>,
}

pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// A value of x to mark, such as the present setting.
    pub marked: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct Axis(pub &'static str, pub Scale);

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    Log,
    /// Shares, shown from 0 to 100%.
    Share,
}

pub struct Series {
    pub name: String,
    pub look: Look,
    /// A NaN breaks the line.
    pub points: Vec<[f64; 2]>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Look {
    /// The theme's colours in turn, and then the same again in dashes.
    Nth(usize),
    Dashed(usize),
    /// What the others are compared with.
    Reference,
}

impl Look {
    pub fn colour(self, ui: &Ui) -> Color32 {
        match self {
            Self::Nth(n) | Self::Dashed(n) => tokens(ui).series[n % tokens(ui).series.len()],
            Self::Reference => tokens(ui).strong,
        }
    }

    fn is_dashed(self, ui: &Ui) -> bool {
        match self {
            Self::Nth(n) => n >= tokens(ui).series.len(),
            Self::Dashed(_) | Self::Reference => true,
        }
    }
}

impl Series {
    pub fn new(name: impl Into<String>, look: Look, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { name: name.into(), look, points: points.into_iter().collect() }
    }
}

impl Scale {
    fn place(self, value: f64) -> f64 {
        if self == Self::Log { value.log10() } else { value }
    }

    fn text(self, place: f64) -> String {
        let (value, unit) = match self {
            Self::Linear => (place, ""),
            Self::Log => (10_f64.powf(place), ""),
            Self::Share => (100.0 * place, "%"),
        };
        // Three significant figures, with no trailing zeros.
        format!("{}{unit}", format!("{value:.2e}").parse::<f64>().unwrap_or(value) + 0.0)
    }

    fn grid(self, input: GridInput) -> Vec<GridMark> {
        let (low, high) = input.bounds;
        let mut marks: Vec<_> = match self {
            Self::Log if (1.0..30.0).contains(&(high - low)) => (low.floor() as i32..=high.ceil() as i32)
                .flat_map(|decade| {
                    [(1.0, 1.0), (2.0, 0.3), (5.0, 0.3)]
                        .map(|(digit, step_size)| GridMark { value: f64::from(decade) + f64::log10(digit), step_size })
                })
                .collect(),
            Self::Share => {
                (0..=4).map(|quarter| GridMark { value: f64::from(quarter) / 4.0, step_size: 0.5 }).collect()
            }
            _ => {
                let rough = (high - low).max(1e-9) / 6.0;
                let decade = 10_f64.powf(rough.log10().floor());
                let step = [1.0, 2.0, 5.0]
                    .map(|digit| digit * decade)
                    .into_iter()
                    .find(|&step| step >= rough)
                    .unwrap_or(10.0 * decade);
                let first = (low / step).ceil();
                (0..8).map(|i| GridMark { value: (first + f64::from(i)) * step, step_size: 2.0 * step }).collect()
            }
        };
        // The plot would label a mark beyond its bounds too, over its neighbours.
        marks.retain(|mark| (low..=high).contains(&mark.value));
        marks
    }
}

impl Figure {
    /// Fills `ui`, and returns the rectangle to take a picture of.
    pub fn show(&self, ui: &mut Ui) -> Rect {
        let whole = ui.available_rect_before_wrap();
        ui.label(RichText::new(&self.caption).size(SMALL).color(tokens(ui).weak));
        let all = || self.charts.iter().flat_map(|chart| &chart.series);
        let shared = self
            .charts
            .first()
            .is_some_and(|first| all().all(|series| first.series.iter().any(|own| own.name == series.name)));
        if let Some(first) = self.charts.first().filter(|_| shared) {
            legend(ui, &first.series);
        }
        let space = ui.available_rect_before_wrap();
        let (count, gap) = (self.charts.len().max(1) as f32, f32::from(PADDING));
        let width = ((space.width() - gap * (count - 1.0)) / count).max(1.0);
        for (i, chart) in self.charts.iter().enumerate() {
            let rect =
                Rect::from_min_size(space.min + vec2(i as f32 * (width + gap), 0.0), vec2(width, space.height()));
            chart.show(&mut ui.new_child(UiBuilder::new().id_salt(i).max_rect(rect)), !shared);
        }
        whole.expand(4.0)
    }

    pub fn csv(&self) -> Result<Vec<u8>> {
        let mut table = csv::Writer::from_writer(Vec::new());
        table.write_record(["plot", "series", "x_axis", "x", "y_axis", "y"]).map_err(Error::other)?;
        for chart in &self.charts {
            for series in &chart.series {
                for point in series.points.iter().filter(|point| point.iter().all(|value| value.is_finite())) {
                    let [x, y] = point.map(|value| (value as f32).to_string());
                    let row = [&chart.title, &*inert(&series.name), chart.x.0, &x, chart.y.0, &y];
                    table.write_record(row).map_err(Error::other)?;
                }
            }
        }
        table.into_inner().map_err(Error::other)
    }

    pub fn save_csv(self, name: &str, cx: &mut Cx) {
        cx.save_file("Save the plots' numbers", &format!("{name}.csv"), &["csv"], move |path, _| {
            write_bytes(path, &self.csv()?)
        });
    }
}

impl Chart {
    fn show(&self, ui: &mut Ui, with_legend: bool) {
        ui.label(RichText::new(&self.title).font(theme::bold(BODY)).color(tokens(ui).strong));
        if with_legend {
            // The same height for each, so that neighbouring plots line up.
            Frame::new().show(ui, |ui| {
                ui.set_min_height(3.0 * (SMALL + 6.0));
                legend(ui, &self.series);
            });
        }
        let (Axis(x_name, x), Axis(y_name, y), weak) = (self.x, self.y, tokens(ui).weak);
        let looks: Vec<_> =
            self.series.iter().map(|series| (series.look.colour(ui), series.look.is_dashed(ui))).collect();
        let mut plot = Plot::new(&self.title)
            .x_axis_label(RichText::new(x_name).size(SMALL))
            .y_axis_label(RichText::new(y_name).size(SMALL))
            .y_axis_min_width(34.0)
            .show_crosshair(false)
            .grid_color(weak.gamma_multiply(0.35))
            .x_grid_spacer(move |input| x.grid(input))
            .y_grid_spacer(move |input| y.grid(input))
            .x_axis_formatter(move |mark, _| x.text(mark.value))
            .y_axis_formatter(move |mark, _| y.text(mark.value))
            .label_formatter(move |hover| match hover {
                HoverPosition::NearDataPoint { plot_name, position, .. } => {
                    Some(format!("{plot_name}\n{x_name}: {}\n{y_name}: {}", x.text(position.x), y.text(position.y)))
                }
                HoverPosition::Elsewhere { .. } => None,
            })
            .allow_drag(false)
            .allow_zoom(false)
            .allow_scroll(false)
            .allow_boxed_zoom(false)
            .allow_axis_zoom_drag(false)
            .min_size(Vec2::splat(40.0));
        if y == Scale::Share {
            plot = plot.include_y(0.0).include_y(1.0);
        }
        let shown = plot.show(ui, |plot| {
            if let Some(marked) = self.marked.map(|marked| x.place(marked)).filter(|place| place.is_finite()) {
                plot.vline(VLine::new("", marked).color(weak).style(LineStyle::dotted_dense()).allow_hover(false));
            }
            for (series, (colour, dashed)) in self.series.iter().zip(looks) {
                let placed: Vec<[f64; 2]> =
                    series.points.iter().map(|point| [x.place(point[0]), y.place(point[1])]).collect();
                let style = if dashed { LineStyle::dashed_dense() } else { LineStyle::Solid };
                for run in placed.split(|point| !(point[0].is_finite() && point[1].is_finite())) {
                    match run {
                        [] => {}
                        [_] => plot.points(Points::new(&series.name, run.to_vec()).color(colour).radius(3.5)),
                        _ => plot.line(
                            Line::new(&series.name, run.to_vec())
                                .color(colour)
                                .width(1.8)
                                .style(style)
                                .allow_band(false),
                        ),
                    }
                }
            }
        });
        shown.response.accessible_name(format!("Plot: {}", self.title));
    }
}

fn legend(ui: &mut Ui, series: &[Series]) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(12.0, 2.0);
        for series in series {
            let text = ui.painter().layout_no_wrap(series.name.clone(), FontId::proportional(SMALL), tokens(ui).text);
            let (rect, _) = ui.allocate_exact_size(text.size() + vec2(22.0, 0.0), Sense::hover());
            let (ends, stroke) =
                ([rect.left_center(), rect.left_center() + vec2(17.0, 0.0)], Stroke::new(2.5, series.look.colour(ui)));
            if series.look.is_dashed(ui) {
                ui.painter().extend(Shape::dashed_line(&ends, stroke, 4.0, 2.5));
            } else {
                ui.painter().line_segment(ends, stroke);
            }
            ui.painter().galley(rect.min + vec2(22.0, 0.0), text, tokens(ui).text);
        }
    });
}

/// Takes a picture of the plots as they are drawn, and asks where to save it.
#[derive(Default)]
pub struct Camera {
    subject: Option<Rect>,
    exposure: Option<(&'static str, Receiver<Picture>)>,
}

impl Camera {
    pub fn aim(&mut self, subject: Rect) {
        self.subject = Some(subject);
    }

    pub fn request_screenshot(&mut self, ctx: &Context, name: &'static str) {
        let Some(subject) = self.subject else { return };
        let ((sender, receiver), waker, scale) = (channel(), ctx.clone(), ctx.pixels_per_point());
        ctx.request_screenshot(move |window| {
            let whole = Rect::from_min_size(Default::default(), vec2(window.width() as f32, window.height() as f32));
            let part = (subject * scale).intersect(whole);
            if part.is_positive() {
                let image = window.region(&part, None);
                let _ = sender.send(Picture { size: image.size, rgba: image.as_raw().to_vec() });
            }
            waker.request_repaint();
        });
        self.exposure = Some((name, receiver));
    }

    pub fn save_screenshot(&mut self, cx: &mut Cx) {
        if let Some((name, Ok(picture))) = self.exposure.as_ref().map(|(name, receiver)| (*name, receiver.try_recv())) {
            self.exposure = None;
            cx.save_file("Save the plots as a picture", &format!("{name}.png"), &["png"], |path, _| {
                write_bytes(path, &picture.png()?)
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_read_as_plain_numbers() {
        let ticks = [
            Scale::Log.text(2_f64.log10() - 1.0),
            Scale::Log.text(3.0),
            Scale::Share.text(0.75),
            Scale::Linear.text(-0.0),
        ];
        assert_eq!(ticks, ["0.2", "1000", "75%", "0"]);
    }

    #[test]
    fn no_scale_has_marks_beyond_its_bounds() {
        for scale in [Scale::Linear, Scale::Log, Scale::Share] {
            for (low, high) in [(0.1, 0.9), (-1.2, 1.7), (0.0, 31.0)] {
                let marks = scale.grid(GridInput { bounds: (low, high), base_step_size: 0.1 });
                assert!(marks.len() > 1 && marks.iter().all(|mark| (low..=high).contains(&mark.value)));
            }
        }
    }

    #[test]
    fn a_vessels_name_stays_text_in_the_csv_and_breaks_are_left_out() {
        let series = vec![Series::new("=1+1", Look::Nth(0), [[1.0, 0.5], [f64::NAN; 2], [2.0, 0.25]])];
        let chart = Chart {
            title: "lon".into(),
            x: Axis("min", Scale::Linear),
            y: Axis("m", Scale::Log),
            series,
            marked: None,
        };
        let csv = Figure { caption: String::new(), charts: vec![chart] }.csv().unwrap();
        assert_eq!(
            String::from_utf8(csv).unwrap(),
            "plot,series,x_axis,x,y_axis,y\nlon,'=1+1,min,1,m,0.5\nlon,'=1+1,min,2,m,0.25\n"
        );
    }
}
