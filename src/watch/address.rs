//! How the analyst names a feed.

use std::fmt;
use std::net::Ipv4Addr;
use std::path::PathBuf;

use super::Replay;

/// AIS receivers speak at this rate, by IEC 61162-2.
const USUAL_BAUD: u32 = 38_400;

#[derive(Debug, Clone)]
pub enum Feed {
    /// `HOST:PORT` to connect to.
    Tcp(Server, String),
    /// `ADDRESS:PORT` to listen on, and for a multicast group the address of this computer on the group's network.
    Udp(String, Option<Ipv4Addr>),
    /// A port, and its bits a second.
    Serial(PathBuf, u32),
    /// A file that grows.
    File(PathBuf),
    Stdin,
    Replay(Replay),
}

/// What is at the other end of a connection.
#[derive(Debug, Clone, Copy, PartialEq, strum::Display, strum::EnumString)]
pub enum Server {
    #[strum(serialize = "tcp")]
    Plain,
    #[strum(serialize = "gpsd")]
    Gpsd,
    #[strum(serialize = "signalk")]
    SignalK,
}

impl Server {
    fn usual_port(self) -> Option<u16> {
        match self {
            Self::Plain => None,
            Self::Gpsd => Some(2947),
            Self::SignalK => Some(8375),
        }
    }

    /// What it must be told before it sends anything.
    pub(super) fn request(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Gpsd => "?WATCH={\"enable\":true,\"nmea\":true};\n",
            Self::SignalK => "{\"context\":\"vessels.*\",\"subscribe\":[{\"path\":\"*\",\"policy\":\"instant\"}]}\r\n",
        }
    }
}

/// The host, which may be empty, and the port if there is one. A bare number is a port.
fn host_and_port(address: &str) -> (&str, Option<&str>) {
    match address.rsplit_once(':') {
        Some((host, port)) if !address.ends_with(']') => (host, Some(port)),
        _ if address.parse::<u64>().is_ok() => ("", Some(address)),
        _ => (address, None),
    }
}

impl std::str::FromStr for Feed {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Some((scheme, rest)) = text.trim().split_once("://") else {
            return match text.trim() {
                "" => Err("name a source: tcp://HOST:PORT, udp://:PORT, serial://PORT or a file".into()),
                "-" => Ok(Self::Stdin),
                path => Ok(Self::File(path.into())),
            };
        };
        let (scheme, (address, setting)) = (scheme.to_lowercase(), rest.split_once('?').unwrap_or((rest, "")));
        let wrong_setting = |wanted: &str| format!("{text} has \"?{setting}\", where it takes {wanted}");
        if scheme == "serial" {
            let baud = setting.strip_prefix("baud=").and_then(|baud| baud.parse().ok()).filter(|&baud| baud > 0);
            return match (address, baud.or(setting.is_empty().then_some(USUAL_BAUD))) {
                ("", _) => Err(format!("{text} needs a port, as in serial:///dev/ttyUSB0 or serial://COM3")),
                (_, None) => Err(wrong_setting("a speed, as in ?baud=4800")),
                (port, Some(baud)) => Ok(Self::Serial(port.into(), baud)),
            };
        }
        let server = scheme.parse::<Server>().ok();
        if server.is_none() && scheme != "udp" {
            return Err(format!("{text} is no source; only tcp://, udp://, serial://, gpsd:// and signalk:// are"));
        }
        let (host, port) = host_and_port(address.trim_end_matches('/'));
        let port = port.map_or(server.and_then(Server::usual_port), |port| port.parse().ok().filter(|&port| port > 0));
        let port =
            port.ok_or_else(|| format!("{text} needs a port from 1 to 65535, as in {scheme}://localhost:10110"))?;
        if host.contains(':') && !host.starts_with('[') {
            return Err(format!("{text} needs brackets round its IPv6 address, as in {scheme}://[::1]:10110"));
        }
        let address =
            if host.is_empty() { format!("{}:{port}", Ipv4Addr::LOCALHOST) } else { format!("{host}:{port}") };
        match (server, setting) {
            (Some(Server::Plain), _) if host.is_empty() => {
                Err(format!("{text} needs a host, as in tcp://localhost:10110"))
            }
            (Some(server), "") => Ok(Self::Tcp(server, address)),
            (Some(_), _) => Err(wrong_setting("nothing")),
            (None, "") => Ok(Self::Udp(address, None)),
            (None, _) => {
                let is_group = host.parse().is_ok_and(|group: Ipv4Addr| group.is_multicast());
                let interface =
                    setting.strip_prefix("interface=").and_then(|own| own.parse().ok()).filter(|_| is_group);
                let wanted = "only ?interface=ADDRESS, and only after an IPv4 multicast group";
                interface.map(|own| Self::Udp(address, Some(own))).ok_or_else(|| wrong_setting(wanted))
            }
        }
    }
}

impl fmt::Display for Feed {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Tcp(server, address) => write!(out, "{server}://{address}"),
            Self::Udp(address, None) => write!(out, "udp://{address}"),
            Self::Udp(address, Some(interface)) => write!(out, "udp://{address}?interface={interface}"),
            Self::Serial(port, USUAL_BAUD) => write!(out, "serial://{}", port.display()),
            Self::Serial(port, baud) => write!(out, "serial://{}?baud={baud}", port.display()),
            Self::File(path) => write!(out, "{}", path.file_name().unwrap_or(path.as_os_str()).display()),
            Self::Stdin => write!(out, "standard input"),
            Self::Replay(replay) => write!(out, "Replay, {} a second", crate::words::duration(replay.pace.into())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn servers_have_their_usual_ports_and_settings_are_kept() {
        let named = |text: &str| text.parse::<Feed>().unwrap().to_string();
        let usual = ["gpsd://", "gpsd://[::1]", "signalk://boat"].map(named);
        assert_eq!(usual, ["gpsd://127.0.0.1:2947", "gpsd://[::1]:2947", "signalk://boat:8375"]);
        for text in ["serial:///dev/ttyUSB0", "serial://COM3?baud=4800", "udp://239.192.0.2:60002?interface=127.0.0.1"]
        {
            assert_eq!(named(text), text);
        }
    }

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
            ("udp://::1:5", "brackets"),
            ("udp://[::1]", "a port"),
            ("udp://:5?interface=127.0.0.1", "multicast"),
            ("serial://", "a port"),
            ("serial://COM3?baud=fast", "a speed"),
        ] {
            assert!(named(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
