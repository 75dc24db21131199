//! Where a feed comes from, and the thread that reads it.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek};
use std::net::{Ipv4Addr, SocketAddr, TcpStream, ToSocketAddrs, UdpSocket};
use std::path::{Path, PathBuf};
use std::sync::mpsc::SyncSender;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use super::peers::Peers;
use super::{Replay, SourceState};
use crate::ais::{Decoded, FeedDecoder};
use crate::error::{Error, Result};
use crate::jobs::Progress;

/// How often a waiting source looks up to see whether it has been stopped.
pub const POLL: Duration = Duration::from_millis(100);
/// Pauses before a connection is tried again double from the first of these to the last.
const PAUSES: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(60)];
const CONNECTING: Duration = Duration::from_secs(10);
/// A connection that brings nothing for this long is taken to be broken. A ship at anchor reports every three minutes.
const STALLED: Duration = Duration::from_secs(200);
/// Bytes read at once, which is also the largest datagram.
const BUFFER: usize = 1 << 16;

#[derive(Debug, Clone)]
pub enum Feed {
    /// `HOST:PORT` to connect to.
    Tcp(String),
    /// `ADDRESS:PORT` to listen on.
    Udp(String),
    /// A file that grows.
    File(PathBuf),
    Stdin,
    Replay(Replay),
}

pub enum Arrival {
    /// With its sender, where a source has several.
    Decoded(Option<SocketAddr>, Decoded),
    State(SourceState),
}

/// One source's end of the way to the intake.
pub struct Line {
    pub number: usize,
    pub decoder: FeedDecoder,
    pub to_intake: SyncSender<(usize, Arrival)>,
    pub stop: Progress,
}

/// A source that has been opened, and only waits for its thread.
pub type Opened = Box<dyn FnOnce(Line) + Send>;

impl std::str::FromStr for Feed {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Some((scheme, address)) = text.trim().split_once("://") else {
            return match text.trim() {
                "" => Err("name a source: tcp://HOST:PORT, udp://:PORT or a file".into()),
                "-" => Ok(Self::Stdin),
                path => Ok(Self::File(path.into())),
            };
        };
        let (host, port) = address.trim_end_matches('/').rsplit_once(':').unwrap_or(("", address));
        let port = port.parse::<u16>().ok().filter(|&port| port > 0);
        match (scheme.to_lowercase().as_str(), host, port) {
            ("tcp" | "udp", _, None) => {
                Err(format!("{text} needs a port from 1 to 65535, as in {scheme}://localhost:10110"))
            }
            ("tcp", "", _) => Err(format!("{text} needs a host, as in tcp://localhost:10110")),
            ("tcp", host, Some(port)) => Ok(Self::Tcp(format!("{host}:{port}"))),
            ("udp", "", Some(port)) => Ok(Self::Udp(format!("{}:{port}", Ipv4Addr::LOCALHOST))),
            ("udp", host, Some(port)) => Ok(Self::Udp(format!("{host}:{port}"))),
            _ => Err(format!("{text} is no source; only tcp:// and udp:// are")),
        }
    }
}

impl std::fmt::Display for Feed {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Tcp(address) => write!(out, "tcp://{address}"),
            Self::Udp(address) => write!(out, "udp://{address}"),
            Self::File(path) => write!(out, "{}", path.file_name().unwrap_or(path.as_os_str()).display()),
            Self::Stdin => write!(out, "standard input"),
            Self::Replay(replay) => write!(out, "Replay, {} a second", crate::words::duration(replay.pace.into())),
        }
    }
}

impl Feed {
    /// Fails at once on what waiting cannot mend: a port that is taken, or a file that is not there.
    pub(super) fn open(self) -> Result<Opened> {
        Ok(match self.clone() {
            Self::Tcp(address) => Box::new(move |line| line.retry(|line| line.connection(&address))),
            Self::Udp(address) => {
                let socket = UdpSocket::bind(address).and_then(|it| it.set_read_timeout(Some(POLL)).map(|()| it));
                let socket = socket.map_err(|error| Error::other(format!("{self} cannot be listened on: {error}")))?;
                Box::new(move |line| line.retry(|line| line.datagrams(&socket)))
            }
            Self::File(path) => {
                let found = path.metadata().map_err(|error| Error::file(&path, error))?;
                if found.is_dir() {
                    return Err(Error::file(&path, "is a folder; a feed is one file that grows"));
                }
                let mut earlier = found.len();
                Box::new(move |line| line.retry(|line| line.file(&path, std::mem::take(&mut earlier))))
            }
            Self::Stdin => Box::new(|mut line| {
                line.say(SourceState::Open);
                let _ = line.stream(io::stdin().lock(), Duration::MAX);
                line.bytes(b"\n", Some(now()));
                line.say(SourceState::Ended);
            }),
            Self::Replay(replay) => Box::new(move |line| replay.run(line)),
        })
    }
}

/// In Unix seconds.
pub fn now() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs() as f64
}

fn is_wait(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted)
}

impl Line {
    pub fn is_stopped(&self) -> bool {
        self.stop.check().is_err()
    }

    pub fn send(&self, arrival: Arrival) {
        // The intake has gone only if the watch is over.
        let _ = self.to_intake.send((self.number, arrival));
    }

