//! The programs that send to one UDP port. Each has a decoder of its own, so that their lines and stamps do not mix.

use std::net::SocketAddr;

use rustc_hash::FxHashMap;

use crate::ais::{Decoded, FeedDecoder};

/// The most senders that are told apart. With more, the half that were heard longest ago are forgotten.
const MOST_PEERS: usize = 512;

pub struct Peers {
    /// Reads each sender's first datagram. A script that sends every sentence from a new port is thus one sender.
    newcomers: FeedDecoder,
    last_newcomer: Option<SocketAddr>,
    /// With the number of its last datagram, and its decoder once it has sent two.
    known: FxHashMap<SocketAddr, (u64, Option<FeedDecoder>)>,
    datagrams: u64,
}

impl Peers {
    pub fn new(decoder: FeedDecoder) -> Self {
        Self { newcomers: decoder, last_newcomer: None, known: FxHashMap::default(), datagrams: 0 }
    }

    /// What a datagram comes to, and its sender if that has been heard before.
    pub fn decode(&mut self, from: SocketAddr, bytes: &[u8], arrival: f64) -> (Option<SocketAddr>, Decoded) {
        self.datagrams += 1;
        if let Some((last_heard, decoder)) = self.known.get_mut(&from) {
            *last_heard = self.datagrams;
            if decoder.is_none() {
                let fresh = self.newcomers.another();
                let has_its_start = self.last_newcomer == Some(from);
                *decoder = Some(if has_its_start { std::mem::replace(&mut self.newcomers, fresh) } else { fresh });
            }
            return (Some(from), decoder.as_mut().map(|own| own.decode_datagram(bytes, arrival)).unwrap_or_default());
        }
        if self.known.len() >= MOST_PEERS {
            let mut heard: Vec<u64> = self.known.values().map(|&(last_heard, _)| last_heard).collect();
            let middle = *heard.select_nth_unstable(MOST_PEERS / 2).1;
            self.known.retain(|_, (last_heard, _)| *last_heard >= middle);
        }
        self.known.insert(from, (self.datagrams, None));
        self.last_newcomer = Some(from);
        (None, self.newcomers.decode_datagram(bytes, arrival))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ais::tests::sentence::position;

    const STAMP: f64 = 1_700_000_000.0;
    const ARRIVAL: f64 = 1_800_000_000.0;

    /// The MMSI and the time of each message in some datagrams, which come with their ports.
    fn heard<'a>(datagrams: impl IntoIterator<Item = (u16, &'a str)>) -> Vec<(u64, f64)> {
        let mut peers = Peers::new(FeedDecoder::new(&Default::default()));
        let mut heard = Vec::new();
        for (port, text) in datagrams {
            let (_, decoded) = peers.decode(([127, 0, 0, 1], port).into(), text.as_bytes(), ARRIVAL);
            heard.extend(decoded.messages.iter().map(|(_, message)| (message.mmsi(), message.time())));
            assert!(peers.known.len() <= MOST_PEERS);
        }
        heard
    }

    fn line(mmsi: u64) -> String {
        position(mmsi, [STAMP, 11.0, 54.0, 10.0, 90.0])
    }

    #[test]
    fn two_senders_share_neither_their_cut_lines_nor_their_stamps() {
        let (stamped, other) = (line(219_000_001), line(219_000_002));
        let bare = other.rsplit('\\').next().unwrap();
        let ((stamped_start, stamped_end), (bare_start, bare_end)) = (stamped.split_at(30), bare.split_at(20));
        let greetings = [(2, "\n"), (1, &*stamped), (1, &*stamped)];
        let cut = [(1, stamped_start), (2, bare_start), (1, stamped_end), (2, bare_end)];
        assert_eq!(heard(greetings.into_iter().chain(cut))[2..], [(219_000_001, STAMP), (219_000_002, ARRIVAL)]);
    }

    #[test]
    fn a_script_that_sends_each_piece_from_a_new_port_is_one_sender() {
        let text = line(219_000_001);
        let (start, end) = text.split_at(30);
        assert_eq!(heard((1..=2000).zip([start, end].into_iter().cycle())), [(219_000_001, STAMP); 1000]);
    }
}
