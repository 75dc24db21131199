//! Listening on a UDP port, beside any chart plotter that listens there too.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};

use socket2::{Domain, Protocol, Socket, Type};

/// The socket, and whether another program has the port already. A multicast group is joined on `interface`.
pub fn listen(address: &str, interface: Option<Ipv4Addr>) -> io::Result<(UdpSocket, bool)> {
    let address = address.to_socket_addrs()?.next().ok_or(ErrorKind::NotFound)?;
    let is_group = address.ip().is_multicast();
    let is_taken = !is_group && UdpSocket::bind(address).is_err_and(|error| error.kind() == ErrorKind::AddrInUse);
    let socket = Socket::new(Domain::for_address(address), Type::DGRAM, Some(Protocol::UDP))?;
    socket.set_reuse_address(true)?;
    // macOS and the BSDs share a port only so, and on Linux some programs ask for nothing else.
    #[cfg(all(unix, not(any(target_os = "solaris", target_os = "illumos", target_os = "cygwin"))))]
    socket.set_reuse_port(true)?;
    if address.ip() == Ipv6Addr::UNSPECIFIED {
        socket.set_only_v6(false)?;
    }
    // Windows cannot bind to a group. Elsewhere that keeps out the port's other traffic.
    let any: IpAddr = if address.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
    socket.bind(&if is_group && cfg!(windows) { SocketAddr::new(any, address.port()) } else { address }.into())?;
    match address {
        SocketAddr::V4(group) if is_group => {
            socket.join_multicast_v4(group.ip(), &interface.unwrap_or(Ipv4Addr::UNSPECIFIED))?
        }
        SocketAddr::V6(group) if is_group => socket.join_multicast_v6(group.ip(), group.scope_id())?,
        _ => {}
    }
    Ok((socket.into(), is_taken))
}
