"""Fails if the modules of `src` import each other in a circle.

Siblings are compared at every level of the tree: an import from anywhere inside `a` of anything
inside `b` counts as an edge from `a` to `b`. A parent and its children may use each other, and
tests may use anything.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "src"
Module = tuple[str, ...]


def module_of(file: Path) -> Module:
    parts = file.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib", "main") else parts


def flatten(tree: str) -> Iterator[Module]:
    """The paths of a `use` tree such as `a::{b, c::d}`."""
    while found := re.search(r"((?:\w+::)*)\{([^{}]*)\}", tree):
        paths = ",".join(found[1] + leaf.strip() for leaf in found[2].split(",") if leaf.strip())
        tree = tree[: found.start()] + paths + tree[found.end() :]
    for path in tree.split(","):
        yield tuple(path.split(" as ")[0].strip().split("::"))


def absolute(path: Module, module: Module) -> Module:
    if path[0] == "crate":
        return (module[:2] if module[:1] == ("bin",) else ()) + path[1:]
    while path[0] in ("self", "super"):
        module, path = module if path[0] == "self" else module[:-1], path[1:]
    return module + path


def shared_depth(first: Module, second: Module) -> int:
    """The number of leading names that two paths have in common."""
    shortest = min(len(first), len(second))
    return next((depth for depth in range(shortest) if first[depth] != second[depth]), shortest)


def main() -> None:
    files = [file for file in sorted(SOURCE.rglob("*.rs")) if "tests" not in str(module_of(file))]
    modules = {module_of(file) for file in files}
    imports: dict[Module, list[Module]] = defaultdict(list)
    for file in files:
        code = re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", file.read_text(encoding="utf-8"))[0]
        code = re.sub(r"//.*", "", code)
        trees = re.findall(r"\buse ([^;]+);", code)
        trees += re.findall(r"\b(?:crate|super)(?:::\w+)+", code)
        module = module_of(file)
        imports[module] += (absolute(path, module) for tree in trees for path in flatten(tree))

    def origin(path: Module) -> Module:
        """Follows an item that a parent takes from one of its children."""
        for used in imports.get(path[:-1], []):
            if used[-1] == path[-1] and used != path and used[: len(path)] in modules:
                return origin(used)
        return path

    graph: dict[Module, set[Module]] = defaultdict(set)
    for module, paths in imports.items():
        for path in map(origin, paths):
            depth = shared_depth(module, path) + 1
            if len(module) >= depth and len(path) >= depth and path[:depth] in modules:
                graph[module[:depth]].add(path[:depth])

    circles = 0
    while True:
        try:
            TopologicalSorter(graph).prepare()
            sys.exit(circles > 0)
        except CycleError as error:
            circle = error.args[1][::-1]
            print("import circle:", " -> ".join("::".join(module) for module in circle))
            graph[circle[0]].remove(circle[1])
            circles += 1


if __name__ == "__main__":
    main()
