"""A lesson's functions and self-checks, taken from its script without running its analysis."""

import ast
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from wmrep._folders import packaged_book

METHODS = packaged_book() / "notebooks" / "methods"


class Lesson:
    """Has the lesson's imports, its functions and the variables named in `given` as attributes."""

    def __init__(self, name, given=()):
        self.path = METHODS / f"{name}.py"
        self.versions = defaultdict(list)  # an exercise's scaffold comes first, its solution last
        self.names = {}
        for node in ast.parse(self.path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                self._run(node)
            elif isinstance(node, ast.FunctionDef):
                self._run(node)
                self.versions[node.name].append(self.names[node.name])
            elif isinstance(node, ast.Assign):
                target = ast.unparse(node.targets[0])
                if target in given and target not in self.names:
                    self._run(node)

    def _run(self, node):
        exec(compile(ast.Module([node], []), str(self.path), "exec"), self.names)

    def __getattr__(self, name):
        try:
            return self.names[name]
        except KeyError:
            raise AttributeError(name) from None


@dataclass(frozen=True)
class Exercise:
    """Answers that students might give. A wrong one comes with words that its hint must hold."""

    lesson: Lesson
    check: str
    right: dict[str, Any]
    wrong: dict[str, tuple[Any, str]]
