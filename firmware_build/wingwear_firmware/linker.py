"""Links the monitor's many small modules into a few, so that it fits a small heap.

On MicroPython every module, imported name, constant and distinct identifier lives in the heap for
good, and together they cost more than the code does. So the linker:

- joins all that the entry module imports at its top level into one *core*;
- makes each module that is imported inside a function an *overlay*, which leaves the heap again
  when nothing refers to it;
- writes constants in place, and drops docstrings and annotations;
- spells globals, parameters and attributes from one small stock of names, most of them words that
  MicroPython has in flash already.

It handles the plain Python that the monitor is written in. Replays run its output.
"""

import ast
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

CORE = "core"
_SHIM = "wingwear_spec.viper"  # the compiler knows its names by their spelling
_ON_MICROPYTHON = "sys.implementation.name == 'micropython'"
_OWN_NAMES = 32  # the first of the stock serve as parameters
# Deleting alone would not do: MicroPython leaves the value in the dictionary's table.
_LEAVE = "import sys; sys.modules[__name__] = None; del sys.modules[__name__]"
# Attributes that the monitor defines, and that built-in or hardware objects have too.
_FOREIGN = {"feed", "remove", *dir(io.BytesIO), *dir(str), *dir(list), *dir(dict), *dir(bytearray)}
# Identifiers of MicroPython's own. One that a port lacks costs no more than any other name.
_IN_FLASH = """
    all any bin bool builtins bytecode callable chr classmethod complex copy count delattr dir
    enumerate eval exec filter find format frozenset globals hash hex id insert isalpha islower
    isspace issubclass isupper iter keys locals lower map oct ord popitem pow property readline
    readlines repr reverse reversed rfind rindex rsplit sep slice startswith staticmethod throw
    upper add difference difference_update discard intersection intersection_update isdisjoint
    issubset issuperset symmetric_difference symmetric_difference_update union fromkeys center
    rpartition splitlines fromhex acos acosh asin asinh atan atan2 atanh ceil copysign cos cosh
    degrees erf erfc exp expm1 fabs floor fmod frexp gamma isclose isfinite isinf isnan ldexp lgamma
    log log10 log2 modf pi radians sin sinh sqrt tan tanh trunc math imag real calcsize pack_into
    unpack disable enable isenabled mem_alloc heap_lock heap_unlock kbd_intr mem_info opt_level
    qstr_info stack_use schedule argv byteorder exit maxsize platform print_exception stderr stdin
    stdout version_info getvalue tell StringIO IOBase OrderedDict namedtuple deque popleft
    collections errno errorcode EACCES EADDRINUSE EAGAIN EALREADY EBADF ECONNABORTED ECONNREFUSED
    ECONNRESET EEXIST EHOSTUNREACH EINPROGRESS EINVAL EIO EISDIR ENOBUFS ENODEV ENOENT ENOMEM
    ENOTCONN EOPNOTSUPP EPERM ETIMEDOUT chdir getcwd rename rmdir mount umount sleep_ms sleep_us
    ticks_add ticks_cpu ticks_diff time_ns gmtime localtime mktime dump load a2b_base64 b2a_base64
    unhexlify heapq heapify heappop heappush getrandbits randint randrange seed uniform
"""

Symbol = tuple[str, str]  # a module, and a name in it; the empty name is the module itself


def link(sources: dict[str, str], entry: Symbol, prefix: str) -> dict[str, str]:
    """The source of each unit, whose module is `prefix` + its name. The core has the entry."""
    program = _Program(sources, entry, prefix)
    return {unit: program.source_of(unit) for unit in dict.fromkeys(program.unit_of.values())}


