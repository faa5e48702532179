//! Serves Conduit on `HOST` and `PORT`, from `conduit.db` in the working folder.

use std::env;

use conduit::Conduit;
use fs_router::BoxError;

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    let host = env::var("HOST").unwrap_or_else(|_| "127.0.0.1".into());
    let port = env::var("PORT").unwrap_or_else(|_| "4000".into());
    let port: u16 = port
        .parse()
        .map_err(|_| format!("PORT is {port:?}, not a port number"))?;

    let app = Conduit::open("conduit.db").await?;
    let server = conduit::router(app.clone())?.bind((host, port)).await?;
    println!("Listening on http://{}", server.local_addr());
    let outcome = server.serve().await;
    app.close().await;
    Ok(outcome?)
}
