pub async fn get() -> &'static str {
    crate::work::HELLO
}
