use fs_router::prelude::*;
use onion_api_key_auth::ApiKeyAuth;

pub fn middleware() -> impl Stack {
    Onion::new().with(ApiKeyAuth::new([crate::KEY]))
}
