//! actix-web with five middleware, for the load test.

use actix_web::body::MessageBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::middleware::{Next, from_fn};
use actix_web::{App, Error, HttpServer, rt, web};
use benches::work::{HELLO, look_at};

async fn proceed(
    request: ServiceRequest,
    next: Next<impl MessageBody>,
) -> Result<ServiceResponse<impl MessageBody>, Error> {
    look_at(&request);
    next.call(request).await
}

fn main() -> std::io::Result<()> {
    let app = || {
        App::new()
            .route("/api/text", web::get().to(async || HELLO))
            .wrap(from_fn(proceed))
            .wrap(from_fn(proceed))
            .wrap(from_fn(proceed))
            .wrap(from_fn(proceed))
            .wrap(from_fn(proceed))
    };
    let server = HttpServer::new(app).tcp_nodelay(true).bind("127.0.0.1:0")?;
    println!("{}", server.addrs()[0]);
    rt::System::new().block_on(async { server.run().await })
}
