//! axum with five plain layers, which are its fastest middleware, for the load test.

use axum::serve::ListenerExt;
use benches::peer::{self, Style};
use benches::work::Behaviour;

#[tokio::main]
async fn main() -> std::io::Result<()> {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    println!("{}", listener.local_addr()?);
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    let router = peer::layered(Style::Layers, Behaviour::Continue, 5);
    axum::serve(listener, router).await
}
