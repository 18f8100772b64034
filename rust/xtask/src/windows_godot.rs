//! Builds a Godot for Windows from Debian's sources, to run the tests under Wine.
//!
//! It is an export template with no renderer and with many classes left out, so it also shows that
//! the extension loads in a trimmed one.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::sandbox::{self, SUITE, Sandbox};
use crate::{copying, host, shell, systems};

const OPTIONS: &str = "platform=windows arch=x86_64 target=template_debug use_mingw=yes \
windows_subsystem=console optimize=none debug_symbols=no lto=none scu_build=yes scu_limit=40 \
warnings=no progress=no disable_path_overrides=no builtin_certs=no \
vulkan=no opengl3=no d3d12=no accesskit=no sdl=no brotli=no \
disable_physics_2d=yes disable_navigation_2d=yes disable_navigation_3d=yes modules_enabled_by_default=no";
const MODULES: &str =
    "gdscript godot_physics_3d jolt_physics csg gridmap interactive_music mp3 ogg vorbis";

/// Debian takes these libraries out of Godot's sources. Each row has a source package,
/// a folder or file in it, and where Godot expects that under `thirdparty`.
const LIBRARIES: [(&str, &str, &str); 10] = [
    ("zlib", ".", "zlib"),
    ("libzstd", "lib", "zstd"),
    ("libpng1.6", ".", "libpng"),
    ("libpng1.6", "scripts/pnglibconf.h.prebuilt", "libpng/pnglibconf.h"),
    ("mbedtls", "include", "mbedtls/include"),
    ("mbedtls", "library", "mbedtls/library"),
    ("libogg", "src", "libogg"),
    ("libogg", "include", "libogg"),
    ("libvorbis", "lib", "libvorbis"),
    ("libvorbis", "include", "libvorbis"),
];

/// What Godot's core asks of Mbed TLS when it has no TLS module.
const MBEDTLS_FEATURES: &str = "AES_C BASE64_C CIPHER_MODE_CBC CIPHER_MODE_CFB CTR_DRBG_C \
ENTROPY_C MD_C MD5_C NO_DEFAULT_ENTROPY_SOURCES PLATFORM_C SHA1_C SHA256_C";

fn folder() -> PathBuf {
    crate::cache().join("godot-windows")
}

pub fn program() -> PathBuf {
    folder().join("godot.exe")
}

/// Builds it unless that is done. An interrupted build goes on from where it stopped.
pub fn install() -> Result<()> {
    let (stamp, recipe) = (folder().join("recipe"), format!("{OPTIONS} {MODULES}"));
    if fs::read_to_string(&stamp).is_ok_and(|built| built == recipe) {
        return Ok(());
    }
    let (compilers, work) = (systems::COMPILERS.install()?, folder().join("build"));
    let source = work.join("source");
    if !source.exists() {
        shell::announce("Fetching Godot's sources from Debian");
        fs::rename(assemble(&compilers, &work)?, &source)?;
    }
    shell::announce("Building Godot for Windows, once (about 20 minutes on two cores)");
    let mut scons = compilers.command("scons", &[&source], true);
    scons.arg(format!("-j{}", std::thread::available_parallelism()?)).args(OPTIONS.split(' '));
    scons.args(MODULES.split(' ').map(|module| format!("module_{module}_enabled=yes")));
    shell::run(scons.current_dir(&source))?;
    let built = crate::files_under(&source.join("bin"))
        .into_iter()
        .filter(|path| path.extension().is_some_and(|extension| extension == "exe"))
        .max_by_key(|path| path.metadata().map_or(0, |file| file.len()));
    copying::replace(&built.context("scons made no program")?, &program())?;
    fs::write(stamp, recipe)?;
    Ok(fs::remove_dir_all(work)?)
}

/// Unpacks Godot under `work` with its libraries put back, and returns its folder.
fn assemble(compilers: &Sandbox, work: &Path) -> Result<PathBuf> {
    host::install(&["xz-utils", "bzip2"], "unpacking Debian's sources")?;
    let _ = fs::remove_dir_all(work);
    fs::create_dir_all(work.join("lists/partial"))?;
    let mirror = sandbox::mirror().context("set CLANGOR_DEBIAN_MIRROR to a mirror of Debian")?;
    let keys = compilers.root().join("usr/share/keyrings/debian-archive-keyring.gpg");
    let line = format!("deb-src [signed-by={}] {mirror} {SUITE} main\n", keys.display());
    fs::write(work.join("sources.list"), line)?;
    shell::run(apt("apt-get", work).arg("update"))?;

    let godot = unpack(work, "godot")?;
    let libraries = godot.join("thirdparty");
    for (package, part, place) in LIBRARIES {
        let (from, to) = (unpack(work, package)?.join(part), libraries.join(place));
        if from.is_dir() {
            copying::copy_folder(&from, &to)
        } else {
            copying::replace(&from, &to)
        }?;
    }
    let features = MBEDTLS_FEATURES.split(' ').map(|name| format!("#define MBEDTLS_{name}\n"));
    fs::create_dir_all(libraries.join("certs"))?;
    for (name, text) in [
        ("certs/ca-bundle.crt", String::new()),
        ("mbedtls/include/godot_core_mbedtls_config.h", features.collect()),
        (
            "mbedtls/library/godot_core_mbedtls_platform.c",
            "#include \"platform.c\"\n#include \"platform_util.c\"\n".into(),
        ),
    ] {
        fs::write(libraries.join(name), text)?;
    }
    Ok(godot)
}

/// An apt `program` with the sources and lists in `work`, so that the machine's own stay as they are.
fn apt(program: &str, work: &Path) -> Command {
    let mut command = Command::new(program);
    for (option, name) in [
        ("Dir::Etc::SourceList", "sources.list"),
        ("Dir::Etc::SourceParts", "none"),
        ("Dir::State::Lists", "lists"),
        ("Dir::State::Status", "none"),
        ("Dir::Cache", "."),
    ] {
        command.arg("-o").arg(format!("{option}={}", work.join(name).display()));
    }
    command.args(["-o", "APT::Sandbox::User=root", "-qq"]);
    command
}

/// The folder of the source `package`, as its authors made it.
fn unpack(work: &Path, package: &str) -> Result<PathBuf> {
    let (downloads, place) = (work.join("downloads").join(package), work.join(package));
    if place.exists() {
        return Ok(place);
    }
    fs::create_dir_all(&downloads)?;
    // The suite lists several versions, and a mirror may not have all of the newest yet.
    let listed = shell::read(apt("apt-cache", work).args(["showsrc", "--only-source", package]));
    let listed = listed.unwrap_or_default();
    let mut versions = listed.lines().filter_map(|line| line.strip_prefix("Version: ")).rev();
    let archive = versions.find_map(|version| {
        let mut command = apt("apt-get", work);
        command.args([
            "source",
            "--only-source",
            "--download-only",
            &format!("{package}={version}"),
        ]);
        shell::read(command.current_dir(&downloads));
        // An archive comes before its signature in this order.
        let mut files = crate::files_under(&downloads).into_iter();
        files.find(|path| path.to_string_lossy().contains(".orig.tar."))
    });
    let archive = archive.with_context(|| format!("apt cannot fetch the source of {package}"))?;
    fs::create_dir(&place)?;
    let mut tar = Command::new("tar");
    tar.args(["--extract", "--no-same-owner", "--strip-components=1", "--file"]).arg(archive);
    shell::run(tar.current_dir(&place))?;
    Ok(place)
}
