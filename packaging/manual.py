#!/usr/bin/env python3
"""Writes the manual page, with each command's own help in it: manual.py SNPICE TEMPLATE OUTPUT."""

import re
import subprocess
import sys
from pathlib import Path


def ask(*words: str) -> str:
    return subprocess.run([sys.argv[1], *words], capture_output=True, text=True, check=True).stdout


def escaped(text: str) -> str:
    return "\\&" + text.strip().replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq")


def section(command: str) -> str:
    """From a help text: a summary, lists of a name and its description, and an example."""
    text, _, example = ask(command, "--help").partition("\nExample:\n")
    usage = re.search(r"^Usage: (.*)", text, re.MULTILINE)
    lines = [f'.SS "{usage[1] if usage else command}"', escaped(text.splitlines()[0] + ".")]
    for name, description in re.findall(r"^  (\S.*?)(?:  +|\n +)(\S.*)", text, re.MULTILINE):
        if name.split(",")[-1] not in ("--help", "--json", "--quiet"):
            lines += [".TP", f".B {escaped(name.replace(',', ', '))}", escaped(description)]
    lines += [".PP", ".RS 2", ".EX", *map(escaped, example.strip().splitlines()), ".EE", ".RE"]
    return "\n".join(lines)


def main() -> None:
    listing = ask("--help").split("Subcommands:\n")[1].split("\n\n")[0]
    sections = [section(command) for command in re.findall(r"^  (\w+)", listing, re.MULTILINE)]
    page = Path(sys.argv[2]).read_text().replace("@VERSION@", ask("--version").strip())
    Path(sys.argv[3]).write_text(page.replace("@COMMANDS@", "\n".join(sections)))


if __name__ == "__main__":
    main()
