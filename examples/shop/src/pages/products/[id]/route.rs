use fs_router::prelude::*;

use crate::catalogue::Catalogue;

/// A page that is rendered in Rust.
pub async fn get(
    State(catalogue): State<Catalogue>,
    Path(id): Path<u32>,
) -> Result<Html<String>, Error> {
    let product = catalogue.get(id)?;
    let (name, price) = (html_escape::encode_text(&product.name), product.price);
    Ok(Html(format!(
        r#"<!doctype html>
<html lang="en">
<title>{name}</title>
<link rel="stylesheet" href="../style.css">
<h1>{name}</h1>
<p>{price:.2}</p>
<nav><a href="../">Home</a></nav>
</html>
"#
    )))
}