class _Program:
    def __init__(self, sources: dict[str, str], entry: Symbol, prefix: str) -> None:
        self._prefix = prefix
        self.trees = {name: _without_types(ast.parse(source)) for name, source in sources.items()}
        self.symbols: dict[str, dict[str, Symbol]] = {}  # what each module's globals stand for
        self.constants: dict[Symbol, int] = {}
        self.unit_of: dict[str, str] = {}  # in the order that the modules must run
        self._spellings = {entry: entry[1]}
        nodes = [n for name, tree in self.trees.items() if name != _SHIM for n in ast.walk(tree)]
        self.keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
        self.stock = _stock(self.trees.values())
        ours = _own_attributes(nodes)
        self.attributes = dict(zip(ours, self.stock[_OWN_NAMES:], strict=False))
        waiting = [entry[0]]
        while waiting:
            module = waiting.pop(0)
            unit = module.rpartition(".")[2] if self.unit_of else CORE
            waiting += self._add(module, unit)

    def imported(self, node: ast.AST) -> dict[str, Symbol]:
        """The names that a statement imports from the monitor's own modules."""
        if not (isinstance(node, ast.ImportFrom) and node.module in self.trees):
            return {}
        return {
            alias.asname or alias.name: (module, "")
            if module in self.trees
            else (node.module, alias.name)
            for alias in node.names
            for module in [f"{node.module}.{alias.name}"]
        }

    def spelling(self, symbol: Symbol) -> str:
        if symbol[1].endswith("Error"):
            return symbol[1]  # people see it
        return self._spellings.setdefault(symbol, self.stock[_OWN_NAMES + len(self._spellings)])

    def source_of(self, unit: str) -> str:
        lines: list[str] = []
        needed: dict[Symbol, None] = {}
        for module in (module for module, its_unit in self.unit_of.items() if its_unit == unit):
            lines.append(ast.unparse(_Rewriter(self, module, needed).visit(self.trees[module])))
        imports = [self.import_of(symbol) for symbol in needed if self.unit_of[symbol[0]] != unit]
        return "\n".join([*imports, *lines, "" if unit == CORE else _LEAVE]) + "\n"

    def import_of(self, symbol: Symbol) -> str:
        return f"from {self._prefix}{self.unit_of[symbol[0]]} import {self.spelling(symbol)}"

    def _add(self, module: str, unit: str) -> list[str]:
        """Add a module, after those that it needs. Gives those that they import only on demand."""
        if module in self.unit_of or module == _SHIM:
            return []
        later: list[str] = []
        symbols = self.symbols[module] = {}
        for statement in self.trees[module].body:
            if imported := self.imported(statement):
                for name, symbol in imported.items():
                    later += self._add(symbol[0], unit)
                    if symbol[0] != _SHIM:
                        symbols[name] = self.symbols[symbol[0]].get(symbol[1], symbol)
                continue
            symbols |= {name: (module, name) for name in _bound([statement])}
            later += [s[0] for node in ast.walk(statement) for s in self.imported(node).values()]
            if formula := _constant(statement):
                known = {name: self.constants.get(symbol) for name, symbol in symbols.items()}
                self.constants[module, next(_bound([statement]))] = eval(formula, known)
        self.unit_of[module] = unit
        return later


