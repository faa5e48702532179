pub mod pricing;

use fs_router::prelude::*;

use crate::catalogue::{Catalogue, Product};

#[derive(Deserialize, JsonSchema)]
pub struct Filter {
    /// Only products that have all of these tags
    tag: Vec<String>,
    min: Option<f64>,
    max: Option<f64>,
    #[serde(default)]
    sort: Order,
    #[schemars(range(min = 1, max = 100))]
    limit: Option<usize>,
}

#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Order {
    #[default]
    Oldest,
    Cheapest,
}

impl Check for Filter {
    fn check(&self, errors: &mut FieldErrors) {
        if self.min.zip(self.max).is_some_and(|(min, max)| max < min) {
            errors.add("/max", "must not be below min");
        }
    }
}

/// List products
pub async fn get(
    State(catalogue): State<Catalogue>,
    Checked(Query(filter)): Checked<Query<Filter>>,
) -> Json<Vec<Product>> {
    let prices = filter.min.unwrap_or(f64::MIN)..=filter.max.unwrap_or(f64::MAX);
    let mut products = catalogue.all();
    products.retain(|product| {
        prices.contains(&product.price) && filter.tag.iter().all(|tag| product.tags.contains(tag))
    });
    if let Order::Cheapest = filter.sort {
        products.sort_by(|a, b| a.price.total_cmp(&b.price));
    }
    products.truncate(filter.limit.unwrap_or(100));
    Json(products)
}

#[derive(Deserialize, JsonSchema)]
pub struct NewProduct {
    #[schemars(length(min = 1, max = 80))]
    name: String,
    #[schemars(range(min = 0.01, max = 100_000))]
    price: f64,
    #[serde(default)]
    #[schemars(length(max = 10), inner(regex(pattern = "^[a-z]+$")))]
    tags: Vec<String>,
}

/// Add a product
///
/// The price is rounded to whole cents.
pub async fn post(
    State(catalogue): State<Catalogue>,
    Json(new): Json<NewProduct>,
) -> Created<Product> {
    Created(catalogue.add(new.name, pricing::rounded(new.price), new.tags))
}
