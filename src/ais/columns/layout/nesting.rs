//! In nested records several objects may have a `latitude`, a `timestamp` or a `name`. This keeps the vessel's own.

use super::{Layout, Sample};
use crate::ais::Role;
use crate::ais::columns::scope::{self, PARENT};

const POSITION: [Role; 3] = [Role::Lon, Role::Lat, Role::Point];
/// What belongs to one fix, beside its position.
const OF_A_FIX: [Role; 5] = [Role::Time, Role::Sog, Role::Cog, Role::Heading, Role::Status];

/// Copies of its position that a record may well have, as in its metadata. More are likely other vessels.
const COPIES: usize = 1;

impl Layout {
    pub(super) fn keep_to_own_objects(&mut self, sample: &Sample) {
        let objects: Vec<Vec<&str>> = sample.names.iter().map(|name| scope::objects(name)).collect();
        if objects.iter().all(Vec::is_empty) {
            return;
        }
        let named = self.columns.clone();
        let has_beside = |column: usize, roles: &[Role]| {
            roles.iter().flat_map(|&role| &named[role as usize]).any(|&other| objects[other] == objects[column])
        };
        // A list of `waypoints` with times is the track, where the file has no other.
        let positions = || POSITION.iter().flat_map(|&role| named[role as usize].iter().copied());
        let lacks_own = positions().all(|column| sample.is_of_other_thing(column));
        let is_track = |column| lacks_own && has_beside(column, &POSITION) && has_beside(column, &OF_A_FIX[..3]);
        self.columns.iter_mut().for_each(|own| own.retain(|&it| !sample.is_of_other_thing(it) || is_track(it)));

        // Of two values in one record, the further is a copy or something else's, and never stands in for the nearer.
        let keep_nearest = |columns: &mut Vec<usize>, remoteness: &dyn Fn(usize) -> usize| {
            columns.sort_by_key(|&column| (sample.values(column).next().is_none(), remoteness(column)));
            let mut kept: Vec<usize> = Vec::new();
            for &column in columns.iter() {
                if !kept.iter().any(|&own| objects[own] != objects[column] && sample.share_a_row(own, column)) {
                    kept.push(column);
                }
            }
            *columns = kept;
        };
        let is_inherited = |column: usize| objects[column].first() == Some(&PARENT);
        for role in POSITION {
            keep_nearest(&mut self.columns[role as usize], &|column| {
                let lacks = |roles: &[Role]| usize::from(!has_beside(column, roles));
                4 * usize::from(is_inherited(column)) + 2 * lacks(&[Role::Sog, Role::Cog]) + lacks(&[Role::Time])
            });
        }
        let unread = named[Role::Lat as usize].iter().filter(|&&it| has_beside(it, &[Role::Mmsi, Role::Time]));
        let unread =
            unread.filter(|it| !self.columns[Role::Lat as usize].contains(it) && !sample.is_of_other_thing(**it));
        if let Some(column) = self.column(Role::Lat).filter(|_| unread.count() > COPIES) {
            self.warnings.push(format!("of the many positions in each record, only {} was read", sample.title(column)));
        }
        let fixes: Vec<usize> = POSITION.iter().flat_map(|&role| self.columns[role as usize].clone()).collect();
        let distance = |column: usize, others: &[usize]| {
            let steps = others.iter().map(|&other| scope::distance(&objects[column], &objects[other])).min();
            steps.unwrap_or(0) + if is_inherited(column) { objects.len() } else { 0 }
        };
        let is_of_voyage = |column: usize| {
            let is_static = |object: &&str| ["voyage", "static"].iter().any(|it| object.to_lowercase().contains(it));
            objects[column].last().is_some_and(is_static) && !has_beside(column, &POSITION)
        };
        for role in OF_A_FIX {
            let remoteness = |column| distance(column, &fixes) + 2 * objects.len() * usize::from(is_of_voyage(column));
            keep_nearest(&mut self.columns[role as usize], &remoteness);
        }

        // What a collection says of itself is not said of each vessel in it.
        let senders = &mut self.columns[Role::Mmsi as usize];
        senders.sort_by_key(|&column| (sample.values(column).next().is_none(), is_inherited(column)));
        let senders = senders.clone();
        let lists_vessels = !senders.is_empty() && !senders.iter().any(|&column| is_inherited(column));
        let names_a_kind = |column: usize| {
            let is_kind =
                |object: &&str| ["type", "status", "class"].iter().any(|it| object.to_lowercase().ends_with(it));
            objects[column].last().is_some_and(is_kind)
        };
        for role in Role::PARTICULARS {
            let columns = &mut self.columns[role as usize];
            columns.retain(|&it| !(lists_vessels && is_inherited(it) || role == Role::Name && names_a_kind(it)));
            let key = |column: usize| scope::split(&sample.names[column]).1;
            let order = columns.clone();
            let first_of_key = |column: usize| order.iter().position(|&other| key(other) == key(column));
            columns.sort_by_key(|&column| (first_of_key(column), distance(column, &senders)));
        }
    }
}
