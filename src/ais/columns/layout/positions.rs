//! How a table writes its positions: their axes, hemispheres, range and projection.

use super::{Doubt, Layout, Sample, unit_flag};
use crate::ais::columns::headers::meaning;
use crate::ais::columns::{Cell, codes};
use crate::ais::{Answers, Precision, Role, Unit};
use crate::geo::LonLat;

/// Whether a column named `Länge` or `bredde` holds a ship's size. Sizes are whole metres, or nearly so.
pub fn is_dimension(key: &str, sample: &Sample, column: usize) -> bool {
    const AMBIGUOUS: [&str; 10] =
        ["laengde", "lange", "laenge", "lengde", "lengte", "dlugosc", "bredde", "breite", "breedte", "szerokosc"];
    let is_size =
        |cell: Cell| cell.number().is_some_and(|it| it >= 0.0 && (it - (it * 10.0).round() / 10.0).abs() < 1e-6);
    AMBIGUOUS.contains(&key) && sample.values(column).all(is_size)
}

impl Layout {
    /// A column of letters counts by its name, or where each coordinate has one beside it.
    pub(super) fn assign_hemispheres(&mut self, sample: &Sample, answers: &Answers) {
        let free = self.free_columns(sample);
        let axes = [(Role::NorthSouth, Role::Lat), (Role::EastWest, Role::Lon)];
        let holds = |column: usize, role| {
            free.contains(&column) && sample.share(column, |it| codes::hemisphere(it, role).is_some()) > Some(0.9)
        };
        let beside = [1, -1].into_iter().find_map(|step| {
            let [north, east] =
                axes.map(|(role, axis)| self.column(axis)?.checked_add_signed(step).filter(|&it| holds(it, role)));
            Some([north?, east?])
        });
        for (index, (role, _)) in axes.into_iter().enumerate() {
            let is_named = |column: usize| {
                meaning(&sample.names[column]).is_some_and(|it| axes.iter().any(|axis| axis.0 == it.role))
            };
            let named = free.iter().copied().find(|&column| is_named(column) && holds(column, role));
            if !answers.columns.contains_key(&role) {
                self.columns[role as usize].extend(named.or(beside.map(|columns| columns[index])));
            }
        }
    }

    /// The sample's coordinates in degrees, if they are that, the longitude first.
    fn coordinates(&self, sample: &Sample) -> Vec<[f64; 2]> {
        let rows = (0..sample.rows.len()).map(|row| self.coordinates_as_written(&self.cells(sample, row)));
        rows.flatten().filter(|&at| at != [0.0; 2] && at != [181.0, 91.0]).collect()
    }

    pub(super) fn choose_coordinates(&mut self, sample: &Sample, answers: &Answers) -> Vec<Doubt> {
        let share = |all: &[[f64; 2]], test: &dyn Fn([f64; 2]) -> bool| {
            all.iter().filter(|&&at| test(at)).count() as f64 / all.len().max(1) as f64
        };
        let is_too_large = |[x, y]: [f64; 2]| x.abs() > 360.0 || y.abs() > 180.0;
        let has_unit = |it: &Self| it.units[Role::Lon as usize].or(it.units[Role::Lat as usize]).is_some();
        let mut written = self.coordinates(sample);
        if share(&written, &is_too_large) > 0.5 && !has_unit(self) && !self.given.axes {
            let is_minutes = |at: [f64; 2]| at.iter().all(|it| it.abs() % 100.0 < 60.0 && it.abs() <= 18_000.0);
            if self.has(Role::Point) {
                self.columns[Role::Lon as usize].clear();
                self.columns[Role::Lat as usize].clear();
            } else if self.has(Role::NorthSouth) && share(&written, &is_minutes) == 1.0 {
                self.units[Role::Lon as usize] = Some(Unit::DegreesMinutes);
                self.units[Role::Lat as usize] = Some(Unit::DegreesMinutes);
                self.warnings.push("positions were read as degrees and minutes run together, as NMEA has them".into());
            }
            written = self.coordinates(sample);
        }
        self.swapped = self.units[Role::Point as usize] == Some(Unit::LatLon) && !self.has(Role::Lon);

        if let Some(crs) = sample.crs.as_ref().filter(|_| share(&written, &is_too_large) > 0.5 && !has_unit(self)) {
            self.projection = crs.projection;
            if crs.projection.is_some() {
                self.warnings.push(format!("positions were converted to degrees from {}", crs.name));
                return Vec::new();
            }
            let cause = format!("its positions are not degrees, and it gives their CRS as {}", crs.name);
            return vec![(cause, "of projections, only UTM and Web Mercator are read, so save it in WGS 84".into())];
        }
        self.precision = Precision::of(&Vec::from_iter(written.iter().map(|&[x, y]| LonLat::new(x, y))));
        let is_swapped = |[x, y]: [f64; 2]| x.abs() <= 90.0 && y.abs() > 91.0 && y.abs() <= 180.0 && y.fract() != 0.0;
        if !self.given.axes && share(&written, &is_swapped) > 0.5 {
            self.swap_axes(sample, "since no latitude lies beyond 90");
        }
        if self.swapped {
            written.iter_mut().for_each(|at| at.reverse());
        }
        // 181 is AIS's mark for no fix.
        if share(&written, &|[x, _]| x > 180.0 && x <= 360.0 && x != 181.0) > 0.1
            && share(&written, &|[x, _]| x < 0.0) == 0.0
        {
            self.run_eastward();
        }
        let axes = [(Role::Lat, 1, 91.0), (Role::Lon, 0, 360.0)].into_iter();
        let beyond = axes.filter(|&(role, axis, most)| {
            !answers.units.contains_key(&role) && share(&written, &|at| at[axis].abs() > most) > 0.5
        });
        let mut doubts: Vec<Doubt> = beyond
            .filter_map(|(role, axis, most)| {
                let example = written.iter().map(|at| at[axis]).find(|it| it.abs() > most)?;
                Some(self.range_doubt(sample, role, example))
            })
            .collect();
        doubts.dedup_by_key(|doubt| doubt.1.clone());
        doubts
    }

    fn range_doubt(&self, sample: &Sample, role: Role, example: f64) -> Doubt {
        let own = self.column(role).filter(|_| self.has(Role::Lon) && self.has(Role::Lat));
        let title = own.or(self.column(Role::Point)).map(|it| sample.title(it)).unwrap_or_default();
        let (why, flag) = match own {
            None => ("it may be projected, and names no CRS", "save it in WGS 84 or with its CRS".into()),
            Some(_) if example.abs() <= 180.0 => ("the columns are swapped, or it is not in degrees", unit_flag(role)),
            Some(_) => ("its decimal points were lost, or it is projected or has another unit", unit_flag(role)),
        };
        (format!("{title} holds {example}, which is no {}: {why}", super::noun(role)), flag)
    }

    pub(super) fn swap_axes(&mut self, sample: &Sample, reason: &str) {
        self.swapped = true;
        let flag = match self.column(Role::Lat).filter(|_| self.has(Role::Lon)) {
            Some(column) => format!("--column lat={}", sample.names[column]),
            None => "--unit point=lon-lat".into(),
        };
        self.warnings.push(format!("latitude and longitude were swapped back, {reason}; {flag} overrules that"));
    }

    pub(super) fn run_eastward(&mut self) {
        if !std::mem::replace(&mut self.eastward, true) {
            self.warnings.push("longitudes were read as running from 0 to 360".into());
        }
    }
}
