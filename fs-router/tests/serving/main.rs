//! The server, and what it serves besides plain handlers, over loopback sockets.

mod admission;
mod assets;
mod bodies;
mod budget;
mod certificates;
mod child;
mod cookies;
mod environment;
mod faults;
mod form_data;
mod hooks;
mod http2;
mod listening;
#[path = "../routing/log.rs"]
mod log;
mod map_json;
mod operating;
mod overload;
mod pages;
mod pipelining;
mod process;
mod protocol;
mod ranges;
mod shutdown;
mod site;
mod streams;
mod test_client;
mod tls;
mod unix;
mod upload_fields;
mod upload_limits;
mod upload_storage;
mod wire;
