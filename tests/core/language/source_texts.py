"""The texts that the source may show to a user, as the catalogue's keys.

`python -m tests.core.language.source_texts` prints those that have no Chinese, ready to paste, and the stale entries.
"""

import ast
import json
import re
from functools import cache
from itertools import product
from pathlib import Path

from dropshape.core.language.catalogue import FOLDER, SENTENCE_END, entries

PACKAGE = FOLDER.parents[2]
# Pictures, plots and documents have their own words; records, the stage and the lowest layers speak to programs.
_UNSHOWN_FILES = re.compile(
    r"^(render|vision|physics|compiled/pipeline|core/language|runs/api|outputs/(document|overlays|plots)|report/sections|analyses/readings/report)/"
    r"|(compiled/blocks|compiled/lanes|plots|figures|overlay|record|sketch|vocabulary|unit_words|schema|runs/stage|formulas|workbench/events)\.py$"
    r"|^methods/\w+/report\.py$"
)
_UNSHOWN_NAMES = re.compile(r"\w*KEYS\w*|BODY|_?overlay_values|(tension|drop|set_up)_rows|__repr__|__getattr__")
_UNSHOWN_CALLS = {"compile", "search", "match", "fullmatch", "sub", "split", "findall", "debug", "strftime", "Dial"}
_HOLE = "\0"
_CHINESE = re.compile("[\u4e00-\u9fff]")
_NO_MESSAGE = re.compile(rf"{_CHINESE.pattern}|^# |^dropshape \{{| \| [A-Z]")  # or a comment, an example, a type
_WORDS = re.compile(r"(?<![\w./-])[A-Za-z][a-z]+(?![\w/])")
_FORMAT_FIELD = re.compile(r"%(\.\d)?[sdgrf]\b|\{\w*(![rs])?(:[.\w]+)?\}")


def _wordings(node):
    """Each way that an expression may read, with holes for what only a run knows."""
    match node:
        case ast.Constant(str(text)):
            return [_FORMAT_FIELD.sub(_HOLE, text)]
        case ast.JoinedStr(parts):
            return ["".join(each) for each in product(*map(_wordings, parts))]
        case ast.FormattedValue(value, -1, None):
            return _wordings(value)
        case ast.BinOp(left, ast.Add(), right):
            return [first + second for first, second in product(_wordings(left), _wordings(right))]
        case ast.BinOp(ast.Constant("s"), ast.Mult(), _):
            return ["(s)"]
        case ast.BinOp(ast.Constant(str()) | ast.JoinedStr() as text, ast.Mult(), _):
            return [*_wordings(text), ""]
        case ast.IfExp(_, one, other):
            return list(dict.fromkeys(_wordings(one) + _wordings(other)))
    return [_HOLE]


def _sentences(wording):
    """A hole that stands between sentences holds sentences of its own."""
    for sentence in re.split(rf"{SENTENCE_END}{_HOLE}*(?:\s+|$)", re.sub(f"{_HOLE}+", _HOLE, wording)):
        yield re.sub(rf"^({_HOLE} )+(?=[A-Z][a-z])", "", " ".join(sentence.split())).replace(_HOLE, "{}")


def _help_lines(text):
    for paragraph in re.split(r"\n\s*\n", text):
        if "\b" not in paragraph:
            yield paragraph
            continue
        for line in paragraph.splitlines():  # examples stay as they are, but for a label before or a remark after
            cells = re.split(r"\s{2,}", line.strip())
            yield from (cell for cell in cells if len(cells) > 1 and not re.match(r"dropshape |\w+,", cell))


def _is_chinese(node):
    return any(map(_CHINESE.search, _wordings(node)))


def _name(node):
    return getattr(node, "attr", None) or getattr(node, "id", "")


def _is_command(function):
    return any(
        isinstance(each, ast.Call) and _name(each.func) in ("command", "group") for each in function.decorator_list
    )


