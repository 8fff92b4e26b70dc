"""Draws faults at random, puts each into a copy of the package, and runs tests until one fails.

python scripts/mutate.py --seed 1 [--count 40]

The copy's pytest also loads this file, as a plugin. It needs Linux or macOS. See docs/testing.md.
"""

import argparse
import ast
import contextlib
import functools
import json
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[1]


class Stage(NamedTuple):
    """One run of pytest."""

    paths: str
    keywords: str
    interpreted: bool = False  # with numba switched off, which saves compiling each fault


_LONG = "year or loop_runs or loop_with or chatter or docs_run or plotted or page_is"
_LONG += " or test_adding or second_system or public_functions"
_MANY_POINTS = "no_jump or random_inlets or ordinary_flows or one_temperature or finite_balanced"
# The loop's kernel for these takes a minute to compile.
_OTHER_MODELS = "membrane or giampieri or wall_of or finite_balanced or chatter or contactor_sets"
QUICK = Stage(
    "properties parts contactors correlations api systems",
    f"not ({_LONG} or {_MANY_POINTS})",
    interpreted=True,
)
CONTACTORS = Stage(
    "test_validation.py contactors correlations",
    f"not ({_LONG} or kernel or internal_heating or shut_off)",
)
LOOP = Stage(
    "machine systems study baselines",
    f"not ({_OTHER_MODELS} or test_report or second_system or components or sized_unit or is_sound)",
)
COSTS = Stage("study economics baselines", f"not ({_OTHER_MODELS} or test_years or sized_unit or browser)")
RECORDED_OUTLETS = Stage("released rig", "recorded_outlet or page_of_correlations", interpreted=True)
RECORDED_YEARS = Stage("released", "recorded_totals and (default or LiBr or CaCl2 or TEG)")
RECORDS = (RECORDED_OUTLETS, RECORDED_YEARS)

# The files of each area, and its stages in order.
AREAS = {
    "properties": (["properties/**/*.py"], [QUICK, *RECORDS]),
    "contactors": (["contactors/**/*.py", "correlations/**/*.py"], [QUICK, CONTACTORS, *RECORDS]),
    "plant": (["parts/**/*.py", "machine/**/*.py", "systems/**/*.py"], [QUICK, LOOP, RECORDED_YEARS]),
    "costs": (["parts/coil.py", "baselines/overcooling.py", "economics/[lprv]*.py"], [COSTS, RECORDED_YEARS]),
}
CPU_LIMIT = {True: 60, False: 240}  # s for one stage of one fault, interpreted or not
LONGEST_TEST = 3.0  # s; one that takes longer when it is interpreted is left out of that stage
EXAMPLES = 20  # of a property-based test, when it is interpreted
# Python raises where compiled code gives inf or nan, so any other failure must be seen compiled too.
ASSERTIONS = ("AssertionError", "Failed")

SWAPS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.Pow: ast.Mult}
SWAPS |= {ast.BitOr: ast.BitAnd, ast.And: ast.Or, ast.Or: ast.And, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq}
SWAPS |= {ast.Lt: ast.GtE, ast.GtE: ast.Lt, ast.Gt: ast.LtE, ast.LtE: ast.Gt}
NAMES = {"min": "max", "max": "min", "minimum": "maximum", "maximum": "minimum"}


class Fault(NamedTuple):
    path: str
    function: str  # empty for a constant of the module
    node: ast.AST
    text: str  # that replaces the node

    def __str__(self):
        return f"{self.path}:{self.node.lineno}  {ast.unparse(self.node)}  ->  {self.text}"

    def put_into(self, source):
        node, lines = self.node, source.splitlines(keepends=True)
        before = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
        after = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(lines[node.end_lineno :])
        return before + (f"({self.text})" if isinstance(node, ast.expr) else self.text).encode() + after


def replacements(node):
    match node:
        case ast.BinOp(left, op, right) if type(op) in SWAPS:
            yield ast.BinOp(left, SWAPS[type(op)](), right)
            if isinstance(op, ast.Add | ast.Sub):
                yield left
        case ast.AugAssign(target, op, value) if type(op) in SWAPS:
            yield ast.AugAssign(target, SWAPS[type(op)](), value)
            yield ast.Pass()
        case ast.BoolOp(op, values):
            yield ast.BoolOp(SWAPS[type(op)](), values)
        case ast.Compare(left, [op, *others], right) if type(op) in SWAPS:
            yield ast.Compare(left, [SWAPS[type(op)](), *others], right)
        case ast.UnaryOp(ast.USub() | ast.Not(), operand):
            yield operand
        case ast.Constant(float(value)):
            yield ast.Constant(2.0 * value or 1.0)
        case ast.Name(name) if name in NAMES:
            yield ast.Name(NAMES[name])
        case ast.Attribute(value, name) if name in NAMES:
            yield ast.Attribute(value, NAMES[name])


