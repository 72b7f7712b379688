//! Rules that several computations share: the example of the paper's appendix.

use aleph_typing::{Options, Specialisation, infer};
use insta::assert_snapshot;

use crate::support::{check, listing};

const WALK: &str = "
    Walk there c = Walk' there c;
    Foo n = Walk Left (Foo' n);     Walk' Left (Foo' n) = FooDone (S n);
    Bar xs = Walk Right (Bar' xs);  Walk' Right (Bar' xs) = BarDone [True . xs];
    ! FooDone n; ! BarDone xs;
";
const APART: &str = "! Foo n; ! Bar xs;";
const QUX: &str = "! Qux b; Qux (False n) = Foo n; Qux (True xs) = Bar xs;";

fn types(rest: &str, specialisation: Specialisation) -> String {
    let mut options = Options::default();
    options.specialisation = specialisation;
    listing(&infer(&check(&format!("    {rest}{WALK}")), &options))
}

#[test]
fn neither_path_leaks_into_the_other() {
    assert_snapshot!(types(APART, Specialisation::Scoped), @r"
    :: Foo Nat = FooDone Nat;
    :: Bar [Bool] = BarDone [Bool];
    ");
    assert_eq!(types(APART, Specialisation::Eager), types(APART, Specialisation::Scoped));
}

#[test]
fn a_branch_opens_a_scope_for_each_path() {
    assert_snapshot!(types(QUX, Specialisation::Scoped), @r"
    :: type False/True = (False Nat) | (True [Bool]);
    :: Qux False/True = FooDone Nat = BarDone [Bool];
    ");
}

#[test]
fn eager_specialisation_refuses_the_branch() {
    assert_snapshot!(types(QUX, Specialisation::Eager), @r"
    Qux: `c` is specialised to `(Foo' ·)`, and then meets `(Bar' ·)`
    error: `c` is specialised to `(Foo' ·)`, and then meets `(Bar' ·)`
    ");
}
