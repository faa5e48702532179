//! hyper with no routing and no middleware, for the load test: `serve-hyper [LOAD]`.
//!
//! It is set up for that kind of load alone.

use std::convert::Infallible;

use axum::response::IntoResponse;
use benches::work::HELLO;
use fs_router::BoxError;
use hyper::server::conn::{http1, http2};
use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo};

fn main() -> Result<(), BoxError> {
    benches::serve(run)
}

async fn run(load: &str) -> Result<(), BoxError> {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    println!("{}", listener.local_addr()?);
    loop {
        let (stream, _) = listener.accept().await?;
        stream.set_nodelay(true)?;
        let io = TokioIo::new(stream);
        let service = service_fn(async |_| Ok::<_, Infallible>(HELLO.into_response()));
        if load.starts_with("http2") {
            tokio::spawn(http2::Builder::new(TokioExecutor::new()).serve_connection(io, service));
        } else {
            let mut builder = http1::Builder::new();
            builder.pipeline_flush(load == "pipelined");
            tokio::spawn(builder.serve_connection(io, service));
        }
    }
}
