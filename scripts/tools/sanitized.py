"""The build folder for AddressSanitizer and UBSan, set up to compile quickly."""

from project import PLAIN_SOURCE, ROOT, compile_commands, succeeds

SANITIZED = ROOT / "build-sanitize"
# Precompiled, and read ahead of every source. That saves more than half of a small source's time.
HEADER = SANITIZED / "precompiled.hpp"

FLAGS = [
    "-g1",
    "-fno-sanitize-recover=all",
    # Checks on every use of a pointer. They make Eigen slow to compile, and add little to ASan's.
    "-fno-sanitize=null,alignment,vptr,pointer-overflow,object-size",
    # One precompiled header suits all targets only if all have these.
    "-fPIC",
    "-pthread",
    # As one word, ccache takes it for a plain header, and so can cache the result.
    f"-include{HEADER}",
]
OPTIONS = [
    "-Db_sanitize=address,undefined",
    "-Db_lundef=false",
    "-Db_ndebug=false",
    "-Doptimization=1",
    "-Dwerror=false",  # Instrumented code draws false warnings from GCC.
    f"-Dcpp_args={FLAGS}",
]


def configure_sanitized() -> bool:
    if not (SANITIZED / "build.ninja").exists():
        SANITIZED.mkdir(exist_ok=True)
        HEADER.write_text("")  # Meson's own trial compiles read it too.
        if not succeeds("meson", "setup", SANITIZED, *OPTIONS):
            return False
    compiled = HEADER.with_suffix(".hpp.gch")
    if compiled.exists():
        return True
    HEADER.write_text('#include "../scripts/tools/heavy_headers.hpp"\n')
    command = compile_commands(SANITIZED)[PLAIN_SOURCE]
    words = [word for word in command[: command.index("-MD")] if word not in ("ccache", FLAGS[-1])]
    return succeeds(*words, "-x", "c++-header", HEADER, "-o", compiled, folder=SANITIZED)
