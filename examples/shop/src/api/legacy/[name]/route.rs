use fs_router::hooks;
use fs_router::prelude::*;

use crate::catalogue::{Catalogue, Product};

/// Find a product by name
#[deprecated = "list products instead"]
pub async fn get(State(catalogue): State<Catalogue>) -> Result<Json<Product>, Error> {
    named_in_url(&catalogue).map(Json)
}

/// Reads the request without being handed it.
fn named_in_url(catalogue: &Catalogue) -> Result<Product, Error> {
    let params = hooks::params()?;
    let mut products = catalogue.all().into_iter();
    let found = products.find(|product| Some(&*product.name) == params.get("name"));
    found.ok_or_else(|| Error::not_found("No product has that name"))
}
