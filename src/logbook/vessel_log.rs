//! One vessel's logbook: its time divided into entries with no holes, its dealings, and its calls.

use super::activity::{self, AT_SEA_M, Setting, shore_distance};
use super::spells::{Motion, Spell};
use super::{Activity, Dealing, Identification};
use crate::ais::{Report, ShipId, Span, Vessel};
use crate::geo::LonLat;
use crate::places::{PlaceKind, Places, harbour_at, port_off};
use crate::words;

/// Seconds under way beyond which a vessel that comes back to the same harbour has made another call.
const LONGEST_SHIFT_S: f64 = 2.0 * 3600.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    /// The MMSI that the vessel then used.
    pub mmsi: u64,
    pub activity: Activity,
    pub span: Span,
    /// Where it lay, was half way through, or was last heard.
    pub at: LonLat,
    /// In words.
    pub place: String,
    /// The harbour of a berth. A lock and an installation have none.
    pub harbour: Option<&'static str>,
    /// Sailed, or for a time unheard, between its ends.
    pub metres: f64,
}

/// A stay in one harbour, at one berth or several.
#[derive(Debug, Clone, PartialEq)]
pub struct Call {
    pub harbour: &'static str,
    pub span: Span,
    pub at: LonLat,
    /// Metres since the call before, or since the vessel was first heard.
    pub metres_to_it: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct VesselLog {
    /// Under its latest MMSI.
    pub vessel: Vessel,
    /// The same ship under other MMSIs, each with the time for which it was heard so.
    pub earlier: Vec<(Vessel, Span)>,
    pub identification: Identification,
    /// From its first report to its last. There is at least one.
    pub entries: Vec<Entry>,
    /// In order of start.
    pub dealings: Vec<Dealing>,
    /// A position every few minutes.
    pub track: Vec<Report>,
    pub seconds_heard: f64,
}

impl VesselLog {
    pub fn ids(&self) -> impl Iterator<Item = ShipId> {
        self.earlier.iter().map(|(vessel, _)| vessel.id()).chain([self.vessel.id()])
    }

    pub fn span(&self) -> Span {
        Span::new(self.entries[0].span.start, self.entries[self.entries.len() - 1].span.end)
    }

    /// The share of that time in which it was heard as often as is usual for it.
    pub fn share_heard(&self) -> f64 {
        if self.span().seconds() > 0.0 { (self.seconds_heard / self.span().seconds()).min(1.0) } else { 1.0 }
    }

    pub fn entry_at(&self, time: f64) -> Option<&Entry> {
        let next = self.entries.partition_point(|entry| entry.span.start <= time);
        self.entries[..next].last().filter(|entry| entry.span.contains(time))
    }

    pub fn track_during(&self, span: Span) -> &[Report] {
        let first = self.track.partition_point(|report| report.time <= span.start).saturating_sub(1);
        let last = self.track.partition_point(|report| report.time < span.end).min(self.track.len() - 1);
        &self.track[first..=last.max(first)]
    }

    /// In order. The time between two is a voyage.
    pub fn calls(&self) -> Vec<Call> {
        let mut calls: Vec<Call> = Vec::new();
        let (mut metres, mut seconds_away) = (0.0, 0.0);
        for entry in &self.entries {
            let Some(harbour) = entry.harbour else {
                metres += entry.metres;
                let is_away = matches!(entry.activity, Activity::Passage | Activity::Fishing | Activity::Drifting)
                    || entry.activity == Activity::NotHeard && entry.metres > AT_SEA_M;
                seconds_away += if is_away { entry.span.seconds() } else { 0.0 };
                continue;
            };
            match calls.last_mut() {
                Some(call) if call.harbour == harbour && seconds_away <= LONGEST_SHIFT_S => {
                    call.span.end = entry.span.end
                }
                _ => calls.push(Call { harbour, span: entry.span, at: entry.at, metres_to_it: metres }),
            }
            (metres, seconds_away) = (0.0, 0.0);
        }
        calls
    }

    /// Who it is and how well it was heard, as names and values.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let vessel = &self.vessel;
        let size = vessel.length.map(|length| match vessel.width {
            Some(width) => format!("{length:.0} × {width:.0} m"),
            None => format!("{length:.0} m"),
        });
        let earlier = self
            .earlier
            .iter()
            .map(|(earlier, _)| format!("{:09}", earlier.mmsi))
            .reduce(|all, next| all + ", " + &next);
        let facts = [
            ("MMSI", Some(format!("{:09}", vessel.mmsi))),
            ("Earlier MMSI", earlier),
            ("IMO", vessel.imo.map(|imo| imo.to_string())),
            ("Call sign", vessel.call_sign.clone()),
            ("Flag", vessel.flag().map(str::to_owned)),
            ("Type", vessel.ship_type.map(|_| vessel.type_name().to_owned())),
            ("Size", size),
            ("Antenna", vessel.antenna.map(|antenna| antenna.to_string())),
            ("Draught", vessel.draught.map(|metres| format!("{metres:.1} m"))),
            ("Destination", vessel.destination.clone()),
            ("ETA", vessel.eta.map(|eta| eta.to_string())),
            ("Period", Some(words::period(self.span().start, self.span().end))),
            ("Heard", Some(format!("{:.0}% of that time", 100.0 * self.share_heard()))),
        ];
        facts.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }

