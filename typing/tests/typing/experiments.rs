//! Rules from another crate, and changes to the configuration.

use aleph_syntax::Diagnostic;
use aleph_typing::{Options, Rule, Specialisation, Why, infer};

use crate::support::{check, listing, options};

const PROGRAM: &str =
    "n `Inc` (S n);\nx `Twice` z: x `Inc` y. y `Inc` z.\nA `Tag` [x] : 0 `Inc` x.";

#[test]
fn end_can_be_replaced_by_a_copy_of_itself() {
    let mut options = Options::default();
    let end = Rule::on_link("my-end", |inference, link| {
        Ok(link.halts() && inference.merge(link.types[0], link.types[1])?)
    });
    options.replace_rule("end", end).unwrap();
    let (usual, replaced) =
        (infer(&check(PROGRAM), &Options::default()), infer(&check(PROGRAM), &options));
    assert_eq!(listing(&usual), listing(&replaced));
    let text = replaced.explain(&replaced.isotypes()[0]);
    assert!(text.contains("(my-end) () Nat Inc") && !text.contains("(end)"), "{text}");

    options.set("my-end", "off").unwrap();
    assert_eq!(infer(&check(PROGRAM), &options).isotypes()[0].signature(), "Nat `Inc` a");
}

#[test]
fn a_rule_can_come_before_another_and_refuse_a_program() {
    let no_calls = Rule::on_call("no-calls", |_, call| {
        Err(Diagnostic::error("no-calls", "a sub-rule").at(call.span, "").into())
    });
    let (mut last, mut first) = (Options::default(), Options::default());
    last.add_rule(no_calls).unwrap();
    first.add_rule_before("sub", no_calls).unwrap();
    assert_eq!([last, first].map(|it| infer(&check(PROGRAM), &it).errors().len()), [0, 2]);
}

#[test]
fn a_rule_can_close_the_sides() {
    let mut options = Options::default();
    let closing = Rule::on_isotype("closing", |inference, sides| {
        let fields =
            sides.iter().flat_map(|&side| inference.alternatives(side)).flat_map(|it| it.1);
        let open: Vec<_> = fields
            .filter(|&ty| inference.is_open(ty) && !inference.alternatives(ty).is_empty())
            .collect();
        open.iter().for_each(|&ty| inference.close(ty));
        Ok(!open.is_empty())
    });
    let checked = check("A `F` 0;\n`G` n: B `F` n.");
    assert!(infer(&checked, &options).errors().is_empty());
    options.add_rule(closing).unwrap();
    assert_eq!(
        infer(&checked, &options).errors()[0].message,
        "`F` needs `A` where it is given `B`"
    );
}

#[test]
fn a_rule_that_always_fires_ends_at_the_work_limit() {
    let mut options = Options::default();
    options.work = 10_000;
    options.add_rule(Rule::on_type("eager", |_, _| Ok(true))).unwrap();
    let typing = infer(&check(PROGRAM), &options);
    assert_eq!((typing.untyped()[0].why, typing.is_undecided()), (Why::Limit, true));
}

#[test]
fn what_cannot_be_done_says_why_and_changes_nothing() {
    let (mut options, idle) = (Options::default(), |name| Rule::on_type(name, |_, _| Ok(false)));
    let errors = [
        options.set("halt", "off"),
        options.set("data", "no"),
        options.add_rule(idle("sub")),
        options.replace_rule("data", idle("list")),
        options.replace_rule("dta", idle("mine")),
        options.replace_rule("reach", idle("mine")),
    ];
    insta::assert_snapshot!(errors.map(|error| error.unwrap_err().to_string()).join("\n"), @r"
    (halt) cannot be left out: there would be no isotypes
    `data` is one of on, off, and not `no`
    the name `sub` is taken
    the name `list` is taken
    there is no rule (dta)
    (reach) finds the sides that the rules on types start from, so no rule can take its place or go before it
    ");
    assert_eq!(format!("{:?}", options.switches()), format!("{:?}", Options::default().switches()));
}

#[test]
fn a_field_and_its_switch_are_one_setting() {
    let value = |options: &Options, name| {
        options.switches().into_iter().find(|it| it.name == name).unwrap().value
    };
    let mut options = options("specialise=eager,mixing=lenient");
    assert_eq!((options.specialisation, options.lenient), (Specialisation::Eager, true));
    (options.specialisation, options.lenient) = (Specialisation::Scoped, false);
    assert_eq!([value(&options, "specialise"), value(&options, "mixing")], ["scoped", "strict"]);
}
