//! Finds the routes.

fn main() {
    fs_router_codegen::routes("src/api");
}