def _texts(node):
    """Keys for the texts under `node`: column titles, help, and whatever else reads as words."""
    children = list(ast.iter_child_nodes(node))
    match node:
        case ast.Expr(ast.Constant()) | ast.Compare() | ast.Assert():
            return
        case ast.FunctionDef(name) | ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)) if (
            _UNSHOWN_NAMES.fullmatch(name)
        ):
            return
        case ast.FunctionDef() if _is_command(node):
            yield from _worded(_help_lines(ast.get_docstring(node) or ""), node)
        case ast.Call(function) if _name(function) in _UNSHOWN_CALLS:
            return
        case ast.Call(function, [key, *rest], keywords) if _name(function) == "Shown":
            title = next((each.value for each in keywords if each.arg == "title"), rest[0] if rest else key)
            for wording in _wordings(title):
                yield from _worded([wording or _wordings(key)[0]], node, is_title=True)
            children = [each.value for each in keywords if each.arg == "unit"]
        case ast.Call(_, parts) | ast.Tuple(parts) if chinese := [at for at, p in enumerate(parts) if _is_chinese(p)]:
            children = parts[chinese[-1] + 1 :]  # what stands before it has its own Chinese
        case ast.keyword("along_outline" | "standard_route") | ast.keyword("examples", ast.Tuple()):
            return
        case ast.Constant() | ast.JoinedStr() | ast.BinOp(_, ast.Add()) if any(w.strip(_HOLE) for w in _wordings(node)):
            yield from _worded((line for wording in _wordings(node) for line in _help_lines(wording)), node)
            children = list(_holes(node))
    for child in children:
        yield from _texts(child)


def _holes(node):
    if _wordings(node) == [_HOLE]:
        yield from [] if isinstance(node, ast.Constant) else ast.iter_child_nodes(node)
    else:
        for child in ast.iter_child_nodes(node):
            yield from _holes(child)


def _worded(wordings, node, is_title=False):
    for wording in wordings:
        for key in _sentences(wording):
            if _WORDS.search(key) and (is_title or " " in wording.strip(_HOLE)) and not _NO_MESSAGE.search(key):
                yield key, node


@cache
def _trees():
    paths = sorted(PACKAGE.rglob("*.py"))
    return {path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8")) for path in paths}


@cache
def shown_texts():
    """Each key, with the file and the expression where it first stands."""
    found = {}
    for file, tree in _trees().items():
        if not _UNSHOWN_FILES.search(file):
            for key, node in _texts(tree):
                found.setdefault(key, (file, node))
    return found


@cache
def _all_texts():
    """Single words too: a message may take one into a hole, and nothing in the source tells which."""
    nodes = (node for tree in _trees().values() for node in ast.walk(tree))
    texts = set()
    for node in nodes:
        if isinstance(node, ast.Constant | ast.JoinedStr):
            texts.update(key for wording in _wordings(node) for key in _sentences(wording))
        elif isinstance(node, ast.Name | ast.keyword):
            texts.add(getattr(node, "id", None) or node.arg or "")
    return texts | {text.replace("_", " ") for text in texts}


def _internal():
    lines = Path(__file__).with_name("internal_texts.txt").read_text(encoding="utf-8").splitlines()
    return {line for line in lines if not line.startswith("#")}


def missing():
    known = {*entries(), *_internal()}
    return {key: place for key, place in shown_texts().items() if key not in known}


def stale():
    """Entries of libraries.toml and composed.toml stand in no one place of the source; tests show them at work."""
    own = entries(*(path for path in FOLDER.glob("*.toml") if path.stem not in ("libraries", "composed")))
    return sorted({*own, *_internal()} - shown_texts().keys() - _all_texts())


if __name__ == "__main__":
    last = None
    for key, (file, node) in missing().items():
        holes = [ast.unparse(hole)[:40] for hole in ast.walk(node) if isinstance(hole, ast.FormattedValue)]
        print(f"# {file}\n" * (file != last) + json.dumps(key, ensure_ascii=False), '= ""', end="")
        print(f"  # {' '.join(holes)}" if holes and "{}" in key else "")
        last = file
    for key in stale():
        print("# stale:", key)
