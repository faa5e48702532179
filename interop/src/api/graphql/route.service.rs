use async_graphql::{EmptyMutation, EmptySubscription, Object, Schema};
use async_graphql_axum::GraphQL;
use fs_router::onion::HttpService;

struct Query;

#[Object]
impl Query {
    async fn double(&self, number: i32) -> i32 {
        2 * number
    }
}

pub fn service() -> impl HttpService {
    GraphQL::new(Schema::new(Query, EmptyMutation, EmptySubscription))
}
