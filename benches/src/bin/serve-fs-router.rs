//! fs-router with five middleware, for the load test.

use benches::work::Behaviour;

#[tokio::main]
async fn main() -> Result<(), fs_router::BoxError> {
    let server = benches::ours::layered(Behaviour::Continue, 5)
        .bind("127.0.0.1:0")
        .await?;
    println!("{}", server.local_addr());
    Ok(server.serve().await?)
}
