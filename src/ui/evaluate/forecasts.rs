//! Forecast errors by ship class and horizon, with the ablations and interval coverage.

use std::collections::BTreeSet;

use eframe::egui::Ui;

use super::figure::{Axis, Chart, Figure, Look, Scale, Series};
use super::task::Task;
use super::{Page, percent};
use crate::error::Error;
use crate::evaluate::{self, Errors, Family, Group, PERCENTILES};
use crate::ui::{Cx, widgets};
use crate::words;

#[derive(Default)]
pub struct Forecasts {
    rows: Option<Vec<Errors>>,
    task: Task<Vec<Errors>>,
    family: Family,
    ships: Group,
    minutes: u32,
}

impl Forecasts {
    fn of_family(&self) -> impl Iterator<Item = &Errors> {
        self.rows.iter().flatten().filter(|row| row.family == self.family)
    }

    fn of_ships(&self) -> impl Iterator<Item = &Errors> {
        self.of_family().filter(|row| row.ships == self.ships)
    }

    /// Offers only what was measured, and moves a choice that was not.
    fn choices(&mut self, ui: &mut Ui) {
        if self.rows.iter().flatten().any(|row| row.family == Family::Paper) {
            widgets::tabs(ui, &mut self.family, [(Family::Default, "Wakeline's"), (Family::Paper, "The paper's")]);
        } else {
            self.family = Family::Default;
        }
        let groups: BTreeSet<Group> = self.of_family().map(|row| row.ships).collect();
        self.ships = groups.get(&self.ships).copied().unwrap_or_default();
        widgets::choice(
            ui,
            "Ships",
            &mut self.ships,
            groups.into_iter().map(|group| (group, format!("Ships: {group}"))),
        );
        let horizons: BTreeSet<u32> = self.of_ships().map(|row| row.minutes).collect();
        self.minutes = horizons.get(&self.minutes).or(horizons.first()).copied().unwrap_or(1);
        widgets::choice(
            ui,
            "Horizon",
            &mut self.minutes,
            horizons.into_iter().map(|minutes| (minutes, format!("{minutes} min ahead"))),
        );
    }
}

impl Page for Forecasts {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx) {
        self.task.explain(ui);
        if self.rows.is_none() {
            return;
        }
        self.choices(ui);
        widgets::section(ui, "Median and 90th percentile");
        for row in self.of_ships().filter(|row| row.minutes == self.minutes) {
            ui.scope(|ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                ui.label(&row.model);
                let [median, p90] = [row.median(), row.p90()].map(|metres| words::distance(metres.into()));
                let held = row
                    .coverage
                    .map(|held| format!("; intervals hold {} and {}", percent(Some(held[0])), percent(Some(held[1]))));
                widgets::hint(ui, format!("{median} and {p90}{}", held.unwrap_or_default()));
            });
        }
        let models: BTreeSet<&str> = self.rows.iter().flatten().map(|row| row.model.as_str()).collect();
        let tip = "Trains forecasters without the graph and without the evidential layer. This takes minutes";
        // Dead reckoning and the two learned forecasters are all there is without ablations.
        if models.len() <= 3
            && self.task.is_idle()
            && widgets::wide_button(ui, "Train the ablations").on_hover_text(tip).clicked()
        {
            self.task.start(cx, |project, progress| {
                let settings = project.learned_with().ok_or_else(|| Error::other("there are no models yet"))?;
                evaluate::ablations(project.unseen(&*project.trained_on(progress)?, 0)?, settings, progress)
            });
        }
    }

    fn update(&mut self, open: bool, cx: &mut Cx) {
        self.rows = self.task.take().or(self.rows.take());
        if open && self.rows.is_none() && self.task.is_idle() {
            self.task.start(cx, |project, progress| {
                evaluate::forecasts(project.unseen(&*project.trained_on(progress)?, 0)?, progress)
            });
        }
    }

    fn figure(&self, cx: &Cx) -> Result<Figure, String> {
        self.rows.as_ref().ok_or_else(|| self.task.status())?;
        let now: Vec<&Errors> = self.of_ships().filter(|row| row.minutes == self.minutes).collect();
        let count = now.first().ok_or("No held-out vessel was heard for long enough to be forecast.")?.forecasts;
        let series = |points: &dyn Fn(&Errors) -> Vec<[f64; 2]>| {
            let look = |i: usize, row: &Errors| {
                if row.model == Errors::DEAD_RECKONING { Look::Reference } else { Look::Nth(i.saturating_sub(1)) }
            };
            now.iter().enumerate().map(|(i, row)| Series::new(&row.model, look(i, row), points(row))).collect()
        };
        let by_horizon = |model: &Errors, value: fn(&Errors) -> Option<f64>| {
            let own = self.of_ships().filter(|row| row.model == model.model);
            own.filter_map(|row| Some([row.minutes.into(), value(row)?])).collect()
        };
        let (error, ahead) = (Axis("Error, m", Scale::Log), Axis("Minutes ahead", Scale::Linear));
        let marked = Some(self.minutes.into());
        let spread = |row: &Errors| {
            row.metres
                .iter()
                .zip(PERCENTILES)
                .map(|(&metres, share)| [metres.into(), f64::from(share) / 100.0])
                .collect()
        };
        Ok(Figure {
            caption: format!(
                "{} for {} ships among {}.",
                words::counted(count, "forecast"),
                self.ships,
                cx.project.tested_on()
            ),
            charts: vec![
                Chart {
                    title: format!("Errors {} min ahead", self.minutes),
                    x: error,
                    y: Axis("Share of forecasts that miss by less", Scale::Share),
                    series: series(&spread),
                    marked: None,
                },
                Chart {
                    title: "Median error".into(),
                    x: ahead,
                    y: error,
                    series: series(&|model| by_horizon(model, |row| Some(row.median().into()))),
                    marked,
                },
                Chart {
                    title: "Outcomes inside 90% intervals".into(),
                    x: ahead,
                    y: Axis("Share, as the mean of both axes", Scale::Share),
                    series: series(&|model| {
                        by_horizon(model, |row| row.coverage.map(|held| (held[0] + held[1]) / 2.0))
                    }),
                    marked,
                },
            ],
        })
    }

    fn forget(&mut self) {
        (self.rows, self.task) = Default::default();
    }
}