class _Rewriter(ast.NodeTransformer):
    """Spells one module's code as the linked program does."""

    def __init__(self, program: _Program, module: str, needed: dict[Symbol, None]) -> None:
        self._program = program
        self._globals = program.symbols[module]
        self._needed = needed
        self._scopes: list[dict[str, str]] = []
        self._in_class = False

    def visit_Module(self, node: ast.Module) -> ast.AST:
        node.body = [s for s in node.body if not (_constant(s) or self._program.imported(s))]
        return self.generic_visit(node)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> Any:
        imported = self._program.imported(node).items()
        lines = [f"{self._program.import_of(symbol)} as {name}" for name, symbol in imported]
        return ast.parse("\n".join(lines)).body or node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        for scope in reversed(self._scopes):
            if node.id in scope:
                return ast.Name(scope[node.id], node.ctx)
        if self._in_class and isinstance(node.ctx, ast.Store):
            return ast.Name(self._attribute(node.id), node.ctx)
        return self._reference(self._globals[node.id]) if node.id in self._globals else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name) and not any(node.value.id in s for s in self._scopes):
            module, name = self._globals.get(node.value.id, ("", "not a module"))
            if not name:
                return self._reference(self._program.symbols[module][node.attr])
        return ast.Attribute(self.visit(node.value), self._attribute(node.attr), node.ctx)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        node.name = self._program.spelling(self._globals[node.name])
        self._in_class = True
        self.generic_visit(node)
        self._in_class = False
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if self._in_class:
            node.name = self._attribute(node.name)
        elif not self._scopes:
            node.name = self._program.spelling(self._globals[node.name])
        return self._in_scope(node, node.args, node.body)

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        return self._in_scope(node, node.args, [])

    def _in_scope(self, node: ast.AST, arguments: ast.arguments, body: list[ast.stmt]) -> ast.AST:
        scope = {name: name for name in _bound(body, imports=True)}
        taken = sum(name != new for outer in self._scopes for name, new in outer.items())
        parameters = [each for each in ast.walk(arguments) if isinstance(each, ast.arg)]
        for at, parameter in enumerate(parameters, start=taken):
            keeps = parameter.arg in self._program.keywords or at >= _OWN_NAMES
            scope[parameter.arg] = parameter.arg if keeps else self._program.stock[at]
            parameter.arg = scope[parameter.arg]
        in_class, self._in_class = self._in_class, False
        self._scopes.append(scope)
        self.generic_visit(node)
        self._scopes.pop()
        self._in_class = in_class
        return node

    def _attribute(self, name: str) -> str:
        return self._program.attributes.get(name, name)

    def _reference(self, symbol: Symbol) -> ast.AST:
        if symbol in self._program.constants:
            return ast.Constant(self._program.constants[symbol])
        self._needed[symbol] = None
        return ast.Name(self._program.spelling(symbol))


def _stock(trees: Iterable[ast.Module]) -> list[str]:
    """Names that the program does not use, the free ones first."""
    words = set(re.findall(r"\w+", " ".join(map(ast.unparse, trees))))
    names = [*_IN_FLASH.split(), *(f"_{at}" for at in range(10_000))]
    return [name for name in names if name not in words]


def _own_attributes(nodes: list[ast.AST]) -> list[str]:
    """The attributes that only the monitor has, and that no text names."""
    names = set()
    texts = ""
    for node in nodes:
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            names.add(node.attr)
        elif isinstance(node, ast.ClassDef):
            names.update(_bound(node.body))
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            texts += f" {node.value}"
    return sorted(
        name for name in names - _FOREIGN - set(re.findall(r"\w+", texts)) if name[:2] != "__"
    )


def _bound(nodes: Iterable[ast.AST], imports: bool = False) -> Iterator[str]:
    """The names that some statements bind in their own scope, or in their comprehensions."""
    for node in nodes:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
            continue
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.ExceptHandler) and node.name:
            yield node.name
        elif imports and isinstance(node, ast.alias):
            yield node.asname or node.name
        yield from _bound(ast.iter_child_nodes(node), imports)


def _constant(statement: ast.stmt) -> str:
    """The formula of a `NAME = const(...)`, which may use the constants before it."""
    match statement:
        case ast.Assign(value=ast.Call(func=ast.Name("const"), args=[value])):
            return ast.unparse(value)
    return ""


def _without_types(tree: ast.Module) -> ast.Module:
    """Drop what only people, type checkers and CPython read. Viper's annotations are code."""

    class Stripper(ast.NodeTransformer):
        def visit_If(self, node: ast.If) -> Any:
            self.generic_visit(node)
            known = {"TYPE_CHECKING": node.orelse, _ON_MICROPYTHON: node.body}
            return known.get(ast.unparse(node.test), node)

        def visit_Assign(self, node: ast.Assign) -> Any:
            return None if ast.unparse(node.targets[0]) == "TYPE_CHECKING" else node

        def visit_AnnAssign(self, node: ast.AnnAssign) -> Any:
            return ast.Assign([node.target], node.value, lineno=0) if node.value else ast.Pass()

        def visit_Expr(self, node: ast.Expr) -> Any:
            return ast.Pass() if isinstance(node.value, ast.Constant) else node

        def visit_FunctionDef(self, node: ast.FunctionDef) -> Any:
            if not node.decorator_list:
                node.returns = None
                for each in ast.walk(node.args):
                    if isinstance(each, ast.arg):
                        each.annotation = None
            return self.generic_visit(node)

    Stripper().visit(tree)
    return tree