    /// What it has said of itself that changed, each with the time from which it said so, in order.
    pub fn changes(&self) -> Vec<(f64, String)> {
        let vessels = self.earlier.iter().map(|(vessel, _)| vessel).chain([&self.vessel]);
        let statements = vessels.clone().flat_map(|vessel| &vessel.changes.0);
        let mut changes: Vec<_> = statements.map(|said| (said.span.start, said.particular.to_string())).collect();
        for pair in self.entries.windows(2).filter(|pair| pair[0].mmsi != pair[1].mmsi) {
            changes.push((pair[1].span.start, format!("MMSI {:09}, in place of {:09}", pair[1].mmsi, pair[0].mmsi)));
        }
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        changes
    }
}

/// `spells` are in order, each with its MMSI. The vessel was not heard between two that do not meet.
pub(super) fn entries(
    spells: &[(u64, Spell)],
    track: &[Report],
    identification: Identification,
    places: &Places,
) -> Vec<Entry> {
    let setting = |&(mmsi, spell): &(u64, Spell)| Setting {
        role: identification.role,
        mmsi,
        offshore: shore_distance(spell.at, AT_SEA_M),
        places: places.around(spell.at),
    };
    let settings: Vec<Setting> = spells.iter().map(setting).collect();
    let activities = activity::of_spells(&Vec::from_iter(spells.iter().map(|&(_, spell)| spell)), &settings);
    let position = |time: f64| track[track.partition_point(|report| report.time < time).min(track.len() - 1)].at;
    let mut entries: Vec<Entry> = Vec::new();
    for ((&(mmsi, spell), setting), activity) in spells.iter().zip(&settings).zip(activities) {
        if let Some(last) = entries.last().filter(|last| last.span.end < spell.start) {
            let (span, at) = (Span::new(last.span.end, spell.start), position(last.span.end));
            let edge = places.around(at).into_iter().find(|place| place.kind == PlaceKind::DataEdge);
            let place = match edge.filter(|_| !last.activity.is_at_rest()) {
                Some(edge) => format!("{}, {}", edge.label(), words::place(at)),
                None if last.activity.is_at_rest() => last.place.clone(),
                None => words::place(at),
            };
            let metres = at.distance(position(spell.start));
            entries.push(Entry {
                mmsi: last.mmsi,
                activity: Activity::NotHeard,
                span,
                at,
                place,
                harbour: None,
                metres,
            });
        }
        let metres = if let Motion::Way(way) = spell.motion { way.metres.into() } else { 0.0 };
        match entries.last_mut() {
            Some(last)
                if (last.activity, last.mmsi) == (activity, mmsi)
                    && (!activity.is_at_rest() || last.at == spell.at) =>
            {
                (last.span.end, last.metres) = (spell.end, last.metres + metres);
                if !activity.is_at_rest() {
                    last.at = position(0.5 * (last.span.start + last.span.end)).rounded();
                    last.place = words::place(last.at);
                }
            }
            _ => {
                let (place, harbour) = place_words(spell.at, activity, setting);
                entries.push(Entry { mmsi, activity, span: spell.span(), at: spell.at, place, harbour, metres });
            }
        }
    }
    entries
}

fn place_words(at: LonLat, activity: Activity, setting: &Setting) -> (String, Option<&'static str>) {
    let place = setting.resting_place(activity).or_else(|| {
        let waits = matches!(activity, Activity::Drifting | Activity::Manoeuvring);
        setting
            .places
            .iter()
            .copied()
            .find(|place| waits && (place.is_experts() || place.kind == PlaceKind::PilotStation))
    });
    let is_call = activity == Activity::Berth
        && place.is_none_or(|place| !matches!(place.kind, PlaceKind::Lock | PlaceKind::Installation));
    let harbour = harbour_at(at).filter(|_| is_call);
    let words = match (place, harbour, activity) {
        (Some(place), ..) => place.label(),
        (None, Some(harbour), _) => harbour.to_owned(),
        (None, None, Activity::Anchor) => port_off(at).map_or_else(|| words::place(at), |port| format!("Off {port}")),
        _ => words::place(at),
    };
    (words, harbour)
}
