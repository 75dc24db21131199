//! Opening a feed, and the thread that reads it.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs, UdpSocket};
use std::path::Path;
use std::sync::mpsc::SyncSender;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use serial2::SerialPort;

use super::address::Server;
use super::peers::Peers;
use super::{Feed, SourceState, udp};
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
const SHARED_PORT: &str = "another program listens on this port too. Broadcasts reach both, but what is sent to this \
    computer alone reaches only one";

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

impl Feed {
    /// Fails at once on what waiting cannot mend: a port that another program will not share, or a file that is not there.
    pub(super) fn open(self) -> Result<Opened> {
        Ok(match self.clone() {
            Self::Tcp(server, address) => Box::new(move |line| line.retry(|line| line.connection(server, &address))),
            Self::Udp(address, interface) => {
                let failed = |error| Error::other(format!("{self} cannot be listened on: {error}"));
                let (socket, is_shared) = udp::listen(&address, interface).map_err(failed)?;
                socket.set_read_timeout(Some(POLL)).map_err(failed)?;
                Box::new(move |line| {
                    if is_shared {
                        line.send(Arrival::Decoded(
                            None,
                            Decoded { notices: vec![SHARED_PORT.into()], ..Decoded::default() },
                        ));
                    }
                    line.retry(|line| line.datagrams(&socket));
                })
            }
            Self::Serial(path, baud) => {
                let opened = serial_port(&path, baud);
                let mut first =
                    Some(opened.map_err(|error| Error::other(format!("{self} cannot be opened: {error}")))?);
                Box::new(move |line| {
                    line.retry(|line| {
                        let port = first.take().map_or_else(|| serial_port(&path, baud), Ok)?;
                        line.say(SourceState::Open);
                        // A receiver that hears no ship says nothing, and one that is unplugged fails.
                        line.stream(port, Duration::MAX)
                    });
                })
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
                let last = line.decoder.finish(now());
                line.send(Arrival::Decoded(None, last));
                line.say(SourceState::Ended);
            }),
            Self::Replay(replay) => Box::new(move |line| replay.run(line)),
        })
    }
}

fn serial_port(path: &Path, baud: u32) -> io::Result<SerialPort> {
    let mut port = SerialPort::open(path, baud)?;
    port.set_read_timeout(POLL).map(|()| port)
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

    fn connection(&mut self, server: Server, address: &str) -> io::Result<()> {
        let mut attempts = address.to_socket_addrs()?.map(|address| TcpStream::connect_timeout(&address, CONNECTING));
        let first = attempts.next().ok_or(ErrorKind::NotFound)?;
        let mut stream = first.or_else(|error| attempts.find_map(io::Result::ok).ok_or(error))?;
        stream.set_read_timeout(Some(POLL))?;
        stream.write_all(server.request().as_bytes())?;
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
        let (mut buffer, mut peers) = (vec![0; BUFFER], Peers::new(self.decoder.another()));
        self.say(SourceState::Open);
        while !self.is_stopped() {
            match socket.recv_from(&mut buffer) {
                Ok((count, from)) => {
                    let (sender, decoded) = peers.decode(from, &buffer[..count], now());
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
