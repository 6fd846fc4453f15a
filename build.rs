//! Tells the crate whether it is built for development, as it is for the tests.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(dev_profile)");
    // `debug_assertions` cannot tell, since the dev profile turns those off.
    if std::env::var("PROFILE").is_ok_and(|profile| profile == "debug") {
        println!("cargo::rustc-cfg=dev_profile");
    }
}
