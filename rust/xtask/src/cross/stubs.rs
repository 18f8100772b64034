//! Stands in for the Android NDK and the macOS SDK, with libraries that have names and no code.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::exports::{self, Export};
use super::platform::ANDROID_API;
use crate::sandbox::Sandbox;
use crate::shell;

/// Debian's unwinder is LLVM's, as the NDK's is. It was compiled for glibc, and these give its three
/// calls of that to bionic.
const UNWINDER_ADAPTER: &str = r"
.macro forward from, to
    .globl \from
    .hidden \from
    \from: b \to
.endm
.text
forward __errno_location, __errno
forward __assert_fail, abort
forward __vfprintf_chk, without_flag
without_flag:
    mov x1, x2
    mov x2, x3
    b vfprintf
";

/// Crates name these to the linker, and use nothing of them.
const UNUSED_ON_MACOS: [&str; 2] = [
    "/usr/lib/libiconv.2.dylib",
    "/System/Library/Frameworks/Foundation.framework/Versions/C/Foundation",
];

fn fresh_folder(name: &str) -> Result<PathBuf> {
    let folder = super::folder().join("stubs").join(name);
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// Makes a folder of libraries to link against.
pub fn android(compilers: &Sandbox) -> Result<PathBuf> {
    let (folder, exports) = (fresh_folder("android")?, exports::read("android")?);
    let run = |program, arguments: &str| {
        let mut command = compilers.command(program, &[&folder], true);
        shell::run(command.args(arguments.split(' ')).current_dir(&folder))
    };
    let target = format!("--target=aarch64-linux-android{ANDROID_API}");
    let define = |Export { name, is_data, .. }: &Export| match is_data {
        true => format!("void *{name} = 0;\n"),
        false => format!("void {name}(void) {{}}\n"),
    };
    // Rust names libandroid, and uses nothing of it.
    for library in exports::libraries(&exports).into_iter().chain(["libandroid.so"]) {
        let own = exports.iter().filter(|export| export.library == library);
        fs::write(folder.join("stub.c"), String::from_iter(own.map(define)))?;
        let options = "-w -fno-builtin -fuse-ld=lld -nostdlib -shared stub.c";
        run("clang", &format!("{target} {options} -Wl,-soname,{library} -o {library}"))?;
    }
    let unwinder = compilers.root().join("usr/lib/llvm-21/lib/libunwind.a");
    fs::copy(&unwinder, folder.join("libunwind.a"))
        .with_context(|| unwinder.display().to_string())?;
    fs::write(folder.join("adapter.s"), UNWINDER_ADAPTER)?;
    run("clang", &format!("{target} -c adapter.s"))?;
    run("llvm-ar", "rs libunwind.a adapter.o")?;
    Ok(folder)
}

/// Makes the folder of an SDK.
pub fn macos(name: &str) -> Result<PathBuf> {
    let (folder, exports) = (fresh_folder(name)?, exports::read("macos")?);
    for library in exports::libraries(&exports).into_iter().chain(UNUSED_ON_MACOS) {
        let own = exports.iter().filter(|export| export.library == library);
        let names = Vec::from_iter(own.map(|export| format!("'{}'", export.name))).join(", ");
        let targets = "targets: [ arm64-macos, x86_64-macos ]";
        let text = format!(
            "--- !tapi-tbd\ntbd-version: 4\n{targets}\ninstall-name: '{library}'\n\
             exports:\n  - {targets}\n    symbols: [ {names} ]\n...\n"
        );
        let path = folder.join(linked_as(library));
        fs::create_dir_all(path.parent().unwrap_or(&folder))?;
        fs::write(path, text)?;
    }
    for alias in ["libc.tbd", "libm.tbd"] {
        fs::copy(folder.join("usr/lib/libSystem.tbd"), folder.join("usr/lib").join(alias))?;
    }
    Ok(folder)
}

/// Where in an SDK the linker looks for the library that is installed at `path`.
fn linked_as(path: &str) -> PathBuf {
    let name = path.rsplit('/').next().and_then(|file| file.split('.').next()).unwrap_or(path);
    let folder = path.split_once("/Versions/").map_or("/usr/lib", |(framework, _)| framework);
    Path::new(&folder[1..]).join(name).with_extension("tbd")
}
