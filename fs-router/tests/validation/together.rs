//! One 400 for the whole request, after all middleware.

use fs_router::prelude::*;
use fs_router::{Folder, Limits, TestRequest, problem_details};
use serde_json::Value;

use crate::echo::{builder, client, outcome};

#[derive(Deserialize, JsonSchema)]
struct Prices {
    min: u32,
    max: u32,
}

impl Check for Prices {
    fn check(&self, errors: &mut FieldErrors) {
        if self.max < self.min {
            errors.add("/max", "must not be below min");
        }
    }
}

#[derive(Deserialize, JsonSchema)]
struct Tenant {
    x_tenant: Option<u8>,
}

async fn update(
    Path(id): Path<u8>,
    _: Checked<Query<Prices>>,
    Headers(tenant): Headers<Tenant>,
    Json(body): Json<[u8; 3]>,
) -> Json<Value> {
    Json(json!([id, tenant.x_tenant, body]))
}

fn folder() -> Folder {
    at!("[id]", POST, update)
}

fn all_wrong(request: TestRequest) -> TestRequest {
    request.header("x-tenant", "x").json(&json!([-1, "x", 256]))
}

#[tokio::test]
async fn the_errors_of_every_part_come_back_in_one_400() {
    let response = all_wrong(client(builder([folder()])).post("/x?min=1")).await;
    response.assert_status(400).assert_json(json!({ "errors": {
        "params": [{ "path": "/id", "message": "must be a whole number" }],
        "query": [{ "path": "/max", "message": "is required" }],
        "headers": [{ "path": "/x-tenant", "message": "must be a whole number" }],
        "body": [
            { "path": "/0", "message": "must be at least 0" },
            { "path": "/1", "message": "must be a whole number" },
            { "path": "/2", "message": "must be at most 255" },
        ],
    }}));
}

#[tokio::test]
async fn a_check_across_fields_reports_in_the_same_400() {
    let client = client(builder([folder()]));
    let response = client.post("/1?min=2&max=1").json(&json!([1, 2, -1])).await;
    assert_eq!(
        outcome(&response).unwrap_err(),
        [
            "query/max must not be below min",
            "body/2 must be at least 0"
        ]
    );
    let response = client.post("/1?min=1&max=1").json(&json!([1, 2, 3])).await;
    response.assert_json(json!([1, null, [1, 2, 3]]));
}

#[tokio::test]
async fn the_limit_on_errors_counts_all_parts_together() {
    for (limit, is_cut) in [(6, false), (5, true), (1, true)] {
        let client = client(builder([folder()]).limits(Limits::new().field_errors(limit)));
        let response = all_wrong(client.post("/x?min=1")).await;
        assert_eq!(outcome(&response).unwrap_err().len(), limit);
        assert_eq!(response.json::<Value>()["truncated"] == true, is_cut);
    }
}

#[tokio::test]
async fn a_guard_answers_before_anything_is_validated() {
    let guard = |_: &mut Request| Flow::respond(StatusCode::UNAUTHORIZED);
    let client = client(builder([folder().middleware(guard)]));
    all_wrong(client.post("/x")).await.assert_status(401);
}

#[tokio::test]
async fn validation_sees_the_request_as_middleware_left_it() {
    let mend = |request: &mut Request| {
        request
            .headers_mut()
            .insert("x-tenant", HeaderValue::from(7));
        *request.body_mut() = "[1,2,3]".into();
        Flow::Continue
    };
    let client = client(builder([folder().middleware(mend)]));
    let response = all_wrong(client.post("/1?min=1&max=2")).await;
    response.assert_json(json!([1, 7, [1, 2, 3]]));
}

#[tokio::test]
async fn problem_details_carry_the_same_errors() {
    let client = client(builder([folder()]).refusals(problem_details));
    let response = client.post("/x?min=1&max=2").json(&json!([1, 2, 3])).await;
    assert_eq!(
        response.header("content-type"),
        Some("application/problem+json")
    );
    response.assert_status(400).assert_json(json!({
        "type": "about:blank",
        "title": "Bad Request",
        "status": 400,
        "detail": "The request is not valid",
        "code": "validation",
        "errors": [{ "in": "params", "pointer": "/id", "detail": "must be a whole number" }],
    }));
}
