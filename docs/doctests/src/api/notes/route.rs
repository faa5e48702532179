use fs_router::prelude::*;

#[derive(Deserialize, Serialize, JsonSchema)]
pub struct Note {
    #[schemars(length(min = 1))]
    text: String,
}

pub async fn post(Json(note): Json<Note>) -> Created<Note> {
    Created(note)
}
