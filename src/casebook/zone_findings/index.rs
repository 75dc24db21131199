//! Which legs of a voyage are in which zones.

use std::collections::BTreeMap;
use std::sync::Arc;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::ais::{Report, Span, Voyage, is_heard};
use crate::casebook::Zone;
use crate::casebook::zone::metres_between;
use crate::geo::{EARTH_RADIUS, LonLat};

/// Long sides are indexed in pieces of about this many metres, unless that would make more than so many.
const PIECE_M: f64 = 5000.0;
const MOST_PIECES: f64 = 1e6;
/// Seconds for which a ship may leave a zone, as when it weaves along the side, and still be on one visit.
const LONGEST_BREAK_S: f64 = 180.0;

struct Piece {
    zone: usize,
    ends: [LonLat; 2],
    /// Metres that the zone reaches from it, or `None` for the side of an area.
    reach: Option<f64>,
}

pub struct ZoneIndex<'a> {
    zones: Vec<&'a Zone>,
    pieces: RTree<GeomWithData<Rectangle<[f64; 3]>, Piece>>,
    /// The box around each zone's area.
    areas: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
}

/// One stay in a zone.
pub struct Visit<'a> {
    pub zone: &'a Zone,
    /// From the start of its first leg there to the end of its last.
    pub reports: &'a [Report],
    /// When it crossed one of the zone's lines.
    pub crossings: Vec<f64>,
}

impl Visit<'_> {
    pub fn span(&self) -> Span {
        Span::new(self.reports[0].time, self.reports[self.reports.len() - 1].time)
    }

    pub fn middle(&self) -> LonLat {
        self.reports[(self.reports.len() - 1) / 2].at.towards(self.reports[self.reports.len() / 2].at, 0.5)
    }
}

/// The Earth-centred box around some positions and the curved surface between them, widened by so many metres.
fn around(positions: impl IntoIterator<Item = LonLat>, metres: f64) -> AABB<[f64; 3]> {
    let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
    for point in positions.into_iter().map(LonLat::cartesian) {
        (low, high) = ([0, 1, 2].map(|i| low[i].min(point[i])), [0, 1, 2].map(|i| high[i].max(point[i])));
    }
    let bulge = (0..3).map(|i| (high[i] - low[i]).powi(2)).sum::<f64>() / (2.0 * EARTH_RADIUS);
    AABB::from_corners(low.map(|it| it - metres - bulge), high.map(|it| it + metres + bulge))
}

impl<'a> ZoneIndex<'a> {
    /// Of the zones that raise findings, if there are any.
    pub fn of(zones: &'a [Arc<Zone>]) -> Option<Self> {
        let zones: Vec<&Zone> = zones.iter().map(|zone| &**zone).filter(|zone| zone.raises_findings()).collect();
        let legs = zones.iter().enumerate().flat_map(|(index, zone)| {
            let lines = zone.line_legs().map(move |ends| Piece { zone: index, ends, reach: Some(0.5 * zone.width) });
            lines.chain(zone.sides().map(move |ends| Piece { zone: index, ends, reach: None }))
        });
        let legs: Vec<(f64, Piece)> = legs.map(|leg| (leg.ends[0].distance(leg.ends[1]), leg)).collect();
        let longest = PIECE_M.max(legs.iter().map(|(metres, _)| metres).sum::<f64>() / MOST_PIECES);
        let pieces = legs.iter().flat_map(|(metres, leg)| {
            let count = (metres / longest).ceil().max(1.0) as u32;
            (0..count).map(move |i| {
                let ends = [i, i + 1].map(|end| leg.ends[0].towards(leg.ends[1], f64::from(end) / f64::from(count)));
                GeomWithData::new(Rectangle::from_aabb(around(ends, leg.reach.unwrap_or(0.0))), Piece { ends, ..*leg })
            })
        });
        let areas = zones.iter().enumerate().filter(|(_, zone)| !zone.rings.is_empty());
        let areas =
            areas.map(|(index, zone)| GeomWithData::new(Rectangle::from_aabb(around(zone.corners(), 0.0)), index));
        let (pieces, areas) = (RTree::bulk_load(pieces.collect()), RTree::bulk_load(areas.collect()));
        (!zones.is_empty()).then_some(Self { zones, pieces, areas })
    }

    pub fn visits<'v>(&self, voyage: &'v Voyage) -> Vec<Visit<'v>>
    where
        'a: 'v,
    {
        let reports = &voyage.reports;
        let enclosing = |at: LonLat| {
            let boxed = self.areas.locate_in_envelope_intersecting(AABB::from_point(at.cartesian()));
            boxed.map(|area| area.data).filter(|&zone| self.zones[zone].encloses(at)).collect::<Vec<_>>()
        };
        // The legs in each zone, with whether each crosses a line.
        let (mut legs, mut inside) = (BTreeMap::<usize, Vec<(usize, bool)>>::new(), enclosing(reports[0].at));
        for (leg, [from, to]) in reports.array_windows().enumerate() {
            let (ends, mut touched, mut meets_a_side) = ([from.at, to.at], Vec::new(), false);
            for piece in self.pieces.locate_in_envelope_intersecting(around(ends, 0.0)).map(|piece| &piece.data) {
                let metres = metres_between(ends, piece.ends);
                meets_a_side |= piece.reach.is_none() && metres < 1.0;
                touched.extend(
                    (metres <= piece.reach.unwrap_or(0.0))
                        .then_some((piece.zone, piece.reach.is_some() && metres == 0.0)),
                );
            }
            touched.extend(inside.iter().map(|&zone| (zone, false)));
            // Only a leg that meets a side can change which areas the ship is in.
            inside = if meets_a_side { enclosing(to.at) } else { inside };
            if !touched.is_empty() && is_heard(reports, leg) {
                touched.sort_by_key(|&(zone, crosses)| (zone, !crosses));
                touched.dedup_by_key(|(zone, _)| *zone);
                touched.into_iter().for_each(|(zone, crosses)| legs.entry(zone).or_default().push((leg, crosses)));
            }
        }
        let goes_on =
            |a: &(usize, bool), b: &(usize, bool)| reports[b.0].time - reports[a.0 + 1].time <= LONGEST_BREAK_S;
        let visits = legs.iter().flat_map(|(&zone, legs)| {
            legs.chunk_by(goes_on).map(move |run| Visit {
                zone: self.zones[zone],
                reports: &reports[run[0].0..=run[run.len() - 1].0 + 1],
                crossings: run.iter().filter(|(_, crosses)| *crosses).map(|&(leg, _)| reports[leg].time).collect(),
            })
        });
        visits.collect()
    }
}
