//! Serves the shop on `HOST` and `PORT`.

use std::env;

use fs_router::BoxError;
use shop::Shop;
use uuid::Uuid;

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    let host = env::var("HOST").unwrap_or_else(|_| "127.0.0.1".into());
    let port = env::var("PORT").unwrap_or_else(|_| "4000".into());
    let port: u16 = port
        .parse()
        .map_err(|_| format!("PORT is {port:?}, not a port number"))?;
    let given_key = env::var("STAFF_KEY").ok();
    let staff_key = given_key
        .clone()
        .unwrap_or_else(|| Uuid::new_v4().to_string());

    let router = shop::builder(Shop::new(&staff_key)?).build()?;
    let server = router.bind((host, port)).await?;
    println!("Listening on http://{}", server.local_addr());
    if given_key.is_none() {
        println!("Staff routes take the header x-api-key: {staff_key}");
    }
    Ok(server.serve().await?)
}
