//! Finds the routes and the pages.

fn main() {
    fs_router_codegen::routes("src/api");
    fs_router_codegen::pages("src/pages");
}
