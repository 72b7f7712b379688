//! The manual: its commands print what it says, and its links lead somewhere.
//!
//! An `alethe` block that starts with `-- NAME.al` is saved under that name. In a `console` block,
//! each line that starts with `$ ` is run, and a line of `…` stands for any lines of its output.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::support::{ALEPH, folder, workspace};

#[test]
fn the_readme_is_true() {
    follow("README.md", workspace());
}

#[test]
fn the_tutorial_is_true() {
    follow("docs/tutorial.md", folder(&[]).path());
}

#[test]
fn the_pages_on_proofs_are_true() {
    for page in ["docs/induction.md", "docs/reversibility.md"] {
        follow(page, folder(&[]).path());
    }
}

#[test]
fn the_experiments_with_isotypes_are_true() {
    follow("docs/isotype-experiments.md", folder(&[]).path());
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose = text.split("```").step_by(2).flat_map(|prose| prose.split("](").skip(1));
        for link in prose.filter_map(|rest| Some(rest.split_once(')')?.0)) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            if !(link.contains("://") || target.exists() && has_heading(&target, anchor)) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}

#[test]
fn the_readme_lists_every_page() {
    let readme = fs::read_to_string(workspace().join("README.md")).unwrap();
    for page in &pages()[1..] {
        let link = format!("(docs/{})", page.file_name().unwrap().display());
        assert!(readme.contains(&link), "the README lacks {link}");
    }
}

#[test]
fn the_trusted_lines_are_counted_truly() {
    fn files(path: PathBuf) -> Vec<PathBuf> {
        let Ok(entries) = fs::read_dir(&path) else { return vec![path] };
        entries.flat_map(|entry| files(entry.unwrap().path())).collect()
    }
    let page = workspace().join("docs/semantics.md");
    let text = fs::read_to_string(&page).unwrap();
    let (_, section) = text.split_once("## What must be trusted").unwrap();
    let table = section.lines().skip_while(|line| !line.starts_with("| ---")).skip(1);
    let mut listed = Vec::new();
    for row in table.take_while(|line| line.starts_with('|')) {
        let links = row.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0);
        let paths: Vec<_> = links.flat_map(|link| files(page.with_file_name(link))).collect();
        let lines: usize =
            paths.iter().map(|it| fs::read_to_string(it).unwrap().lines().count()).sum();
        let stated: usize =
            row.rsplit('|').nth(1).unwrap().trim().replace(',', "").parse().unwrap();
        assert!(stated.abs_diff(lines) <= lines / 10, "these have {lines} lines: {row}");
        listed.extend(paths.iter().map(|path| path.canonicalize().unwrap()));
    }
    for file in files(workspace().join("semantics/src/reference").canonicalize().unwrap()) {
        assert!(listed.contains(&file), "{} is not listed", file.display());
        let source = fs::read_to_string(&file).unwrap();
        for banned in ["crate::", "super::super", "#[inline", "SmallVec"] {
            assert!(!source.contains(banned), "{} has `{banned}`", file.display());
        }
    }
}

#[test]
fn each_command_has_an_example_in_its_help() {
    let help = |args: &[&str]| crate::support::aleph(args).stdout;
    let overview = help(&["--help"]);
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"verify"), "{overview}");
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = help(&[command, "--help"]);
        let example = help.split_once("Example").map(|(_, example)| example);
        assert!(example.is_some_and(|text| text.contains(&format!("aleph {command}"))), "{help}");
    }
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(workspace().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    [workspace().join("README.md")].into_iter().chain(docs.filter(|path| path.is_file())).collect()
}

fn has_heading(page: &Path, anchor: &str) -> bool {
    let slug = |line: &str| {
        let words = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    let is_it = |line: &str| line.starts_with('#') && slug(line) == anchor;
    anchor.is_empty() || fs::read_to_string(page).unwrap().lines().any(is_it)
}

fn follow(page: &str, folder: &Path) {
    let text = fs::read_to_string(workspace().join(page)).unwrap();
    let mut commands = 0;
    for block in text.split("\n```").skip(1).step_by(2) {
        if let Some(named) = block.strip_prefix("alethe\n-- ") {
            let name = named.lines().next().unwrap();
            fs::write(folder.join(name), format!("-- {named}\n")).unwrap();
        }
        for entry in block.strip_prefix("console").unwrap_or_default().split("\n$ ").skip(1) {
            let (command, promised) = entry.split_once('\n').unwrap_or((entry, ""));
            let printed = shell(&command.replace("cargo run -q --release --", "aleph"), folder);
            let [promised_lines, printed_lines] = [promised, &printed]
                .map(|text| text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>());
            assert!(fits(&promised_lines, &printed_lines), "{page}: {command}\n{printed}");
            commands += 1;
        }
    }
    assert!(commands > 1, "{page} has no commands to try");
}

fn shell(command: &str, folder: &Path) -> String {
    let others = env::var("PATH").unwrap_or_default();
    let path = format!("{}:{others}", Path::new(ALEPH).parent().unwrap().display());
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {command}")]).env("PATH", path).current_dir(folder);
    String::from_utf8(shell.output().unwrap().stdout).unwrap()
}

fn fits(promised: &[&str], printed: &[&str]) -> bool {
    match promised {
        [] => printed.is_empty(),
        ["…", rest @ ..] => (0..=printed.len()).any(|skip| fits(rest, &printed[skip..])),
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}
