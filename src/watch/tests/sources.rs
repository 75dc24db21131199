//! Each kind of source, fed on the loopback address or through a pseudo-terminal.

use std::io::{BufRead, BufReader, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, UdpSocket};
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Duration;

use socket2::SockRef;

use crate::ais::tests::sentence::position;
use crate::ais::{Decoded, FeedDecoder};
use crate::jobs::Progress;
use crate::watch::source::{Arrival, Line};
use crate::watch::{Feed, udp};

const STAMP: f64 = 1_700_000_000.0;
const MMSI: u64 = 219_000_001;

/// A source that is read until this is dropped.
struct Opened {
    arrivals: Receiver<(usize, Arrival)>,
    stop: Progress,
}

impl Opened {
    fn new(name: &str) -> Self {
        let read = name.parse::<Feed>().unwrap().open().unwrap();
        let ((to_intake, arrivals), stop) = (sync_channel(100), Progress::default());
        let line = Line { number: 0, decoder: FeedDecoder::new(&Default::default()), to_intake, stop: stop.clone() };
        std::thread::spawn(move || read(line));
        Self { arrivals, stop }
    }

    fn next(&self, is_wanted: impl Fn(&Decoded) -> bool) -> Decoded {
        loop {
            match self.arrivals.recv_timeout(Duration::from_secs(60)).unwrap().1 {
                Arrival::Decoded(_, decoded) if is_wanted(&decoded) => return decoded,
                _ => {}
            }
        }
    }

    #[track_caller]
    fn assert_hears(&self) {
        let (_, message) = &self.next(|decoded| !decoded.messages.is_empty()).messages[0];
        assert_eq!((message.mmsi(), message.time()), (MMSI, STAMP));
    }
}

impl Drop for Opened {
    fn drop(&mut self) {
        self.stop.cancel();
    }
}

fn sentence() -> String {
    position(MMSI, [STAMP, 11.0, 54.0, 10.0, 90.0])
}

fn free_port() -> u16 {
    UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

#[test]
fn gpsd_and_signal_k_are_asked_for_their_traffic() {
    let values = r#"[{"path":"navigation.position","value":{"longitude":11,"latitude":54}}]"#;
    let updates = format!(r#"[{{"timestamp":"2023-11-14T22:13:20Z","values":{values}}}]"#);
    let delta = format!("{{\"context\":\"vessels.urn:mrn:imo:mmsi:{MMSI}\",\"updates\":{updates}}}\r\n");
    for (scheme, asks, answer) in [("gpsd", "\"nmea\":true", sentence()), ("signalk", "\"subscribe\"", delta)] {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let source = Opened::new(&format!("{scheme}://{}", server.local_addr().unwrap()));
        let (mut stream, mut request) = (server.accept().unwrap().0, String::new());
        stream.write_all(b"{\"class\":\"VERSION\",\"release\":\"1\"}\r\n").unwrap();
        BufReader::new(&stream).read_line(&mut request).unwrap();
        assert!(request.contains(asks), "{request}");
        stream.write_all(answer.as_bytes()).unwrap();
        source.assert_hears();
    }
}

#[test]
fn datagrams_come_by_ipv6() {
    let Ok(sender) = UdpSocket::bind("[::1]:0") else { return eprintln!("this computer has no IPv6") };
    let address = format!("[::1]:{}", free_port());
    let source = Opened::new(&format!("udp://{address}"));
    sender.send_to(sentence().as_bytes(), address).unwrap();
    source.assert_hears();
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "only Linux broadcasts on the loopback network")]
fn a_plotter_on_the_same_port_still_hears_each_broadcast() {
    let address = format!("127.255.255.255:{}", free_port());
    let (plotter, _) = udp::listen(&address, None).unwrap();
    let source = Opened::new(&format!("udp://{address}"));
    assert!(source.next(|decoded| !decoded.notices.is_empty()).notices[0].contains("another program"));
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    sender.set_broadcast(true).unwrap();
    sender.send_to(sentence().as_bytes(), address).unwrap();
    source.assert_hears();
    plotter.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    assert_eq!(plotter.recv(&mut [0; 200]).unwrap(), sentence().len());
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "only Linux is known to multicast on the loopback address")]
fn a_ships_network_is_heard_by_multicast() {
    let group = SocketAddr::from(([239, 192, 0, 2], free_port()));
    let source = Opened::new(&format!("udp://{group}?interface=127.0.0.1"));
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    // Either of these keeps the datagram in this computer.
    SockRef::from(&sender).set_multicast_if_v4(&Ipv4Addr::LOCALHOST).unwrap();
    sender.set_multicast_ttl_v4(0).unwrap();
    sender.send_to(format!("UdPbC\0{}", sentence()).as_bytes(), group).unwrap();
    source.assert_hears();
}

#[test]
#[cfg(target_os = "linux")]
fn a_serial_receiver_is_heard() {
    use std::os::fd::AsRawFd;
    let (receiver, terminal) = serial2::SerialPort::pair().unwrap();
    let path = std::fs::read_link(format!("/proc/self/fd/{}", terminal.as_raw_fd())).unwrap();
    drop(terminal);
    let source = Opened::new(&format!("serial://{}?baud=4800", path.display()));
    receiver.write_all(sentence().as_bytes()).unwrap();
    source.assert_hears();
}
