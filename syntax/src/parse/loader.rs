//! Files, imports and the prelude.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::decode;
use super::{Output, Parser, TopLevel};
use crate::{Definition, Diagnostic, Origin, Program, Rejection, SourceKind, Sources, Span};

const DUP_PRIMITIVE: &str = "magic \"data.any.dup\" `Dup orig` copy;\n";
const PRELUDE: &str =
    "!;\ndata ();\ndata Z;\ndata S x;\ndata Nil;\ndata Cons car cdr;\ndata Plus;\ndata Minus;\n";

const MAX_IMPORT_DEPTH: usize = 200;
const MAX_FILE_BYTES: u64 = 256 << 20;

/// Loads programs.
#[derive(Clone, Debug, Default)]
pub struct Loader {
    library: &'static [(&'static str, &'static str)],
    primitives: Vec<String>,
    implicit_dup: bool,
}

/// Why a file did not load.
#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    /// A file that the caller named could not be read. A missing import is a rejection instead.
    #[error("cannot read {}: {}", .0.display(), describe(.1))]
    Unreadable(PathBuf, io::Error),
    /// The text has faults.
    #[error("{0}")]
    Rejected(Rejection),
}

impl Loader {
    /// A loader with no built-in modules and no implicit duplication.
    pub fn new() -> Loader {
        Loader::default()
    }

    crate::setters! {
        /// Sets the built-in modules, as names and texts. An import finds one where no file has its name.
        library: &'static [(&'static str, &'static str)],
        /// Sets [`Program::implicit_dup`].
        implicit_dup: bool,
    }

    /// Lets `magic` name a primitive that the caller will supply.
    pub fn primitive(mut self, name: &str) -> Loader {
        self.primitives.push(name.to_owned());
        self
    }

    /// Loads files, and all that they import, as one program. A path that names no file may name
    /// a built-in module.
    pub fn load(&self, paths: &[impl AsRef<Path>]) -> Result<Program, LoadError> {
        let mut loading = Loading::start(self);
        let modules: Vec<_> =
            paths.iter().map(|path| self.find(path.as_ref(), path.as_ref())).collect();
        loading.given = modules.iter().map(Module::identity).collect();
        for (module, path) in modules.iter().zip(paths) {
            let unreadable = |error| LoadError::Unreadable(path.as_ref().into(), error);
            loading.module(module, 0).map_err(unreadable)?;
        }
        loading.finish().map_err(LoadError::Rejected)
    }

    /// Loads a text as if it were the file `name`.
    pub fn load_text(&self, name: &str, text: &str) -> Result<Program, Rejection> {
        let mut loading = Loading::start(self);
        loading.seen.insert(Module::File(name.into()).identity());
        let span = loading.sources.add(name, decode::tidy(text));
        loading.read(span, Path::new(name).parent(), 0);
        loading.finish()
    }

    fn find(&self, path: &Path, written: &Path) -> Module {
        self.built_in(written)
            .filter(|_| !path.is_file())
            .unwrap_or_else(|| Module::File(path.into()))
    }

    fn built_in(&self, written: &Path) -> Option<Module> {
        let found = self.library.iter().find(|(name, _)| Path::new(name) == written);
        found.map(|&(name, text)| Module::BuiltIn(name, text))
    }
}

