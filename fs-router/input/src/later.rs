//! Checking input on one thread, for a type that may not leave another.

use std::marker::PhantomData;

use serde::de::DeserializeOwned;

use crate::to_serde::tree::Tree;
use crate::value::Value;

/// Input that has passed the rules of `T`. It is `Send`, whatever `T` is.
#[derive(Debug)]
pub struct Later<T>(Value<'static>, PhantomData<fn() -> T>);

impl<T: DeserializeOwned> Later<T> {
    pub(crate) fn new(tree: Value<'static>) -> Self {
        Self(tree, PhantomData)
    }

    /// Makes the value. That fails only for a type that refuses now what it took before.
    pub fn read(self) -> Result<T, String> {
        T::deserialize(Tree::new(&self.0)).map_err(|fault| fault.to_string())
    }
}

/// What a reading gives: `T`, or [`Later<T>`].
pub trait Output<T> {
    #[doc(hidden)]
    const IS_LATER: bool;

    #[doc(hidden)]
    fn new(now: T, later: Later<T>) -> Self;
}

impl<T> Output<T> for T {
    const IS_LATER: bool = false;

    fn new(now: T, _: Later<T>) -> Self {
        now
    }
}

impl<T> Output<T> for Later<T> {
    const IS_LATER: bool = true;

    fn new(_: T, later: Self) -> Self {
        later
    }
}
