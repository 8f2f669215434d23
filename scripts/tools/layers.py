"""Checks that each folder of the engine includes only itself and the layers below it."""

import re
from pathlib import Path

from project import ROOT

# Lowest first. Folders on one line do not include each other.
LAYERS = [
    ["core"],
    ["numerics"],
    ["data"],
    ["analysis"],
    ["options"],
    ["model"],
    ["linear", "transient", "export", "noise"],
    ["passivity", "prepare"],
    ["methods", "transforms"],
    ["fit"],
    ["store", "load"],
]
LEVEL = {folder: level for level, folders in enumerate(LAYERS) for folder in folders}
# Public paths whose content has moved. They may include any layer, and the engine never uses them.
FORWARDING = {"fit/options.hpp", "fit/summary.hpp", "model/file.hpp", "model/source.hpp"}
INCLUDE = re.compile(
    r'^\s*#\s*include\s*(?:"([^"]+)"|<((?:engine|plugin|driver|cli|system)/[^>]+)>)'
)


def fault(folder: str, header: str) -> str | None:
    """What is wrong with a file of engine/`folder` that includes `header`."""
    top, _, path = header.partition("/")
    if top == "system" and "/" not in path:
        return None  # What every system offers lies below all the layers.
    other = path.partition("/")[0]
    if top != "engine" or other not in LEVEL or ".." in path:
        return f"{header} is in no layer of the engine"
    if path in FORWARDING:
        return f"{header} only forwards; include what it names"
    if other != folder and LEVEL[other] >= LEVEL[folder]:
        return f"{other} is not below {folder}"
    return None


def faults(file: Path, engine: Path) -> list[str]:
    path = file.relative_to(engine)
    if path.parts[0] not in LEVEL:
        return [f"{file}: its folder is in no layer"]
    lines = [] if path.as_posix() in FORWARDING else file.read_text().splitlines()
    includes = [(number, INCLUDE.match(line)) for number, line in enumerate(lines, 1)]
    found = [(n, fault(path.parts[0], match[1] or match[2])) for n, match in includes if match]
    return [f"{file}:{number}: {why}" for number, why in found if why]


def layers(files: list[Path], engine: Path = ROOT / "engine") -> bool:
    found = [line for file in files if file.is_relative_to(engine) for line in faults(file, engine)]
    for line in found:
        print(line)
    return not found