    pub fn say(&self, state: SourceState) {
        self.send(Arrival::State(state));
    }

    fn bytes(&mut self, bytes: &[u8], arrival: Option<f64>) {
        let decoded = self.decoder.decode(bytes, arrival);
        self.send(Arrival::Decoded(None, decoded));
    }

    /// Reads again and again, with growing pauses after a failure. A long spell of reading starts them afresh.
    fn retry(mut self, mut read: impl FnMut(&mut Self) -> io::Result<()>) {
        let mut pause = PAUSES[0];
        while !self.is_stopped() {
            let began = Instant::now();
            let Err(error) = read(&mut self) else { continue };
            self.decoder.interrupt();
            self.say(SourceState::Down(error.to_string()));
            pause = if began.elapsed() > PAUSES[1] { PAUSES[0] } else { pause };
            let until = Instant::now() + pause;
            while Instant::now() < until && !self.is_stopped() {
                std::thread::sleep(POLL);
            }
            pause = (2 * pause).min(PAUSES[1]);
        }
    }

    fn connection(&mut self, address: &str) -> io::Result<()> {
        let mut attempts = address.to_socket_addrs()?.map(|address| TcpStream::connect_timeout(&address, CONNECTING));
        let first = attempts.next().ok_or(ErrorKind::NotFound)?;
        let stream = first.or_else(|error| attempts.find_map(io::Result::ok).ok_or(error))?;
        stream.set_read_timeout(Some(POLL))?;
        self.say(SourceState::Open);
        self.stream(stream, STALLED)
    }

    /// Returns without an error only when stopped.
    fn stream(&mut self, mut reader: impl Read, stalled: Duration) -> io::Result<()> {
        let (mut buffer, mut heard) = (vec![0; BUFFER], Instant::now());
        while !self.is_stopped() {
            match reader.read(&mut buffer) {
                Ok(0) => return Err(io::Error::other("the other end closed the connection")),
                Ok(count) => {
                    self.bytes(&buffer[..count], Some(now()));
                    heard = Instant::now();
                }
                Err(error) if !is_wait(&error) => return Err(error),
                Err(_) if heard.elapsed() > stalled => return Err(io::Error::other("the connection has stalled")),
                Err(_) => {}
            }
        }
        Ok(())
    }

    fn datagrams(&mut self, socket: &UdpSocket) -> io::Result<()> {
        let (mut buffer, mut peers) = (vec![0; BUFFER + 1], Peers::new(self.decoder.another()));
        self.say(SourceState::Open);
        while !self.is_stopped() {
            match socket.recv_from(&mut buffer[..BUFFER]) {
                Ok((count, from)) => {
                    // Some programs send a sentence with no line end, and serial bridges cut lines anywhere.
                    let is_whole = matches!(buffer[..count], [.., b'*', _, _]) && buffer[..count].contains(&b'!');
                    buffer[count] = b'\n';
                    let (sender, decoded) = peers.decode(from, &buffer[..count + usize::from(is_whole)], now());
                    self.send(Arrival::Decoded(sender, decoded));
                }
                Err(error) if is_wait(&error) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Follows a file until it is cut short or replaced. Its `earlier` bytes count only if they carry their own times.
    fn file(&mut self, path: &Path, earlier: u64) -> io::Result<()> {
        let (mut file, mut buffer, mut position) = (File::open(path)?, vec![0; BUFFER], 0);
        self.say(SourceState::Open);
        while !self.is_stopped() {
            let most = if position < earlier { BUFFER.min((earlier - position) as usize) } else { BUFFER };
            let count = file.read(&mut buffer[..most])?;
            if count > 0 {
                self.bytes(&buffer[..count], (position >= earlier).then(now));
                position += count as u64;
                continue;
            }
            std::thread::sleep(POLL);
            let (named, held) = (path.metadata()?, file.metadata()?);
            // What was written just before a log was rotated is read first.
            if named.is_file()
                && held.len() <= file.stream_position()?
                && (named.len() < position || !is_same(&named, &held))
            {
                self.decoder.interrupt();
                break;
            }
        }
        Ok(())
    }
}

#[cfg(unix)]
fn is_same(one: &std::fs::Metadata, other: &std::fs::Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    one.ino() == other.ino()
}

#[cfg(not(unix))]
fn is_same(one: &std::fs::Metadata, other: &std::fs::Metadata) -> bool {
    one.created().ok() == other.created().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_listens_on_the_loopback_address_unless_told_otherwise() {
        let named = |text: &str| text.parse::<Feed>().map(|feed| feed.to_string());
        let read = ["udp://:10110", "UDP://10110", "udp://0.0.0.0:5", "tcp://[::1]:5631/", "logs/a.nmea", "-"]
            .map(|it| named(it).unwrap());
        let wanted = [
            "udp://127.0.0.1:10110",
            "udp://127.0.0.1:10110",
            "udp://0.0.0.0:5",
            "tcp://[::1]:5631",
            "a.nmea",
            "standard input",
        ];
        assert_eq!(read, wanted);
        for (text, cause) in [
            ("tcp://shore", "a port"),
            ("tcp://:80", "a host"),
            ("udp://:70000", "a port"),
            ("http://a:1", "no source"),
        ] {
            assert!(named(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
