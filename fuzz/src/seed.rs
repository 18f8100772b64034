//! Writes each parser's good inputs into the folder that is given, for the fuzzer to start from.

fn main() -> std::io::Result<()> {
    let corpus = std::path::PathBuf::from(std::env::args_os().nth(1).unwrap_or_default());
    for parser in &clangor_fuzz::PARSERS {
        std::fs::create_dir_all(corpus.join(parser.name))?;
        for (index, seed) in (parser.seeds)().iter().enumerate() {
            std::fs::write(corpus.join(parser.name).join(format!("seed-{index}")), seed)?;
        }
    }
    Ok(())
}
