//! Column lists that several queries share. In each, the parameter `?1` is the reader.
//!
//! They are macros so that `concat!` can join them into constant queries.

/// A `Profile`, from `users`.
macro_rules! profile_columns {
    () => {
        "users.id AS user_id, username, bio, image,
         EXISTS (SELECT 1 FROM follows WHERE follower_id = ?1 AND followed_id = users.id)
             AS following"
    };
}

/// A `Preview`, from `articles` joined with their authors.
macro_rules! preview_columns {
    () => {
        concat!(
            "slug, title, description, created_at, updated_at,
             (SELECT json_group_array(name ORDER BY name) FROM tags WHERE article_id = articles.id)
                 AS tag_list,
             (SELECT count(*) FROM favorites WHERE article_id = articles.id) AS favorites_count,
             EXISTS (SELECT 1 FROM favorites WHERE article_id = articles.id AND user_id = ?1)
                 AS favorited, ",
            $crate::store::columns::profile_columns!(),
        )
    };
}

pub(super) use {preview_columns, profile_columns};
