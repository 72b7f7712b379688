//! Graphs as SVG. `tests/page` tries the HTML page.

use crate::support::{aleph_in, folder, programs};

/// The picture that a command draws of a program.
fn drawn(program: &str, args: &[&str]) -> String {
    let folder = folder(&[("test.al", program)]);
    let ran = aleph_in(folder.path(), &[args, &["test.al", "--svg", "out.svg"]].concat(), "");
    assert_eq!(ran.exit, 0, "{ran}");
    std::fs::read_to_string(folder.path().join("out.svg")).unwrap()
}

fn case(name: &str) -> String {
    std::fs::read_to_string(programs().join(name)).unwrap()
}

fn count(svg: &str, class: &str) -> usize {
    let picture = roxmltree::Document::parse(svg).unwrap();
    let classes = picture.descendants().filter_map(|node| node.attribute("class"));
    classes.filter(|own| class.split(' ').all(|word| own.split(' ').any(|w| w == word))).count()
}

fn texts(svg: &str) -> Vec<String> {
    let picture = roxmltree::Document::parse(svg).unwrap();
    let texts = picture.descendants().filter(|node| node.has_tag_name("text"));
    texts.filter_map(|node| node.text().map(String::from)).collect()
}

#[test]
fn a_transition_graph_has_every_node_and_edge_and_its_route() {
    let svg = drawn(&case("fraction-graph.al"), &["plan", "--implicit-dup"]);
    let counts = ["node", "edge", "node end", "edge marked"].map(|class| count(&svg, class));
    assert_eq!(counts, [117, 408, 2, 6]);
}

#[test]
fn names_stay_text_in_a_transition_graph() {
    let svg = drawn("x `Id` x;\na<b `#\"</text>&\"` c&d:\n  a<b `Id` c&d.", &["plan"]);
    assert_eq!(texts(&svg), ["a<b `#\"</text>&\"` c&d", "a<b", "c&d", "1→"]);
}

#[test]
fn a_state_graph_has_every_state() {
    let bag = "{Free| Alice [1 2 3]; Free| Bob []}";
    let svg = drawn(&case("couriers.al"), &["explore", "-e", bag]);
    assert_eq!([count(&svg, "node"), count(&svg, "node marked")], [49, 1]);
}

#[test]
fn strings_stay_text_in_a_state_graph() {
    let svg = drawn("x `Id` x;", &["explore", "-e", "Id \"]]></svg>&lt;\\0\" ()"]);
    assert!(texts(&svg).contains(&"() \"]]></svg>&lt;\\NUL\" Id".to_owned()), "{:?}", texts(&svg));
}
