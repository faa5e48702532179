use tonic::service::Routes;

pub fn service() -> Routes {
    Routes::new(tonic_health::server::health_reporter().1)
}
