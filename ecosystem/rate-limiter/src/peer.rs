//! The address that a request really comes from.

use std::net::{IpAddr, SocketAddr};

use axum::extract::ConnectInfo;
use axum::extract::connect_info::MockConnectInfo;
use ipnet::IpNet;
use onion::http::HeaderName;
use onion::{Refusal, Request};

use crate::ConfigError;

const FORWARDED_FOR: HeaderName = HeaderName::from_static("x-forwarded-for");

/// The nearest hop that is not one of `proxies`.
pub(crate) fn address(request: &Request, proxies: &[IpNet]) -> Result<IpAddr, Refusal> {
    let is_trusted = |address: IpAddr| proxies.iter().any(|network| network.contains(&address));
    let mut address = connected(request)?;
    if !is_trusted(address) {
        return Ok(address);
    }
    // Each proxy appends its own peer, so only the right end is out of the client's hands.
    let lines = request.headers().get_all(FORWARDED_FOR).iter().rev();
    let entries = lines.flat_map(|line| line.as_bytes().rsplit(|&byte| byte == b','));
    for hop in entries.map_while(parse_hop) {
        address = hop;
        if !is_trusted(hop) {
            break;
        }
    }
    Ok(address)
}

fn connected(request: &Request) -> Result<IpAddr, Refusal> {
    let extensions = request.extensions();
    let real = extensions
        .get::<ConnectInfo<SocketAddr>>()
        .map(|info| info.0);
    let socket = real.or_else(|| {
        extensions
            .get::<MockConnectInfo<SocketAddr>>()
            .map(|info| info.0)
    });
    socket
        .map(|socket| socket.ip().to_canonical())
        .ok_or_else(|| {
            Refusal::internal(
                "RateLimiter has no peer address: serve the app with \
             into_make_service_with_connect_info::<SocketAddr>(), add a ConnectInfo<SocketAddr> \
             extension to the request, or give every request a key with key_by",
            )
        })
}

/// Some proxies add a port, or brackets around an IPv6 address.
fn parse_hop(entry: &[u8]) -> Option<IpAddr> {
    let text = str::from_utf8(entry.trim_ascii()).ok()?;
    let with_port = || text.parse().map(|socket: SocketAddr| socket.ip());
    let address = text
        .trim_matches(['[', ']'])
        .parse()
        .or_else(|_| with_port());
    address.ok().map(|address| address.to_canonical())
}

pub(crate) fn parse_network(text: &str) -> Result<IpNet, ConfigError> {
    let single = || {
        text.trim()
            .parse()
            .map(|address: IpAddr| address.to_canonical().into())
    };
    match text.trim().parse::<IpNet>().or_else(|_| single()) {
        Ok(network) if network.prefix_len() > 0 => Ok(network),
        Ok(_) => Err(ConfigError(format!(
            "trusting {text} lets every client choose its own address: name your proxies' network"
        ))),
        Err(_) => Err(ConfigError(format!(
            "{text:?} is not an address or a network: write one like 10.0.0.7 or 10.0.0.0/8"
        ))),
    }
}
