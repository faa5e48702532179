//! Unpacks the Swagger UI files that the docs page needs from the crate that carries them.

#[cfg(feature = "__swagger-ui")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    use std::fs::File;
    use std::io::{Cursor, copy};
    use std::path::PathBuf;

    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let packed = Cursor::new(utoipa_swagger_ui_vendored::SWAGGER_UI_VENDORED);
    let mut archive = zip::ZipArchive::new(packed)?;
    let names = (0..archive.len()).map(|index| Ok(archive.by_index_raw(index)?.enclosed_name()));
    let names = names.collect::<zip::result::ZipResult<Vec<_>>>()?;
    for wanted in [
        "swagger-ui-bundle.js",
        "swagger-ui.css",
        "favicon-32x32.png",
    ] {
        let is_wanted = |name: &PathBuf| name.ends_with(format!("dist/{wanted}"));
        let index = names
            .iter()
            .position(|name| name.as_ref().is_some_and(is_wanted));
        let index = index.ok_or(format!("the Swagger UI archive has no {wanted}"))?;
        copy(
            &mut archive.by_index(index)?,
            &mut File::create(out.join(wanted))?,
        )?;
    }
    Ok(())
}

#[cfg(not(feature = "__swagger-ui"))]
fn main() {
    println!("cargo::rerun-if-changed=build.rs");
}