def faults_in(tree, path, function=""):
    """Annotations and the raising of errors are left out."""
    for field, children in ast.iter_fields(tree):
        for node in children if isinstance(children, list) else [children]:
            if field in ("annotation", "returns") or not isinstance(node, ast.AST):
                continue
            yield from (Fault(path, function, node, ast.unparse(new)) for new in replacements(node))
            if not isinstance(node, ast.Raise):
                yield from faults_in(node, path, node.name if isinstance(node, ast.FunctionDef) else function)


def compiled_part(module):
    """The compiled functions and the constants that they read, without the tables of variables."""

    def names(nodes):
        return {name.id for node in nodes for name in ast.walk(node) if isinstance(name, ast.Name)}

    functions = [
        node
        for node in module.body
        if isinstance(node, ast.FunctionDef) and names(node.decorator_list) & {"core", "inlined", "kernel"}
    ]
    constants = [
        node
        for node in module.body
        if isinstance(node, ast.Assign)
        and not isinstance(node.value, ast.Call)
        and names(node.targets) & names(functions)
    ]
    return ast.Module([*constants, *functions], [])


def draw(seed, count):
    rng = random.Random(seed)
    for area, (patterns, _) in AREAS.items():
        faults = []
        for pattern in patterns:
            for path in sorted(ROOT.glob(f"ldfmu/{pattern}")) or sys.exit(f"No file matches {pattern}"):
                tree = ast.parse(path.read_bytes())
                tree = compiled_part(tree) if area == "plant" else tree
                faults += faults_in(tree, path.relative_to(ROOT).as_posix())
        print(f"{area}: {len(faults)} possible faults", flush=True)
        yield from ((area, fault) for fault in rng.sample(faults, count // len(AREAS)))


def run_tests(copy, stage, only=None, baseline=False):
    """What the plugin noted of each test that ran, or None if time ran out."""
    job = copy / "job.json"
    job.write_text(json.dumps({"only": only, "baseline": baseline, "interpreted": stage.interpreted}))
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(copy), str(copy / "scripts")]),
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": "",
        "PYTEST_ADDOPTS": "",
        "LDFMU_CACHE_DIR": str(copy / "cache"),
        "NUMBA_DISABLE_JIT": str(int(stage.interpreted)),
    }
    arguments = [*(f"tests/{path}" for path in stage.paths.split()), "-k", stage.keywords]
    if only is not None:
        arguments = sorted({name.partition("::")[0] for name in only})
    command = [sys.executable, "-m", "pytest", "-p", "mutate", "-q", "--tb=no", *arguments]
    done = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)
    if done.returncode == -signal.SIGXCPU:
        return None
    noted = json.loads(job.read_text()).get("noted", {})
    if done.returncode and not failures(noted):
        noted["pytest"] = {"error": f"exit code {done.returncode}"}
    return noted


def failures(noted):
    return {name: test["error"] for name, test in noted.items() if test["error"]}


def likeliest_first(fault, passed):
    """The tests that call the faulty function, quickest first.

    For a constant, or for compiled code, which cannot be traced: all, beginning with those that use its file.
    """
    quickest = sorted(passed, key=lambda name: passed[name]["seconds"])
    calling = [name for name in quickest if f"{fault.path}:{fault.function}" in passed[name]["reached"]]
    return calling or sorted(
        quickest, key=lambda name: not any(at.startswith(fault.path) for at in passed[name]["reached"])
    )


def outcome_of(copy, fault, baselines):
    """What became of a fault that is in the copy, and the test that failed."""
    outcome = "missed"
    for stage, passed in baselines.items():
        noted = run_tests(copy, stage, likeliest_first(fault, passed))
        if noted is None:
            outcome = "timed out"
            continue
        failed = failures(noted)
        if (
            stage.interpreted
            and failed
            and "pytest" not in failed
            and set(failed.values()).isdisjoint(ASSERTIONS)
        ):
            failed = failures(run_tests(copy, stage._replace(interpreted=False), list(failed)) or {})
        if failed:
            name, error = failed.popitem()
            if name == "pytest" or "Typing" in error:
                return "did not import or compile", f"{name} ({error})"
            return "caught only by the record" if stage in RECORDS else "caught", f"{name} ({error})"
    return outcome, ""


