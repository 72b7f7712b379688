//! Programs in, isotypes out.

use aleph_checker::{Checked, Checker};
use aleph_syntax::{Loader, Term};
use aleph_typing::{Options, Typing, infer};

/// Addition on naturals, on integers and on fractions with one denominator.
pub(crate) const OVERLOADS: &str = "
    a `+ Z` a;
    a `+ (S b)` (S c): a `+ b` c.

    data Down n; data Zero; data Up n;
    (Down (S n)) `Next` (Down n); (Down Z) `Next` Zero; Zero `Next` (Up Z); (Up n) `Next` (Up (S n));
    a `+ Zero` a;
    a `+ (Up Z)` b: a `Next` b.
    a `+ (Up (S n))` c: a `Next` b. b `+ (Up n)` c.
    a `+ (Down n)` b: b `+ (Up n)` a.

    data Frac p q;
    (Frac a (S d)) `+ (Frac b Z)` (Frac c (S d)): a `Next` a'. a' `+ b` c.
";

pub(crate) fn check(text: &str) -> Checked {
    let program = Loader::new().library(aleph_corpus::MODULES).load_text("test.al", text).unwrap();
    Checker::new().allow_ambiguity(true).warnings(false).check(program).unwrap()
}

pub(crate) fn typing(text: &str) -> Typing {
    infer(&check(text), &Options::default())
}

/// The `::` statements of the top-level relations, then those that have none, then the errors.
pub(crate) fn listing(typing: &Typing) -> String {
    let mut lines: Vec<String> = Vec::new();
    for isotype in typing.isotypes().iter().filter(|isotype| !isotype.is_local) {
        let new: Vec<_> =
            isotype.definitions.iter().filter(|line| !lines.contains(line)).cloned().collect();
        lines.extend(new);
        lines.push(isotype.to_string());
    }
    lines.extend(
        typing.untyped().iter().map(|untyped| format!("{}: {}", untyped.name, untyped.reason)),
    );
    lines.extend(typing.errors().iter().map(|error| format!("error: {}", error.message)));
    lines.join("\n")
}

pub(crate) fn types(text: &str) -> String {
    listing(&typing(text))
}

pub(crate) fn body(text: &str) -> Term {
    Term::parse_body(text).unwrap()
}

/// The defaults, with switches such as `data=off,list=off`.
pub(crate) fn options(switches: &str) -> Options {
    let mut options = Options::default();
    for (name, value) in switches.split(',').filter_map(|switch| switch.split_once('=')) {
        options.set(name, value).unwrap();
    }
    options
}

/// The missing cases of a relation's first side.
pub(crate) fn missing(typing: &Typing, name: &str) -> Vec<String> {
    let cases = &typing.named(name).next().unwrap().sides[0].missing;
    cases.iter().map(|case| case.pattern.show().body().to_string()).collect()
}
