//! Lets a binary built with the `z3-crate` feature find the library that it was linked against.

use std::env;

fn main() {
    println!("cargo::rerun-if-env-changed=Z3_LIBRARY_PATH_OVERRIDE");
    let linked = env::var_os("CARGO_FEATURE_Z3_CRATE").is_some();
    let unix = env::var_os("CARGO_CFG_UNIX").is_some();
    if let Ok(folder) = env::var("Z3_LIBRARY_PATH_OVERRIDE")
        && linked
        && unix
    {
        println!("cargo::rustc-link-arg-bins=-Wl,-rpath,{folder}");
    }
}