def baseline_of(copy, stage):
    """The time and reach of each test. With no fault, all must pass."""
    noted = run_tests(copy, stage, baseline=True)
    if stage.interpreted:  # a test that needs compiled code's inf or nan is left out too
        noted = {
            name: test
            for name, test in noted.items()
            if name == "pytest" or test["error"] in (None, *ASSERTIONS)
        }
    if failed := failures(noted):
        sys.exit(f"With no fault, these fail: {failed}")
    print(f"With no fault, {len(noted)} tests pass in {stage.paths}", flush=True)
    return noted


@contextlib.contextmanager
def put_in(copy, fault):
    path = copy / fault.path
    source, found = path.read_bytes(), path.stat()
    path.write_bytes(fault.put_into(source))
    yield
    path.write_bytes(source)
    os.utime(path, ns=(found.st_atime_ns, found.st_mtime_ns))  # numba's cache looks at it


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--count", type=int, default=40)
    options = parser.parse_args()
    faults, tally = list(draw(options.seed, options.count)), Counter()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder).resolve() / "copy"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "results"))
        baseline = functools.cache(functools.partial(baseline_of, copy))
        for number, (area, fault) in enumerate(faults, start=1):
            baselines = {stage: baseline(stage) for stage in AREAS[area][1]}
            with put_in(copy, fault):
                outcome, by = outcome_of(copy, fault, baselines)
            tally[outcome] += 1
            print(f"{number}. {outcome.upper()}: {fault}\n    {by}", flush=True)
    print(*(f"{outcome}: {count}" for outcome, count in tally.most_common()), sep="\n")


# The plugin, which runs in the copy.
JOB, NOTED = {}, {}


def pytest_load_initial_conftests():
    JOB.update(json.loads(Path("job.json").read_text()))
    # psychrolib compiles itself if it finds numba, and fails if that is switched off.
    sys.modules["numba"] = None
    import psychrolib  # noqa: F401

    del sys.modules["numba"]


def pytest_configure():
    from hypothesis import Phase, settings

    examples = EXAMPLES if JOB["interpreted"] else settings().max_examples
    settings.register_profile(
        "mutate", settings(), max_examples=examples, phases=[Phase.explicit, Phase.generate]
    )
    settings.load_profile("mutate")
    if not JOB["baseline"]:
        limit = CPU_LIMIT[JOB["interpreted"]]
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit + 10))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def pytest_collection_modifyitems(items):
    if JOB["only"] is not None:
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[name] for name in JOB["only"] if name in by_name]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    called, started = set(), time.process_time()
    test = NOTED[item.nodeid] = {"error": None}
    if JOB["baseline"] and JOB["interpreted"]:
        sys.settrace(lambda frame, *_: called.add(frame.f_code))
    try:
        return (yield)
    finally:
        sys.settrace(None)
        prefix = f"{Path.cwd()}/"
        ours = [code for code in called if code.co_filename.startswith(prefix)]
        test["reached"] = [f"{code.co_filename.removeprefix(prefix)}:{code.co_name}" for code in ours]
        test["seconds"] = time.process_time() - started


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    if JOB["baseline"] and JOB["interpreted"]:
        signal.signal(signal.SIGVTALRM, lambda *_: pytest.skip("too long without numba"))
        signal.setitimer(signal.ITIMER_VIRTUAL, LONGEST_TEST)
    try:
        return (yield)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.0)


pytest_runtest_setup = pytest_runtest_call


def pytest_runtest_logreport(report):
    if report.skipped:
        NOTED.pop(report.nodeid, None)


def pytest_exception_interact(node, call):
    error = call.excinfo.typename
    NOTED.setdefault(node.nodeid if isinstance(node, pytest.Item) else "pytest", {})["error"] = error
    if not JOB["baseline"] and (error in ASSERTIONS or not JOB["interpreted"]):
        node.session.shouldfail = "caught"


def pytest_sessionfinish():
    Path("job.json").write_text(json.dumps({"noted": NOTED}))


if __name__ == "__main__":
    main()