/// Reads a text file of any language, decoded as `.al` files are. The span covers all of it.
pub fn read_source(path: &Path) -> Result<(Sources, Span), LoadError> {
    let bytes = read_bytes(path).map_err(|error| LoadError::Unreadable(path.into(), error))?;
    let mut sources = Sources::default();
    match decode::add_bytes(&mut sources, SourceKind::Given, &path.to_string_lossy(), &bytes) {
        Ok(span) => Ok((sources, span)),
        Err(error) => Err(LoadError::Rejected(Rejection::new(sources, vec![error]))),
    }
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other(format!("it is larger than {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

#[derive(PartialEq, Eq, Hash)]
enum Module {
    File(PathBuf),
    BuiltIn(&'static str, &'static str),
}

impl Module {
    /// The same for every path to one file.
    fn identity(&self) -> Module {
        match self {
            Module::File(path) => {
                Module::File(path.canonicalize().unwrap_or_else(|_| path.clone()))
            }
            Module::BuiltIn(name, _) => Module::BuiltIn(name, ""),
        }
    }
}

struct Loading<'a> {
    loader: &'a Loader,
    sources: Sources,
    given: FxHashSet<Module>,
    seen: FxHashSet<Module>,
    out: Output,
}

impl Loading<'_> {
    fn start(loader: &Loader) -> Loading<'_> {
        let (sources, given, seen, out) = Default::default();
        let mut loading = Loading { loader, sources, given, seen, out };
        let span = loading.sources.add_as(SourceKind::Prelude, "<Dup>", DUP_PRIMITIVE.into());
        loading.read(span, None, 0);
        for definition in &mut loading.out.definitions {
            match definition {
                Definition::Halting(halting) => halting.origin = Origin::DupPrimitive,
                Definition::Rule(rule) => rule.origin = Origin::DupPrimitive,
            }
        }
        let span = loading.sources.add_as(SourceKind::Prelude, "<prelude>", PRELUDE.into());
        loading.read(span, None, 0);
        loading.out.scopes_opened = 0;
        loading
    }

    fn module(&mut self, module: &Module, depth: usize) -> io::Result<()> {
        let identity = module.identity();
        let given = self.given.contains(&identity);
        if !self.seen.insert(identity) {
            return Ok(());
        }
        match module {
            Module::BuiltIn(name, text) => {
                let kind = if given { SourceKind::Given } else { SourceKind::Library };
                let span = self.sources.add_as(kind, name, decode::tidy(text));
                self.read(span, None, depth);
            }
            Module::File(path) => {
                // Reading a pipe or a device could wait for ever, which only the user may choose.
                if !given && !fs::metadata(path)?.is_file() {
                    return Err(io::Error::other("it is not an ordinary file"));
                }
                let kind = if given { SourceKind::Given } else { SourceKind::Imported };
                let bytes = read_bytes(path)?;
                match decode::add_bytes(&mut self.sources, kind, &path.to_string_lossy(), &bytes) {
                    Ok(span) => self.read(span, path.parent(), depth),
                    Err(error) => self.out.diagnostics.push(error),
                }
            }
        }
        Ok(())
    }

    /// Imports are read where they stand, so scopes are numbered as if all were one file.
    fn read(&mut self, span: Span, folder: Option<&Path>, depth: usize) {
        let mut parser = Parser::new(&self.sources, &[span], std::mem::take(&mut self.out));
        while !parser.at_end() {
            match parser.top_level() {
                TopLevel::Nothing => {}
                TopLevel::Primitive(name, _) if self.loader.primitives.contains(&name) => {}
                TopLevel::Primitive(name, at) => {
                    parser.out.diagnostics.push(self.unknown_primitive(&name, at));
                }
                TopLevel::Import(written, at) => {
                    self.out = std::mem::take(&mut parser.out);
                    self.import(Path::new(&written), at, folder, depth + 1);
                    parser.out = std::mem::take(&mut self.out);
                }
            }
        }
        self.out = parser.out;
    }

    fn import(&mut self, written: &Path, at: Span, folder: Option<&Path>, depth: usize) {
        let path = folder.map_or_else(|| written.into(), |folder| folder.join(written));
        let module = match folder {
            Some(_) => Some(self.loader.find(&path, written)),
            None => self.loader.built_in(written),
        };
        let result = match module {
            _ if depth > MAX_IMPORT_DEPTH => Err(io::Error::other(format!(
                "imports are nested more than {MAX_IMPORT_DEPTH} deep"
            ))),
            Some(module) => self.module(&module, depth),
            None => Err(io::ErrorKind::NotFound.into()),
        };
        if let Err(cause) = result {
            let mut error =
                Diagnostic::error("import", format!("cannot import {}", path.display()))
                    .at(at, describe(&cause))
                    .note("an import is relative to the file that holds it");
            let modules: Vec<_> = self.loader.library.iter().map(|&(name, _)| name).collect();
            if written.extension().is_none() && !modules.is_empty() {
                error = error.note(format!("the built-in modules are {}", modules.join(", ")));
            }
            self.out.diagnostics.push(error);
        }
    }

    fn unknown_primitive(&self, name: &str, at: Span) -> Diagnostic {
        let mut known = vec!["data.any.dup", "data.any.eq", "io.file.read"];
        known.extend(self.loader.primitives.iter().map(String::as_str));
        Diagnostic::error("magic", format!("there is no primitive named {name:?}"))
            .at(at, "")
            .help(format!("the primitives are {}", known.join(", ")))
    }

    fn finish(self) -> Result<Program, Rejection> {
        let Loading { sources, out, loader, .. } = self;
        let Output { definitions, annotations, comments, mut diagnostics, .. } = out;
        diagnostics.sort_by_key(|diagnostic| diagnostic.labels.first().map(|&(span, _)| span));
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Rejection { sources, diagnostics });
        }
        let (warnings, implicit_dup) = (diagnostics, loader.implicit_dup);
        Ok(Program { definitions, annotations, comments, warnings, sources, implicit_dup })
    }
}

fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        _ => error.to_string(),
    }
}
