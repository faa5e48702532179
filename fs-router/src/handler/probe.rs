//! How `describe!` asks a type for a description that it may not have.
//!
//! Method lookup tries a receiver as it is before it borrows it. Each question here has one trait
//! for `Probe<T>`, with a bound, and one for `&Probe<T>`, without: the second is reached only when
//! the first does not apply. That needs concrete types, which is why a macro does the asking.

#![allow(missing_debug_implementations, missing_docs)]

use std::any::type_name;
use std::convert::Infallible;
use std::marker::PhantomData;
use std::sync::Arc;

use onion::__private::Noted;

use crate::describe::Status;
use crate::{
    Created, DescribeRequest, DescribeResponse, Handler, Json, Operation, Tagged, WithHeaders,
    WithStatus,
};

pub struct Probe<T>(PhantomData<T>);

pub fn signature<H: Handler<Args>, Args>(_: &H) -> (Probe<H::List>, Probe<H::Output>) {
    (Probe(PhantomData), Probe(PhantomData))
}

/// A re-exported `middleware`, which may have any form.
pub struct Unknown<'a, M>(pub &'a M);

pub trait AsyncFunction<H: Handler<Args>, Args> {
    fn signature(&self) -> (Probe<H::List>, Probe<H::Output>) {
        (Probe(PhantomData), Probe(PhantomData))
    }
}

impl<H: Handler<Args>, Args> AsyncFunction<H, Args> for Unknown<'_, H> {}

pub trait OtherForm {
    fn signature(&self) -> (Probe<()>, Probe<Infallible>) {
        (Probe(PhantomData), Probe(PhantomData))
    }
}

impl<M> OtherForm for &Unknown<'_, M> {}

/// A function of extractors with what their types say, for `described!`.
pub fn noted<F>(function: F, describe: fn(&mut Operation)) -> Noted<F> {
    Noted(function, Arc::new(describe))
}

/// Nested pairs. With one `split` for all of them, a function that is no handler causes no
/// further error about which `split` is meant.
pub trait List {
    type First;
    type Rest;
}

impl<First, Rest> List for (First, Rest) {
    type First = First;
    type Rest = Rest;
}

impl List for () {
    type First = ();
    type Rest = ();
}

impl<L: List> Probe<L> {
    pub fn split(self) -> (Probe<L::First>, Probe<L::Rest>) {
        (Probe(PhantomData), Probe(PhantomData))
    }
}

pub trait DescribedArgument {
    fn argument(&self, operation: &mut Operation);
}

impl<T: DescribeRequest> DescribedArgument for Probe<T> {
    fn argument(&self, operation: &mut Operation) {
        operation.extractor(T::describe);
    }
}

pub trait OtherArgument {
    fn argument(&self, _: &mut Operation) {}
}

impl<T> OtherArgument for &Probe<T> {}

/// A `Result`'s branches are asked apart, so that one without a description does not hide the other.
pub trait TwoBranches<T, E> {
    fn branches(&self) -> (Probe<T>, Probe<E>) {
        (Probe(PhantomData), Probe(PhantomData))
    }
}

impl<T, E> TwoBranches<T, E> for Probe<Result<T, E>> {}

pub trait OneBranch<T> {
    fn branches(&self) -> (Probe<T>, Probe<Infallible>) {
        (Probe(PhantomData), Probe(PhantomData))
    }
}

impl<T> OneBranch<T> for &Probe<T> {}

pub trait DescribedOutput {
    fn output(&self, operation: &mut Operation);
}

impl<T: DescribeResponse> DescribedOutput for Probe<T> {
    fn output(&self, operation: &mut Operation) {
        T::describe(operation);
    }
}

pub trait OtherOutput {
    fn output(&self, operation: &mut Operation) {
        operation.answer(Status::Unknown, None);
    }
}

impl<T> OtherOutput for &Probe<T> {}

/// This question has three answers, and so its receiver is borrowed once more.
pub trait WithSchema {
    fn note_schema(&self, _: &mut Operation) {}
}

impl<T: DescribeResponse> WithSchema for &&Probe<T> {}

pub trait WithoutSchema {
    fn note_schema(&self, operation: &mut Operation);
}

impl<T: JsonBody> WithoutSchema for &Probe<T> {
    fn note_schema(&self, operation: &mut Operation) {
        operation.schemaless.push(type_name::<T::Value>());
    }
}

pub trait NoJson {
    fn note_schema(&self, _: &mut Operation) {}
}

impl<T> NoJson for Probe<T> {}

pub trait JsonBody {
    type Value;
}

impl<T> JsonBody for Json<T> {
    type Value = T;
}

impl<T> JsonBody for Created<T> {
    type Value = T;
}

impl<const STATUS: u16, T: JsonBody> JsonBody for WithStatus<STATUS, T> {
    type Value = T::Value;
}

impl<V, T: JsonBody> JsonBody for Tagged<V, T> {
    type Value = T::Value;
}

impl<H, T: JsonBody> JsonBody for WithHeaders<H, T> {
    type Value = T::Value;
}

impl<First, T: JsonBody> JsonBody for (First, T) {
    type Value = T::Value;
}

impl<First, Second, T: JsonBody> JsonBody for (First, Second, T) {
    type Value = T::Value;
}
