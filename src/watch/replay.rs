//! Traffic that is at hand, played as a feed.

use std::sync::Arc;

use super::SourceState;
use super::source::{Arrival, Line, POLL};
use crate::ais::{Decoded, FeedMessage, PARTICULARS_S, Report, Span, Traffic, Vessel};

#[derive(Debug, Clone)]
pub struct Replay {
    pub traffic: Arc<Traffic>,
    pub from: f64,
    /// Seconds of traffic in a second.
    pub pace: u32,
}

impl Replay {
    pub(super) fn run(self, line: Line) {
        line.say(SourceState::Open);
        let mut from = self.from;
        while let Some(next) = self.next_report(from).filter(|_| !line.is_stopped()) {
            // Time in which nobody was heard is skipped.
            let until = (from + f64::from(self.pace) * POLL.as_secs_f64()).max(next.next_up());
            let messages = self.messages(Span::new(from, until.next_down()));
            let messages = messages.into_iter().map(|message| (String::new(), message)).collect();
            line.send(Arrival::Decoded(None, Decoded { messages, ..Decoded::default() }));
            std::thread::sleep(POLL);
            from = until;
        }
        line.say(SourceState::Ended);
    }

    fn next_report(&self, from: f64) -> Option<f64> {
        let firsts = self.traffic.voyages.iter().filter(|voyage| voyage.end() >= from);
        firsts.filter_map(|voyage| Some(voyage.between(from, f64::INFINITY).first()?.time)).reduce(f64::min)
    }

    fn messages(&self, span: Span) -> Vec<FeedMessage> {
        let mut messages = Vec::new();
        for voyage in self.traffic.voyages.iter().filter(|voyage| voyage.span().overlaps(span)) {
            let (vessel, earlier) = (self.traffic.vessel_of(voyage), voyage.between(self.from, span.start.next_down()));
            let mut told = earlier.last().map(|last| (last.time / PARTICULARS_S).floor());
            for report in voyage.between(span.start, span.end) {
                let round = Some((report.time / PARTICULARS_S).floor());
                if std::mem::replace(&mut told, round) != round {
                    let particulars = Vessel { ship: 0, changes: Default::default(), ..vessel.as_at(report.time) };
                    messages.push(FeedMessage::Particulars(Box::new(particulars), report.time));
                }
                // What was derived with hindsight is derived again without it.
                let sent = |value: f32, is_derived: bool| if is_derived { f32::NAN } else { value };
                let (sog, cog) = (sent(report.sog, report.sog_derived()), sent(report.cog, report.cog_derived()));
                messages.push(FeedMessage::Position(
                    vessel.mmsi,
                    Report { sog, cog, quality: report.quality.with_derived(false, false), ..*report },
                ));
            }
        }
        messages.sort_by(|a, b| a.time().total_cmp(&b.time()));
        messages
    }
}
