//! A bucket as Redis stores it.
//!
//! Keys and values are a stored format, set out in the README. Servers of different releases share
//! them, so neither can change under `v1`.

use std::sync::LazyLock;
use std::time::Duration;

use redis::{Script, ScriptInvocation};
use ring::digest::{SHA256, digest};

use crate::client::Client;
use crate::quota::{Quota, Verdict};

static COUNT: LazyLock<Script> = LazyLock::new(|| Script::new(include_str!("count.lua")));

/// The call that counts one request.
pub(super) fn count(name: &str, quota: Quota, client: &Client) -> ScriptInvocation<'static> {
    let mut call = COUNT.key(key(name, client));
    call.arg(quota.interval.as_nanos().div_ceil(1000) as u64)
        .arg(quota.burst);
    call
}

pub(super) fn verdict((remaining, wait_micros): (u32, u64)) -> Verdict {
    match wait_micros {
        0 => Verdict::Admit { remaining },
        _ => Verdict::Refuse {
            wait: Duration::from_micros(wait_micros),
        },
    }
}

fn key(name: &str, client: &Client) -> String {
    let client = match client {
        Client::V4(address) => format!("ip:{address}"),
        Client::V6(network) => format!("ip:{network}/64"),
        // Hashed, since it may be a secret, and of any length.
        Client::Key(key) => {
            let hash = digest(&SHA256, key);
            let digits = hash.as_ref().iter().map(|byte| format!("{byte:02x}"));
            format!("key:{}", String::from_iter(digits))
        }
    };
    format!("onion-rate-limiter:v1:{name}:{client}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_keys_of_v1_never_change() {
        for (client, expected) in [
            (Client::V4([192, 0, 2, 1].into()), "ip:192.0.2.1"),
            (
                Client::V6("2001:db8:0:1::".parse().unwrap()),
                "ip:2001:db8:0:1::/64",
            ),
            (
                Client::Key(b"abc".into()),
                "key:ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
            ),
        ] {
            assert_eq!(
                key("shop", &client),
                format!("onion-rate-limiter:v1:shop:{expected}")
            );
        }
    }
}
