use fs_router::prelude::*;

pub async fn middleware(request: Request, next: Next) -> Response {
    crate::work::look_at(&request);
    next.run(request).await
}
